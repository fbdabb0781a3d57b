//! One text in the editor, and how it stands to its file.

use std::sync::Arc;
use std::time::Instant;

use serde::{Deserialize, Serialize};

use super::CodeTab;
use crate::code::wrap::Wrapped;
use crate::code::{Buffer, Selection, Step};
use crate::document::{SceneId, TextId};

pub struct OpenText {
    pub buffer: Buffer,
    pub wrapped: Wrapped,
    /// What the file held when the editor last agreed with it.
    pub saved: Arc<str>,
    /// What the file holds now, if somebody else changed it while this text had edits.
    pub on_disk: Option<Arc<str>>,
    /// The scene that the text was opened in.
    pub scene: SceneId,
    /// The latest text that the GPU has got through, or that never reached it.
    pub harmless: Option<Arc<str>>,
    pub is_being_saved: bool,
    /// A reading of the file from before this is outdated.
    known_since: Option<Instant>,
}

/// Unsaved text, as it is kept between runs.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Draft {
    pub id: TextId,
    pub scene: SceneId,
    pub text: String,
    pub saved: String,
    /// The text may be what hung the GPU, since no picture of it was ever finished.
    pub is_untried: bool,
}

impl OpenText {
    fn new(text: &str, saved: Arc<str>, scene: SceneId) -> Self {
        // The edits that were brought back are a step to undo, and the caret starts at the first of them.
        let mut buffer = Buffer::new(&saved);
        buffer.follow(text, Step::Alone);
        let first_change = saved.bytes().zip(text.bytes()).position(|(old, new)| old != new);
        buffer.selection = Selection::at(text.floor_char_boundary(first_change.unwrap_or(0)));
        Self {
            buffer,
            wrapped: Wrapped::default(),
            saved,
            on_disk: None,
            scene,
            harmless: None,
            is_being_saved: false,
            known_since: None,
        }
    }

    pub fn of(tab: &CodeTab) -> Self {
        let saved = tab.read.saved.clone().unwrap_or_else(|| "".into());
        Self::new(&saved, saved.clone(), tab.scene.clone())
    }

    pub fn of_draft(draft: Draft) -> Self {
        let harmless = (!draft.is_untried).then(|| draft.text.as_str().into());
        Self { harmless, ..Self::new(&draft.text, draft.saved.into(), draft.scene) }
    }

    pub fn draft(&self, id: &TextId) -> Draft {
        Draft {
            id: id.clone(),
            scene: self.scene.clone(),
            text: self.buffer.text().into(),
            saved: self.saved.to_string(),
            is_untried: self.is_untried(),
        }
    }

    /// Whether the text as it is now could still hang the GPU.
    pub fn is_untried(&self) -> bool {
        self.harmless.as_deref() != Some(self.buffer.text())
    }

    pub fn is_unsaved(&self) -> bool {
        self.buffer.text() != &*self.saved
    }

    /// Takes in what the file held when a compile read it. Says whether the unsaved texts have changed by that.
    pub fn follow_file(&mut self, held: &Arc<str>, read_at: Instant) -> bool {
        if self.is_being_saved || self.known_since.is_some_and(|moment| read_at <= moment) {
            return false;
        }
        self.known_since = Some(read_at);
        let was_unsaved = self.is_unsaved();
        self.on_disk = None;
        if *held == self.saved {
            return false;
        }
        if was_unsaved && self.buffer.text() != &**held {
            self.on_disk = Some(held.clone());
            return false;
        }
        self.buffer.follow(held, Step::Alone);
        self.saved = held.clone();
        was_unsaved
    }

    /// Call when the file is known to hold `text`.
    pub fn note_saved(&mut self, text: Arc<str>) {
        self.saved = text;
        self.on_disk = None;
        self.known_since = Some(Instant::now());
    }
}
