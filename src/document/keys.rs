//! Which keys were down, as a function of scene time.

use std::collections::BTreeSet;
use std::str::FromStr;

use super::Recording;
use super::pointer::{EPSILON, STEPS_PER_SECOND};
use crate::base::error::unknown;

/// JavaScript's `keyCode` for each key that is no letter and no digit.
#[rustfmt::skip]
const NAMED_KEYS: [(&str, u8); 41] = [
    ("space", 32), ("left", 37), ("up", 38), ("right", 39), ("down", 40), ("enter", 13), ("backspace", 8), ("tab", 9),
    ("shift", 16), ("control", 17), ("alt", 18), ("escape", 27), ("pageup", 33), ("pagedown", 34), ("end", 35),
    ("home", 36), ("insert", 45), ("delete", 46), ("semicolon", 186), ("equals", 187), ("comma", 188), ("minus", 189),
    ("period", 190), ("slash", 191), ("backtick", 192), ("openbracket", 219), ("backslash", 220),
    ("closebracket", 221), ("quote", 222), ("f1", 112), ("f2", 113), ("f3", 114), ("f4", 115), ("f5", 116),
    ("f6", 117), ("f7", 118), ("f8", 119), ("f9", 120), ("f10", 121), ("f11", 122), ("f12", 123),
];

/// A key, by JavaScript's `keyCode`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct KeyCode(pub u8);

/// The key is held from `from` until just before `to`, which is infinite while it has not been released.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct KeyPress {
    pub key: KeyCode,
    pub from: f64,
    pub to: f64,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct KeyPresses(pub Recording<KeyPress>);

/// The keyboard state at one time.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct KeyState {
    pub held: BTreeSet<KeyCode>,
    /// These went down within the last step.
    pub pressed: BTreeSet<KeyCode>,
    /// These have gone down an odd number of times.
    pub toggled: BTreeSet<KeyCode>,
    pub released: BTreeSet<KeyCode>,
}

impl KeyPresses {
    /// The most presses that a document keeps.
    pub const MAX: usize = 20_000;

    pub fn at(&self, time: f64) -> KeyState {
        let now = time + EPSILON;
        let step_before = now - 1.0 / STEPS_PER_SECOND;
        let mut state = KeyState::default();
        for press in self.0.iter().filter(|press| press.from <= now) {
            if press.to > now {
                state.held.insert(press.key);
            } else if press.to > step_before {
                state.released.insert(press.key);
            }
            if press.from > step_before {
                state.pressed.insert(press.key);
            }
            if !state.toggled.remove(&press.key) {
                state.toggled.insert(press.key);
            }
        }
        state
    }

    /// Records a press, and discards whatever was recorded after `time`.
    pub fn press(&mut self, key: KeyCode, time: f64) {
        self.0.retain(|press| press.from <= time + EPSILON);
        for press in &mut self.0 {
            if press.key == key || press.to.is_finite() {
                press.to = press.to.min(time);
            }
        }
        self.0.push(KeyPress { key, from: time, to: f64::INFINITY });
    }

    /// Ends the open presses of all keys but those that are still `down`.
    pub fn release_all_but(&mut self, down: &BTreeSet<KeyCode>, time: f64) {
        for press in &mut self.0 {
            if press.to.is_infinite() && !down.contains(&press.key) {
                press.to = time.max(press.from);
            }
        }
    }

    /// Replaces the record with the shortest one that has the same keys held and toggled at `time`.
    pub fn compact(&mut self, time: f64) {
        let state = self.at(time);
        self.0.clear();
        for &key in state.held.symmetric_difference(&state.toggled) {
            self.0.push(KeyPress { key, from: 0.0, to: 0.0 });
        }
        for &key in &state.held {
            self.0.push(KeyPress { key, from: 0.0, to: f64::INFINITY });
        }
    }
}

impl FromStr for KeyCode {
    type Err = String;

    /// Reads a letter, a digit, a name, or a code of two or three digits.
    fn from_str(text: &str) -> Result<Self, String> {
        let name = text.trim().to_lowercase().replace("ctrl", "control");
        if let [only] = name.as_bytes()
            && only.is_ascii_alphanumeric()
        {
            return Ok(Self(only.to_ascii_uppercase()));
        }
        match NAMED_KEYS.iter().find(|(known, _)| *known == name) {
            Some((_, code)) => Ok(Self(*code)),
            None => name.parse().map(Self).map_err(|_| {
                format!("{}. A letter or a digit is a key too", unknown("key", text, NAMED_KEYS.map(|(name, _)| name)))
            }),
        }
    }
}

impl std::fmt::Display for KeyCode {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match NAMED_KEYS.iter().find(|(_, code)| *code == self.0) {
            Some((name, _)) => write!(out, "{name}"),
            None if self.0.is_ascii_digit() || self.0.is_ascii_uppercase() => write!(out, "{}", char::from(self.0)),
            None => write!(out, "{:02}", self.0),
        }
    }
}
