//! Drawing targets straight into the window, among egui's own shapes, with no copy between.

use egui::{Rect, Ui};
use glam::Vec2;

use crate::render::lens::{Projection, Projector, Quad, Style};
use crate::render::{Gpu, Target};

pub struct Screen {
    /// What this frame has shown so far.
    pub shown: Vec<Projection>,
    projector: Projector,
}

/// One draw that egui makes for us, in order among its own.
struct Callback(Quad);

impl egui_wgpu::CallbackTrait for Callback {
    fn paint(
        &self,
        _: egui::PaintCallbackInfo,
        pass: &mut wgpu::RenderPass<'static>,
        _: &egui_wgpu::CallbackResources,
    ) {
        self.0.draw(pass);
    }
}

impl Screen {
    pub fn new(gpu: &Gpu, format: wgpu::TextureFormat) -> Self {
        Self { shown: Vec::new(), projector: Projector::new(gpu, format) }
    }

    /// Shows the part of `target` that lies within `visible`, when the whole is laid over `place`.
    pub fn show(&mut self, ui: &Ui, target: &Target, place: Rect, visible: Rect, style: Style<'_>) {
        let visible = visible.intersect(place).intersect(ui.clip_rect());
        if !visible.is_positive() {
            return;
        }
        let in_pixels = |points: egui::Vec2| (Vec2::new(points.x, points.y) * ui.pixels_per_point()).round();
        let projection =
            self.projector.projection(target, in_pixels(place.min.to_vec2()), in_pixels(place.size()), style);
        let quad = self.projector.quad(&projection);
        self.shown.push(projection);
        ui.painter().add(egui_wgpu::Callback::new_paint_callback(visible, Callback(quad)));
    }
}
