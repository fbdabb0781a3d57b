//! Marks the two variables that the free camera moves, and lets the user choose others.

use egui::{Align2, FontId, Painter, StrokeKind, Ui, vec2};

use super::rows::LaidOutRow;
use crate::document::{RayVariable, TextLine};
use crate::viewer::state::State;
use crate::viewer::state::action::{Action, Actions};
use crate::viewer::state::editor::FileBuffer;
use crate::viewer::theme;

const ROLES: [&str; 2] = ["origin", "direction"];

/// The origin and the direction, as far as they are known.
pub struct RayMarks([Option<RayVariable>; 2]);

impl RayMarks {
    /// Returns `None` unless the camera is free, or the user is choosing its ray.
    pub fn of(state: &State) -> Option<Self> {
        let camera = state.workspace.tab.composition().free_camera.as_ref();
        state.flight.picked.clone().or(camera.map(|camera| camera.variables().map(Some))).map(Self)
    }

    /// `has_room` says whether the end of the line is free for a label.
    pub fn paint(&self, painter: &Painter, text: &FileBuffer, row: &LaidOutRow, font_size: f32, has_room: bool) {
        let Some(usage) = &text.usage else { return };
        let line = TextLine { text: usage.read.id.clone(), number: row.line + 1 };
        let mut roles = Vec::new();
        for (variable, role) in self.0.iter().zip(ROLES) {
            let Some(variable) = variable.as_ref().filter(|variable| variable.is_on(&line)) else { continue };
            let name = variable.name.rsplit('.').next().unwrap_or_default();
            if let Some(span) = row.spans.iter().find(|span| text.buffer.text()[span.range.clone()] == *name) {
                let rect = row.rect_of(&span.range).expand2(vec2(2.0, -0.5));
                painter.rect_stroke(rect, 3, (1.0, theme::LINK), StrokeKind::Inside);
            }
            roles.push(role);
        }
        if has_room && row.ends_line && !roles.is_empty() {
            let at = row.rect.right_center() + vec2(font_size, 0.0);
            let label = format!("ray {}", roles.join(" and "));
            painter.text(at, Align2::LEFT_CENTER, label, FontId::proportional(0.88 * font_size), theme::LINK);
        }
    }

    pub fn menu_items(ui: &mut Ui, actions: &mut Actions) {
        for (index, role) in ROLES.into_iter().enumerate() {
            if ui.button(format!("Use as the ray's {role}")).clicked() {
                actions.push(Action::PickRayVariable(index));
            }
        }
        ui.separator();
    }
}
