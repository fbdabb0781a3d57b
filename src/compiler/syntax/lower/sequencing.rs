//! Turns the expressions that a target lacks into statements, and keeps the order of evaluation.
//!
//! Comma operators always become statements. The caller says which other operators must: a `?:`, `&&` or `||` becomes an
//! `if`, an assignment in parentheses moves out, and anything else gets a variable of its own.

use crate::compiler::syntax::effects::{Accesses, Effects};
use crate::compiler::syntax::tree::{Direction, Expression, Module, Operator, Statement};
use crate::compiler::syntax::types::{Scalar, Type};

/// Says whether one operator must become a statement. Its second argument gives the accesses of any expression.
pub type Rule = fn(&Expression, &dyn Fn(&Expression) -> Accesses) -> bool;

pub fn split(module: &mut Module, needs_statement: Rule) {
    let effects = Effects::of(module);
    module.rewrite_functions(|module, _, body| {
        Splitter { module, effects: &effects, needs_statement }.block(body);
    });
}

pub fn is_short_circuit(expression: &Expression) -> bool {
    matches!(&expression.operator, Operator::Binary(symbol) if symbol == "&&" || symbol == "||")
}

struct Splitter<'a> {
    module: &'a mut Module,
    effects: &'a Effects,
    needs_statement: Rule,
}

