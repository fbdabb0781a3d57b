//! The code editor: the texts that are open, and when their changes reach the compiler.

mod open_text;
mod tabs;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

pub use open_text::{Draft, OpenText};
pub use tabs::{CodeTab, Problem, problems_of, tabs_of};

use crate::code::completion::{Completion, Names};
use crate::code::numbers::Number;
use crate::code::search::Search;
use crate::code::{Selection, Step};
use crate::document::{Drag, DraggedNumber, Place, TextId};

/// Typed text is compiled once the keys have rested for this long, or have gone on for the longer time.
pub const PAUSE: Duration = Duration::from_millis(120);
const LONGEST_WAIT: Duration = Duration::from_secs(1);
pub const USUAL_FONT_SIZE: f32 = 12.0;
const FONT_SIZES: std::ops::RangeInclusive<f32> = 8.0..=32.0;

pub struct Editor {
    pub is_open: bool,
    /// In points. Until the divider is dragged, the width follows the window's.
    pub width: Option<f32>,
    pub font_size: f32,
    pub texts: BTreeMap<TextId, OpenText>,
    /// The text on show.
    pub active: Option<TextId>,
    pub wants_focus: bool,
    /// The view is to scroll until the caret is seen.
    pub reveals: Option<Reveal>,
    pub bar: Option<Bar>,
    pub search: Search,
    /// The names in the active text's layer, as they were when it was last compiled.
    pub names: Option<Arc<Names>>,
    pub offers: Option<Offers>,
    pub scrub: Option<Scrub>,
    /// The column that the caret keeps while it moves between lines.
    pub kept_column: Option<usize>,
    /// What an input method has composed and not yet committed.
    pub preedit: String,
    /// The changes that the compiler has not been given.
    pending: Option<Pending>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Reveal {
    Nearby,
    /// After a jump, the caret's line is put where there is code round it.
    Centred,
}

/// The field above the code.
#[derive(Clone, PartialEq)]
pub struct Bar {
    pub kind: BarKind,
    pub wants_focus: bool,
}

#[derive(Clone, PartialEq)]
pub enum BarKind {
    Find,
    Replace,
    GoToLine(String),
}

/// The list of names under the caret.
pub struct Offers {
    pub completion: Completion,
    pub chosen: usize,
}

/// Numbers that are being changed with the pointer.
pub struct Scrub {
    /// These are as they were at the start.
    pub numbers: Vec<Number>,
    pub gesture: Gesture,
    pub drag: Drag,
    /// A uniform can stand in for the numbers. Those that are read before compiling, such as a uniform's default, need a compile.
    pub is_in_code: bool,
    has_changed: bool,
}

pub enum Gesture {
    /// The pointer has moved this many points to the right.
    Drag(f64),
    Picker {
        at: [f32; 2],
        /// A grey has no hue, so this cannot be read back from the numbers.
        hsv: [f32; 3],
    },
}

struct Pending {
    first: Instant,
    due: Instant,
}

impl Default for Editor {
    fn default() -> Self {
        Self {
            is_open: false,
            width: None,
            font_size: USUAL_FONT_SIZE,
            texts: BTreeMap::new(),
            active: None,
            wants_focus: false,
            reveals: None,
            bar: None,
            search: Search::default(),
            names: None,
            offers: None,
            scrub: None,
            kept_column: None,
            preedit: String::new(),
            pending: None,
        }
    }
}

impl Editor {
    pub fn active_text(&mut self) -> Option<&mut OpenText> {
        self.texts.get_mut(self.active.as_ref()?)
    }

    pub fn open(&mut self) {
        self.is_open = true;
        self.wants_focus = true;
    }

    pub fn zoom(&mut self, font_size: f32) {
        self.font_size = font_size.clamp(*FONT_SIZES.start(), *FONT_SIZES.end());
    }

    /// The open text of a tab. It is opened now if it was not before.
    pub fn text_of(&mut self, tab: &CodeTab) -> &mut OpenText {
        self.texts.entry(tab.id.clone()).or_insert_with(|| OpenText::of(tab))
    }

    pub fn show(&mut self, tab: &CodeTab) {
        self.text_of(tab);
        if self.active.as_ref() != Some(&tab.id) {
            self.end_scrub();
            self.active = Some(tab.id.clone());
            self.offers = None;
        }
    }

