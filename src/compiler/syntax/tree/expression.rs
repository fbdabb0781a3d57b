//! Expressions, and how tightly their operators bind.

use smol_str::SmolStr;

use crate::compiler::glsl::literal;
use crate::compiler::syntax::types::{Scalar, SymbolId, Type};

pub const COMPONENTS: &str = "xyzw";

#[derive(Clone, Debug, PartialEq)]
pub struct Expression {
    pub operator: Operator,
    pub operands: Vec<Expression>,
    pub ty: Type,
    /// The macro uses and macro arguments that expand to exactly this expression, outermost first.
    pub marks: Vec<Mark>,
    /// If the author broke the line before the expression, the comments at that break.
    pub line_break: Option<Vec<Comment>>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Operator {
    Literal(SmolStr),
    Variable(SymbolId),
    Parentheses,
    Prefix(SmolStr),
    Postfix(SmolStr),
    Binary(SmolStr),
    Assign(SmolStr),
    Comma,
    Ternary,
    Call(SymbolId),
    /// A call of one of the language's own functions.
    BuiltIn(SmolStr),
    Construct,
    Member(SymbolId),
    Swizzle(SmolStr),
    Index,
    /// HLSL's `(type)operand`.
    Cast,
    /// HLSL's `first.Name(rest)`.
    Method(SmolStr),
    /// An initializer in braces.
    List,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mark {
    /// `call` is unique to one use of the macro with the index `definition`.
    Use {
        call: usize,
        definition: usize,
    },
    Argument {
        call: usize,
        index: usize,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub struct Comment {
    /// The text, with its delimiters.
    pub text: String,
    /// Whether it follows code on its line.
    pub is_trailing: bool,
}

impl Expression {
    pub fn new(operator: Operator, operands: Vec<Self>, ty: Type) -> Self {
        Self { operator, operands, ty, marks: Vec::new(), line_break: None }
    }

    pub fn number(scalar: Scalar, value: f64) -> Self {
        let magnitude = value.abs();
        let text = match scalar {
            Scalar::Bool => (value != 0.0).to_string(),
            Scalar::Int => format!("{}", magnitude as u32),
            Scalar::Uint => format!("{}u", magnitude as u32),
            Scalar::Float => format!("{:?}", magnitude as f32),
        };
        let ty = Type::Vector(scalar, 1);
        let literal = Self::new(Operator::Literal(text.into()), Vec::new(), ty.clone());
        if value < 0.0 { Self::new(Operator::Prefix("-".into()), vec![literal], ty) } else { literal }
    }

    pub fn built_in(name: &str, operands: Vec<Self>, ty: Type) -> Self {
        Self::new(Operator::BuiltIn(name.into()), operands, ty)
    }

    pub fn binary(self, symbol: &str, right: Self, ty: Type) -> Self {
        Self::new(Operator::Binary(symbol.into()), vec![self, right], ty)
    }

    pub fn negated(self) -> Self {
        Self::new(Operator::Prefix("!".into()), vec![self], Type::BOOL)
    }

    /// The vector of `count` of this one's components, from `first` on.
    pub fn slice(self, first: usize, count: usize) -> Self {
        let ty = Type::Vector(self.ty.scalar().unwrap_or(Scalar::Float), count);
        if ty == self.ty {
            return self;
        }
        if let Operator::Swizzle(letters) = &self.operator {
            return Self::new(Operator::Swizzle(letters[first..first + count].into()), self.operands, ty);
        }
        Self::new(Operator::Swizzle(COMPONENTS[first..first + count].into()), vec![self], ty)
    }

    pub fn index(self, index: Self) -> Self {
        let ty = self.ty.element().unwrap_or(Type::Void);
        Self::new(Operator::Index, vec![self, index], ty)
    }

    /// The same value with another scalar type. A literal is rewritten, and anything else is wrapped in a constructor.
    pub fn converted(mut self, scalar: Scalar) -> Self {
        let ty = self.ty.with_scalar(scalar);
        if ty == self.ty {
            return self;
        }
        let line_break = self.line_break.take();
        let is_representable = |value: &f64| *value >= 0.0 || matches!(scalar, Scalar::Int | Scalar::Float);
        let converted = match self.literal_value().filter(is_representable) {
            Some(value) if !self.any(&|part| !part.marks.is_empty()) => Self::number(scalar, value),
            _ => Self::new(Operator::Construct, vec![self.without_parentheses()], ty),
        };
        Self { line_break, ..converted }
    }

    /// The value of a literal, with its sign if it has one.
    pub fn literal_value(&self) -> Option<f64> {
        match &self.operator {
            Operator::Literal(text) if self.ty == Type::BOOL => Some(f64::from(text == "true")),
            Operator::Literal(text) if self.ty == Type::INT => {
                Some((literal::number(text)?.numbers[0] as u32).cast_signed().into())
            }
            Operator::Literal(text) => Some(literal::number(text)?.numbers[0]),
            Operator::Prefix(sign) if sign == "-" => Some(-self.operands[0].literal_value()?),
            _ => None,
        }
    }

    pub fn without_parentheses(mut self) -> Self {
        while self.operator == Operator::Parentheses && self.marks.is_empty() {
            self = self.operands.remove(0);
        }
        self
    }

    /// Changes what the expression computes. It keeps its place in the macros and in the lines.
    pub fn replace(&mut self, new: Self) {
        self.marks.extend(new.marks);
        self.operator = new.operator;
        self.operands = new.operands;
        self.ty = new.ty;
    }

    /// Replaces the expression with one that is built around it.
    pub fn wrap(&mut self, build: impl FnOnce(Self) -> Self) {
        let inner = Self::new(self.operator.clone(), std::mem::take(&mut self.operands), self.ty.clone());
        self.replace(build(inner));
    }

    pub fn variable(&self) -> Option<SymbolId> {
        if let Operator::Variable(symbol) = self.operator { Some(symbol) } else { None }
    }

    /// The variable that this is, or is a part of.
    pub fn root(&self) -> Option<SymbolId> {
        match self.operator {
            Operator::Member(_) | Operator::Swizzle(_) | Operator::Index | Operator::Parentheses => {
                self.operands[0].root()
            }
            _ => self.variable(),
        }
    }

    /// Whether this is a variable, a literal or a part of one, which costs nothing to write twice.
    pub fn is_trivial(&self) -> bool {
        match &self.operator {
            Operator::Variable(_) | Operator::Member(_) | Operator::Swizzle(_) | Operator::Index => {
                self.operands.iter().all(Self::is_trivial)
            }
            _ => self.literal_value().is_some(),
        }
    }

    pub fn any(&self, matches: &impl Fn(&Self) -> bool) -> bool {
        matches(self) || self.operands.iter().any(|operand| operand.any(matches))
    }

    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        visit(self);
        for operand in &self.operands {
            operand.walk(visit);
        }
    }

    pub fn rewrite(&mut self, change: &mut impl FnMut(&mut Self)) {
        for operand in &mut self.operands {
            operand.rewrite(change);
        }
        change(self);
    }

    /// How tightly the operator binds. A higher number binds tighter.
    pub fn precedence(&self) -> u8 {
        match &self.operator {
            Operator::Comma => COMMA,
            Operator::Assign(_) => ASSIGNMENT,
            Operator::Ternary => TERNARY,
            Operator::Binary(symbol) => binary_precedence(symbol).unwrap_or(TERNARY),
            Operator::Prefix(_) | Operator::Cast => PREFIX,
            _ => POSTFIX,
        }
    }
}

pub const COMMA: u8 = 0;
pub const ASSIGNMENT: u8 = 1;
pub const TERNARY: u8 = 2;
pub const PREFIX: u8 = 14;
pub const POSTFIX: u8 = 15;

pub fn binary_precedence(symbol: &str) -> Option<u8> {
    Some(match symbol {
        "||" => 3,
        "^^" => 4,
        "&&" => 5,
        "|" => 6,
        "^" => 7,
        "&" => 8,
        "==" | "!=" => 9,
        "<" | ">" | "<=" | ">=" => 10,
        "<<" | ">>" => 11,
        "+" | "-" => 12,
        "*" | "/" | "%" => 13,
        _ => return None,
    })
}
