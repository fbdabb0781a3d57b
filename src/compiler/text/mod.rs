//! Readers for the text around a shader's code: its opening comment (`heading`), JSON headers (`json`), WGSL's
//! `annotations`, and the
//! artefacts of copying from a web page (`pasted`).

pub mod annotations;
pub mod heading;
pub mod json;
pub mod pasted;
