//! Small helpers for geometry (`axis`) and colour (`color`).

pub mod axis;
pub mod color;
