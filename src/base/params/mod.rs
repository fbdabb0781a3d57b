//! The parameters that a shader declares, and the values that they take.
//!
//! Start with [`Param`]. `value` has its kinds and values, and `site` says where its default is written.

mod site;
mod value;

use std::collections::BTreeMap;

pub use site::{DefaultSite, Notation};
pub use value::{Choice, Kind, MAX_OBJECTS, Range, Value, widen};

use crate::base::error::unknown;

pub type Values = BTreeMap<String, Value>;

/// A value that the user may change: a field of `Params`, a uniform, or a constant.
#[derive(Clone, Debug, PartialEq)]
pub struct Param {
    pub name: String,
    /// The label of its control, if the shader gives one.
    pub label: Option<String>,
    pub doc: String,
    pub group: String,
    pub kind: Kind,
    pub default: Value,
    /// The defaults that older settings files imply by omitting this parameter, the oldest first.
    pub legacy_defaults: Vec<LegacyDefault>,
    /// The control is visible while all of these conditions are met.
    pub conditions: Vec<Condition>,
    /// Whether the value is read only when a simulation starts, so that changing it restarts the simulation.
    pub restarts_simulation: bool,
    /// Whether this is a boolean that the viewer sets for one frame.
    pub is_event: bool,
    /// Whether this is a transition's `PROGRESS`.
    pub can_autoplay: bool,
    /// Every span where the default is written. A constant may be defined in several passes.
    pub sites: Vec<DefaultSite>,
}

/// The default that a parameter had while an older format was current.
#[derive(Clone, Debug, PartialEq)]
pub struct LegacyDefault {
    /// The last format version that implies this value.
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

impl LegacyDefault {
    pub fn with_format_2_default(value: Value) -> Self {
        Self { format: 2, value }
    }
}

impl Param {
    /// Whether the host provides this uniform until the user sets it.
    pub fn is_host_driven(&self) -> bool {
        self.default == Value::FromHost
    }

    pub fn new(name: impl Into<String>, kind: Kind, default: Value) -> Self {
        Self {
            name: name.into(),
            label: None,
            doc: String::new(),
            group: "Parameters".into(),
            kind,
            default,
            legacy_defaults: Vec::new(),
            conditions: Vec::new(),
            restarts_simulation: false,
            is_event: false,
            can_autoplay: false,
            sites: Vec::new(),
        }
    }

    /// Whether `value` equals the shader's default, after conversion to the parameter's kind.
    pub fn is_default(&self, value: &Value) -> bool {
        *value == self.default || self.kind.convert(value).as_ref() == Ok(&self.default)
    }

    /// The boolean parameter among `params` that turns on autoplay for this one.
    pub fn autoplay_switch<'p>(&self, params: &'p [Self]) -> Option<&'p Self> {
        params.iter().find(|switch| self.can_autoplay && switch.name == AUTOPLAY)
    }

    pub fn is_visible(&self, values: &Values, is_loaded: impl Fn(&str) -> bool) -> bool {
        let is_host_driven = self.is_host_driven() && values.get(&self.name).is_none_or(|value| *value == self.default);
        !is_host_driven && self.conditions.iter().all(|condition| condition.is_met(values, &is_loaded))
    }
}

impl Condition {
    pub fn is_met(&self, values: &Values, is_loaded: impl Fn(&str) -> bool) -> bool {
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

/// The entries of `values` that are missing from `other`, or have another value there.
pub fn differing<K: Ord + Clone>(values: &BTreeMap<K, Value>, other: &BTreeMap<K, Value>) -> BTreeMap<K, Value> {
    let mut differing = values.clone();
    differing.retain(|key, value| other.get(key) != Some(value));
    differing
}

/// A transition has these two: while `AUTOPLAY` is on, `PROGRESS` follows the time.
pub const PROGRESS: &str = "progress";
pub const AUTOPLAY: &str = "autoplay";
