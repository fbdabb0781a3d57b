//! Every change that the user can make to a document.

use std::path::PathBuf;

use glam::{UVec2, Vec2};

use super::Tab;
use super::pointer::PointerState;
use crate::base::math::axis::Axis;
use crate::base::params::{self, Value};
use crate::base::system::files;
use crate::document::{
    Address, Animation, Composition, Drag, FrameShape, FreeCamera, InputId, Layer, LayerId, Loop, Orbit, Region,
    SceneId, SceneSource, Slider, SoundChoice,
};

#[derive(Clone, Debug, PartialEq)]
pub enum Edit {
    /// Sets a slider, and stops its animation.
    SetSlider(Slider, Value),
    Animate(Slider, Option<Animation>),
    /// Restores tuned values that an edit of their shader has overridden.
    RestoreTuned(Vec<Address>),
    /// Selects or deselects the object with this index.
    ToggleObject(u32),
    MoveCamera(Orbit),
    SetFreeCamera(Option<FreeCamera>),
    SetRegion(Region),
    /// Replaces all settings, as a preset does.
    SetComposition(Box<Composition>),
    Undo,
    Redo,
    /// Shows the step at this index of the scene's lesson, and sets the user's settings aside.
    ShowStep(usize),
    LeaveLesson,

    AddLayer(SceneId),
    SwapLayers(usize, usize),
    RemoveLayer(usize),
    SetEnabled(LayerId, bool),
    /// Changes where a layer's shader comes from, and keeps its settings.
    SetSource(LayerId, SceneSource),

    /// The file is read again even if it is the one that is loaded.
    SetInput(InputId, PathBuf),
    ClearInput(InputId),
    SetUpAxis(Option<Axis>),
    SetSharp(bool),
    SetStill(bool),
    SetSound(SoundChoice),
    SetSoundStart(f64),
    SetFrame(FrameShape),
    SetLoop(Option<Loop>),

    Restart,
    Seek(f64),
    Resize(UVec2),
    /// Sets the numbers that are being dragged in the code.
    DragNumbers(Option<Drag>),
    /// The pointer hovers over the scene, or has left it.
    Hover(Option<Vec2>),
    /// The pointer is dragged over a scene that is not a simulation, or has been released.
    Press(Option<Vec2>),
}

impl Tab {
    /// An edit that no longer applies to the document, such as one of a removed layer, does nothing.
    pub fn apply(&mut self, edit: Edit) {
        self.update(|tab| tab.perform(edit));
        self.share_source_with_user();
    }

    fn perform(&mut self, edit: Edit) {
        let document = &mut self.loaded.document;
        let composition = &mut document.composition;
        match edit {
            Edit::SetSlider(slider, value) => self.set_slider(&slider, value),
            Edit::Animate(slider, animation) => self.animate(&slider, animation),
            Edit::RestoreTuned(addresses) => self.restore_tuned(&addresses),
            Edit::ToggleObject(object) => self.toggle_object(object),
            Edit::MoveCamera(orbit) => composition.move_camera(orbit),
            Edit::SetFreeCamera(camera) => composition.set_free_camera(camera),
            Edit::SetRegion(region) => composition.region = region,
            Edit::SetComposition(new) => *composition = *new,
            Edit::Undo => self.undo.undo(composition, self.revisions.composition),
            Edit::Redo => self.undo.redo(composition, self.revisions.composition),
            Edit::ShowStep(index) => self.show_step(index),
            Edit::LeaveLesson => self.leave_lesson(),

            Edit::AddLayer(scene) => self.add_layer(scene),
            Edit::SwapLayers(a, b) => self.swap_layers(a, b),
            Edit::RemoveLayer(index) => self.remove_layer(index),
            Edit::SetEnabled(id, is_on) => {
                if let Some(layer) = composition.layer_mut(id) {
                    layer.is_enabled = is_on;
                }
            }
            Edit::SetSource(id, source) => {
                if let Some(layer) = composition.layer_mut(id) {
                    layer.source = source;
                }
            }

            Edit::SetInput(input_id, path) => {
                if self.loaded.input_kind(&input_id).is_some() {
                    self.inputs.assign(&mut self.loaded.document.composition, &input_id, files::absolute(&path));
                }
            }
            Edit::ClearInput(input_id) => composition.set_input(&input_id, None),
            Edit::SetUpAxis(axis) => composition.up = axis,
            Edit::SetSharp(is_sharp) => composition.is_sharp = is_sharp,
            Edit::SetStill(is_still) => composition.is_still = is_still,
            Edit::SetSound(sound) => composition.sound = sound,
            Edit::SetSoundStart(seconds) => composition.sound_start = seconds,
            Edit::SetFrame(shape) => composition.frame = shape,
            Edit::SetLoop(looping) => composition.looping = looping,

            Edit::Restart => self.recorder.restart(document),
            Edit::Seek(time) => self.seek(time),
            Edit::Resize(size) => document.size = size,
            Edit::DragNumbers(drag) => self.drag_numbers(drag),
            Edit::Hover(position) => PointerState::hover(document, position),
            Edit::Press(position) => self.pointer.press(document, position),
        }
    }

