//! A drawn frame: the passes of all its layers, as one list.

use super::plan::needed_passes;
use super::{MovingValues, Pass, Target, Traits};
use crate::error::{Error, Result, unknown};

#[derive(Clone)]
pub struct DrawnPass {
    /// The pass, under its qualified name.
    pub pass: Pass,
    /// The target still holds this pass's result only if the job's `keep` asked for it.
    pub target: Target,
    /// Whether the picture depends on this pass. If not, the pass is there only to be looked at.
    pub is_used: bool,
    /// A picture of the inside of a pass is called this, and not by its name.
    pub title: Option<String>,
}

/// The renderer's next frame draws into the same targets.
#[derive(Clone)]
pub struct Frame {
    /// For each layer: the passes of its latest simulation step, if any, and then those of its picture.
    pub passes: Vec<DrawnPass>,
    /// Pictures of the insides of those passes. The renderer leaves this list empty.
    pub insides: Vec<DrawnPass>,
    pub picture: Target,
    /// A video has not kept up, so drawing the same job again will give a better picture.
    pub has_late_video: bool,
    pub traits: Traits,
    pub moving: MovingValues,
    /// The simulation steps that are still to run before the document's time is reached.
    pub steps_behind: u32,
    /// The memory that the targets take when only the picture is kept.
    pub target_bytes: u64,
    /// This number tells one drawing from the next.
    pub serial: u64,
}

impl DrawnPass {
    pub fn title(&self) -> &str {
        self.title.as_deref().unwrap_or(&self.pass.name)
    }
}

impl Frame {
    pub fn passes_and_insides(&self) -> impl Iterator<Item = &DrawnPass> {
        self.passes.iter().chain(&self.insides)
    }

    pub fn pass(&self, name: &str) -> Result<&DrawnPass> {
        let name = name.strip_prefix("1/").unwrap_or(name);
        match self.passes.iter().find(|drawn| drawn.pass.name == name) {
            Some(found) => Ok(found),
            None => Err(Error::Usage(unknown("pass", name, self.passes.iter().map(|drawn| &drawn.pass.name)))),
        }
    }

    pub(super) fn mark_used_passes(&mut self) {
        let passes: Vec<&Pass> = self.passes.iter().map(|drawn| &drawn.pass).collect();
        let is_used = needed_passes(&passes, |_| false);
        for (drawn, is_used) in self.passes.iter_mut().zip(is_used) {
            drawn.is_used = is_used;
        }
    }
}
