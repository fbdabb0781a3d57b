//! Sets to zero the variables that may be read before they are written. WebGL does that for every variable, and many
//! shaders rely on it.

use std::collections::{BTreeSet, HashMap};

use crate::compiler::syntax::tree::{Direction, Expression, Module, Operator, Statement, Storage};
use crate::compiler::syntax::types::{Scalar, SymbolId, Type};

/// For each variable, a bit for each component, column, member or element that may not have been written yet.
type Unwritten = HashMap<SymbolId, u64>;

pub fn zero_unwritten(module: &mut Module) {
    module.rewrite_functions(|module, function, body| {
        let mut outputs = module.symbols[function].members.clone();
        outputs.retain(|&parameter| module.symbols[parameter].storage == Storage::Parameter(Direction::Out));
        let mut analysis =
            Analysis { module, outputs: &outputs, unwritten: Unwritten::new(), read_early: BTreeSet::new() };
        for &output in &outputs {
            analysis.unwritten.insert(output, all_parts(module, &module.symbols[output].ty));
        }
        analysis.statements(body);
        analysis.leave_function();

        let read_early = analysis.read_early;
        zero_in_block(module, body, &read_early);
        for &output in outputs.iter().rev().filter(|output| read_early.contains(output)) {
            let position = body.iter().take_while(|statement| statement.is_trailing_comment()).count();
            let zeroing = zeroing(module, module.variable(output));
            body.splice(position..position, zeroing);
        }
    });
}

fn zero_in_block(module: &mut Module, block: &mut Vec<Statement>, read_early: &BTreeSet<SymbolId>) {
    for mut statement in std::mem::take(block) {
        let mut after = Vec::new();
        if let Statement::Declare(declaration) = &mut statement
            && read_early.contains(&declaration.symbol)
        {
            let variable = module.variable(declaration.symbol);
            if has_array(module, &variable.ty) {
                after = zeroing(module, variable);
            } else {
                declaration.value = Some(module.zero(&variable.ty));
            }
        }
        for inner in statement.parts_mut().1 {
            zero_in_block(module, inner, read_early);
        }
        block.push(statement);
        block.extend(after);
    }
}

fn has_array(module: &Module, ty: &Type) -> bool {
    match ty {
        Type::Struct(name) => {
            module.symbols[*name].members.iter().any(|&member| has_array(module, &module.symbols[member].ty))
        }
        _ => ty.is_array(),
    }
}

fn zeroing(module: &mut Module, target: Expression) -> Vec<Statement> {
    match target.ty.clone() {
        Type::Array(_, length) => {
            let counter = module.add_local("element", Type::INT);
            let index = module.variable(counter);
            let condition = index.clone().binary("<", Expression::number(Scalar::Int, length as f64), Type::BOOL);
            let step = Expression::new(Operator::Postfix("++".into()), vec![index.clone()], Type::INT);
            let init = vec![Statement::declare(counter, Some(Expression::number(Scalar::Int, 0.0)))];
            vec![Statement::Loop {
                init,
                condition: Some(condition),
                step: Some(step),
                body: zeroing(module, target.index(index)),
            }]
        }
        Type::Struct(name) if has_array(module, &target.ty) => {
            let mut statements = Vec::new();
            for member in module.symbols[name].members.clone() {
                let ty = module.symbols[member].ty.clone();
                statements.extend(zeroing(module, Expression::new(Operator::Member(member), vec![target.clone()], ty)));
            }
            statements
        }
        ty => vec![Statement::assign(target, module.zero(&ty))],
    }
}

fn all_parts(module: &Module, ty: &Type) -> u64 {
    let count = match ty {
        Type::Vector(_, count) | Type::Matrix { columns: count, .. } | Type::Array(_, count) => *count,
        Type::Struct(name) => module.symbols[*name].members.len(),
        _ => 0,
    };
    if count < 64 { (1 << count) - 1 } else { u64::MAX }
}

/// The parts of a variable that an expression names.
struct Parts {
    variable: SymbolId,
    bits: u64,
    /// Whether writing the expression writes all of those parts.
    is_whole: bool,
}

struct Analysis<'a> {
    module: &'a Module,
    outputs: &'a [SymbolId],
    unwritten: Unwritten,
    read_early: BTreeSet<SymbolId>,
}

