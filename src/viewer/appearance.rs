//! All that decides how the window looks. Many frames only hand work from one thread to the next, and look like
//! the frame before. Painting those would take the GPU away from the very work that the user is waiting for.

use egui::Shape;
use egui::epaint::ClippedShape;

use crate::render::lens::Projection;

#[derive(PartialEq)]
pub struct Appearance {
    shapes: Vec<ClippedShape>,
    pixels_per_point: f32,
    targets: Vec<Projection>,
    /// These tell what has been drawn into the targets.
    serials: Vec<u64>,
}

impl Appearance {
    pub fn new(output: &egui::FullOutput, targets: Vec<Projection>, serials: Vec<u64>) -> Self {
        let mut shapes = output.shapes.clone();
        for clipped in &mut shapes {
            // No two callbacks are equal. What each of them draws is in `targets`.
            if let Shape::Callback(callback) = &clipped.shape {
                clipped.shape = Shape::rect_filled(callback.rect, 0, egui::Color32::TRANSPARENT);
            }
        }
        Self { shapes, pixels_per_point: output.pixels_per_point, targets, serials }
    }
}
