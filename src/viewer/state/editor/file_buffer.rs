//! One text in the editor, and how it relates to its file and to the current shader.

use std::sync::Arc;
use std::time::{Instant, SystemTime};

use serde::{Deserialize, Serialize};

use crate::base::system::files;
use crate::compiler::shader::{Language, ReadText};
use crate::document::{LayerId, SceneId, TextId};
use crate::editor::wrap::WrapLayout;
use crate::editor::{Buffer, Selection, UndoGrouping};
use crate::scene::hosts::shadertoy::pass_list;

/// A buffer keeps its id when its file is renamed, and no id is used twice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct BufferId(pub u64);

pub struct FileBuffer {
    pub id: BufferId,
    pub buffer: Buffer,
    pub wrapped: WrapLayout,
    pub language: Language,
    /// This is `None` unless the current shader reads the text.
    pub usage: Option<BufferUsage>,
    /// Whether another buffer for the same file is compiled instead of this one.
    pub is_superseded: bool,
    /// What the file holds now, if another program changed it while this buffer was dirty.
    pub conflict: Option<Arc<str>>,
    pub is_saving: bool,
    pub edited_at: SystemTime,
    /// Where the text is saved. For a built-in file that is its copy, once the layer has a folder for copies.
    file: TextId,
    /// The scene that last read the text.
    scene: SceneId,
    /// What the file held when it was last loaded or saved.
    saved: Arc<str>,
    /// The last text that rendered without hanging the GPU, or that never reached it.
    rendered: Option<Arc<str>>,
    /// A read of the file from before this is outdated.
    synced_at: Option<Instant>,
    /// How often the recovery record has changed in anything but its text.
    metadata_changes: u64,
}

/// How the current shader reads a text.
#[derive(Clone)]
pub struct BufferUsage {
    pub read: ReadText,
    pub layer: LayerId,
    /// The text's position among the editor's tabs.
    pub request: usize,
    /// Whether the file has been deleted.
    pub is_file_missing: bool,
}

/// What a recovery file holds. The names of the fields are part of the released format.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RecoveryRecord {
    pub id: TextId,
    pub scene: SceneId,
    pub text: String,
    pub saved: String,
    /// Whether no frame of this text ever finished, so that it may be what hung the GPU.
    pub is_untried: bool,
}

impl FileBuffer {
    pub fn new(id: BufferId, file: TextId, saved: Arc<str>, scene: SceneId) -> Self {
        let is_wgsl = files::extension(&file.path) == "wgsl";
        Self {
            id,
            buffer: Buffer::new(&saved),
            wrapped: WrapLayout::default(),
            language: if is_wgsl { Language::Wgsl } else { Language::Glsl },
            usage: None,
            is_superseded: false,
            conflict: None,
            is_saving: false,
            edited_at: SystemTime::now(),
            file,
            scene,
            saved,
            rendered: None,
            synced_at: None,
            metadata_changes: 0,
        }
    }

    /// The recovered edits are one step to undo, and the caret starts at the first of them.
    pub fn recovered(id: BufferId, record: RecoveryRecord, edited_at: SystemTime) -> Self {
        let RecoveryRecord { id: file, scene, text, saved, is_untried } = record;
        let first_change = saved.bytes().zip(text.bytes()).position(|(old, new)| old != new);
        let mut recovered = Self { edited_at, ..Self::new(id, file, saved.into(), scene) };
        recovered.buffer.sync(&text, UndoGrouping::Separate);
        recovered.buffer.selection = Selection::at(text.floor_char_boundary(first_change.unwrap_or(0)));
        recovered.rendered = (!is_untried).then(|| text.into());
        recovered
    }

    pub fn recovery_record(&self) -> RecoveryRecord {
        RecoveryRecord {
            id: self.file.clone(),
            scene: self.scene.clone(),
            text: self.buffer.text().into(),
            saved: self.saved.to_string(),
            is_untried: self.is_untried(),
        }
    }

    /// This grows whenever the recovery record changes.
    pub fn revision(&self) -> u64 {
        self.buffer.revision() + self.metadata_changes
    }

    pub fn file(&self) -> &TextId {
        &self.file
    }

    pub fn scene(&self) -> &SceneId {
        &self.scene
    }

    pub fn saved(&self) -> &Arc<str> {
        &self.saved
    }

    pub fn is_dirty(&self) -> bool {
        self.buffer.text() != &*self.saved
    }

    /// Whether the text as it is now could still hang the GPU.
    pub fn is_untried(&self) -> bool {
        self.rendered.as_deref() != Some(self.buffer.text())
    }

    /// Whether the text is one of the program's own files, and has no copy yet.
    pub fn is_built_in(&self) -> bool {
        self.file.path.is_relative()
    }

    /// Whether this is the list of passes of a Shadertoy shader, which is edited through the tabs and the channels.
    pub fn is_pass_list(&self) -> bool {
        pass_list::is_pass_list(&self.file)
    }

    /// Whether saving `other` saves this too. A tab that has been removed from its file is not put back.
    pub fn is_saved_with(&self, other: &Self) -> bool {
        let is_other_tab = self.file.path == other.file.path && self.file.tab != other.file.tab;
        let is_removed = self.usage.is_none() && other.usage.is_some();
        self.id == other.id || (is_other_tab && self.is_dirty() && !self.is_superseded && !is_removed)
    }

    pub fn set_file(&mut self, file: TextId) {
        self.file = file;
        self.metadata_changes += 1;
    }

    pub fn set_scene(&mut self, scene: &SceneId) {
        if self.scene != *scene {
            self.scene = scene.clone();
            self.metadata_changes += 1;
        }
    }

    /// Call this when a frame of the last compiled text has finished.
    pub fn mark_rendered(&mut self) {
        let Some(usage) = &self.usage else { return };
        if self.rendered.as_ref().is_none_or(|rendered| !Arc::ptr_eq(rendered, &usage.read.text)) {
            self.rendered = Some(usage.read.text.clone());
            self.metadata_changes += 1;
        }
    }

    /// Call when the file is known to hold `text`.
    pub fn mark_saved(&mut self, text: Arc<str>) {
        self.saved = text;
        self.conflict = None;
        self.synced_at = Some(Instant::now());
        self.metadata_changes += 1;
    }

    /// Syncs with what the file held when a compile read it. A clean buffer reloads, and a dirty one gets a conflict.
    pub fn sync_with_file(&mut self, on_disk: &Arc<str>, read_at: Instant) {
        if self.is_saving || self.synced_at.is_some_and(|instant| read_at <= instant) {
            return;
        }
        self.synced_at = Some(read_at);
        self.conflict = None;
        if *on_disk == self.saved {
            return;
        }
        if self.is_dirty() && self.buffer.text() != &**on_disk {
            self.conflict = Some(on_disk.clone());
            return;
        }
        self.buffer.sync(on_disk, UndoGrouping::Separate);
        self.saved = on_disk.clone();
        self.metadata_changes += 1;
    }
}

impl BufferUsage {
    /// A name for the text that `TextId::matches` accepts. A built-in file keeps it when it becomes a copy.
    pub fn file_name(&self) -> String {
        self.read.built_in_name.clone().unwrap_or_else(|| self.read.id.cli_name())
    }

    /// Whether `text` is this one, or the built-in file that it is a copy of.
    pub fn is_version_of(&self, text: &TextId) -> bool {
        *text == self.read.id || self.read.built_in_name.as_ref().is_some_and(|name| text.matches(name))
    }
}
