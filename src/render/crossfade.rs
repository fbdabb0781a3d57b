//! Mixes two images of the same size and format, in linear colour.

use super::{FullFramePipeline, Gpu, Target, begin_cleared, full_frame, texture_2d_binding};

const SOURCE: &str =
    concat!(include_str!("../../shaders/engine/crossfade.wgsl"), include_str!("../../shaders/lib/color.wgsl"));

/// The shader's `Crossfade`.
#[derive(Clone, Copy, PartialEq)]
pub struct Mix {
    pub weight: f32,
    pub keeps_alpha: bool,
    pub is_premultiplied: bool,
}

pub struct Crossfade {
    pub target: Target,
    pipeline: FullFramePipeline,
    uniform: wgpu::Buffer,
    /// The two images that were last mixed, and the group that binds them.
    bind_group: Option<([wgpu::TextureView; 2], wgpu::BindGroup)>,
}

impl Crossfade {
    /// Creates a crossfade for images with the size and format of `image`.
    pub fn new(gpu: &Gpu, image: &Target) -> Self {
        let module = full_frame::module(gpu, "crossfade", SOURCE);
        let bindings = [full_frame::UNIFORM, texture_2d_binding(false), texture_2d_binding(false)];
        Self {
            target: Target::new(gpu, "crossfade", image.desc),
            pipeline: FullFramePipeline::full_frame(gpu, &module, "mix_images", image.texture.format(), &bindings),
            uniform: gpu.buffer("crossfade", size_of::<[f32; 4]>() as u64, wgpu::BufferUsages::UNIFORM),
            bind_group: None,
        }
    }

    pub fn draw(&mut self, gpu: &Gpu, later: &Target, present: &Target, mix: Mix) {
        if self.target.desc.format != present.desc.format {
            *self = Self::new(gpu, present);
        } else if self.target.desc != present.desc {
            self.target = Target::new(gpu, "crossfade", present.desc);
        }
        let numbers = [mix.weight, mix.keeps_alpha.into(), mix.is_premultiplied.into(), 0.0];
        gpu.queue.write_buffer(&self.uniform, 0, bytemuck::bytes_of(&numbers));

        let views = [later.view.clone(), present.view.clone()];
        self.bind_group.take_if(|(bind_group, _)| *bind_group != views);
        let (_, group) = self.bind_group.get_or_insert_with(|| {
            let resources = [
                self.uniform.as_entire_binding(),
                wgpu::BindingResource::TextureView(&later.view),
                wgpu::BindingResource::TextureView(&present.view),
            ];
            (views, self.pipeline.bind_group(gpu, "crossfade", &resources))
        });

        let mut commands = gpu.encoder("crossfade");
        let mut pass = begin_cleared(&mut commands, "crossfade", &self.target.view);
        pass.set_pipeline(&self.pipeline.pipeline);
        pass.set_bind_group(0, &*group, &[]);
        pass.draw(0..3, 0..1);
        drop(pass);
        gpu.submit(commands);
    }
}
