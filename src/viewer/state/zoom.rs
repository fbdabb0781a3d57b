//! Zooming and panning the inspected pass.

use glam::Vec2;

/// The most points high that a zoomed picture may be. Past this, an `f32` no longer places texels exactly.
const MAX_HEIGHT: f32 = 200_000.0;

pub struct Zoom {
    pub factor: f32,
    /// The uv in the middle of the viewport.
    pub centre: Vec2,
}

impl Default for Zoom {
    fn default() -> Self {
        Self { factor: 1.0, centre: Vec2::splat(0.5) }
    }
}

impl Zoom {
    /// Zooms by exp(`amount`) with the uv `pivot` held still, and shifts by `pan` in uv.
    /// `height` is the picture's present height in points.
    pub fn change(&mut self, amount: f32, pivot: Option<Vec2>, pan: Vec2, height: f32) {
        let factor = (self.factor * amount.exp().min(MAX_HEIGHT / height)).max(1.0);
        let pivot = pivot.unwrap_or(self.centre);
        // The view stays inside the picture.
        let margin = Vec2::splat(0.5 / factor);
        self.centre = (pivot + (self.centre - pivot) * self.factor / factor - pan).clamp(margin, 1.0 - margin);
        self.factor = factor;
    }
}
