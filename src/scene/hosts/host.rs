//! A host is a program that runs GLSL, such as Shadertoy or three.js. Each provides its own uniforms and passes.

use super::credits::ListedShader;
use crate::base::error::Result;
use crate::compiler::glsl::FileId;
use crate::compiler::glsl::tokens::Token;
use crate::scene::hosts::common::GlslBuilder;
use crate::scene::passes::ParsedScene;

pub struct Host {
    /// What `--host` calls it.
    pub name: &'static str,
    pub title: &'static str,
    /// The extension that pasted text for this host is saved with.
    pub(super) extension: &'static str,
    pub(super) recognises: fn(&Evidence<'_>) -> bool,
    pub(super) credits: fn(&str) -> Vec<ListedShader>,
    pub(super) open: fn(GlslBuilder, FileId) -> Result<ParsedScene>,
}

/// What a host is detected from. When a folder is listed, the last two fields are empty.
#[derive(Default)]
pub struct Evidence<'a> {
    pub text: &'a str,
    pub tokens: &'a [Token],
    /// The tokens of all that the file includes.
    pub included: &'a [Token],
    /// The tokens of the vertex shader beside it.
    pub vertex: &'a [Token],
}
