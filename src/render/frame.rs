//! A drawn frame: the passes of all its layers, as one list.

use super::{Pass, Target, Traits};
use crate::error::{Error, Result, unknown};

pub struct DrawnPass {
    /// Under its qualified name.
    pub pass: Pass,
    /// Holds this pass's result only if the job's `keep` asked for it.
    pub target: Target,
}

/// Valid until the renderer draws another.
pub struct Frame {
    /// Of each layer: the latest simulation step's passes, if any, then its picture's.
    pub passes: Vec<DrawnPass>,
    pub picture: Target,
    pub traits: Traits,
    /// Simulation steps still to run before the document's time is reached.
    pub steps_behind: u32,
    /// What the targets take when only the picture is kept.
    pub target_bytes: u64,
    /// Tells one drawing from the next.
    pub serial: u64,
}

impl Frame {
    pub fn pass(&self, name: &str) -> Result<&DrawnPass> {
        let name = name.strip_prefix("1/").unwrap_or(name);
        let found = self.passes.iter().find(|drawn| drawn.pass.name == name);
        found.ok_or_else(|| Error::Usage(unknown("pass", name, self.passes.iter().map(|drawn| &drawn.pass.name))))
    }
}
