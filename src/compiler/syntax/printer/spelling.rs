//! How each language writes types and comments.

use crate::compiler::syntax::tree::Module;
use crate::compiler::syntax::types::Type;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Language {
    /// GLSL, or Godot's shading language, which is written alike.
    Glsl,
    Hlsl,
}

/// A column of a GLSL matrix is a row in HLSL, so that constructors and indices keep their order.
pub fn type_name(module: &Module, ty: &Type, language: Language) -> String {
    match (ty, language) {
        (Type::Void, _) => "void".into(),
        (Type::Struct(name), _) => module.symbols[*name].name.to_string(),
        (Type::Array(element, length), _) => format!("{}[{length}]", type_name(module, element, language)),
        (Type::Vector(scalar, 1), _) => scalar.name().into(),
        (Type::Vector(scalar, length), Language::Hlsl) => format!("{}{length}", scalar.name()),
        (Type::Vector(scalar, length), Language::Glsl) => format!("{}{length}", scalar.vector_prefix()),
        (Type::Matrix { columns, rows }, Language::Hlsl) => format!("float{columns}x{rows}"),
        (Type::Matrix { columns, rows }, Language::Glsl) if columns == rows => format!("mat{columns}"),
        (Type::Matrix { columns, rows }, Language::Glsl) => format!("mat{columns}x{rows}"),
        (Type::Sampler(name), Language::Hlsl) => name.replace("sampler", "Texture"),
        (Type::Sampler(name), Language::Glsl) => name.to_string(),
    }
}

/// Compilers disagree on whether a backslash continues a line comment, and on which characters end a line.
pub fn comment(text: &str) -> String {
    let text = text.replace(|letter: char| letter.is_control() && !matches!(letter, '\n' | '\t'), " ");
    let Some(body) = text.strip_prefix("//") else {
        return if text.len() >= 4 && text.ends_with("*/") { text } else { format!("{text} */") };
    };
    let lines: Vec<&str> = body.split('\n').map(|line| line.trim_end_matches(['\\', ' ', '\t'])).collect();
    format!("//{}", lines.join("\n//"))
}
