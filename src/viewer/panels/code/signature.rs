//! The signature of the call that is being typed, above the caret.

use egui::text::{LayoutJob, TextFormat};
use egui::{Align2, Area, FontId, Id, Order, Pos2, Ui};

use crate::viewer::state::editor::Editor;
use crate::viewer::theme;

const MAX_WIDTH: f32 = 420.0;

/// The parameter for the caret's argument is highlighted.
pub fn show(ui: &Ui, editor: &Editor, above: Pos2) {
    let (Some(text), Some(symbols)) = (editor.active(), &editor.symbols) else { return };
    let Some(call) = symbols.enclosing_call(text.file(), &text.buffer) else { return };
    let signature = &call.function.signature;
    let current = call.parameter().unwrap_or_default();

    let mut job = LayoutJob::default();
    let parts = [
        (0..current.start, theme::TEXT),
        (current.clone(), theme::ACCENT),
        (current.end..signature.len(), theme::TEXT),
    ];
    for (span, color) in parts {
        job.append(&signature[span], 0.0, TextFormat::simple(FontId::monospace(editor.font_size), color));
    }
    job.wrap.max_width = MAX_WIDTH;
    let galley = ui.painter().layout_job(job);
    let area = Area::new(Id::unique("code signature")).order(Order::Tooltip).interactable(false).fade_in(false);
    area.pivot(Align2::LEFT_BOTTOM).fixed_pos(above).show(ui.ctx(), |ui| {
        theme::card().fill(theme::RAISED).inner_margin(4).show(ui, |ui| ui.label(galley));
    });
}
