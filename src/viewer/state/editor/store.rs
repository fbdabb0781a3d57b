//! The editor's buffers. A dirty buffer stays here until it is saved or the user discards it, whatever happens to its
//! file or its shader. A clean one stays only while it has a tab.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;
use std::time::{Instant, SystemTime};

use super::file_buffer::{BufferId, BufferUsage, FileBuffer, RecoveryRecord};
use crate::base::system::files;
use crate::compiler::shader::{Language, Library, ReadText};
use crate::document::{SceneId, TextId};
use crate::scene::loaded::LoadedDocument;

#[derive(Default)]
pub struct BufferStore {
    buffers: BTreeMap<BufferId, FileBuffer>,
    ids_used: u64,
}

/// A text that one of the current layers has read.
struct CompiledText {
    file: TextId,
    language: Language,
    usage: BufferUsage,
    /// This is `None` unless the read shows what the file holds now.
    read_at: Option<Instant>,
}

impl BufferStore {
    pub fn get(&self, id: BufferId) -> Option<&FileBuffer> {
        self.buffers.get(&id)
    }

    pub fn get_mut(&mut self, id: BufferId) -> Option<&mut FileBuffer> {
        self.buffers.get_mut(&id)
    }

    pub fn iter(&self) -> impl Iterator<Item = &FileBuffer> {
        self.buffers.values()
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut FileBuffer> {
        self.buffers.values_mut()
    }

    pub fn dirty(&self) -> impl Iterator<Item = &FileBuffer> {
        self.iter().filter(|text| text.is_dirty())
    }

    /// The dirty buffers that the current layers read.
    pub fn dirty_in_use(&self) -> impl Iterator<Item = &FileBuffer> {
        self.dirty().filter(|text| text.usage.is_some())
    }

    /// The buffers that the current shader reads, in the order in which it reads them.
    pub fn in_use(&self) -> Vec<(&FileBuffer, &BufferUsage)> {
        let mut used: Vec<_> = self.iter().filter_map(|text| Some((text, text.usage.as_ref()?))).collect();
        used.sort_by_key(|(_, usage)| usage.request);
        used
    }

    /// The buffer that is compiled instead of `file`.
    pub fn for_file(&self, file: &TextId) -> Option<BufferId> {
        self.iter().find(|text| text.file() == file && !text.is_superseded).map(|text| text.id)
    }

    /// The buffer of a text that a diagnostic or a trace names.
    pub fn for_compiled(&self, compiled: &TextId) -> Option<BufferId> {
        let used = self.in_use();
        let exact = used.iter().find(|(text, usage)| text.file() == compiled || usage.read.id == *compiled);
        exact.or(used.iter().find(|(_, usage)| usage.is_version_of(compiled))).map(|(text, _)| text.id)
    }

    /// The texts that are compiled instead of their files.
    pub fn unsaved_texts(&self) -> BTreeMap<TextId, Arc<str>> {
        let compiled = self.dirty().filter(|text| !text.is_superseded);
        compiled.map(|text| (text.file().clone(), text.buffer.text().into())).collect()
    }

    /// Adds recovered text. If its file has a buffer already, that one is still the one that is compiled.
    pub fn recover(&mut self, record: RecoveryRecord, edited_at: SystemTime) -> BufferId {
        let is_superseded = self.for_file(&record.id).is_some();
        let id = self.next_id();
        let mut recovered = FileBuffer::recovered(id, record, edited_at);
        recovered.is_superseded = is_superseded;
        self.buffers.insert(id, recovered);
        id
    }

    /// Makes a buffer the one that is compiled instead of its file.
    pub fn promote(&mut self, id: BufferId) {
        let Some(file) = self.get(id).map(|text| text.file().clone()) else { return };
        for text in self.iter_mut().filter(|text| *text.file() == file) {
            text.is_superseded = text.id != id;
        }
    }

    /// Moves a buffer to another file. Any buffer that the file had is superseded.
    pub fn rename(&mut self, id: BufferId, file: TextId) {
        if let Some(text) = self.get_mut(id) {
            text.set_file(file);
        }
        self.promote(id);
    }

    pub fn discard(&mut self, id: BufferId) {
        self.buffers.remove(&id);
    }

    /// Drops the clean buffers that the shader does not read, apart from the active one.
    pub fn drop_unused(&mut self, active: Option<BufferId>) {
        self.buffers
            .retain(|id, text| text.usage.is_some() || Some(*id) == active || text.is_saving || text.is_dirty());
    }

    /// Gives each text that the layers have read a buffer, and tells those buffers what their files hold.
    pub fn sync(&mut self, loaded: &LoadedDocument, library: &Library) {
        for text in self.iter_mut() {
            text.usage = None;
        }
        let scene = loaded.document.composition.scene();
        for compiled in compiled_texts(loaded, library) {
            let text = self.open(&compiled, scene);
            if let (Some(on_disk), Some(read_at)) = (&compiled.usage.read.saved, compiled.read_at) {
                text.sync_with_file(on_disk, read_at);
            }
            text.set_scene(scene);
            text.language = compiled.language;
            text.usage = Some(compiled.usage);
        }
    }

    fn open(&mut self, compiled: &CompiledText, scene: &SceneId) -> &mut FileBuffer {
        let id = self.for_file(&compiled.file).unwrap_or_else(|| self.next_id());
        self.buffers.entry(id).or_insert_with(|| {
            let saved = compiled.usage.read.saved.clone().unwrap_or_default();
            FileBuffer::new(id, compiled.file.clone(), saved, scene.clone())
        })
    }

    fn next_id(&mut self) -> BufferId {
        self.ids_used += 1;
        BufferId(self.ids_used)
    }
}

/// A text that two layers read is listed once.
fn compiled_texts(loaded: &LoadedDocument, library: &Library) -> Vec<CompiledText> {
    let mut texts: Vec<CompiledText> = Vec::new();
    for (index, layer) in loaded.document.composition.layers.iter().enumerate() {
        let Some(attempt) = loaded.attempts.get(&layer.id) else { continue };
        let read_at = (attempt.source == layer.source).then_some(attempt.started);
        let mut reads: Vec<_> = attempt.texts.iter().map(|read| (read, read_at)).collect();
        // A compile that fails may stop before it has read every file. Their tabs stay meanwhile.
        if let Some(last_good) = loaded.scene(index).filter(|_| attempt.error.is_some()) {
            reads.extend(last_good.reads.texts.iter().map(|read| (read, None)));
        }

        let copies = library.folder.as_deref().or(layer.source.shaders.as_deref());
        let is_wgsl = |read: &ReadText| read.built_in_name.is_some() || files::extension(&read.id.path) == "wgsl";
        let language = if reads.iter().any(|(read, _)| is_wgsl(read)) { Language::Wgsl } else { Language::Glsl };
        for (read, read_at) in reads {
            let file = file_of(read, copies);
            if texts.iter().any(|listed| listed.file == file) {
                continue;
            }
            let is_own_file = |path: &Path| file.path == files::normalized(path) || file.file() == path;
            let is_file_missing = read.built_in_name.is_none()
                && attempt.files.iter().any(|seen| seen.stamp.is_none() && is_own_file(&seen.path));
            let usage = BufferUsage { read: read.clone(), layer: layer.id, request: texts.len(), is_file_missing };
            texts.push(CompiledText { file, language, usage, read_at });
        }
    }
    texts
}

/// Where a text is saved. A built-in file goes to the folder of `copies`, if there is one.
fn file_of(read: &ReadText, copies: Option<&Path>) -> TextId {
    match (&read.built_in_name, copies) {
        (Some(name), Some(folder)) if read.id.path.is_relative() => TextId::new(&folder.join(name), None),
        _ => read.id.clone(),
    }
}
