//! Shaders that cost us the graphics device. They are not drawn again until the user asks, or edits them.

use std::time::{Duration, Instant};

use super::State;

/// Our own scenes are trusted, unless the device goes twice within this time.
const SECOND_LOSS: Duration = Duration::from_secs(60);

impl State {
    pub fn is_suspended(&self) -> bool {
        let layers = self.workspace.tab.loaded().job().layers();
        layers.iter().any(|layer| self.machine.suspended.contains(&layer.scene.id))
    }

    /// Call when the device has been lost.
    pub fn note_loss(&mut self, cause: &str) {
        let loss_before = self.last_loss.replace(Instant::now());
        let is_second_loss = loss_before.is_some_and(|moment| moment.elapsed() < SECOND_LOSS);
        if !self.browser.shows_grid {
            for layer in self.workspace.tab.loaded().job().layers() {
                if is_second_loss || layer.scene.has_foreign_code() {
                    self.machine.suspended.insert(layer.scene.id.clone());
                }
            }
        }
        self.notices.warning(format!("the graphics device was lost ({cause}), and a new one was made"));
    }

    /// Lets the layers on show be drawn again.
    pub fn resume(&mut self) {
        for layer in &self.workspace.tab.look().layers {
            self.machine.suspended.remove(&layer.source.scene);
        }
    }
}
