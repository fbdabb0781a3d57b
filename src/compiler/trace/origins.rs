//! Taint tracking of a NaN or an infinity, from the line that produced it to the pixel's colour.
//!
//! Many are harmless, such as the square root of a negative number for a ray that misses a sphere. So recording the
//! first is not enough. Instead each variable, argument and result has a shadow variable, which holds the origin of its
//! value.

use std::collections::HashMap;

use naga::{
    AddressSpace, Expression, Function, GlobalVariable, Handle, MathFunction, ScalarKind, Statement, TypeInner,
};

use super::variables::{parts_of, variable_at};
use super::writer::{Expr, FunctionWriter};

/// This bit of an origin says that the value was read from a texture.
pub const FROM_TEXTURE: u32 = 0x10_0000;

/// Something whose shadow is used by several functions. Shaders have no recursion, so one global for each is enough.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum ShadowKey {
    Global(Handle<GlobalVariable>),
    Argument(Handle<Function>, usize),
    Result(Handle<Function>),
}

#[derive(Default)]
pub struct OriginTracker {
    shared: HashMap<ShadowKey, Handle<GlobalVariable>>,
    /// A pointer to the shadow of each local variable of the current function.
    locals: HashMap<Handle<naga::LocalVariable>, Expr>,
    /// The origins of the current function's loads and call results. Other values inherit theirs from these.
    known: HashMap<Expr, Expr>,
}

impl OriginTracker {
    pub fn begin_function(&mut self) {
        self.locals.clear();
        self.known.clear();
    }

    /// `line_index` is the index of the writer's line.
    pub fn before(&mut self, writer: &mut FunctionWriter<'_>, statement: &Statement, line_index: u32) {
        match *statement {
            Statement::Call { function, ref arguments, .. } => {
                for (index, &argument) in arguments.iter().enumerate() {
                    let origin = match self.shadow_at(writer, argument) {
                        Some(shadow) => writer.load(shadow),
                        None if has_floats(writer, &writer.type_of(argument)) => {
                            self.origin_of(writer, argument, line_index)
                        }
                        None => continue,
                    };
                    let shadow = self.shadow_of(writer, ShadowKey::Argument(function, index));
                    writer.store(shadow, origin);
                }
            }
            Statement::Return { value: Some(value) } => {
                let origin = self.origin_of(writer, value, line_index);
                let shadow = self.shadow_of(writer, ShadowKey::Result(writer.handle));
                writer.store(shadow, origin);
            }
            _ => {}
        }
    }

    pub fn after(&mut self, writer: &mut FunctionWriter<'_>, statement: &Statement, line_index: u32) {
        match *statement {
            Statement::Emit(ref values) => {
                for value in values.clone() {
                    self.track_read(writer, value, line_index);
                }
            }
            Statement::Store { pointer, value } => self.track_store(writer, pointer, value, line_index),
            Statement::Call { function, ref arguments, result } => {
                // The function may have written through a pointer.
                for (index, &argument) in arguments.iter().enumerate() {
                    if let Some(shadow) = self.shadow_at(writer, argument) {
                        let origin = self.load(writer, ShadowKey::Argument(function, index));
                        writer.store(shadow, origin);
                    }
                }
                if let Some(result) = result {
                    let origin = self.load(writer, ShadowKey::Result(function));
                    self.known.insert(result, origin);
                }
            }
            _ => {}
        }
    }

    /// The origin of the colour that the fragment function has returned.
    pub fn of_output(&mut self, writer: &mut FunctionWriter<'_>, color: Expr) -> Expr {
        let inherited = self.load(writer, ShadowKey::Result(writer.handle));
        let ty = TypeInner::Vector { size: naga::VectorSize::Quad, scalar: naga::Scalar::F32 };
        blame(writer, color, &ty, inherited, 0)
    }

