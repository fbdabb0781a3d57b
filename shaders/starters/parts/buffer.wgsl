/// A buffer. Other passes read it through their channels, and so can this one.
@fragment
fn buffer(pixel: Pixel) -> @location(0) vec4f {
    return vec4f(pixel.uv, 0.5, 1.0);
}
