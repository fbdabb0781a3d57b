//! Every change that the user can make to a document.

use std::path::PathBuf;

use glam::{UVec2, Vec2};

use super::Tab;
use super::pointer::Pointer;
use crate::document::{
    Address, Animation, Drag, Layer, LayerId, Look, Loop, Orbit, SceneId, SceneSource, Slider, SoundChoice,
};
use crate::math::axis::Axis;
use crate::params::{self, Value};
use crate::system::files;

#[derive(Clone, Debug, PartialEq)]
pub enum Edit {
    /// Sets a slider, and stops its animation.
    SetSlider(Slider, Value),
    Animate(Slider, Option<Animation>),
    /// Brings back tuned values that an edit of their shader overruled.
    RestoreTuned(Vec<Address>),
    /// Selects or deselects the object with this index.
    ToggleObject(u32),
    MoveCamera(Orbit),
    /// Replaces all settings, as a preset does.
    SetLook(Box<Look>),
    Undo,
    Redo,

    AddLayer(SceneId),
    SwapLayers(usize, usize),
    RemoveLayer(usize),
    SetEnabled(LayerId, bool),
    /// Changes where a layer's shader comes from, and keeps its settings.
    SetSource(LayerId, SceneSource),

    /// The file is read again even if it is the one that is loaded.
    SetInput(Address, PathBuf),
    ClearInput(Address),
    SetUpAxis(Option<Axis>),
    SetSharp(bool),
    SetStill(bool),
    SetSound(SoundChoice),
    SetLoop(Option<Loop>),

    Restart,
    Seek(f64),
    Resize(UVec2),
    /// Sets the numbers that are being dragged in the code.
    DragNumbers(Option<Drag>),
    /// The pointer passes over the scene, or has left it.
    Hover(Option<Vec2>),
    /// The pointer is held over a scene that is no simulation, or has been released.
    Press(Option<Vec2>),
}

impl Tab {
    /// An edit that no longer fits the document, such as one of a layer that has gone, changes nothing.
    pub fn apply(&mut self, edit: Edit) {
        self.update(|tab| tab.perform(edit));
    }

    fn perform(&mut self, edit: Edit) {
        let document = &mut self.loaded.document;
        let look = &mut document.look;
        match edit {
            Edit::SetSlider(slider, value) => self.set_slider(&slider, value),
            Edit::Animate(slider, animation) => self.animate(&slider, animation),
            Edit::RestoreTuned(addresses) => self.restore_tuned(&addresses),
            Edit::ToggleObject(object) => self.toggle_object(object),
            Edit::MoveCamera(orbit) => look.move_camera(orbit),
            Edit::SetLook(new) => *look = *new,
            Edit::Undo => self.undo.undo(look, self.revisions.look),
            Edit::Redo => self.undo.redo(look, self.revisions.look),

            Edit::AddLayer(scene) => self.add_layer(scene),
            Edit::SwapLayers(a, b) => self.swap_layers(a, b),
            Edit::RemoveLayer(index) => self.remove_layer(index),
            Edit::SetEnabled(id, is_on) => {
                if let Some(layer) = look.layer_mut(id) {
                    layer.is_on = is_on;
                }
            }
            Edit::SetSource(id, source) => {
                if let Some(layer) = look.layer_mut(id) {
                    layer.source = source;
                }
            }

            Edit::SetInput(address, path) => {
                if self.loaded.input(&address).is_some() {
                    self.inputs.give(&mut self.loaded.document.look, &address, files::absolute(&path));
                }
            }
            Edit::ClearInput(address) => look.set_input(&address, None),
            Edit::SetUpAxis(axis) => look.up = axis,
            Edit::SetSharp(is_sharp) => look.is_sharp = is_sharp,
            Edit::SetStill(is_still) => look.is_still = is_still,
            Edit::SetSound(sound) => look.sound = sound,
            Edit::SetLoop(looping) => look.looping = looping,

            Edit::Restart => self.recorder.restart(document),
            Edit::Seek(time) => self.seek(time),
            Edit::Resize(size) => document.size = size,
            Edit::DragNumbers(drag) => self.drag_numbers(drag),
            Edit::Hover(position) => Pointer::hover(document, position),
            Edit::Press(position) => self.pointer.press(document, position),
        }
    }

