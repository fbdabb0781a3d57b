//! The open window: creating it, and running and painting each of its frames.

use std::sync::Arc;
use std::time::{Duration, Instant};

use glam::UVec2;
use winit::dpi::LogicalSize;
use winit::event_loop::{ActiveEventLoop, EventLoopProxy};
use winit::window::{Fullscreen, Icon, Theme, Window};

use super::app::App;
use super::appearance::Appearance;
use super::canvas::{Canvas, Wake};
use super::input_queue::InputQueue;
use super::panels::description;
use super::services::recovery::RecoveryFolder;
use super::state::State;
use super::state::launch::Launch;
use super::state::recovery::Quit;
use crate::assets::images::Texels;
use crate::assets::{Encoding, embedded};
use crate::base::error::{Error, Result};
use crate::scene::loaded::LoadedDocument;

/// How long to wait before asking again for a surface that had no texture to give.
const SURFACE_RETRY_INTERVAL: Duration = Duration::from_millis(100);

/// A frame that is not painted does not wait for vsync, so the next one waits at least this long.
const MIN_FRAME_INTERVAL: Duration = Duration::from_millis(4);

/// Input that is still queued after this long waits until a frame has been painted.
const INPUT_BUDGET: Duration = Duration::from_millis(100);

/// The largest fraction of its screen that a new window takes, which leaves room for its title and the task bar.
const MAX_SCREEN_FRACTION: f32 = 0.88;

pub struct OpenWindow {
    pub app: App,
    pub canvas: Canvas,
    pub window: Arc<Window>,
    pub title: String,
    pub input: InputQueue,
    /// The start of the wall clock that scenes run by.
    pub opened_at: Instant,
    pub next_frame: Option<Instant>,
    pub is_occluded: bool,
    /// What was last painted, if that is still on screen.
    pub painted: Option<Appearance>,
    /// A redraw that we did not ask for means that the system has lost the window's pixels.
    pub has_requested_redraw: bool,
}

impl OpenWindow {
    pub fn open(
        event_loop: &ActiveEventLoop,
        launch: Launch,
        recovery_folder: RecoveryFolder,
        proxy: EventLoopProxy<Wake>,
    ) -> Result<Self> {
        let title = title(&launch.loaded);
        let room = if launch.is_size_given { UVec2::MAX } else { max_default_size(event_loop) };
        let size = LogicalSize::<u32>::from(launch.window_size.min(room).to_array());
        let attributes = Window::default_attributes()
            .with_title(&title)
            .with_inner_size(size)
            .with_maximized(launch.persisted.is_maximized && !launch.is_size_given)
            .with_window_icon(icon())
            .with_theme(Some(Theme::Dark));
        #[cfg(target_os = "linux")]
        let attributes =
            winit::platform::wayland::WindowAttributesExtWayland::with_name(attributes, "shaderscope", "shaderscope");
        let window = Arc::new(event_loop.create_window(attributes).map_err(no_display)?);

        let canvas = Canvas::new(event_loop, &window, &proxy, launch.persisted.gpu_preferences.adapter.as_deref())?;
        let mut app = App::new(
            canvas.input.egui_ctx(),
            &canvas.surface.gpu,
            canvas.surface.format(),
            State::new(launch),
            recovery_folder,
        );
        app.dialog = app.dialog.set_parent(&window);
        app.state.adapters.clone_from(&canvas.surface.adapters);
        Ok(Self {
            app,
            canvas,
            window,
            title,
            input: InputQueue::default(),
            opened_at: Instant::now(),
            next_frame: None,
            is_occluded: false,
            painted: None,
            has_requested_redraw: false,
        })
    }

    pub fn wake_at(&mut self, instant: Instant) {
        self.next_frame = Some(self.next_frame.map_or(instant, |planned| planned.min(instant)));
    }

    /// Some systems never ask a hidden window to redraw, so its tick does not wait for that.
    pub fn start_frame(&mut self) {
        if self.is_hidden() {
            self.tick_hidden();
        } else {
            self.has_requested_redraw = true;
            self.window.request_redraw();
        }
    }

    fn tick_hidden(&mut self) {
        self.painted = None;
        let context = self.canvas.input.egui_ctx().clone();
        let now = self.opened_at.elapsed().as_secs_f64();
        let output = context.run_logic(self.canvas.input.egui_input(), |_| self.app.tick(now, None));
        self.canvas.input.handle_platform_output(&self.window, output.platform_output);
        if self.app.state.quit == Quit::Asking {
            self.window.set_minimized(false);
            self.window.focus_window();
        }
    }

    pub fn is_hidden(&self) -> bool {
        let size = self.window.inner_size();
        self.is_occluded || size.width == 0 || size.height == 0 || self.window.is_minimized() == Some(true)
    }

    /// wgpu panics if it has to wait some seconds for OpenGL, which may be compiling on the render thread. So there the
    /// window waits for the device first.
    pub fn redraw_when_device_is_free(&mut self) -> Result<()> {
        let gpu = self.canvas.surface.gpu.clone();
        if gpu.is_single_threaded() { gpu.exclusively(|| self.redraw()) } else { self.redraw() }
    }

