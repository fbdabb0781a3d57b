//! The errors and warnings that the editor shows, and the list of them under the code.

use egui::{Button, Color32, RichText, ScrollArea, Ui};

use crate::base::diagnostic::{Diagnostic, Location, Severity};
use crate::base::system::files;
use crate::document::TextId;
use crate::scene::loaded::LoadedDocument;
use crate::viewer::state::action::{Action, Actions};
use crate::viewer::state::editor::{BufferId, Editor, MissingFile};
use crate::viewer::theme;

const MAX_LIST_HEIGHT: f32 = 110.0;

/// Every error, and each warning that has a location in the code. The settings panel shows the other warnings.
pub fn of_layers(loaded: &LoadedDocument) -> Vec<Diagnostic> {
    let mut diagnostics = Vec::new();
    for index in 0..loaded.document.composition.layers.len() {
        // The warnings of the last good scene are about an older text.
        let has_error = loaded.error(index).is_some();
        let is_shown =
            |found: &Diagnostic| found.severity == Severity::Error || (found.location.is_some() && !has_error);
        diagnostics.extend(loaded.diagnostics(index).into_iter().filter(is_shown));
    }
    diagnostics
}

pub fn buffer_of(location: &Location, editor: &Editor) -> Option<BufferId> {
    editor.buffers.for_compiled(&text_of(location))
}

fn text_of(location: &Location) -> TextId {
    TextId::new(&location.path, location.tab.clone())
}

pub fn color_of(severity: Severity) -> Color32 {
    match severity {
        Severity::Error => theme::BAD,
        Severity::Warning => theme::ACCENT,
    }
}

/// A click on a diagnostic jumps to its location.
pub fn list(ui: &mut Ui, diagnostics: &[Diagnostic], editor: &mut Editor) {
    ui.spacing_mut().item_spacing.y = 0.0;
    let area = ScrollArea::vertical().id_salt("problems").max_height(MAX_LIST_HEIGHT);
    area.min_scrolled_height(MAX_LIST_HEIGHT).show(ui, |ui| {
        ui.set_min_width(ui.available_width());
        for Diagnostic { severity, location, message } in diagnostics {
            let prefix = location.as_ref().map(|at| format!("{}:{}  ", text_of(at).name(), at.range.start.line));
            let text = RichText::new(prefix.unwrap_or_default() + message).size(12.0).color(color_of(*severity));
            if ui.add(Button::new(text).frame_when_inactive(false).wrap()).clicked()
                && let Some(location) = location
            {
                go_to(location, editor);
            }
        }
    });
}

pub fn create_buttons(ui: &mut Ui, missing: &[MissingFile], actions: &mut Actions) {
    for file in missing {
        if ui
            .button(format!("Create {}", files::name(&file.path)))
            .on_hover_text(file.path.display().to_string())
            .clicked()
        {
            actions.push(Action::CreateFile(file.clone()));
        }
    }
}

fn go_to(location: &Location, editor: &mut Editor) {
    let Some(id) = buffer_of(location, editor) else { return };
    let start = location.range.start;
    let Some(text) = editor.buffers.get(id) else { return };
    editor.jump_to(id, text.buffer.offset_of(start.line - 1, start.column - 1));
}
