//! Expressions. Each of desktop GLSL's implicit conversions is made explicit.

use super::{Parsed, Parser};
use crate::compiler::glsl::tokens::Token;
use crate::compiler::glsl::{demangle, literal};
use crate::compiler::syntax::tree::{
    COMPONENTS, Comment, Expression, Operator, Statement, Storage, TERNARY, binary_precedence,
};
use crate::compiler::syntax::types::{Scalar, SymbolId, Type};
use crate::compiler::syntax::typing;

const ASSIGNMENTS: [&str; 11] = ["=", "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=", "<<=", ">>="];

impl Parser {
    pub(super) fn expression(&mut self) -> Parsed<Expression> {
        let start = self.position;
        let mut last = self.assignment()?;
        let mut operands = Vec::new();
        while self.accept(",") {
            operands.push(last);
            last = self.list_element()?;
        }
        if operands.is_empty() {
            return Ok(last);
        }
        let ty = last.ty.clone();
        operands.push(last);
        Ok(self.node(start, Operator::Comma, operands, ty))
    }

    /// An expression that may start a line of its own.
    fn list_element(&mut self) -> Parsed<Expression> {
        let line_break = self.take_line_break();
        Ok(Expression { line_break, ..self.assignment()? })
    }

    fn take_line_break(&mut self) -> Option<Vec<Comment>> {
        self.tokens.get(self.position).filter(|token| token.starts_line && token.offset == token.call_site)?;
        let mut comments = Vec::new();
        let position = self.position;
        let is_due =
            |(next, trivia): &mut (usize, Statement)| *next <= position && !matches!(trivia, Statement::Define(_));
        // Within a macro's arguments, a comment would be lost when the macro is folded.
        while self.tokens[position].expansion.is_none()
            && let Some((_, trivia)) = self.trivia.pop_front_if(is_due)
        {
            if let Statement::Comment(comment) = trivia {
                comments.push(comment);
            }
        }
        Some(comments)
    }

    /// Makes the node for the tokens from `start` up to here.
    fn node(&mut self, start: usize, operator: Operator, operands: Vec<Expression>, ty: Type) -> Expression {
        Expression { marks: self.marks.take(start..self.position), ..Expression::new(operator, operands, ty) }
    }

    pub(super) fn coerced(&mut self, value: Expression, wanted: &Type) -> Expression {
        self.with_scalar(value, wanted.scalar())
    }

    fn with_scalar(&mut self, value: Expression, scalar: Option<Scalar>) -> Expression {
        match (scalar, value.ty.scalar()) {
            (Some(wanted), Some(own)) if own != wanted && own != Scalar::Bool => {
                self.module.needs_desktop_glsl = true;
                value.converted(wanted)
            }
            _ => value,
        }
    }

    pub(super) fn assignment(&mut self) -> Parsed<Expression> {
        let start = self.position;
        let left = self.binary(TERNARY + 1)?;
        if self.peek(0) == "?" {
            return self.nested(|parser| parser.rest_of_ternary(start, left));
        }
        if !ASSIGNMENTS.contains(&self.peek(0)) {
            return Ok(left);
        }
        let symbol = self.next()?.text;
        let mut right = self.nested(Self::assignment)?;
        if !symbol.starts_with(['<', '>']) {
            right = self.coerced(right, &left.ty);
        }
        let ty = left.ty.clone();
        Ok(self.node(start, Operator::Assign(symbol), vec![left, right], ty))
    }

    fn rest_of_ternary(&mut self, start: usize, condition: Expression) -> Parsed<Expression> {
        let first_break = self.operator_with_line_break("?")?;
        let accept = Expression { line_break: first_break, ..self.expression()? };
        let second_break = self.operator_with_line_break(":")?;
        let reject = Expression { line_break: second_break, ..self.assignment()? };
        let scalar = typing::common_scalar([&accept.ty, &reject.ty]);
        let operands = vec![condition, self.with_scalar(accept, scalar), self.with_scalar(reject, scalar)];
        let ty = operands[1].ty.clone();
        Ok(self.node(start, Operator::Ternary, operands, ty))
    }

    /// Reads an operator, and returns the line break on either side of it.
    fn operator_with_line_break(&mut self, symbol: &str) -> Parsed<Option<Vec<Comment>>> {
        let before = self.take_line_break();
        self.expect(symbol)?;
        Ok(before.or_else(|| self.take_line_break()))
    }

    fn binary(&mut self, min_precedence: u8) -> Parsed<Expression> {
        let start = self.position;
        let mut left = self.nested(Self::unary)?;
        while let Some(precedence) = binary_precedence(self.peek(0)).filter(|own| *own >= min_precedence) {
            let symbol = self.tokens[self.position].text.clone();
            let line_break = self.operator_with_line_break(&symbol)?;
            let right = Expression { line_break, ..self.binary(precedence + 1)? };
            let scalar = typing::common_scalar([&left.ty, &right.ty]).filter(|_| symbol != "<<" && symbol != ">>");
            let operands = vec![self.with_scalar(left, scalar), self.with_scalar(right, scalar)];
            let ty = typing::binary(&symbol, &operands[0].ty, &operands[1].ty);
            left = self.node(start, Operator::Binary(symbol), operands, ty);
        }
        Ok(left)
    }

