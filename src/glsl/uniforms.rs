//! A shader's uniforms, with each array and struct taken apart into the values that it holds.

use std::collections::HashSet;

use smol_str::SmolStr;

use super::items::{self, Item, Variable};
use super::literal::Type;
use super::tokens::NOWHERE;
use super::{folding, repairs};

/// An array or struct is taken apart into this many values at most.
pub const MAX_PARTS: usize = 256;
const MAX_STRUCT_DEPTH: u32 = 8;

/// A uniform, or a part of one such as `lights[0].color`.
#[derive(Clone, Debug)]
pub struct Uniform {
    /// The author's spelling.
    pub name: String,
    pub ty: SmolStr,
    /// Where it is declared.
    pub offset: usize,
    pub initial: Initial,
    /// What an array or struct holds, less the members that the shader never names. Any other uniform has no parts.
    pub parts: Vec<Uniform>,
    pub is_array: bool,
    /// An array or struct has more than [`MAX_PARTS`] parts, or has a length that we could not work out.
    pub is_cut_short: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Initial {
    None,
    Numbers(Vec<f64>),
    /// The source gives a value that we cannot work out.
    Unknown,
}

impl Uniform {
    /// `items` are the stage's, and `mentions` are the names that its code uses.
    pub(super) fn of(variable: &Variable, items: &[Item], mentions: &HashSet<SmolStr>) -> Self {
        let initial = match &variable.value {
            Some(value) => folding::numbers(value, items).map_or(Initial::Unknown, Initial::Numbers),
            None => Initial::None,
        };
        let name = repairs::original(&variable.name.text);
        let mut whole = Self::single(name.clone(), variable, initial.clone());
        whole.is_array = !variable.array.is_empty();
        if !whole.is_array && members(&variable.ty.text, items).is_none() {
            return whole;
        }

        let mut splitter = Splitter { items, mentions, initial, used_numbers: 0, whole };
        splitter.add(&name, variable, true, 0);
        splitter.whole
    }

    fn single(name: String, variable: &Variable, initial: Initial) -> Self {
        Self {
            name,
            ty: variable.ty.text.clone(),
            offset: variable.name.offset,
            initial,
            parts: Vec::new(),
            is_array: false,
            is_cut_short: false,
        }
    }

    /// A `sampler2D` that a host binds although the shader does not declare it.
    pub fn undeclared_sampler(name: &str) -> Self {
        Self {
            name: name.into(),
            ty: "sampler2D".into(),
            offset: NOWHERE,
            initial: Initial::None,
            parts: Vec::new(),
            is_array: false,
            is_cut_short: false,
        }
    }

    /// `None` for a matrix, an array, a sampler or a struct.
    pub fn plain_type(&self) -> Option<Type> {
        Type::named(&self.ty).filter(|_| !self.is_array)
    }

    /// Whether the author declared it, and not the host.
    pub fn is_authors(&self) -> bool {
        self.offset != NOWHERE
    }

    pub fn is_sampler(&self) -> bool {
        self.ty.starts_with("sampler") && !self.is_array
    }

    /// The parts, or else the uniform itself.
    pub fn leaves(&self) -> &[Self] {
        if self.parts.is_empty() { std::slice::from_ref(self) } else { &self.parts }
    }
}

struct Splitter<'a> {
    items: &'a [Item],
    mentions: &'a HashSet<SmolStr>,
    initial: Initial,
    /// How many numbers of the initial value belong to the parts before.
    used_numbers: usize,
    whole: Uniform,
}

impl Splitter<'_> {
    fn add(&mut self, name: &str, variable: &Variable, is_read: bool, depth: u32) {
        if variable.array.is_empty() {
            return self.add_element(name, variable, is_read, depth);
        }
        let length = variable.array_length(self.items).unwrap_or(0);
        self.whole.is_cut_short |= length == 0 || length > MAX_PARTS;
        for index in 0..length.min(MAX_PARTS) {
            if self.whole.parts.len() >= MAX_PARTS {
                self.whole.is_cut_short = true;
                return;
            }
            self.add_element(&format!("{name}[{index}]"), variable, is_read, depth);
        }
    }

    fn add_element(&mut self, name: &str, variable: &Variable, is_read: bool, depth: u32) {
        if let Some(members) = members(&variable.ty.text, self.items).filter(|_| depth < MAX_STRUCT_DEPTH) {
            for member in members {
                let member_name = format!("{name}.{}", repairs::original(&member.name.text));
                self.add(&member_name, &member, is_read && self.mentions.contains(&member.name.text), depth + 1);
            }
            return;
        }

        let start = self.used_numbers;
        self.used_numbers += number_count(&variable.ty.text);
        let initial = match &self.initial {
            Initial::Numbers(all) => match all.get(start..self.used_numbers) {
                Some(own) => Initial::Numbers(own.to_vec()),
                None => Initial::Unknown,
            },
            other => other.clone(),
        };
        if is_read {
            self.whole.parts.push(Uniform::single(name.into(), variable, initial));
        }
    }
}

/// The members of the struct called `ty`, if there is one.
fn members(ty: &str, items: &[Item]) -> Option<Vec<Variable>> {
    let definition = items.iter().find(|item| item.struct_name().is_some_and(|name| name.is(ty)))?;
    let Item::Other(tokens) = definition else { return None };
    let close = tokens.iter().rposition(|token| token.is("}"))?;
    // The members follow `struct`, the name and a brace.
    let declared = items::read(tokens.get(3..close)?);
    Some(declared.iter().filter_map(Item::variable).cloned().collect())
}

fn number_count(ty: &str) -> usize {
    match (Type::named(ty), ty.strip_prefix("mat").map(str::as_bytes)) {
        (Some(plain), _) => plain.length,
        (None, Some([columns @ b'2'..=b'4', b'x', rows @ b'2'..=b'4'])) => {
            usize::from((columns - b'0') * (rows - b'0'))
        }
        (None, Some([side @ b'2'..=b'4'])) => usize::from((side - b'0').pow(2)),
        _ => 0,
    }
}
