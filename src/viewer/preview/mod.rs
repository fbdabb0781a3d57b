//! The window's use of the GPU: the displayed scene, the other side of a comparison, and the inspector's readbacks.
//!
//! Start with [`Preview`] in `scene`, which sends a `request` to the `render_thread`. The `renderers` run there.

mod blank_check;
pub mod frame_budget;
mod histogram_reader;
mod pending_frame;
mod render_thread;
mod renderers;
mod request;
mod scene;
pub mod screen;
pub mod texel_probe;
mod trace_session;

pub use pending_frame::Activity;
pub use render_thread::PendingResult;
pub use request::{FrameRequest, RenderedSide, RequestKey};
pub use scene::{COMPILE_POLL_INTERVAL, FrameEvent, Preview, selected_in, selected_pass};
