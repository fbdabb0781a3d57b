//! Appends expressions and statements to a naga function.
//!
//! New expressions go at the end of the function's arena. They refer to old ones and never the other way round, so no
//! handle has to change.

use std::collections::HashSet;
use std::num::NonZeroU32;

use naga::valid::FunctionInfo;
use naga::{
    AddressSpace, ArraySize, BinaryOperator, Block, Expression, Function, GlobalVariable, Handle, Literal,
    LocalVariable, Module, Scalar, ScalarKind, Span, Statement, Type, TypeInner, VectorSize,
};

use super::runtime::Runtime;
use crate::compiler::shader::markers::Markable;

const MAX_UNROLLED_CALLS: usize = 32;

pub type Expr = Handle<Expression>;

pub struct FunctionWriter<'a> {
    /// The function that is being rewritten has been taken out of the module.
    pub module: &'a mut Module,
    pub function: Function,
    pub handle: Handle<Function>,
    /// The validator's analysis of the function's original expressions.
    pub info: &'a FunctionInfo,
    pub runtime: &'a Runtime,
    pub front_end: &'a dyn Markable,
    /// The statements so far of the innermost block.
    pub block: Block,
    /// The offset in the source of the line that is being rewritten, if the author wrote it.
    pub line: Option<usize>,
    /// Whether one pixel may execute the current statement more than once.
    pub is_repeated: bool,
    /// Whether the statement is in one of its own function's loops.
    pub is_in_loop: bool,
    /// The functions that have a loop, or call one that has.
    pub looping: &'a HashSet<Handle<Function>>,
}

