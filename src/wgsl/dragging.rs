//! A WGSL program in which a uniform stands in for the numbers that the user is dragging.

use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use super::{compile, interface};
use crate::document::Drag;
use crate::error::{Error, Result};
use crate::glsl::tokens::{self, Token};
use crate::params::Values;
use crate::shader::{Code, Docs, Program};
use crate::system::panics;
use crate::system::progress::Progress;

const UNIFORM: &str = "dragged_shaderscope";
const DECLARATION: &str = "
struct Dragged_shaderscope { numbers: vec4f }
var<uniform> dragged_shaderscope: Dragged_shaderscope;";
/// This is room for each type that a whole number may have, and for the number written out.
const KEPT_VARIANTS: usize = 6;
/// Constants that are made of one another grow as they are written out. Beyond this, the attempt is given up.
const MAX_TOKENS: usize = 1_000_000;

pub struct Draggable {
    as_written: Arc<Program>,
    docs: Docs,
    /// The newest is last.
    variants: Mutex<Vec<Variant>>,
}

struct Variant {
    /// The code that takes the place of each number.
    replacements: Vec<(Range<usize>, String)>,
    program: Option<Arc<Program>>,
}

impl Code for Draggable {
    fn program(&self, _: usize, _: &Values, drag: Option<&Drag>, _: &Progress) -> Result<Arc<Program>> {
        Ok(drag.and_then(|drag| self.dragged(drag)).unwrap_or_else(|| self.as_written.clone()))
    }
}

impl Draggable {
    pub fn new(as_written: Arc<Program>, docs: Docs) -> Self {
        Self { as_written, docs, variants: Mutex::default() }
    }

    fn dragged(&self, drag: &Drag) -> Option<Arc<Program>> {
        let places = self.as_written.source.places_of(drag)?;
        for ty in possible_types(&drag.numbers.first()?.spelling) {
            let read =
                |(index, place): (usize, &Range<usize>)| (place.clone(), format!("{ty}({UNIFORM}.numbers[{index}])"));
            if let Some(program) = self.variant(places.iter().enumerate().map(read).collect()) {
                return Some(program);
            }
        }
        // The language needs a constant here, as it does for an array's length.
        let spellings = drag.numbers.iter().map(|number| format!("({})", number.spelling));
        self.variant(places.into_iter().zip(spellings).collect())
    }

    fn variant(&self, replacements: Vec<(Range<usize>, String)>) -> Option<Arc<Program>> {
        let mut variants = self.variants.lock().unwrap_or_else(PoisonError::into_inner);
        let known = variants.iter().position(|variant| variant.replacements == replacements);
        let variant = match known {
            Some(index) => variants.remove(index),
            None => {
                let program = panics::on_large_stack(|| Ok(self.compile(&replacements)), Error::Failed);
                Variant { replacements, program: program.ok().flatten() }
            }
        };
        let program = variant.program.clone();
        variants.push(variant);
        if variants.len() > KEPT_VARIANTS {
            variants.remove(0);
        }
        program
    }

    fn compile(&self, replacements: &[(Range<usize>, String)]) -> Option<Arc<Program>> {
        let source = &self.as_written.source;
        let mut text = source.text.clone();
        for (place, code) in replacements.iter().rev() {
            text.replace_range(place.clone(), code);
        }
        let (module, info) = compile::compile_rewritten(&(without_dragged_constants(&text)? + DECLARATION))?;
        interface::program(source, &self.docs, module, &info).ok().map(Arc::new)
    }
}

/// A whole number with no suffix takes whichever type its place calls for.
fn possible_types(spelling: &str) -> &'static [&'static str] {
    match spelling.chars().last() {
        Some('u') => &["u32"],
        Some('i') => &["i32"],
        _ if spelling.parse::<i64>().is_ok() => &["i32", "u32", "f32"],
        _ => &["f32"],
    }
}

/// A `const` cannot read a uniform. Within a function it becomes a `let`. Outside one it is written out at each use.
fn without_dragged_constants(text: &str) -> Option<String> {
    let mut code = tokens::read(text, 0);
    let mut varying = vec![UNIFORM.to_owned()];
    while let Some(Declaration { place, is_local }) = first_varying_constant(&code, &varying) {
        let name = code.get(place.start + 1)?.clone();
        if is_local {
            code[place.start] = code[place.start].with("let");
            varying.push(name.text.into());
            continue;
        }

        let declaration: Vec<Token> = code.drain(place).collect();
        let equals = declaration.iter().position(|token| token.is("="))?;
        let ty = declaration.get(3..equals).unwrap_or_default();
        let value = &declaration[equals + 1..declaration.len() - 1];
        let conversion = if let [scalar] = ty { vec![scalar.clone()] } else { Vec::new() };
        code =
            with_uses_replaced(&code, &name, &[&conversion[..], &[name.with("(")], value, &[name.with(")")]].concat());
        if code.len() > MAX_TOKENS {
            return None;
        }
    }

    // Tokens that touched are kept together, since `->` is two of them.
    let mut rewritten = String::new();
    for token in code {
        if token.follows_space || token.starts_line {
            rewritten.push(' ');
        }
        rewritten += &token.text;
    }
    Some(rewritten)
}

struct Declaration {
    /// From `const` to the semicolon, in tokens.
    place: Range<usize>,
    is_local: bool,
}

fn first_varying_constant(code: &[Token], varying: &[String]) -> Option<Declaration> {
    let mut depth = 0;
    for (start, token) in code.iter().enumerate() {
        depth += token.nesting();
        if token.is("const") {
            let end = code.len().min(start + tokens::length_until(&code[start..], &[";"]) + 1);
            if code[start..end].iter().any(|word| varying.iter().any(|name| word.is(name))) {
                return Some(Declaration { place: start..end, is_local: depth > 0 });
            }
        }
    }
    None
}

fn with_uses_replaced(code: &[Token], name: &Token, value: &[Token]) -> Vec<Token> {
    let mut replaced: Vec<Token> = Vec::new();
    for token in code {
        let is_member = replaced.last().is_some_and(|before| before.is("."));
        if token.text == name.text && !is_member {
            replaced.extend_from_slice(value);
        } else {
            replaced.push(token.clone());
        }
    }
    replaced
}
