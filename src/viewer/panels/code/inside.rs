//! The controls for looking inside a pass, above and below the code: the view, the value, the faults and the steps.

use std::num::NonZeroU32;

use egui::{Align, Button, Key, Label, Layout, Panel, RichText, ScrollArea, TextEdit, Ui};

use super::notes::described;
use crate::params::Range;
use crate::trace::faults::{FaultKind, LineFault};
use crate::trace::history::Event;
use crate::viewer::panels::shortcuts::act;
use crate::viewer::state::action::{Action, Actions};
use crate::viewer::state::editor::Editor;
use crate::viewer::state::inside::{Findings, IndexedHistory, InsideState, MAX_PINS, View};
use crate::viewer::state::inspector::Inspector;
use crate::viewer::theme::icons::Icon;
use crate::viewer::theme::{self, ROW_HEIGHT, widgets};

const VIEWS: [(View, &str); 4] =
    [(View::Pass, "Pass"), (View::Value, "Value"), (View::Work, "Work"), (View::Faults, "Faults")];
const MOST_FAULTS_HEIGHT: f32 = 96.0;

/// The panel above the code has one height whatever it shows, so that a click in the code does not move the code.
pub fn panels(ui: &mut Ui, inspector: &mut Inspector, findings: &Findings, editor: &Editor, actions: &mut Actions) {
    let inside = &mut inspector.inside;
    Panel::top("code inside").frame(theme::panel(8, 6)).show(ui, |ui| {
        ui.horizontal(|ui| {
            widgets::chips(ui, &mut inside.view, &VIEWS);
            ui.add_space(4.0);
            let caret_line = editor.active().map_or(0, |text| text.buffer.line_of(text.buffer.selection.caret));
            expression_field(ui, inside, caret_line + 1, actions);
        });
        ui.horizontal(|ui| {
            ui.set_min_height(ROW_HEIGHT);
            second_row(ui, inside, findings, inspector.pinned.is_some());
        });
    });

    if inspector.pinned.is_some() {
        Panel::bottom("code steps").frame(theme::panel(8, 6)).show(ui, |ui| steps(ui, inspector, findings, actions));
    }
    let inside = &inspector.inside;
    let has_lost_line = inside.view == View::Value
        && inside.watches.iter().any(|watch| Some(watch.id) == inside.chosen && !watch.has_line());
    let of_lines = findings.lines.as_ref().and_then(|lines| lines.as_ref().err());
    let error = findings.error.as_ref().or(of_lines).map(ToString::to_string);
    if let Some(message) =
        error.or(has_lost_line.then(|| "The value's line is not in the code that compiled last.".into()))
    {
        let text = RichText::new(message).size(12.0).color(theme::ACCENT);
        Panel::bottom("code refusal")
            .frame(theme::panel(10, 6))
            .show(ui, |ui| ui.add(Label::new(text).selectable(true)));
    }
    if let Some(faults) = findings.faults.as_ref().filter(|faults| !faults.is_empty()) {
        Panel::bottom("code faults")
            .frame(theme::panel(6, 4))
            .show(ui, |ui| fault_list(ui, faults, inspector, actions));
    }
}

fn expression_field(ui: &mut Ui, inside: &mut InsideState, caret_line: usize, actions: &mut Actions) {
    ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
        let can_pin = inside.can_pin();
        let is_value = inside.view == View::Value;
        if let Some(watch) = inside.watch().filter(|_| is_value) {
            let pin = ui.add_enabled(can_pin || watch.is_pinned, Button::new("Pin").selected(watch.is_pinned));
            let pin = pin.on_hover_text("Keep this value in the strip");
            watch.is_pinned ^=
                pin.on_disabled_hover_text(format!("The strip has room for {MAX_PINS} values")).clicked();
        }
        let field = TextEdit::singleline(&mut inside.typed)
            .font(egui::TextStyle::Monospace)
            .hint_text(format!("An expression at line {caret_line}"))
            .align(egui::Align2::LEFT_CENTER);
        let field = ui.add_sized([ui.available_width(), ROW_HEIGHT], field);
        field.widget_info(|| egui::WidgetInfo::labeled(egui::Role::TextInput, true, "Expression"));
        if field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter)) {
            actions.push(Action::ShowValue(Some(inside.typed.clone())));
        }
    });
}

/// The slider for a value's visits, or else a hint at what to do.
fn second_row(ui: &mut Ui, inside: &mut InsideState, findings: &Findings, has_pixel: bool) {
    let view = inside.view;
    let has_no_faults = findings.faults.as_ref().is_some_and(|faults| faults.is_empty());
    let hint = match (view, inside.watch()) {
        (View::Value, Some(watch)) if findings.most_visits > 1 || watch.visit.is_some() => {
            return visit_slider(ui, &mut watch.visit, findings.most_visits);
        }
        (View::Work, _) => "Brighter pixels take more operations. Each line's share is beside it.",
        (View::Faults, _) if has_no_faults => "Every pixel is finite, and no argument is undefined.",
        (View::Faults, _) => "NaN is magenta and infinity cyan. Click a fault below to follow one of its pixels.",
        (View::Value, Some(_)) if !has_pixel => "Click the picture to follow one pixel line by line.",
        _ if has_pixel => "Click a variable or select an expression to see it as a picture.",
        _ => "Click a variable to see it, or the picture to follow one pixel.",
    };
    ui.add(Label::new(RichText::new(hint).size(12.0).weak()).truncate());
}

