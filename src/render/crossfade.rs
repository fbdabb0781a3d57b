//! Mixing two pictures of one shape, in linear light.

use super::{Gpu, Pipeline, Target, begin_cleared, flat_texture, full_frame};

const SOURCE: &str =
    concat!(include_str!("../../shaders/engine/crossfade.wgsl"), include_str!("../../shaders/lib/color.wgsl"));

/// The shader's `Crossfade`.
#[derive(Clone, Copy, PartialEq)]
pub struct Mix {
    pub share: f32,
    pub keeps_alpha: bool,
    pub is_premultiplied: bool,
}

pub struct Crossfade {
    pub target: Target,
    pipeline: Pipeline,
    uniform: wgpu::Buffer,
    /// The two pictures that were last mixed, and the group that binds them.
    bound: Option<([wgpu::TextureView; 2], wgpu::BindGroup)>,
}

impl Crossfade {
    /// For pictures that have the shape of `picture`.
    pub fn new(gpu: &Gpu, picture: &Target) -> Self {
        let module = full_frame::module(gpu, "crossfade", SOURCE);
        let bindings = [full_frame::UNIFORM, flat_texture(false), flat_texture(false)];
        Self {
            target: Target::new(gpu, "crossfade", picture.shape),
            pipeline: Pipeline::full_frame(gpu, &module, "mix_pictures", picture.texture.format(), &bindings),
            uniform: gpu.buffer("crossfade", size_of::<[f32; 4]>() as u64, wgpu::BufferUsages::UNIFORM),
            bound: None,
        }
    }

    pub fn draw(&mut self, gpu: &Gpu, later: &Target, present: &Target, mix: Mix) {
        if self.target.shape.format != present.shape.format {
            *self = Self::new(gpu, present);
        } else if self.target.shape != present.shape {
            self.target = Target::new(gpu, "crossfade", present.shape);
        }
        let numbers = [mix.share, mix.keeps_alpha.into(), mix.is_premultiplied.into(), 0.0];
        gpu.queue.write_buffer(&self.uniform, 0, bytemuck::bytes_of(&numbers));

        let views = [later.view.clone(), present.view.clone()];
        self.bound.take_if(|(bound, _)| *bound != views);
        let (_, group) = self.bound.get_or_insert_with(|| {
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
