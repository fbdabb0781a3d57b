//! A WGSL program with some tokens replaced: dragged numbers, or inserted trace markers.

use std::ops::Range;
use std::sync::Arc;

use super::{compile, constants, interface};
use crate::base::error::Result;
use crate::base::system::progress::Progress;
use crate::compiler::glsl::MarkerInserter;
use crate::compiler::glsl::tokens::{self, Token};
use crate::compiler::shader::markers::{
    LINE_MARKER, Markable, PROBE_END, PROBE_START, PROBE_VARIABLE, Probe, VariableOrigin,
};
use crate::compiler::shader::{Docs, Language, Program, SourceError, SourceMap};

pub const DRAGGED: &str = "dragged_shaderscope";
const DRAGGED_DECLARATION: &str = "
struct Dragged_shaderscope { numbers: vec4f }
var<uniform> dragged_shaderscope: Dragged_shaderscope;";

#[derive(Clone)]
pub struct Rewritten {
    pub source: Arc<SourceMap>,
    pub docs: Arc<Docs>,
    /// The code that replaces each dragged number.
    pub replacements: Vec<(Range<usize>, String)>,
}

impl Rewritten {
    pub fn into_program(self) -> Result<Program, String> {
        let program = self.compile(&self.tokens()?)?;
        Ok(Program { markable: Some(Arc::new(self)), ..program })
    }

    /// The tokens keep their source offsets, so that markers refer to the author's lines.
    fn tokens(&self) -> Result<Vec<Token>, String> {
        let mut code = tokens::tokenize(&without_comments(&self.source.text), 0);
        if self.replacements.is_empty() {
            return Ok(code);
        }
        for (span, replacement) in &self.replacements {
            tokens::replace(&mut code, span, replacement);
        }
        code = constants::lower_constants(code, DRAGGED).ok_or("its constants cannot be written out")?;
        code.extend(tokens::generated(DRAGGED_DECLARATION));
        Ok(code)
    }

    fn compile(&self, code: &[Token]) -> Result<Program, String> {
        // Adjacent tokens stay adjacent, since `->` is two tokens.
        let mut text = String::new();
        for token in code {
            if token.follows_space || token.starts_line {
                text.push(' ');
            }
            text += &token.text;
        }
        let (module, info) = compile::compile_rewritten(&text)?;
        interface::program(&self.source, &self.docs, module, &info).map_err(|error| error.cause)
    }
}

impl Markable for Rewritten {
    fn with_markers(&self, probe: Option<&Probe>, _: &Progress) -> Result<Option<Program>> {
        let in_file = |cause| self.source.error(SourceError::in_file(format!("it cannot be traced: {cause}")));
        let mut marker = MarkerInserter::run(&self.source, Language::Wgsl, &self.tokens().map_err(in_file)?);
        marker.tokens.extend(tokens::generated(&format!("fn {LINE_MARKER}(offset: u32) {{}}")));
        let Some(probe) = probe else { return self.compile(&marker.tokens).map(Some).map_err(in_file) };

        // Passing through a `let` keeps naga from folding a constant, and with it the store.
        let probe_code = format!(
            "{{ {LINE_MARKER}({PROBE_START}u); let value_shaderscope = ({}\n); \
                var {PROBE_VARIABLE} = value_shaderscope; {LINE_MARKER}({PROBE_END}u); }}",
            probe.expression
        );
        let Some(probe_point) = marker.insert(probe, tokens::generated(&probe_code)) else { return Ok(None) };
        self.compile(&marker.tokens).map(Some).map_err(|cause| probe_point.rejection(&self.source, probe, &cause))
    }

    /// The copy of a `let` has the author's name, and a suffix.
    fn variable_origin(&self, variable: &str) -> VariableOrigin {
        VariableOrigin::User(variable.split_once("_shaderscope").map_or(variable, |(name, _)| name).into())
    }
}

/// Replaces comments with spaces. Unlike GLSL's, WGSL's block comments nest, and a backslash does not continue a line
/// comment.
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
