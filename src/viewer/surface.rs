//! The window's surface, kept configured through resizes and losses.

use std::sync::Arc;

use wgpu::CurrentSurfaceTexture as Current;
use wgpu::TextureFormat;
use winit::event_loop::OwnedDisplayHandle;
use winit::window::Window;

use crate::base::error::{Error, Result};
use crate::render::{Gpu, adapters};

/// This many failures in a row cannot be explained by a resize in progress.
const MAX_FAILURES: u32 = 50;

pub struct Surface {
    surface: wgpu::Surface<'static>,
    instance: wgpu::Instance,
    window: Arc<Window>,
    pub gpu: Gpu,
    pub adapters: Vec<String>,
    config: wgpu::SurfaceConfiguration,
    is_configured: bool,
    failures: u32,
}

impl Surface {
    /// `preferred` is the name of the adapter to try first.
    pub fn new(window: Arc<Window>, display: OwnedDisplayHandle, preferred: Option<&str>) -> Result<Self> {
        let descriptor = wgpu::InstanceDescriptor::new_with_display_handle_from_env(Box::new(display));
        let instance = adapters::instance(descriptor);
        let surface = create(&instance, &window)?;

        let mut candidates = adapters::candidates(&instance, Some(&surface))?;
        let adapters = candidates.iter().map(adapters::name).collect();
        candidates.sort_by_key(|adapter| Some(adapters::name(adapter).as_str()) != preferred);
        let default_config = |gpu: &Gpu| {
            surface
                .get_default_config(&gpu.adapter, 1, 1)
                .ok_or_else(|| Error::Failed("it cannot draw in this window".into()))
        };
        let mut gpu = Gpu::first_working(candidates, |gpu| default_config(gpu).map(drop))?;
        gpu.is_shared_with_window = true;

        let mut config = default_config(&gpu)?;
        // Our images are already sRGB-encoded, so an sRGB surface would encode them twice.
        let formats = surface.get_capabilities(&gpu.adapter).formats;
        let plain = [TextureFormat::Bgra8Unorm, TextureFormat::Rgba8Unorm, TextureFormat::Rgb10a2Unorm];
        config.format = plain.into_iter().find(|format| formats.contains(format)).unwrap_or(config.format);
        config.present_mode = wgpu::PresentMode::AutoVsync;
        // Two frames in flight let the CPU and a GPU work at once. With a software driver they only add lag.
        config.desired_maximum_frame_latency =
            if gpu.adapter.get_info().device_type == wgpu::DeviceType::Cpu { 1 } else { 2 };
        Ok(Self { surface, instance, window, gpu, adapters, config, is_configured: false, failures: 0 })
    }

    pub fn format(&self) -> TextureFormat {
        self.config.format
    }

    /// `None` when there is nothing to draw into just now.
    pub fn next_texture(&mut self) -> Result<Option<wgpu::SurfaceTexture>> {
        // An outdated surface is usually right again once configured, hence the second try.
        for _ in 0..2 {
            if !self.configure() {
                break;
            }
            match self.surface.get_current_texture() {
                Current::Success(texture) => {
                    self.failures = 0;
                    return Ok(Some(texture));
                }
                Current::Suboptimal(texture) => {
                    self.failures = 0;
                    self.is_configured = false;
                    return Ok(Some(texture));
                }
                Current::Timeout | Current::Occluded => return Ok(None),
                Current::Outdated | Current::Validation => self.is_configured = false,
                Current::Lost => {
                    self.surface = create(&self.instance, &self.window)?;
                    self.is_configured = false;
                }
            }
        }

        self.failures += 1;
        if self.failures > MAX_FAILURES {
            return Err(Error::Failed(format!(
                "the window's surface was lost and {} cannot restore it",
                self.gpu.name()
            )));
        }
        Ok(None)
    }

    /// Returns whether the surface now fits the window.
    fn configure(&mut self) -> bool {
        let size = self.window.inner_size();
        let width = size.width.clamp(1, self.gpu.max_side());
        let height = size.height.clamp(1, self.gpu.max_side());
        if !self.is_configured || width != self.config.width || height != self.config.height {
            self.config.width = width;
            self.config.height = height;
            let configure = || {
                // A surface can be configured only while nothing is being submitted.
                self.gpu.exclusively(|| self.surface.configure(&self.gpu.device, &self.config));
                Ok(())
            };
            self.is_configured = self.gpu.checked(configure).is_ok();
        }
        self.is_configured
    }
}

fn create(instance: &wgpu::Instance, window: &Arc<Window>) -> Result<wgpu::Surface<'static>> {
    instance
        .create_surface(window.clone())
        .map_err(|cause| Error::Failed(format!("{} ({cause})", adapters::NO_ADAPTER)))
}
