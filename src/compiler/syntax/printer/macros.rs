//! Chooses a definition for each of the author's macros.
//!
//! Lowering may rewrite each use of a macro differently, since it depends on the types there. The body that most uses
//! agree on becomes the definition, and the other uses stay expanded.

use std::collections::BTreeMap;

use super::expressions::{Definition, ExpressionPrinter, Marked};
use super::spelling::Language;
use crate::compiler::syntax::tree::{Mark, Module};

/// The key is the macro's index.
pub type Definitions<'a> = BTreeMap<usize, Definition<'a>>;

pub fn choose<'a>(module: &'a Module, language: Language, is_taken: &dyn Fn(&str) -> bool) -> Definitions<'a> {
    let printer = ExpressionPrinter::expanding(module, language);
    let mut candidates: BTreeMap<usize, BTreeMap<String, Vec<(Marked<'a>, usize)>>> = BTreeMap::new();
    for item in &module.items {
        item.walk_expressions(&mut |expression| {
            for (index, mark) in expression.marks.iter().enumerate() {
                let Mark::Use { call, definition } = *mark else { continue };
                let body = Marked { expression, depth: index + 1 };
                let own = printer.macro_use(body, call, definition);
                if own.is_foldable {
                    candidates.entry(definition).or_default().entry(own.expanded_body).or_default().push((body, call));
                }
            }
        });
    }

    let mut definitions = Definitions::new();
    for (index, bodies) in candidates {
        let Some((expanded_body, uses)) = bodies.into_iter().max_by_key(|(_, uses)| uses.len()) else { continue };
        let own_name = module.macros[index].name.as_str();
        let is_parameter = |name: &str| {
            module.macros.iter().flat_map(|other| other.parameters.iter().flatten()).any(|known| known == name)
        };
        let is_free = |name: &String| {
            let is_other_macro = name != own_name && module.macros.iter().any(|other| other.name == name);
            let is_defined = definitions.values().any(|other| other.name == *name);
            !is_taken(name) && !is_other_macro && !is_defined && !is_parameter(name)
        };
        let stem = own_name.trim_matches('_').replace("__", "_");
        let numbered = (2..).map(|number| format!("{stem}_{number}"));
        let mut names = [own_name.to_owned(), format!("{stem}_")].into_iter().chain(numbered).take(100);
        if let Some(name) = names.find(is_free) {
            definitions.insert(index, Definition { name, expanded_body, model: uses[0] });
        }
    }
    definitions
}
