//! Saving and copying what the viewer shows. The drawing and the writing happen off the window's thread.

use std::path::{Path, PathBuf};

use image::RgbImage;

use super::tasks::{SaveStatus, Tasks};
use crate::base::error::{Error, Result};
use crate::base::system::atomic::IfExists;
use crate::base::system::files;
use crate::base::system::progress::Progress;
use crate::document::{FrameShape, PathStyle, SettingsHistory, SoundChoice};
use crate::export::command::{self, Shell};
use crate::export::convert::{self, Target};
use crate::export::motion::{Container, MotionExport};
use crate::export::sound::{self, SHADER_SECONDS};
use crate::export::still;
use crate::render::{Gpu, Readback, Renderer};
use crate::scene::loaded::LoadedDocument;
use crate::scene::loaded::presets::write_settings;
use crate::viewer::preview::{PendingResult, Preview};
use crate::viewer::state::State;
use crate::viewer::state::action::Action;
use crate::viewer::state::forms::ExportKind;

/// Where the captures of one scene go.
struct Destination {
    /// The folder that the user chose, if any.
    folder: Option<PathBuf>,
    name: String,
}

impl Destination {
    fn of(state: &State) -> Self {
        Self { folder: state.screenshot_dir.clone(), name: state.workspace.id().name() }
    }

    /// A capture's path, without its extension. This may access the disk.
    fn stem(&self) -> PathBuf {
        self.folder.clone().unwrap_or_else(default_folder).join(&self.name)
    }
}

/// `./screenshots` if that can be written, and else the user's pictures folder.
fn default_folder() -> PathBuf {
    let here = files::absolute(Path::new("screenshots"));
    let is_writable = tempfile::tempfile_in(if here.exists() { &here } else { files::folder(&here) }).is_ok();
    match directories::UserDirs::new() {
        Some(user) if !is_writable => user.picture_dir().map_or(user.home_dir().join("Pictures"), Path::to_owned),
        _ => here,
    }
}

pub fn save_screenshot(state: &mut State, tasks: &mut Tasks, preview: &mut Preview) {
    let document = state.snapshot().document;
    let destination = Destination::of(state);
    let progress = Progress::default();
    let capture = start_capture(state, preview, &progress);
    let write = move || {
        let image = finish_capture(capture)?.into();
        still::write_png(&image, &document, &destination.stem().with_added_extension("png"), IfExists::Renumber)
    };
    let status = SaveStatus { progress: Some(progress), ..SaveStatus::labelled("Saving the screenshot") };
    tasks.save(status, write, report_saved);
}

pub fn copy_image(state: &State, tasks: &mut Tasks, preview: &mut Preview) {
    let progress = Progress::default();
    let capture = start_capture(state, preview, &progress);
    let read = move || {
        let image = finish_capture(capture)?;
        Ok(egui::ColorImage::from_rgb([image.width() as usize, image.height() as usize], &image))
    };
    let context = tasks.context.clone();
    let status = SaveStatus { progress: Some(progress), ..SaveStatus::labelled("Copying the image") };
    tasks.save(status, read, move |state, image| match image {
        Ok(image) => {
            context.copy_image(image);
            state.notices.success("Copied the image");
        }
        Err(Error::Cancelled) => {}
        Err(error) => state.notices.error(error),
    });
}

/// The image comes from the window's own renderer, so a long simulation is not replayed.
fn start_capture(state: &State, preview: &mut Preview, progress: &Progress) -> PendingResult<Readback> {
    let tab = &state.workspace.tab;
    preview.capture(state.with_step_view(tab.loaded().clone()), tab.timeline(), progress.clone())
}

fn finish_capture(capture: PendingResult<Readback>) -> Result<RgbImage> {
    Ok(capture.wait()?.wait()?.into_image())
}

/// Copies the `render` line for what is on screen.
pub fn copy_command(state: &mut State, tasks: &mut Tasks) {
    let mut loaded = state.snapshot();
    if state.is_inspecting() {
        (loaded.document.pass, loaded.document.trace_view) = state.inspected_view();
    }
    if loaded.document.composition.sound == SoundChoice::Microphone {
        state.notices.warning("only the window listens to the microphone, so the command hears the default sound");
    }
    if let Some(text) = command::with_options(&loaded, Shell::NATIVE) {
        return state.actions.push(Action::CopyText { text, notice: "Copied the command".into() });
    }

    let destination = Destination::of(state);
    let write = move || {
        let table = loaded.document.table(PathStyle::Absolute);
        let path = write_settings(&table, &destination.stem().with_added_extension("toml"), IfExists::Renumber)?;
        Ok(Action::CopyText {
            text: command::with_settings_file(&loaded, &path, Shell::NATIVE),
            notice: format!("Copied the command. It reads the rest of the settings from {}", path.display()),
        })
    };
    tasks.save(SaveStatus::labelled("Saving the drawing"), write, |state, copy| {
        state.actions.extend(state.notices.report_error(copy));
    });
}