    fn unary(&mut self) -> Parsed<Expression> {
        let start = self.position;
        if matches!(self.peek(0), "+" | "-" | "!" | "~" | "++" | "--") {
            let symbol = self.next()?.text;
            let operand = self.nested(Self::unary)?;
            let ty = operand.ty.clone();
            return Ok(self.node(start, Operator::Prefix(symbol), vec![operand], ty));
        }
        let mut value = self.primary()?;
        while matches!(self.peek(0), "++" | "--" | "[" | ".") {
            let symbol = self.next()?.text;
            value = match symbol.as_str() {
                "." => self.rest_of_field(start, value)?,
                "[" => {
                    let index = self.expression()?;
                    self.expect("]")?;
                    let ty = value.ty.element().ok_or_else(|| self.error("this cannot be indexed"))?;
                    self.node(start, Operator::Index, vec![value, index], ty)
                }
                _ => {
                    let ty = value.ty.clone();
                    self.node(start, Operator::Postfix(symbol), vec![value], ty)
                }
            };
        }
        Ok(value)
    }

    fn rest_of_field(&mut self, start: usize, value: Expression) -> Parsed<Expression> {
        let name = self.name()?.text;
        if name == "length" && self.accept("(") {
            self.expect(")")?;
            let (Type::Array(_, length) | Type::Vector(_, length) | Type::Matrix { columns: length, .. }) = value.ty
            else {
                return Err(self.error("this has no length"));
            };
            return Ok(self.node(start, Operator::Literal(length.to_string().into()), Vec::new(), Type::INT));
        }
        if let Type::Struct(owner) = value.ty {
            let symbols = &self.module.symbols;
            let member = symbols[owner].members.iter().copied().find(|&member| symbols[member].name == demangle(&name));
            let member = member.ok_or_else(|| self.error(&format!("there is no member `{name}`")))?;
            return Ok(self.node(start, Operator::Member(member), vec![value], symbols[member].ty.clone()));
        }

        let is_swizzle = |set: &str| name.len() <= 4 && name.chars().all(|letter| set.contains(letter));
        let (&Type::Vector(scalar, length), true) =
            (&value.ty, [COMPONENTS, "rgba", "stpq"].into_iter().any(is_swizzle))
        else {
            return Err(self.error(&format!("`{name}` is not a swizzle")));
        };
        let ty = Type::Vector(scalar, name.len());
        if length == 1 {
            self.module.needs_desktop_glsl = true;
            return Ok(self.node(start, Operator::Construct, vec![value], ty));
        }
        Ok(self.node(start, Operator::Swizzle(name), vec![value], ty))
    }

    fn primary(&mut self) -> Parsed<Expression> {
        let start = self.position;
        if self.type_named(self.peek(0)).is_some() {
            return self.constructor();
        }
        let token = self.next()?;
        if token.is("(") {
            let inner = self.expression()?;
            self.expect(")")?;
            let ty = inner.ty.clone();
            return Ok(self.node(start, Operator::Parentheses, vec![inner], ty));
        }
        if let Some(ty) = literal_type(&token) {
            let text = token.text.trim_end_matches("lf").trim_end_matches("LF");
            return Ok(self.node(start, Operator::Literal(text.into()), Vec::new(), ty));
        }
        if token.is_name() && self.peek(0) == "(" {
            return self.call(start, &token);
        }
        let symbol = self.lookup(&token.text).last().copied().or_else(|| self.built_in_variable(&token.text));
        let symbol = symbol.ok_or_else(|| self.error(&format!("`{}` is not known", token.text)))?;
        Ok(self.node(start, Operator::Variable(symbol), Vec::new(), self.module.symbols[symbol].ty.clone()))
    }

    fn arguments(&mut self) -> Parsed<Vec<Expression>> {
        self.expect("(")?;
        self.accept("void");
        let mut arguments = Vec::new();
        while !self.accept(")") {
            if !arguments.is_empty() {
                self.expect(",")?;
            }
            arguments.push(self.list_element()?);
        }
        Ok(arguments)
    }

    fn constructor(&mut self) -> Parsed<Expression> {
        let start = self.position;
        let mut ty = self.written_type()?.ty;
        let mut operands = Vec::new();
        for argument in self.arguments()? {
            let part = self.part_type(&ty, operands.len()).filter(|_| ty.is_aggregate());
            operands.push(self.with_scalar(argument, part.and_then(|part| part.scalar())));
        }
        if operands.is_empty() {
            return Err(self.error("a constructor needs an argument"));
        }
        if let Type::Array(_, length) = &mut ty {
            *length = operands.len();
        }
        Ok(self.node(start, Operator::Construct, operands, ty))
    }

