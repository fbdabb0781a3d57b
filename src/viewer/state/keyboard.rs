//! Records the real keyboard as a document's key presses.

use std::collections::{BTreeSet, VecDeque};

use crate::document::{Document, KeyCode, KeyPresses};

#[derive(Default)]
pub struct Keyboard {
    /// Whether the keys go to the shader, and not to the viewer.
    pub is_captured: bool,
    /// The keys that are down, as far as the document has recorded.
    down: BTreeSet<KeyCode>,
    /// The keys that have gone down or up since.
    pending: VecDeque<KeyChange>,
}

struct KeyChange {
    key: KeyCode,
    is_down: bool,
}

impl Keyboard {
    pub fn change(&mut self, key: KeyCode, is_down: bool) {
        self.pending.push_back(KeyChange { key, is_down });
    }

    pub fn has_changes(&self) -> bool {
        !self.pending.is_empty()
    }

    /// Returns the keyboard to the viewer, and releases all keys.
    pub fn release_capture(&mut self) {
        *self = Self::default();
    }

    /// Call while a simulation is paused. It would otherwise get a burst of old presses when it goes on.
    pub fn discard_taps(&mut self) {
        let mut last_changes: VecDeque<KeyChange> = VecDeque::new();
        for change in self.pending.drain(..) {
            last_changes.retain(|earlier| earlier.key != change.key);
            last_changes.push_back(change);
        }
        self.pending = last_changes;
    }

    /// Call just before a loop wraps. The keys that are down are released at its end, and pressed again at its start.
    pub fn wrap_loop(&mut self, document: &mut Document) {
        document.keys.release_all_but(&BTreeSet::new(), document.time);
        for key in std::mem::take(&mut self.down) {
            self.pending.push_front(KeyChange { key, is_down: true });
        }
    }

    /// Records the pending changes at `time`, which must not have been drawn yet.
    pub fn record(&mut self, document: &mut Document, time: f64) {
        if document.keys.0.len() >= KeyPresses::MAX {
            document.keys.compact(time);
            document.history.incomplete = true;
        }
        // A key changes once in a frame, so that the shader sees even the shortest tap.
        let mut changed = BTreeSet::new();
        while let Some(KeyChange { key, is_down }) = self.pending.pop_front_if(|change| changed.insert(change.key)) {
            if !is_down {
                self.down.remove(&key);
            } else if self.down.insert(key) {
                document.keys.press(key, time);
            }
        }
        document.keys.release_all_but(&self.down, time);
    }
}
