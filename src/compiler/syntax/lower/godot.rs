//! Lowers GLSL to Godot's shading language, which looks the same and accepts less.

use std::collections::BTreeSet;

use super::constructors::{self, MatrixArguments};
use super::globals::{self, Initializers};
use super::{constants, initialization, sequencing, switches, textures, webgl};
use crate::compiler::glsl::literal;
use crate::compiler::shader::SourceError;
use crate::compiler::syntax::effects::Accesses;
use crate::compiler::syntax::names::{NameRules, Scoping};
use crate::compiler::syntax::tree::{Declaration, Direction, Expression, Mark, Module, Operator, Statement, Storage};
use crate::compiler::syntax::types::{Scalar, SymbolId, Type};

const KEYWORDS: &str = "shader_type render_mode stencil_mode group_uniforms instance global source_color \
    color_conversion_disabled repeat_enable repeat_disable filter_nearest filter_linear filter_nearest_mipmap \
    filter_linear_mipmap hint_range hint_enum hint_normal hint_screen_texture hint_depth_texture instance_index \
    defined PI TAU E TIME UV COLOR TEXTURE TEXTURE_PIXEL_SIZE NORMAL NORMAL_MAP NORMAL_MAP_DEPTH \
    NORMAL_TEXTURE VERTEX VERTEX_ID FRAGCOORD SCREEN_UV SCREEN_PIXEL_SIZE SCREEN_TEXTURE DEPTH_TEXTURE POINT_COORD POINT_SIZE \
    AT_LIGHT_PASS SPECULAR_SHININESS SPECULAR_SHININESS_TEXTURE SPECULAR_AMOUNT SHADOW_VERTEX LIGHT_VERTEX REGION_RECT \
    MODEL_MATRIX CANVAS_MATRIX SCREEN_MATRIX INSTANCE_CUSTOM INSTANCE_ID CUSTOM0 CUSTOM1 LIGHT LIGHT_COLOR LIGHT_POSITION \
    LIGHT_DIRECTION LIGHT_ENERGY LIGHT_IS_DIRECTIONAL SHADOW_MODULATE CURRENT_RENDERER flip_y canvas_size canvas_pixel fma ldexp frexp bitCount \
    findLSB findMSB bitfieldExtract bitfieldInsert bitfieldReverse packUnorm4x8 packSnorm4x8 unpackUnorm4x8 \
    unpackSnorm4x8 textureGather texture_sdf texture_sdf_normal sdf_to_screen_uv screen_uv_to_sdf";
/// Godot prefixes every name in the GLSL that it generates, so the words that only GLSL reserves are free.
const GLSL_KEYWORDS: &str = "varying flat smooth lowp mediump highp precision";
pub const NAMES: NameRules = NameRules {
    keywords: &[KEYWORDS, GLSL_KEYWORDS, webgl::FUNCTIONS],
    global_names: &["vertex fragment light main"],
    scoping: Scoping::Godot,
};

/// The first `prologue` statements of `entry` must run before the globals are initialized.
pub fn lower(module: &mut Module, entry: SymbolId, prologue: usize) -> Result<(), SourceError> {
    if let Some(symbol) = module.symbols.iter().find(|symbol| is_oblong_matrix(&symbol.ty)) {
        return Err(SourceError::at(
            symbol.offset,
            format!("`{}` is a matrix that is not square, and Godot has none", symbol.name),
        ));
    }
    textures::apply_offsets(module);
    constants::demote(module);
    constants::promote_globals(module);
    globals::hoist_initializers(module, entry, prologue, Initializers::All);
    order_functions(module);
    module.rewrite(parenthesize_chained_assignment);
    module.rewrite(expand_macros_without_arguments);
    sequencing::split(module, needs_statement);
    module.rewrite_functions(|_, _, body| simplify_loops(body));
    constructors::make_exact(module, MatrixArguments::Columns);
    module.rewrite(rewrite_operator);
    globals::pass_as_parameters(module, entry);
    initialization::zero_unwritten(module);
    for item in &mut module.items {
        item.walk_mut(&mut simplify_declaration);
    }
    module.rewrite_functions(initialization::add_final_return);
    switches::remove_fall_through(module);
    Ok(())
}

fn is_oblong_matrix(ty: &Type) -> bool {
    match ty {
        Type::Matrix { columns, rows } => columns != rows,
        Type::Array(element, _) => is_oblong_matrix(element),
        _ => false,
    }
}

/// Godot groups `a *= b = c` from the left. In parentheses, the inner assignment later becomes a statement.
fn parenthesize_chained_assignment(_: &mut Module, expression: &mut Expression) {
    if let (Operator::Assign(symbol), [_, value]) = (&expression.operator, expression.operands.as_mut_slice())
        && symbol != "="
        && matches!(value.operator, Operator::Assign(_))
    {
        let ty = value.ty.clone();
        value.wrap(|assignment| Expression::new(Operator::Parentheses, vec![assignment], ty));
    }
}

/// Godot's preprocessor rejects `#define NAME()`. An expression without the macro's mark is printed in full.
fn expand_macros_without_arguments(module: &mut Module, expression: &mut Expression) {
    let has_empty_list = |definition: usize| module.macros[definition].parameters.as_ref().is_some_and(Vec::is_empty);
    expression.marks.retain(|mark| !matches!(*mark, Mark::Use { definition, .. } if has_empty_list(definition)));
}

