//! Opening scenes, and finding out what a dropped or chosen file is.

use std::path::{Path, PathBuf};

use super::compiler::Compiler;
use super::tasks::Tasks;
use crate::document::SceneId;
use crate::error::{Error, Result};
use crate::loaded::LoadedDocument;
use crate::loaded::open::SceneFile;
use crate::shader::Library;
use crate::system::files;
use crate::system::progress::Progress;
use crate::viewer::state::State;
use crate::viewer::state::action::Action;
use crate::viewer::state::workspace::Opening;

/// What a file has turned out to be.
enum Recognised {
    Folder(PathBuf),
    Shader(SceneId),
    Settings { loaded: Box<LoadedDocument>, is_picture: bool, warnings: Vec<String> },
    Input(PathBuf),
}

pub fn show_scene(state: &mut State, tasks: &mut Tasks, compiler: &mut Compiler, id: SceneId) {
    state.browser.note_shown(&id);
    if state.workspace.switch_to(&id) {
        return compiler.cancel_opening(state);
    }
    let remembered = state.workspace.closed.get(&id).cloned();
    let library = state.workspace.library.clone();
    let opening = Opening::Scene(id.clone());
    let open = move |progress: &Progress| LoadedDocument::live(&id, remembered, &library, progress);
    compiler.open(state, tasks, opening, open, State::present);
}

/// Opens folders, scenes and settings, and gives any other file to the first free input of its kind.
pub fn open_files(state: &mut State, tasks: &mut Tasks, compiler: &mut Compiler, paths: Vec<PathBuf>) {
    let familiar = state.browser.places.familiar_folders(&state.config);
    let library = state.workspace.library.clone();
    let recognise_all = move |progress: &Progress| {
        Ok(paths.iter().map(|path| recognise(path, &familiar, &library, progress)).collect())
    };
    compiler.open(state, tasks, Opening::Files, recognise_all, use_files);
}

fn recognise(path: &Path, familiar: &[PathBuf], library: &Library, progress: &Progress) -> Result<Recognised> {
    if path.is_dir() {
        return Ok(Recognised::Folder(files::absolute(path)));
    }
    match SceneFile::recognise(path, familiar)? {
        Some(SceneFile::Shader(id)) if id.is_available() => Ok(Recognised::Shader(id)),
        Some(SceneFile::Shader(_)) => Err(Error::file(path, "there is no such file")),
        Some(SceneFile::Settings(stored)) => {
            let mut warnings = Vec::new();
            let loaded = Box::new(LoadedDocument::of_settings(&stored, library, progress, &mut warnings)?);
            Ok(Recognised::Settings { loaded, is_picture: stored.is_picture(), warnings })
        }
        None => {
            files::open(path, u64::MAX)?;
            Ok(Recognised::Input(path.to_owned()))
        }
    }
}

fn use_files(state: &mut State, files: Vec<Result<Recognised>>) {
    let mut inputs = Vec::new();
    for file in files {
        match file {
            Ok(Recognised::Folder(folder)) => state.browser.browse(&folder),
            Ok(Recognised::Shader(id)) => {
                state.actions.push(Action::ShowScene(id));
                state.actions.push(Action::OfferAsLayer(state.workspace.id().clone()));
            }
            Ok(Recognised::Settings { loaded, is_picture, warnings }) => {
                state.notices.warnings(warnings);
                state.browser.note_shown(loaded.document.look.scene());
                state.present(*loaded);
                if is_picture {
                    state.hold_as_saved();
                }
            }
            Ok(Recognised::Input(path)) => inputs.push(path),
            Err(error) => state.notices.error(error),
        }
    }
    if !inputs.is_empty() {
        state.actions.push(Action::GiveFiles(inputs));
    }
}
