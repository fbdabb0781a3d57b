//! Listing, applying, saving, renaming and deleting the user's presets.

use super::capture::report_saved;
use super::compiler::Compiler;
use super::tasks::{SaveStatus, Tasks};
use crate::error::Result;
use crate::loaded::presets::DEFAULT_PRESET;
use crate::system::atomic::Existing;
use crate::viewer::state::State;
use crate::viewer::state::forms::ChosenPreset;
use crate::viewer::state::tab::Edit;
use crate::viewer::state::workspace::Opening;

/// Has the names of the selected layer's presets read, unless they are known.
pub fn list(state: &mut State, tasks: &mut Tasks) {
    let scene = &state.workspace.tab.selected_layer().source.scene;
    let bar = &mut state.preset_bar;
    if bar.listed_for.as_ref() == Some(scene) {
        return;
    }
    if bar.listed_for.replace(scene.clone()).is_some() {
        bar.saved.clear();
    }

    let config = state.config.clone();
    let scene = scene.clone();
    let read = move || Ok((config.preset_names(&scene), scene));
    tasks.spawn(read, |state, outcome| {
        if let Ok((names, scene)) = outcome
            && state.preset_bar.listed_for == Some(scene)
        {
            state.preset_bar.saved = names;
        }
    });
}

pub fn apply(state: &mut State, tasks: &mut Tasks, compiler: &mut Compiler, name: String) {
    let tab = &mut state.workspace.tab;
    let index = tab.selected();
    let mut loaded = tab.loaded().clone();
    if loaded.apply_built_in_preset(index, &name) {
        tab.apply(Edit::SetLook(loaded.document.look.into()));
        return state.note_preset(index, name);
    }

    let layer = tab.selected_layer().clone();
    let config = state.config.clone();
    let read = move |_: &_| Ok((config.read_preset(&layer.source.scene, &name)?, name));
    compiler.open(state, tasks, Opening::Files, read, move |state, (preset, name)| {
        let mut loaded = state.workspace.tab.loaded().clone();
        let Some(index) = loaded.document.look.index_of(layer.id) else { return };
        let mut warnings = Vec::new();
        loaded.apply_saved_preset(index, &preset, &mut warnings);
        state.workspace.tab.apply(Edit::SetLook(loaded.document.look.into()));
        state.notices.warnings(warnings);
        state.note_preset(index, name);
    });
}

pub fn save(state: &mut State, tasks: &mut Tasks, name: String) {
    if !is_free_of_built_in(state, &name) {
        return;
    }
    let index = state.workspace.tab.selected();
    let loaded = state.workspace.tab.snapshot();
    let existing = if state.preset_bar.saved.contains(&name) { Existing::Replace } else { Existing::Refuse };
    state.preset_bar.chosen = Some(ChosenPreset { name: name.clone(), values: loaded.values(index) });
    state.preset_bar.naming = None;

    let config = state.config.clone();
    let write = move || config.save_preset(&loaded, index, &name, existing);
    tasks.save(SaveStatus::labelled("Saving the preset"), write, |state, written| {
        state.preset_bar.listed_for = None;
        report_saved(state, written);
    });
}

pub fn rename(state: &mut State, tasks: &mut Tasks, from: String, to: String) {
    if is_free_of_built_in(state, &to) {
        let config = state.config.clone();
        let scene = state.workspace.tab.selected_layer().source.scene.clone();
        tasks.save(SaveStatus::default(), move || config.rename_preset(&scene, &from, &to), conclude);
    }
}

pub fn delete(state: &State, tasks: &mut Tasks, name: String) {
    let config = state.config.clone();
    let scene = state.workspace.tab.selected_layer().source.scene.clone();
    tasks.save(SaveStatus::default(), move || config.delete_preset(&scene, &name), conclude);
}

/// Shows an error and returns false if the scene's shader has a preset called `name`.
fn is_free_of_built_in(state: &mut State, name: &str) -> bool {
    let mut built_in = state.workspace.tab.selected_scene().into_iter().flat_map(|scene| &scene.shader.presets);
    let is_taken = name == DEFAULT_PRESET || built_in.any(|preset| preset.name == name);
    if is_taken {
        state.notices.error(format!("the scene has a preset called `{name}` already; choose another name"));
    }
    !is_taken
}

/// After a failure the dialog stays, for another try.
fn conclude(state: &mut State, outcome: Result<()>) {
    if state.notices.check(outcome).is_some() {
        state.preset_bar.listed_for = None;
        state.preset_bar.naming = None;
    }
}
