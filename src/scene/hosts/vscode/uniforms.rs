//! The `#iUniform` lines.

use super::channels::lines_of;
use crate::base::error::Result;
use crate::base::params::{Kind, Range};
use crate::compiler::glsl::literal::{self, Type};
use crate::compiler::glsl::tokens::{self, Token};
use crate::compiler::glsl::{Comment, FileId, UniformControl, Unit};
use crate::compiler::shader::SourceError;
use crate::scene::hosts::common::{GlslBuilder, default_sites, guesses};

pub fn declare(builder: &mut GlslBuilder, unit: &mut Unit, file: FileId) -> Result<()> {
    for line in lines_of(builder, file, "iUniform") {
        let offset = line[0].offset;
        let Some(UniformControl { ty, mut param }) = read_uniform(&line[1..], &builder.files.comment(offset)) else {
            let cause = "expected a line such as #iUniform float speed = 1.0 in { 0.0, 5.0 }";
            return Err(builder.error(SourceError::at(offset, cause)));
        };
        let declaration = format!("uniform {} {};\n", ty.name(), param.name);
        if !unit.host.contains(&declaration) {
            unit.host.insert_str(0, &declaration);
        }
        param.sites.extend(default_sites::of_initialiser(&builder.files, line[2].offset, ty));
        builder.add_param(param);
    }
    Ok(())
}

/// Reads `float speed = 1.0 in { 0.0, 5.0 } step 0.1`, of which only the type and name are needed.
fn read_uniform(line: &[Token], comment: &Comment) -> Option<UniformControl> {
    let is_color = line.first()?.is("color3");
    let as_glsl = |token: &Token| if token.is("color3") { token.with_text("vec3") } else { token.clone() };
    let line: Vec<Token> = line.iter().map(as_glsl).collect();
    let [ty, name, rest @ ..] = line.as_slice() else { return None };
    let ty = Type::named(&ty.text)?;
    if !name.is_name() {
        return None;
    }

    let ends = range_ends(rest);
    let numbers = match after("=", rest) {
        Some(value) => literal::read(&value[..tokens::length_until(value, &["in", "step", ";"])])?.numbers,
        None => vec![ends.first().copied().unwrap_or(0.0)],
    };
    let mut param = guesses::param(&name.text, ty, ty.value(&numbers)?, &guesses::plain_doc(comment)).ok()?;

    let ends_and_value: Vec<f32> = ends.iter().chain(&numbers).map(|&number| number as f32).collect();
    if is_color {
        param.kind = Kind::Color(3, Range { is_guess: true, ..Range::UNIT });
    } else if !ends.is_empty()
        && let Some(declared) = Range::around(&ends_and_value)
        && let Kind::Float(range) | Kind::Integer(range) | Kind::Vector(_, range) = &mut param.kind
    {
        *range = declared;
    }
    Some(UniformControl { ty, param })
}

fn after<'a>(word: &str, tokens: &'a [Token]) -> Option<&'a [Token]> {
    let span = tokens.iter().position(|token| token.is(word))?;
    Some(&tokens[span + 1..])
}

/// The numbers between the braces.
fn range_ends(tokens: &[Token]) -> Vec<f64> {
    let Some(opened) = after("{", tokens) else { return Vec::new() };
    let inside = &opened[..tokens::length_until(opened, &[])];
    let ends = tokens::split_commas(inside).into_iter().filter_map(literal::read);
    ends.flat_map(|end| end.numbers).collect()
}
