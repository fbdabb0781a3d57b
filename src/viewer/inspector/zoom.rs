//! Zooming and panning the inspected pass.

use egui::{Rect, Vec2, vec2};

/// In points; past it an `f32` no longer places texels exactly.
const MAX_HEIGHT: f32 = 200_000.0;

pub struct Zoom {
    pub factor: f32,
    /// The uv in the middle of the viewport.
    centre: Vec2,
}

impl Default for Zoom {
    fn default() -> Self {
        Self { factor: 1.0, centre: Vec2::splat(0.5) }
    }
}

impl Zoom {
    /// Where the whole pass lies, when unzoomed it would lie at `place`.
    pub fn applied_to(&self, place: Rect) -> Rect {
        let size = place.size() * self.factor;
        Rect::from_min_size(place.center() - self.centre * size, size)
    }

    /// Zooms by exp(`amount`) with the uv `pivot` held still, and shifts by `pan` in uv.
    pub fn change(&mut self, amount: f32, pivot: Option<glam::Vec2>, pan: Vec2, height: f32) {
        let factor = (self.factor * amount.exp().min(MAX_HEIGHT / height)).max(1.0);
        let pivot = pivot.map_or(self.centre, |pivot| vec2(pivot.x, pivot.y));
        let margin = Vec2::splat(0.5 / factor);
        self.centre =
            (pivot + (self.centre - pivot) * self.factor / factor - pan).clamp(margin, Vec2::splat(1.0) - margin);
        self.factor = factor;
    }
}
