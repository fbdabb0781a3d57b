// Each pixel's count of operations.

var<private> operations: u32;

fn begin(position: vec4f) {}

fn add_operations(count: u32) {
    operations += count * alive();
}

fn finish(color: vec4f, position: vec4f) -> vec4f {
    return vec4f(f32(operations));
}
