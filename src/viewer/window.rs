//! The winit event loop. It sleeps until an event arrives or egui asks for a frame.

use std::time::Instant;

use winit::application::ApplicationHandler;
use winit::event::{KeyEvent, WindowEvent};
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop, EventLoopProxy};
use winit::platform::modifier_supplement::KeyEventExtModifierSupplement;
use winit::window::WindowId;

use super::canvas::{Canvas, Wake};
use super::open_window::{OpenWindow, no_display};
use super::services::recovery::RecoveryFolder;
use super::state::action::Action;
use super::state::launch::Launch;
use super::state::recovery::Quit;
use crate::base::error::{Error, Result};
use crate::base::system::{allocator, panics};

/// winit's application handler. The window can be opened only once the event loop runs.
struct Handler {
    launch: Option<(Launch, RecoveryFolder)>,
    proxy: EventLoopProxy<Wake>,
    running: Option<OpenWindow>,
    failure: Option<Error>,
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