    fn track_read(&mut self, writer: &mut FunctionWriter<'_>, value: Expr, line_index: u32) {
        let origin = match writer.expression(value) {
            Expression::Load { pointer } => match self.shadow_at(writer, pointer) {
                Some(shadow) => writer.load(shadow),
                None => return,
            },
            Expression::ImageSample { .. } | Expression::ImageLoad { .. } => {
                self.origin_of(writer, value, line_index | FROM_TEXTURE)
            }
            _ => return,
        };
        self.known.insert(value, origin);
    }

    fn track_store(&mut self, writer: &mut FunctionWriter<'_>, pointer: Expr, value: Expr, line_index: u32) {
        let Some(shadow) = self.shadow_at(writer, pointer) else { return };
        let Some(variable) = variable_at(writer, pointer) else { return };
        let mut origin = self.origin_of(writer, value, line_index);
        // Later lines use a WGSL `let` itself, and not the copy that is stored here.
        if writer.function.named_expressions.contains_key(&value)
            && !matches!(writer.expression(value), Expression::FunctionArgument(_))
        {
            self.known.entry(value).or_insert(origin);
        }

        // A partial store leaves the rest of the variable tainted. A vector is cheap to check again.
        if variable.root != pointer {
            let of_rest = writer.load(shadow);
            origin = worst(writer, origin, of_rest);
            if variable.pointer == variable.root {
                let whole = writer.load(variable.root);
                let ty = writer.module.types[variable.ty].inner.clone();
                origin = blame(writer, whole, &ty, origin, line_index);
            }
        }
        writer.store(shadow, origin);
    }

    /// The origin of a value: 0 if it is finite, else that of an equally bad operand, else `line_index`.
    fn origin_of(&mut self, writer: &mut FunctionWriter<'_>, value: Expr, line_index: u32) -> Expr {
        let inherited = self.inherited_by(writer, value, line_index, &mut HashMap::new());
        let inherited = inherited.unwrap_or_else(|| writer.number(0));
        blame(writer, value, &writer.type_of(value), inherited, line_index)
    }

    /// The worst origin among the variables and results that reach `value`. Returns `None` if it reads none.
    fn inherited_by(
        &mut self,
        writer: &mut FunctionWriter<'_>,
        value: Expr,
        line_index: u32,
        visited: &mut HashMap<Expr, Option<Expr>>,
    ) -> Option<Expr> {
        if !has_floats(writer, &writer.type_of(value)) {
            return None;
        }
        let expression = writer.expression(value);
        if let Expression::FunctionArgument(index) = expression {
            return Some(self.load(writer, ShadowKey::Argument(writer.handle, index as usize)));
        }
        if let Some(&origin) = self.known.get(&value) {
            return Some(origin);
        }

        for operand in operands(&expression) {
            if !visited.contains_key(&operand) {
                let mut origin = self.inherited_by(writer, operand, line_index, visited);
                // An operand that has turned out finite passes on nothing, whatever it was computed from.
                if can_drop_non_finite(&writer.expression(operand)) {
                    let ty = writer.type_of(operand);
                    origin = origin.map(|origin| blame(writer, operand, &ty, origin, line_index));
                }
                visited.insert(operand, origin);
            }
        }
        if let Expression::Select { condition, accept, reject } = expression
            && matches!(writer.type_of(condition), TypeInner::Scalar(_))
        {
            let [accept, reject] = [accept, reject].map(|side| visited[&side].unwrap_or_else(|| writer.number(0)));
            return Some(writer.add(Expression::Select { condition, accept, reject }));
        }
        let origins = operands(&expression).into_iter().filter_map(|operand| visited[&operand]);
        origins.reduce(|a, b| worst(writer, a, b))
    }

