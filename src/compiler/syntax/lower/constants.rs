//! Turns constants into uniforms, for sliders, and keeps `const` on exactly the variables that can have it.

use std::collections::{BTreeSet, HashMap};

use crate::compiler::syntax::effects::Effects;
use crate::compiler::syntax::tree::{Declaration, Expression, Mark, Module, Statement, Storage};
use crate::compiler::syntax::types::SymbolId;

/// The offsets of the macros and constants that some array length or `case` label depends on.
pub fn required(module: &Module) -> BTreeSet<usize> {
    let mut values: HashMap<SymbolId, &Expression> = HashMap::new();
    for item in &module.items {
        item.walk(&mut |statement| {
            if let Statement::Declare(Declaration { symbol, value: Some(value), .. }) = statement {
                values.insert(*symbol, value);
            }
        });
    }

    let mut offsets = BTreeSet::new();
    let mut pending: Vec<&Expression> = module.required_constants.iter().collect();
    while let Some(expression) = pending.pop() {
        pending.extend(&expression.operands);
        for mark in &expression.marks {
            if let Mark::Use { definition, .. } = mark {
                offsets.insert(module.macros[*definition].offset);
            }
        }
        if let Some(symbol) = expression.variable() {
            offsets.insert(module.symbols[symbol].offset);
            pending.extend(values.remove(&symbol));
        }
    }
    // Without a mark, a use cannot be replaced.
    offsets.extend(module.macros.iter().filter(|known| known.has_unmarked_use).map(|known| known.offset));
    offsets
}

/// Replaces the constant or the macro that is defined at `offset` with a uniform of the same name.
pub fn make_uniform(module: &mut Module, offset: usize) -> Option<SymbolId> {
    if let Some(index) = module.macros.iter().position(|known| known.offset == offset) {
        return macro_to_uniform(module, index);
    }
    for item in &mut module.items {
        if let Statement::Declare(declaration) = item
            && module.symbols[declaration.symbol].offset == offset
        {
            declaration.value = None;
            module.symbols[declaration.symbol].storage = Storage::Uniform;
            return Some(declaration.symbol);
        }
    }
    None
}

fn macro_to_uniform(module: &mut Module, index: usize) -> Option<SymbolId> {
    let mut uniform = None;
    module.rewrite(|module, expression| {
        let is_use = |mark: &Mark| matches!(mark, Mark::Use { definition, .. } if *definition == index);
        let Some(position) = expression.marks.iter().position(is_use) else { return };
        let name = module.macros[index].name.clone();
        let symbol =
            *uniform.get_or_insert_with(|| module.add_symbol(&name, expression.ty.clone(), Storage::Uniform, true));
        expression.marks.truncate(position);
        expression.replace(module.variable(symbol));
    });
    let uniform = uniform?;
    module.symbols[uniform].offset = module.macros[index].offset;

    let declaration = Statement::declare(uniform, None);
    if let Some(item) = module.items.iter_mut().find(|item| **item == Statement::Define(index)) {
        *item = declaration;
        return Some(uniform);
    }
    // The definition is within a function.
    for item in &mut module.items {
        item.walk_mut(&mut |statement| {
            if *statement == Statement::Define(index) {
                *statement = Statement::BlankLine;
            }
        });
    }
    let first_use = module.items.iter().position(|item| item.mentioned().contains(&uniform))?;
    let comments =
        module.items[..first_use].iter().rev().take_while(|item| matches!(item, Statement::Comment(_))).count();
    module.items.splice(first_use - comments..first_use - comments, [declaration, Statement::BlankLine]);
    Some(uniform)
}

/// Removes `const` from the variables whose values are not constant. Returns whether there were any.
pub fn demote(module: &mut Module) -> bool {
    let mut has_changed = false;
    let items = std::mem::take(&mut module.items);
    for item in &items {
        item.walk(&mut |statement| {
            if let Statement::Declare(Declaration { symbol, value: Some(value), .. }) = statement
                && module.symbols[*symbol].storage == Storage::Const
                && !module.is_constant(value)
            {
                module.symbols[*symbol].storage = Storage::Variable;
                has_changed = true;
            }
        });
    }
    module.items = items;
    has_changed
}

/// Adds `const` to the globals that have a constant value and are never written.
pub fn promote_globals(module: &mut Module) {
    let effects = Effects::of(module);
    let written: BTreeSet<SymbolId> =
        module.items.iter().flat_map(|item| effects.of_statement(module, item).writes).collect();
    let items = std::mem::take(&mut module.items);
    for item in &items {
        if let Statement::Declare(Declaration { symbol, value: Some(value), .. }) = item
            && module.symbols[*symbol].storage == Storage::Variable
            && !written.contains(symbol)
            && module.is_constant(value)
        {
            module.symbols[*symbol].storage = Storage::Const;
        }
    }
    module.items = items;
}
