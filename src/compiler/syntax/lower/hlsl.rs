//! Lowers GLSL to HLSL.
//!
//! A matrix keeps the order of its numbers, so each of GLSL's columns is a row here, and a product swaps its operands.

use std::collections::HashMap;

use super::constructors::{self, MatrixArguments};
use super::globals::{self, Initializers};
use super::{constants, initialization, sequencing, switches, textures};
use crate::compiler::shader::SourceError;
use crate::compiler::syntax::effects::Accesses;
use crate::compiler::syntax::names::{NameRules, Scoping};
use crate::compiler::syntax::printer::{Language, type_name};
use crate::compiler::syntax::tree::{COMPONENTS, Direction, Expression, Module, Operator, Statement, Storage};
use crate::compiler::syntax::types::{Scalar, SymbolId, Type};
use crate::compiler::syntax::typing;

const HELPERS: &str = include_str!("../../../../shaders/convert/helpers.hlsl");
const KEYWORDS: &str = "asm auto Buffer catch cbuffer centroid char class column_major compile const_cast delete double \
    dword enum explicit export extern fixed friend fxgroup goto groupshared half indices inline interface line lineadj \
    linear long matrix mutable namespace new nointerpolation noperspective NULL operator packoffset pass payload \
    pixelfragment pixelshader point precise primitives private protected public register row_major sample sampler \
    SamplerState shared short signed sizeof snorm stateblock static string tbuffer technique template texture Texture \
    Texture1D Texture2D Texture3D TextureCube this throw triangle triangleadj try typedef typename union unorm unsigned using \
    vector vertexfragment vertexshader vertices virtual volatile bool1 bool2 bool3 bool4 int1 int2 int3 int4 uint1 uint2 \
    uint3 uint4 float1 float2 float3 float4 half2 half3 half4 fixed2 fixed3 fixed4 double2 double3 double4 float2x2 float3x3 \
    float4x4 float2x3 float3x2 float3x4 float4x3 half2x2 half3x3 half4x4 main vert frag v2f appdata_img _Time _SinTime \
    _CosTime _ScreenParams _ProjectionParams";
const FUNCTIONS: &str = "abort abs acos all any asdouble asfloat asin asint asuint atan atan2 ceil clamp clip cos cosh \
    countbits cross ddx ddy degrees determinant distance dot dst exp exp2 f16tof32 f32tof16 faceforward firstbithigh \
    firstbitlow floor fma fmod frac frexp fwidth isfinite isinf isnan ldexp length lerp lit log log10 log2 mad max min modf \
    mul noise normalize pow printf radians rcp reflect refract reversebits round rsqrt saturate select and or sign sin \
    sincos sinh smoothstep sqrt step tan tanh tex1D tex2D tex3D texCUBE transpose trunc mod asinh acosh atanh inverse \
    outerProduct packHalf2x16 unpackHalf2x16 packUnorm2x16 unpackUnorm2x16 packSnorm2x16 unpackSnorm2x16 textureSize \
    input color pixels vert_img v2f_img Luminance GammaToLinearSpace LinearToGammaSpace";
pub const NAMES: NameRules = NameRules { keywords: &[KEYWORDS], global_names: &[FUNCTIONS], scoping: Scoping::Hlsl };
const RENAMED: [(&str, &str); 14] = [
    ("fract", "frac"),
    ("mix", "lerp"),
    ("inversesqrt", "rsqrt"),
    ("dFdx", "ddx"),
    ("dFdy", "ddy"),
    ("roundEven", "round"),
    ("fma", "mad"),
    ("floatBitsToInt", "asint"),
    ("floatBitsToUint", "asuint"),
    ("intBitsToFloat", "asfloat"),
    ("uintBitsToFloat", "asfloat"),
    ("bitCount", "countbits"),
    ("bitfieldReverse", "reversebits"),
    ("findMSB", "firstbithigh"),
];

/// The `SamplerState` that a texture is read with.
#[derive(Clone, Copy)]
pub struct SamplerState {
    pub symbol: SymbolId,
    pub uses_mips: bool,
}

