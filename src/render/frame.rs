//! A drawn frame: the passes of all its layers, as one list.

use super::plan::needed_passes;
use super::{AnimatedValues, Pass, SceneInfo, Target};
use crate::base::error::{Error, Result, unknown};

#[derive(Clone)]
pub struct DrawnPass {
    /// The pass, under its qualified name.
    pub pass: Pass,
    /// The target still holds this pass's result only if the job's `keep` asked for it.
    pub target: Target,
    /// Whether the final image depends on this pass. If not, the pass was drawn only for inspection.
    pub is_used: bool,
    /// The title that a traced pass is displayed under, instead of its name.
    pub title: Option<String>,
}

/// The renderer's next frame draws into the same targets.
#[derive(Clone)]
pub struct Frame {
    /// For each layer: the passes of its latest simulation step, if any, and then those of its image.
    pub passes: Vec<DrawnPass>,
    /// Traced views of those passes. The renderer leaves this list empty.
    pub traced: Vec<DrawnPass>,
    pub image: Target,
    /// Whether a video frame was late, so that drawing the same job again will give a better image.
    pub has_late_video: bool,
    pub info: SceneInfo,
    pub animated_values: AnimatedValues,
    /// The simulation steps that are still to run before the document's time is reached.
    pub steps_behind: u32,
    /// The memory that the targets take when only the image is kept.
    pub target_bytes: u64,
    /// A number that is unique to each rendered frame.
    pub serial: u64,
}

impl DrawnPass {
    pub fn title(&self) -> &str {
        self.title.as_deref().unwrap_or(&self.pass.name)
    }
}

impl Frame {
    pub fn all_passes(&self) -> impl Iterator<Item = &DrawnPass> {
        self.passes.iter().chain(&self.traced)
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
