//! The viewer without a window: widgets are found by their labels, and the frame is painted into
//! a texture by the code that paints the window.

mod animating;
mod authoring;
mod blank_frames;
mod browsing;
mod choosing_files;
mod coding;
mod device_loss;
mod editing;
mod framing;
mod inspecting;
mod keyboard;
mod lessons;
mod persistence;
mod playing;
mod preserving;
mod refactoring;
mod responding;
mod saving_code;
mod sequences;
mod stacking;
mod tracing;
mod unsaved;
mod unsaved_sequences;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use egui::{Pos2, Rect, Role};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use glam::UVec2;
use image::RgbImage;

use super::app::App;
use super::painter::Painter;
use super::state::State;
use super::state::action::Action;
use super::{Launch, PersistedState, RecoveryFolder};
use crate::base::system::progress::Progress;
use crate::document::SceneId;
use crate::render::{Format, Gpu, Readback, Target, TargetDesc};
use crate::scene::loaded::LoadedDocument;
use crate::scene::loaded::presets::Config;
use crate::tests::support::{Fixture, built_in};

/// No wait in a test takes this many frames.
const MAX_FRAMES: usize = 6000;

struct Viewer {
    harness: Harness<'static, Option<App>>,
    gpu: Gpu,
    painter: Painter,
    /// Two windows may share this.
    folder: Arc<tempfile::TempDir>,
}

#[derive(Debug)]
struct DroppedFile(PathBuf);

impl egui::DroppedFile for DroppedFile {
    fn path(&self) -> &Path {
        &self.0
    }

    fn bytes(&self) -> Result<Vec<u8>, String> {
        std::fs::read(&self.0).map_err(|cause| cause.to_string())
    }
}

/// The launch options for `loaded`, with everything that the viewer stores kept in `folder`.
pub fn launch(loaded: LoadedDocument, folder: &Path) -> Launch {
    let config = Config::at(&folder.join("config"));
    let mut warnings = Vec::new();
    let persisted = PersistedState::load(&config, &mut warnings);
    Launch {
        loaded,
        is_saved_image: false,
        inspected_pass: None,
        opens_editor: false,
        step: None,
        browsed: None,
        window_size: UVec2::new(1024, 600),
        is_size_given: true,
        screenshot_dir: Some(folder.join("shots")),
        library: Default::default(),
        persisted,
        recovered: Default::default(),
        config,
        warnings,
    }
}

impl Viewer {
    /// A paused viewer, in a window of 1024 × 600 points.
    fn new(scene: &str) -> Self {
        Self::scaled(scene, 1.0)
    }

    fn scaled(scene: &str, scale: f32) -> Self {
        Self::with(scene, scale, false)
    }

    fn with(scene: &str, scale: f32, has_thumbnails: bool) -> Self {
        let id = SceneId::BuiltIn(scene.into());
        Self::start(Some(id), Arc::new(tempfile::tempdir().unwrap()), scale, has_thumbnails)
    }

    /// Quits, calls `meanwhile`, and starts again with the persisted state.
    fn restart_after(mut self, meanwhile: impl FnOnce()) -> Self {
        self.app().shut_down();
        drop(self.harness);
        meanwhile();
        Self::start(None, self.folder, 1.0, false)
    }

    /// Opens another window with the same config folder.
    fn second_window(&self, path: &Path) -> Self {
        Self::start(Some(SceneId::File(path.into())), self.folder.clone(), 1.0, false)
    }

