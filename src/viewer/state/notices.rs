//! Messages for the user. They also go to standard error.

use std::fmt::Display;
use std::io::Write;
use std::time::{Duration, Instant};

use super::action::Actions;

const MAX_SHOWN: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Level {
    Done,
    Warning,
    Error,
}

pub struct Notice {
    pub level: Level,
    pub text: String,
    /// An error stays until it is dismissed.
    pub until: Option<Instant>,
    /// A button's label, and what it does.
    pub offer: Option<(&'static str, Actions)>,
}

#[derive(Default)]
pub struct Notices(pub Vec<Notice>);

impl Notices {
    pub fn done(&mut self, text: impl Display) {
        self.add(Level::Done, "", text.to_string(), Some(5));
    }

    pub fn warnings(&mut self, texts: impl IntoIterator<Item = String>) {
        texts.into_iter().for_each(|text| self.add(Level::Warning, "warning: ", text, Some(12)));
    }

    pub fn offer(&mut self, text: String, label: &'static str, actions: Actions) {
        self.add(Level::Done, "", text, Some(12));
        if let Some(added) = self.0.last_mut() {
            added.offer = Some((label, actions));
        }
    }

    pub fn error(&mut self, text: impl Display) {
        self.add(Level::Error, "error: ", text.to_string(), None);
    }

    /// Shows the error, if it is one.
    pub fn check<T>(&mut self, outcome: Result<T, impl Display>) -> Option<T> {
        outcome.map_err(|error| self.error(error)).ok()
    }

    fn add(&mut self, level: Level, prefix: &str, text: String, seconds: Option<u64>) {
        let count = self.0.len();
        self.0.retain(|notice| notice.text != text);
        if count == self.0.len() {
            log(&format!("{prefix}{text}"));
        }
        self.0.drain(..(self.0.len() + 1).saturating_sub(MAX_SHOWN));
        self.0.push(Notice {
            level,
            text,
            offer: None,
            until: seconds.map(|seconds| Instant::now() + Duration::from_secs(seconds)),
        });
    }
}

pub fn log(line: &str) {
    // A viewer started from a desktop may have no standard error.
    let _ = writeln!(std::io::stderr(), "{line}");
}
