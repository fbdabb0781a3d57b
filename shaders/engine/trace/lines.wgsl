// How often each basic block is executed, summed over the image.

@group(0) @binding(1) var<storage, read_write> sums: array<atomic<u32>>;

fn begin(position: vec4f) {}

fn counted(count: u32) -> u32 {
    return count + alive();
}

/// A sum has two words, the lower first, since a million pixels soon overflow one.
fn add_to_sum(block: u32, count: u32) {
    if count > 0u {
        let offset = request.first_word + 2u * block;
        let before = atomicAdd(&sums[offset], count);
        if before + count < before {
            atomicAdd(&sums[offset + 1u], 1u);
        }
    }
}

fn finish(color: vec4f, position: vec4f) -> vec4f {
    return vec4f(0.0);
}