    /// A pointer to the shadow of the variable that `pointer` points into, if that is writable and holds floats.
    fn shadow_at(&mut self, writer: &mut FunctionWriter<'_>, pointer: Expr) -> Option<Expr> {
        let variable = variable_at(writer, pointer)?;
        if !has_floats(writer, &writer.module.types[variable.ty].inner) {
            return None;
        }
        match writer.expression(variable.root) {
            Expression::LocalVariable(local) => Some(*self.locals.entry(local).or_insert_with(|| writer.new_local())),
            Expression::FunctionArgument(index) => {
                Some(self.shadow_of(writer, ShadowKey::Argument(writer.handle, index as usize)))
            }
            Expression::GlobalVariable(global)
                if writer.module.global_variables[global].space == AddressSpace::Private =>
            {
                Some(self.shadow_of(writer, ShadowKey::Global(global)))
            }
            _ => None,
        }
    }

    fn shadow_of(&mut self, writer: &mut FunctionWriter<'_>, shared: ShadowKey) -> Expr {
        let variable = *self.shared.entry(shared).or_insert_with(|| writer.new_global());
        writer.global(variable)
    }

    fn load(&mut self, writer: &mut FunctionWriter<'_>, shared: ShadowKey) -> Expr {
        let shadow = self.shadow_of(writer, shared);
        writer.load(shadow)
    }
}

fn blame(writer: &mut FunctionWriter<'_>, value: Expr, ty: &TypeInner, inherited: Expr, line_index: u32) -> Expr {
    let mut magnitude = writer.number(0);
    for part in parts_of(writer, value, ty).into_iter().filter(|part| part.kind == ScalarKind::Float) {
        for word in part.words {
            magnitude = writer.call_for_result("worse", &[magnitude, word]);
        }
    }
    let line_index = writer.number(line_index);
    writer.call_for_result("blame", &[magnitude, inherited, line_index])
}

/// An origin has its kind in its highest bits, so a NaN's is greater than an infinity's.
fn worst(writer: &mut FunctionWriter<'_>, a: Expr, b: Expr) -> Expr {
    writer.add(Expression::Math { fun: MathFunction::Max, arg: a, arg1: Some(b), arg2: None, arg3: None })
}

fn has_floats(writer: &FunctionWriter<'_>, ty: &TypeInner) -> bool {
    let inner = |ty: Handle<naga::Type>| &writer.module.types[ty].inner;
    match ty {
        TypeInner::Scalar(scalar) | TypeInner::Vector { scalar, .. } | TypeInner::Matrix { scalar, .. } => {
            scalar.kind == ScalarKind::Float
        }
        TypeInner::Array { base, .. } => has_floats(writer, inner(*base)),
        TypeInner::Struct { members, .. } => members.iter().any(|member| has_floats(writer, inner(member.ty))),
        _ => false,
    }
}

/// Whether an expression can be finite although an operand is NaN, as a selection or a maximum can.
fn can_drop_non_finite(expression: &Expression) -> bool {
    use MathFunction::{Clamp, Max, Min, Mix, Saturate, Sign, SmoothStep, Step};
    matches!(
        expression,
        Expression::Select { .. }
            | Expression::Access { .. }
            | Expression::AccessIndex { .. }
            | Expression::Swizzle { .. }
            | Expression::Math { fun: Clamp | Max | Min | Mix | Saturate | Sign | SmoothStep | Step, .. }
    )
}

/// The values that an expression's own can inherit a NaN from.
fn operands(expression: &Expression) -> Vec<Expr> {
    match *expression {
        Expression::Compose { ref components, .. } => components.clone(),
        Expression::Access { base: only, .. }
        | Expression::AccessIndex { base: only, .. }
        | Expression::Splat { value: only, .. }
        | Expression::Swizzle { vector: only, .. }
        | Expression::ImageSample { coordinate: only, .. }
        | Expression::Unary { expr: only, .. }
        | Expression::Derivative { expr: only, .. }
        | Expression::As { expr: only, .. } => vec![only],
        Expression::Binary { left, right, .. } => vec![left, right],
        Expression::Select { accept, reject, .. } => vec![accept, reject],
        Expression::Math { arg, arg1, arg2, arg3, .. } => [Some(arg), arg1, arg2, arg3].into_iter().flatten().collect(),
        _ => Vec::new(),
    }
}
