//! Small pieces of geometry and colour that many modules share.

pub mod axis;
pub mod color;
