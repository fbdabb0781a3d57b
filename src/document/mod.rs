//! Everything that determines a picture. No GPU.

mod date;
mod history;
mod look;
mod orbit;
mod pointer;
mod references;
mod stored;

use glam::UVec2;

pub use date::Date;
pub use history::{Earlier, History};
pub use look::{Layer, Look, MAX_LAYERS, SceneId, qualified, unqualified};
pub use orbit::Orbit;
pub use pointer::{MAX_SEGMENTS, PointerPath, STEPS_PER_SECOND, Sample};
pub use references::Naming;
pub use stored::{MAX_STORED_BYTES, PNG_KEYWORD, Stored};

pub const DEFAULT_SIZE: UVec2 = UVec2::new(1280, 720);
/// No adapter draws more; each has a limit of its own at or below this.
pub const MAX_SIDE: u32 = 65_536;
pub const MAX_SUPERSAMPLE: u32 = 4;
/// Scene time reaches shaders as an `f32`, which is too coarse for motion beyond this.
pub const MAX_TIME: f64 = 1e6;
/// A simulation is replayed from its start, so its time has a lower bound.
pub const MAX_SIMULATED_TIME: f64 = 3600.0;

#[derive(Clone, Debug, PartialEq)]
pub struct Document {
    pub look: Look,
    pub time: f64,
    pub date: Date,
    pub size: UVec2,
    /// A still is drawn this many times larger on each axis and averaged down.
    pub supersample: u32,
    /// The pass that is written in place of the picture.
    pub pass: Option<String>,
    /// The picture keeps its alpha, and a built-in scene leaves out its background.
    pub is_transparent: bool,
    pub pointer: PointerPath,
    pub history: History,
}

impl Document {
    pub fn new(first: Layer) -> Self {
        Self {
            look: Look::new(first),
            time: 0.0,
            date: Date::default(),
            size: DEFAULT_SIZE,
            supersample: 1,
            pass: None,
            is_transparent: false,
            pointer: PointerPath::default(),
            history: History::default(),
        }
    }

    /// The last simulation step that this document's time includes. Step 0 sets the field up.
    pub fn step(&self) -> u32 {
        // The slack lets a typed 0.083333 mean step 5.
        (self.time * STEPS_PER_SECOND + 1e-3) as u32
    }

    /// Back to time 0, with nothing drawn.
    pub fn restart(&mut self) {
        self.time = 0.0;
        self.pointer = PointerPath::default();
        self.history = History::default();
    }
}

pub fn time_of_step(step: u32) -> f64 {
    f64::from(step) / STEPS_PER_SECOND
}
