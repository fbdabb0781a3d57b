//! The button next to a slider's name, and the menu that it opens, for animating the slider.

use egui::{Button, Label, Rect, Response, RichText, Role, Sense, SetOpenCommand, Ui, WidgetInfo, pos2, vec2};

use crate::base::params::{Kind, Param, Value};
use crate::document::{Animation, AnimationShape, Composition, Slider};
use crate::render::AnimatedValues;
use crate::viewer::state::action::{Action, Actions};
use crate::viewer::state::tab::Edit;
use crate::viewer::theme::icons::Icon;
use crate::viewer::theme::{self, ROW_HEIGHT, range_slider, widgets};

pub const BUTTON_WIDTH: f32 = 18.0;
const LABEL_WIDTH: f32 = 44.0;
/// The menu's frame adds this much to its width.
const FRAME_WIDTH: f32 = 22.0;

/// A slider's row in the panel.
pub struct SliderRow<'a> {
    pub slider: &'a Slider,
    pub param: &'a Param,
    pub title: &'a str,
    /// The slider's value while it is not animated.
    pub value: &'a Value,
    pub rect: Rect,
    /// The x coordinate of the end of the row's name, where the button goes.
    pub name_end: f32,
}

/// A slider's value in the displayed image, if it is animated.
pub fn animated_value(
    composition: &Composition,
    slider: &Slider,
    params: &[Param],
    animated_values: &AnimatedValues,
) -> Option<Value> {
    // The image may be from before the slider was stopped.
    composition.displayed_animation(slider, params)?;
    let mut value = animated_values.get(slider)?.clone().ok()?;
    let range = slider.param(params)?.kind.range()?;
    for number in value.numbers_mut() {
        *number = range.rounded(*number);
    }
    Some(value)
}

/// Call after the row has been laid out. `params` are those of its layer.
pub fn show(
    ui: &mut Ui,
    row: &SliderRow<'_>,
    composition: &Composition,
    params: &[Param],
    animated_values: &AnimatedValues,
    actions: &mut Actions,
) {
    let default_animation = default_animation(row);
    if default_animation.converted_for(row.param).is_err() {
        return;
    }
    let before = composition.displayed_animation(row.slider, params);
    if let Some(Err(cause)) = animated_values.get(row.slider).filter(|_| before.is_some()) {
        ui.label(RichText::new(format!("This cannot move: {cause}.")).size(11.5).color(theme::BAD));
    }

    let is_hovered = ui.rect_contains_pointer(row.rect);
    let button = button(ui, row, before.is_some(), is_hovered);
    let mut menu = widgets::settings_menu(&button).anchor(row.rect);
    if is_hovered && ui.input(|input| input.pointer.secondary_clicked()) {
        menu = menu.open_memory(SetOpenCommand::Bool(true));
    }

    // Endpoints that the parameter no longer accepts are not shown, and the first edit replaces them.
    let shown =
        before.as_ref().and_then(|animation| animation.converted_for(row.param).ok()).unwrap_or(default_animation);
    let mut form = AnimationForm { animation: shown.clone(), is_animated: before.is_some() };
    menu.show(|ui| {
        ui.set_width(row.rect.width() - FRAME_WIDTH);
        form.shapes(ui);
        endpoints(ui, &mut form.animation, row);
        period(ui, &mut form.animation, composition);
    });
    // Changing an endpoint or the period starts the animation.
    let is_adjusted = form.animation != shown;
    if is_adjusted || form.is_animated != before.is_some() {
        let animation = (is_adjusted || form.is_animated).then_some(form.animation);
        actions.push(Action::Apply(Edit::Animate(row.slider.clone(), animation)));
    }
}

/// A sine from the slider's value to the further end of its range. A colour keeps its alpha.
fn default_animation(row: &SliderRow<'_>) -> Animation {
    let mut to = row.value.clone();
    let moved_count = if matches!(row.param.kind, Kind::Color(..)) { 3 } else { usize::MAX };
    if let Some(range) = row.param.kind.range() {
        for number in to.numbers_mut().iter_mut().take(moved_count) {
            let end = if *number - range.min > range.max - *number { range.min } else { range.max };
            *number = if matches!(row.param.kind, Kind::Integer(_)) { end.trunc() } else { end };
        }
    }
    Animation { from: row.value.clone(), to, shape: AnimationShape::Sine, seconds: None }
}

