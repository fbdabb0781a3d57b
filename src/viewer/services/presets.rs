//! Listing, applying, saving, renaming and deleting the user's presets.

use super::capture::report_saved;
use super::compiler::Compiler;
use super::tasks::{SaveStatus, Tasks};
use crate::base::error::Result;
use crate::base::system::atomic::IfExists;
use crate::scene::loaded::presets::DEFAULT_PRESET;
use crate::viewer::state::State;
use crate::viewer::state::forms::ChosenPreset;
use crate::viewer::state::tab::Edit;
use crate::viewer::state::workspace::Opening;

/// Starts reading the names of the selected layer's presets, unless they are known.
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
        tab.apply(Edit::SetComposition(loaded.document.composition.into()));
        return state.record_preset(index, name);
    }

    let layer = tab.selected_layer().clone();
    let config = state.config.clone();
    let read = move |_: &_| Ok((config.read_preset(&layer.source.scene, &name)?, name));
    compiler.open(state, tasks, Opening::Files, read, move |state, (preset, name)| {
        let mut loaded = state.workspace.tab.loaded().clone();
        let Some(index) = loaded.document.composition.index_of(layer.id) else { return };
        let mut warnings = Vec::new();
        loaded.apply_saved_preset(index, &preset, &mut warnings);
        state.workspace.tab.apply(Edit::SetComposition(loaded.document.composition.into()));
        state.notices.warnings(warnings);
        state.record_preset(index, name);
    });
}

pub fn save(state: &mut State, tasks: &mut Tasks, name: String) {
    if !check_not_built_in(state, &name) {
        return;
    }
    let index = state.workspace.tab.selected();
    let loaded = state.workspace.tab.snapshot();
    let existing = if state.preset_bar.saved.contains(&name) { IfExists::Replace } else { IfExists::Reject };
    state.preset_bar.chosen = Some(ChosenPreset { name: name.clone(), values: loaded.values(index) });
    state.preset_bar.name_dialog = None;

    let config = state.config.clone();
    let write = move || config.save_preset(&loaded, index, &name, existing);
    tasks.save(SaveStatus::labelled("Saving the preset"), write, |state, written| {
        state.preset_bar.listed_for = None;
        report_saved(state, written);
    });
}

pub fn rename(state: &mut State, tasks: &mut Tasks, from: String, to: String) {
    if check_not_built_in(state, &to) {
        let config = state.config.clone();
        let scene = state.workspace.tab.selected_layer().source.scene.clone();
        tasks.save_in_background(move || config.rename_preset(&scene, &from, &to), finish);
    }
}

pub fn delete(state: &State, tasks: &mut Tasks, name: String) {
    let config = state.config.clone();
    let scene = state.workspace.tab.selected_layer().source.scene.clone();
    tasks.save_in_background(move || config.delete_preset(&scene, &name), finish);
}

/// Shows an error and returns false if the scene's shader has a preset called `name`.
fn check_not_built_in(state: &mut State, name: &str) -> bool {
    let mut built_in = state.workspace.tab.selected_scene().into_iter().flat_map(|scene| &scene.shader.presets);
    let is_taken = name == DEFAULT_PRESET || built_in.any(|preset| preset.name == name);
    if is_taken {
        state.notices.error(format!("the scene has a preset called `{name}` already; choose another name"));
    }
    !is_taken
}

/// After a failure the dialog stays open, for another try.
fn finish(state: &mut State, outcome: Result<()>) {
    if state.notices.report_error(outcome).is_some() {
        state.preset_bar.listed_for = None;
        state.preset_bar.name_dialog = None;
    }
}