/// The first `prologue` statements of `entry` must run before the globals are initialized.
pub fn lower(
    module: &mut Module,
    entry: SymbolId,
    prologue: usize,
    mut states: HashMap<SymbolId, SamplerState>,
) -> Result<(), SourceError> {
    textures::apply_offsets(module);
    constants::demote(module);
    globals::hoist_initializers(module, entry, prologue, Initializers::NonConstant);
    initialization::zero_unwritten(module);
    module.rewrite_functions(initialization::add_final_return);
    sequencing::split(module, needs_statement);
    constructors::make_exact(module, MatrixArguments::Components);
    add_sampler_parameters(module, &mut states);
    use_initializer_lists(module);
    add_struct_constructors(module);
    switches::remove_fall_through(module);

    let mut missing = None;
    module.rewrite(|module, expression| match expression.operator.clone() {
        Operator::BuiltIn(name) if expression.operands[0].ty.is_sampler() => read_texture(module, expression, &name, &states),
        Operator::BuiltIn(name) => {
            call_built_in(module, expression, &name);
            if matches!(&expression.operator, Operator::BuiltIn(name) if !FUNCTIONS.split_whitespace().any(|known| known == name)) {
                missing = Some(name);
            }
        }
        Operator::Construct => construct(module, expression),
        _ => rewrite_operator(module, expression),
    });
    missing.map_or(Ok(()), |name| Err(SourceError::in_file(format!("HLSL has nothing like `{name}`"))))
}

/// Before HLSL 2021, `?:`, `&&` and `||` evaluate all of their operands.
fn needs_statement(expression: &Expression, accesses: &dyn Fn(&Expression) -> Accesses) -> bool {
    let operands = expression.operands.as_slice();
    match &expression.operator {
        Operator::Ternary if expression.ty.is_aggregate() => true,
        Operator::Construct => expression.ty.is_array(),
        Operator::Binary(_) if is_matrix_product(expression) => {
            accesses(&operands[0]).conflicts_with(&accesses(&operands[1]))
        }
        _ if expression.operator == Operator::Ternary || sequencing::is_short_circuit(expression) => {
            operands[1..].iter().any(|branch| accesses(branch).has_side_effects())
        }
        _ => false,
    }
}

fn is_matrix_product(expression: &Expression) -> bool {
    let is_product =
        matches!(&expression.operator, Operator::Binary(symbol) | Operator::Assign(symbol) if symbol.starts_with('*'));
    is_product
        && expression.operands.iter().any(|operand| operand.ty.is_matrix())
        && expression.operands.iter().all(|operand| !operand.ty.is_scalar())
}

/// A function that takes a texture takes its sampler state too.
fn add_sampler_parameters(module: &mut Module, states: &mut HashMap<SymbolId, SamplerState>) {
    let uses_mips = states.values().any(|state| state.uses_mips);
    for function in 0..module.symbols.len() {
        for parameter in std::mem::take(&mut module.symbols[function].members) {
            module.symbols[function].members.push(parameter);
            if module.symbols[parameter].ty.is_sampler() {
                let name = format!("{}_sampler", module.symbols[parameter].name.trim_end_matches('_'));
                let symbol = module.add_symbol(
                    &name,
                    Type::Sampler("SamplerState".into()),
                    Storage::Parameter(Direction::In),
                    false,
                );
                module.symbols[function].members.push(symbol);
                states.insert(parameter, SamplerState { symbol, uses_mips });
            }
        }
    }
    module.rewrite(|module, call| {
        if !matches!(call.operator, Operator::Call(_)) {
            return;
        }
        for argument in std::mem::take(&mut call.operands) {
            let state = argument.root().and_then(|texture| states.get(&texture));
            call.operands.push(argument);
            call.operands.extend(state.map(|state| module.variable(state.symbol)));
        }
    });
}

fn read_texture(module: &mut Module, call: &mut Expression, name: &str, states: &HashMap<SymbolId, SamplerState>) {
    let Some(&state) = call.operands[0].root().and_then(|texture| states.get(&texture)) else { return };
    let operands = &mut call.operands;
    if name.starts_with("textureProj") {
        let position = operands.remove(1);
        let divisor = position.clone().slice(position.ty.components() - 1, 1);
        operands.insert(1, position.slice(0, 2).binary("/", divisor, Type::VEC2));
    }
    let method = match (name.replace("Proj", "").as_str(), operands.len()) {
        ("textureSize", _) => return add_helper(module, call, name),
        ("texelFetch", _) => {
            let position_and_level = operands.split_off(1);
            let ty = Type::Vector(Scalar::Int, position_and_level[0].ty.components() + 1);
            operands.push(Expression::new(Operator::Construct, position_and_level, ty));
            call.operator = Operator::Method("Load".into());
            return;
        }
        // With an explicit level, a texture can be read in a loop that the compiler cannot unroll.
        ("texture", _) if !state.uses_mips => {
            operands.truncate(2);
            operands.push(Expression::number(Scalar::Float, 0.0));
            "SampleLevel"
        }
        ("texture", 2) => "Sample",
        ("texture", _) => "SampleBias",
        ("textureLod", _) => "SampleLevel",
        ("textureGrad", _) => "SampleGrad",
        _ => "Gather",
    };
    operands.insert(1, module.variable(state.symbol));
    call.operator = Operator::Method(method.into());
}

