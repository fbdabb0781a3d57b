//! One open scene, with all that it keeps while another is shown.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use glam::{UVec2, Vec2};

use super::undo::Undo;
use crate::assets::{Asset, AssetKind};
use crate::document::{Earlier, Look, MAX_SIMULATED_TIME, PointerPath, Sample, SceneId, qualified, unqualified};
use crate::loaded::LoadedDocument;
use crate::math::axis::Axis;
use crate::params::{self, Kind, Param, Value, Values};
use crate::render::Scene;
use crate::system::files;

/// A press that is over is dated before time 0, so that it holds at any time.
const PRESSED_AT: f64 = -2.0;
const RELEASED_AT: f64 = -1.0;

pub struct Tab {
    pub loaded: LoadedDocument,
    pub undo: Undo,
    /// The size of a reopened picture. Without one, the scene fills the viewport.
    pub fixed_size: Option<UVec2>,
    /// The files behind `subject.assets`. The document's own inputs say what is wanted, and
    /// loading makes these follow, so undo and presets need only change the document.
    pub loaded_files: BTreeMap<String, PathBuf>,
    pub loading: BTreeMap<String, PathBuf>,
    /// The simulation's past has changed, so renderers must run it from the start.
    pub needs_replay: bool,
    /// The scenes before a reload, until the new ones have been drawn.
    pub last_good: Vec<Scene>,
    /// The layer whose controls are shown.
    pub selected: usize,
    /// Every scene that the stack has had, for undo to bring back.
    pub(super) known_scenes: BTreeMap<SceneId, Scene>,
    /// The layers that the loaded files and the record are for.
    pub(super) stacked: Vec<SceneId>,
    /// The pointer's button is down, over a scene that is no simulation.
    pub is_pressed: bool,
    /// Inputs whose files are to be read afresh, though they may be the ones loaded.
    given_again: Vec<String>,
    /// The axis that the models were loaded with.
    loaded_up: Option<Axis>,
    /// The settings that the latest simulation step was given.
    pub(super) stepped_with: (Values, UVec2),
}

impl Tab {
    pub fn new(loaded: LoadedDocument) -> Self {
        let document = &loaded.document;
        Self {
            undo: Undo::new(&document.look),
            fixed_size: None,
            loaded_files: BTreeMap::new(),
            loading: BTreeMap::new(),
            needs_replay: true,
            last_good: Vec::new(),
            selected: 0,
            known_scenes: loaded.scenes.iter().map(|scene| (scene.id.clone(), scene.clone())).collect(),
            stacked: loaded.scenes.iter().map(|scene| scene.id.clone()).collect(),
            is_pressed: false,
            given_again: Vec::new(),
            loaded_up: document.look.up,
            stepped_with: (document.look.flat(), document.size),
            loaded,
        }
    }

    pub fn id(&self) -> &SceneId {
        &self.loaded.scene().id
    }

    pub fn look(&mut self) -> &mut Look {
        &mut self.loaded.document.look
    }

    pub fn selected_scene(&self) -> &Scene {
        &self.loaded.scenes[self.selected]
    }

    pub fn restart(&mut self) {
        self.loaded.document.restart();
        self.needs_replay = true;
    }

    /// What is on screen, to be saved: inputs still loading are not part of it.
    pub fn snapshot(&self) -> LoadedDocument {
        let mut loaded = self.loaded.clone();
        let (is_simulation, document) = (loaded.is_simulation(), &mut loaded.document);
        document.look.layers.iter_mut().for_each(|layer| layer.inputs.clear());
        self.loaded_files.iter().for_each(|(name, path)| document.look.set_input(name, Some(path.clone())));
        if is_simulation && document.time > MAX_SIMULATED_TIME {
            document.restart();
            document.history.incomplete = true;
        }
        loaded
    }

    pub fn set_input(&mut self, input: &str, path: &Path) {
        if self.loaded.input(input).is_ok() {
            self.look().set_input(input, Some(files::absolute(path)));
            self.given_again.push(input.into());
        }
    }

    /// Drops the assets that are no longer wanted, and returns the loads to start.
    pub fn follow_inputs(&mut self) -> Vec<(String, PathBuf, AssetKind)> {
        let wanted = self.loaded.document.look.inputs();
        let last_simulation = self.loaded.job().last_simulation();
        self.loading.retain(|name, path| wanted.get(name) == Some(path));
        for (name, _) in self.loaded_files.extract_if(.., |name, _| !wanted.contains_key(name)) {
            self.loaded.assets.remove(&name);
            self.needs_replay |= Some(unqualified(&name).0) <= last_simulation;
        }
        let (mut given_again, up) = (std::mem::take(&mut self.given_again), self.loaded.document.look.up);
        if std::mem::replace(&mut self.loaded_up, up) != up {
            given_again
                .extend(wanted.iter().filter(|(_, path)| crate::assets::is_model(path)).map(|(name, _)| name.clone()));
        }
        let is_due = |(name, path): &(&String, &PathBuf)| {
            given_again.contains(name)
                || (self.loaded_files.get(*name) != Some(path) && !self.loading.contains_key(*name))
        };
        let with_kind =
            |(name, path): (&String, &PathBuf)| Some((name.clone(), path.clone(), self.loaded.input(name).ok()?.kind));
        let due: Vec<_> = wanted.iter().filter(is_due).filter_map(with_kind).collect();
        self.loading.extend(due.iter().map(|(name, path, _)| (name.clone(), path.clone())));
        due
    }

