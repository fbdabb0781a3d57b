//! Renames the symbols that a target reserves, or that lowering has brought into conflict. All others keep their names.

use std::collections::{HashMap, HashSet};

use smol_str::SmolStr;

use super::tree::{Expression, Module, Operator, Statement, Storage};
use super::types::{SymbolId, Type};
use crate::compiler::glsl::tokens::NOWHERE;

/// What a language says about names.
pub struct NameRules {
    /// The words that nothing may be called, with spaces between them.
    pub keywords: &'static [&'static str],
    /// The names that a local variable may have, and a global or a function may not.
    pub global_names: &'static [&'static str],
    pub scoping: Scoping,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Scoping {
    Glsl,
    /// A local cannot hide a global variable, and is visible in its own initializer.
    Godot,
    /// A loop's variable stays visible after the loop, and a local is visible in its own initializer.
    Hlsl,
}

impl NameRules {
    pub fn is_reserved(&self, name: &str) -> bool {
        self.is_keyword(name) || is_listed(self.global_names, name)
    }

    fn is_keyword(&self, name: &str) -> bool {
        name.contains("__") || name.starts_with("gl_") || name.starts_with("GL_") || is_listed(self.keywords, name)
    }
}

fn is_listed(lists: &[&str], name: &str) -> bool {
    lists.iter().any(|list| list.contains(name) && list.split_whitespace().any(|word| word == name))
}

/// Returns whether any of the author's symbols was renamed.
pub fn assign(module: &mut Module, rules: &NameRules) -> bool {
    let items = std::mem::take(&mut module.items);
    let taken = module.symbols.iter().map(|symbol| symbol.name.clone());
    let taken = taken.chain(module.macros.iter().map(|known| known.name.clone())).collect();
    let mut namer = Namer {
        module,
        rules,
        taken,
        respelled: HashMap::new(),
        globals: HashMap::new(),
        scopes: Vec::new(),
        has_renamed: false,
    };
    namer.name_globals(&items);
    for item in &items {
        namer.statement(item);
    }
    let has_renamed = namer.has_renamed;
    module.items = items;
    has_renamed
}

struct Namer<'a> {
    module: &'a mut Module,
    rules: &'a NameRules,
    /// A new name must not be any of these.
    taken: HashSet<SmolStr>,
    /// The new name of each keyword.
    respelled: HashMap<SmolStr, SmolStr>,
    globals: HashMap<SmolStr, Vec<SymbolId>>,
    scopes: Vec<Vec<SymbolId>>,
    has_renamed: bool,
}