fn visit_slider(ui: &mut Ui, visit: &mut Option<NonZeroU32>, most_visits: u32) {
    ui.label(RichText::new("Visit").weak());
    let most = most_visits.max(visit.map_or(2, NonZeroU32::get)) as f32;
    let before = visit.map_or(most, |visit| visit.get() as f32);
    let mut number = before;
    widgets::slider(ui, &mut number, Range::linear(1.0, most), true, ui.available_width() - 52.0, "Visit");
    if number != before {
        *visit = NonZeroU32::new(number as u32);
    }
    if widgets::chip(ui, "Last", visit.is_none()).on_hover_text("Show each pixel's last visit").clicked() {
        *visit = None;
    }
}

fn fault_list(ui: &mut Ui, faults: &[LineFault], inspector: &mut Inspector, actions: &mut Actions) {
    ui.spacing_mut().item_spacing.y = 0.0;
    let area =
        ScrollArea::vertical().id_salt("faults").max_height(MOST_FAULTS_HEIGHT).min_scrolled_height(MOST_FAULTS_HEIGHT);
    area.show(ui, |ui| {
        ui.set_min_width(ui.available_width());
        for fault in faults {
            let is_undefined = fault.kind == FaultKind::Undefined;
            let pixels = widgets::counted(fault.pixels, "pixel", "pixels");
            let text = format!("{}  {}, at {pixels}", fault.line, fault.cause());
            let text = RichText::new(text).size(12.0).color(if is_undefined { theme::ACCENT } else { theme::BAD });
            let is_marked = is_undefined && inspector.inside.marked.as_ref() == Some(&fault.line);
            if ui.add(Button::new(text).frame_when_inactive(is_marked).wrap()).clicked() {
                inspector.inside.marked = (is_undefined && !is_marked).then(|| fault.line.clone());
                inspector.pin(Some((fault.example.as_vec2() + 0.5) / fault.of_size.as_vec2()));
                actions.push(Action::ShowLine(fault.line.clone()));
            }
        }
    });
}

/// Stepping through the pinned pixel's run.
fn steps(ui: &mut Ui, inspector: &mut Inspector, findings: &Findings, actions: &mut Actions) {
    let count = findings.history().map_or(0, |indexed| indexed.history.steps.len());
    let step = inspector.inside.step.filter(|step| *step < count);
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 3.0;
        ui.add_enabled_ui(count > 1, |ui| {
            act(widgets::icon_button(ui, Icon::Up, "Step before", ROW_HEIGHT), Action::StepThrough(-1), actions);
            act(widgets::icon_button(ui, Icon::Down, "Next step", ROW_HEIGHT), Action::StepThrough(1), actions);
            let before = step.map_or(count, |step| step + 1) as f32;
            let mut number = before;
            let range = Range::linear(1.0, count.max(2) as f32);
            widgets::slider(ui, &mut number, range, true, ui.available_width() - 28.0, "Step of the pixel");
            if number != before {
                actions.push(Action::GoToStep(number as usize - 1));
            }
        });
        if widgets::icon_button(ui, Icon::Close, "Unpin the pixel", ROW_HEIGHT).clicked() {
            inspector.pin(None);
        }
    });

    let text = match &findings.history {
        Some(Ok(indexed)) => RichText::new(step_in_words(indexed, step)).monospace(),
        Some(Err(error)) => RichText::new(error.to_string()).size(12.0).color(theme::ACCENT),
        None if findings.is_compiling_history => RichText::new("Compiling…").monospace().weak(),
        None => RichText::new("Recording…").monospace().weak(),
    };
    ui.add(Label::new(text).truncate());
}

fn step_in_words(indexed: &IndexedHistory, step: Option<usize>) -> String {
    let history = &indexed.history;
    if let Some(step) = step.map(|index| history.steps[index]) {
        let line = history.line_of(step).number;
        let is_bare = history.kind_of(step).event == Event::Passed;
        return if is_bare { format!("Line {line}") } else { format!("Line {line}: {}", described(indexed, step)) };
    }
    let count = history.steps.len();
    let steps_end = widgets::counted(count, "step ends", "steps end");
    match history.color {
        _ if history.is_cut => format!("Only the first {count} steps are kept. The pixel takes more."),
        _ if count == 0 => "Nothing is drawn at this pixel.".into(),
        Some(color) => format!("{steps_end} in {}", color.map(widgets::short).join(", ")),
        None => format!("{steps_end} in a discard."),
    }
}
