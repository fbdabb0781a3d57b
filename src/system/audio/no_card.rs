//! What a build without the `sound` feature has in place of sound devices.

use super::callbacks::{Fill, Hear, OnFailure};

const CAUSE: &str = "this shaderscope was built without its `sound` feature";

pub struct Stream;

pub fn open_speaker(_: Fill, _: OnFailure) -> Result<Stream, String> {
    Err(CAUSE.into())
}

pub fn open_microphone(_: Hear, _: OnFailure) -> Result<Stream, String> {
    Err(CAUSE.into())
}
