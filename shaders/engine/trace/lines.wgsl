// How often each run of statements is gone through, summed over the picture.

@group(0) @binding(1) var<storage, read_write> sums: array<atomic<u32>>;

fn begin(position: vec4f) {}

fn counted(count: u32) -> u32 {
    return count + alive();
}

/// A sum has two words, the lower first, since a million pixels soon overflow one.
fn add_to_sum(run: u32, count: u32) {
    if count > 0u {
        let place = wish.first_word + 2u * run;
        let before = atomicAdd(&sums[place], count);
        if before + count < before {
            atomicAdd(&sums[place + 1u], 1u);
        }
    }
}

fn finish(color: vec4f, position: vec4f) -> vec4f {
    return vec4f(0.0);
}
