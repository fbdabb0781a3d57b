//! Messages for the user. They also go to standard error.

use std::fmt::Display;
use std::io::Write;
use std::time::{Duration, Instant};

use super::action::Actions;

const MAX_SHOWN: usize = 4;
const BRIEFLY: Duration = Duration::from_secs(5);
const LONG_ENOUGH_TO_ACT: Duration = Duration::from_secs(12);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Level {
    Done,
    Warning,
    Error,
}

pub struct Notice {
    pub level: Level,
    pub text: String,
    /// When the notice goes by itself. Without such a time it stays until it is dismissed.
    pub until: Option<Instant>,
    pub offer: Option<Offer>,
}

/// A button on a notice.
pub struct Offer {
    pub label: &'static str,
    pub actions: Actions,
}

#[derive(Default)]
pub struct Notices(pub Vec<Notice>);

impl Notice {
    fn new(level: Level, text: impl Display, shown_for: Option<Duration>) -> Self {
        let until = shown_for.map(|duration| Instant::now() + duration);
        Self { level, text: text.to_string(), until, offer: None }
    }
}

impl Notices {
    pub fn done(&mut self, text: impl Display) {
        self.add(Notice::new(Level::Done, text, Some(BRIEFLY)));
    }

    pub fn warning(&mut self, text: impl Display) {
        self.add(Notice::new(Level::Warning, text, Some(LONG_ENOUGH_TO_ACT)));
    }

    pub fn warnings(&mut self, texts: impl IntoIterator<Item = String>) {
        for text in texts {
            self.warning(text);
        }
    }

    pub fn error(&mut self, text: impl Display) {
        self.add(Notice::new(Level::Error, text, None));
    }

    pub fn error_with_offer(&mut self, text: String, label: &'static str, actions: Actions) {
        self.add(Notice { offer: Some(Offer { label, actions }), ..Notice::new(Level::Error, text, None) });
    }

    pub fn offer(&mut self, text: String, label: &'static str, actions: Actions) {
        let offer = Some(Offer { label, actions });
        self.add(Notice { offer, ..Notice::new(Level::Done, text, Some(LONG_ENOUGH_TO_ACT)) });
    }

    /// An offer that stays, for a user who is looking at another program. It replaces an older one of the same things.
    pub fn lasting_offer(&mut self, text: String, label: &'static str, actions: Actions) {
        self.0.retain(|old| old.offer.as_ref().is_none_or(|offer| offer.actions != actions));
        self.add(Notice { offer: Some(Offer { label, actions }), ..Notice::new(Level::Warning, text, None) });
    }

    /// Shows the error, if the outcome is one.
    pub fn check<T>(&mut self, outcome: Result<T, impl Display>) -> Option<T> {
        match outcome {
            Ok(value) => Some(value),
            Err(error) => {
                self.error(error);
                None
            }
        }
    }

    fn add(&mut self, notice: Notice) {
        if let Some(index) = self.0.iter().position(|shown| shown.text == notice.text) {
            self.0.remove(index);
        } else {
            let prefix = match notice.level {
                Level::Done => "",
                Level::Warning => "warning: ",
                Level::Error => "error: ",
            };
            log(&format!("{prefix}{}", notice.text));
        }
        if self.0.len() == MAX_SHOWN {
            self.0.remove(0);
        }
        self.0.push(notice);
    }
}

pub fn log(line: &str) {
    // A viewer that was started from a desktop may have no standard error.
    let _ = writeln!(std::io::stderr(), "{line}");
}
