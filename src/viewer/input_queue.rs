//! Passes input to egui one press at a time.
//!
//! egui delivers all of a frame's events to the widget that had the focus when the frame began. After a slow frame, a
//! Tab and the digits that follow it would reach the same field. So a frame runs one egui pass for each press.

use std::collections::VecDeque;

use egui::Event;

/// The passes that a press may need to move the focus: one to open a panel, and one to focus it.
const SETTLING_PASSES: u32 = 2;

#[derive(Default)]
pub struct InputQueue {
    events: VecDeque<Event>,
    /// How many more passes must run before the next press.
    settling: u32,
}

impl InputQueue {
    pub fn extend(&mut self, events: Vec<Event>) {
        self.events.extend(events);
    }

    pub fn is_empty(&self) -> bool {
        self.events.is_empty()
    }

    /// The events for the next pass: one press with the text that it types, or else all up to the next press.
    pub fn next_batch(&mut self) -> Vec<Event> {
        let mut batch = Vec::new();
        if self.settling == 0
            && let Some(press) = self.events.pop_front_if(|event| is_press(event))
        {
            let is_key = matches!(press, Event::Key { .. });
            batch.push(press);
            batch.extend(self.events.pop_front_if(|event| is_key && matches!(event, Event::Text(_))));
            self.settling = SETTLING_PASSES;
            return batch;
        }
        while let Some(event) = self.events.pop_front_if(|event| !is_press(event)) {
            batch.push(event);
        }
        self.settling = self.settling.saturating_sub(1);
        batch
    }
}

/// Whether an event goes to the focused widget, or can move the focus. A click happens on the button's release.
fn is_press(event: &Event) -> bool {
    match event {
        Event::Key { pressed, .. } => *pressed,
        Event::PointerButton { .. } | Event::Text(_) | Event::Ime(_) | Event::Paste(_) | Event::Cut | Event::Copy => {
            true
        }
        _ => false,
    }
}
