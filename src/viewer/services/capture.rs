//! Saving and copying what the viewer shows. The writing happens off the UI thread.

use std::path::{Path, PathBuf};

use super::tasks::Tasks;
use crate::document::Naming;
use crate::error::{Error, Result};
use crate::export::command::{self, Shell};
use crate::export::motion::Container;
use crate::export::still;
use crate::loaded::Progress;
use crate::loaded::presets::write_settings;
use crate::render::{Gpu, Readback, Renderer};
use crate::system::atomic::Existing;
use crate::system::files;
use crate::viewer::state::State;
use crate::viewer::state::action::Action;

/// `./screenshots` if it can be written, else the user's pictures folder.
fn default_folder() -> PathBuf {
    let here = files::absolute(Path::new("screenshots"));
    if std::fs::create_dir_all(&here).and_then(|()| tempfile::tempfile_in(&here)).is_ok() {
        return here;
    }
    let folders = directories::UserDirs::new();
    folders.map_or(here, |folders| {
        folders.picture_dir().map_or_else(|| folders.home_dir().join("Pictures"), Path::to_owned)
    })
}

/// The first of `stem`, `stem-2`, … that is free.
fn fresh_folder(stem: &Path) -> PathBuf {
    let numbered = (2..).map(|number| stem.with_file_name(format!("{}-{number}", files::name(stem))));
    std::iter::once(stem.to_owned()).chain(numbered).find(|path| !path.exists()).unwrap_or_default()
}

/// Where a capture of this scene goes, less its extension.
fn stem(state: &mut State) -> PathBuf {
    state.screenshot_dir.get_or_insert_with(default_folder).join(state.workspace.id().name())
}

/// `picture` is read from the live renderer, so a long simulation is not replayed.
pub fn save_screenshot(state: &mut State, tasks: &mut Tasks, picture: Readback) {
    let (document, path) = (state.snapshot().document, stem(state).with_added_extension("png"));
    let write = move || still::write_png(&picture.wait()?.into_image().into(), &document, &path, Existing::Renumber);
    tasks.save("Saving the screenshot".into(), None, write, report_saved);
}

pub fn copy_picture(tasks: &mut Tasks, context: egui::Context, picture: Readback) {
    let read = move || {
        let image = picture.wait()?.into_image();
        Ok::<_, Error>(egui::ColorImage::from_rgb([image.width() as usize, image.height() as usize], &image))
    };
    tasks.spawn(read, move |state, image| {
        if let Some(image) = state.notices.check(image) {
            context.copy_image(image);
            state.notices.done("Copied the picture");
        }
    });
}

/// Copies the `render` line for what is on screen.
pub fn copy_command(state: &mut State, tasks: &mut Tasks) {
    let (loaded, shaders) = (state.snapshot(), state.workspace.library.folder.clone());
    if let Some(text) = command::with_options(&loaded, shaders.as_deref(), Shell::NATIVE) {
        return state.actions.push(Action::CopyText { text, notice: "Copied the command".into() });
    }
    let (path, table) = (stem(state).with_added_extension("toml"), loaded.document.table(Naming::Absolute));
    let write = move || write_settings(&table, &path, Existing::Renumber);
    tasks.save("Saving the drawing".into(), None, write, move |state, written| {
        if let Some(path) = state.notices.check(written) {
            let text = command::with_settings_file(&loaded, &path, shaders.as_deref(), Shell::NATIVE);
            let notice = format!("Copied the command. It reads the rest of the settings from {}", path.display());
            state.actions.push(Action::CopyText { text, notice });
        }
    });
}

pub fn save_settings_file(state: &State, tasks: &mut Tasks, path: PathBuf, existing: Existing) {
    let (path, existing) = if files::extension(&path) == "toml" {
        (path, existing)
    } else {
        (path.with_added_extension("toml"), Existing::Refuse)
    };
    let table = state.workspace.tab.loaded.document.look_table(Naming::RelativeTo(&path));
    tasks.save("Saving the preset".into(), None, move || write_settings(&table, &path, existing), report_saved);
}

/// Draws the document afresh, as the export form says. A second device beside the window's crashes some drivers,
/// so one is made only if that is lost on the way, or is OpenGL's, which serves one thread at a time.
pub fn export(state: &mut State, tasks: &mut Tasks, gpu: Gpu) {
    let (mut loaded, stem) = (state.snapshot(), stem(state));
    let (form, document) = (&state.export_form, &mut loaded.document);
    let motion = form.motion();
    (document.size, document.supersample) = (form.size.unwrap_or(document.size), form.supersample);
    document.is_transparent = form.is_transparent && form.has_alpha();
    if form.starts_at_zero && motion.is_some() {
        document.time = 0.0;
    }
    let path = match form.container {
        None => stem.with_added_extension(form.still_extension),
        Some(Container::Gif) => stem.with_added_extension("gif"),
        Some(Container::Apng) => stem.with_added_extension("apng"),
        Some(Container::Mp4) => stem.with_added_extension("mp4"),
        Some(Container::NumberedPngs) => fresh_folder(&stem).join("frame-%04d.png"),
    };
    let progress = Progress::default();
    let watched = Some((progress.clone(), motion.as_ref().map_or(1, |motion| motion.frames)));
    let label = format!("Exporting {}", files::name(&path));
    let attempt = move |gpu: &Gpu| {
        let mut renderer = Renderer::new(gpu);
        match &motion {
            Some(motion) => motion.export(&mut renderer, &loaded, &path, Existing::Renumber, &progress),
            None => still::export(&mut renderer, &loaded, &path, Existing::Renumber, &progress),
        }
    };
    let work = move || match (gpu.adapter.get_info().backend != wgpu::Backend::Gl).then(|| attempt(&gpu)) {
        Some(outcome) if outcome.is_ok() || gpu.loss().is_none() => outcome,
        _ => attempt(&Gpu::headless()?),
    };
    tasks.save(label, watched, work, report_saved);
}

pub fn report_saved(state: &mut State, outcome: Result<PathBuf>) {
    match outcome {
        Ok(path) => state.notices.done(format!("Saved {}", path.display())),
        Err(Error::Cancelled) => state.notices.done("The export was cancelled"),
        Err(error) => state.notices.error(error),
    }
}
