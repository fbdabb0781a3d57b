//! Suggested replacements for the names that other programs provide to a WGSL shader.

struct Hint {
    /// The hint is for any name that contains one of these.
    words: &'static [&'static str],
    advice: &'static str,
}

const HINTS: [Hint; 5] = [
    Hint {
        words: &["time", "elapsed", "resolution", "screen", "viewport", "globals", "uniforms"],
        advice: "here the time is `clock.time` and the size `frame.size`, which need no declaration",
    },
    Hint { words: &["mouse", "cursor"], advice: "here the pointer is `pointer.uv`, from 0 to 1" },
    Hint {
        words: &["channel"],
        advice: "here an image is declared `/// @input` above `var image: texture_2d<f32>;`, \
            and read with `tap(image, pixel.uv)`",
    },
    Hint {
        words: &["fragcoord", "frag_coord", "vertexoutput"],
        advice: "here a pass takes `pixel: Pixel`, which has `position` and `uv`",
    },
    Hint { words: &["iframe", "i_frame"], advice: "here the frame's number is `clock.step`" },
];

/// Advice for the end of an error about `name`.
pub fn instead_of(name: &str) -> Option<&'static str> {
    let name = name.to_lowercase();
    let hint = HINTS.iter().find(|hint| hint.words.iter().any(|word| name.contains(word)))?;
    Some(hint.advice)
}
