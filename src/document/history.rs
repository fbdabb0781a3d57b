//! The settings that a simulation had before its present ones, so that it can be replayed.

use glam::UVec2;

use super::{Look, Recording, SettingValues};

/// The settings that differed, before step `until`, from those that followed.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Earlier {
    pub until: u32,
    pub values: SettingValues,
    pub size: Option<UVec2>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct History {
    /// The changes in order of `until`.
    pub earlier: Recording<Earlier>,
    /// The record passed a limit and has gaps, so a replay will not match.
    pub incomplete: bool,
}

impl History {
    /// The most changes that a document keeps.
    pub const MAX_CHANGES: usize = 5_000;

    pub fn record(&mut self, change: Earlier) {
        if self.earlier.len() >= Self::MAX_CHANGES {
            self.earlier.clear();
            self.incomplete = true;
        }
        match self.earlier.last_mut() {
            // No step ran between the two changes, so only the older values were ever used.
            Some(last) if last.until == change.until => {
                last.size = last.size.or(change.size);
                for (setting, value) in change.values {
                    last.values.entry(setting).or_insert(value);
                }
            }
            _ => self.earlier.push(change),
        }
    }

    /// The look and size in force at `step`, given the present ones.
    pub fn settings_at(&self, step: u32, look: &Look, mut size: UVec2) -> (Look, UVec2) {
        let mut look = look.clone();
        for earlier in self.earlier.iter().rev() {
            if step >= earlier.until {
                break;
            }
            size = earlier.size.unwrap_or(size);
            look.lay_over(&earlier.values);
        }
        (look, size)
    }
}
