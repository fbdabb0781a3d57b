//! A shader's uniforms, with arrays and structs flattened into their leaf values.

use std::collections::HashSet;

use smol_str::SmolStr;

use super::items::{self, Item, Variable};
use super::literal::Type;
use super::tokens::NOWHERE;
use super::{folding, repairs};

/// The maximum number of leaves of one array or struct.
pub const MAX_PARTS: usize = 256;
const MAX_STRUCT_DEPTH: u32 = 8;

/// A uniform, or a part of one such as `lights[0].color`.
#[derive(Clone, Debug)]
pub struct Uniform {
    /// The name in the author's source.
    pub name: String,
    pub ty: SmolStr,
    /// Where it is declared.
    pub offset: usize,
    pub initializer: Initializer,
    /// The leaves of an array or struct, without the members that the shader never names. Other uniforms have none.
    pub parts: Vec<Uniform>,
    pub is_array: bool,
    /// Whether an array or struct has more than [`MAX_PARTS`] leaves, or a length that we could not compute.
    pub is_truncated: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Initializer {
    None,
    Numbers(Vec<f64>),
    /// The source gives a value that we cannot compute.
    Unknown,
}

impl Uniform {
    /// `items` are the stage's declarations, and `referenced_names` are the names that its code uses.
    pub(super) fn of(variable: &Variable, items: &[Item], referenced_names: &HashSet<SmolStr>) -> Self {
        let initializer = match &variable.value {
            Some(value) => folding::numbers(value, items).map_or(Initializer::Unknown, Initializer::Numbers),
            None => Initializer::None,
        };
        let name = repairs::demangle(&variable.name.text);
        let mut whole = Self::single(name.clone(), variable, initializer.clone());
        whole.is_array = !variable.array.is_empty();
        if !whole.is_array && members(&variable.ty.text, items).is_none() {
            return whole;
        }

        let mut flattener = Flattener { items, referenced_names, initializer, used_numbers: 0, whole };
        flattener.add(&name, variable, true, 0);
        flattener.whole
    }

    fn single(name: String, variable: &Variable, initializer: Initializer) -> Self {
        Self {
            name,
            ty: variable.ty.text.clone(),
            offset: variable.name.offset,
            initializer,
            parts: Vec::new(),
            is_array: false,
            is_truncated: false,
        }
    }

    /// A `sampler2D` that a host binds although the shader does not declare it.
    pub fn undeclared_sampler(name: &str) -> Self {
        Self {
            name: name.into(),
            ty: "sampler2D".into(),
            offset: NOWHERE,
            initializer: Initializer::None,
            parts: Vec::new(),
            is_array: false,
            is_truncated: false,
        }
    }

    /// `None` for a matrix, an array, a sampler or a struct.
    pub fn plain_type(&self) -> Option<Type> {
        Type::named(&self.ty).filter(|_| !self.is_array)
    }

    /// Whether the author declared it, and not the host.
    pub fn is_user_declared(&self) -> bool {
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

struct Flattener<'a> {
    items: &'a [Item],
    referenced_names: &'a HashSet<SmolStr>,
    initializer: Initializer,
    /// How many numbers of the initial value belong to the parts before.
    used_numbers: usize,
    whole: Uniform,
}

impl Flattener<'_> {
    fn add(&mut self, name: &str, variable: &Variable, is_read: bool, depth: u32) {
        if variable.array.is_empty() {
            return self.add_element(name, variable, is_read, depth);
        }
        let length = variable.array_length(self.items).unwrap_or(0);
        self.whole.is_truncated |= length == 0 || length > MAX_PARTS;
        for index in 0..length.min(MAX_PARTS) {
            if self.whole.parts.len() >= MAX_PARTS {
                self.whole.is_truncated = true;
                return;
            }
            self.add_element(&format!("{name}[{index}]"), variable, is_read, depth);
        }
    }

    fn add_element(&mut self, name: &str, variable: &Variable, is_read: bool, depth: u32) {
        if let Some(members) = members(&variable.ty.text, self.items).filter(|_| depth < MAX_STRUCT_DEPTH) {
            for member in members {
                let member_name = format!("{name}.{}", repairs::demangle(&member.name.text));
                self.add(
                    &member_name,
                    &member,
                    is_read && self.referenced_names.contains(&member.name.text),
                    depth + 1,
                );
            }
            return;
        }

        let start = self.used_numbers;
        self.used_numbers += number_count(&variable.ty.text);
        let initializer = match &self.initializer {
            Initializer::Numbers(all) => match all.get(start..self.used_numbers) {
                Some(own) => Initializer::Numbers(own.to_vec()),
                None => Initializer::Unknown,
            },
            other => other.clone(),
        };
        if is_read {
            self.whole.parts.push(Uniform::single(name.into(), variable, initializer));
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
