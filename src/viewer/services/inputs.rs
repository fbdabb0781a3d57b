//! Loads the files that the document's inputs name.

use super::tasks::Tasks;
use crate::assets::Asset;
use crate::base::error::{Error, Result};
use crate::document::{InputId, SceneId};
use crate::scene::loaded::missing_input;
use crate::viewer::state::State;
use crate::viewer::state::tab::InputFile;

/// Decodes one file, and adds to the warnings.
pub trait Decoder: Fn(&InputFile, &mut Vec<String>) -> Result<Asset> + Copy + Send + 'static {}

impl<F: Fn(&InputFile, &mut Vec<String>) -> Result<Asset> + Copy + Send + 'static> Decoder for F {}

/// Starts loading each file that the document names and that is not loaded. `max_side` is the GPU's texture size limit.
pub fn sync(state: &mut State, tasks: &mut Tasks, max_side: u32) {
    sync_with(state, tasks, move |file: &InputFile, warnings: &mut Vec<String>| {
        file.kind.load(&file.path, file.up, max_side, warnings)
    });
}

pub fn sync_with(state: &mut State, tasks: &mut Tasks, decode: impl Decoder) {
    let tab = &mut state.workspace.tab;
    for (input_id, file) in tab.sync_inputs() {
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
            finish(state, &scene, input_id, file, asset);
        });
    }
}

fn finish(state: &mut State, scene: &SceneId, input_id: InputId, file: InputFile, asset: Result<Asset>) {
    let Some(tab) = state.workspace.tab_mut(scene) else { return };
    if let Err(error) = &asset {
        // The error of a decoder that crashed does not name the file.
        let error = if let Error::Failed(cause) = error { &Error::file(&file.path, cause) } else { error };
        if tab.inputs().is_just_assigned(&input_id) {
            state.notices.error(error);
        } else {
            state.notices.warning(missing_input(&tab.loaded().input_name(&input_id), error));
        }
    }
    tab.finish_loading(input_id, file, asset.ok());
}
