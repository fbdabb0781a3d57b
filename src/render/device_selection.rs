//! Opens a device on the first adapter that works.

use super::{Gpu, adapters, begin_cleared, mips};
use crate::base::error::{Error, Result};
use crate::base::system::panics;

impl Gpu {
    pub fn headless() -> Result<Self> {
        let candidates = adapters::candidates(&adapters::headless_instance(), None)?;
        Self::first_working(candidates, |_| Ok(()))
    }

    /// Opens a second device on the same adapter. It has an instance of its own, since OpenGL's devices share a context.
    pub fn open_another(&self) -> Result<Self> {
        let mut candidates = adapters::candidates(&adapters::headless_instance(), None)?;
        candidates.retain(|adapter| adapters::name(adapter) == self.name());
        let mut other = Self::first_working(candidates, |_| Ok(()))?;
        other.is_shared_with_window = self.is_shared_with_window;
        #[cfg(test)]
        other.background_compile_lock.clone_from(&self.background_compile_lock);
        Ok(other)
    }

    /// Opens the first adapter that can draw, and that `check` accepts.
    pub fn first_working(candidates: Vec<wgpu::Adapter>, mut check: impl FnMut(&Self) -> Result<()>) -> Result<Self> {
        let mut failures = String::new();
        for adapter in candidates {
            let name = adapters::name(&adapter);
            let attempt = || {
                let gpu = Self::open(adapter)?;
                smoke_test(&gpu)?;
                check(&gpu)?;
                Ok(gpu)
            };
            match panics::catch_as_error(attempt) {
                Ok(gpu) => {
                    log::info!("drawing with {name}");
                    return Ok(gpu);
                }
                Err(cause) => {
                    log::warn!("{name} cannot draw: {cause}");
                    failures += &format!("\n  {name}: {cause}");
                }
            }
        }
        Err(Error::Failed(format!("no graphics adapter can draw; a newer driver may help{failures}")))
    }
}

/// Some drivers open a device, and then fail to compile a shader or to begin a pass into a float target.
fn smoke_test(gpu: &Gpu) -> Result<()> {
    gpu.checked(|| {
        let texture = gpu.device.create_texture(&wgpu::TextureDescriptor {
            label: Some("smoke test"),
            size: Default::default(),
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format: wgpu::TextureFormat::Rgba16Float,
            usage: wgpu::TextureUsages::RENDER_ATTACHMENT,
            view_formats: &[],
        });
        // This shader is small, but has loops and texture reads, which an incomplete compiler rejects.
        mips::pipeline(gpu, texture.format());

        let mut commands = gpu.encoder("smoke test");
        begin_cleared(&mut commands, "smoke test", &texture.create_view(&Default::default()));
        gpu.submit(commands);
        gpu.wait()
    })
}
