//! The document: everything that determines an image.
//!
//! Nothing here uses the GPU or compiles a shader. Start with [`Document`], which holds a `Composition` of `Layer`s.
//! `frame_state` evaluates a document at one time, and `stored` reads and writes it as TOML.

mod address;
mod animation;
mod composition;
mod date;
mod frame_shape;
mod frame_state;
mod history;
mod keys;
mod layer;
mod looping;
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
mod trace_view;
mod view;

use std::collections::BTreeMap;

use glam::UVec2;

pub use address::{Address, InputId, qualified, unqualified};
pub use animation::{Animation, AnimationShape};
pub use composition::{AnimatedSlider, Composition, MAX_LAYERS};
pub use date::Date;
pub use frame_shape::FrameShape;
pub use frame_state::{FrameState, LoopBlend};
pub use history::{SettingsChange, SettingsHistory};
pub use keys::{KeyCode, KeyPress, KeyPresses, KeyState};
pub use layer::{ConflictPolicy, EmbeddedTexts, Layer, LayerId, NO_VERTEX_SHADER, SceneId, SceneSource, TunedValue};
pub use looping::Loop;
pub use orbit::Orbit;
pub use pointer::{MAX_SEGMENTS, PointerPath, PointerSample, Press, STEPS_PER_SECOND};
pub use recording::Recording;
pub use references::{PathSearch, PathStyle};
pub use setting::{Setting, SettingValues};
pub use slider::{CameraAxis, Slider};
pub use sound::SoundChoice;
pub use source_record::{FileRole, RecordedFile, SourceRecord};
pub use stored::{MAX_STORED_BYTES, PNG_KEYWORD, SettingsFile};
pub use text::{Drag, DraggedNumber, TextId, TextLine, TextPosition, UnsavedTexts};
pub use trace_view::{Plot, TracePoint, TraceView};
pub use view::{FreeCamera, RayVariable, Region};

pub const DEFAULT_SIZE: UVec2 = UVec2::new(1280, 720);
/// The largest frame side on any adapter. An adapter's own limit may be lower.
pub const MAX_SIDE: u32 = 65_536;
pub const MAX_SUPERSAMPLE: u32 = 4;
/// Scene time reaches shaders as an `f32`, which is too coarse for motion beyond this many seconds.
pub const MAX_TIME: f64 = 1e6;
/// A simulation is replayed from its start, so its time has a lower limit than other scenes'.
pub const MAX_SIMULATED_TIME: f64 = 3600.0;

#[derive(Clone, Debug, PartialEq)]
pub struct Document {
    pub composition: Composition,
    pub time: f64,
    pub date: Date,
    pub size: UVec2,
    /// A still is drawn this many times larger on each axis and averaged down.
    pub supersample: u32,
    /// The pass to output instead of the final image.
    pub pass: Option<String>,
    /// The debug view to output instead of the final image. It traces `pass`, or else the pass that contains its line.
    pub trace_view: Option<TraceView>,
    /// Whether the image keeps its alpha. A built-in scene then omits its background.
    pub is_transparent: bool,
    pub pointer: PointerPath,
    pub keys: KeyPresses,
    pub history: SettingsHistory,
    /// The shader files of each layer. They are set only while the document is written to or read from a PNG.
    pub sources: BTreeMap<LayerId, SourceRecord>,
    /// The numbers that are being dragged in the editor. This is never stored.
    pub drag: Option<Drag>,
}

impl Document {
    pub fn new(composition: Composition) -> Self {
        Self {
            composition,
            time: 0.0,
            date: Date::default(),
            size: DEFAULT_SIZE,
            supersample: 1,
            pass: None,
            trace_view: None,
            is_transparent: false,
            pointer: PointerPath::default(),
            keys: KeyPresses::default(),
            history: SettingsHistory::default(),
            sources: BTreeMap::new(),
            drag: None,
        }
    }

    /// The last simulation step that this document's time includes. Step 0 initializes the simulation.
    pub fn step(&self) -> u32 {
        // The tolerance makes a typed 0.083333 mean step 5.
        (self.time * STEPS_PER_SECOND + 1e-3) as u32
    }

    /// Whether the document selects neither a pass nor a trace view.
    pub fn is_final_image(&self) -> bool {
        self.pass.is_none() && self.trace_view.is_none()
    }

    /// Sets the time, wrapped into the loop if there is one.
    pub fn set_time(&mut self, time: f64) {
        self.time = self.composition.looping.map_or(time, |looping| looping.wrap(time));
    }

    /// Keeps the pointer's path within its bound. Call this only when all of the path has been simulated.
    pub fn limit_pointer_path(&mut self) {
        if self.pointer.sample_count() > PointerPath::MAX_SAMPLES {
            self.pointer.compact();
            self.history.incomplete = true;
        }
    }

    /// Goes back to time 0, and clears the recorded strokes, keys and settings history.
    pub fn restart(&mut self) {
        self.time = 0.0;
        self.pointer = PointerPath::default();
        self.keys = KeyPresses::default();
        self.history = SettingsHistory::default();
    }
}

pub fn time_of_step(step: u32) -> f64 {
    f64::from(step) / STEPS_PER_SECOND
}