/// The button is visible only while the slider is animated or hovered, which keeps the panel uncluttered.
fn button(ui: &mut Ui, row: &SliderRow<'_>, is_animated: bool, is_row_hovered: bool) -> Response {
    let rect = Rect::from_min_size(pos2(row.name_end - BUTTON_WIDTH, row.rect.top()), vec2(BUTTON_WIDTH, ROW_HEIGHT));
    let button = ui.interact(rect, egui::Id::unique(("animate", row.slider)), Sense::click());
    button.widget_info(|| WidgetInfo::selected(Role::Button, true, is_animated, format!("Animate {}", row.title)));

    let is_open = egui::Popup::is_id_open(ui.ctx(), egui::Popup::default_response_id(&button));
    let is_highlighted = button.hovered() || button.has_focus() || is_open;
    if is_animated || is_row_hovered || is_highlighted {
        ui.painter().rect_filled(rect, theme::RADIUS, if is_highlighted { theme::HOVERED } else { theme::PANEL });
        Icon::Wave.paint(ui.painter(), rect.center(), 0.9, if is_animated { theme::ACCENT } else { theme::MUTED });
    }
    button.on_hover_text("Set this moving")
}

/// The menu's state. For a slider that is not animated, it shows the endpoints that it would get.
struct AnimationForm {
    animation: Animation,
    is_animated: bool,
}

impl AnimationForm {
    fn shapes(&mut self, ui: &mut Ui) {
        widgets::row(ui, "Shape", LABEL_WIDTH, |ui, _| {
            ui.spacing_mut().item_spacing.x = 2.0;
            ui.spacing_mut().button_padding.x = 5.0;
            self.is_animated &= !widgets::chip(ui, "Still", !self.is_animated).clicked();
            self.chips(ui, AnimationShape::TIME_SHAPES);
        });
        widgets::row(ui, "Sound", LABEL_WIDTH, |ui, _| {
            ui.spacing_mut().item_spacing.x = 2.0;
            ui.spacing_mut().button_padding.x = 5.0;
            self.chips(ui, AnimationShape::SOUND_SHAPES);
        });
    }

    fn chips(&mut self, ui: &mut Ui, shapes: [AnimationShape; 4]) {
        for shape in shapes {
            let is_chosen = self.is_animated && self.animation.shape == shape;
            if widgets::chip(ui, &widgets::title_of(shape.name()), is_chosen).clicked() {
                self.animation.shape = shape;
                self.is_animated = true;
            }
        }
    }
}

fn endpoints(ui: &mut Ui, animation: &mut Animation, row: &SliderRow<'_>) {
    let kind = &row.param.kind;
    let Some(range) = kind.range() else { return };
    let components = match kind {
        Kind::Color(..) => ["r", "g", "b", "a"],
        Kind::Vector(..) => ["x", "y", "z", "w"],
        _ => [""; 4],
    };
    if matches!(kind, Kind::Color(..)) {
        gradient(ui, animation);
    }

    let pairs = animation.from.numbers_mut().iter_mut().zip(animation.to.numbers_mut());
    for ((from, to), component) in pairs.zip(components) {
        ui.horizontal(|ui| {
            if !component.is_empty() {
                ui.add_sized([8.0, ROW_HEIGHT], Label::new(RichText::new(component).weak()));
            }
            let label = format!("{} {component}", row.title);
            range_slider::show(ui, from, to, range, matches!(kind, Kind::Integer(_)), label.trim_end());
        });
    }
}

/// Shows the colours that lie between the two ends.
fn gradient(ui: &mut Ui, animation: &Animation) {
    let (_, rect) = ui.allocate_space(vec2(ui.available_width(), 10.0));
    let colors = [&animation.from, &animation.to].map(|end| match *end.numbers() {
        [r, g, b, ..] => {
            let [r, g, b] = [r, g, b].map(crate::base::math::color::to_byte);
            egui::Color32::from_rgb(r, g, b)
        }
        _ => theme::BACKDROP,
    });
    ui.painter().add(egui::Shape::gradient_rect(rect, egui::Direction::LeftToRight, colors));
}

fn period(ui: &mut Ui, animation: &mut Animation, composition: &Composition) {
    if matches!(animation.shape, AnimationShape::Loudness(_)) {
        return;
    }
    widgets::row(ui, "Period", LABEL_WIDTH, |ui, _| {
        let mut seconds = animation.seconds.unwrap_or(composition.default_period());
        if widgets::seconds(ui, &mut seconds, Animation::PERIODS, "Period") {
            animation.seconds = Some(seconds);
        }
        if composition.looping.is_some()
            && ui.add(Button::new("One loop").selected(animation.seconds.is_none())).clicked()
        {
            animation.seconds = None;
        }
    });
}