    fn redraw(&mut self) -> Result<()> {
        if !std::mem::take(&mut self.has_requested_redraw) {
            self.painted = None;
        }
        if self.is_hidden() {
            self.tick_hidden();
            return Ok(());
        }

        let started = Instant::now();
        let context = self.canvas.input.egui_ctx().clone();
        let has_input = !self.input.is_empty() || !self.canvas.input.egui_input().events.is_empty();
        let output = self.run_passes(&context);
        // egui does not call back for a delay that it has announced before, though that may have passed.
        let delay = output.viewport_output.get(&egui::ViewportId::ROOT).map(|viewport| viewport.repaint_delay);
        self.next_frame = delay.and_then(|delay| Instant::now().checked_add(delay));

        let appearance = self.app.take_appearance(&output);
        // What a compile changes in the panels is painted together with the new image, so as not to delay that.
        let can_wait = !has_input && self.app.preview.expects_image_of_new_shader();
        let is_up_to_date = self.painted.as_ref().is_some_and(|painted| can_wait || *painted == appearance);
        if is_up_to_date && output.textures_delta.is_empty() {
            self.next_frame = self.next_frame.map(|instant| instant.max(started + MIN_FRAME_INTERVAL));
        } else {
            self.painted = self.paint(&context, output)?.then_some(appearance);
            self.app.preview.record_frame_time(started.elapsed());
        }
        if !self.input.is_empty() {
            self.wake_at(Instant::now());
        }
        self.sync_with_app();
        Ok(())
    }

    /// Runs an egui pass for each batch of input. Only the last is painted.
    fn run_passes(&mut self, context: &egui::Context) -> egui::FullOutput {
        let started = Instant::now();
        let mut output = egui::FullOutput::default();
        loop {
            let mut input = self.canvas.input.take_egui_input(&self.window);
            self.input.extend(std::mem::take(&mut input.events));
            input.events = self.input.next_batch();
            let now = self.opened_at.elapsed().as_secs_f64();
            output.append(context.run_ui(input, |ui| self.app.tick(now, Some(ui))));
            self.canvas.input.handle_platform_output(&self.window, std::mem::take(&mut output.platform_output));
            self.paste_if_requested(&mut output);
            if self.input.is_empty() || started.elapsed() > INPUT_BUDGET {
                return output;
            }
        }
    }

    /// A menu's Paste becomes the same event as the key.
    fn paste_if_requested(&mut self, output: &mut egui::FullOutput) {
        let Some(viewport) = output.viewport_output.get_mut(&egui::ViewportId::ROOT) else { return };
        if viewport.commands.extract_if(.., |command| *command == egui::ViewportCommand::RequestPaste).count() > 0 {
            self.input
                .extend(self.canvas.input.clipboard_text().map(egui::Event::Paste).into_iter().collect::<Vec<_>>());
        }
    }

    /// Returns whether the surface had a texture to paint.
    fn paint(&mut self, context: &egui::Context, mut output: egui::FullOutput) -> Result<bool> {
        self.canvas.painter.update_textures(&mut output);
        let Some(texture) = self.canvas.surface.next_texture()? else {
            self.canvas.painter.free_textures(&mut output.textures_delta);
            self.next_frame = Some(Instant::now() + SURFACE_RETRY_INTERVAL);
            return Ok(false);
        };
        self.canvas.painter.paint(context, output, &texture.texture);
        self.window.pre_present_notify();
        self.canvas.surface.gpu.queue.present(texture);
        Ok(true)
    }

    fn sync_with_app(&mut self) {
        let title = title(self.app.state.workspace.tab.loaded());
        if title != self.title {
            self.window.set_title(&title);
            self.title = title;
        }
        let is_full_screen = self.window.fullscreen().is_some();
        if std::mem::take(&mut self.app.state.toggles_full_screen) {
            self.window.set_fullscreen((!is_full_screen).then_some(Fullscreen::Borderless(None)));
        } else if !is_full_screen {
            self.record_size();
        }
    }

    fn record_size(&mut self) {
        let state = &mut self.app.state;
        state.is_maximized = self.window.is_maximized();
        if !state.is_maximized {
            let size = self.window.inner_size().to_logical(self.window.scale_factor());
            state.window_size = UVec2::new(size.width, size.height);
        }
    }
}

pub fn no_display(cause: impl std::fmt::Display) -> Error {
    // winit's message starts with a location in its own source.
    let cause = cause.to_string();
    let after_location = cause.split_once(".rs:").and_then(|(_, line_and_reason)| line_and_reason.split_once(": "));
    let cause = after_location.map_or(cause.as_str(), |(_, reason)| reason);
    Error::Failed(format!(
        "cannot open a window: {cause}\nRun it on a desktop (on Debian or Ubuntu, scripts/run installs the window libraries), \
         or draw without one: shaderscope render lava -o lava.png"
    ))
}

/// The largest size, in points, of a window whose size the user did not give.
fn max_default_size(event_loop: &ActiveEventLoop) -> UVec2 {
    let screen = event_loop.primary_monitor().or_else(|| event_loop.available_monitors().next());
    match screen {
        Some(screen) if screen.size().width > 0 => {
            let points = screen.size().to_logical::<f32>(screen.scale_factor());
            (MAX_SCREEN_FRACTION * glam::Vec2::new(points.width, points.height)).as_uvec2()
        }
        _ => UVec2::MAX,
    }
}

fn title(loaded: &LoadedDocument) -> String {
    const MAX_CHARACTERS: usize = 100;
    // A shader's title may hold anything, and on X11 winit panics at a zero byte.
    let title = description::title_of(loaded, 0).replace(char::is_control, " ");
    format!("{} – shaderscope", title.chars().take(MAX_CHARACTERS).collect::<String>())
}

fn icon() -> Option<Icon> {
    let image = embedded::image("textures/icon.png", Encoding::Data).ok()?;
    let Texels::Bytes(bytes) = &image.texels else { return None };
    Icon::from_rgba(bytes.clone(), image.size.x, image.size.y).ok()
}
