//! The code editor: its buffers, the one on show, and when their changes reach the compiler.

mod file_buffer;
mod scrub;
mod store;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};

pub use file_buffer::{BufferId, FileBuffer, RecoveryRecord, Usage};
pub use scrub::Gesture;

use self::scrub::Scrub;
use self::store::BufferStore;
use crate::code::completion::{Completion, Names};
use crate::code::search::Search;
use crate::code::{Buffer, Selection};
use crate::document::{Place, TextId};
use crate::shader::MAX_SHADER_BYTES;

/// Typed text is compiled once the keys have rested for this long, or have gone on for the longer time.
const PAUSE: Duration = Duration::from_millis(120);
const LONGEST_WAIT: Duration = Duration::from_secs(1);
pub const USUAL_FONT_SIZE: f32 = 12.0;
const FONT_SIZES: std::ops::RangeInclusive<f32> = 8.0..=32.0;

pub struct Editor {
    pub is_open: bool,
    /// In points. Until the divider is dragged, the width follows the window's.
    pub width: Option<f32>,
    pub font_size: f32,
    pub buffers: BufferStore,
    /// The buffer on show.
    active: Option<BufferId>,
    /// Keys go to the text whenever no field, menu or dialog needs them. A click on a button does not change that.
    pub has_keyboard: bool,
    /// An edit was refused, because the text would have been too long to compile or to open again.
    pub has_refused_edit: bool,
    /// The view is to scroll until the caret is seen.
    pub reveals: Option<Reveal>,
    pub bar: Option<Bar>,
    pub search: Search,
    /// The names in the active text's layer, as they were when it was last compiled.
    pub names: Option<Arc<Names>>,
    pub is_finding_names: bool,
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
            buffers: BufferStore::default(),
            active: None,
            has_keyboard: false,
            has_refused_edit: false,
            reveals: None,
            bar: None,
            search: Search::default(),
            names: None,
            is_finding_names: false,
            offers: None,
            scrub: None,
            kept_column: None,
            preedit: String::new(),
            pending: None,
        }
    }
}

impl Editor {
    pub fn active_id(&self) -> Option<BufferId> {
        self.active
    }

    pub fn active(&self) -> Option<&FileBuffer> {
        self.buffers.get(self.active?)
    }

    pub fn active_mut(&mut self) -> Option<&mut FileBuffer> {
        self.buffers.get_mut(self.active?)
    }

    /// The buffers that the shader reads, and then every other that is dirty or on show.
    pub fn tabs(&self) -> Vec<&FileBuffer> {
        let mut tabs: Vec<&FileBuffer> = self.buffers.in_use().into_iter().map(|(text, _)| text).collect();
        tabs.extend(self.buffers.iter().filter(|text| text.usage.is_none()));
        tabs
    }

    pub fn open(&mut self) {
        self.is_open = true;
        self.has_keyboard = true;
    }

    pub fn zoom(&mut self, font_size: f32) {
        self.font_size = font_size.clamp(*FONT_SIZES.start(), *FONT_SIZES.end());
    }

    pub fn activate(&mut self, id: Option<BufferId>) {
        if self.active != id {
            self.active = id;
            self.end_scrub();
            self.offers = None;
            self.kept_column = None;
        }
    }

    /// Puts the caret at a place in one of the texts that were compiled.
    pub fn go_to(&mut self, place: &Place) {
        let Some(id) = self.buffers.for_compiled(&place.text) else { return };
        self.activate(Some(id));
        self.edit(|buffer| buffer.selection = Selection::at(buffer.text().floor_char_boundary(place.offset)));
        self.reveals = Some(Reveal::Centred);
    }

    /// Changes the text or the selection of the active buffer. A changed text is compiled after a pause.
    pub fn edit(&mut self, change: impl FnOnce(&mut Buffer)) {
        self.kept_column = None;
        self.offers = None;
        let Some(text) = self.active_mut() else { return };
        let old_revision = text.buffer.revision();
        // A recovered text may be over the limit already, and must still be editable.
        let limit = text.buffer.text().len().max(MAX_SHADER_BYTES as usize);
        let is_within_limit = text.buffer.within_limit(limit, change);
        if text.buffer.revision() != old_revision {
            text.edited_at = SystemTime::now();
            self.end_scrub();
            self.schedule_compile(PAUSE);
        }
        self.has_refused_edit |= !is_within_limit;
    }

    /// Call after any change to the unsaved texts. The compiler gets them after `pause`.
    pub fn schedule_compile(&mut self, pause: Duration) {
        let now = Instant::now();
        let first = self.pending.as_ref().map_or(now, |pending| pending.first);
        self.pending = Some(Pending { first, due: (now + pause).min(first + LONGEST_WAIT) });
    }

    /// How long it is until the compiler is to get the changes. It gets none while a uniform replaces them.
    pub fn time_to_compile(&self) -> Option<Duration> {
        let pending = self.pending.as_ref().filter(|_| self.drag().is_none())?;
        Some(pending.due.saturating_duration_since(Instant::now()))
    }

    pub fn has_pending_changes(&self) -> bool {
        self.pending.is_some()
    }

    /// The texts that differ from their files. After this, no change is pending.
    pub fn take_unsaved(&mut self) -> BTreeMap<TextId, Arc<str>> {
        self.pending = None;
        self.buffers.unsaved_texts()
    }
}
