//! The earlier settings of a simulation, so that it can be replayed.

use glam::UVec2;

use super::{Composition, Recording, SettingValues};

/// The old values of the settings that changed at step `until`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SettingsChange {
    pub until: u32,
    pub values: SettingValues,
    pub size: Option<UVec2>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct SettingsHistory {
    /// The changes in order of `until`.
    pub earlier: Recording<SettingsChange>,
    /// Whether changes were dropped at the size limit, in which case a replay will not match.
    pub incomplete: bool,
}

impl SettingsHistory {
    /// The most changes that a document keeps.
    pub const MAX_CHANGES: usize = 5_000;

    pub fn record(&mut self, change: SettingsChange) {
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

    /// The composition and size that were in effect at `step`, given the current ones.
    pub fn settings_at(&self, step: u32, composition: &Composition, mut size: UVec2) -> (Composition, UVec2) {
        let mut composition = composition.clone();
        for earlier in self.earlier.iter().rev() {
            if step >= earlier.until {
                break;
            }
            size = earlier.size.unwrap_or(size);
            composition.apply_settings(&earlier.values);
        }
        (composition, size)
    }
}
