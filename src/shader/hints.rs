//! What to write in place of the names that other programs give a WGSL shader.

/// Some words for the end of an error about `name`.
pub fn instead_of(name: &str) -> Option<&'static str> {
    let name = name.to_lowercase();
    let hints = [
        (
            &["time", "elapsed", "resolution", "screen", "viewport", "globals", "uniforms"][..],
            "here the time is `clock.time` and the size `frame.size`, which need no declaration",
        ),
        (&["mouse", "cursor"], "here the pointer is `pointer.uv`, from 0 to 1"),
        (
            &["channel"],
            "here a picture is declared `/// @input` above `var image: texture_2d<f32>;`, and read with `tap(image, pixel.uv)`",
        ),
        (
            &["fragcoord", "frag_coord", "vertexoutput"],
            "here a pass takes `pixel: Pixel`, which has `position` and `uv`",
        ),
        (&["iframe", "i_frame"], "here the frame's number is `clock.step`"),
    ];
    hints.into_iter().find(|(words, _)| words.iter().any(|word| name.contains(word))).map(|(_, hint)| hint)
}
