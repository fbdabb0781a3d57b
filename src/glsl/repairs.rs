//! Repairs of the gaps between WebGL's GLSL and what glslang and naga take. Each can go when its gap does.

use std::collections::HashSet;

use smol_str::SmolStr;

use super::items::{self, Item, Variable};
use super::macros::fault;
use super::tokens::{self, Token};
use crate::shader::Fault;

/// Ends every name that we make or change.
pub const SUFFIX: &str = "_shaderscope";
const MAX_TOKENS: usize = 1_000_000;
const MAX_NESTING: isize = 200;
/// Compilers recurse once for each operator.
const MAX_EXPRESSION_TOKENS: usize = 20_000;

/// Words that WebGL's shaders use as names, and that Vulkan's GLSL 4.50 keeps for itself.
const RESERVED: &str = "active asm buffer cast class coherent common enum extern external filter fixed goto half image1D \
    image2D image3D imageCube inline input interface long namespace noinline output partition patch precise public readonly \
    resource restrict sample sampler samplerShadow shared short sizeof static subpassInput subroutine template texture1D \
    texture2DArray textureBuffer this typedef union unsigned using volatile writeonly";
/// Functions that an older shader defines because its GLSL lacked them, or redefines.
const BUILT_IN_LATER: &str = "acosh addSaturate asinh average averageRounded barrier atanh bitCount bitfieldExtract bitfieldInsert bitfieldReverse cosh determinant findLSB \
    findMSB floatBitsToInt floatBitsToUint fma frexp intBitsToFloat inverse isinf isnan ldexp max3 mid3 min3 modf noise1 noise2 noise3 noise4 \
    outerProduct packSnorm4x8 packUnorm4x8 packHalf2x16 round roundEven sinh tanh texelFetch texture textureGather textureGrad \
    textureLod textureSize transpose trunc uaddCarry uintBitsToFloat umulExtended unpackSnorm4x8 unpackUnorm4x8 unpackHalf2x16";
const OLDER_NAMES: [(&str, &str); 15] = [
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
];
/// They are followed by a name without declaring it.
const NOT_TYPES: [&str; 6] = ["return", "else", "do", "case", "const", "struct"];

pub fn renamed(name: &str) -> String {
    // Two underscores together are reserved.
    format!("{name}{}", if name.ends_with('_') { &SUFFIX[1..] } else { SUFFIX })
}

/// The author's own spelling of any names in `text`.
pub fn original(text: &str) -> String {
    text.replace(SUFFIX, "")
}

/// Refuses what would crash a compiler or keep it busy.
pub fn check_limits(tokens: &[Token]) -> Result<(), Fault> {
    let (mut depth, mut run) = (0, 0);
    for (count, token) in tokens.iter().enumerate() {
        depth += token.nesting();
        run = if token.is_any(&[";", ",", "{", "}"]) { 0 } else { run + 1 };
        let stray = token.text.chars().next().filter(|first| !first.is_ascii_graphic() || "\"'`$@#\\".contains(*first));
        return Err(fault(
            token,
            match stray {
                Some(stray) => format!("the character {stray:?} has no place outside a comment"),
                None if count > MAX_TOKENS => format!("the code is over the limit of {MAX_TOKENS} tokens"),
                None if depth > MAX_NESTING => format!("brackets are nested over the limit of {MAX_NESTING} deep"),
                None if run > MAX_EXPRESSION_TOKENS => {
                    format!("the expression is over the limit of {MAX_EXPRESSION_TOKENS} tokens")
                }
                None => continue,
            },
        ));
    }
    Ok(())
}

/// Everything is `highp`, and glslang refuses a prototype whose precision is not its function's.
pub fn drop_precision(tokens: Vec<Token>) -> Vec<Token> {
    let mut is_in_statement = false;
    let is_kept = |token: &Token| {
        let was_in_statement = is_in_statement || token.is("precision");
        is_in_statement = was_in_statement && !token.is(";");
        !was_in_statement && !token.is_any(&["highp", "mediump", "lowp"])
    };
    tokens.into_iter().filter(is_kept).collect()
}

/// Renames what the author declared under a name that GLSL 4.50 has taken, and updates older names.
pub fn rename_taken(tokens: &mut [Token]) {
    let words = |list: &'static str| list.split_whitespace().collect::<HashSet<&str>>();
    let (reserved, later) = (words(RESERVED), words(BUILT_IN_LATER));
    let older = |name: &str| OLDER_NAMES.iter().find(|(old, _)| *old == name).map(|(_, new)| *new);
    let mut own_functions: HashSet<SmolStr> = HashSet::new();
    for index in 0..tokens.len() {
        let (token, next) = (&tokens[index], tokens.get(index + 1));
        let is_call = next.is_some_and(|next| next.is("("));
        let is_declared = index > 0 && tokens[index - 1].is_name() && !tokens[index - 1].is_any(&NOT_TYPES);
        let is_taken =
            later.contains(&*token.text) || older(&token.text).is_some_and(|_| token.text.starts_with("texture"));
        if is_taken && is_call && is_declared {
            own_functions.insert(token.text.clone());
        }
        let is_own = match token.text.as_str() {
            "flat" | "smooth" | "centroid" | "noperspective" => !next.is_some_and(Token::is_name),
            name if is_taken => !is_call || own_functions.contains(name),
            name => reserved.contains(name),
        };
        if let Some(text) = is_own.then(|| renamed(&token.text)).or(older(&token.text).map(String::from)) {
            tokens[index] = token.with(text);
        }
    }
}

