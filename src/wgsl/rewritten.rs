//! A WGSL program with some of its tokens changed: numbers that are being dragged, or marks that have been put in.

use std::ops::Range;
use std::sync::Arc;

use super::{compile, constants, interface};
use crate::error::Result;
use crate::glsl::Marker;
use crate::glsl::tokens::{self, Token};
use crate::shader::marks::{LINE_MARK, Markable, Naming, Probe, SHOWN};
use crate::shader::{Docs, Fault, Language, Program, Source};
use crate::system::progress::Progress;

pub const DRAGGED: &str = "dragged_shaderscope";
const DRAGGED_DECLARATION: &str = "
struct Dragged_shaderscope { numbers: vec4f }
var<uniform> dragged_shaderscope: Dragged_shaderscope;";

#[derive(Clone)]
pub struct Rewritten {
    pub source: Arc<Source>,
    pub docs: Arc<Docs>,
    /// The code that takes the place of each dragged number.
    pub replacements: Vec<(Range<usize>, String)>,
}

impl Rewritten {
    pub fn into_program(self) -> Result<Program, String> {
        let program = self.compile(&self.tokens()?)?;
        Ok(Program { markable: Some(Arc::new(self)), ..program })
    }

    /// The tokens keep their places in the source, so that marks name the author's lines.
    fn tokens(&self) -> Result<Vec<Token>, String> {
        let mut code = tokens::read(&without_comments(&self.source.text), 0);
        if self.replacements.is_empty() {
            return Ok(code);
        }
        for (place, replacement) in &self.replacements {
            tokens::replace(&mut code, place, replacement);
        }
        code = constants::without_those_of(code, DRAGGED).ok_or("its constants cannot be written out")?;
        code.extend(tokens::ours(DRAGGED_DECLARATION));
        Ok(code)
    }

    fn compile(&self, code: &[Token]) -> Result<Program, String> {
        // Tokens that touched are kept together, since `->` is two of them.
        let mut text = String::new();
        for token in code {
            if token.follows_space || token.starts_line {
                text.push(' ');
            }
            text += &token.text;
        }
        let (module, info) = compile::compile_rewritten(&text)?;
        interface::program(&self.source, &self.docs, module, &info).map_err(|fault| fault.cause)
    }
}

impl Markable for Rewritten {
    fn marked(&self, probe: Option<&Probe>, _: &Progress) -> Result<Option<Program>> {
        let in_file = |cause| self.source.error(Fault::in_file(format!("it cannot be traced: {cause}")));
        let mut marker = Marker::run(&self.source, Language::Wgsl, &self.tokens().map_err(in_file)?);
        marker.tokens.extend(tokens::ours(&format!("fn {LINE_MARK}(offset: u32) {{}}")));
        let Some(probe) = probe else { return self.compile(&marker.tokens).map(Some).map_err(in_file) };

        // Passing through a `let` keeps naga from folding a constant, and with it the store.
        let show = format!("{{ let value_shaderscope = ({}\n); var {SHOWN} = value_shaderscope; }}", probe.expression);
        let Some(stop) = marker.insert(probe, tokens::ours(&show)) else { return Ok(None) };
        self.compile(&marker.tokens).map(Some).map_err(|cause| stop.refusal(&self.source, probe, &cause))
    }

    /// The copy of a `let` has the author's name, and a suffix.
    fn naming(&self, variable: &str) -> Naming {
        Naming::Authors(variable.split_once("_shaderscope").map_or(variable, |(name, _)| name).into())
    }
}

/// Puts spaces in the place of comments. Unlike GLSL's, WGSL's comments nest, and end at a backslash's line too.
fn without_comments(text: &str) -> String {
    let mut code = String::with_capacity(text.len());
    let mut depth = 0;
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let length = if rest.starts_with("/*") {
            depth += 1;
            2
        } else if depth > 0 && rest.starts_with("*/") {
            depth -= 1;
            2
        } else if depth > 0 {
            first.len_utf8()
        } else if rest.starts_with("//") {
            rest.find('\n').unwrap_or(rest.len())
        } else {
            code.push(first);
            rest = &rest[first.len_utf8()..];
            continue;
        };
        code.extend(std::iter::repeat_n(' ', length));
        rest = &rest[length..];
    }
    code
}
