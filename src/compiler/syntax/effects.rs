//! Which variables an expression reads and writes, also through the functions that it calls.

use std::collections::{BTreeSet, HashMap};

use super::tree::{Direction, Expression, Module, Operator, Statement};
use super::types::SymbolId;

#[derive(Clone, Default, PartialEq)]
pub struct Accesses {
    /// Every variable that is mentioned, also as the target of a write.
    pub reads: BTreeSet<SymbolId>,
    pub writes: BTreeSet<SymbolId>,
    pub discards: bool,
}

/// Each function's accesses to globals.
pub struct Effects(HashMap<SymbolId, Accesses>);

impl Accesses {
    pub fn has_side_effects(&self) -> bool {
        self.discards || !self.writes.is_empty()
    }

    /// Whether the result depends on which of the two runs first.
    pub fn conflicts_with(&self, other: &Self) -> bool {
        !self.writes.is_disjoint(&other.reads) || !other.writes.is_disjoint(&self.reads)
    }
}

impl Effects {
    pub fn of(module: &Module) -> Self {
        let mut effects = Self(HashMap::new());
        // Through a prototype, a function can call one that comes later.
        let has_prototypes = module.items.iter().any(|item| matches!(item, Statement::Prototype(_)));
        loop {
            let mut has_changed = false;
            for item in &module.items {
                let Statement::Function(function, _) = item else { continue };
                let mut accesses = effects.of_statement(module, item);
                accesses.reads.retain(|&symbol| module.symbols[symbol].is_global);
                accesses.writes.retain(|&symbol| module.symbols[symbol].is_global);
                has_changed |= effects.0.get(function) != Some(&accesses);
                effects.0.insert(*function, accesses);
            }
            if !has_changed || !has_prototypes {
                return effects;
            }
        }
    }

    pub fn of_function(&self, function: SymbolId) -> Accesses {
        self.0.get(&function).cloned().unwrap_or_default()
    }

    pub fn of_statement(&self, module: &Module, statement: &Statement) -> Accesses {
        let mut accesses = Accesses::default();
        statement.walk(&mut |inner| accesses.discards |= *inner == Statement::Discard);
        statement.walk_expressions(&mut |expression| self.add(module, expression, &mut accesses));
        accesses
    }

    pub fn of_expression(&self, module: &Module, expression: &Expression) -> Accesses {
        let mut accesses = Accesses::default();
        expression.walk(&mut |part| self.add(module, part, &mut accesses));
        accesses
    }

    /// Adds the accesses of one operator, without those of its operands.
    fn add(&self, module: &Module, expression: &Expression, accesses: &mut Accesses) {
        accesses.reads.extend(expression.variable());
        for (index, operand) in expression.operands.iter().enumerate() {
            if module.direction(expression, index) != Direction::In {
                accesses.writes.extend(operand.root());
            }
        }
        if let Operator::Call(function) = expression.operator
            && let Some(callee) = self.0.get(&function)
        {
            accesses.reads.extend(&callee.reads);
            accesses.writes.extend(&callee.writes);
            accesses.discards |= callee.discards;
        }
    }
}
