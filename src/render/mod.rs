//! Renders a document. Nothing here knows of winit or egui.
//!
//! A scene describes a frame as a [`Plan`], which is plain data. The [`Renderer`] gives its passes targets, pipelines
//! and bind groups, and runs them. Start with `plan`, then read `planner` for how one is built, and `renderer` and
//! `encode` for how it is run.

pub mod adapters;
mod bindings;
mod compiled_layer;
mod completion;
mod crossfade;
mod device_selection;
mod dynamic_textures;
mod encode;
mod format;
mod frame;
mod full_frame;
mod gpu;
mod identity;
mod job;
mod layer_cache;
mod loop_blend;
mod memory;
mod mesh;
mod mips;
mod pipelines;
mod plan;
mod planner;
mod readback;
mod renderer;
mod scene;
mod simulation;
mod soundtrack;
mod stream;
mod targets;
mod texture_upload;
mod tiles;
mod timings;
mod trace_log;
mod tracing;
mod uploads;
mod view;
pub mod visualization;

pub use format::{Format, RowOrder, StorageOptions, ViewMode};
pub use frame::{DrawnPass, Frame};
pub use full_frame::{FullFramePipeline, begin_cleared, begin_cleared_to, texture_2d_binding};
pub use gpu::Gpu;
pub use identity::ByAddress;
pub use job::{Assets, Keep, RenderJob, SceneLayer, Tile};
pub use memory::ensure_available;
pub use mesh::{Instance, Mesh};
pub use plan::{
    AnimatedValues, Binding, Blend, CameraControls, Draw, MAX_PASSES, Pass, Plan, PlotDesc, PointerMode, SceneInfo,
    TextureRef, TextureSource,
};
pub use planner::{PassBuilder, Planner};
pub use readback::{Pixels, Readback};
pub use renderer::Renderer;
pub use scene::{DeclaredPass, PassSize, Scene, Scenes, Script};
pub use soundtrack::{SoundShader, Soundtrack};
pub use targets::Target;
#[cfg(test)]
pub use targets::TargetDesc;
pub use timings::{FRAMES_IN_MEDIAN, Timings};
pub use tracing::{FaultReport, PassChoice, TraceRenderer, is_compiling_in_background, retry_until_compiled};
