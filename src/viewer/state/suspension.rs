//! Suspends shaders that caused a device loss. They are not drawn again until the user asks, or edits them.

use std::time::{Duration, Instant};

use super::State;

/// Built-in scenes are trusted, unless the device is lost twice within this time.
const REPEATED_LOSS_WINDOW: Duration = Duration::from_secs(60);

impl State {
    pub fn is_suspended(&self) -> bool {
        let layers = self.workspace.tab.loaded().job().layers();
        layers.iter().any(|layer| self.gpu_preferences.suspended.contains(&layer.scene.id))
    }

    /// Call when the device has been lost.
    pub fn record_device_loss(&mut self, cause: &str) {
        let previous_loss = self.last_loss.replace(Instant::now());
        let is_second_loss = previous_loss.is_some_and(|instant| instant.elapsed() < REPEATED_LOSS_WINDOW);
        if !self.browser.shows_grid {
            for layer in self.workspace.tab.loaded().job().layers() {
                if is_second_loss || layer.scene.has_user_code() {
                    self.gpu_preferences.suspended.insert(layer.scene.id.clone());
                }
            }
        }
        self.notices.warning(format!("the graphics device was lost ({cause}), and a new one was made"));
    }

    /// Allows the current layers to be drawn again.
    pub fn resume(&mut self) {
        for layer in &self.workspace.tab.composition().layers {
            self.gpu_preferences.suspended.remove(&layer.source.scene);
        }
    }
}