/// Points built-in names at what stands in for them, which a stage's header declares.
pub fn redirect(tokens: &mut [Token], names: &[&str]) {
    for token in tokens.iter_mut().filter(|token| token.is_any(names)) {
        *token = token.with(format!("{}_host{SUFFIX}", token.text.trim_start_matches("gl_")));
    }
}

/// WebGL zeroes a variable each time that its declaration runs, and naga once for each call. So
/// `float a;` becomes `float twin, a = twin;`: the twin is never written, and has any type's zero.
pub fn zero_locals(body: &[Token]) -> Vec<Token> {
    let (mut repaired, mut rest): (Vec<Token>, _) = (Vec::new(), body);
    while let Some((first, after)) = rest.split_first() {
        let (array, declarators) = items::split_array(after);
        let is_type = first.is_name() && !first.is_any(&NOT_TYPES);
        let declares = is_type && matches!(declarators, [name, next, ..] if name.is_name() && !next.is("("));
        let passed = if first.is("struct") {
            let open = tokens::length_until(rest, &["{"]);
            open + tokens::bracket_length(&rest[open..])
        } else {
            1 + if declares { array.len() } else { 0 }
        };
        repaired.extend_from_slice(&rest[..passed]);
        rest = &rest[passed..];
        if declares {
            let (list, after) = rest.split_at(tokens::length_until(rest, &[";"]));
            let declarators: Vec<Vec<Token>> = tokens::split_commas(list).into_iter().map(with_twin).collect();
            repaired.extend(declarators.join(&first.with(",")));
            rest = after;
        }
    }
    repaired
}

fn with_twin(declarator: &[Token]) -> Vec<Token> {
    match declarator.split_first() {
        Some((name, after)) if name.is_name() && items::split_array(after).1.is_empty() => {
            let twin = twin_of(name);
            [std::slice::from_ref(&twin), after, &[name.with(",")], declarator, &[name.with("="), twin.clone()]]
                .concat()
        }
        _ => declarator.to_vec(),
    }
}

fn twin_of(name: &Token) -> Token {
    name.with(renamed(&format!("zero{}", name.text)))
}

/// Chromium zeroes `out` parameters on entry, and short shaders add to them straight away.
pub fn zero_outputs(head: &[Token], body: &mut Vec<Token>) {
    let Some(open) = head.iter().position(|token| token.is("(")).filter(|_| body.len() > 1) else { return };
    for parameter in tokens::split_commas(&head[open + 1..head.len() - 1]) {
        let [qualifier, ty, after @ ..] = parameter else { continue };
        let (shared_array, [name, array @ ..]) = items::split_array(after) else { continue };
        if qualifier.is("out") {
            let (twin, end) = (twin_of(name), name.with(";"));
            let zeroing = [
                &[ty.clone(), twin.clone()],
                array,
                shared_array,
                &[end.clone(), name.clone(), name.with("="), twin, end],
            ];
            body.splice(1..1, zeroing.concat());
        }
    }
}

/// A `const` that reads something that we have made variable becomes a plain global.
pub fn demote_constants(items: &mut [Item]) {
    let mut varying: HashSet<SmolStr> = HashSet::new();
    for item in items {
        let reads_varying = item.mentions().any(|token| varying.contains(&token.text));
        if let Item::Variable(variable) = item {
            variable.qualifiers.retain(|qualifier| !(reads_varying && qualifier.is("const")));
        }
        let is_constant = |variable: &Variable| variable.is("const");
        if !matches!(item, Item::Other(_)) && !item.variable().is_some_and(is_constant) {
            varying.extend(item.name().cloned());
        }
    }
}

/// naga cannot lay out a `mat2` in a uniform block, so it is sent as a `vec4`.
pub fn unpack_mat2(uniform: Variable) -> Vec<Item> {
    if !(uniform.ty.is("mat2") && uniform.array.is_empty()) {
        return vec![Item::Variable(uniform)];
    }
    let (name, packed) = (&uniform.name.text, renamed(&uniform.name.text));
    items::ours(&format!("uniform vec4 {packed}; mat2 {name} = mat2({packed});"))
}
