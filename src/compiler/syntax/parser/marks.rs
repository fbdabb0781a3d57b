//! Finds the range of tokens that each macro use, and each of its arguments, expanded to.

use std::collections::HashMap;
use std::ops::Range;

use crate::compiler::glsl::portable::{Expanded, PortableStage};
use crate::compiler::glsl::tokens::NOWHERE;
use crate::compiler::syntax::tree::{Macro, Mark, Module};

#[derive(Default)]
pub struct Marks {
    by_range: HashMap<Range<usize>, Vec<Mark>>,
    next_call: usize,
}

/// Adds the author's macros that the module lacks. Returns the module's index for each of the stage's macros.
pub fn add_macros(module: &mut Module, stage: &PortableStage) -> Vec<Option<usize>> {
    let mut indices = Vec::new();
    for definition in &stage.macros {
        let mut index = module.macros.iter().position(|known| known.offset == definition.offset);
        if index.is_none() && definition.offset != NOWHERE {
            index = Some(module.macros.len());
            module.macros.push(Macro {
                name: definition.name.clone(),
                offset: definition.offset,
                parameters: definition.parameters.clone(),
                source: definition.source.clone(),
                has_unmarked_use: false,
            });
        }
        indices.push(index);
    }
    indices
}

impl Marks {
    /// Calls are numbered from `first_call`, so that those of several stages stay apart.
    pub fn of(stage: &PortableStage, definitions: &[Option<usize>], first_call: usize) -> Self {
        let mut ranges: Vec<Option<Range<usize>>> = vec![None; stage.expansions.len()];
        for (position, token) in stage.tokens.iter().enumerate() {
            let mut next = token.expansion;
            while let Some(index) = next.map(|index| index as usize) {
                ranges[index].get_or_insert(position..position).end = position + 1;
                next = stage.expansions[index].parent;
            }
        }

        let mut by_range: HashMap<Range<usize>, Vec<Mark>> = HashMap::new();
        // An expansion comes after the one that contains it.
        for (expansion, range) in stage.expansions.iter().zip(ranges) {
            let call = first_call + expansion.call;
            let mark = match expansion.expanded {
                Expanded::Macro(index) => definitions[index].map(|definition| Mark::Use { call, definition }),
                Expanded::Argument(index) => Some(Mark::Argument { call, index }),
            };
            if let (Some(mark), Some(range)) = (mark, range) {
                by_range.entry(range).or_default().push(mark);
            }
        }
        Self { by_range, next_call: first_call + stage.expansions.len() }
    }

    pub fn next_call(&self) -> usize {
        self.next_call
    }

    pub fn take(&mut self, tokens: Range<usize>) -> Vec<Mark> {
        self.by_range.remove(&tokens).unwrap_or_default()
    }

    pub fn report_unused(&mut self, module: &mut Module) {
        for mark in self.by_range.drain().flat_map(|(_, marks)| marks) {
            if let Mark::Use { definition, .. } = mark {
                module.macros[definition].has_unmarked_use = true;
            }
        }
    }
}
