//! The window's use of the GPU: the scene on show, the other side of a comparison, and what the inspector reads back.

mod frame_in_work;
mod insider;
pub mod pace;
pub mod probe;
mod render_thread;
mod renderers;
mod request;
mod scene;
pub mod screen;
mod surveyor;

pub use frame_in_work::Activity;
pub use render_thread::Answer;
pub use request::{Request, RequestKey, Side};
pub use scene::{COMPILE_POLLING, FrameEvent, Preview, selected_in, selected_pass};
