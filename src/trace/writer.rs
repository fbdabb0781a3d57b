//! Adding expressions and statements to a function.
//!
//! New expressions go at the end of the function's arena. They refer to old ones and never the other way round,
//! so no handle has to change.

use naga::valid::FunctionInfo;
use naga::{
    AddressSpace, Block, Expression, Function, GlobalVariable, Handle, Literal, LocalVariable, Module, Scalar,
    ScalarKind, Span, Statement, Type, TypeInner, VectorSize,
};

use super::runtime::Runtime;
use crate::shader::marks::Markable;

pub type Value = Handle<Expression>;

pub struct Writer<'a> {
    /// The function that is being rewritten has been taken out of the module.
    pub module: &'a mut Module,
    pub function: Function,
    pub handle: Handle<Function>,
    /// What validation found of the function's old expressions.
    pub info: &'a FunctionInfo,
    pub runtime: &'a Runtime,
    pub front_end: &'a dyn Markable,
    /// The statements so far of the innermost block.
    pub block: Block,
    /// The offset in the source of the line that is being rewritten, if the author wrote it.
    pub line: Option<usize>,
    /// One pixel may come to this place more than once.
    pub is_repeated: bool,
}

impl Writer<'_> {
    /// The type of one of the function's old expressions.
    pub fn type_of(&self, value: Value) -> TypeInner {
        self.info[value].ty.inner_with(&self.module.types).clone()
    }

    pub fn expression(&self, value: Value) -> Expression {
        self.function.expressions[value].clone()
    }

    /// The value of an expression that is a whole number and a constant.
    pub fn constant(&self, value: Value) -> Option<u32> {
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

    pub fn push(&mut self, statement: Statement) {
        self.block.push(statement, Span::UNDEFINED);
    }

    /// Works out an expression, here and now.
    pub fn add(&mut self, expression: Expression) -> Value {
        let is_emitted = !expression.needs_pre_emit();
        let start = self.function.expressions.len();
        let value = self.function.expressions.append(expression, Span::UNDEFINED);
        if is_emitted {
            self.push(Statement::Emit(self.function.expressions.range_from(start)));
        }
        value
    }

    pub fn number(&mut self, number: u32) -> Value {
        self.add(Expression::Literal(Literal::U32(number)))
    }

    pub fn zero(&mut self, inner: TypeInner) -> Value {
        let ty = self.ty(inner);
        self.add(Expression::ZeroValue(ty))
    }

    pub fn load(&mut self, pointer: Value) -> Value {
        self.add(Expression::Load { pointer })
    }

    pub fn store(&mut self, pointer: Value, value: Value) {
        self.push(Statement::Store { pointer, value });
    }

    pub fn part(&mut self, base: Value, index: u32) -> Value {
        self.add(Expression::AccessIndex { base, index })
    }

    /// The same numbers, as another kind of 32 bits.
    pub fn convert(&mut self, expr: Value, kind: ScalarKind) -> Value {
        self.add(Expression::As { expr, kind, convert: Some(4) })
    }

    /// The bits of a scalar. A `bool` gives 0 or 1.
    pub fn bits(&mut self, expr: Value, kind: ScalarKind) -> Value {
        match kind {
            ScalarKind::Uint => expr,
            ScalarKind::Bool => self.convert(expr, ScalarKind::Uint),
            _ => self.add(Expression::As { expr, kind: ScalarKind::Uint, convert: None }),
        }
    }

    pub fn ty(&mut self, inner: TypeInner) -> Handle<Type> {
        self.module.types.insert(Type { name: None, inner }, Span::UNDEFINED)
    }

    pub fn four(&mut self, scalar: Scalar) -> Handle<Type> {
        self.ty(TypeInner::Vector { size: VectorSize::Quad, scalar })
    }

    /// Declares a `u32` that each pixel has one of, and that starts as 0.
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

    pub fn global(&mut self, variable: Handle<GlobalVariable>) -> Value {
        self.add(Expression::GlobalVariable(variable))
    }

    pub fn load_global(&mut self, variable: Handle<GlobalVariable>) -> Value {
        let pointer = self.global(variable);
        self.load(pointer)
    }

    /// Declares a `u32` in the function that starts as 0, and returns a pointer to it.
    pub fn new_local(&mut self) -> Value {
        let ty = self.ty(TypeInner::Scalar(Scalar::U32));
        let variable = LocalVariable { name: Some("traced".into()), ty, init: None };
        let handle = self.function.local_variables.append(variable, Span::UNDEFINED);
        self.add(Expression::LocalVariable(handle))
    }

    /// Calls a function of the runtime that returns nothing.
    pub fn call(&mut self, name: &str, arguments: &[Value]) {
        self.push(Statement::Call { function: self.runtime.function(name), arguments: arguments.into(), result: None });
    }

    /// Calls a function of the runtime for its result.
    pub fn ask(&mut self, name: &str, arguments: &[Value]) -> Value {
        self.result_of(self.runtime.function(name), arguments)
    }

    pub fn result_of(&mut self, function: Handle<Function>, arguments: &[Value]) -> Value {
        let result = self.function.expressions.append(Expression::CallResult(function), Span::UNDEFINED);
        self.push(Statement::Call { function, arguments: arguments.into(), result: Some(result) });
        result
    }
}
