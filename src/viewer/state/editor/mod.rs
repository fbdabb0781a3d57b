//! The code editor's state: its buffers, the active one, and when their changes reach the compiler.
//!
//! Start with `store`, which owns the buffers. `file_buffer` is one of them.

mod file_buffer;
mod navigation;
mod outline;
mod refactoring;
mod scrub;
mod shared_undo;
mod store;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::{Duration, Instant, SystemTime};

pub use file_buffer::{BufferId, BufferUsage, FileBuffer, RecoveryRecord};
pub use outline::{MissingFile, ShaderOutline};
pub use scrub::ScrubGesture;

use self::navigation::JumpHistory;
use self::scrub::Scrub;
use self::shared_undo::SharedStep;
use self::store::BufferStore;
use crate::compiler::shader::MAX_SHADER_BYTES;
use crate::document::{TextId, TextPosition};
use crate::editor::Buffer;
use crate::editor::completion::{Completion, SymbolIndex};
use crate::editor::search::Search;
use crate::scene::authoring::Part;

/// Typed text is compiled after a pause of this length, or after the longer time if the typing does not pause.
const DEBOUNCE: Duration = Duration::from_millis(120);
const MAX_DEBOUNCE: Duration = Duration::from_secs(1);
pub const DEFAULT_FONT_SIZE: f32 = 12.0;
const FONT_SIZES: std::ops::RangeInclusive<f32> = 8.0..=32.0;

pub struct Editor {
    pub is_open: bool,
    /// In points. Until the divider is dragged, the width follows the window's.
    pub width: Option<f32>,
    pub font_size: f32,
    pub buffers: BufferStore,
    /// The buffer that is shown.
    active: Option<BufferId>,
    /// Whether keys go to the text when no field, menu or dialog needs them. A click on a button does not change that.
    pub has_keyboard: bool,
    /// Whether an edit was rejected, because the text would have been too long to compile or to reopen.
    pub has_rejected_edit: bool,
    /// A request to scroll the caret into view.
    pub pending_reveal: Option<Reveal>,
    pub bar: Option<Bar>,
    pub search: Search,
    /// The symbols in the active text's layer, as of its last compile.
    pub symbols: Option<Arc<SymbolIndex>>,
    pub is_indexing: bool,
    pub outline: Option<Arc<ShaderOutline>>,
    pub is_outlining: bool,
    /// Where the caret goes once that text has been compiled, and so has a buffer.
    pub pending_jump: Option<TextPosition>,
    pub wraps_lines: bool,
    pub suggestions: Option<Suggestions>,
    pub scrub: Option<Scrub>,
    /// Whether the last edit changed the text, which is when the signature of a call is shown.
    pub is_typing: bool,
    /// The column that the caret keeps while it moves between lines.
    pub goal_column: Option<usize>,
    /// What an input method has composed and not yet committed.
    pub preedit: String,
    /// The changes that have not been submitted to the compiler.
    pending: Option<PendingCompile>,
    jumps: JumpHistory,
    /// The edits that changed several buffers at once, oldest first.
    shared_steps: Vec<SharedStep>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Reveal {
    Nearby,
    /// After a jump, the caret's line is centred in the view.
    Centered,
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
    Rename { name: String, error: Option<String> },
    RenamePart { part: Part, name: String },
    Outline { filter: String, chosen: usize },
}

/// The completion popup.
pub struct Suggestions {
    pub completion: Completion,
    pub chosen: usize,
}

struct PendingCompile {
    first: Instant,
    due: Instant,
}

impl Default for Editor {
    fn default() -> Self {
        Self {
            is_open: false,
            width: None,
            font_size: DEFAULT_FONT_SIZE,
            buffers: BufferStore::default(),
            active: None,
            has_keyboard: false,
            has_rejected_edit: false,
            pending_reveal: None,
            bar: None,
            search: Search::default(),
            symbols: None,
            is_indexing: false,
            outline: None,
            is_outlining: false,
            pending_jump: None,
            wraps_lines: true,
            suggestions: None,
            scrub: None,
            is_typing: false,
            goal_column: None,
            preedit: String::new(),
            pending: None,
            jumps: JumpHistory::default(),
            shared_steps: Vec::new(),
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

    /// The buffers that the shader reads, followed by every other that is dirty or active.
    pub fn tabs(&self) -> Vec<&FileBuffer> {
        let mut tabs: Vec<&FileBuffer> = self.buffers.in_use().into_iter().map(|(text, _)| text).collect();
        tabs.extend(self.buffers.iter().filter(|text| text.usage.is_none()));
        tabs.retain(|text| !text.is_pass_list() || Some(text.id) == self.active);
        tabs
    }

    /// Whether Save would write anything: the active text, or another tab of its file.
    pub fn can_save(&self) -> bool {
        self.active().is_some_and(|active| self.buffers.dirty().any(|text| text.is_saved_with(active)))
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
            self.suggestions = None;
            self.goal_column = None;
        }
    }

    /// Changes the text or the main selection of the active buffer, and drops the other cursors.
    pub fn edit(&mut self, change: impl FnOnce(&mut Buffer)) {
        self.edit_with_cursors(|buffer| {
            buffer.keep_main_selection();
            change(buffer);
        });
    }

    pub fn edit_at_each_cursor(&mut self, command: impl FnMut(&mut Buffer)) {
        self.edit_with_cursors(|buffer| buffer.for_each_selection(command));
    }

    /// Runs a command that works on whole lines once for each line that has a cursor.
    pub fn edit_lines(&mut self, command: impl FnMut(&mut Buffer)) {
        self.edit_with_cursors(Buffer::keep_one_selection_per_line);
        self.edit_at_each_cursor(command);
    }

    /// Every edit of the active buffer passes through here. A changed text is compiled after a pause.
    pub fn edit_with_cursors(&mut self, change: impl FnOnce(&mut Buffer)) {
        self.goal_column = None;
        self.suggestions = None;
        let Some(text) = self.active_mut() else { return };
        let old_revision = text.buffer.revision();
        // A recovered text may be over the limit already, and must still be editable.
        let limit = text.buffer.text().len().max(MAX_SHADER_BYTES as usize);
        let is_within_limit = text.buffer.within_limit(limit, change);
        let is_changed = text.buffer.revision() != old_revision;
        if is_changed {
            text.edited_at = SystemTime::now();
            self.end_scrub();
            self.schedule_compile(DEBOUNCE);
        }
        self.is_typing = is_changed;
        self.has_rejected_edit |= !is_within_limit;
    }

    /// Call after any change to the unsaved texts. The compiler gets them after `pause`.
    pub fn schedule_compile(&mut self, pause: Duration) {
        let now = Instant::now();
        let first = self.pending.as_ref().map_or(now, |pending| pending.first);
        self.pending = Some(PendingCompile { first, due: (now + pause).min(first + MAX_DEBOUNCE) });
    }

    /// The time until the changes are due for a compile. They are never due while a uniform replaces them.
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
