//! Following a NaN or an infinity from the line where it arose to the pixel's colour.
//!
//! Many arise and do no harm, such as the root of a negative for a ray that misses a sphere. So it is not enough to
//! note the first. Each variable, argument and result has a shadow, which holds the origin of what is in it.

use std::collections::{HashMap, HashSet};

use naga::{
    AddressSpace, Expression, Function, GlobalVariable, Handle, MathFunction, ScalarKind, Statement, TypeInner,
};

use super::variables::{parts_of, variable_at};
use super::writer::{Value, Writer};

/// This bit of an origin says that the value was read from a texture.
pub const FROM_TEXTURE: u32 = 0x10_0000;

/// What has a shadow that several functions use. No function calls itself, so a global will do for each.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Shared {
    Global(Handle<GlobalVariable>),
    Argument(Handle<Function>, usize),
    Result(Handle<Function>),
}

#[derive(Default)]
pub struct Origins {
    shared: HashMap<Shared, Handle<GlobalVariable>>,
    /// A pointer to the shadow of each local variable of the present function.
    locals: HashMap<Handle<naga::LocalVariable>, Value>,
    /// The origins of those of its values that were read from somewhere. Other values inherit from these.
    known: HashMap<Value, Value>,
}

impl Origins {
    pub fn begin_function(&mut self) {
        self.locals.clear();
        self.known.clear();
    }

    /// `here` is the index of the writer's line.
    pub fn before(&mut self, writer: &mut Writer<'_>, statement: &Statement, here: u32) {
        match *statement {
            Statement::Call { function, ref arguments, .. } => {
                for (index, &argument) in arguments.iter().enumerate() {
                    let origin = match self.shadow_at(writer, argument) {
                        Some(shadow) => writer.load(shadow),
                        None if has_floats(writer, &writer.type_of(argument)) => self.checked(writer, argument, here),
                        None => continue,
                    };
                    let shadow = self.shadow_of(writer, Shared::Argument(function, index));
                    writer.store(shadow, origin);
                }
            }
            Statement::Return { value: Some(value) } => {
                let origin = self.checked(writer, value, here);
                let shadow = self.shadow_of(writer, Shared::Result(writer.handle));
                writer.store(shadow, origin);
            }
            _ => {}
        }
    }

    pub fn after(&mut self, writer: &mut Writer<'_>, statement: &Statement, here: u32) {
        match *statement {
            Statement::Emit(ref values) => {
                for value in values.clone() {
                    self.note_read(writer, value, here);
                }
            }
            Statement::Store { pointer, value } => self.follow_store(writer, pointer, value, here),
            Statement::Call { function, ref arguments, result } => {
                // The function may have written through a pointer.
                for (index, &argument) in arguments.iter().enumerate() {
                    if let Some(shadow) = self.shadow_at(writer, argument) {
                        let origin = self.load(writer, Shared::Argument(function, index));
                        writer.store(shadow, origin);
                    }
                }
                if let Some(result) = result {
                    let origin = self.load(writer, Shared::Result(function));
                    self.known.insert(result, origin);
                }
            }
            _ => {}
        }
    }

    /// The origin of the colour that the fragment function has returned.
    pub fn of_output(&mut self, writer: &mut Writer<'_>, color: Value) -> Value {
        let inherited = self.load(writer, Shared::Result(writer.handle));
        let ty = TypeInner::Vector { size: naga::VectorSize::Quad, scalar: naga::Scalar::F32 };
        blame(writer, color, &ty, inherited, 0)
    }

    fn note_read(&mut self, writer: &mut Writer<'_>, value: Value, here: u32) {
        let origin = match writer.expression(value) {
            Expression::Load { pointer } => match self.shadow_at(writer, pointer) {
                Some(shadow) => writer.load(shadow),
                None => return,
            },
            Expression::ImageSample { .. } | Expression::ImageLoad { .. } => {
                self.checked(writer, value, here | FROM_TEXTURE)
            }
            _ => return,
        };
        self.known.insert(value, origin);
    }

