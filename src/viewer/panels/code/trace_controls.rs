//! The trace controls above and below the code: the view, the probed value, the faults and the steps.

use std::num::NonZeroU32;

use egui::{Align, Button, Key, Label, Layout, Panel, RichText, ScrollArea, TextEdit, Ui};

use super::functions;
use super::inline_values::describe_step;
use crate::base::params::Range;
use crate::compiler::trace::faults::{FaultKind, LineFault};
use crate::compiler::trace::history::StepEvent;
use crate::viewer::panels::shortcuts::connect;
use crate::viewer::state::action::{Action, Actions};
use crate::viewer::state::editor::Editor;
use crate::viewer::state::inspector::Inspector;
use crate::viewer::state::trace::{IndexedHistory, MAX_PINS, TraceResults, TraceState, TraceViewKind};
use crate::viewer::theme::icons::Icon;
use crate::viewer::theme::{self, ROW_HEIGHT, widgets};

const VIEWS: [(TraceViewKind, &str); 4] = [
    (TraceViewKind::Pass, "Pass"),
    (TraceViewKind::Value, "Value"),
    (TraceViewKind::Cost, "Work"),
    (TraceViewKind::Faults, "Faults"),
];
const MAX_FAULTS_HEIGHT: f32 = 96.0;

/// The panel above the code has a fixed height, so that a click in the code does not make the code move.
pub fn panels(ui: &mut Ui, inspector: &mut Inspector, results: &TraceResults, editor: &Editor, actions: &mut Actions) {
    let trace = &mut inspector.trace;
    Panel::top("code inside").frame(theme::panel(8, 6)).show(ui, |ui| {
        ui.horizontal(|ui| {
            widgets::chips(ui, &mut trace.view, &VIEWS);
            ui.add_space(4.0);
            let caret_line = editor.active().map_or(0, |text| text.buffer.line_of(text.buffer.selection.caret));
            expression_field(ui, trace, caret_line + 1, actions);
        });
        ui.horizontal(|ui| {
            ui.set_min_height(ROW_HEIGHT);
            second_row(ui, trace, results, inspector.pinned.is_some());
        });
    });

    if inspector.pinned.is_some() {
        Panel::bottom("code steps").frame(theme::panel(8, 6)).show(ui, |ui| steps(ui, inspector, results, actions));
    }
    let trace = &inspector.trace;
    let has_lost_line = trace.view == TraceViewKind::Value
        && trace.watches.iter().any(|watch| Some(watch.id) == trace.selected_watch && !watch.has_line());
    let line_results = results.lines.as_ref().and_then(|lines| lines.as_ref().err());
    let error = results.error.as_ref().or(line_results).map(ToString::to_string);
    if let Some(message) =
        error.or(has_lost_line.then(|| "The value's line is not in the code that compiled last.".into()))
    {
        let text = RichText::new(message).size(12.0).color(theme::ACCENT);
        Panel::bottom("code refusal")
            .frame(theme::panel(10, 6))
            .show(ui, |ui| ui.add(Label::new(text).selectable(true)));
    }
    if let Some(Ok(report)) = &results.lines {
        Panel::bottom("code functions")
            .frame(theme::panel(6, 4))
            .show(ui, |ui| functions::ranking(ui, &report.functions, actions));
    }
    if let Some(faults) = results.faults.as_ref().filter(|faults| !faults.is_empty()) {
        Panel::bottom("code faults")
            .frame(theme::panel(6, 4))
            .show(ui, |ui| fault_list(ui, faults, inspector, actions));
    }
}

fn expression_field(ui: &mut Ui, trace: &mut TraceState, caret_line: usize, actions: &mut Actions) {
    ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
        let can_pin = trace.can_pin();
        let is_value = trace.view == TraceViewKind::Value;
        if let Some(watch) = trace.watch().filter(|_| is_value) {
            let pin = ui.add_enabled(can_pin || watch.is_pinned, Button::new("Pin").selected(watch.is_pinned));
            let pin = pin.on_hover_text("Keep this value in the strip");
            watch.is_pinned ^=
                pin.on_disabled_hover_text(format!("The strip has room for {MAX_PINS} values")).clicked();
        }
        let field = TextEdit::singleline(&mut trace.typed)
            .font(egui::TextStyle::Monospace)
            .hint_text(format!("An expression at line {caret_line}"))
            .align(egui::Align2::LEFT_CENTER);
        let field = ui.add_sized([ui.available_width(), ROW_HEIGHT], field);
        field.widget_info(|| egui::WidgetInfo::labeled(egui::Role::TextInput, true, "Expression"));
        if field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter)) {
            actions.push(Action::ShowValue(Some(trace.typed.clone())));
        }
    });
}

