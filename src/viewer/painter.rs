//! Draws egui's output into any texture, so that the window and the tests share it.

use egui_wgpu::{Renderer, RendererOptions, ScreenDescriptor};

use super::theme;
use crate::render::{Gpu, begin_cleared_to};

pub struct Painter {
    gpu: Gpu,
    renderer: Renderer,
}

impl Painter {
    pub fn new(gpu: &Gpu, format: wgpu::TextureFormat) -> Self {
        let options = RendererOptions { dithering: false, ..Default::default() };
        Self { gpu: gpu.clone(), renderer: Renderer::new(&gpu.device, format, options) }
    }

    /// egui reports each texture change only once, so this must be called even for a frame that is not painted.
    pub fn update_textures(&mut self, output: &mut egui::FullOutput) {
        for (id, deltas) in output.textures_delta.set.drain() {
            for delta in &deltas {
                self.renderer.update_texture(&self.gpu.device, &self.gpu.queue, id, delta);
            }
        }
    }

    pub fn paint(&mut self, context: &egui::Context, mut output: egui::FullOutput, target: &wgpu::Texture) {
        self.update_textures(&mut output);
        let Gpu { device, queue, .. } = &self.gpu;

        let primitives = context.tessellate(output.shapes, output.pixels_per_point);
        let screen = ScreenDescriptor {
            size_in_pixels: [target.width(), target.height()],
            pixels_per_point: output.pixels_per_point,
        };

        let mut encoder = self.gpu.encoder("window");
        let uploads = self.renderer.update_buffers(device, queue, &mut encoder, &primitives, &screen);
        let view = target.create_view(&Default::default());
        let pass = begin_cleared_to(&mut encoder, "window", &view, clear_color(target.format()));
        self.renderer.render(&mut pass.forget_lifetime(), &primitives, &screen);
        queue.submit(uploads.into_iter().chain([encoder.finish()]));

        self.free_textures(&mut output.textures_delta);
    }

    pub fn free_textures(&mut self, changes: &mut egui::TexturesDelta) {
        for id in changes.free.drain() {
            self.renderer.free_texture(&id);
        }
    }
}

/// The window is cleared to the panels' colour, which is much cheaper than filling each panel with blended triangles.
fn clear_color(format: wgpu::TextureFormat) -> wgpu::Color {
    let channels = if format.is_srgb() {
        egui::Rgba::from(theme::PANEL).to_array()
    } else {
        theme::PANEL.to_normalized_gamma_f32()
    };
    let [r, g, b, a] = channels.map(f64::from);
    wgpu::Color { r, g, b, a }
}
