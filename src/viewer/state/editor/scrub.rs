//! Changing numbers in the code with the pointer.

use std::time::Duration;

use super::Editor;
use crate::document::{Drag, DraggedNumber};
use crate::editor::UndoGrouping;
use crate::editor::numbers::NumberLiteral;

pub struct Scrub {
    /// The numbers as they were at the start.
    pub numbers: Vec<NumberLiteral>,
    pub gesture: ScrubGesture,
    drag: Drag,
    /// Whether a uniform can replace the numbers. Those that are read before compiling, such as a uniform's default,
    /// need a compile.
    is_in_code: bool,
    has_changed: bool,
}

pub enum ScrubGesture {
    /// The pointer has moved this many points to the right.
    Drag(f64),
    Picker {
        at: [f32; 2],
        /// A grey has no hue, so this cannot be read back from the numbers.
        hsv: [f32; 3],
        /// The factor by which the colour is brighter than the picker shows.
        intensity: f64,
    },
}

impl Editor {
    pub fn begin_scrub(&mut self, numbers: Vec<NumberLiteral>, gesture: ScrubGesture) {
        self.end_scrub();
        let Some(active) = self.active() else { return };
        let text = active.buffer.text();
        let dragged = |number: &NumberLiteral| DraggedNumber {
            span: number.span.clone(),
            value: number.value as f32,
            literal: text[number.span.clone()].into(),
        };
        let tab = active.file().tab.clone();
        let drag = Drag { original_text: text.into(), tab, numbers: numbers.iter().map(dragged).collect() };

        let line = text[active.buffer.line_at(numbers[0].span.start)].trim_start();
        let is_read_early = line.starts_with("uniform") || (line.starts_with('#') && !line.starts_with("#define"));
        self.scrub = Some(Scrub { numbers, gesture, drag, is_in_code: !is_read_early, has_changed: false });
        // The drag applies to the text as it is now, so that must be compiled first.
        if self.has_pending_changes() {
            self.schedule_compile(Duration::ZERO);
        }
    }

    /// Replaces the scrubbed numbers with these literals. A whole scrub is one undo step.
    pub fn scrub_to(&mut self, literals: Vec<String>) {
        let Some(mut scrub) = self.scrub.take() else { return };
        for (number, literal) in scrub.drag.numbers.iter_mut().zip(literals) {
            number.value = literal.trim().trim_end_matches(char::is_alphabetic).parse().unwrap_or(number.value);
            number.literal = literal;
        }
        let mut text = scrub.drag.original_text.to_string();
        for number in scrub.drag.numbers.iter().rev() {
            text.replace_range(number.span.clone(), &number.literal);
        }
        if self.active().is_some_and(|active| active.buffer.text() != text) {
            let step = if scrub.has_changed { UndoGrouping::WithPrevious } else { UndoGrouping::Separate };
            self.edit(|buffer| buffer.sync(&text, step));
            self.schedule_compile(Duration::ZERO);
            scrub.has_changed = true;
        }
        self.scrub = Some(scrub);
    }

    pub fn end_scrub(&mut self) {
        self.scrub = None;
    }

    /// The numbers that a uniform is to replace.
    pub fn drag(&self) -> Option<&Drag> {
        self.scrub.as_ref().filter(|scrub| scrub.is_in_code && scrub.has_changed).map(|scrub| &scrub.drag)
    }
}
