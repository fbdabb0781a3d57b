//! Saving and copying what the viewer shows. The drawing and the writing happen off the window's thread.

use std::path::{Path, PathBuf};

use image::RgbImage;

use super::tasks::{SaveStatus, Tasks};
use crate::document::{History, Naming, SoundChoice};
use crate::error::{Error, Result};
use crate::export::command::{self, Shell};
use crate::export::motion::{Container, Motion};
use crate::export::sound::{self, SHADER_SECONDS};
use crate::export::still;
use crate::loaded::LoadedDocument;
use crate::loaded::presets::write_settings;
use crate::render::{Gpu, Readback, Renderer};
use crate::system::atomic::Existing;
use crate::system::files;
use crate::system::progress::Progress;
use crate::viewer::preview::{Answer, Preview};
use crate::viewer::state::State;
use crate::viewer::state::action::Action;

/// Where the captures of one scene go.
struct Destination {
    /// The folder that the user chose, if any.
    folder: Option<PathBuf>,
    scene_name: String,
}

impl Destination {
    fn of(state: &State) -> Self {
        Self { folder: state.screenshot_dir.clone(), scene_name: state.workspace.id().name() }
    }

    /// A capture's path, less its extension. This may touch the disk.
    fn stem(&self) -> PathBuf {
        self.folder.clone().unwrap_or_else(default_folder).join(&self.scene_name)
    }
}

/// `./screenshots` if that can be written, and else the user's pictures folder.
fn default_folder() -> PathBuf {
    let here = files::absolute(Path::new("screenshots"));
    let is_writable = std::fs::create_dir_all(&here).is_ok() && tempfile::tempfile_in(&here).is_ok();
    match directories::UserDirs::new() {
        Some(user) if !is_writable => user.picture_dir().map_or(user.home_dir().join("Pictures"), Path::to_owned),
        _ => here,
    }
}

/// The picture comes from the window's own renderer, so a long simulation is not replayed.
pub fn save_screenshot(state: &mut State, tasks: &mut Tasks, preview: &mut Preview) {
    let document = state.snapshot().document;
    let destination = Destination::of(state);
    let progress = Progress::default();
    let picture = start_capture(state, preview, &progress);
    let write = move || {
        let image = finish_capture(picture)?.into();
        still::write_png(&image, &document, &destination.stem().with_added_extension("png"), Existing::Renumber)
    };
    let status = SaveStatus { progress: Some(progress), ..SaveStatus::labelled("Saving the screenshot") };
    tasks.save(status, write, report_saved);
}

pub fn copy_picture(state: &State, tasks: &mut Tasks, preview: &mut Preview) {
    let progress = Progress::default();
    let picture = start_capture(state, preview, &progress);
    let read = move || {
        let image = finish_capture(picture)?;
        Ok(egui::ColorImage::from_rgb([image.width() as usize, image.height() as usize], &image))
    };
    let context = tasks.context.clone();
    let status = SaveStatus { progress: Some(progress), ..SaveStatus::labelled("Copying the picture") };
    tasks.save(status, read, move |state, image| match image {
        Ok(image) => {
            context.copy_image(image);
            state.notices.done("Copied the picture");
        }
        Err(Error::Cancelled) => {}
        Err(error) => state.notices.error(error),
    });
}

fn start_capture(state: &State, preview: &mut Preview, progress: &Progress) -> Answer<Readback> {
    let tab = &state.workspace.tab;
    preview.capture(tab.loaded().clone(), tab.past(), progress.clone())
}

fn finish_capture(picture: Answer<Readback>) -> Result<RgbImage> {
    Ok(picture.wait()?.wait()?.into_image())
}