    /// Starts as the program does. Without a scene, the last one is reopened.
    fn start(scene: Option<SceneId>, folder: Arc<tempfile::TempDir>, scale: f32, has_thumbnails: bool) -> Self {
        let mut launch = launch(built_in("searchlight"), folder.path());
        let recovery_folder = RecoveryFolder::new(&launch.config);
        launch.recovered = recovery_folder.scan(&[]);
        launch.library.unsaved = launch.recovered.unsaved_texts();
        let last_scene = launch.persisted.last_scene.clone().filter(SceneId::is_available);
        if let Some(id) = scene.or(last_scene) {
            let composition = launch.persisted.compositions.get(&id).cloned();
            launch.loaded =
                LoadedDocument::open_for_viewer(&id, composition, &launch.library, Progress::unwatched()).unwrap();
        }

        let gpu = Gpu::headless().unwrap();
        let mut launch = Some((launch, recovery_folder));
        let device = gpu.clone();
        let format = Format::Rgba8.texture_format();
        let ui = move |ui: &mut egui::Ui, app: &mut Option<App>| {
            if let Some((launch, recovery_folder)) = launch.take() {
                let new = app.insert(App::new(ui.ctx(), &device, format, State::new(launch), recovery_folder));
                new.state.playback.is_paused = true;
                new.state.file_request.has_no_native_dialog = true;
                // Each frame waits for its image, however busy the machine is.
                new.preview.timeout = Duration::MAX;
                if !has_thumbnails {
                    new.thumbnails.stop();
                }
            }
            // The harness's own Ui has a margin, which a window has not.
            let whole = egui::UiBuilder::new().max_rect(ui.content_rect());
            ui.scope_builder(whole, |ui| app.as_mut().unwrap().tick(ui.input(|input| input.time), Some(ui)));
        };
        let builder =
            Harness::builder().with_size([1024.0, 600.0]).with_pixels_per_point(scale).with_step_dt(1.0 / 60.0);
        let harness = builder.allow_missing_glyphs().with_max_steps(20).build_ui_state(ui, None);
        let mut viewer = Self { harness, painter: Painter::new(&gpu, format), gpu, folder };
        viewer.steps(3);
        viewer
    }

    fn app(&mut self) -> &mut App {
        self.harness.state_mut().as_mut().unwrap()
    }

    /// A frame in which another thread is compiling or loading does not count.
    fn steps(&mut self, count: usize) {
        for _ in 0..count {
            self.harness.step();
            while self.app().tasks.is_busy() {
                std::thread::sleep(Duration::from_millis(2));
                self.harness.step();
            }
        }
    }

    /// Runs frames until work on the GPU or another thread has led to `is_done`.
    #[track_caller]
    fn until(&mut self, is_done: impl Fn(&App) -> bool) {
        for _ in 0..MAX_FRAMES {
            self.steps(1);
            if is_done(self.app()) {
                return self.steps(2);
            }
            std::thread::sleep(Duration::from_millis(10));
        }
        panic!("it never happened");
    }

    /// Waits until the viewport's image is final. A traced value needs a compile, and then a readback for its range.
    fn until_settled(&mut self) {
        self.until(|App { preview, .. }| {
            let has_work = preview.is_drawing() || preview.results.is_compiling() || preview.is_reading_back;
            !has_work && !preview.has_stale_parts && !preview.budget.is_being_edited()
        });
    }

    fn click(&mut self, label: &str) {
        self.harness.get_by_role_and_label(Role::Button, label).click();
        self.steps(3);
    }

    fn key(&mut self, modifiers: egui::Modifiers, key: egui::Key) {
        self.harness.key_press_modifiers(modifiers, key);
        self.steps(2);
    }

    fn open(&mut self, paths: &[PathBuf]) {
        self.request(Action::OpenFiles(paths.into()));
    }

    fn request(&mut self, action: Action) {
        self.app().state.actions.push(action);
        self.steps(2);
    }

    fn loaded(&mut self) -> &LoadedDocument {
        self.app().state.workspace.tab.loaded()
    }

    fn modify(&mut self, change: impl FnOnce(&mut LoadedDocument)) {
        self.app().state.workspace.tab.modify(change);
    }

    fn notices(&mut self) -> String {
        self.app().state.notices.0.iter().map(|notice| notice.text.as_str()).collect::<Vec<_>>().join("\n")
    }

    fn drop_file(&mut self, path: &Path) {
        self.harness.input_mut().dropped_files.push(Arc::new(DroppedFile(path.into())));
        self.steps(1);
    }

