//! Loading the files that the document's inputs name.

use super::tasks::Tasks;
use crate::assets::Asset;
use crate::document::{Address, SceneId};
use crate::error::{Error, Result};
use crate::loaded::missing_input;
use crate::viewer::state::State;
use crate::viewer::state::tab::InputFile;

/// Decodes one file, and adds to the warnings.
pub trait Decoder: Fn(&InputFile, &mut Vec<String>) -> Result<Asset> + Copy + Send + 'static {}

impl<F: Fn(&InputFile, &mut Vec<String>) -> Result<Asset> + Copy + Send + 'static> Decoder for F {}

/// Starts loading each file that is wanted and not there. `max_side` is the GPU's limit on a texture.
pub fn follow(state: &mut State, tasks: &mut Tasks, max_side: u32) {
    follow_with(state, tasks, move |file: &InputFile, warnings: &mut Vec<String>| {
        file.kind.load(&file.path, file.up, max_side, warnings)
    });
}

pub fn follow_with(state: &mut State, tasks: &mut Tasks, decode: impl Decoder) {
    let tab = &mut state.workspace.tab;
    for (address, file) in tab.sync_inputs() {
        let scene = tab.id().clone();
        let to_load = file.clone();
        let load = move || {
            let mut warnings = Vec::new();
            let asset = decode(&to_load, &mut warnings)?;
            Ok((asset, warnings))
        };
        tasks.spawn(load, move |state, outcome| {
            let asset = outcome.map(|(asset, warnings)| {
                state.notices.warnings(warnings);
                asset
            });
            finish(state, &scene, address, file, asset);
        });
    }
}

fn finish(state: &mut State, scene: &SceneId, address: Address, file: InputFile, asset: Result<Asset>) {
    let Some(tab) = state.workspace.tab_mut(scene) else { return };
    if let Err(error) = &asset {
        // The error of a decoder that crashed does not name the file.
        let error = if let Error::Failed(cause) = error { &Error::file(&file.path, cause) } else { error };
        if tab.inputs().is_just_given(&address) {
            state.notices.error(error);
        } else {
            state.notices.warning(missing_input(&tab.loaded().spell(&address), error));
        }
    }
    tab.finish_loading(address, file, asset.ok());
}