    fn follow_store(&mut self, writer: &mut Writer<'_>, pointer: Value, value: Value, here: u32) {
        let Some(shadow) = self.shadow_at(writer, pointer) else { return };
        let Some(variable) = variable_at(writer, pointer) else { return };
        let mut origin = self.checked(writer, value, here);
        // Later lines use a WGSL `let` itself, and not the copy that is stored here.
        if writer.function.named_expressions.contains_key(&value)
            && !matches!(writer.expression(value), Expression::FunctionArgument(_))
        {
            self.known.entry(value).or_insert(origin);
        }

        // The rest of the variable is as bad as it was. A vector is cheap to look at again.
        if variable.root != pointer {
            let of_rest = writer.load(shadow);
            origin = worst(writer, origin, of_rest);
            if variable.pointer == variable.root {
                let whole = writer.load(variable.root);
                let ty = writer.module.types[variable.ty].inner.clone();
                origin = blame(writer, whole, &ty, origin, here);
            }
        }
        writer.store(shadow, origin);
    }

    /// The origin of a value: 0 if it is finite, else that of an operand which was as bad, else `here`.
    fn checked(&mut self, writer: &mut Writer<'_>, value: Value, here: u32) -> Value {
        let mut inherited = writer.number(0);
        let mut seen = HashSet::new();
        let mut to_visit = vec![value];
        while let Some(next) = to_visit.pop() {
            if !seen.insert(next) || !has_floats(writer, &writer.type_of(next)) {
                continue;
            }
            let expression = writer.expression(next);
            let origin = match expression {
                Expression::FunctionArgument(index) => {
                    Some(self.load(writer, Shared::Argument(writer.handle, index as usize)))
                }
                _ => self.known.get(&next).copied(),
            };
            match origin {
                Some(origin) => inherited = worst(writer, inherited, origin),
                None => to_visit.extend(operands(expression)),
            }
        }
        blame(writer, value, &writer.type_of(value), inherited, here)
    }

    /// A pointer to the shadow of the variable that `pointer` leads into, if that can be written and holds floats.
    fn shadow_at(&mut self, writer: &mut Writer<'_>, pointer: Value) -> Option<Value> {
        let variable = variable_at(writer, pointer)?;
        if !has_floats(writer, &writer.module.types[variable.ty].inner) {
            return None;
        }
        match writer.expression(variable.root) {
            Expression::LocalVariable(local) => Some(*self.locals.entry(local).or_insert_with(|| writer.new_local())),
            Expression::FunctionArgument(index) => {
                Some(self.shadow_of(writer, Shared::Argument(writer.handle, index as usize)))
            }
            Expression::GlobalVariable(global)
                if writer.module.global_variables[global].space == AddressSpace::Private =>
            {
                Some(self.shadow_of(writer, Shared::Global(global)))
            }
            _ => None,
        }
    }

    fn shadow_of(&mut self, writer: &mut Writer<'_>, shared: Shared) -> Value {
        let variable = *self.shared.entry(shared).or_insert_with(|| writer.new_global());
        writer.global(variable)
    }

    fn load(&mut self, writer: &mut Writer<'_>, shared: Shared) -> Value {
        let shadow = self.shadow_of(writer, shared);
        writer.load(shadow)
    }
}

fn blame(writer: &mut Writer<'_>, value: Value, ty: &TypeInner, inherited: Value, here: u32) -> Value {
    let mut magnitude = writer.number(0);
    for part in parts_of(writer, value, ty).into_iter().filter(|part| part.kind == ScalarKind::Float) {
        for word in part.words {
            magnitude = writer.ask("worse", &[magnitude, word]);
        }
    }
    let here = writer.number(here);
    writer.ask("blame", &[magnitude, inherited, here])
}

/// An origin has its kind in its highest bits, so a NaN's is greater than an infinity's.
fn worst(writer: &mut Writer<'_>, a: Value, b: Value) -> Value {
    writer.add(Expression::Math { fun: MathFunction::Max, arg: a, arg1: Some(b), arg2: None, arg3: None })
}

fn has_floats(writer: &Writer<'_>, ty: &TypeInner) -> bool {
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

/// The values that an expression's own can inherit a NaN from.
fn operands(expression: Expression) -> Vec<Value> {
    match expression {
        Expression::Compose { components, .. } => components,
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