    /// Shows a place, which may be in a text as it was compiled or as it is open.
    pub fn go_to(&mut self, place: &Place, tabs: &[CodeTab]) {
        let Some(tab) = tabs.iter().find(|tab| tab.id == place.text || tab.read.id == place.text) else { return };
        self.show(tab);
        let buffer = &mut self.text_of(tab).buffer;
        buffer.selection = Selection::at(buffer.text().floor_char_boundary(place.offset));
        self.reveals = Some(Reveal::Centred);
    }

    pub fn is_unsaved(&self, id: &TextId) -> bool {
        self.texts.get(id).is_some_and(OpenText::is_unsaved)
    }

    /// Call after any change to a text. The compiler gets it after `pause`.
    pub fn note_change(&mut self, pause: Duration) {
        let now = Instant::now();
        let first = self.pending.as_ref().map_or(now, |pending| pending.first);
        self.pending = Some(Pending { first, due: (now + pause).min(first + LONGEST_WAIT) });
    }

    /// How long it is until the compiler is to get the changes. It gets none while a uniform stands in for them.
    pub fn time_to_compile(&self) -> Option<Duration> {
        let is_held = self.scrub.as_ref().is_some_and(|scrub| scrub.is_in_code && scrub.has_changed);
        let pending = self.pending.as_ref().filter(|_| !is_held)?;
        Some(pending.due.saturating_duration_since(Instant::now()))
    }

    pub fn has_pending_changes(&self) -> bool {
        self.pending.is_some()
    }

    /// The texts that differ from their files. After this, no change is pending.
    pub fn take_unsaved(&mut self) -> BTreeMap<TextId, Arc<str>> {
        self.pending = None;
        let unsaved = self.texts.iter().filter(|(_, text)| text.is_unsaved());
        unsaved.map(|(id, text)| (id.clone(), text.buffer.text().into())).collect()
    }
}

/// Changing numbers with the pointer.
impl Editor {
    pub fn begin_scrub(&mut self, numbers: Vec<Number>, gesture: Gesture) {
        self.end_scrub();
        let tab = self.active.as_ref().and_then(|id| id.tab.clone());
        let Some(OpenText { buffer, .. }) = self.active_text() else { return };
        let text = buffer.text();
        let dragged = |number: &Number| DraggedNumber {
            place: number.place.clone(),
            value: number.value as f32,
            spelling: text[number.place.clone()].into(),
        };
        let drag = Drag { of_text: text.into(), tab, numbers: numbers.iter().map(dragged).collect() };

        let line = text[buffer.line_at(numbers[0].place.start)].trim_start();
        let is_read_early = line.starts_with("uniform") || (line.starts_with('#') && !line.starts_with("#define"));
        self.scrub = Some(Scrub { numbers, gesture, drag, is_in_code: !is_read_early, has_changed: false });
        // The drag applies to the text as it is now, so that must be compiled first.
        if self.pending.is_some() {
            self.note_change(Duration::ZERO);
        }
    }

    /// Writes the scrubbed numbers anew. All that one scrub changes is one step to undo.
    pub fn respell(&mut self, spellings: Vec<String>) {
        let Some(scrub) = &mut self.scrub else { return };
        let Some(OpenText { buffer, .. }) = self.active.as_ref().and_then(|id| self.texts.get_mut(id)) else { return };
        for (number, spelling) in scrub.drag.numbers.iter_mut().zip(spellings) {
            number.value = spelling.trim().trim_end_matches(char::is_alphabetic).parse().unwrap_or(number.value);
            number.spelling = spelling;
        }
        let mut text = scrub.drag.of_text.to_string();
        for number in scrub.drag.numbers.iter().rev() {
            text.replace_range(number.place.clone(), &number.spelling);
        }
        if text != buffer.text() {
            buffer.follow(&text, if scrub.has_changed { Step::Joined } else { Step::Alone });
            scrub.has_changed = true;
            self.note_change(Duration::ZERO);
        }
    }

    pub fn end_scrub(&mut self) {
        self.scrub = None;
    }

    /// The numbers that a uniform is to stand in for.
    pub fn drag(&self) -> Option<&Drag> {
        self.scrub.as_ref().filter(|scrub| scrub.is_in_code && scrub.has_changed).map(|scrub| &scrub.drag)
    }
}
