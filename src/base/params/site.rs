//! Where a parameter's default is written in the source, so that a tuned value can be written back.

use std::ops::Range;

use super::{Kind, Value};

#[derive(Clone, Debug, PartialEq)]
pub struct DefaultSite {
    /// The span that a new value replaces. It is empty if the source gives no value yet.
    pub span: Range<usize>,
    /// The replacement text, with `{}` for the value's components.
    pub template: String,
    pub notation: Notation,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Notation {
    /// The syntax of `--set` and of annotations.
    Setting,
    Float,
    Integer,
    Unsigned,
}

impl DefaultSite {
    pub fn format(&self, kind: &Kind, value: &Value) -> Option<String> {
        let numbers = match value {
            Value::Number(number) => vec![*number],
            Value::Vector(numbers) => numbers.clone(),
            Value::Bool(_) => return Some(self.template.replace("{}", &value.to_string())),
            _ if self.notation == Notation::Setting => return Some(self.template.replace("{}", &value.to_string())),
            _ => vec![kind.code(value)?.cast_signed() as f32],
        };
        let format_one = |number: &f32| match self.notation {
            Notation::Setting => number.to_string(),
            Notation::Float => format!("{number:?}"),
            Notation::Integer => (*number as i32).to_string(),
            Notation::Unsigned => format!("{}u", *number as u32),
        };
        let list: Vec<String> = numbers.iter().map(format_one).collect();
        Some(self.template.replace("{}", &list.join(", ")))
    }
}
