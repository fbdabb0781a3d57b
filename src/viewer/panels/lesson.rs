//! One step of a lesson: its text and sliders beside the image, and its code below.

use std::ops::Range;

use egui::text::{LayoutJob, TextFormat};
use egui::{Align, Align2, Button, CursorIcon, FontId, Frame, Label, Layout, RichText, Role, Sense, Ui, WidgetInfo};

use super::code::rows;
use super::parameters::LayerControls;
use crate::base::error::Error;
use crate::base::params;
use crate::compiler::lesson::Step;
use crate::compiler::shader::Language;
use crate::editor::{Buffer, lexer};
use crate::render::Scene;
use crate::viewer::state::action::{Action, Actions};
use crate::viewer::theme::icons::Icon;
use crate::viewer::theme::{self, widgets};

const TEXT_SIZE: f32 = 13.5;
const TEXT_LINE_HEIGHT: f32 = 19.0;
const CODE_SIZE: f32 = 11.5;
const CODE_LINE_HEIGHT: f32 = 16.0;
const EXCERPT_GAP: f32 = 8.0;
const CODE_MARGIN: i8 = 12;
/// Longer code scrolls.
const MAX_CODE_HEIGHT: f32 = 190.0;

/// The button that starts the scene's lesson, if it has one.
pub fn start_button(ui: &mut Ui, scene: &Scene, actions: &mut Actions) {
    if scene.steps.is_empty() {
        return;
    }
    let hint =
        format!("Build it up in {}. Your settings are kept.", widgets::pluralize(scene.steps.len(), "step", "steps"));
    if ui.button(RichText::new("How it works").color(theme::ACCENT)).on_hover_text(hint).clicked() {
        actions.push(Action::ShowStep(0));
    }
}

/// `view_error` says why the step's value cannot be drawn.
pub fn step(
    ui: &mut Ui,
    controls: &LayerControls<'_>,
    index: usize,
    view_error: Option<&Error>,
    actions: &mut Actions,
) {
    let scene = controls.scene;
    let step = &scene.steps[index];
    widgets::from_right(ui, |ui| {
        let close = widgets::icon_button(ui, Icon::Close, "Leave the lesson", theme::ROW_HEIGHT);
        if close.on_hover_text("Back to your own settings (Escape)").clicked() {
            actions.push(Action::LeaveLesson);
        }
        let heading = RichText::new(format!("How {} works", scene.name)).color(theme::MUTED);
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| ui.add(Label::new(heading).truncate()));
    });
    ui.label(RichText::new(&step.title).heading().color(theme::STRONG));
    prose(ui, &step.text);
    if !step.formula.is_empty() {
        ui.add_space(theme::GAP);
        Frame::new().fill(theme::CODE_BACKDROP).corner_radius(theme::RADIUS).inner_margin(9).show(ui, |ui| {
            ui.set_width(ui.available_width());
            let formula = RichText::new(step.formula.join("\n")).monospace().line_height(Some(CODE_LINE_HEIGHT));
            ui.add(Label::new(formula.color(theme::STRONG)).selectable(true));
        });
    }
    for problem in step.warnings.iter().map(ToString::to_string).chain(view_error.map(ToString::to_string)) {
        ui.label(RichText::new(problem).size(11.5).color(theme::BAD));
    }

    if !step.exercise.is_empty() || !step.parameters.is_empty() {
        widgets::section(ui, "Try it");
    }
    prose(ui, &step.exercise);
    for param in
        controls.visible(step.parameters.iter().filter_map(|name| params::find(&scene.shader.params, name).ok()))
    {
        controls.show(ui, param, actions);
    }
}

/// Text in which backticks mark names from the code.
fn prose(ui: &mut Ui, text: &str) {
    let mut job = LayoutJob::default();
    for (index, part) in text.split('`').enumerate() {
        let is_name = index % 2 == 1;
        let color = if is_name { theme::LINK } else { theme::TEXT };
        let format = TextFormat::simple(FontId::proportional(TEXT_SIZE), color);
        job.append(part, 0.0, TextFormat { line_height: Some(TEXT_LINE_HEIGHT), ..format });
    }
    if !text.is_empty() {
        ui.label(job);
    }
}

