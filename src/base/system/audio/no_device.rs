//! Stubs that replace the audio devices in a build without the `sound` feature.

use super::callbacks::{ErrorCallback, InputCallback, OutputCallback};

const CAUSE: &str = "this shaderscope was built without its `sound` feature";

pub struct Stream;

pub fn open_speaker(_: OutputCallback, _: ErrorCallback) -> Result<Stream, String> {
    Err(CAUSE.into())
}

pub fn open_microphone(_: InputCallback, _: ErrorCallback) -> Result<Stream, String> {
    Err(CAUSE.into())
}