    fn type_and_enter(&mut self, text: &str) {
        self.steps(2);
        self.key(egui::Modifiers::COMMAND, egui::Key::A);
        self.harness.event(egui::Event::Text(text.into()));
        self.key(egui::Modifiers::NONE, egui::Key::Enter);
    }

    /// The rectangle of a widget, in points.
    fn rect(&self, role: Role, label: &str) -> Rect {
        self.harness.get_by_role_and_label(role, label).rect()
    }

    /// The viewport, without the bars around an image that keeps its shape.
    fn viewport(&self) -> Rect {
        let area = self.rect(Role::Image, "Scene");
        let tab = &self.harness.state().as_ref().unwrap().state.workspace.tab;
        if tab.fixed_size.is_some() {
            return area;
        }
        let scale = self.harness.ctx.pixels_per_point();
        let size = tab.document().size.as_vec2() / scale;
        let image = Rect::from_center_size(area.center(), egui::vec2(size.x, size.y));
        Rect::from_min_size((image.min * scale).round() / scale, image.size())
    }

    fn button(&mut self, pos: Pos2, pressed: bool) {
        self.harness.event(egui::Event::PointerButton {
            pos,
            button: egui::PointerButton::Primary,
            pressed,
            modifiers: Default::default(),
        });
        self.steps(1);
    }

    /// Drags along `path`. A path of one point is a click.
    fn drag(&mut self, path: &[Pos2]) {
        for (index, &position) in path.iter().enumerate() {
            self.harness.hover_at(position);
            self.steps(2);
            if index == 0 {
                self.button(position, true);
            }
        }
        self.button(path[path.len() - 1], false);
        self.steps(2);
    }

    fn set(&mut self, assignments: &str) {
        self.modify(|loaded| loaded.set(0, assignments));
        self.steps(2);
    }

    fn value(&mut self, name: &str) -> String {
        self.loaded().value(0, name)
    }

    /// The viewport's pixels, as the window would show them.
    fn viewport_image(&mut self) -> RgbImage {
        self.steps(1);
        let scale = self.harness.ctx.pixels_per_point();
        let size = (glam::Vec2::new(1024.0, 600.0) * scale).as_uvec2();
        let window = Target::new(
            &self.gpu,
            "window",
            TargetDesc { size, format: Format::Rgba8, samples: 1, storage: Default::default() },
        );
        // The harness has taken the font texture. One transparent texel replaces it, as no text is compared.
        let mut output = self.harness.output().clone();
        let clear = egui::ColorImage::filled([1, 1], egui::Color32::TRANSPARENT);
        output
            .textures_delta
            .set
            .insert(Default::default(), [egui::epaint::ImageDelta::full(clear, Default::default())].into());
        self.painter.paint(&self.harness.ctx, output, &window.texture);
        let image = Readback::whole(&self.gpu, &window).unwrap().wait().unwrap().into_image();
        let area = self.viewport() * scale;
        let [x, y, width, height] =
            [area.left(), area.top(), area.width(), area.height()].map(|length| length.round() as u32);
        image::imageops::crop_imm(&image, x, y, width, height).to_image()
    }

    /// A fixture that draws the viewer's document with a separate renderer.
    fn fixture(&mut self) -> Fixture {
        let loaded = self.app().state.workspace.tab.snapshot();
        let size = loaded.document.size;
        Fixture::of(loaded, size.x, size.y)
    }

    fn copied_image(&self) -> Option<RgbImage> {
        self.harness.output().platform_output.commands.iter().find_map(|command| match command {
            egui::OutputCommand::CopyImage(image) => {
                let bytes = image.pixels.iter().flat_map(|pixel| [pixel.r(), pixel.g(), pixel.b()]).collect();
                RgbImage::from_raw(image.width() as u32, image.height() as u32, bytes)
            }
            _ => None,
        })
    }

    fn copied_text(&self) -> Option<String> {
        self.harness.output().platform_output.commands.iter().find_map(|command| match command {
            egui::OutputCommand::CopyText(text) => Some(text.clone()),
            _ => None,
        })
    }
}
