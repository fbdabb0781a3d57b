//! A WGSL program with some tokens replaced: dragged numbers, or inserted trace markers.

use std::ops::Range;
use std::sync::Arc;

use super::{compile, constants, interface};
use crate::base::error::Result;
use crate::base::system::progress::Progress;
use crate::compiler::glsl::tokens::{self, Token};
use crate::compiler::glsl::{Capture, MarkerInserter, capture, insert_ray};
use crate::compiler::shader::markers::{
    Insertions, LINE_MARKER, Markable, PROBE_END, PROBE_FUNCTION, PROBE_START, PROBE_VARIABLE, Probe, RAY_FUNCTIONS,
    VariableOrigin,
};
use crate::compiler::shader::{Docs, Language, Program, SourceError, SourceMap};

const PROBE_TYPES: &str =
    "f32 vec2f vec3f vec4f bool i32 u32 vec2i vec3i vec4i vec2u vec3u vec4u vec2<bool> vec3<bool> vec4<bool>";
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

    /// WGSL has no overloads, so each type is tried until the code compiles.
    fn with_probe_function(&self, code: &[Token]) -> Option<Program> {
        PROBE_TYPES.split(' ').find_map(|ty| {
            let function =
                format!("fn {PROBE_FUNCTION}(value: {ty}) -> {ty} {{ var {PROBE_VARIABLE} = value; return value; }}");
            self.compile(&[code, &tokens::generated(&function)].concat()).ok()
        })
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
    fn with_markers(&self, Insertions { probe, ray }: Insertions<'_>, _: &Progress) -> Result<Option<Program>> {
        let in_file = |cause| self.source.error(SourceError::in_file(format!("it cannot be traced: {cause}")));
        let mut code = self.tokens().map_err(in_file)?;
        let captured = probe.and_then(Probe::captured_span).map(|span| capture(&mut code, &span));
        let mut marker = MarkerInserter::run(&self.source, Language::Wgsl, &code);
        if captured == Some(Capture::Absent) || ray.is_some_and(|ray| !insert_ray(&mut marker, ray)) {
            return Ok(None);
        }
        marker.tokens.extend(tokens::generated(&format!("fn {LINE_MARKER}(offset: u32) {{}}")));
        for name in RAY_FUNCTIONS.iter().filter(|_| ray.is_some()) {
            marker.tokens.extend(tokens::generated(&format!("fn {name}(value: vec3f) -> vec3f {{ return value; }}")));
        }
        let Some(probe) = probe else { return self.compile(&marker.tokens).map(Some).map_err(in_file) };
        if let Some(captured) = captured {
            let program = (captured == Capture::Wrapped).then(|| self.with_probe_function(&marker.tokens)).flatten();
            return program.map(Some).ok_or_else(|| probe.not_a_subexpression());
        }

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
