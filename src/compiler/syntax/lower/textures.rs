//! Rewrites how textures and derivatives are read, for targets whose rows run the other way or that lack a variant.

use crate::compiler::syntax::tree::{Expression, Module, Operator};
use crate::compiler::syntax::types::{Scalar, SymbolId, Type};

const FLIP: &str = "vec2 flip_y(vec2 flipped_uv) {\n    return vec2(flipped_uv.x, 1.0 - flipped_uv.y);\n}";

/// The name of the built-in function, if `call` passes `sampler` to one.
pub fn function_reading(call: &Expression, sampler: SymbolId) -> Option<&str> {
    let Operator::BuiltIn(name) = &call.operator else { return None };
    (call.operands.first()?.variable() == Some(sampler)).then_some(name)
}

/// Whether `sampler` is passed only to these built-in functions.
pub fn is_only_read_by(module: &Module, sampler: SymbolId, functions: &[&str]) -> bool {
    let mut other_uses = 0;
    for item in &module.items {
        item.walk_expressions(&mut |expression| {
            other_uses += i64::from(expression.variable() == Some(sampler));
            other_uses -=
                i64::from(function_reading(expression, sampler).is_some_and(|name| functions.contains(&name)));
        });
    }
    other_uses == 0
}

pub fn is_passed_to_function(module: &Module, sampler: SymbolId) -> bool {
    let mut is_passed = false;
    for item in &module.items {
        item.walk_expressions(&mut |call| {
            is_passed |= matches!(call.operator, Operator::Call(_))
                && call.operands.iter().any(|operand| operand.root() == Some(sampler));
        });
    }
    is_passed
}

/// Makes the code read `sampler` upside down. Returns false, and changes nothing, if it is read in some other way.
pub fn flip(module: &mut Module, sampler: SymbolId) -> bool {
    if !is_only_read_by(module, sampler, &["texture", "textureLod", "textureSize"]) {
        return false;
    }
    module.rewrite(|module, call| {
        if function_reading(call, sampler).is_some_and(|name| name != "textureSize") {
            let mut uv = call.operands.remove(1);
            let line_break = uv.line_break.take();
            call.operands.insert(1, Expression { line_break, ..Expression::built_in("flip_y", vec![uv], Type::VEC2) });
            module.add_helper(FLIP.into());
        }
    });
    true
}

/// Multiplies each vertical derivative by `direction`, which is 1 where the screen's y runs upwards and else -1.
pub fn orient_derivatives(module: &mut Module, direction: &Expression) {
    module.rewrite(|_, call| {
        if call.operator == Operator::BuiltIn("dFdy".into()) {
            call.wrap(|derivative| {
                let ty = derivative.ty.clone();
                Expression::new(Operator::Parentheses, vec![direction.clone().binary("*", derivative, ty.clone())], ty)
            });
        }
    });
}

/// Replaces `texelFetchOffset`, `textureOffset` and the like with the plain functions, by adding the offset first.
pub fn apply_offsets(module: &mut Module) {
    module.rewrite(|_, call| {
        let Operator::BuiltIn(name) = &call.operator else { return };
        let Some(plain) = name.strip_suffix("Offset").filter(|plain| !plain.contains("Proj")).map(String::from) else {
            return;
        };
        let Some(index) =
            call.operands.iter().rposition(|operand| matches!(operand.ty, Type::Vector(Scalar::Int, 2..)))
        else {
            return;
        };
        let mut offset = call.operands.remove(index);
        let position = call.operands.remove(1);
        if plain != "texelFetch" {
            let arguments = vec![call.operands[0].clone(), Expression::number(Scalar::Int, 0.0)];
            let size = Expression::built_in("textureSize", arguments, offset.ty.clone()).converted(Scalar::Float);
            offset = offset.converted(Scalar::Float).binary("/", size, position.ty.clone());
        }
        let ty = position.ty.clone();
        call.operands.insert(1, position.binary("+", offset, ty));
        call.operator = Operator::BuiltIn(plain.into());
    });
}