    fn call(&mut self, start: usize, name: &Token) -> Parsed<Expression> {
        let arguments = self.arguments()?;
        let types: Vec<Type> = arguments.iter().map(|argument| argument.ty.clone()).collect();
        let function = self.overload(&name.text, &types);
        let mut operands = Vec::new();
        for (index, argument) in arguments.into_iter().enumerate() {
            let scalar = match function {
                Some(function) => self.module.symbols[self.module.symbols[function].members[index]].ty.scalar(),
                None => typing::parameter_scalar(&name.text, index, &types),
            };
            operands.push(self.with_scalar(argument, scalar));
        }
        if let Some(function) = function {
            return Ok(self.node(start, Operator::Call(function), operands, self.module.symbols[function].ty.clone()));
        }

        let types: Vec<Type> = operands.iter().map(|operand| operand.ty.clone()).collect();
        let name = demangle(&name.text);
        let ty = typing::built_in(&name, &types).ok_or_else(|| self.error(&format!("`{name}` is not known")))?;
        if name.ends_with("Offset") {
            self.module
                .required_constants
                .extend(operands.iter().skip(2).rfind(|offset| offset.ty != Type::FLOAT).cloned());
        }
        Ok(self.node(start, Operator::BuiltIn(name.into()), operands, ty))
    }

    /// The function that takes these arguments with the fewest conversions.
    fn overload(&self, name: &str, arguments: &[Type]) -> Option<SymbolId> {
        let symbols = &self.module.symbols;
        let conversions = |function: &SymbolId| {
            let parameters = &symbols[*function].members;
            if symbols[*function].storage != Storage::Function || parameters.len() != arguments.len() {
                return None;
            }
            let mut count = 0;
            for (parameter, argument) in parameters.iter().map(|&parameter| &symbols[parameter].ty).zip(arguments) {
                let widened = typing::common_scalar([argument, parameter]).map(|scalar| argument.with_scalar(scalar));
                let converts = argument.scalar() != Some(Scalar::Bool) && widened.as_ref() == Some(parameter);
                if argument != parameter && !converts {
                    return None;
                }
                count += usize::from(argument != parameter);
            }
            Some((count, *function))
        };
        Some(self.scopes[0].get(name)?.iter().filter_map(conversions).min()?.1)
    }

    /// The value of a constant scalar, as far as array lengths need.
    pub(super) fn constant_value(&self, expression: &Expression) -> Option<f64> {
        let operand = |index: usize| self.constant_value(expression.operands.get(index)?);
        let bits = |index: usize| operand(index).map(|value| value as i64);
        let value = match &expression.operator {
            _ if !expression.ty.is_scalar() => return None,
            Operator::Variable(symbol) => *self.constants.get(symbol)?,
            Operator::Parentheses | Operator::Construct => operand(0)?,
            Operator::Ternary => operand(if operand(0)? == 0.0 { 2 } else { 1 })?,
            Operator::Prefix(sign) if sign == "-" => -operand(0)?,
            Operator::Binary(name) | Operator::BuiltIn(name) => match name.as_str() {
                "+" => operand(0)? + operand(1)?,
                "-" => operand(0)? - operand(1)?,
                "*" => operand(0)? * operand(1)?,
                "/" => operand(0)? / operand(1)?,
                "%" => operand(0)? % operand(1)?,
                "<<" => operand(0)? * operand(1)?.exp2(),
                ">>" => operand(0)? / operand(1)?.exp2(),
                "&" => (bits(0)? & bits(1)?) as f64,
                "|" => (bits(0)? | bits(1)?) as f64,
                "<" => f64::from(operand(0)? < operand(1)?),
                ">" => f64::from(operand(0)? > operand(1)?),
                "==" => f64::from(operand(0)? == operand(1)?),
                "min" => operand(0)?.min(operand(1)?),
                "max" => operand(0)?.max(operand(1)?),
                "pow" => operand(0)?.powf(operand(1)?),
                "exp2" => operand(0)?.exp2(),
                "log2" => operand(0)?.log2(),
                "sqrt" => operand(0)?.sqrt(),
                "abs" => operand(0)?.abs(),
                "floor" => operand(0)?.floor(),
                "ceil" => operand(0)?.ceil(),
                "round" => operand(0)?.round(),
                _ => return None,
            },
            _ => expression.literal_value()?,
        };
        Some(if expression.ty == Type::FLOAT { f64::from(value as f32) } else { value.trunc() })
    }
}

fn literal_type(token: &Token) -> Option<Type> {
    if token.is_any(&["true", "false"]) {
        return Some(Type::BOOL);
    }
    if !token.text.trim_start_matches('.').starts_with(|first: char| first.is_ascii_digit()) {
        return None;
    }
    // A float that is too large for 32 bits is still a float.
    Some(literal::number(&token.text).and_then(|number| Type::named(&number.ty.name())).unwrap_or(Type::FLOAT))
}
