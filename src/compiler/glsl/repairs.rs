//! Token-level workarounds for differences between WebGL's GLSL and what glslang and naga accept.

use std::collections::HashSet;

use smol_str::SmolStr;

use super::items::{self, Item, Variable};
use super::macros::error_at;
use super::tokens::{self, Token};
use crate::compiler::shader::SourceError;

/// The suffix of every identifier that we generate or rename.
pub const SUFFIX: &str = "_shaderscope";
const MAX_TOKENS: usize = 1_000_000;
const MAX_NESTING: isize = 200;
/// Compilers recurse once for each operator.
const MAX_EXPRESSION_TOKENS: usize = 20_000;

/// Identifiers that are valid in WebGL, but reserved in Vulkan's GLSL 4.50 or by one of its extensions.
const RESERVED: &str = "active addSaturate asm average averageRounded max3 mid3 min3 buffer cast class coherent common enum extern external filter fixed goto half image1D \
    image2D image3D imageCube inline input interface long namespace noinline output partition patch precise public readonly \
    resource restrict sample sampler samplerShadow shared short sizeof static subpassInput subroutine template \
    texture2DArray textureBuffer this typedef union unsigned using volatile writeonly";
/// Functions that an older shader defines because its GLSL lacked them, or redefines.
const BUILT_IN_LATER: &str = "acosh asinh barrier atanh bitCount bitfieldExtract bitfieldInsert bitfieldReverse cosh determinant findLSB \
    findMSB floatBitsToInt floatBitsToUint fma frexp intBitsToFloat inverse isinf isnan ldexp modf noise1 noise2 noise3 noise4 \
    outerProduct packSnorm4x8 packUnorm4x8 packHalf2x16 round roundEven sinh tanh texelFetch texture textureGather textureGrad \
    textureLod textureSize transpose trunc uaddCarry uintBitsToFloat umulExtended unpackSnorm4x8 unpackUnorm4x8 unpackHalf2x16 \
    allInvocations anyInvocation atomicAdd atomicAnd atomicMax atomicMin atomicOr dFdxCoarse dFdxFine dFdyCoarse dFdyFine ftransform \
    fwidthCoarse fwidthFine imageLoad imageSize imageStore imulExtended interpolateAtCentroid interpolateAtOffset memoryBarrier \
    packSnorm2x16 packUnorm2x16 shadow2D texture1D textureGatherOffset textureQueryLevels textureQueryLod unpackSnorm2x16 \
    unpackUnorm2x16 usubBorrow";
/// Names from other versions of GLSL, each with its name in GLSL 4.50.
const LEGACY_NAMES: [(&str, &str); 25] = [
    ("texture2DRect", "texture"),
    ("texture1D", "texture"),
    ("texture2D", "texture"),
    ("texture3D", "texture"),
    ("textureCube", "texture"),
    ("texture2DProj", "textureProj"),
    ("texture2DLod", "textureLod"),
    ("texture2DLodEXT", "textureLod"),
    ("textureCubeLod", "textureLod"),
    ("textureCubeLodEXT", "textureLod"),
    ("texture2DGradEXT", "textureGrad"),
    ("textureCubeGradEXT", "textureGrad"),
    ("double", "float"),
    ("dvec2", "vec2"),
    ("dvec3", "vec3"),
    ("dvec4", "vec4"),
    ("gl_VertexID", "gl_VertexIndex"),
    ("gl_InstanceID", "gl_InstanceIndex"),
    ("gl_FragDepthEXT", "gl_FragDepth"),
    // OpenGL ES has only one kind of derivative, and we flip its y axis.
    ("dFdxFine", "dFdx"),
    ("dFdxCoarse", "dFdx"),
    ("dFdyFine", "dFdy"),
    ("dFdyCoarse", "dFdy"),
    ("fwidthFine", "fwidth"),
    ("fwidthCoarse", "fwidth"),
];
/// A name after one of these words is not being declared.
const NOT_TYPES: [&str; 6] = ["return", "else", "do", "case", "const", "struct"];

/// Makes an identifier from `name` that cannot clash with the author's.
pub fn mangle(name: &str) -> String {
    // Two underscores together are reserved.
    format!("{}{SUFFIX}", name.strip_suffix('_').unwrap_or(name))
}

/// Restores the author's names in `text`.
pub fn demangle(text: &str) -> String {
    text.replace(SUFFIX, "")
}

