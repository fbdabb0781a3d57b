//! Drawing a document. Nothing here knows of winit or egui.
//!
//! A scene describes a frame as a [`Plan`], which is plain data. The [`Renderer`] gives its
//! passes targets, pipelines and bind groups, and runs them.

pub mod adapters;
mod bindings;
mod blending;
mod compiled_layer;
mod crossfade;
mod encode;
mod format;
mod frame;
mod full_frame;
mod gpu;
mod identity;
mod inside;
mod job;
mod layer_cache;
pub mod lens;
mod log;
mod memory;
mod mesh;
mod mips;
mod moving;
mod pieces;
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
mod texels;
mod timings;
mod uploads;

pub use format::{Display, Format, Rows, Storage};
pub use frame::{DrawnPass, Frame};
pub use full_frame::{Pipeline, begin_cleared, begin_cleared_to, flat_texture};
pub use gpu::Gpu;
pub use identity::Identity;
pub use inside::{Faults, Inspection, PassChoice, is_compiling_in_background};
pub use job::{Assets, Job, Keep, SceneLayer};
pub use memory::ensure_room;
pub use mesh::{Instance, Mesh};
pub use plan::{Blend, CameraFreedom, Image, MAX_PASSES, MovingValues, Pass, Plan, PointerUse, Traits};
pub use planner::{PassBuilder, Planner};
pub use readback::{Pixels, Readback};
pub use renderer::Renderer;
pub use scene::{Scene, Scenes, Script};
pub use soundtrack::{SoundShader, Soundtrack};
#[cfg(test)]
pub use targets::Shape;
pub use targets::Target;
pub use timings::{FRAMES_IN_MEDIAN, Timings};
