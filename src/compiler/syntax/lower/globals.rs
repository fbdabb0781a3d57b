//! Global variables: their initializers, and passing them as parameters where a target has no mutable ones.

use std::collections::{BTreeSet, HashMap};

use crate::compiler::glsl::tokens::NOWHERE;
use crate::compiler::syntax::effects::Effects;
use crate::compiler::syntax::tree::{Direction, Expression, Module, Operator, Statement, Storage};
use crate::compiler::syntax::types::{SymbolId, Type};

/// More mutable globals than this are passed together, as a struct.
const MAX_SEPARATE_PARAMETERS: usize = 6;

#[derive(Clone, Copy, PartialEq)]
pub enum Initializers {
    NonConstant,
    All,
}

/// Removes what the host declares and the code does not reach from `entry` or from the author's own declarations.
pub fn remove_unused_host_items(module: &mut Module, entry: SymbolId) {
    let mut needed = BTreeSet::from([entry]);
    let mut kept = Vec::new();
    for item in std::mem::take(&mut module.items).into_iter().rev() {
        let symbol = match &item {
            Statement::Function(symbol, _) | Statement::Prototype(symbol) => Some(*symbol),
            _ => item.declared(),
        };
        let is_unused = |symbol: SymbolId| {
            let own = &module.symbols[symbol];
            (own.offset == NOWHERE || own.storage == Storage::Uniform) && !needed.contains(&symbol)
        };
        if !symbol.is_some_and(is_unused) {
            needed.extend(item.mentioned());
            kept.push(item);
        }
    }
    module.items = kept.into_iter().rev().collect();
}

/// Moves the initializers of mutable globals into `entry`, after its first `prologue` statements. Returns whether there
/// were any.
pub fn hoist_initializers(module: &mut Module, entry: SymbolId, prologue: usize, which: Initializers) -> bool {
    let mut items = std::mem::take(&mut module.items);
    let mut assignments = Vec::new();
    for item in &mut items {
        let Statement::Declare(declaration) = item else { continue };
        let is_variable = module.symbols[declaration.symbol].storage == Storage::Variable;
        let moves = |value: &mut Expression| is_variable && (which == Initializers::All || !module.is_constant(value));
        if let Some(value) = declaration.value.take_if(moves) {
            assignments.push(Statement::assign(module.variable(declaration.symbol), value));
        }
    }
    module.items = items;
    let has_changed = !assignments.is_empty();
    if let Some(body) = module.body_mut(entry) {
        body.splice(prologue..prologue, assignments);
    }
    has_changed
}

/// Makes each mutable global a local of `entry`, and a parameter of every function that needs it.
pub fn pass_as_parameters(module: &mut Module, entry: SymbolId) {
    let is_mutable = |module: &Module, symbol: &SymbolId| module.symbols[*symbol].storage == Storage::Variable;
    let mentioned = module.mentioned();
    let mut globals = module.globals();
    globals.retain(|symbol| is_mutable(module, symbol));
    let mut declarations = take_declarations(module, &globals);
    globals.retain(|symbol| mentioned.contains(symbol));
    if globals.len() > MAX_SEPARATE_PARAMETERS {
        let gathered = gather_in_struct(module, &globals, std::mem::take(&mut declarations));
        globals = vec![gathered];
    }

    let effects = Effects::of(module);
    let mut passed: HashMap<SymbolId, Vec<SymbolId>> = HashMap::new();
    for item in &module.items {
        if let Statement::Function(function, _) = item {
            let reads = effects.of_function(*function).reads;
            passed.insert(*function, globals.iter().copied().filter(|global| reads.contains(global)).collect());
        }
    }
    // Copying a global back comes first, so that it cannot undo a write through another argument.
    module.rewrite(|module, call| {
        if let Operator::Call(function) = call.operator {
            call.operands
                .splice(..0, passed.get(&function).into_iter().flatten().map(|&global| module.variable(global)));
        }
    });
    module.rewrite_functions(|module, function, body| {
        if function != entry {
            add_parameters(module, function, body, &passed[&function], &effects.of_function(function).writes);
        }
    });
    declare_in_entry(module, entry, &globals, &declarations);
}

