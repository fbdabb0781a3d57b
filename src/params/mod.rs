//! Parameters as a shader declares them, and the values they take. No GPU.

mod site;
mod value;

use std::collections::BTreeMap;

pub use site::{Notation, Site};
pub use value::{Choice, Kind, MAX_OBJECTS, Range, Value, widen};

use crate::error::unknown;

pub type Values = BTreeMap<String, Value>;

/// A value that the user may change: a field of `Params`, a uniform, or a constant.
#[derive(Clone, Debug, PartialEq)]
pub struct Param {
    pub name: String,
    /// What its control is called, if the shader says.
    pub label: Option<String>,
    pub doc: String,
    pub group: String,
    pub kind: Kind,
    pub default: Value,
    /// What an older settings file means by not naming it, where that is not the default.
    pub earlier: Option<Earlier>,
    /// The control is shown while all of these hold.
    pub conditions: Vec<Condition>,
    /// It matters only as a simulation starts, so changing it starts again.
    pub restarts: bool,
    /// A switch that the viewer turns on for one frame.
    pub is_event: bool,
    /// It is a transition's `PROGRESS`.
    pub can_autoplay: bool,
    /// Each place where its default is written. A constant may be defined in several passes.
    pub sites: Vec<Site>,
}

/// The default that a parameter had while an older format was current.
#[derive(Clone, Debug, PartialEq)]
pub struct Earlier {
    /// The last format that means this value.
    pub format: i64,
    pub value: Value,
}

/// `@when(name = a | b)`, or with `!=`.
#[derive(Clone, Debug, PartialEq)]
pub enum Condition {
    Value { param: String, any_of: Vec<Value>, negated: bool },
    Input { input: String, loaded: bool },
}

/// A named set of changes from the defaults.
#[derive(Clone, Debug, PartialEq)]
pub struct Preset {
    pub name: String,
    pub doc: String,
    pub values: Values,
}

impl Earlier {
    pub fn in_format_2(value: Value) -> Self {
        Self { format: 2, value }
    }
}

impl Param {
    /// The default of a parameter that can be set in place of what the host feeds.
    pub fn unset() -> Value {
        Value::Choice("what the host feeds".into())
    }

    /// Whether the host feeds this uniform until the user sets it.
    pub fn is_fed(&self) -> bool {
        !matches!(self.kind, Kind::Choice(_)) && matches!(self.default, Value::Choice(_))
    }

    pub fn new(name: impl Into<String>, kind: Kind, default: Value) -> Self {
        Self {
            name: name.into(),
            label: None,
            doc: String::new(),
            group: "Parameters".into(),
            kind,
            default,
            earlier: None,
            conditions: Vec::new(),
            restarts: false,
            is_event: false,
            can_autoplay: false,
            sites: Vec::new(),
        }
    }

    /// Whether `value`, which may be as a file spelled it, is the shader's own value.
    pub fn is_default(&self, value: &Value) -> bool {
        *value == self.default || self.kind.convert(value).as_ref() == Ok(&self.default)
    }

    /// The switch among `params` that has this parameter play by itself.
    pub fn play_switch<'p>(&self, params: &'p [Self]) -> Option<&'p Self> {
        params.iter().find(|switch| self.can_autoplay && switch.name == AUTOPLAY)
    }

    pub fn is_shown(&self, values: &Values, is_loaded: impl Fn(&str) -> bool) -> bool {
        let is_left_to_host = self.is_fed() && values.get(&self.name).is_none_or(|value| *value == self.default);
        !is_left_to_host && self.conditions.iter().all(|condition| condition.holds(values, &is_loaded))
    }
}

impl Condition {
    pub fn holds(&self, values: &Values, is_loaded: impl Fn(&str) -> bool) -> bool {
        match self {
            Condition::Value { param, any_of, negated } => {
                values.get(param).is_some_and(|value| any_of.contains(value)) != *negated
            }
            Condition::Input { input, loaded } => is_loaded(input) == *loaded,
        }
    }
}

pub fn defaults(params: &[Param]) -> Values {
    params.iter().map(|param| (param.name.clone(), param.default.clone())).collect()
}

pub fn find<'a>(params: &'a [Param], name: &str) -> Result<&'a Param, String> {
    let found = params.iter().find(|param| param.name == name);
    found.ok_or_else(|| unknown("parameter", name, params.iter().map(|param| &param.name)))
}

/// Reads `text` as a value of the parameter `name`.
pub fn parse(params: &[Param], name: &str, text: &str) -> Result<(String, Value), String> {
    let value = find(params, name)?.kind.parse(text).map_err(|cause| format!("`{name}`: {cause}"))?;
    Ok((name.to_owned(), value))
}

/// Reads `NAME=VALUE`.
pub fn parse_assignment(params: &[Param], text: &str) -> Result<(String, Value), String> {
    let (name, value) = text.split_once('=').ok_or_else(|| format!("`{text}` is not NAME=VALUE"))?;
    parse(params, name.trim(), value)
}

/// The entries of `values` that `other` lacks or holds differently.
pub fn differing<K: Ord + Clone>(values: &BTreeMap<K, Value>, other: &BTreeMap<K, Value>) -> BTreeMap<K, Value> {
    let mut differing = values.clone();
    differing.retain(|key, value| other.get(key) != Some(value));
    differing
}

/// A transition has these two: while `AUTOPLAY` is on, `PROGRESS` follows the time.
pub const PROGRESS: &str = "progress";
pub const AUTOPLAY: &str = "autoplay";