    fn set_slider(&mut self, slider: &Slider, value: Value) {
        let composition = &mut self.loaded.document.composition;
        let Slider::Param(address) = slider else {
            composition.set_slider(slider, value);
            return composition.animate(slider, None);
        };
        if let Some(index) = composition.index_of(address.layer) {
            self.loaded.tune(index, &address.name, value);
        }
    }

    fn animate(&mut self, slider: &Slider, animation: Option<Animation>) {
        let scene = slider.layer().and_then(|layer| self.loaded.scenes.get(&layer));
        let params = scene.map_or(&[][..], |scene| &scene.shader.params);
        self.loaded.document.composition.set_user_animation(slider, params, animation);
    }

    fn restore_tuned(&mut self, addresses: &[Address]) {
        for address in addresses {
            let Some(index) = self.composition().index_of(address.layer) else { continue };
            let Some(scene) = self.loaded.scene(index) else { continue };
            let Ok(param) = params::find(&scene.shader.params, &address.name) else { continue };
            if let Some(value) = self.composition().layers[index].overridden_value(param) {
                self.loaded.tune(index, &address.name, value);
            }
        }
    }

    fn toggle_object(&mut self, object: u32) {
        let Some(param) = self.selection().cloned() else { return };
        if let Value::Objects(bits) = self.composition().layers[0].value(&param) {
            let bit = 1_u32.checked_shl(object).unwrap_or(0);
            self.loaded.tune(0, &param.name, Value::Objects(bits ^ bit));
        }
    }

    fn add_layer(&mut self, scene: SceneId) {
        self.leave_lesson();
        let Ok(index) = self.loaded.push_layer(Layer::new(SceneSource::new(scene))) else { return };
        self.selected = index;
        let id = self.selected_layer().id;
        self.new_layers.push(id);
    }

    /// The first layer stays where it is.
    fn swap_layers(&mut self, a: usize, b: usize) {
        let later_layers = 1..self.composition().layers.len();
        if !later_layers.contains(&a) || !later_layers.contains(&b) {
            return;
        }
        self.loaded.document.composition.layers.swap(a, b);
        if self.selected == a {
            self.selected = b;
        } else if self.selected == b {
            self.selected = a;
        }
    }

    fn remove_layer(&mut self, index: usize) {
        if !(1..self.composition().layers.len()).contains(&index) {
            return;
        }
        if self.selected() >= index {
            self.selected = self.selected() - 1;
        }
        self.loaded.document.composition.layers.remove(index);
    }

    fn seek(&mut self, time: f64) {
        let document = &mut self.loaded.document;
        let time_before = document.time;
        document.set_time(time);
        if document.time < time_before {
            self.recorder.clear_history(document);
        }
    }

    /// A tuned or animated slider would hide a drag of its own default, and so is reset.
    fn drag_numbers(&mut self, drag: Option<Drag>) {
        for layer in &mut self.loaded.document.composition.layers {
            let Some(shader) = self.loaded.scenes.get(&layer.id).map(|scene| &scene.shader) else { continue };
            let Some(spans) = drag.as_ref().and_then(|drag| shader.source.spans_of(drag)) else { continue };
            for param in &shader.params {
                if param.sites.iter().any(|site| site.span.contains(&spans[0].start)) {
                    layer.tuned.remove(&param.name);
                    layer.stop_animation(param, &shader.params);
                }
            }
        }
        self.loaded.document.drag = drag;
    }
}
