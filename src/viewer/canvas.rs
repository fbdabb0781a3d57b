//! The window's GPU surface, painter and egui input state.

use std::sync::Arc;
use std::time::{Duration, Instant};

use winit::event_loop::{ActiveEventLoop, EventLoopProxy};
use winit::window::Window;

use super::painter::Painter;
use super::surface::Surface;
use crate::base::error::Result;

/// An event that any thread can send, to request a frame at this instant.
pub struct Wake(pub Instant);

/// Everything that must be recreated when the device is lost. That includes egui, which sends its textures only once.
pub struct Canvas {
    pub painter: Painter,
    pub surface: Surface,
    pub input: egui_winit::State,
}

impl Canvas {
    pub fn new(
        event_loop: &ActiveEventLoop,
        window: &Arc<Window>,
        proxy: &EventLoopProxy<Wake>,
        adapter: Option<&str>,
    ) -> Result<Self> {
        let surface = Surface::new(window.clone(), event_loop.owned_display_handle(), adapter)?;
        let context = egui::Context::default();
        let proxy = proxy.clone();
        context.set_request_repaint_callback(move |request| {
            if let Some(deadline) = Instant::now().checked_add(request.delay) {
                // This fails only when the event loop has ended.
                let _ = proxy.send_event(Wake(deadline));
            }
        });

        let scale = window.scale_factor() as f32;
        let max_side = surface.gpu.max_side() as usize;
        window.request_redraw();
        let input = egui_winit::State::new(context, egui::ViewportId::ROOT, window, Some(scale), None, Some(max_side));
        Ok(Self { painter: Painter::new(&surface.gpu, surface.format()), surface, input })
    }

    /// A driver takes some seconds to come back from a reset.
    pub fn after_device_loss(
        event_loop: &ActiveEventLoop,
        window: &Arc<Window>,
        proxy: &EventLoopProxy<Wake>,
        adapter: Option<&str>,
    ) -> Result<Self> {
        const PAUSES_IN_SECONDS: [u64; 3] = [1, 2, 4];
        for seconds in PAUSES_IN_SECONDS {
            match Self::new(event_loop, window, proxy, adapter) {
                Ok(canvas) => return Ok(canvas),
                Err(error) => log::warn!("the device is not back yet: {error}"),
            }
            std::thread::sleep(Duration::from_secs(seconds));
        }
        Self::new(event_loop, window, proxy, adapter)
    }
}
