//! Statements.

use super::{Parsed, Parser};
use crate::compiler::syntax::tree::{Expression, Statement};

impl Parser {
    /// The statements up to a closing brace.
    pub(super) fn rest_of_block(&mut self) -> Parsed<Vec<Statement>> {
        let mut block = self.take_trivia();
        while !self.accept("}") {
            block.extend(self.statement()?);
            block.extend(self.take_trivia());
        }
        Ok(block)
    }

    /// The body of an `if` or a loop, with or without braces.
    fn body(&mut self) -> Parsed<Vec<Statement>> {
        self.scoped(|parser| {
            let mut body = parser.take_trivia();
            if parser.accept("{") {
                body.extend(parser.rest_of_block()?);
                return Ok(body);
            }
            body.extend(parser.statement()?);
            let position = parser.position;
            let comment =
                parser.trivia.pop_front_if(|(next, trivia)| *next <= position && trivia.is_trailing_comment());
            body.extend(comment.map(|(_, comment)| comment));
            Ok(body)
        })
    }

    fn statement(&mut self) -> Parsed<Vec<Statement>> {
        if self.accept(";") {
            return Ok(Vec::new());
        }
        if self.starts_declaration() {
            let mut statements = self.declaration()?;
            statements.retain(|statement| !matches!(statement, Statement::Prototype(_)));
            return Ok(statements);
        }
        let keyword = self.next()?;
        let statement = match keyword.text.as_str() {
            "{" => Statement::Block(self.scoped(Self::rest_of_block)?),
            "if" => self.rest_of_if()?,
            "for" => self.scoped(Self::rest_of_for)?,
            "while" => {
                let condition = Some(self.in_parentheses()?);
                Statement::Loop { init: Vec::new(), condition, step: None, body: self.body()? }
            }
            "do" => {
                let body = self.body()?;
                self.expect("while")?;
                Statement::DoWhile { body, condition: self.in_parentheses()? }
            }
            "switch" => Statement::Switch { selector: self.in_parentheses()?, body: self.body()? },
            "case" | "default" => {
                let value = self.expression_until(":")?;
                self.module.required_constants.extend(value.clone());
                Statement::Case(value)
            }
            "return" => {
                let (value, ty) = (self.expression_until(";")?, self.return_type.clone());
                Statement::Return(value.zip(ty).map(|(value, ty)| self.coerced(value, &ty)))
            }
            "break" => Statement::Break,
            "continue" => Statement::Continue,
            "discard" => Statement::Discard,
            _ => {
                self.position -= 1;
                Statement::Expression(self.expression()?)
            }
        };
        if matches!(
            statement,
            Statement::Break
                | Statement::Continue
                | Statement::Discard
                | Statement::Expression(_)
                | Statement::DoWhile { .. }
        ) {
            self.expect(";")?;
        }
        Ok(vec![statement])
    }

    fn rest_of_if(&mut self) -> Parsed<Statement> {
        let condition = self.in_parentheses()?;
        let accept = self.body()?;
        let reject = if self.accept("else") { self.body()? } else { Vec::new() };
        Ok(Statement::If { condition, accept, reject })
    }

    fn rest_of_for(&mut self) -> Parsed<Statement> {
        self.expect("(")?;
        let (comments, init): (Vec<_>, Vec<_>) = self.statement()?.into_iter().partition(Statement::is_trivia);
        let condition = self.expression_until(";")?;
        let step = self.expression_until(")")?;
        let body = [comments, self.body()?].concat();
        Ok(Statement::Loop { init, condition, step, body })
    }

    fn in_parentheses(&mut self) -> Parsed<Expression> {
        self.expect("(")?;
        let expression = self.expression()?;
        self.expect(")")?;
        Ok(expression)
    }

    fn expression_until(&mut self, end: &str) -> Parsed<Option<Expression>> {
        let expression = if self.peek(0) == end { None } else { Some(self.expression()?) };
        self.expect(end)?;
        Ok(expression)
    }
}