/// Rejects code that would crash a compiler or make it hang.
pub fn check_limits(tokens: &[Token]) -> Result<(), SourceError> {
    let mut depth = 0;
    let mut expression_length = 0;
    for (count, token) in tokens.iter().enumerate() {
        depth += token.nesting();
        expression_length += 1;
        if token.is_any(&[";", ",", "{", "}"]) {
            expression_length = 0;
        }

        let first = token.text.chars().next().unwrap_or('_');
        if !first.is_ascii_graphic() || "\"'`$@#\\".contains(first) {
            return Err(error_at(token, format!("the character {first:?} is not allowed outside a comment")));
        }
        if count > MAX_TOKENS {
            return Err(error_at(token, format!("the code is over the limit of {MAX_TOKENS} tokens")));
        }
        if depth > MAX_NESTING {
            return Err(error_at(token, format!("brackets are nested over the limit of {MAX_NESTING} deep")));
        }
        if expression_length > MAX_EXPRESSION_TOKENS {
            return Err(error_at(token, format!("the expression is over the limit of {MAX_EXPRESSION_TOKENS} tokens")));
        }
    }
    Ok(())
}

/// Removes precision qualifiers, so that everything is `highp`. glslang rejects a prototype whose precision differs
/// from its function's.
pub fn drop_precision(tokens: Vec<Token>) -> Vec<Token> {
    let mut kept = Vec::new();
    let mut is_in_precision_statement = false;
    for token in tokens {
        if is_in_precision_statement || token.is("precision") {
            is_in_precision_statement = !token.is(";");
        } else if !token.is_any(&["highp", "mediump", "lowp"]) {
            kept.push(token);
        }
    }
    kept
}

/// Renames the author's identifiers that GLSL 4.50 reserves, and updates legacy names.
pub fn rename_reserved(tokens: &mut [Token]) {
    let reserved: HashSet<&str> = RESERVED.split_whitespace().collect();
    let mut built_in: HashSet<&str> = BUILT_IN_LATER.split_whitespace().collect();
    built_in.extend(LEGACY_NAMES.iter().map(|(older, _)| *older).filter(|older| older.starts_with("texture")));

    let mut own_functions: HashSet<SmolStr> = HashSet::new();
    for index in 0..tokens.len() {
        let name = tokens[index].text.clone();
        let next = tokens.get(index + 1);
        let is_call = next.is_some_and(|next| next.is("("));
        let is_declared = index > 0 && could_be_type(&tokens[index - 1]);
        let is_built_in = built_in.contains(name.as_str());
        if is_built_in && is_call && is_declared {
            own_functions.insert(name.clone());
        }

        let is_authors = match name.as_str() {
            // As a qualifier, each of these is followed by another word.
            "flat" | "smooth" | "centroid" | "noperspective" => !next.is_some_and(Token::is_name),
            "coherent" | "volatile" | "restrict" | "readonly" | "writeonly" => !next.is_some_and(Token::is_name),
            _ if is_built_in => !is_call || own_functions.contains(&name),
            name => reserved.contains(name),
        };
        if is_authors {
            tokens[index].text = mangle(&name).into();
        } else if let Some((_, newer)) = LEGACY_NAMES.iter().find(|(older, _)| *older == name) {
            tokens[index].text = SmolStr::new(newer);
        }
    }
}

/// Whether the code has a name from another version of GLSL.
pub fn has_legacy_names(tokens: &[Token]) -> bool {
    tokens.iter().any(|token| LEGACY_NAMES.iter().any(|(older, _)| token.is(older)))
}

fn could_be_type(token: &Token) -> bool {
    token.is_name() && !token.is_any(&NOT_TYPES)
}

/// Redirects built-in names to the replacements that a stage's header declares.
pub fn redirect(tokens: &mut [Token], names: &[&str]) {
    for token in tokens.iter_mut().filter(|token| token.is_any(names)) {
        *token = token.with_text(format!("{}_host{SUFFIX}", token.text.trim_start_matches("gl_")));
    }
}

/// WebGL zeroes a variable each time that its declaration runs, but naga does so once for each call. So `float a;`
/// becomes `float zero, a = zero;`. The extra variable is never written, which gives a zero of any type.
pub fn zero_locals(body: &[Token]) -> Vec<Token> {
    let mut repaired = Vec::new();
    let mut rest = body;
    while let Some((first, after_first)) = rest.split_first() {
        // A struct's members look like variables, but can have no value.
        if first.is("struct") {
            let open = tokens::length_until(rest, &["{"]);
            let (definition, after) = rest.split_at(open + tokens::bracket_length(&rest[open..]));
            repaired.extend_from_slice(definition);
            rest = after;
            continue;
        }

        repaired.push(first.clone());
        rest = after_first;
        let (array, after_type) = items::split_array(after_first);
        let declares =
            could_be_type(first) && matches!(after_type, [name, next, ..] if name.is_name() && !next.is("("));
        if declares {
            let (list, after) = after_type.split_at(tokens::length_until(after_type, &[";"]));
            let declarators: Vec<Vec<Token>> = match list {
                // After a comma, glslang would take the name in `ray ray;` for the type.
                [name] if name.text == first.text => {
                    vec![vec![
                        zero_variable(name),
                        name.with_text(";"),
                        first.clone(),
                        name.clone(),
                        name.with_text("="),
                        zero_variable(name),
                    ]]
                }
                _ => tokens::split_commas(list).into_iter().map(with_zero_initializer).collect(),
            };
            repaired.extend_from_slice(array);
            repaired.extend(declarators.join(&first.with_text(",")));
            rest = after;
        }
    }
    repaired
}

