//! A control for each parameter that a layer uses.

use egui::{Id, Ui, UiBuilder};

use super::controls::{self, Extras};
use crate::document::Address;
use crate::loaded::LoadedDocument;
use crate::params::{self, Kind, PROGRESS, Param, Value, Values};
use crate::render::Scene;
use crate::scenes;
use crate::viewer::state::action::{Action, Actions};
use crate::viewer::theme::widgets;

/// Edits the values of the layer at `index`, whose scene is `scene`. Beside the code, each can be written into it.
pub fn show(
    ui: &mut Ui,
    loaded: &mut LoadedDocument,
    index: usize,
    scene: &Scene,
    has_code: bool,
    actions: &mut Actions,
) {
    let values = loaded.values(index);
    let mut group = None;
    for param in &scene.shader.params {
        if !param.is_shown(&values, |input| loaded.is_given(index, input)) {
            continue;
        }
        if group != Some(&param.group) {
            group = Some(&param.group);
            widgets::section(ui, &param.group);
        }
        if let Some(edited) = control(ui, loaded, index, param, &values, has_code.then_some(actions)) {
            loaded.tune(index, &param.name, edited);
        }
    }
}

/// Returns the new value, if the user has changed it.
fn control(
    ui: &mut Ui,
    loaded: &LoadedDocument,
    index: usize,
    param: &Param,
    values: &Values,
    writes: Option<&mut Actions>,
) -> Option<Value> {
    let layer = &loaded.document.look.layers[index];
    let shown = match params::played_progress(values, loaded.document.time) {
        Some(played) if param.name == PROGRESS => Value::Number(played),
        _ => layer.value(param),
    };
    let objects = match param.kind {
        Kind::Objects => scenes::object_names(loaded.assets.get(&Address::new(layer.id, "model"))),
        _ => Vec::new(),
    };

    let mut edited = shown.clone();
    // The control has an id of its own, so that a drag survives other controls appearing above it.
    let own_scope = UiBuilder::new().scope_id(Id::unique((&layer.source.scene, index, &param.name)));
    let extras = Extras { overruled: layer.overruled_value(param), objects: &objects, can_write: writes.is_some() };
    let is_written = ui.scope_builder(own_scope, |ui| controls::show(ui, param, &mut edited, extras)).inner;
    if let Some(actions) = writes.filter(|_| is_written) {
        actions.push(Action::WriteBack(Address::new(layer.id, &param.name)));
    }
    (edited != shown).then_some(edited)
}
