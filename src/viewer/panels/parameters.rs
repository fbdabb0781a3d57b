//! A control for each parameter that a layer uses, and for the camera.

use egui::RichText;
use egui::{Id, Ui, UiBuilder};

use super::animation_menu::{self, SliderRow};
use super::controls::{self, ControlAction, ControlOptions};
use crate::base::params::{Kind, Param, Value, Values};
use crate::document::{Address, Animation, AnimationShape, CameraAxis, Composition, InputId, Slider};
use crate::render::{AnimatedValues, Scene};
use crate::scene::builtin;
use crate::scene::loaded::LoadedDocument;
use crate::viewer::state::action::{Action, Actions};
use crate::viewer::state::tab::Edit;
use crate::viewer::theme::ACCENT;
use crate::viewer::theme::widgets::{self, LABEL_WIDTH};

/// Shows the values of the layer at `index`, whose scene is `scene`. Beside the code, each can be written into it.
pub fn show(
    ui: &mut Ui,
    loaded: &LoadedDocument,
    index: usize,
    scene: &Scene,
    animated_values: &AnimatedValues,
    has_code: bool,
    actions: &mut Actions,
) {
    let controls = LayerControls { loaded, index, scene, animated_values, has_code, starting_values: &Values::new() };
    let mut group = None;
    for param in controls.visible(&scene.shader.params) {
        if group != Some(&param.group) {
            group = Some(&param.group);
            widgets::section(ui, &param.group);
        }
        controls.show(ui, param, actions);
    }
}

/// The controls of the layer at `index`.
pub struct LayerControls<'a> {
    pub loaded: &'a LoadedDocument,
    pub index: usize,
    pub scene: &'a Scene,
    pub animated_values: &'a AnimatedValues,
    pub has_code: bool,
    /// What a control is reset to, where that is not its parameter's default.
    pub starting_values: &'a Values,
}

impl LayerControls<'_> {
    /// Those of `params` that have an effect with the current settings.
    pub fn visible<'p>(&self, params: impl IntoIterator<Item = &'p Param>) -> Vec<&'p Param> {
        let values = self.loaded.values(self.index);
        let is_connected = |input: &str| self.loaded.is_connected(self.index, input);
        params.into_iter().filter(|param| param.is_visible(&values, is_connected)).collect()
    }

    pub fn show(&self, ui: &mut Ui, param: &Param, actions: &mut Actions) {
        let composition = &self.loaded.document.composition;
        let layer = &composition.layers[self.index];
        let objects = match param.kind {
            Kind::Objects => builtin::object_names(self.loaded.assets.get(&InputId::of_layer(layer.id, "model"))),
            _ => Vec::new(),
        };
        let value = layer.value(param);
        let restarted =
            self.starting_values.get(&param.name).map(|start| Param { default: start.clone(), ..param.clone() });
        let control = Control {
            slider: Slider::Param(Address::new(layer.id, &param.name)),
            param: restarted.as_ref().unwrap_or(param),
            params: &self.scene.shader.params,
            options: ControlOptions {
                overridden: layer.overridden_value(param),
                objects: &objects,
                can_write: self.has_code,
                is_animated: false,
                option: format!("--set {}={value}", param.name),
            },
            value,
        };
        control.show(ui, composition, self.animated_values, actions);
    }
}

/// A shader that draws a mesh has a camera already, and gets no button.
pub fn fly_button(ui: &mut Ui, composition: &Composition, has_camera: bool, is_searching: bool, actions: &mut Actions) {
    let is_flying = composition.free_camera.is_some();
    if has_camera && !is_flying {
        return;
    }
    widgets::row(ui, "Camera", LABEL_WIDTH, |ui, _| {
        let chip = ui.add_enabled_ui(!is_searching, |ui| widgets::chip(ui, "Fly", is_flying)).inner;
        if chip.on_hover_text("Orbit, pan and zoom a raymarcher's own camera").clicked() {
            actions.push(Action::ToggleFlight);
        }
        if is_searching {
            widgets::row_text(ui, RichText::new("Finding the ray…").weak());
        } else if is_flying && !has_camera {
            widgets::row_text(ui, RichText::new("Its ray is gone").color(ACCENT));
        } else if is_flying {
            widgets::row_text(ui, RichText::new("Drag the image").weak());
        }
    });
}

pub fn camera(ui: &mut Ui, composition: &Composition, animated_values: &AnimatedValues, actions: &mut Actions) {
    turntable(ui, composition, actions);
    let mut orbit = composition.orbit;
    for axis in CameraAxis::ALL {
        let option = "--camera YAW,PITCH,ZOOM".into();
        let control = Control {
            slider: Slider::Camera(axis),
            param: &axis.param(),
            params: &[],
            value: Value::Number(*axis.of(&mut orbit)),
            options: ControlOptions { overridden: None, objects: &[], can_write: false, is_animated: false, option },
        };
        control.show(ui, composition, animated_values, actions);
    }
}

fn turntable(ui: &mut Ui, composition: &Composition, actions: &mut Actions) {
    let yaw = Slider::Camera(CameraAxis::Yaw);
    let mut is_turning = composition.animation(&yaw).is_some_and(|animation| animation.shape == AnimationShape::Saw);
    widgets::row(ui, "Turntable", LABEL_WIDTH, |ui, label| {
        label.on_hover_text("Go round once in each loop. Yaw's own menu sets another period.");
        if widgets::checkbox(ui, &mut is_turning, "Turntable").changed() {
            let animation = is_turning.then(|| Animation::of_turntable(composition.orbit.yaw));
            actions.push(Action::Apply(Edit::Animate(yaw, animation)));
        }
    });
}

struct Control<'a> {
    slider: Slider,
    param: &'a Param,
    /// All the parameters of the slider's layer.
    params: &'a [Param],
    /// The slider's value while it is not animated.
    value: Value,
    options: ControlOptions<'a>,
}

impl Control<'_> {
    /// The knob of an animated slider shows its current value.
    fn show(self, ui: &mut Ui, composition: &Composition, animated_values: &AnimatedValues, actions: &mut Actions) {
        let Self { slider, param, params, value, options } = self;
        let shown =
            animation_menu::animated_value(composition, &slider, params, animated_values).unwrap_or(value.clone());
        let options =
            ControlOptions { is_animated: composition.displayed_animation(&slider, params).is_some(), ..options };

        let mut edited = shown.clone();
        // The control has an id of its own, so that a drag survives other controls appearing above it.
        let own_scope = UiBuilder::new().scope_id(Id::unique((composition.scene(), &slider)));
        let control = ui.scope_builder(own_scope, |ui| controls::show(ui, param, &mut edited, options));
        let rect = control.response.rect.with_max_x(ui.max_rect().right());
        let title = controls::title_of(param);
        let row = SliderRow {
            slider: &slider,
            param,
            title: &title,
            value: &value,
            rect,
            name_end: rect.left() + LABEL_WIDTH,
        };
        animation_menu::show(ui, &row, composition, params, animated_values, actions);

        match (control.inner, slider) {
            (Some(ControlAction::Reset), slider) => {
                actions.push(Action::Apply(Edit::SetSlider(slider, param.default.clone())));
            }
            (Some(ControlAction::WriteIntoCode), Slider::Param(address)) => actions.push(Action::WriteBack(address)),
            (None, slider) if edited != shown => actions.push(Action::Apply(Edit::SetSlider(slider, edited))),
            _ => {}
        }
    }
}
