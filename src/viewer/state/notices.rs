//! Messages for the user. They also go to standard error.

use std::fmt::Display;
use std::io::Write;
use std::time::{Duration, Instant};

use super::action::Actions;

const MAX_SHOWN: usize = 4;
const SHORT_DURATION: Duration = Duration::from_secs(5);
const LONG_DURATION: Duration = Duration::from_secs(12);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum NoticeLevel {
    Success,
    Warning,
    Error,
}

pub struct Notice {
    pub level: NoticeLevel,
    pub text: String,
    /// When the notice disappears. With `None`, it stays until it is dismissed.
    pub expires_at: Option<Instant>,
    pub button: Option<NoticeButton>,
}

/// A button on a notice.
pub struct NoticeButton {
    pub label: &'static str,
    pub actions: Actions,
}

#[derive(Default)]
pub struct Notices(pub Vec<Notice>);

impl Notice {
    fn new(level: NoticeLevel, text: impl Display, shown_for: Option<Duration>) -> Self {
        let expires_at = shown_for.map(|duration| Instant::now() + duration);
        Self { level, text: text.to_string(), expires_at, button: None }
    }
}

impl Notices {
    pub fn success(&mut self, text: impl Display) {
        self.add(Notice::new(NoticeLevel::Success, text, Some(SHORT_DURATION)));
    }

    pub fn warning(&mut self, text: impl Display) {
        self.add(Notice::new(NoticeLevel::Warning, text, Some(LONG_DURATION)));
    }

    pub fn warnings(&mut self, texts: impl IntoIterator<Item = String>) {
        for text in texts {
            self.warning(text);
        }
    }

    pub fn error(&mut self, text: impl Display) {
        self.add(Notice::new(NoticeLevel::Error, text, None));
    }

    pub fn error_with_offer(&mut self, text: String, label: &'static str, actions: Actions) {
        self.add(Notice {
            button: Some(NoticeButton { label, actions }),
            ..Notice::new(NoticeLevel::Error, text, None)
        });
    }

    pub fn offer(&mut self, text: String, label: &'static str, actions: Actions) {
        let offer = Some(NoticeButton { label, actions });
        self.add(Notice { button: offer, ..Notice::new(NoticeLevel::Success, text, Some(LONG_DURATION)) });
    }

    /// A notice with a button that stays until it is dismissed, for a user who is in another program. It replaces an
    /// older one with the same actions.
    pub fn persistent_offer(&mut self, text: String, label: &'static str, actions: Actions) {
        self.0.retain(|old| old.button.as_ref().is_none_or(|offer| offer.actions != actions));
        self.add(Notice {
            button: Some(NoticeButton { label, actions }),
            ..Notice::new(NoticeLevel::Warning, text, None)
        });
    }

    /// Shows the error, if the outcome is one.
    pub fn report_error<T>(&mut self, outcome: Result<T, impl Display>) -> Option<T> {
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
                NoticeLevel::Success => "",
                NoticeLevel::Warning => "warning: ",
                NoticeLevel::Error => "error: ",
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
