//! Makes desktop GLSL acceptable to WebGL 2.

use crate::compiler::shader::SourceError;
use crate::compiler::syntax::names::{NameRules, Scoping};
use crate::compiler::syntax::tree::{Expression, Module, Operator};

pub const KEYWORDS: &str = "attribute varying const uniform layout centroid flat smooth break continue do for while switch \
    case default if else in out inout float int uint void bool true false invariant discard return struct lowp mediump \
    highp precision coherent volatile restrict readonly writeonly resource atomic_uint noperspective patch sample \
    subroutine common partition active asm class union enum typedef template this goto inline noinline public static \
    extern external interface long short double half fixed unsigned superp input output filter sizeof cast namespace using \
    buffer shared precise packed image1D image2D image3D imageCube";
pub const FUNCTIONS: &str = "radians degrees sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh pow exp log exp2 \
    log2 sqrt inversesqrt abs sign floor trunc round roundEven ceil fract mod modf min max clamp mix step smoothstep isnan \
    isinf floatBitsToInt floatBitsToUint intBitsToFloat uintBitsToFloat packSnorm2x16 unpackSnorm2x16 packUnorm2x16 \
    unpackUnorm2x16 packHalf2x16 unpackHalf2x16 length distance dot cross normalize faceforward reflect refract \
    matrixCompMult outerProduct transpose determinant inverse lessThan lessThanEqual greaterThan greaterThanEqual equal \
    notEqual any all not textureSize texture textureProj textureLod textureOffset texelFetch texelFetchOffset \
    textureProjOffset textureLodOffset textureProjLod textureProjLodOffset textureGrad textureGradOffset textureProjGrad \
    textureProjGradOffset dFdx dFdy fwidth";
pub const NAMES: NameRules =
    NameRules { keywords: &[KEYWORDS], global_names: &[FUNCTIONS, "main"], scoping: Scoping::Glsl };

/// Returns whether anything changed. Fails on a function that neither WebGL nor the target's `own_functions` have.
pub fn replace_functions(module: &mut Module, own_functions: &[&str]) -> Result<bool, SourceError> {
    let mut has_changed = false;
    let mut missing = None;
    module.rewrite(|_, call| {
        let Operator::BuiltIn(name) = call.operator.clone() else { return };
        let ty = call.ty.clone();
        match (name.as_str(), call.operands.as_slice()) {
            ("fma", [a, b, c]) => {
                let sum = a.clone().binary("*", b.clone(), ty.clone()).binary("+", c.clone(), ty.clone());
                call.replace(Expression::new(Operator::Parentheses, vec![sum], ty));
                has_changed = true;
            }
            _ if !FUNCTIONS.split_whitespace().chain(own_functions.iter().copied()).any(|known| known == name) => {
                missing = Some(name.to_string());
            }
            _ => {}
        }
    });
    for symbol in &mut module.symbols {
        match symbol.name.as_str() {
            "gl_VertexIndex" => symbol.name = "gl_VertexID".into(),
            "gl_InstanceIndex" => symbol.name = "gl_InstanceID".into(),
            _ => {}
        }
    }
    missing.map_or(Ok(has_changed), |name| Err(SourceError::in_file(format!("WebGL has nothing like `{name}`"))))
}