impl FunctionWriter<'_> {
    /// The type of one of the function's original expressions.
    pub fn type_of(&self, value: Expr) -> TypeInner {
        self.info[value].ty.inner_with(&self.module.types).clone()
    }

    pub fn expression(&self, value: Expr) -> Expression {
        self.function.expressions[value].clone()
    }

    /// The value of an expression that is an integer constant.
    pub fn constant(&self, value: Expr) -> Option<u32> {
        let expression = match &self.function.expressions[value] {
            Expression::Constant(constant) => &self.module.global_expressions[self.module.constants[*constant].init],
            other => other,
        };
        match *expression {
            Expression::Literal(Literal::U32(number)) => Some(number),
            Expression::Literal(Literal::I32(number)) => number.try_into().ok(),
            _ => None,
        }
    }

    /// The name that the author gave a function, which may be the current one.
    pub fn name_of(&self, function: Handle<Function>) -> &str {
        let own = if function == self.handle { &self.function } else { &self.module.functions[function] };
        // glslang adds the types of the parameters.
        let name = own.name.as_deref().unwrap_or_default().split('(').next().unwrap_or_default();
        name.trim_end_matches("_shaderscope")
    }

    pub fn binary(&mut self, left: Expr, op: BinaryOperator, right: Expr) -> Expr {
        self.add(Expression::Binary { op, left, right })
    }

    pub fn push(&mut self, statement: Statement) {
        self.block.push(statement, Span::UNDEFINED);
    }

    /// Appends an expression, and emits it at the current position.
    pub fn add(&mut self, expression: Expression) -> Expr {
        let is_emitted = !expression.needs_pre_emit();
        let start = self.function.expressions.len();
        let value = self.function.expressions.append(expression, Span::UNDEFINED);
        if is_emitted {
            self.push(Statement::Emit(self.function.expressions.range_from(start)));
        }
        value
    }

    pub fn number(&mut self, number: u32) -> Expr {
        self.add(Expression::Literal(Literal::U32(number)))
    }

    pub fn zero(&mut self, inner: TypeInner) -> Expr {
        let ty = self.ty(inner);
        self.add(Expression::ZeroValue(ty))
    }

    pub fn load(&mut self, pointer: Expr) -> Expr {
        self.add(Expression::Load { pointer })
    }

    pub fn store(&mut self, pointer: Expr, value: Expr) {
        self.push(Statement::Store { pointer, value });
    }

    pub fn component(&mut self, base: Expr, index: u32) -> Expr {
        self.add(Expression::AccessIndex { base, index })
    }

    /// Converts a scalar or a vector to another 32-bit scalar kind.
    pub fn convert(&mut self, expr: Expr, kind: ScalarKind) -> Expr {
        self.add(Expression::As { expr, kind, convert: Some(4) })
    }

    /// The bits of a scalar. A `bool` gives 0 or 1.
    pub fn bits(&mut self, expr: Expr, kind: ScalarKind) -> Expr {
        match kind {
            ScalarKind::Uint => expr,
            ScalarKind::Bool => self.convert(expr, ScalarKind::Uint),
            _ => self.add(Expression::As { expr, kind: ScalarKind::Uint, convert: None }),
        }
    }

    pub fn ty(&mut self, inner: TypeInner) -> Handle<Type> {
        self.module.types.insert(Type { name: None, inner }, Span::UNDEFINED)
    }

    pub fn vec4_type(&mut self, scalar: Scalar) -> Handle<Type> {
        self.ty(TypeInner::Vector { size: VectorSize::Quad, scalar })
    }

    /// Declares a private `u32` global that starts as 0.
    pub fn new_global(&mut self) -> Handle<GlobalVariable> {
        let variable = GlobalVariable {
            name: Some("traced".into()),
            space: AddressSpace::Private,
            binding: None,
            ty: self.ty(TypeInner::Scalar(Scalar::U32)),
            init: None,
            memory_decorations: Default::default(),
        };
        self.module.global_variables.append(variable, Span::UNDEFINED)
    }

    pub fn global(&mut self, variable: Handle<GlobalVariable>) -> Expr {
        self.add(Expression::GlobalVariable(variable))
    }

    pub fn load_global(&mut self, variable: Handle<GlobalVariable>) -> Expr {
        let pointer = self.global(variable);
        self.load(pointer)
    }

    /// Declares a `u32` in the function that starts as 0, and returns a pointer to it.
    pub fn new_local(&mut self) -> Expr {
        let ty = self.ty(TypeInner::Scalar(Scalar::U32));
        let variable = LocalVariable { name: Some("traced".into()), ty, init: None };
        let handle = self.function.local_variables.append(variable, Span::UNDEFINED);
        self.add(Expression::LocalVariable(handle))
    }

    /// Calls a function of the runtime that returns nothing.
    pub fn call(&mut self, name: &str, arguments: &[Expr]) {
        self.push(Statement::Call { function: self.runtime.function(name), arguments: arguments.into(), result: None });
    }

    /// Calls a function of the runtime with each `u32` of `values` and its index. A long list gets a loop, because a
    /// driver inlines every call, and its compile time grows with the square of their number.
    pub fn call_for_each(&mut self, name: &str, values: &[Expr]) {
        let Some(length) = NonZeroU32::new(values.len() as u32).filter(|_| values.len() > MAX_UNROLLED_CALLS) else {
            for (index, &value) in (0..).zip(values) {
                let index = self.number(index);
                self.call(name, &[index, value]);
            }
            return;
        };
        let base = self.ty(TypeInner::Scalar(Scalar::U32));
        let ty = self.ty(TypeInner::Array { base, size: ArraySize::Constant(length), stride: 4 });
        let array = self.add(Expression::Compose { ty, components: values.into() });
        let counter = self.new_local();

        let outer = std::mem::take(&mut self.block);
        let index = self.load(counter);
        let value = self.add(Expression::Access { base: array, index });
        self.call(name, &[index, value]);
        let body = std::mem::take(&mut self.block);

        let [one, end] = [1, length.get()].map(|number| self.number(number));
        let next = self.add(Expression::Binary { op: BinaryOperator::Add, left: index, right: one });
        self.store(counter, next);
        let is_done = self.add(Expression::Binary { op: BinaryOperator::Equal, left: next, right: end });
        let continuing = std::mem::replace(&mut self.block, outer);
        self.push(Statement::Loop { body, continuing, break_if: Some(is_done) });
    }

    /// Calls a function of the runtime, and returns its result.
    pub fn call_for_result(&mut self, name: &str, arguments: &[Expr]) -> Expr {
        self.result_of(self.runtime.function(name), arguments)
    }

    pub fn result_of(&mut self, function: Handle<Function>, arguments: &[Expr]) -> Expr {
        let result = self.function.expressions.append(Expression::CallResult(function), Span::UNDEFINED);
        self.push(Statement::Call { function, arguments: arguments.into(), result: Some(result) });
        result
    }
}