/// Copies the `render` line for what is on screen.
pub fn copy_command(state: &mut State, tasks: &mut Tasks) {
    let loaded = state.snapshot();
    if loaded.document.look.sound == SoundChoice::Microphone {
        state.notices.warning("only the window listens to the microphone, so the command hears the usual sound");
    }
    if let Some(text) = command::with_options(&loaded, Shell::NATIVE) {
        return state.actions.push(Action::CopyText { text, notice: "Copied the command".into() });
    }

    let destination = Destination::of(state);
    let write = move || {
        let table = loaded.document.table(Naming::Absolute);
        let path = write_settings(&table, &destination.stem().with_added_extension("toml"), Existing::Renumber)?;
        Ok(Action::CopyText {
            text: command::with_settings_file(&loaded, &path, Shell::NATIVE),
            notice: format!("Copied the command. It reads the rest of the settings from {}", path.display()),
        })
    };
    tasks.save(SaveStatus::labelled("Saving the drawing"), write, |state, copy| {
        state.actions.extend(state.notices.check(copy));
    });
}

pub fn save_settings_file(state: &State, tasks: &mut Tasks, mut path: PathBuf, mut existing: Existing) {
    if files::extension(&path) != "toml" {
        // The dialog has not asked about replacing a file of this other name.
        path.add_extension("toml");
        existing = Existing::Refuse;
    }
    let look = state.workspace.tab.loaded().look_with_every_value();
    let write = move || write_settings(&look.table(Naming::RelativeTo(&path)), &path, existing);
    tasks.save(SaveStatus::labelled("Saving the preset"), write, report_saved);
}

/// Draws the document afresh, as the export form says.
pub fn export(state: &mut State, tasks: &mut Tasks, gpu: Gpu) {
    let mut loaded = state.snapshot();
    let form = &state.export_form;
    let motion = form.motion(&loaded.document.look);
    let document = &mut loaded.document;
    document.size = form.size.unwrap_or(document.size);
    document.supersample = form.supersample_in_force();
    document.is_transparent = form.is_transparent && form.has_alpha();
    if form.exported_loop(&document.look).is_some() {
        // The next lap would start with the present settings, and so does this one.
        document.time = 0.0;
        document.history = History::default();
    } else if form.starts_at_zero && motion.is_some() {
        document.time = 0.0;
    }

    let extension = form.extension();
    let progress = Progress::default();
    let status = SaveStatus {
        label: format!("Exporting {}.{extension}", loaded.name()),
        progress: Some(progress.clone()),
        frames: motion.as_ref().map_or(1, |motion| motion.frames),
    };
    let export = Export { loaded, motion, destination: Destination::of(state), extension, progress };
    tasks.save(status, move || export.run(&gpu), report_saved);
}

struct Export {
    loaded: LoadedDocument,
    motion: Option<Motion>,
    destination: Destination,
    extension: &'static str,
    progress: Progress,
}

impl Export {
    /// A second device beside the window's crashes some drivers. So one is made only if the window's
    /// is lost on the way, or is OpenGL's, which serves one thread at a time.
    fn run(&self, window_gpu: &Gpu) -> Result<PathBuf> {
        if !window_gpu.serves_one_thread() {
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
            Some(Motion { container: Container::NumberedPngs, .. }) => {
                files::unused_folder(&stem).join("frame-%04d.png")
            }
            _ => stem.with_added_extension(self.extension),
        };
        let mut renderer = Renderer::new(gpu);
        match &self.motion {
            Some(motion) => motion.export(&mut renderer, &self.loaded, &path, Existing::Renumber, &self.progress),
            None if self.extension == "wav" => {
                sound::export_wav(gpu, &self.loaded, 0.0..SHADER_SECONDS, &path, Existing::Renumber, &self.progress)
            }
            None => still::export(&mut renderer, &self.loaded, &path, Existing::Renumber, &self.progress),
        }
    }
}

pub fn report_saved(state: &mut State, outcome: Result<PathBuf>) {
    match outcome {
        Ok(path) => state.notices.done(format!("Saved {}", path.display())),
        Err(Error::Cancelled) => state.notices.done("The export was cancelled"),
        Err(error) => state.notices.error(error),
    }
}