fn use_initializer_lists(module: &mut Module) {
    fn to_list(value: &mut Expression) {
        if value.operator == Operator::Construct && value.ty.is_array() {
            value.operator = Operator::List;
        }
    }
    for item in &mut module.items {
        item.walk_mut(&mut |statement| {
            if let Statement::Declare(declaration) = statement
                && let Some(value) = &mut declaration.value
            {
                to_list(value);
            }
        });
    }
}

/// HLSL has no constructors for structs, so each that needs one gets a function.
fn add_struct_constructors(module: &mut Module) {
    let mut functions: Vec<(SymbolId, SymbolId)> = Vec::new();
    module.rewrite(|module, expression| {
        let (Operator::Construct, &Type::Struct(owner)) = (&expression.operator, &expression.ty) else { return };
        if functions.iter().all(|(known, _)| *known != owner) {
            let name = format!("make_{}", module.symbols[owner].name.trim_start_matches('_'));
            functions.push((owner, module.add_symbol(&name, expression.ty.clone(), Storage::Function, true)));
        }
        expression.operator =
            Operator::Call(functions.iter().find(|(known, _)| *known == owner).map_or(0, |pair| pair.1));
    });
    for (owner, function) in functions {
        let made = module.add_local("made", Type::Struct(owner));
        let mut body = vec![Statement::declare(made, None)];
        for member in module.symbols[owner].members.clone() {
            let (name, ty) = (module.symbols[member].name.clone(), module.symbols[member].ty.clone());
            let parameter = module.add_symbol(&name, ty.clone(), Storage::Parameter(Direction::In), false);
            module.symbols[function].members.push(parameter);
            let target = Expression::new(Operator::Member(member), vec![module.variable(made)], ty);
            body.push(Statement::assign(target, module.variable(parameter)));
        }
        body.push(Statement::Return(Some(module.variable(made))));
        let definition =
            module.items.iter().position(|item| matches!(item, Statement::Struct(name, _) if *name == owner));
        module.items.insert(definition.map_or(0, |index| index + 1), Statement::Function(function, body));
    }
}

fn construct(module: &mut Module, expression: &mut Expression) {
    let [only] = expression.operands.as_slice() else { return };
    let zero = Expression::number(Scalar::Float, 0.0);
    let one = Expression::number(Scalar::Float, 1.0);
    let index = |value: usize| Expression::number(Scalar::Int, value as f64);
    match (&expression.ty, &only.ty) {
        (&Type::Matrix { columns, rows }, Type::Vector(_, 1)) => {
            let entry = |at: usize| if at / rows == at % rows { only.clone() } else { zero.clone() };
            expression.operands = (0..columns * rows).map(entry).collect();
        }
        (&Type::Matrix { columns, rows }, &Type::Matrix { columns: old_columns, rows: old_rows }) => {
            if columns <= old_columns && rows <= old_rows {
                expression.operator = Operator::Cast;
                return;
            }
            let entry = |at: usize| match (at / rows, at % rows) {
                (column, row) if column < old_columns && row < old_rows => {
                    only.clone().index(index(column)).index(index(row))
                }
                (column, row) if column == row => one.clone(),
                _ => zero.clone(),
            };
            expression.operands = (0..columns * rows).map(entry).collect();
        }
        (&Type::Vector(_, length @ 2..), Type::Vector(_, 1)) if only.is_trivial() && module.is_constant(only) => {
            expression.operands = vec![only.clone(); length];
        }
        (Type::Vector(_, 2..), Type::Vector(_, 1)) => expression.operator = Operator::Cast,
        _ => {}
    }
}

