//! A control for each parameter that a layer uses, and for the camera.

use egui::{Id, Ui, UiBuilder};

use super::animation_menu::{self, Row};
use super::controls::{self, Extras, Request};
use crate::document::{Address, Animation, AnimationShape, CameraAxis, Look, Slider};
use crate::loaded::LoadedDocument;
use crate::params::{Kind, Param, Value};
use crate::render::{MovingValues, Scene};
use crate::scenes;
use crate::viewer::state::action::{Action, Actions};
use crate::viewer::state::tab::Edit;
use crate::viewer::theme::widgets::{self, LABEL_WIDTH};

/// Shows the values of the layer at `index`, whose scene is `scene`. Beside the code, each can be written into it.
pub fn show(
    ui: &mut Ui,
    loaded: &LoadedDocument,
    index: usize,
    scene: &Scene,
    moving: &MovingValues,
    has_code: bool,
    actions: &mut Actions,
) {
    let params = &scene.shader.params;
    let values = loaded.values(index);
    let mut group = None;
    for param in params {
        if !param.is_shown(&values, |input| loaded.is_given(index, input)) {
            continue;
        }
        if group != Some(&param.group) {
            group = Some(&param.group);
            widgets::section(ui, &param.group);
        }

        let layer = &loaded.document.look.layers[index];
        let address = Address::new(layer.id, &param.name);
        let objects = match param.kind {
            Kind::Objects => scenes::object_names(loaded.assets.get(&Address::new(layer.id, "model"))),
            _ => Vec::new(),
        };
        let control = Control {
            slider: Slider::Param(address),
            param,
            params,
            value: layer.value(param),
            extras: Extras {
                overruled: layer.overruled_value(param),
                objects: &objects,
                can_write: has_code,
                is_moving: false,
                option: format!("--set {}={}", param.name, param.default),
            },
        };
        control.show(ui, &loaded.document.look, moving, actions);
    }
}

pub fn camera(ui: &mut Ui, look: &Look, moving: &MovingValues, actions: &mut Actions) {
    widgets::section(ui, "Camera");
    turntable(ui, look, actions);
    let mut orbit = look.orbit;
    for axis in CameraAxis::ALL {
        let option = "--camera YAW,PITCH,ZOOM".into();
        let control = Control {
            slider: Slider::Camera(axis),
            param: &axis.param(),
            params: &[],
            value: Value::Number(*axis.of(&mut orbit)),
            extras: Extras { overruled: None, objects: &[], can_write: false, is_moving: false, option },
        };
        control.show(ui, look, moving, actions);
    }
}

fn turntable(ui: &mut Ui, look: &Look, actions: &mut Actions) {
    let yaw = Slider::Camera(CameraAxis::Yaw);
    let mut is_turning = look.animation(&yaw).is_some_and(|animation| animation.shape == AnimationShape::Saw);
    widgets::row(ui, "Turntable", LABEL_WIDTH, |ui, label| {
        label.on_hover_text("Go round once in each loop. Yaw's own menu sets another period.");
        if widgets::checkbox(ui, &mut is_turning, "Turntable").changed() {
            let animation = is_turning.then(|| Animation::of_turntable(look.orbit.yaw));
            actions.push(Action::Apply(Edit::Animate(yaw, animation)));
        }
    });
}

struct Control<'a> {
    slider: Slider,
    param: &'a Param,
    /// All the parameters of the slider's layer.
    params: &'a [Param],
    /// The value that the slider has while it stands still.
    value: Value,
    extras: Extras<'a>,
}

impl Control<'_> {
    /// The knob of a moving slider shows the value of the moment.
    fn show(self, ui: &mut Ui, look: &Look, moving: &MovingValues, actions: &mut Actions) {
        let Self { slider, param, params, value, extras } = self;
        let shown = animation_menu::moving_value(look, &slider, params, moving).unwrap_or(value.clone());
        let extras = Extras { is_moving: look.shown_animation(&slider, params).is_some(), ..extras };

        let mut edited = shown.clone();
        // The control has an id of its own, so that a drag survives other controls appearing above it.
        let own_scope = UiBuilder::new().scope_id(Id::unique((look.scene(), &slider)));
        let control = ui.scope_builder(own_scope, |ui| controls::show(ui, param, &mut edited, extras));
        let rect = control.response.rect.with_max_x(ui.max_rect().right());
        let title = controls::title_of(param);
        let row =
            Row { slider: &slider, param, title: &title, value: &value, rect, name_end: rect.left() + LABEL_WIDTH };
        animation_menu::show(ui, &row, look, params, moving, actions);

        match (control.inner, slider) {
            (Some(Request::Reset), slider) => {
                actions.push(Action::Apply(Edit::SetSlider(slider, param.default.clone())));
            }
            (Some(Request::WriteIntoCode), Slider::Param(address)) => actions.push(Action::WriteBack(address)),
            (None, slider) if edited != shown => actions.push(Action::Apply(Edit::SetSlider(slider, edited))),
            _ => {}
        }
    }
}
