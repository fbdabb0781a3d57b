//! Draws targets directly into the window through egui paint callbacks, with no copy.

use egui::{Rect, Ui};
use glam::Vec2;

use crate::render::visualization::{BlitDesc, BlitStyle, Blitter, Quad};
use crate::render::{Gpu, Target};

pub struct TargetPainter {
    /// The draws of this frame so far.
    pub shown: Vec<BlitDesc>,
    blitter: Blitter,
}

/// One of our draws, which egui runs in order among its own.
struct BlitCallback(Quad);

impl egui_wgpu::CallbackTrait for BlitCallback {
    fn paint(
        &self,
        _: egui::PaintCallbackInfo,
        pass: &mut wgpu::RenderPass<'static>,
        _: &egui_wgpu::CallbackResources,
    ) {
        self.0.draw(pass);
    }
}

impl TargetPainter {
    pub fn new(gpu: &Gpu, format: wgpu::TextureFormat) -> Self {
        Self { shown: Vec::new(), blitter: Blitter::new(gpu, format) }
    }

    /// Draws `target` stretched over `rect`, clipped to `visible`.
    pub fn show(&mut self, ui: &Ui, target: &Target, rect: Rect, visible: Rect, style: BlitStyle<'_>) {
        let visible = visible.intersect(rect).intersect(ui.clip_rect());
        if !visible.is_positive() {
            return;
        }
        let in_pixels = |points: egui::Vec2| (Vec2::new(points.x, points.y) * ui.pixels_per_point()).round();
        let desc = self.blitter.describe(target, in_pixels(rect.min.to_vec2()), in_pixels(rect.size()), style);
        let quad = self.blitter.quad(&desc);
        self.shown.push(desc);
        ui.painter().add(egui_wgpu::Callback::new_paint_callback(visible, BlitCallback(quad)));
    }
}
