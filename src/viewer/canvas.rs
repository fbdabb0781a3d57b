//! What the window is drawn with.

use std::sync::Arc;
use std::time::{Duration, Instant};

use winit::event_loop::{ActiveEventLoop, EventLoopProxy};
use winit::window::Window;

use super::painter::Painter;
use super::surface::Surface;
use crate::error::Result;

/// Sent from any thread: draw a frame at this moment.
pub struct Wake(pub Instant);

/// What goes when the device does. egui sends its textures only once, so it starts afresh too.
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
        let (context, proxy) = (egui::Context::default(), proxy.clone());
        context.set_request_repaint_callback(move |request| {
            // The loop has ended if this fails.
            let _ = Instant::now().checked_add(request.delay).map(|moment| proxy.send_event(Wake(moment)));
        });
        let (scale, max_side) = (window.scale_factor() as f32, surface.gpu.max_side() as usize);
        window.request_redraw();
        let input = egui_winit::State::new(context, egui::ViewportId::ROOT, window, Some(scale), None, Some(max_side));
        Ok(Self { painter: Painter::new(&surface.gpu, surface.format()), surface, input })
    }

    /// A driver takes some seconds to come back from a reset.
    pub fn after_loss(
        event_loop: &ActiveEventLoop,
        window: &Arc<Window>,
        proxy: &EventLoopProxy<Wake>,
        adapter: Option<&str>,
    ) -> Result<Self> {
        const PAUSES: [u64; 3] = [1, 2, 4];
        let attempt = || Self::new(event_loop, window, proxy, adapter);
        PAUSES.into_iter().fold(attempt(), |outcome, seconds| {
            outcome.or_else(|_| {
                std::thread::sleep(Duration::from_secs(seconds));
                attempt()
            })
        })
    }
}
