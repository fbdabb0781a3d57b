//! Asking for a file: the system's dialog, or a path field where there is none.

use std::path::PathBuf;
use std::pin::Pin;
use std::time::{Duration, Instant};

use egui::{Id, Key, Modal, TextEdit};

use super::app::App;
use super::look::widgets;
use crate::assets::{AssetKind, picture};
use crate::export::atomic::Existing;

/// rfd reports a missing dialog as a cancelled one; nobody cancels this fast.
const NEVER_SHOWN: Duration = Duration::from_millis(500);

#[derive(Clone, Debug, PartialEq)]
pub enum Purpose {
    Open,
    Input(String, AssetKind),
    SavePreset,
}

#[derive(Default)]
pub struct FilesDialog {
    pub lacks_native: bool,
    is_native_open: bool,
    field: Option<(Purpose, String)>,
}

impl App {
    pub fn ask_for_file(&mut self, purpose: Purpose) {
        if self.files_dialog.lacks_native {
            self.files_dialog.field = Some((purpose, String::new()));
            return;
        }
        if std::mem::replace(&mut self.files_dialog.is_native_open, true) {
            return;
        }
        let dialog = rfd::AsyncFileDialog::new();
        let pick = |name, extensions: &[&str]| {
            let filtered = dialog.clone().add_filter(name, &in_both_cases(extensions));
            // Pictures are recognised by content. macOS has no menu of filters to offer this in.
            if cfg!(target_os = "macos") { filtered } else { filtered.add_filter("All files", &["*"]) }.pick_file()
        };
        let everything = [&picture::EXTENSIONS[..], &["obj", "wgsl", "toml", "apng"]].concat();
        // Made here, because macOS opens dialogs only from the main thread.
        let answer: Pin<Box<dyn Future<Output = Option<rfd::FileHandle>> + Send>> = match &purpose {
            Purpose::Open => Box::pin(pick("Scenes, pictures and models", &everything)),
            Purpose::Input(_, AssetKind::Model) => Box::pin(pick("OBJ models", &["obj"])),
            Purpose::Input(..) => Box::pin(pick("Pictures", &picture::EXTENSIONS)),
            Purpose::SavePreset => {
                Box::pin(dialog.set_file_name(format!("{}.toml", self.workspace.id().name())).save_file())
            }
        };
        let asked = Instant::now();
        let wait = move || (pollster::block_on(answer).map(PathBuf::from), asked.elapsed());
        self.tasks.spawn(wait, move |app, (path, waited)| {
            app.files_dialog.is_native_open = false;
            match path {
                // The system's dialog has asked before choosing a file that exists.
                Some(path) => app.use_file(&purpose, path, Existing::Replace),
                None if waited < NEVER_SHOWN => {
                    app.files_dialog.lacks_native = true;
                    app.ask_for_file(purpose);
                }
                None => {}
            }
        });
    }

    fn use_file(&mut self, purpose: &Purpose, path: PathBuf, existing: Existing) {
        match purpose {
            Purpose::Open => self.open_files(&[path]),
            Purpose::Input(input, _) => self.set_input(input, &path),
            Purpose::SavePreset if crate::files::extension(&path) == "toml" => self.save_settings_file(path, existing),
            Purpose::SavePreset => self.save_settings_file(path.with_added_extension("toml"), Existing::Refuse),
        }
    }

    pub fn path_field(&mut self) {
        let Some((purpose, mut text)) = self.files_dialog.field.take() else { return };
        let (title, verb) = match &purpose {
            Purpose::Open => ("Open a shader, preset, picture or model".into(), "Open file"),
            Purpose::Input(input, kind) => (format!("Choose a {} for {input}", kind.name()), "Open file"),
            Purpose::SavePreset => ("Save these settings as a file".into(), "Save file"),
        };
        let modal = Modal::new(Id::unique("path field")).show(&self.context.clone(), |ui| {
            widgets::dialog_heading(ui, &title, 440.0);
            let label = ui.weak("Path");
            let field = ui.add(TextEdit::singleline(&mut text).desired_width(f32::INFINITY)).labelled_by(label.id);
            let is_entered = ui.input(|input| input.key_pressed(Key::Enter));
            field.request_focus();
            widgets::dialog_buttons(ui, verb, !text.trim().is_empty()).or(is_entered.then_some(true))
        });
        match modal.inner {
            Some(true) if !text.trim().is_empty() => self.use_file(&purpose, typed_path(&text), Existing::Refuse),
            None if !modal.should_close() => self.files_dialog.field = Some((purpose, text)),
            _ => {}
        }
    }
}

/// Linux dialogs match the letter case, and would hide a camera's `IMG_1.JPG`.
fn in_both_cases(extensions: &[&str]) -> Vec<String> {
    extensions.iter().flat_map(|extension| [extension.to_lowercase(), extension.to_uppercase()]).collect()
}

/// Takes a path as it is pasted from a file manager or typed in a shell.
fn typed_path(text: &str) -> PathBuf {
    let text = text.trim().trim_matches(['"', '\'']);
    let in_home = text.strip_prefix("~/").and_then(|rest| Some(std::env::home_dir()?.join(rest)));
    in_home.unwrap_or_else(|| text.strip_prefix("file://").unwrap_or(text).into())
}
