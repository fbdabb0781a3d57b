//! A host is a program that runs GLSL, such as Shadertoy or three.js. Each has its own rules for what it feeds.

use super::credits::Listed;
use crate::error::Result;
use crate::glsl::FileId;
use crate::glsl::tokens::Token;
use crate::glsl_scene::GlslBuilder;
use crate::recipes::Opened;

pub struct Host {
    /// What `--host` calls it.
    pub name: &'static str,
    pub title: &'static str,
    /// The extension that pasted text for this host is saved with.
    pub(super) extension: &'static str,
    pub(super) recognises: fn(&Evidence<'_>) -> bool,
    pub(super) credits: fn(&str) -> Vec<Listed>,
    pub(super) open: fn(GlslBuilder, FileId) -> Result<Opened>,
}

/// What a host is recognised by. A folder is listed from each file's own text alone, without the last two.
#[derive(Default)]
pub struct Evidence<'a> {
    pub text: &'a str,
    pub own: &'a [Token],
    /// The tokens of all that the file includes.
    pub included: &'a [Token],
    /// The tokens of the vertex shader beside it.
    pub vertex: &'a [Token],
}
