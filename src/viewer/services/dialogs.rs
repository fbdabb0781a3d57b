//! The system's file dialog.

use std::path::PathBuf;
use std::pin::Pin;
use std::time::{Duration, Instant};

use super::tasks::Tasks;
use crate::assets::{AssetKind, images, model, sound, video};
use crate::base::system::atomic::IfExists;
use crate::scene::hosts;
use crate::viewer::state::State;
use crate::viewer::state::action::{Action, FilePurpose};
use crate::viewer::state::forms::PathField;

/// rfd reports a missing dialog as a cancelled one. A dialog that closes sooner than this was never shown.
const MIN_DIALOG_TIME: Duration = Duration::from_millis(500);

#[derive(Default)]
struct DialogResult {
    path: Option<PathBuf>,
    waited: Duration,
}

pub fn ask_for_file(state: &mut State, tasks: &mut Tasks, dialog: rfd::AsyncFileDialog, purpose: FilePurpose) {
    if state.file_request.has_no_native_dialog {
        state.file_request.field = Some(PathField { purpose, text: String::new() });
        return;
    }
    if state.file_request.is_native_open {
        return;
    }
    state.file_request.is_native_open = true;

    let pick = |name, extensions: &[&str]| {
        let mut filtered = dialog.clone().add_filter(name, &in_both_cases(extensions));
        // An image may have any name. macOS has no menu of filters, so there this would let every file through.
        if !cfg!(target_os = "macos") {
            filtered = filtered.add_filter("All files", &["*"]);
        }
        filtered.pick_file()
    };
    let images = [&images::EXTENSIONS[..], &video::EXTENSIONS, &["apng"]].concat();
    let everything = [&images[..], &hosts::EXTENSIONS, &model::EXTENSIONS, &sound::EXTENSIONS, &["toml"]].concat();
    // The dialog is made here, because macOS opens dialogs only from the main thread.
    let answer: Pin<Box<dyn Future<Output = Option<rfd::FileHandle>> + Send>> = match &purpose {
        FilePurpose::Open => Box::pin(pick("Scenes, images, videos, sounds and models", &everything)),
        FilePurpose::Layer => Box::pin(pick("Shaders", &hosts::EXTENSIONS)),
        FilePurpose::Browse | FilePurpose::ExportFolder => Box::pin(dialog.clone().pick_folder()),
        FilePurpose::Input(_, AssetKind::Model) => Box::pin(pick("Models", &model::EXTENSIONS)),
        FilePurpose::Input(_, AssetKind::Sound) => Box::pin(pick("Sounds", &sound::EXTENSIONS)),
        FilePurpose::Input(..) | FilePurpose::Channel(..) => {
            Box::pin(pick("Images and videos", &[&images[..], &["bin"]].concat()))
        }
        FilePurpose::SaveCode { name, .. } => Box::pin(dialog.set_file_name(name).save_file()),
        FilePurpose::SavePreset => {
            Box::pin(dialog.set_file_name(format!("{}.toml", state.workspace.id().name())).save_file())
        }
    };

    let asked = Instant::now();
    let wait = move || {
        let path = pollster::block_on(answer).map(PathBuf::from);
        Ok(DialogResult { path, waited: asked.elapsed() })
    };
    tasks.spawn(wait, move |state, outcome| {
        // A dialog that crashed counts as one that was never shown.
        let DialogResult { path, waited } = outcome.unwrap_or_default();
        state.file_request.is_native_open = false;
        match path {
            // The system's dialog has already confirmed replacing an existing file.
            Some(path) => state.actions.push(Action::UseFile(purpose, path, IfExists::Replace)),
            None if waited < MIN_DIALOG_TIME => {
                state.file_request.has_no_native_dialog = true;
                state.actions.push(Action::AskForFile(purpose));
            }
            None => {}
        }
    });
}

/// Linux dialogs match the letter case, and would hide a camera's `IMG_1.JPG`.
fn in_both_cases(extensions: &[&str]) -> Vec<String> {
    extensions.iter().flat_map(|extension| [extension.to_lowercase(), extension.to_uppercase()]).collect()
}