/// Godot drops the parentheses around an assignment when it generates its own GLSL.
fn needs_statement(expression: &Expression, _: &dyn Fn(&Expression) -> Accesses) -> bool {
    let has_assignment = expression.operands.iter().any(|operand| matches!(operand.operator, Operator::Assign(_)));
    match expression.operator {
        Operator::Ternary => has_assignment || expression.ty.is_aggregate(),
        Operator::Parentheses => has_assignment,
        _ => false,
    }
}

/// Godot has no prototypes, so a function waits until all that it calls have been defined.
fn order_functions(module: &mut Module) {
    let mut defined = BTreeSet::new();
    let mut waiting: Vec<Vec<Statement>> = Vec::new();
    let mut items: Vec<Statement> = Vec::new();
    for item in std::mem::take(&mut module.items) {
        match item {
            Statement::Prototype(_) => {}
            Statement::Function(..) => {
                let is_own_comment =
                    |item: &&Statement| matches!(item, Statement::Comment(comment) if !comment.is_trailing);
                let comments = items.iter().rev().take_while(is_own_comment).count();
                waiting.push([items.split_off(items.len() - comments), vec![item]].concat());
            }
            _ => items.push(item),
        }
        let is_ready = |function: &[Statement], defined: &BTreeSet<SymbolId>| {
            let mut mentioned = function.iter().flat_map(Statement::mentioned);
            mentioned.all(|symbol| module.symbols[symbol].storage != Storage::Function || defined.contains(&symbol))
        };
        while let Some(index) = waiting.iter().position(|function| is_ready(function, &defined)) {
            items.extend(waiting.remove(index));
            if let Some(Statement::Function(function, _)) = items.last() {
                defined.insert(*function);
            }
        }
    }
    // What is still waiting calls a function that has no body, so it is never called itself.
    module.items = items;
}

/// Godot's `for` needs a comparison for its condition.
fn simplify_loops(block: &mut Vec<Statement>) {
    for mut statement in std::mem::take(block) {
        for inner in statement.parts_mut().1 {
            simplify_loops(inner);
        }
        if let Statement::Loop { init, condition, step, body } = &mut statement
            && !condition.as_ref().is_some_and(|condition| matches!(condition.operator, Operator::Binary(_)))
        {
            block.append(init);
            condition.get_or_insert(Expression::number(Scalar::Bool, 1.0));
            let steps = match step.take() {
                Some(list) if list.operator == Operator::Comma => list.operands,
                single => Vec::from_iter(single),
            };
            let steps: Vec<Statement> = steps.into_iter().map(Statement::Expression).collect();
            *body = sequencing::with_at_each_continue(std::mem::take(body), &steps);
        }
        block.push(statement);
    }
}

/// The length of an array can only be a literal or the name of a constant.
fn simplify_declaration(statement: &mut Statement) {
    if let Statement::Declare(Declaration { length, value, .. }) = statement {
        length.take_if(|length| !matches!(length.operator, Operator::Literal(_)));
        // An array of structs has no constructor.
        if let Some(value) = value.as_mut().filter(|value| value.operator == Operator::Construct)
            && matches!(&value.ty, Type::Array(element, _) if matches!(**element, Type::Struct(_)))
        {
            value.operator = Operator::List;
        }
    }
}

fn rewrite_operator(module: &mut Module, expression: &mut Expression) {
    match &expression.operator {
        Operator::Literal(text) if expression.ty != Type::BOOL => {
            expression.operator = Operator::Literal(plain_literal(text, &expression.ty).into());
        }
        Operator::Binary(symbol) if symbol == "^^" => expression.operator = Operator::Binary("!=".into()),
        Operator::Binary(symbol) | Operator::Assign(symbol) if symbol.starts_with("<<") || symbol.starts_with(">>") => {
            let distance = expression.operands.remove(1);
            expression.operands.push(distance.converted(expression.ty.scalar().unwrap_or(Scalar::Int)));
        }
        Operator::Binary(symbol) if ["&", "|", "^", "%"].contains(&symbol.as_str()) => {
            splat_scalar_operands(expression);
        }
        Operator::Prefix(sign) if sign == "-" && matches!(expression.ty, Type::Matrix { .. }) => {
            expression.operator = Operator::Binary("*".into());
            expression.operands.push(Expression::number(Scalar::Float, -1.0));
        }
        Operator::Call(_) => {
            for index in 0..expression.operands.len() {
                if module.direction(expression, index) != Direction::In {
                    expression.operands[index] = expression.operands[index].clone().without_parentheses();
                }
            }
        }
        _ => {}
    }
}

/// Godot's integer operators do not mix a vector with a scalar.
fn splat_scalar_operands(expression: &mut Expression) {
    for operand in &mut expression.operands {
        if operand.ty.is_scalar() && !expression.ty.is_scalar() {
            operand.wrap(|scalar| Expression::new(Operator::Construct, vec![scalar], expression.ty.clone()));
        }
    }
}

/// Godot has no octal numbers, and wants a digit after the point before a suffix or an exponent.
fn plain_literal(text: &str, ty: &Type) -> String {
    let is_hexadecimal = text.starts_with("0x") || text.starts_with("0X");
    let is_plain = text.chars().all(|letter| letter.is_ascii_digit() || letter == '.');
    match (ty.scalar(), literal::number(text)) {
        (Some(Scalar::Float), Some(number)) if !is_plain => format!("{:?}", number.numbers[0] as f32),
        (Some(Scalar::Int), Some(number)) if !is_hexadecimal => format!("{}", number.numbers[0]),
        (Some(Scalar::Uint), Some(number)) if !is_hexadecimal => format!("{}u", number.numbers[0]),
        _ => text.replace('X', "x").replace('U', "u"),
    }
}
