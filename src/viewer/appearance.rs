//! Everything that determines the window's pixels, so that an unchanged frame need not be painted.
//!
//! Many frames only pass work from one thread to the next. Painting those would take GPU time from the work that the
//! user is waiting for.

use egui::Shape;
use egui::epaint::ClippedShape;

use crate::render::visualization::BlitDesc;

#[derive(PartialEq)]
pub struct Appearance {
    shapes: Vec<ClippedShape>,
    pixels_per_point: f32,
    targets: Vec<BlitDesc>,
    /// The serials of the frames in the targets, which change when the contents do.
    serials: Vec<u64>,
}

impl Appearance {
    pub fn new(output: &egui::FullOutput, targets: Vec<BlitDesc>, serials: Vec<u64>) -> Self {
        let mut shapes = output.shapes.clone();
        for clipped in &mut shapes {
            // Paint callbacks never compare equal. What each of them draws is compared through `targets`.
            if let Shape::Callback(callback) = &clipped.shape {
                clipped.shape = Shape::rect_filled(callback.rect, 0, egui::Color32::TRANSPARENT);
            }
        }
        Self { shapes, pixels_per_point: output.pixels_per_point, targets, serials }
    }
}
