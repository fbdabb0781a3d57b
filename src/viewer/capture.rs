//! Saving and copying what the viewer shows. The writing happens off the UI thread.

use std::path::{Path, PathBuf};

use super::app::App;
use crate::document::{Document, Naming};
use crate::error::{Error, Result};
use crate::export::atomic::Existing;
use crate::export::command::{self, Shell};
use crate::export::motion::{Container, Motion};
use crate::export::presets::write_settings;
use crate::export::{Progress, Subject, still};
use crate::files;
use crate::render::{Gpu, Renderer};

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

/// The first of `stem`, `stem-2`, … that is free in `folder`.
fn fresh_folder(folder: &Path, stem: &str) -> PathBuf {
    let numbered = (2..).map(|number| folder.join(format!("{stem}-{number}")));
    std::iter::once(folder.join(stem)).chain(numbered).find(|path| !path.exists()).unwrap_or_default()
}

impl App {
    pub fn capture_folder(&mut self) -> PathBuf {
        self.screenshot_dir.get_or_insert_with(default_folder).clone()
    }

    fn capture_path(&mut self, extension: &str) -> PathBuf {
        self.capture_folder().join(format!("{}.{extension}", self.workspace.tab.subject.scene.name))
    }

    /// What is on screen, without the panels. It is read from the live renderer, so a long
    /// simulation is not replayed.
    pub fn save_screenshot(&mut self) {
        let captured = self.stage.capture(&self.workspace.tab.subject);
        let Some(readback) = self.notices.check(captured) else { return };
        let (document, path) = (self.snapshot().document, self.capture_path("png"));
        let write = move || still::write_png(&readback.wait()?.into_image(), &document, &path, Existing::Renumber);
        self.tasks.save("Saving the screenshot".into(), None, write, Self::report_saved);
    }

    pub fn copy_picture(&mut self) {
        let captured = self.stage.capture(&self.workspace.tab.subject);
        let Some(readback) = self.notices.check(captured) else { return };
        let read = move || {
            let image = readback.wait()?.into_image();
            Ok::<_, Error>(egui::ColorImage::from_rgb([image.width() as usize, image.height() as usize], &image))
        };
        self.tasks.spawn(read, |app, image| {
            if let Some(image) = app.notices.check(image) {
                app.context.copy_image(image);
                app.notices.done("Copied the picture");
            }
        });
    }

    /// Copies the `render` line for what is on screen.
    pub fn copy_command(&mut self) {
        let subject = self.snapshot();
        let shaders = self.workspace.library.folder.clone();
        if let Some(line) = command::with_options(&subject, shaders.as_deref(), Shell::NATIVE) {
            self.context.copy_text(line);
            return self.notices.done("Copied the command");
        }
        let path = self.capture_path("toml");
        let table = subject.document.table(Naming::Absolute);
        self.tasks.save(
            "Saving the drawing".into(),
            None,
            move || write_settings(&table, &path, Existing::Renumber),
            move |app, written| {
                if let Some(path) = app.notices.check(written) {
                    app.context.copy_text(command::with_settings_file(
                        &subject,
                        &path,
                        shaders.as_deref(),
                        Shell::NATIVE,
                    ));
                    app.notices
                        .done(format!("Copied the command. It reads the simulation's record from {}", path.display()));
                }
            },
        );
    }

    pub fn save_settings_file(&mut self, path: PathBuf, existing: Existing) {
        let table = self.workspace.tab.subject.document.look_table(Naming::RelativeTo(&path));
        self.tasks.save(
            "Saving the preset".into(),
            None,
            move || write_settings(&table, &path, existing),
            Self::report_saved,
        );
    }

    /// Draws `document` afresh, as a still or with `motion`, on a device of its own.
    pub fn export(&mut self, edit: impl FnOnce(&mut Document), motion: Option<Motion>) {
        let mut subject = self.snapshot();
        edit(&mut subject.document);
        let path = match motion.as_ref().map(|motion| motion.container) {
            None => self.capture_path("png"),
            Some(Container::Gif) => self.capture_path("gif"),
            Some(Container::Apng) => self.capture_path("apng"),
            Some(Container::Mp4) => self.capture_path("mp4"),
            Some(Container::NumberedPngs) => {
                fresh_folder(&self.capture_folder(), &subject.scene.name).join("frame-%04d.png")
            }
        };
        let progress = Progress::default();
        let watched = Some((progress.clone(), motion.as_ref().map_or(1, |motion| motion.frames)));
        let label = format!("Exporting {}", files::name(&path));
        let work = move || {
            let mut renderer = Renderer::new(&Gpu::headless()?);
            match motion {
                Some(motion) => motion.export(&mut renderer, &subject, &path, Existing::Renumber, &progress),
                None => still::write_png(
                    &still::picture(&mut renderer, &subject, &progress)?,
                    &subject.document,
                    &path,
                    Existing::Renumber,
                ),
            }
        };
        self.tasks.save(label, watched, work, Self::report_saved);
    }

    fn snapshot(&mut self) -> Subject {
        let subject = self.workspace.tab.snapshot();
        if subject.document.history.incomplete {
            self.notices.warnings(["this simulation has outrun its record, so a replay will differ; restart it (R) for one that reopens exactly".into()]);
        }
        subject
    }

    pub fn report_saved(&mut self, outcome: Result<PathBuf>) {
        match outcome {
            Ok(path) => self.notices.done(format!("Saved {}", path.display())),
            Err(Error::Cancelled) => self.notices.done("The export was cancelled"),
            Err(error) => self.notices.error(error),
        }
    }
}
