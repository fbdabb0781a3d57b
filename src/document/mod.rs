//! The document: everything that determines a picture. Nothing here uses the GPU or compiles a shader.

mod address;
mod animation;
mod date;
mod history;
mod inside;
mod keys;
mod layer;
mod look;
mod looping;
mod moment;
mod orbit;
mod pointer;
mod recording;
mod references;
mod setting;
mod slider;
mod sound;
mod source_record;
mod stored;
mod text;

use std::collections::BTreeMap;

use glam::UVec2;

pub use address::{Address, qualified, unqualified};
pub use animation::{Animation, AnimationShape};
pub use date::Date;
pub use history::{Earlier, History};
pub use inside::{Inside, Spot};
pub use keys::{KeyCode, KeyPress, KeyPresses, KeyState};
pub use layer::{HeldTexts, Layer, LayerId, SceneId, SceneSource, Tuned, Winner};
pub use look::{Look, MAX_LAYERS, MovingSlider};
pub use looping::Loop;
pub use moment::{Blending, Moment};
pub use orbit::Orbit;
pub use pointer::{MAX_SEGMENTS, PointerPath, Press, STEPS_PER_SECOND, Sample};
pub use recording::Recording;
pub use references::{Naming, Search};
pub use setting::{Setting, SettingValues};
pub use slider::{CameraAxis, Slider};
pub use sound::SoundChoice;
pub use source_record::{RecordedFile, Role, SourceRecord};
pub use stored::{MAX_STORED_BYTES, PNG_KEYWORD, Stored};
pub use text::{Drag, DraggedNumber, Line, Place, TextId, UnsavedTexts};

pub const DEFAULT_SIZE: UVec2 = UVec2::new(1280, 720);
/// No adapter draws a longer side than this. Each has its own limit, which may be lower.
pub const MAX_SIDE: u32 = 65_536;
pub const MAX_SUPERSAMPLE: u32 = 4;
/// Scene time reaches shaders as an `f32`, which is too coarse for motion beyond this many seconds.
pub const MAX_TIME: f64 = 1e6;
/// A simulation is replayed from its start, so its time has a lower limit than other scenes'.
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
    /// This is written in place of the picture. It is seen inside `pass`, or else inside the pass that has its line.
    pub inside: Option<Inside>,
    /// The picture keeps its alpha, and a built-in scene leaves out its background.
    pub is_transparent: bool,
    pub pointer: PointerPath,
    pub keys: KeyPresses,
    pub history: History,
    /// The shader files that drew each layer. Only a document on its way into or out of a PNG has these.
    pub sources: BTreeMap<LayerId, SourceRecord>,
    /// Only the window's document has this, and it is never stored.
    pub drag: Option<Drag>,
}

impl Document {
    pub fn new(look: Look) -> Self {
        Self {
            look,
            time: 0.0,
            date: Date::default(),
            size: DEFAULT_SIZE,
            supersample: 1,
            pass: None,
            inside: None,
            is_transparent: false,
            pointer: PointerPath::default(),
            keys: KeyPresses::default(),
            history: History::default(),
            sources: BTreeMap::new(),
            drag: None,
        }
    }

    /// The last simulation step that this document's time includes. Step 0 sets the simulation up.
    pub fn step(&self) -> u32 {
        // The slack lets a typed 0.083333 mean step 5.
        (self.time * STEPS_PER_SECOND + 1e-3) as u32
    }

    /// Goes to `time`, or to the place in the loop that it wraps to.
    pub fn set_time(&mut self, time: f64) {
        self.time = self.look.looping.map_or(time, |looping| looping.wrap(time));
    }

    /// Keeps the pointer's path within its bound. Call this only when all of the path has been simulated.
    pub fn limit_pointer_path(&mut self) {
        if self.pointer.sample_count() > PointerPath::MAX_SAMPLES {
            self.pointer.forget_past();
            self.history.incomplete = true;
        }
    }

    /// Goes back to time 0, with no strokes, no keys and no past.
    pub fn restart(&mut self) {
        self.time = 0.0;
        self.pointer = PointerPath::default();
        self.keys = KeyPresses::default();
        self.history = History::default();
    }
}

pub fn time_of_step(step: u32) -> f64 {
    f64::from(step) / STEPS_PER_SECOND
}