impl Splitter<'_> {
    fn accesses(&self, expression: &Expression) -> Accesses {
        self.effects.of_expression(self.module, expression)
    }

    fn is_split_here(&self, expression: &Expression) -> bool {
        let is_void_choice = expression.operator == Operator::Ternary && expression.ty == Type::Void;
        expression.operator == Operator::Comma
            || is_void_choice
            || (self.needs_statement)(expression, &|part| self.accesses(part))
    }

    fn is_split(&self, expression: &Expression) -> bool {
        expression.any(&|part| self.is_split_here(part))
    }

    fn block(&mut self, block: &mut Vec<Statement>) {
        for statement in std::mem::take(block) {
            self.statement(statement, block);
        }
    }

    fn statement(&mut self, mut statement: Statement, out: &mut Vec<Statement>) {
        match &mut statement {
            Statement::Expression(expression) if self.is_split(expression) => {
                return self.discard_value(expression.clone(), out);
            }
            Statement::Loop { .. } => return self.for_loop(statement, out),
            Statement::DoWhile { body, condition } if self.is_split(condition) => {
                let exit = exit_unless(condition.clone());
                let body = with_at_each_continue(std::mem::take(body), &[exit]);
                return self.for_loop(endless_loop(Vec::new(), None, body), out);
            }
            // An array's constructor is its initializer list here, which every target has.
            Statement::Declare(declaration) => {
                match &mut declaration.value {
                    Some(list) if list.operator == Operator::Construct && list.ty.is_array() => {
                        self.operands(list, out);
                    }
                    Some(value) => *value = self.value(value.clone(), out),
                    None => {}
                }
                return out.push(statement);
            }
            _ => {}
        }
        let (expressions, blocks) = statement.parts_mut();
        for expression in expressions {
            *expression = self.value(expression.clone(), out);
        }
        for block in blocks {
            self.block(block);
        }
        out.push(statement);
    }

    fn for_loop(&mut self, statement: Statement, out: &mut Vec<Statement>) {
        let Statement::Loop { mut init, mut condition, mut step, mut body } = statement else { return };
        let has_plain_init = |init: &[Statement]| match init {
            [Statement::Declare(_), ..] => {
                init.iter().all(|part| !part.parts().0.into_iter().any(|value| self.is_split(value)))
            }
            _ => init.is_empty(),
        };
        if !has_plain_init(&init) {
            self.block(&mut init);
            out.append(&mut init);
        }
        let is_plain_step = |step: &Expression| match step.operator {
            Operator::Comma => !step.operands.iter().any(|part| self.is_split(part)),
            _ => !self.is_split(step),
        };
        if let Some(step) = step.take_if(|step| !is_plain_step(step)) {
            body = with_at_each_continue(body, &[Statement::Expression(step)]);
        }
        let mut statement = match condition.take_if(|condition| self.is_split(condition)) {
            Some(condition) => {
                body.insert(0, exit_unless(condition));
                endless_loop(init, step, body)
            }
            None => Statement::Loop { init, condition, step, body },
        };
        if let Statement::Loop { body, .. } = &mut statement {
            self.block(body);
        }
        out.push(statement);
    }

    /// Adds the statements for an expression whose value is not used.
    fn discard_value(&mut self, expression: Expression, out: &mut Vec<Statement>) {
        if !self.accesses(&expression).has_side_effects() {
            return;
        }
        let is_choice = expression.operator == Operator::Ternary || is_short_circuit(&expression);
        if matches!(expression.operator, Operator::Comma | Operator::Parentheses) {
            for operand in expression.operands {
                self.discard_value(operand, out);
            }
        } else if is_choice {
            self.choice(expression, out, &mut |splitter, branch, out| splitter.discard_value(branch, out));
        } else {
            let mut rest = self.value(expression, out);
            rest.line_break = None;
            if self.accesses(&rest).has_side_effects() {
                out.push(Statement::Expression(rest));
            }
        }
    }

    /// Adds an `if` for a `?:`, `&&` or `||`. `finish` adds the statements for one of its branches.
    fn choice(
        &mut self,
        expression: Expression,
        out: &mut Vec<Statement>,
        finish: &mut dyn FnMut(&mut Self, Expression, &mut Vec<Statement>),
    ) {
        let is_or = expression.operator == Operator::Binary("||".into());
        let mut operands = expression.operands.into_iter();
        let Some(condition) = operands.next() else { return };
        let condition = self.value(condition, out).without_parentheses();
        let mut branches = [Vec::new(), Vec::new()];
        for (operand, branch) in operands.zip(&mut branches) {
            finish(self, operand.without_parentheses(), branch);
        }
        let [accept, reject] = branches;
        out.push(Statement::If { condition: if is_or { condition.negated() } else { condition }, accept, reject });
    }

    /// Adds the statements that must run first, and returns what is left of the expression.
    fn value(&mut self, mut expression: Expression, out: &mut Vec<Statement>) -> Expression {
        if !self.is_split(&expression) {
            return expression;
        }
        let is_choice = expression.operator == Operator::Ternary || is_short_circuit(&expression);
        if is_choice
            && (self.is_split_here(&expression) || expression.operands[1..].iter().any(|branch| self.is_split(branch)))
        {
            return self.value_of_choice(expression, out);
        }
        if expression.operator == Operator::Comma {
            let last = expression.operands.remove(expression.operands.len() - 1);
            for operand in expression.operands {
                self.discard_value(operand, out);
            }
            return Expression { line_break: None, ..self.value(last, out) };
        }
        self.operands(&mut expression, out);
        if expression.operator == Operator::Parentheses && expression.operands[0].is_trivial() {
            return expression.without_parentheses();
        }
        if !self.is_split_here(&expression) {
            return expression;
        }
        if expression.operator == Operator::Parentheses {
            let assignment = expression.operands.remove(0);
            let target = assignment.operands[0].clone();
            if !target.is_trivial() {
                return self.in_variable(assignment, out);
            }
            out.push(Statement::Expression(assignment));
            return Expression { line_break: expression.line_break, ..target };
        }
        if expression.operator == Operator::Construct {
            return self.in_variable(expression, out);
        }
        // The operator would otherwise evaluate its operands in another order.
        expression.operands[0] = self.in_variable(expression.operands[0].clone(), out);
        expression
    }

    fn value_of_choice(&mut self, expression: Expression, out: &mut Vec<Statement>) -> Expression {
        let result = self.module.add_local("chosen", expression.ty.clone());
        let is_or = expression.operator == Operator::Binary("||".into());
        let skipped = is_short_circuit(&expression).then(|| Expression::number(Scalar::Bool, is_or.into()));
        out.push(Statement::declare(result, skipped));
        self.choice(expression, out, &mut |splitter, branch, out| {
            let value = splitter.value(branch, out);
            out.push(Statement::assign(splitter.module.variable(result), value));
        });
        self.module.variable(result)
    }

    /// An operand is saved in a variable if the statements of a later one would run before it and change its value.
    fn operands(&mut self, expression: &mut Expression, out: &mut Vec<Statement>) {
        for index in 0..expression.operands.len() {
            let mut operand = self.value(expression.operands[index].clone(), out);
            let is_place = self.module.direction(expression, index) != Direction::In
                || (expression.operator == Operator::Index && index == 0);
            let later = expression.operands[index + 1..].iter().filter(|later| self.is_split(later));
            if !is_place
                && later.map(|later| self.accesses(later)).any(|later| later.conflicts_with(&self.accesses(&operand)))
            {
                operand = self.in_variable(operand, out);
            }
            expression.operands[index] = operand;
        }
    }

    fn in_variable(&mut self, value: Expression, out: &mut Vec<Statement>) -> Expression {
        let variable = self.module.add_local("saved", value.ty.clone());
        out.push(Statement::declare(variable, Some(value.without_parentheses())));
        self.module.variable(variable)
    }
}

fn exit_unless(condition: Expression) -> Statement {
    Statement::If { condition: condition.negated(), accept: vec![Statement::Break], reject: Vec::new() }
}

fn endless_loop(init: Vec<Statement>, step: Option<Expression>, body: Vec<Statement>) -> Statement {
    let always = Expression::new(Operator::Literal("true".into()), Vec::new(), Type::BOOL);
    Statement::Loop { init, condition: Some(always), step, body }
}

/// A loop's body, with `extra` at its end and before each of its own `continue`s.
pub fn with_at_each_continue(mut body: Vec<Statement>, extra: &[Statement]) -> Vec<Statement> {
    insert_before_continue(&mut body, extra);
    body.extend_from_slice(extra);
    body
}

fn insert_before_continue(block: &mut Vec<Statement>, extra: &[Statement]) {
    for mut statement in std::mem::take(block) {
        match statement {
            Statement::Continue => block.extend_from_slice(extra),
            Statement::Loop { .. } | Statement::DoWhile { .. } => {}
            _ => {
                for inner in statement.parts_mut().1 {
                    insert_before_continue(inner, extra);
                }
            }
        }
        block.push(statement);
    }
}
