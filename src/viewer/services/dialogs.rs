//! The system's file dialog.

use std::path::PathBuf;
use std::pin::Pin;
use std::time::{Duration, Instant};

use super::tasks::Tasks;
use crate::assets::{AssetKind, model, picture, sound, video};
use crate::dialects;
use crate::system::atomic::Existing;
use crate::viewer::state::State;
use crate::viewer::state::action::{Action, Purpose};
use crate::viewer::state::forms::PathField;

/// rfd reports a missing dialog as a cancelled one; nobody cancels this fast.
const NEVER_SHOWN: Duration = Duration::from_millis(500);

#[derive(Default)]
struct Closed {
    path: Option<PathBuf>,
    waited: Duration,
}

pub fn ask_for_file(state: &mut State, tasks: &mut Tasks, dialog: rfd::AsyncFileDialog, purpose: Purpose) {
    if state.file_request.lacks_native {
        state.file_request.field = Some(PathField { purpose, text: String::new() });
        return;
    }
    if state.file_request.is_native_open {
        return;
    }
    state.file_request.is_native_open = true;

    let pick = |name, extensions: &[&str]| {
        let mut filtered = dialog.clone().add_filter(name, &in_both_cases(extensions));
        // A picture may have any name. macOS has no menu of filters, so there this would let every file through.
        if !cfg!(target_os = "macos") {
            filtered = filtered.add_filter("All files", &["*"]);
        }
        filtered.pick_file()
    };
    let pictures = [&picture::EXTENSIONS[..], &video::EXTENSIONS, &["apng"]].concat();
    let everything = [&pictures[..], &dialects::EXTENSIONS, &model::EXTENSIONS, &sound::EXTENSIONS, &["toml"]].concat();
    // The dialog is made here, because macOS opens dialogs only from the main thread.
    let answer: Pin<Box<dyn Future<Output = Option<rfd::FileHandle>> + Send>> = match &purpose {
        Purpose::Open => Box::pin(pick("Scenes, pictures, videos, sounds and models", &everything)),
        Purpose::Layer => Box::pin(pick("Shaders", &dialects::EXTENSIONS)),
        Purpose::Browse => Box::pin(dialog.clone().pick_folder()),
        Purpose::Input(_, AssetKind::Model) => Box::pin(pick("Models", &model::EXTENSIONS)),
        Purpose::Input(_, AssetKind::Sound) => Box::pin(pick("Sounds", &sound::EXTENSIONS)),
        Purpose::Input(..) => Box::pin(pick("Pictures and videos", &[&pictures[..], &["bin"]].concat())),
        Purpose::SaveCode { name, .. } => Box::pin(dialog.set_file_name(name).save_file()),
        Purpose::SavePreset => {
            Box::pin(dialog.set_file_name(format!("{}.toml", state.workspace.id().name())).save_file())
        }
    };

    let asked = Instant::now();
    let wait = move || {
        let path = pollster::block_on(answer).map(PathBuf::from);
        Ok(Closed { path, waited: asked.elapsed() })
    };
    tasks.spawn(wait, move |state, outcome| {
        // A dialog that crashed counts as one that was never shown.
        let Closed { path, waited } = outcome.unwrap_or_default();
        state.file_request.is_native_open = false;
        match path {
            // The system's dialog has asked before choosing a file that exists.
            Some(path) => state.actions.push(Action::UseFile(purpose, path, Existing::Replace)),
            None if waited < NEVER_SHOWN => {
                state.file_request.lacks_native = true;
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