impl Namer<'_> {
    fn name(&self, symbol: SymbolId) -> &SmolStr {
        &self.module.symbols[symbol].name
    }

    fn rename(&mut self, symbol: SymbolId) {
        let old = self.name(symbol).clone();
        let words: Vec<&str> =
            old.split('_').filter(|word| !word.is_empty() && !word.eq_ignore_ascii_case("gl")).collect();
        let stem = words.join("_");
        let stem = if stem.starts_with(char::is_alphabetic) { stem } else { format!("v{stem}") };
        let is_free = |name: &String| !self.taken.contains(name.as_str()) && !self.rules.is_reserved(name);
        let is_local = !self.module.symbols[symbol].is_global;
        // The locals of different functions that had one reserved name can share their new one.
        let name = match self.respelled.get(&old) {
            Some(known) if is_local && !self.globals.contains_key(known) => known.clone(),
            _ => {
                let first_choice = self.rules.is_reserved(&old).then(|| format!("{stem}_"));
                let mut names = first_choice.into_iter().chain((2..).map(|number| format!("{stem}_{number}")));
                names.find(is_free).unwrap_or_default().into()
            }
        };
        if self.rules.is_keyword(&old) {
            self.respelled.insert(old, name.clone());
        }
        self.taken.insert(name.clone());
        self.has_renamed |= self.module.symbols[symbol].offset != NOWHERE;
        self.module.symbols[symbol].name = name;
    }

    fn name_globals(&mut self, items: &[Statement]) {
        let mut globals = Vec::new();
        for item in items {
            match item {
                Statement::Struct(symbol, _) | Statement::Function(symbol, _) => globals.push(*symbol),
                _ => globals.extend(item.declared()),
            }
        }
        let symbols = &self.module.symbols;
        globals.sort_by_key(|&symbol| (!symbols[symbol].is_pinned, symbols[symbol].offset == NOWHERE));
        for symbol in globals {
            let own = &self.module.symbols[symbol];
            let rivals = self.globals.get(&own.name).map_or(&[][..], Vec::as_slice);
            let is_swizzle =
                ["xyzw", "rgba", "stpq"].iter().any(|set| own.name.chars().all(|letter| set.contains(letter)));
            let is_wrong =
                self.rules.is_reserved(&own.name) || (is_swizzle && matches!(own.storage, Storage::Alias(_)));
            if !own.is_pinned && (is_wrong || rivals.iter().any(|&rival| !self.can_overload(symbol, rival))) {
                self.rename(symbol);
            }
            self.globals.entry(self.name(symbol).clone()).or_default().push(symbol);
        }
    }

    fn can_overload(&self, first: SymbolId, second: SymbolId) -> bool {
        let symbols = &self.module.symbols;
        let types = |function: SymbolId| symbols[function].members.iter().map(|&parameter| &symbols[parameter].ty);
        // Godot loses track of an overload that has no parameters.
        let needs_parameters = self.rules.scoping == Scoping::Godot;
        let is_overloadable = |symbol: SymbolId| {
            symbols[symbol].storage == Storage::Function && !(needs_parameters && symbols[symbol].members.is_empty())
        };
        is_overloadable(first) && is_overloadable(second) && !types(first).eq(types(second))
    }

    fn declare(&mut self, symbol: SymbolId, rivals_from: usize) {
        self.use_type(&self.module.symbols[symbol].ty.clone());
        if self.module.symbols[symbol].is_global {
            return;
        }
        if !self.module.symbols[symbol].is_pinned && self.rules.is_keyword(self.name(symbol)) {
            self.rename(symbol);
        }
        let own = &self.module.symbols[symbol];
        let cannot_hide = |&global: &SymbolId| match self.module.symbols[global].storage {
            Storage::Alias(_) => true,
            _ if own.storage == Storage::Member => false,
            Storage::Struct => self.rules.scoping != Scoping::Glsl,
            _ => self.rules.scoping == Scoping::Godot,
        };
        let hides_global = self.globals.get(&own.name).is_some_and(|globals| globals.iter().any(cannot_hide));
        let is_redeclared = self.scopes[rivals_from..].iter().flatten().any(|&rival| *self.name(rival) == own.name);
        if !own.is_pinned && (hides_global || is_redeclared) {
            self.rename(symbol);
        }
        if let Some(scope) = self.scopes.last_mut() {
            scope.push(symbol);
        }
    }

    /// Renames the locals that would hide `symbol` here.
    fn use_symbol(&mut self, symbol: SymbolId) {
        let inner = self.scopes.iter().flatten().rev().take_while(|&&local| local != symbol);
        let hiding: Vec<SymbolId> = inner.copied().filter(|&local| self.name(local) == self.name(symbol)).collect();
        for local in hiding {
            self.rename(local);
        }
    }

    fn use_type(&mut self, ty: &Type) {
        match ty {
            Type::Struct(symbol) => self.use_symbol(*symbol),
            Type::Array(element, _) => self.use_type(element),
            _ => {}
        }
    }

    fn expression(&mut self, expression: &Expression) {
        expression.walk(&mut |part| match &part.operator {
            Operator::Variable(symbol) | Operator::Call(symbol) => self.use_symbol(*symbol),
            Operator::Construct | Operator::Cast => self.use_type(&part.ty),
            Operator::BuiltIn(name) => {
                let hiding: Vec<SymbolId> =
                    self.scopes.iter().flatten().copied().filter(|&local| self.name(local) == name).collect();
                for local in hiding {
                    self.rename(local);
                }
            }
            _ => {}
        });
    }

    fn statements(&mut self, statements: &[Statement]) {
        for statement in statements {
            self.statement(statement);
        }
    }

    fn statement(&mut self, statement: &Statement) {
        let innermost = self.scopes.len().saturating_sub(1);
        match statement {
            Statement::Declare(declaration) => {
                let sees_itself = self.rules.scoping != Scoping::Glsl;
                if sees_itself {
                    self.declare(declaration.symbol, innermost);
                }
                for part in statement.parts().0 {
                    self.expression(part);
                }
                if !sees_itself {
                    self.declare(declaration.symbol, innermost);
                }
            }
            Statement::Function(function, body) => {
                self.scopes.push(Vec::new());
                for parameter in self.module.symbols[*function].members.clone() {
                    self.declare(parameter, 0);
                }
                self.statements(body);
                self.scopes.pop();
            }
            Statement::Loop { init, condition, step, body } => {
                self.scopes.push(Vec::new());
                self.loop_variables(init);
                for part in condition.iter().chain(step) {
                    self.expression(part);
                }
                self.statements(body);
                self.scopes.pop();
            }
            _ => {
                let (expressions, blocks) = statement.parts();
                for part in expressions {
                    self.expression(part);
                }
                for block in blocks {
                    self.scopes.push(Vec::new());
                    self.statements(block);
                    self.scopes.pop();
                }
            }
        }
    }

    fn loop_variables(&mut self, init: &[Statement]) {
        for statement in init {
            let Some(variable) = statement.declared().filter(|_| self.rules.scoping == Scoping::Hlsl) else {
                self.statement(statement);
                continue;
            };
            if self.globals.contains_key(self.name(variable)) {
                self.rename(variable);
            }
            self.declare(variable, 0);
            for part in statement.parts().0 {
                self.expression(part);
            }
        }
    }
}
