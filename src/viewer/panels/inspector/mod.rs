//! The pass inspector's panels: the `strip` of thumbnails, and the `details` of the selected pass.

pub mod details;
mod folds;
pub mod markers;
pub mod plot_marks;
mod plots;
pub mod strip;
