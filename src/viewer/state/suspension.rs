//! Shaders that cost us the graphics device. They are not drawn again until the user asks, or edits them.

use std::time::{Duration, Instant};

use super::State;
use crate::document::SceneId;

/// Our own scenes are trusted, unless the device goes twice within this time.
const SECOND_LOSS: Duration = Duration::from_secs(60);

impl State {
    pub fn is_suspended(&self) -> bool {
        self.workspace
            .tab
            .loaded
            .job()
            .layers()
            .any(|layer| self.machine.suspended.contains(&self.workspace.tab.loaded.scenes[layer].id))
    }

    /// Call once a new device has replaced a lost one.
    pub fn note_loss(&mut self, cause: &str) {
        let is_again = self.last_loss.replace(Instant::now()).is_some_and(|last| last.elapsed() < SECOND_LOSS);
        let is_suspect =
            |id: &SceneId| is_again || matches!(id, SceneId::File(_)) || self.workspace.library.folder.is_some();
        let shown = self.workspace.tab.loaded.scenes.iter().filter(|_| !self.browser.shows_grid);
        self.machine.suspended.extend(shown.map(|scene| scene.id.clone()).filter(is_suspect));
        self.notices.warnings([format!("the graphics device was lost ({cause}), and a new one was made")]);
    }

    pub(super) fn resume(&mut self) {
        self.machine.suspended.retain(|id| self.workspace.tab.loaded.scenes.iter().all(|scene| scene.id != *id));
    }
}
