//! Keyboard focus, between the code and the other widgets.

use egui::Id;

use crate::viewer::state::editor::Editor;

/// The id of the text area.
pub fn id() -> Id {
    Id::unique("code")
}

/// Whether keys go to the code in this pass.
pub fn is_typing_code(context: &egui::Context, editor: &Editor) -> bool {
    let has_dialog = context.memory(|memory| memory.top_modal_layer().is_some());
    editor.has_keyboard && !has_dialog && !context.text_edit_focused() && !egui::Popup::is_any_open(context)
}
