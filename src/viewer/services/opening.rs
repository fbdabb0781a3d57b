//! Opening scenes, and finding out what a dropped or chosen file is.

use std::path::{Path, PathBuf};

use super::compiler::Compiler;
use super::tasks::Tasks;
use crate::base::error::{Error, Result};
use crate::base::system::files;
use crate::base::system::progress::Progress;
use crate::compiler::shader::Library;
use crate::document::SceneId;
use crate::scene::loaded::LoadedDocument;
use crate::scene::loaded::open::SceneFile;
use crate::viewer::state::State;
use crate::viewer::state::action::Action;
use crate::viewer::state::workspace::Opening;

/// What a file turned out to be.
enum OpenedFile {
    Folder(PathBuf),
    Shader(SceneId),
    Settings { loaded: Box<LoadedDocument>, is_image: bool, warnings: Vec<String> },
    Input(PathBuf),
}

pub fn show_scene(state: &mut State, tasks: &mut Tasks, compiler: &mut Compiler, id: SceneId) {
    state.browser.record_shown(&id);
    if state.workspace.switch_to(&id) {
        return compiler.cancel_opening(state);
    }
    let persisted = state.workspace.closed.get(&id).cloned();
    let library = state.workspace.library.clone();
    let opening = Opening::Scene(id.clone());
    let open = move |progress: &Progress| LoadedDocument::open_for_viewer(&id, persisted, &library, progress);
    compiler.open(state, tasks, opening, open, State::present);
}

/// Opens folders, scenes and settings, and assigns any other file to the first free input of its kind.
pub fn open_files(state: &mut State, tasks: &mut Tasks, compiler: &mut Compiler, paths: Vec<PathBuf>) {
    let search_folders = state.browser.recent_paths.search_folders(&state.config);
    let library = state.workspace.library.clone();
    let recognise_all = move |progress: &Progress| {
        Ok(paths.iter().map(|path| recognise(path, &search_folders, &library, progress)).collect())
    };
    compiler.open(state, tasks, Opening::Files, recognise_all, use_files);
}

fn recognise(path: &Path, search_folders: &[PathBuf], library: &Library, progress: &Progress) -> Result<OpenedFile> {
    if path.is_dir() {
        return Ok(OpenedFile::Folder(files::absolute(path)));
    }
    match SceneFile::recognise(path, search_folders)? {
        Some(SceneFile::Shader(id)) if id.is_available() => Ok(OpenedFile::Shader(id)),
        Some(SceneFile::Shader(_)) => Err(Error::file(path, "there is no such file")),
        Some(SceneFile::Settings(stored)) => {
            let mut warnings = Vec::new();
            let loaded = Box::new(LoadedDocument::from_settings(&stored, library, progress, &mut warnings)?);
            Ok(OpenedFile::Settings { loaded, is_image: stored.is_image(), warnings })
        }
        None => {
            files::open(path, u64::MAX)?;
            Ok(OpenedFile::Input(path.to_owned()))
        }
    }
}

fn use_files(state: &mut State, files: Vec<Result<OpenedFile>>) {
    let mut inputs = Vec::new();
    for file in files {
        match file {
            Ok(OpenedFile::Folder(folder)) => state.browser.browse(&folder),
            Ok(OpenedFile::Shader(id)) => {
                state.actions.push(Action::ShowScene(id));
                state.actions.push(Action::OfferAsLayer(state.workspace.id().clone()));
            }
            Ok(OpenedFile::Settings { loaded, is_image, warnings }) => {
                state.notices.warnings(warnings);
                state.browser.record_shown(loaded.document.composition.scene());
                state.present(*loaded);
                if is_image {
                    state.keep_saved_size_and_time();
                }
            }
            Ok(OpenedFile::Input(path)) => inputs.push(path),
            Err(error) => state.notices.error(error),
        }
    }
    if !inputs.is_empty() {
        state.actions.push(Action::AssignInputs(inputs));
    }
}
