//! Saving, renaming and deleting the user's presets.

use super::capture::report_saved;
use super::tasks::Tasks;
use crate::error::{Error, Result};
use crate::loaded::presets::DEFAULT_PRESET;
use crate::system::atomic::Existing;
use crate::viewer::state::State;

/// Reads the names of the shown scene's presets, unless they are known.
pub fn list(state: &mut State) {
    let id = &state.workspace.tab.selected_scene().id;
    if state.preset_bar.saved.as_ref().is_none_or(|(scene, _)| scene != id) {
        state.preset_bar.saved = Some((id.clone(), state.config.preset_names(id)));
    }
}

pub fn save(state: &mut State, tasks: &mut Tasks, name: String) {
    let checked = check_name(state, &name);
    if checked.is_ok() {
        let (loaded, config) = (state.workspace.tab.snapshot(), state.config.clone());
        let layer = state.workspace.tab.selected;
        let existing = if state.preset_bar.names().contains(&name) { Existing::Replace } else { Existing::Refuse };
        state.preset_bar.chosen = Some((name.clone(), loaded.document.look.layers[layer].values.clone()));
        tasks.save(
            "Saving the preset".into(),
            None,
            move || config.save_preset(&loaded.document, layer, &name, existing),
            |state, written| {
                state.preset_bar.saved = None;
                report_saved(state, written);
            },
        );
    }
    conclude(state, checked);
}

pub fn rename(state: &mut State, from: &str, to: &str) {
    let renamed = check_name(state, to)
        .and_then(|()| state.config.rename_preset(&state.workspace.tab.selected_scene().id, from, to));
    conclude(state, renamed);
}

pub fn delete(state: &mut State, name: &str) {
    let deleted = state.config.delete_preset(&state.workspace.tab.selected_scene().id, name);
    conclude(state, deleted);
}

fn check_name(state: &State, name: &str) -> Result<()> {
    if name == DEFAULT_PRESET
        || state.workspace.tab.selected_scene().shader.presets.iter().any(|preset| preset.name == name)
    {
        return Err(Error::Failed(format!("the scene has a preset called `{name}` already; choose another name")));
    }
    Ok(())
}

/// After a failure the dialog stays, for another try.
fn conclude(state: &mut State, outcome: Result<()>) {
    if state.notices.check(outcome).is_some() {
        (state.preset_bar.saved, state.preset_bar.naming) = (None, None);
    }
}