    /// Takes in a loaded file; without one, the input goes back to what it was.
    pub fn finish_load(&mut self, name: String, path: PathBuf, asset: Option<Asset>) {
        if self.loading.get(&name) != Some(&path) {
            return;
        }
        self.loading.remove(&name);
        match (asset, self.loaded_files.get(&name).cloned()) {
            (Some(asset), _) => {
                self.loaded.assets.insert(name.clone(), asset);
                self.needs_replay |= Some(unqualified(&name).0) <= self.loaded.job().last_simulation();
                self.loaded_files.insert(name, path);
            }
            (None, old) => self.look().set_input(&name, old),
        }
    }

    /// Notes in the history what has changed since the last step, so that a replay takes the same course.
    pub fn record_changes(&mut self) {
        let LoadedDocument { scenes, document, .. } = &self.loaded;
        let (old_values, old_size) = std::mem::replace(&mut self.stepped_with, (document.look.flat(), document.size));
        let Some(last) = scenes.iter().rposition(Scene::is_simulation) else { return };
        let (mut values, size) =
            (params::differing(&old_values, &self.stepped_with.0), (old_size != document.size).then_some(old_size));
        let has_camera = || {
            self.loaded.job().plans().is_ok_and(|plans| {
                plans.iter().any(|plans| plans.layer <= last && plans.picture.traits.camera.is_some())
            })
        };
        values.retain(|name, _| unqualified(name).0 <= last && (!Look::is_camera(name) || has_camera()));
        if values.is_empty() && size.is_none() {
            return;
        }
        let restarts = |(layer, scene): (usize, &Scene)| {
            let is_switched = scene.is_simulation() && values.contains_key(&Look::switched_off(layer).0);
            is_switched
                || scene
                    .shader
                    .params
                    .iter()
                    .any(|param| param.restarts && values.contains_key(&qualified(layer, &param.name)))
        };
        if scenes.iter().enumerate().any(restarts) {
            self.restart();
        } else if document.step() == 0 {
            self.needs_replay = true;
        } else {
            let until = document.step() + 1;
            self.loaded.document.history.record(Earlier { until, values, size });
        }
    }

    /// Keeps the pointer path within its bound. Call only once all of it has been simulated.
    pub fn limit_record(&mut self) {
        let document = &mut self.loaded.document;
        if document.pointer.sample_count() > PointerPath::MAX_SAMPLES {
            document.pointer.forget_past();
            document.history.incomplete = true;
        }
    }

    /// A scene without feedback follows the pointer without a press.
    pub fn hover(&mut self, position: Option<Vec2>) {
        let document = &mut self.loaded.document;
        document.pointer.strokes =
            position.map(|position| vec![Sample { time: document.time, position }]).into_iter().collect();
    }

    /// Such a scene keeps only its latest press: where that began, and where it is or ended.
    pub fn press(&mut self, position: Option<Vec2>) {
        let was_pressed = std::mem::replace(&mut self.is_pressed, position.is_some());
        let document = &mut self.loaded.document;
        let Some(stroke) = document.pointer.strokes.last_mut().filter(|_| was_pressed) else {
            return self.hover(position);
        };
        let (Some(&first), Some(&last)) = (stroke.first(), stroke.last()) else { return };
        let time = if position.is_some() { document.time } else { RELEASED_AT };
        *stroke =
            vec![Sample { time: PRESSED_AT, ..first }, Sample { time, position: position.unwrap_or(last.position) }];
    }

    /// Keeps a pointer that hovers, or is held, at whatever the time now is. It was `before`.
    pub fn carry_pointer(&mut self, before: f64) {
        let (now, is_pressed) = (self.loaded.document.time, self.is_pressed);
        let [stroke] = &mut self.loaded.document.pointer.strokes[..] else { return };
        match &mut stroke[..] {
            // A press is new for one frame: this one, if it has only just been made.
            [only] if is_pressed && only.time < before => {
                *stroke = vec![Sample { time: PRESSED_AT, ..*only }, Sample { time: now, ..*only }]
            }
            [only] if is_pressed => only.time = (now - 5e-7).max(0.0),
            [last] | [Sample { time: PRESSED_AT, .. }, last] if last.time >= 0.0 => last.time = now,
            _ => {}
        }
    }

    pub fn has_event(&self) -> bool {
        let mut layers = self.loaded.scenes.iter().zip(&self.loaded.document.look.layers);
        layers.any(|(scene, layer)| {
            scene
                .shader
                .params
                .iter()
                .any(|param| param.is_event && layer.values.get(&param.name) == Some(&Value::Bool(true)))
        })
    }

    /// Call when a frame has seen them.
    pub fn end_events(&mut self) {
        for (scene, layer) in self.loaded.scenes.iter().zip(&mut self.loaded.document.look.layers) {
            let events = scene.shader.params.iter().filter(|param| param.is_event);
            layer.values.extend(events.map(|event| (event.name.clone(), Value::Bool(false))));
        }
    }

    /// The parameter that a click on an object changes, while the scene shows one.
    pub fn selection(&self) -> Option<&Param> {
        let (scene, LoadedDocument { document, assets, .. }) = (self.loaded.scene(), &self.loaded);
        let is_shown =
            |param: &Param| param.is_shown(&document.look.layers[0].values, |input| assets.contains_key(input));
        scene
            .shader
            .params
            .iter()
            .find(|param| matches!(scene.id, SceneId::BuiltIn(_)) && param.kind == Kind::Objects && is_shown(param))
    }

    pub fn toggle_object(&mut self, object: u32) {
        let name = self.selection().map(|param| param.name.clone());
        if let Some(Value::Objects(bits)) = name.and_then(|name| self.look().layers[0].values.get_mut(&name)) {
            *bits ^= 1_u32.checked_shl(object).unwrap_or(0);
        }
    }
}
