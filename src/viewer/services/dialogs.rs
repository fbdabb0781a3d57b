//! The system's file dialog, and the folder listings for our own where there is none.

use std::path::{Path, PathBuf};
use std::pin::Pin;
use std::time::{Duration, Instant};

use super::tasks::Tasks;
use crate::assets::{AssetKind, images, model, sound, video};
use crate::base::error::{InFile, Result};
use crate::base::system::atomic::IfExists;
use crate::base::system::files;
use crate::scene::hosts;
use crate::viewer::state::State;
use crate::viewer::state::action::{Action, FilePurpose};
use crate::viewer::state::forms::{FileChooser, FolderEntry};

/// rfd reports a missing dialog as a cancelled one. A dialog that closes sooner than this was never shown.
const MIN_DIALOG_TIME: Duration = Duration::from_millis(500);

#[derive(Default)]
struct DialogResult {
    path: Option<PathBuf>,
    waited: Duration,
}

pub fn ask_for_file(state: &mut State, tasks: &mut Tasks, dialog: rfd::AsyncFileDialog, purpose: FilePurpose) {
    if state.file_request.has_no_native_dialog {
        let folder = state.file_request.last_folder.clone().unwrap_or_else(|| files::absolute(Path::new(".")));
        let text = suggested_name(state, &purpose).unwrap_or_default();
        state.file_request.chooser = Some(FileChooser { purpose, folder, text, listed: None, entries: Ok(Vec::new()) });
        return;
    }
    if state.file_request.is_native_open {
        return;
    }
    state.file_request.is_native_open = true;

    // The dialog is made here, because macOS opens dialogs only from the main thread.
    let answer: Pin<Box<dyn Future<Output = Option<rfd::FileHandle>> + Send>> =
        match (suggested_name(state, &purpose), filter(&purpose)) {
            (Some(name), _) => Box::pin(dialog.set_file_name(name).save_file()),
            (None, None) => Box::pin(dialog.pick_folder()),
            (None, Some((name, extensions))) => {
                let mut filtered = dialog.add_filter(name, &in_both_cases(&extensions));
                // An image may have any name. macOS has no menu of filters, so there this would let every file through.
                if !cfg!(target_os = "macos") {
                    filtered = filtered.add_filter("All files", &["*"]);
                }
                Box::pin(filtered.pick_file())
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

/// Returns `None` unless a file is to be saved.
fn suggested_name(state: &State, purpose: &FilePurpose) -> Option<String> {
    match purpose {
        FilePurpose::SaveCode { name, .. } => Some(name.clone()),
        FilePurpose::SavePreset => Some(format!("{}.toml", state.workspace.id().name())),
        _ => None,
    }
}

/// The name of the kind of file that suits the purpose, and its extensions. Returns `None` if a folder is wanted.
fn filter(purpose: &FilePurpose) -> Option<(&'static str, Vec<&'static str>)> {
    let images = [&images::EXTENSIONS[..], &video::EXTENSIONS, &["apng"]].concat();
    Some(match purpose {
        FilePurpose::Browse | FilePurpose::ExportFolder => return None,
        FilePurpose::Open => {
            let all = [&images[..], &hosts::EXTENSIONS, &model::EXTENSIONS, &sound::EXTENSIONS, &["toml"]].concat();
            ("Scenes, images, videos, sounds and models", all)
        }
        FilePurpose::Layer | FilePurpose::SaveCode { .. } => ("Shaders", hosts::EXTENSIONS.into()),
        FilePurpose::SavePreset => ("Presets", vec!["toml"]),
        FilePurpose::Input(_, AssetKind::Model) => ("Models", model::EXTENSIONS.into()),
        FilePurpose::Input(_, AssetKind::Sound) => ("Sounds", sound::EXTENSIONS.into()),
        FilePurpose::Input(..) | FilePurpose::Channel(..) => ("Images and videos", [&images[..], &["bin"]].concat()),
    })
}

/// Starts reading the folder that the chooser shows, unless it has been read.
pub fn sync_chooser(state: &mut State, tasks: &mut Tasks) {
    let Some(chooser) = &mut state.file_request.chooser else { return };
    let folder = chooser.folder.clone();
    if chooser.listed.replace(folder.clone()).as_ref() == Some(&folder) {
        return;
    }
    chooser.entries = Ok(Vec::new());
    state.file_request.last_folder = Some(folder.clone());
    let extensions = filter(&chooser.purpose).map(|(_, extensions)| extensions).unwrap_or_default();
    let listed = folder.clone();
    tasks.spawn(
        move || list(&listed, &extensions),
        move |state, entries| {
            if let Some(chooser) = state.file_request.chooser.as_mut().filter(|chooser| chooser.folder == folder) {
                chooser.entries = entries.map_err(|error| error.to_string());
            }
        },
    );
}

fn list(folder: &Path, extensions: &[&str]) -> Result<Vec<FolderEntry>> {
    let mut entries = Vec::new();
    for path in folder.read_dir().in_file(folder)?.flatten().map(|entry| entry.path()) {
        let entry = FolderEntry { name: files::name(&path), is_folder: path.is_dir() };
        if !entry.name.starts_with('.') && (entry.is_folder || extensions.contains(&files::extension(&path).as_str())) {
            entries.push(entry);
        }
    }
    entries.sort_by_cached_key(|entry| (!entry.is_folder, entry.name.to_lowercase()));
    Ok(entries)
}

/// Linux dialogs match the letter case, and would hide a camera's `IMG_1.JPG`.
fn in_both_cases(extensions: &[&str]) -> Vec<String> {
    extensions.iter().flat_map(|extension| [extension.to_lowercase(), extension.to_uppercase()]).collect()
}