fn rewrite_operator(module: &Module, expression: &mut Expression) {
    let ty = expression.ty.clone();
    if is_matrix_product(expression) {
        let [left, right] = [0, 1].map(|index| expression.operands[index].clone().without_parentheses());
        let product = Expression::built_in("mul", vec![right, left.clone()], ty.clone());
        let is_assignment = matches!(expression.operator, Operator::Assign(_));
        let new = if is_assignment {
            Expression::new(Operator::Assign("=".into()), vec![left, product], ty)
        } else {
            product
        };
        return expression.replace(new);
    }
    match &expression.operator {
        Operator::Binary(symbol) if symbol == "^^" => expression.operator = Operator::Binary("!=".into()),
        Operator::Binary(symbol)
            if matches!(symbol.as_str(), "==" | "!=") && !expression.operands[0].ty.is_scalar() =>
        {
            let comparison = compare(module, &expression.operands[0], &expression.operands[1], symbol);
            expression.replace(comparison);
        }
        Operator::Swizzle(letters) if letters.starts_with(['s', 't', 'p', 'q']) => {
            let component = |letter: char| COMPONENTS.chars().nth("stpq".find(letter)?);
            expression.operator = Operator::Swizzle(letters.chars().filter_map(component).collect());
        }
        _ => {}
    }
}

/// HLSL compares each component separately, and cannot compare structs or arrays.
fn compare(module: &Module, left: &Expression, right: &Expression, symbol: &str) -> Expression {
    let (reduction, joint) = if symbol == "==" { ("all", "&&") } else { ("any", "||") };
    let parts = |whole: &Expression| -> Vec<Expression> {
        match &whole.ty {
            Type::Struct(name) => {
                let part = |&member: &SymbolId| {
                    Expression::new(Operator::Member(member), vec![whole.clone()], module.symbols[member].ty.clone())
                };
                module.symbols[*name].members.iter().map(part).collect()
            }
            Type::Array(_, length) => {
                (0..*length).map(|at| whole.clone().index(Expression::number(Scalar::Int, at as f64))).collect()
            }
            _ => Vec::new(),
        }
    };
    let comparisons =
        std::iter::zip(parts(left), parts(right)).map(|(left, right)| compare(module, &left, &right, symbol));
    comparisons.reduce(|all, next| all.binary(joint, next, Type::BOOL)).unwrap_or_else(|| {
        let comparison = left.clone().binary(symbol, right.clone(), Type::BOOL);
        if left.ty.is_scalar() { comparison } else { Expression::built_in(reduction, vec![comparison], Type::BOOL) }
    })
}

fn call_built_in(module: &mut Module, call: &mut Expression, name: &str) {
    let operator = match (name, call.operands.as_slice()) {
        ("atan", [_, _]) => Operator::BuiltIn("atan2".into()),
        ("not", _) => Operator::Prefix("!".into()),
        ("matrixCompMult", _) => Operator::Binary("*".into()),
        ("mix", [.., choice]) if choice.ty.scalar() == Some(Scalar::Bool) => {
            call.operands.reverse();
            Operator::Ternary
        }
        // HLSL's `sign` returns an integer.
        ("sign", _) if call.ty.scalar() == Some(Scalar::Float) => {
            return call.wrap(|sign| Expression::new(Operator::Cast, vec![sign.clone()], sign.ty));
        }
        _ if let Some(symbol) = typing::comparison_operator(name) => Operator::Binary(symbol.into()),
        _ if let Some((_, new)) = RENAMED.iter().find(|(old, _)| *old == name) => Operator::BuiltIn((*new).into()),
        _ => return add_helper(module, call, name),
    };
    call.operator = operator;
}

/// Adds the overload of one of our own functions that `call` needs, if `name` is one of them.
fn add_helper(module: &mut Module, call: &Expression, name: &str) {
    let format_type = |ty: &Type| type_name(module, ty, Language::Hlsl);
    let first = format_type(&call.operands[0].ty);
    let last = format_type(&call.operands[call.operands.len() - 1].ty);
    let is_for =
        |parameter: &str| HELPERS.split("\n\n").find(|helper| helper.contains(&format!(" {name}({parameter} ")));
    if let Some(helper) = is_for(&first).or_else(|| is_for("FIRST")) {
        module.add_helper(
            helper.trim().replace("FIRST", &first).replace("LAST", &last).replace("RESULT", &format_type(&call.ty)),
        );
    }
}
