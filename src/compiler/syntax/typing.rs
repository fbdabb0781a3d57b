//! The type rules of operators and built-in functions. The code has compiled, so nothing is checked here.

use super::types::{Scalar, Type};

/// The scalar type that an operation is done in, if desktop GLSL converts its operands to one.
pub fn common_scalar<'a>(operands: impl IntoIterator<Item = &'a Type>) -> Option<Scalar> {
    operands.into_iter().filter_map(Type::scalar).filter(|scalar| *scalar != Scalar::Bool).max()
}

/// The operands already have one scalar type.
pub fn binary(symbol: &str, left: &Type, right: &Type) -> Type {
    match (symbol, left, right) {
        ("||" | "^^" | "&&" | "==" | "!=" | "<" | ">" | "<=" | ">=", ..) => Type::BOOL,
        ("*", &Type::Matrix { rows, .. }, &Type::Matrix { columns, .. }) => Type::Matrix { columns, rows },
        ("*", &Type::Matrix { rows, .. }, Type::Vector(_, 2..)) => Type::Vector(Scalar::Float, rows),
        ("*", Type::Vector(_, 2..), &Type::Matrix { columns, .. }) => Type::Vector(Scalar::Float, columns),
        _ if left.is_scalar() && !matches!(symbol, "<<" | ">>") => right.clone(),
        _ => left.clone(),
    }
}

/// The scalar type that a built-in function takes as its argument `index`, where an integer is converted to that.
pub fn parameter_scalar(name: &str, index: usize, arguments: &[Type]) -> Option<Scalar> {
    const INTEGER_FUNCTIONS: [&str; 10] =
        ["texelFetch", "textureSize", "intBits", "uintBits", "unpack", "bit", "find", "ldexp", "frexp", "textureQuery"];
    let is_offset = name.ends_with("Offset") && index > 1 && arguments[index] != Type::FLOAT;
    match name {
        _ if arguments[index].scalar() == Some(Scalar::Bool) || is_offset => None,
        _ if INTEGER_FUNCTIONS.iter().any(|prefix| name.starts_with(prefix)) => None,
        "textureGather" if index > 1 => None,
        "abs" | "sign" | "min" | "max" | "clamp" => common_scalar(arguments),
        _ if comparison_operator(name).is_some() => common_scalar(arguments),
        _ => Some(Scalar::Float),
    }
}

/// The operator that a function such as `lessThan` applies to each component.
pub fn comparison_operator(name: &str) -> Option<&'static str> {
    Some(match name {
        "lessThan" => "<",
        "lessThanEqual" => "<=",
        "greaterThan" => ">",
        "greaterThanEqual" => ">=",
        "equal" => "==",
        "notEqual" => "!=",
        _ => return None,
    })
}

pub fn built_in(name: &str, arguments: &[Type]) -> Option<Type> {
    let first = arguments.first()?;
    Some(match (name, first) {
        ("length" | "distance" | "dot" | "determinant", _) => Type::FLOAT,
        ("any" | "all", _) => Type::BOOL,
        ("isnan" | "isinf", _) => first.with_scalar(Scalar::Bool),
        ("floatBitsToInt" | "bitCount" | "findLSB" | "findMSB", _) => first.with_scalar(Scalar::Int),
        ("floatBitsToUint", _) => first.with_scalar(Scalar::Uint),
        ("intBitsToFloat" | "uintBitsToFloat", _) => first.with_scalar(Scalar::Float),
        ("step" | "smoothstep", _) => arguments.last()?.clone(),
        ("transpose", &Type::Matrix { columns, rows }) => Type::Matrix { columns: rows, rows: columns },
        ("outerProduct", _) => Type::Matrix { columns: arguments.last()?.components(), rows: first.components() },
        ("textureSize", Type::Sampler(kind)) => Type::Vector(Scalar::Int, if kind == "sampler3D" { 3 } else { 2 }),
        ("textureQueryLevels", _) => Type::INT,
        (_, Type::Sampler(_)) => Type::VEC4,
        _ if comparison_operator(name).is_some() => first.with_scalar(Scalar::Bool),
        _ if name.starts_with("pack") => Type::Vector(Scalar::Uint, 1),
        _ if name.starts_with("unpack") => Type::Vector(Scalar::Float, if name.ends_with("4x8") { 4 } else { 2 }),
        _ => first.clone(),
    })
}