/// Turns `a[2]` into `zero[2], a[2] = zero`. A declarator with an initializer is unchanged.
fn with_zero_initializer(declarator: &[Token]) -> Vec<Token> {
    let Some((name, after_name)) = declarator.split_first() else { return Vec::new() };
    let (array, value) = items::split_array(after_name);
    if !name.is_name() || !value.is_empty() {
        return declarator.to_vec();
    }
    let zero = zero_variable(name);
    let mut tokens = vec![zero.clone()];
    tokens.extend_from_slice(array);
    tokens.push(name.with_text(","));
    tokens.extend_from_slice(declarator);
    tokens.extend([name.with_text("="), zero]);
    tokens
}

fn zero_variable(name: &Token) -> Token {
    name.with_text(mangle(&format!("zero{}", name.text)))
}

/// Chromium zeroes `out` parameters on entry, and golfed shaders rely on that. Each is initialized from a global that
/// is never written, and those globals are returned. A local would not work, since a parameter may shadow its type.
pub fn zero_outputs(head: &[Token], body: &mut Vec<Token>, function_number: usize) -> Vec<Item> {
    let is_prototype = body.len() <= 1;
    let Some(open) = head.iter().position(|token| token.is("(")).filter(|_| !is_prototype) else { return Vec::new() };

    let mut zeros = Vec::new();
    for parameter in tokens::split_commas(&head[open + 1..head.len() - 1]) {
        let [qualifier, ty, after_type @ ..] = parameter else { continue };
        let (shared_array, declarator) = items::split_array(after_type);
        let [name, array @ ..] = declarator else { continue };
        if qualifier.is("out") {
            let zero = name.with_text(mangle(&format!("zero{function_number}_{}", zeros.len())));
            body.splice(1..1, [name.clone(), name.with_text("="), zero.clone(), name.with_text(";")]);
            let array = [array, shared_array].concat();
            zeros.push(Item::Variable(Variable {
                qualifiers: Vec::new(),
                ty: ty.clone(),
                name: zero,
                array,
                value: None,
            }));
        }
    }
    zeros
}

/// Turns each `const` that depends on a uniform into a plain global.
pub fn demote_constants(items: &mut [Item]) {
    // glslang does not constant-fold these functions.
    let mut not_constant = HashSet::from(["transpose", "determinant", "matrixCompMult"].map(SmolStr::new));
    for item in items {
        let reads_variable = item.referenced_tokens().any(|token| not_constant.contains(&token.text));
        match item {
            Item::Variable(variable) if reads_variable || !variable.is("const") => {
                variable.qualifiers.retain(|qualifier| !qualifier.is("const"));
                not_constant.insert(variable.name.text.clone());
            }
            Item::Function { name, .. } => {
                not_constant.insert(name.text.clone());
            }
            Item::Variable(_) | Item::Other(_) => {}
        }
    }
}

/// naga cannot lay out a `mat2` in a uniform block, so it is sent as a `vec4`.
pub fn unpack_mat2(uniform: Variable) -> Vec<Item> {
    if !(uniform.ty.is("mat2") && uniform.array.is_empty()) {
        return vec![Item::Variable(uniform)];
    }
    let name = &uniform.name.text;
    let packed = mangle(name);
    items::generated(&format!("uniform vec4 {packed}; mat2 {name} = mat2({packed});"))
}

/// The global flag that discards the pixel after `main` has run.
pub const IS_DISCARDED: &str = "is_discarded_shaderscope";

/// Makes a `discard` in `mainImage` return at once. Metal, Direct3D and some Vulkan drivers only mark the pixel, and
/// run the rest of the shader. A buffer that keeps a few texels of state would then simulate at every pixel.
pub fn return_at_discard(items: &mut [Item]) {
    for item in items {
        let Item::Function { name, body, .. } = item else { continue };
        if !name.is("mainImage") {
            continue;
        }
        while let Some(index) = body.windows(2).position(|pair| pair[0].is("discard") && pair[1].is(";")) {
            let keyword = body[index].clone();
            let words = ["{", IS_DISCARDED, "=", "true", ";", "return", ";", "}"];
            body.splice(index..index + 2, words.map(|word| keyword.with_text(word)));
        }
    }
}
