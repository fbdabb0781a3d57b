//! The winit event loop. It sleeps until an event arrives or egui asks for a frame.

use std::sync::Arc;
use std::time::{Duration, Instant};

use glam::UVec2;
use winit::application::ApplicationHandler;
use winit::dpi::LogicalSize;
use winit::event::{KeyEvent, WindowEvent};
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop, EventLoopProxy};
use winit::platform::modifier_supplement::KeyEventExtModifierSupplement;
use winit::window::{Fullscreen, Icon, Theme, Window, WindowId};

use super::app::App;
use super::appearance::Appearance;
use super::canvas::{Canvas, Wake};
use super::input_queue::InputQueue;
use super::panels::description;
use super::services::recovery::RecoveryFolder;
use super::state::State;
use super::state::action::Action;
use super::state::launch::Launch;
use super::state::recovery::Quit;
use crate::assets::images::Texels;
use crate::assets::{Encoding, embedded};
use crate::base::error::{Error, Result};
use crate::base::system::{allocator, panics};
use crate::scene::loaded::LoadedDocument;

/// How long to wait before asking again for a surface that had no texture to give.
const SURFACE_RETRY_INTERVAL: Duration = Duration::from_millis(100);

/// A frame that is not painted does not wait for vsync, so the next one waits at least this long.
const MIN_FRAME_INTERVAL: Duration = Duration::from_millis(4);

/// Input that is still queued after this long waits until a frame has been painted.
const INPUT_BUDGET: Duration = Duration::from_millis(100);

/// The largest fraction of its screen that a new window takes, which leaves room for its title and the task bar.
const MAX_SCREEN_FRACTION: f32 = 0.88;

/// winit's application handler. The window can be opened only once the event loop runs.
struct Handler {
    launch: Option<(Launch, RecoveryFolder)>,
    proxy: EventLoopProxy<Wake>,
    running: Option<OpenWindow>,
    failure: Option<Error>,
}

struct OpenWindow {
    app: App,
    canvas: Canvas,
    window: Arc<Window>,
    title: String,
    input: InputQueue,
    /// The start of the wall clock that scenes run by.
    opened_at: Instant,
    next_frame: Option<Instant>,
    is_occluded: bool,
    /// What was last painted, if that is still on screen.
    painted: Option<Appearance>,
    /// A redraw that we did not ask for means that the system has lost the window's pixels.
    has_requested_redraw: bool,
}

pub fn run(launch: Launch, recovery_folder: RecoveryFolder) -> Result<()> {
    allocator::use_one_arena();
    let event_loop = connect()?;
    let mut handler = Handler {
        launch: Some((launch, recovery_folder)),
        proxy: event_loop.create_proxy(),
        running: None,
        failure: None,
    };
    let ended = event_loop.run_app(&mut handler);
    if let Some(error) = handler.failure {
        return Err(error);
    }
    ended.map_err(|cause| Error::Failed(format!("the window system failed: {cause}")))
}

/// winit panics when a library that it loads at run time, such as libxkbcommon-x11, is missing.
fn connect() -> Result<EventLoop<Wake>> {
    let mut builder = EventLoop::with_user_event();
    // The default menu's Quit would end the program without waiting for an export.
    #[cfg(target_os = "macos")]
    winit::platform::macos::EventLoopBuilderExtMacOS::with_default_menu(&mut builder, false);
    panics::catch(|| builder.build()).map_err(no_display)?.map_err(no_display)
}

fn no_display(cause: impl std::fmt::Display) -> Error {
    // winit's message starts with a location in its own source.
    let cause = cause.to_string();
    let after_location = cause.split_once(".rs:").and_then(|(_, line_and_reason)| line_and_reason.split_once(": "));
    let cause = after_location.map_or(cause.as_str(), |(_, reason)| reason);
    Error::Failed(format!(
        "cannot open a window: {cause}\nRun it on a desktop (on Debian or Ubuntu, scripts/run installs the window libraries), \
         or draw without one: shaderscope render lava -o lava.png"
    ))
}

impl ApplicationHandler<Wake> for Handler {
    fn resumed(&mut self, event_loop: &ActiveEventLoop) {
        let Some((launch, recovery_folder)) = self.launch.take() else { return };
        match OpenWindow::open(event_loop, launch, recovery_folder, self.proxy.clone()) {
            Ok(running) => self.running = Some(running),
            Err(error) => self.fail(event_loop, error),
        }
    }

    fn user_event(&mut self, _: &ActiveEventLoop, Wake(instant): Wake) {
        if let Some(running) = &mut self.running {
            running.wake_at(instant);
        }
    }