/// The slider for a value's visits, or else a hint at what to do.
fn second_row(ui: &mut Ui, trace: &mut TraceState, results: &TraceResults, has_pixel: bool) {
    let view = trace.view;
    if let (Some(plot), Some(shown)) = (trace.plot(), results.plot) {
        return functions::plot_controls(ui, plot, shown.argument_width);
    }
    if view == TraceViewKind::Cost {
        let chip = widgets::chip(ui, "With calls", !trace.shows_own_cost);
        trace.shows_own_cost ^= chip.on_hover_text("Count the functions that a line calls in its share").clicked();
    }
    let has_no_faults = results.faults.as_ref().is_some_and(|faults| faults.is_empty());
    let hint = match (view, trace.watch()) {
        (TraceViewKind::Value, Some(watch)) if results.max_visits > 1 || watch.visit.is_some() => {
            return visit_slider(ui, &mut watch.visit, results.max_visits);
        }
        (TraceViewKind::Cost, _) => "Brighter pixels take more operations. Each line's share is beside it.",
        (TraceViewKind::Faults, _) if has_no_faults => "Every pixel is finite, and no argument is undefined.",
        (TraceViewKind::Faults, _) => {
            "NaN is magenta and infinity cyan. Click a fault below to follow one of its pixels."
        }
        (TraceViewKind::Value, Some(_)) if !has_pixel => "Click the image to follow one pixel line by line.",
        _ if has_pixel => "Click a variable, a call or a function's name, or select an expression.",
        _ => "Click a variable or a function to see it, or the image to follow a pixel.",
    };
    ui.add(Label::new(RichText::new(hint).size(12.0).weak()).truncate());
}

fn visit_slider(ui: &mut Ui, visit: &mut Option<NonZeroU32>, max_visits: u32) {
    ui.label(RichText::new("Visit").weak());
    let most = max_visits.max(visit.map_or(2, NonZeroU32::get)) as f32;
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
        ScrollArea::vertical().id_salt("faults").max_height(MAX_FAULTS_HEIGHT).min_scrolled_height(MAX_FAULTS_HEIGHT);
    area.show(ui, |ui| {
        ui.set_min_width(ui.available_width());
        for fault in faults {
            let is_undefined = fault.kind == FaultKind::Undefined;
            let pixels = widgets::pluralize(fault.pixels, "pixel", "pixels");
            let text = format!("{}  {}, at {pixels}", fault.line, fault.cause());
            let text = RichText::new(text).size(12.0).color(if is_undefined { theme::ACCENT } else { theme::BAD });
            let is_marked = is_undefined && inspector.trace.highlighted.as_ref() == Some(&fault.line);
            if ui.add(Button::new(text).frame_when_inactive(is_marked).wrap()).clicked() {
                inspector.trace.highlighted = (is_undefined && !is_marked).then(|| fault.line.clone());
                inspector.pin(Some((fault.example.as_vec2() + 0.5) / fault.pass_size.as_vec2()));
                actions.push(Action::ShowLine(fault.line.clone()));
            }
        }
    });
}

/// The controls for stepping through the pinned pixel's history.
fn steps(ui: &mut Ui, inspector: &mut Inspector, results: &TraceResults, actions: &mut Actions) {
    let count = results.history().map_or(0, |indexed| indexed.history.steps.len());
    let step = inspector.trace.step.filter(|step| *step < count);
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 3.0;
        ui.add_enabled_ui(count > 1, |ui| {
            connect(widgets::icon_button(ui, Icon::Up, "Step before", ROW_HEIGHT), Action::StepThrough(-1), actions);
            connect(widgets::icon_button(ui, Icon::Down, "Next step", ROW_HEIGHT), Action::StepThrough(1), actions);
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

    let text = match &results.history {
        Some(Ok(indexed)) => RichText::new(step_label(indexed, step)).monospace(),
        Some(Err(error)) => RichText::new(error.to_string()).size(12.0).color(theme::ACCENT),
        None if results.is_compiling_history => RichText::new("Compiling…").monospace().weak(),
        None => RichText::new("Recording…").monospace().weak(),
    };
    ui.add(Label::new(text).truncate());
}

fn step_label(indexed: &IndexedHistory, step: Option<usize>) -> String {
    let history = &indexed.history;
    if let Some(step) = step.map(|index| history.steps[index]) {
        let line = history.line_of(step).number;
        let is_compact = history.site_of(step).event == StepEvent::Executed;
        return if is_compact {
            format!("Line {line}")
        } else {
            format!("Line {line}: {}", describe_step(indexed, step))
        };
    }
    let count = history.steps.len();
    let steps_end = widgets::pluralize(count, "step ends", "steps end");
    match history.color {
        _ if history.is_truncated => format!("Only the first {count} steps are kept. The pixel takes more."),
        _ if count == 0 => "Nothing is drawn at this pixel.".into(),
        Some(color) => format!("{steps_end} in {}", color.map(widgets::format_short).join(", ")),
        None => format!("{steps_end} in a discard."),
    }
}