    fn set_slider(&mut self, slider: &Slider, value: Value) {
        let look = &mut self.loaded.document.look;
        let Slider::Param(address) = slider else {
            look.set_slider(slider, value);
            return look.animate(slider, None);
        };
        if let Some(index) = look.index_of(address.layer) {
            self.loaded.tune(index, &address.name, value);
        }
    }

    fn animate(&mut self, slider: &Slider, animation: Option<Animation>) {
        let scene = slider.layer().and_then(|layer| self.loaded.scenes.get(&layer));
        let params = scene.map_or(&[][..], |scene| &scene.shader.params);
        self.loaded.document.look.animate_by_hand(slider, params, animation);
    }

    fn restore_tuned(&mut self, addresses: &[Address]) {
        for address in addresses {
            let Some(index) = self.look().index_of(address.layer) else { continue };
            let Some(scene) = self.loaded.scene(index) else { continue };
            let Ok(param) = params::find(&scene.shader.params, &address.name) else { continue };
            if let Some(value) = self.look().layers[index].overruled_value(param) {
                self.loaded.tune(index, &address.name, value);
            }
        }
    }

    fn toggle_object(&mut self, object: u32) {
        let Some(param) = self.selection().cloned() else { return };
        if let Value::Objects(bits) = self.look().layers[0].value(&param) {
            let bit = 1_u32.checked_shl(object).unwrap_or(0);
            self.loaded.tune(0, &param.name, Value::Objects(bits ^ bit));
        }
    }

    fn add_layer(&mut self, scene: SceneId) {
        let Ok(index) = self.loaded.push_layer(Layer::new(LayerId::FIRST, SceneSource::new(scene))) else { return };
        self.selected = index;
        let id = self.selected_layer().id;
        // A layer that was removed may have had the same id.
        self.loaded.attempts.remove(&id);
        self.new_layers.push(id);
    }

    /// The first layer stays where it is.
    fn swap_layers(&mut self, a: usize, b: usize) {
        let later_layers = 1..self.look().layers.len();
        if !later_layers.contains(&a) || !later_layers.contains(&b) {
            return;
        }
        self.loaded.document.look.layers.swap(a, b);
        if self.selected == a {
            self.selected = b;
        } else if self.selected == b {
            self.selected = a;
        }
    }

    fn remove_layer(&mut self, index: usize) {
        if !(1..self.look().layers.len()).contains(&index) {
            return;
        }
        if self.selected() >= index {
            self.selected = self.selected() - 1;
        }
        self.loaded.document.look.layers.remove(index);
    }

    fn seek(&mut self, time: f64) {
        let document = &mut self.loaded.document;
        let time_before = document.time;
        document.set_time(time);
        if document.time < time_before {
            self.recorder.forget_changes(document);
        }
    }

    /// A slider that has been moved, or is animated, would hide a drag of its own default, and so is reset.
    fn drag_numbers(&mut self, drag: Option<Drag>) {
        for layer in &mut self.loaded.document.look.layers {
            let Some(shader) = self.loaded.scenes.get(&layer.id).map(|scene| &scene.shader) else { continue };
            let Some(spans) = drag.as_ref().and_then(|drag| shader.source.places_of(drag)) else { continue };
            for param in &shader.params {
                if param.sites.iter().any(|site| site.place.contains(&spans[0].start)) {
                    layer.tuned.remove(&param.name);
                    layer.stop(param, &shader.params);
                }
            }
        }
        self.loaded.document.drag = drag;
    }
}