/// A button for each step, between Back and Next.
pub fn navigation(ui: &mut Ui, steps: &[Step], index: usize, actions: &mut Actions) {
    ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
        let is_last = index + 1 == steps.len();
        if ui.add(widgets::primary_button(if is_last { "Done" } else { "Next" })).clicked() {
            actions.push(if is_last { Action::LeaveLesson } else { Action::ShowStep(index + 1) });
        }
        if ui.add_enabled(index > 0, Button::new("Back")).clicked() {
            actions.push(Action::ShowStep(index - 1));
        }
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
            egui::ScrollArea::horizontal().show(ui, |ui| step_buttons(ui, steps, index, actions));
        });
    });
}

fn step_buttons(ui: &mut Ui, steps: &[Step], index: usize, actions: &mut Actions) {
    ui.spacing_mut().item_spacing.x = 3.0;
    for (other, step) in steps.iter().enumerate() {
        let number = (other + 1).to_string();
        let button = widgets::chip(ui, &number, other == index).on_hover_text(&step.title);
        button.widget_info(|| WidgetInfo::selected(Role::Button, true, other == index, format!("Step {number}")));
        if button.clicked() {
            actions.push(Action::ShowStep(other));
        }
    }
}

/// The height of the longest step's code, so that the image keeps its size from step to step.
pub fn code_height(scene: &Scene) -> f32 {
    let height_of = |span: &Range<usize>| {
        scene.shader.source.text[span.clone()].lines().count() as f32 * CODE_LINE_HEIGHT + EXCERPT_GAP
    };
    let tallest = scene.steps.iter().map(|step| step.code.iter().map(height_of).sum()).fold(0.0, f32::max);
    if tallest == 0.0 { 0.0 } else { tallest.min(MAX_CODE_HEIGHT) + 2.0 * f32::from(CODE_MARGIN) }
}

pub fn code_frame() -> Frame {
    Frame::new().fill(theme::CODE_BACKDROP).inner_margin(CODE_MARGIN)
}

pub fn code(ui: &mut Ui, scene: &Scene, index: usize, actions: &mut Actions) {
    ui.spacing_mut().item_spacing.y = EXCERPT_GAP;
    egui::ScrollArea::both().id_salt(index).auto_shrink(false).show(ui, |ui| {
        for span in &scene.steps[index].code {
            excerpt(ui, scene, span, actions);
        }
    });
}

fn excerpt(ui: &mut Ui, scene: &Scene, span: &Range<usize>, actions: &mut Actions) {
    let source = &scene.shader.source;
    let (Some(position), Some(line)) = (source.position_of(span.start), source.line_of(span.start)) else { return };
    let language = scene.shader.language();
    let galley = ui.painter().layout_job(highlighted(&source.excerpt(span.clone()), language));
    let size = egui::vec2(galley.size().x.max(ui.available_width()), galley.size().y);
    let (rect, response) = ui.allocate_exact_size(size, Sense::click());
    let location = format!("{}:{}", line.text.short_name(), line.number);
    response.widget_info(|| WidgetInfo::labeled(Role::Button, true, format!("Open {location}")));

    let is_highlighted = response.hovered() || response.has_focus();
    if is_highlighted {
        ui.painter().rect_filled(rect.expand(3.0), theme::RADIUS, theme::RAISED);
    }
    let first_line_width = galley.rows.first().map_or(0.0, |row| row.rect().width());
    ui.painter().galley(rect.min, galley, theme::TEXT);
    let color = if is_highlighted { theme::ACCENT } else { theme::MUTED };
    let label = ui.painter().layout_no_wrap(location, FontId::proportional(11.0), color);
    if first_line_width + label.size().x + theme::GAP < rect.width() {
        ui.painter().galley(Align2::RIGHT_TOP.anchor_size(rect.right_top(), label.size()).min, label, color);
    }
    if response.on_hover_cursor(CursorIcon::PointingHand).on_hover_text("Open this in the editor").clicked() {
        actions.push(Action::ShowCode(position));
    }
}

fn highlighted(code: &str, language: Language) -> LayoutJob {
    let mut job = LayoutJob::default();
    for span in lexer::spans(&Buffer::new(code), 0..code.len(), language) {
        let format = TextFormat::simple(FontId::monospace(CODE_SIZE), rows::color_of(span.kind));
        job.append(&code[span.range], 0.0, TextFormat { line_height: Some(CODE_LINE_HEIGHT), ..format });
    }
    job
}
