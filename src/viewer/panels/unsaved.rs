//! The list of all unsaved text. It also serves as the confirmation on quitting, if some text could not be backed up.

use std::time::SystemTime;

use egui::{Align, Button, Id, Label, Layout, Modal, RichText, Role, ScrollArea, Ui, WidgetInfo};

use crate::base::system::files;
use crate::document::TextId;
use crate::viewer::state::State;
use crate::viewer::state::action::{Action, Actions};
use crate::viewer::state::recovery::{Quit, UnsavedText};
use crate::viewer::theme::widgets::{self, DialogAnswer};
use crate::viewer::theme::{self, GAP};

const WIDTH: f32 = 560.0;
const MAX_LIST_HEIGHT: f32 = 300.0;

struct UnsavedRow {
    entry: UnsavedText,
    file: TextId,
    edited_at: SystemTime,
    /// What the user should know before choosing.
    remark: Option<&'static str>,
    can_discard: bool,
}

pub fn show(context: &egui::Context, state: &mut State) {
    let is_quitting = state.quit == Quit::Asking;
    // The list comes back when the user has chosen where to save.
    if (!state.recovery.shows_list && !is_quitting) || state.file_request.chooser.is_some() {
        return;
    }
    let rows = rows(state);
    let failure = state.recovery.failure.as_ref().map(|failure| failure.error.to_string());
    let is_text_at_risk = state.editor.buffers.dirty().any(|text| !state.recovery.is_backed_up(text));
    let State { recovery, actions, .. } = state;

    let modal = Modal::new(Id::unique("unsaved text")).show(context, |ui| {
        widgets::dialog_heading(ui, "Unsaved text", WIDTH);
        match failure.filter(|_| is_text_at_risk) {
            Some(cause) => ui.colored_label(theme::BAD, format!("Quitting now would lose text: {cause}")),
            None if rows.is_empty() => ui.weak("There is none."),
            None => ui.weak("Each text is kept until you save it or discard it."),
        };
        ui.add_space(GAP);
        ScrollArea::vertical().max_height(MAX_LIST_HEIGHT).min_scrolled_height(MAX_LIST_HEIGHT).show(ui, |ui| {
            for row in &rows {
                ui.separator();
                show_row(ui, row, &mut recovery.confirming, actions);
            }
        });
        if is_quitting {
            return widgets::dialog_buttons(ui, if is_text_at_risk { "Quit anyway" } else { "Quit" }, true);
        }
        ui.add_space(8.0);
        if widgets::from_right(ui, |ui| ui.button("Close")).clicked() {
            DialogAnswer::Cancelled
        } else {
            DialogAnswer::Undecided
        }
    });

    if modal.inner == DialogAnswer::Confirmed {
        actions.push(Action::QuitAnyway);
    } else if modal.inner == DialogAnswer::Cancelled || modal.should_close() {
        state.close_unsaved_list();
    }
}

/// The newest is first.
fn rows(state: &State) -> Vec<UnsavedRow> {
    let mut rows = Vec::new();
    for text in state.editor.buffers.dirty() {
        let remark = text.is_superseded.then_some("another version of an open file");
        let entry = UnsavedText::Buffer(text.id);
        rows.push(UnsavedRow {
            entry,
            file: text.file().clone(),
            edited_at: text.edited_at,
            remark,
            can_discard: true,
        });
    }
    for foreign in &state.recovery.foreign {
        let is_damaged = foreign.damage.is_some();
        rows.push(UnsavedRow {
            entry: UnsavedText::Foreign(foreign.file.path.clone()),
            file: foreign.file.record.id.clone(),
            edited_at: foreign.file.modified,
            remark: Some(if is_damaged { "damaged" } else { "open in another window" }),
            can_discard: is_damaged,
        });
    }
    rows.sort_by_key(|row| std::cmp::Reverse(row.edited_at));
    rows
}

fn show_row(ui: &mut Ui, row: &UnsavedRow, confirming: &mut Option<UnsavedText>, actions: &mut Actions) {
    let path = row.file.file();
    let name = match &row.file.tab {
        Some(tab) => format!("{} [{tab}]", files::name(&path)),
        None => files::name(&path),
    };
    let mut details = vec![age(row.edited_at)];
    details.extend(row.remark.map(String::from));
    details.push(files::folder(&path).display().to_string());

    widgets::from_right(ui, |ui| {
        ui.set_min_height(34.0);
        ui.add_enabled_ui(row.can_discard, |ui| discard_button(ui, &row.entry, &name, confirming, actions));
        if labelled_button(ui, "Save as…", &format!("Save {name} as…")) {
            actions.push(Action::SaveUnsavedAs(row.entry.clone()));
        }
        if labelled_button(ui, "Open", &format!("Open {name}")) {
            actions.push(Action::OpenUnsaved(row.entry.clone()));
        }
        ui.with_layout(Layout::top_down(Align::Min), |ui| {
            ui.spacing_mut().item_spacing.y = 2.0;
            ui.add(Label::new(RichText::new(&name).color(theme::STRONG)).truncate());
            ui.add(Label::new(RichText::new(details.join("  ·  ")).size(11.5).weak()).truncate());
        });
    });
}

/// Discarding cannot be undone, so it takes two clicks.
pub fn discard_button(
    ui: &mut Ui,
    entry: &UnsavedText,
    name: &str,
    confirming: &mut Option<UnsavedText>,
    actions: &mut Actions,
) {
    if confirming.as_ref() != Some(entry) {
        if labelled_button(ui, "Discard…", &format!("Discard {name}…")) {
            *confirming = Some(entry.clone());
        }
    } else if ui.add(Button::new(RichText::new("Discard for good").color(theme::BAD))).clicked() {
        actions.push(Action::DiscardUnsaved(entry.clone()));
    }
}

/// Returns whether the button was clicked. `label` names the row, for screen readers.
fn labelled_button(ui: &mut Ui, text: &str, label: &str) -> bool {
    let button = ui.button(text);
    button.widget_info(|| WidgetInfo::labeled(Role::Button, ui.is_enabled(), label));
    button.clicked()
}

fn age(time: SystemTime) -> String {
    let minutes = time.elapsed().unwrap_or_default().as_secs() / 60;
    let amount = match minutes {
        0 => return "just now".into(),
        1..60 => widgets::pluralize(minutes, "minute", "minutes"),
        60..1440 => widgets::pluralize(minutes / 60, "hour", "hours"),
        _ => widgets::pluralize(minutes / 1440, "day", "days"),
    };
    format!("{amount} ago")
}