/// Each declaration is returned with its trailing comment.
fn take_declarations(module: &mut Module, globals: &[SymbolId]) -> Vec<Statement> {
    let mut follows_taken = false;
    let is_taken = |item: &mut Statement| {
        let is_declaration = item.declared().is_some_and(|symbol| globals.contains(&symbol));
        let is_comment = std::mem::replace(&mut follows_taken, is_declaration) && item.is_trailing_comment();
        is_declaration || is_comment
    };
    module.items.extract_if(.., is_taken).collect()
}

fn gather_in_struct(module: &mut Module, globals: &[SymbolId], declarations: Vec<Statement>) -> SymbolId {
    let name = module.add_symbol("Globals", Type::Void, Storage::Struct, true);
    let gathered = module.add_symbol("globals", Type::Struct(name), Storage::Variable, true);
    let mut replacements = HashMap::new();
    for &global in globals {
        let member = Expression::new(
            Operator::Member(global),
            vec![module.variable(gathered)],
            module.symbols[global].ty.clone(),
        );
        replacements.insert(global, member);
    }
    for item in &mut module.items {
        item.substitute(&replacements);
    }
    let mut body = declarations;
    for statement in &mut body {
        if let Statement::Declare(declaration) = statement {
            declaration.length = None;
            module.symbols[declaration.symbol].storage = Storage::Member;
            module.symbols[declaration.symbol].is_global = false;
            module.symbols[name].members.push(declaration.symbol);
        }
    }

    // The members' types and the first use may come in either order, so the structs that come later move up.
    let first_use = module.items.iter().position(|item| item.mentioned().contains(&gathered)).unwrap_or(0);
    let comments =
        module.items[..first_use].iter().rev().take_while(|item| matches!(item, Statement::Comment(_))).count();
    let position = first_use - comments;
    let mut moved: Vec<Statement> =
        module.items.extract_if(position.., |item| matches!(item, Statement::Struct(..))).collect();
    moved.push(Statement::comment("// These were global variables, and are passed to the functions that use them."));
    moved.push(Statement::Struct(name, body));
    module.items.splice(position..position, moved);
    gathered
}

fn add_parameters(
    module: &mut Module,
    function: SymbolId,
    body: &mut [Statement],
    globals: &[SymbolId],
    written: &BTreeSet<SymbolId>,
) {
    let mut replacements = HashMap::new();
    for (index, &global) in globals.iter().enumerate() {
        let direction = if written.contains(&global) { Direction::InOut } else { Direction::In };
        let (name, ty) = (module.symbols[global].name.clone(), module.symbols[global].ty.clone());
        let parameter = module.add_symbol(&name, ty, Storage::Parameter(direction), false);
        module.symbols[function].members.insert(index, parameter);
        replacements.insert(global, module.variable(parameter));
    }
    for statement in body {
        statement.substitute(&replacements);
    }
}

/// Each variable is declared where it is first needed, with its value if that is an assignment.
fn declare_in_entry(module: &mut Module, entry: SymbolId, globals: &[SymbolId], declarations: &[Statement]) {
    for &global in globals {
        module.symbols[global].is_global = false;
        let Some(body) = module.body_mut(entry) else { return };
        let Some(first) = body.iter().position(|statement| statement.mentioned().contains(&global)) else { continue };
        let value = match &body[first] {
            Statement::Expression(Expression { operator: Operator::Assign(symbol), operands, .. })
                if symbol == "=" && operands[0].variable() == Some(global) =>
            {
                Some(operands[1].clone()).filter(|value| !value.any(&|part| part.variable() == Some(global)))
            }
            _ => None,
        };
        let replaced = first..first + usize::from(value.is_some());
        let following = declarations.iter().skip_while(|statement| statement.declared() != Some(global)).nth(1);
        let comment = following.filter(|statement| statement.is_trailing_comment()).cloned();
        body.splice(replaced, std::iter::once(Statement::declare(global, value)).chain(comment));
    }
}
