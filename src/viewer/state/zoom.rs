//! Zooming and panning the inspected pass.

use glam::Vec2;

/// The maximum height of a zoomed image, in points. Beyond this, an `f32` cannot position texels exactly.
const MAX_HEIGHT: f32 = 200_000.0;

pub struct Zoom {
    pub factor: f32,
    /// The uv in the middle of the viewport.
    pub center: Vec2,
}

impl Default for Zoom {
    fn default() -> Self {
        Self { factor: 1.0, center: Vec2::splat(0.5) }
    }
}

impl Zoom {
    /// Zooms by exp(`amount`) around the UV `pivot`, and shifts by `pan` in UV units. `height` is the image's current
    /// height in points.
    pub fn change(&mut self, amount: f32, pivot: Option<Vec2>, pan: Vec2, height: f32) {
        let factor = (self.factor * amount.exp().min(MAX_HEIGHT / height)).max(1.0);
        let pivot = pivot.unwrap_or(self.center);
        // The view stays inside the image.
        let margin = Vec2::splat(0.5 / factor);
        self.center = (pivot + (self.center - pivot) * self.factor / factor - pan).clamp(margin, 1.0 - margin);
        self.factor = factor;
    }
}