    fn window_event(&mut self, event_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(running) = &mut self.running else { return };
        match event {
            WindowEvent::RedrawRequested => {
                return self.redraw(event_loop);
            }
            WindowEvent::CloseRequested => running.app.state.actions.push(Action::Quit),
            WindowEvent::Destroyed => event_loop.exit(),
            WindowEvent::Occluded(is_occluded) => {
                running.is_occluded = is_occluded;
                running.painted = None;
            }
            WindowEvent::Resized(_) | WindowEvent::Moved(_) | WindowEvent::Focused(_) => running.painted = None,
            _ => {}
        }
        let queued_before = running.canvas.input.egui_input().events.len();
        if running.canvas.input.on_window_event(&running.window, &event).repaint {
            running.wake_at(Instant::now());
        }
        if let WindowEvent::KeyboardInput { event, .. } = &event {
            report_alt_graph(event, &mut running.canvas.input.egui_input_mut().events[queued_before..]);
        }
    }

    fn about_to_wait(&mut self, event_loop: &ActiveEventLoop) {
        let Some(running) = &mut self.running else { return };
        if running.next_frame.take_if(|instant| *instant <= Instant::now()).is_some() {
            running.start_frame();
        }
        // While saves finish the window stays, to show their progress.
        if running.app.state.quit == Quit::Confirmed && (!running.app.has_unfinished_saves() || running.is_hidden()) {
            event_loop.exit();
        }
        event_loop.set_control_flow(running.next_frame.map_or(ControlFlow::Wait, ControlFlow::WaitUntil));
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        // The app is dropped here, while the display connection that the surface and clipboard use is open.
        if let Some(mut running) = self.running.take() {
            // The window is hidden first, since dropping the app may have to wait for a driver's compile.
            running.window.set_visible(false);
            running.app.shut_down();
        }
    }
}

impl Handler {
    fn redraw(&mut self, event_loop: &ActiveEventLoop) {
        let Some(mut running) = self.running.take() else { return };
        // wgpu and egui panic in several places once the device is lost.
        let drawn = match panics::catch(|| running.redraw_when_device_is_free()) {
            Ok(drawn) => drawn,
            Err(cause) => Err(Error::Failed(format!("drawing the window failed: {cause}"))),
        };
        if running.app.needs_new_device() {
            self.replace_device(event_loop, running);
            return;
        }
        self.running = Some(running);
        if let Err(error) = drawn {
            self.fail(event_loop, error);
        }
    }

    fn replace_device(&mut self, event_loop: &ActiveEventLoop, mut running: OpenWindow) {
        // A window has one surface at a time, so the old one goes first.
        let _ = panics::catch(|| drop(running.canvas));
        let adapter = running.app.state.gpu_preferences.adapter.as_deref();
        match Canvas::after_device_loss(event_loop, &running.window, &self.proxy, adapter) {
            Ok(canvas) => {
                running.app.replace_device(canvas.input.egui_ctx(), &canvas.surface.gpu, canvas.surface.format());
                self.running = Some(OpenWindow { canvas, painted: None, ..running });
            }
            Err(error) => {
                if let Some(cause) = running.app.preview.gpu().loss() {
                    running.app.state.record_device_loss(&cause);
                }
                running.app.shut_down();
                self.fail(event_loop, error);
            }
        }
    }

    fn fail(&mut self, event_loop: &ActiveEventLoop, error: Error) {
        self.failure.get_or_insert(error);
        event_loop.exit();
    }
}

impl OpenWindow {
    fn open(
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

    fn wake_at(&mut self, instant: Instant) {
        self.next_frame = Some(self.next_frame.map_or(instant, |planned| planned.min(instant)));
    }

    /// Some systems never ask a hidden window to redraw, so its tick does not wait for that.
    fn start_frame(&mut self) {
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

    fn is_hidden(&self) -> bool {
        let size = self.window.inner_size();
        self.is_occluded || size.width == 0 || size.height == 0 || self.window.is_minimized() == Some(true)
    }

    /// wgpu panics if it has to wait some seconds for OpenGL, which may be compiling on the render thread. So there the
    /// window waits for the device first.
    fn redraw_when_device_is_free(&mut self) -> Result<()> {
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

/// Marks a key that AltGr has changed as pressed with Alt, which Windows does by itself and Linux does not.
/// Otherwise AltGr+7, which types a brace on a German keyboard, would be taken for the key 7.
fn report_alt_graph(key: &KeyEvent, events: &mut [egui::Event]) {
    let unmodified = key.key_without_modifiers();
    let (Some(typed), Some(plain)) = (key.logical_key.to_text(), unmodified.to_text()) else { return };
    // Caps Lock changes the case, and on a French keyboard it types the digits.
    let is_changed =
        typed.to_lowercase() != plain.to_lowercase() && !typed.starts_with(|first: char| first.is_ascii_digit());
    for event in events {
        if let egui::Event::Key { modifiers, .. } = event {
            modifiers.alt |= is_changed && !modifiers.shift && !modifiers.command;
        }
    }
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
