//! The pointer over a scene that is not a simulation. Such a document keeps only the latest hover or press.

use glam::Vec2;

use crate::document::{Document, PointerSample};

/// A finished press is recorded before time 0, so that it applies at any time.
const PRESSED_AT: f64 = -2.0;
const RELEASED_AT: f64 = -1.0;
/// A new press is recorded this much before its frame, since the frame's time is rounded to microseconds.
const EPSILON: f64 = 5e-7;

#[derive(Default)]
pub struct PointerState {
    /// Whether the pointer's button is down.
    pub is_pressed: bool,
}

impl PointerState {
    /// The pointer hovers at `position`, or has left the scene.
    pub fn hover(document: &mut Document, position: Option<Vec2>) {
        document.pointer.strokes.clear();
        if let Some(position) = position {
            document.pointer.strokes.push(vec![PointerSample { time: document.time, position }]);
        }
    }

    /// The pointer is dragged to `position`, or has been released. The document keeps where the press began and ended.
    pub fn press(&mut self, document: &mut Document, position: Option<Vec2>) {
        let was_pressed = std::mem::replace(&mut self.is_pressed, position.is_some());
        let Some(stroke) = document.pointer.strokes.last_mut().filter(|_| was_pressed) else {
            return Self::hover(document, position);
        };
        let (Some(&first), Some(&last)) = (stroke.first(), stroke.last()) else { return };
        let end = match position {
            Some(position) => PointerSample { time: document.time, position },
            None => PointerSample { time: RELEASED_AT, ..last },
        };
        *stroke = vec![PointerSample { time: PRESSED_AT, ..first }, end];
    }

    /// Extends a hover or a press to the document's current time.
    pub fn advance(&self, document: &mut Document, time_before: f64) {
        let now = document.time;
        let [stroke] = &mut document.pointer.strokes[..] else { return };
        match &mut stroke[..] {
            // A press counts as new for one frame, and this press has had its frame.
            [only] if self.is_pressed && only.time < time_before => {
                *stroke = vec![PointerSample { time: PRESSED_AT, ..*only }, PointerSample { time: now, ..*only }];
            }
            [only] if self.is_pressed => only.time = (now - EPSILON).max(0.0),
            [last] | [PointerSample { time: PRESSED_AT, .. }, last] if last.time >= 0.0 => last.time = now,
            _ => {}
        }
    }
}