impl Analysis<'_> {
    fn statements(&mut self, statements: &[Statement]) {
        for statement in statements {
            self.statement(statement);
        }
    }

    fn statement(&mut self, statement: &Statement) {
        match statement {
            Statement::Declare(declaration) if declaration.value.is_none() => {
                self.unwritten
                    .insert(declaration.symbol, all_parts(self.module, &self.module.symbols[declaration.symbol].ty));
            }
            Statement::If { condition, accept, reject } => {
                self.expression(condition);
                let after_accept = self.perhaps(|analysis| analysis.statements(accept));
                self.statements(reject);
                for (variable, bits) in after_accept {
                    *self.unwritten.entry(variable).or_default() |= bits;
                }
            }
            Statement::Loop { init, condition, step, body } => {
                self.statements(init);
                self.expressions(condition);
                self.perhaps(|analysis| analysis.statements(body));
                self.perhaps(|analysis| analysis.expressions(step));
            }
            Statement::DoWhile { body, condition } => {
                self.perhaps(|analysis| analysis.statements(body));
                self.perhaps(|analysis| analysis.expression(condition));
            }
            Statement::Switch { selector, body } => {
                self.expression(selector);
                for case in body.split(|statement| matches!(statement, Statement::Case(_))) {
                    self.perhaps(|analysis| analysis.statements(case));
                }
            }
            Statement::Block(body) => self.statements(body),
            Statement::Return(value) => {
                self.expressions(value);
                self.leave_function();
            }
            Statement::Break | Statement::Continue | Statement::Discard => self.unwritten.clear(),
            _ => self.expressions(statement.parts().0),
        }
    }

    fn leave_function(&mut self) {
        let is_unwritten = |output: &&SymbolId| self.unwritten.get(*output).is_some_and(|bits| *bits != 0);
        self.read_early.extend(self.outputs.iter().filter(is_unwritten));
        self.unwritten.clear();
    }

    /// Analyses code that may not run, and returns the state after it.
    fn perhaps(&mut self, analyse: impl FnOnce(&mut Self)) -> Unwritten {
        let before = self.unwritten.clone();
        analyse(self);
        std::mem::replace(&mut self.unwritten, before)
    }

    fn expressions<'e>(&mut self, expressions: impl IntoIterator<Item = &'e Expression>) {
        for expression in expressions {
            self.expression(expression);
        }
    }

    fn expression(&mut self, expression: &Expression) {
        if let Some(Parts { variable, bits, .. }) = self.parts(expression) {
            if self.unwritten.get(&variable).is_some_and(|unwritten| unwritten & bits != 0) {
                self.read_early.insert(variable);
            }
            return;
        }
        let is_conditional = matches!(&expression.operator, Operator::Binary(symbol) if symbol == "&&" || symbol == "||")
            || expression.operator == Operator::Ternary;
        let mut written = Vec::new();
        for (index, operand) in expression.operands.iter().enumerate() {
            if self.module.direction(expression, index) == Direction::Out {
                written.extend(self.parts(operand).filter(|parts| parts.is_whole));
            } else if is_conditional && index > 0 {
                self.perhaps(|analysis| analysis.expression(operand));
            } else {
                self.expression(operand);
            }
        }
        for Parts { variable, bits, .. } in written {
            self.unwritten.entry(variable).and_modify(|unwritten| *unwritten &= !bits);
        }
    }

    /// This also analyses the indices on the way.
    fn parts(&mut self, expression: &Expression) -> Option<Parts> {
        let variable = expression.root()?;
        let Some(owner) = expression.operands.first() else {
            return Some(Parts { variable, bits: u64::MAX, is_whole: true });
        };
        self.expressions(&expression.operands[1..]);
        let of_owner = self.parts(owner)?;
        let bits = match &expression.operator {
            Operator::Parentheses => return Some(of_owner),
            _ if owner.variable().is_none() => None,
            Operator::Swizzle(letters) => {
                let bit = |letter: char| 1_u64 << ("xyzwrgbastpq".find(letter).unwrap_or(0) % 4);
                Some(letters.chars().map(bit).fold(0, |all, bit| all | bit))
            }
            Operator::Member(member) if let Type::Struct(name) = owner.ty => {
                self.module.symbols[name].members.iter().position(|known| known == member).and_then(bit_of)
            }
            _ => {
                expression.operands.get(1).and_then(Expression::literal_value).and_then(|index| bit_of(index as usize))
            }
        };
        Some(bits.map_or(Parts { is_whole: false, ..of_owner }, |bits| Parts { variable, bits, is_whole: true }))
    }
}

/// The last bit stands for all the later parts together, so it is not any one's own.
fn bit_of(index: usize) -> Option<u64> {
    (index < 63).then(|| 1 << index)
}

/// GLSL lets a function run off its end without a value, and the other languages do not.
pub fn add_final_return(module: &mut Module, function: SymbolId, body: &mut Vec<Statement>) {
    let ty = &module.symbols[function].ty;
    if *ty != Type::Void && !always_returns(body) {
        body.push(Statement::Return(Some(module.zero(ty))));
    }
}

fn always_returns(block: &[Statement]) -> bool {
    block.iter().any(|statement| match statement {
        Statement::Return(_) => true,
        Statement::Block(inner) => always_returns(inner),
        Statement::If { accept, reject, .. } => always_returns(accept) && always_returns(reject),
        _ => false,
    })
}