pub fn save_settings_file(state: &State, tasks: &mut Tasks, mut path: PathBuf, mut existing: IfExists) {
    if files::extension(&path) != "toml" {
        // The dialog did not confirm replacing a file with the added extension.
        path.add_extension("toml");
        existing = IfExists::Reject;
    }
    let composition = state.workspace.tab.loaded().composition_with_all_values();
    let write = move || write_settings(&composition.table(PathStyle::RelativeTo(&path)), &path, existing);
    tasks.save(SaveStatus::labelled("Saving the preset"), write, report_saved);
}

/// The dialog starts from the shape of the frame.
pub fn toggle_export_dialog(state: &mut State, tasks: &mut Tasks) {
    let form = &mut state.export_form;
    form.is_open ^= true;
    let frame = state.workspace.tab.composition().frame;
    if frame != FrameShape::Fill && !form.size.is_some_and(|size| frame.is_shape_of(size)) {
        form.size = frame.default_size();
    }
    let chosen = state.screenshot_dir.clone();
    tasks.spawn(
        move || Ok(chosen.unwrap_or_else(default_folder)),
        |state, folder| state.export_form.folder = folder.ok(),
    );
}

/// Starts the export that the form describes.
pub fn export(state: &mut State, tasks: &mut Tasks, gpu: Gpu) {
    let mut loaded = state.snapshot();
    let form = &state.export_form;
    let motion = form.motion(&loaded.document.composition);
    let document = &mut loaded.document;
    document.size = form.size.unwrap_or(document.size);
    document.supersample = if document.is_final_image() { form.effective_supersample() } else { 1 };
    document.is_transparent = form.is_transparent && form.has_alpha();
    if form.exported_loop(&document.composition).is_some() {
        // The next pass through the loop would start with the current settings, and so does the export.
        document.time = 0.0;
        document.history = SettingsHistory::default();
    } else if form.starts_at_zero && motion.is_some() {
        document.time = 0.0;
    }

    let extension = form.extension();
    let progress = Progress::default();
    let status = SaveStatus {
        label: format!("Exporting {}.{extension}", loaded.name()).trim_end_matches('.').into(),
        progress: Some(progress.clone()),
        frames: motion.as_ref().map_or(1, |motion| motion.frames),
    };
    let mut destination = Destination::of(state);
    let name = form.name.trim().trim_end_matches(&format!(".{extension}"));
    if !name.is_empty() {
        destination.name = name.replace(['/', '\\', ':', '%'], "-");
    }
    if form.output == ExportKind::Code {
        return export_code(tasks, status, loaded, form.target, destination);
    }
    let export = ExportJob { loaded, motion, destination, extension, progress };
    tasks.save(status, move || export.run(&gpu), report_saved);
}

/// The code starts from time 0, without what the user has drawn or typed since.
fn export_code(
    tasks: &mut Tasks,
    status: SaveStatus,
    mut loaded: LoadedDocument,
    target: Target,
    destination: Destination,
) {
    loaded.document.restart();
    let write = move || {
        let conversion = convert::convert(&loaded, target)?;
        let path = files::unused_path(&destination.stem(), target.extension());
        conversion.write(&path, &loaded.files_read())?;
        Ok((path, conversion.warnings))
    };
    let status = SaveStatus { progress: None, ..status };
    tasks.save(status, write, |state, outcome| {
        let Some((path, warnings)) = state.notices.report_error(outcome) else { return };
        report_saved(state, Ok(path));
        state.notices.warnings(warnings.iter().map(ToString::to_string));
    });
}

struct ExportJob {
    loaded: LoadedDocument,
    motion: Option<MotionExport>,
    destination: Destination,
    extension: &'static str,
    progress: Progress,
}

impl ExportJob {
    /// Opening a second device crashes some drivers. So one is opened only if the window's is lost during the export,
    /// or is OpenGL's, which is single-threaded.
    fn run(&self, window_gpu: &Gpu) -> Result<PathBuf> {
        if !window_gpu.is_single_threaded() {
            let outcome = self.run_on(window_gpu);
            if outcome.is_ok() || window_gpu.loss().is_none() {
                return outcome;
            }
        }
        self.run_on(&Gpu::headless()?)
    }

    fn run_on(&self, gpu: &Gpu) -> Result<PathBuf> {
        let stem = self.destination.stem();
        let path = match &self.motion {
            Some(MotionExport { container: Container::NumberedPngs, .. }) => {
                files::unused_path(&stem, None).join("frame-%04d.png")
            }
            _ => stem.with_added_extension(self.extension),
        };
        let mut renderer = Renderer::new(gpu);
        match &self.motion {
            Some(motion) => motion.export(&mut renderer, &self.loaded, &path, IfExists::Renumber, &self.progress),
            None if self.extension == "wav" => {
                sound::export_wav(gpu, &self.loaded, 0.0..SHADER_SECONDS, &path, IfExists::Renumber, &self.progress)
            }
            None => still::export(&mut renderer, &self.loaded, &path, IfExists::Renumber, &self.progress),
        }
    }
}

pub fn report_saved(state: &mut State, outcome: Result<PathBuf>) {
    match outcome {
        Ok(path) => state.notices.success(format!("Saved {}", path.display())),
        Err(Error::Cancelled) => state.notices.success("The export was cancelled"),
        Err(error) => state.notices.error(error),
    }
}
