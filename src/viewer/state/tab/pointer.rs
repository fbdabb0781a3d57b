//! The pointer over a scene that is no simulation. Such a document keeps only the latest hover or press.

use glam::Vec2;

use crate::document::{Document, Sample};

/// A press that is over is dated before time 0, so that it holds at any time.
const PRESSED_AT: f64 = -2.0;
const RELEASED_AT: f64 = -1.0;
/// A new press is dated this much before its frame, since the frame's time is rounded to microseconds.
const JUST_BEFORE: f64 = 5e-7;

#[derive(Default)]
pub struct Pointer {
    /// The pointer's button is down.
    pub is_pressed: bool,
}

impl Pointer {
    /// The pointer passes over `position`, or has left the scene.
    pub fn hover(document: &mut Document, position: Option<Vec2>) {
        document.pointer.strokes.clear();
        if let Some(position) = position {
            document.pointer.strokes.push(vec![Sample { time: document.time, position }]);
        }
    }

    /// The pointer is held at `position`, or has been lifted. The document keeps where the press began and ended.
    pub fn press(&mut self, document: &mut Document, position: Option<Vec2>) {
        let was_pressed = std::mem::replace(&mut self.is_pressed, position.is_some());
        let Some(stroke) = document.pointer.strokes.last_mut().filter(|_| was_pressed) else {
            return Self::hover(document, position);
        };
        let (Some(&first), Some(&last)) = (stroke.first(), stroke.last()) else { return };
        let end = match position {
            Some(position) => Sample { time: document.time, position },
            None => Sample { time: RELEASED_AT, ..last },
        };
        *stroke = vec![Sample { time: PRESSED_AT, ..first }, end];
    }

    /// Moves a pointer that hovers, or is held, on to the document's time.
    pub fn carry(&self, document: &mut Document, time_before: f64) {
        let now = document.time;
        let [stroke] = &mut document.pointer.strokes[..] else { return };
        match &mut stroke[..] {
            // A press counts as new for one frame, and this press has had its frame.
            [only] if self.is_pressed && only.time < time_before => {
                *stroke = vec![Sample { time: PRESSED_AT, ..*only }, Sample { time: now, ..*only }];
            }
            [only] if self.is_pressed => only.time = (now - JUST_BEFORE).max(0.0),
            [last] | [Sample { time: PRESSED_AT, .. }, last] if last.time >= 0.0 => last.time = now,
            _ => {}
        }
    }
}
