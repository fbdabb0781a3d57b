//! The single source of shader text, which may be in a file, in the binary, in the editor or embedded in a PNG.
//!
//! The provider records every request, which gives one list of the files to watch, hash and protect from overwriting.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::reads::{Content, OUTSIDE_FOLDER, ReadLog, ReadText, TextRole};
use super::{Library, MAX_SHADER_BYTES, ShaderFile};
use crate::assets::images::MAX_IMAGE_BYTES;
use crate::base::error::{Error, Result};
use crate::base::system::files;
use crate::base::system::progress::Progress;
use crate::document::{
    EmbeddedTexts, FileRole, PathSearch, SceneSource, SettingsFile, SourceRecord, TextId, UnsavedTexts,
};

/// Serves one load of one scene. Clones share the record of reads.
#[derive(Clone, Default)]
pub struct TextProvider {
    /// The folder whose files are read instead of the built-in ones.
    overrides: Option<PathBuf>,
    /// Built-in files that are read from the binary although `overrides` has a copy.
    rejected_overrides: Vec<PathBuf>,
    embedded: EmbeddedTexts,
    unsaved: UnsavedTexts,
    /// The host that the user named for the scene's GLSL.
    pub host: Option<String>,
    /// The vertex shader that the user chose for it.
    pub vertex: Option<String>,
    reads: Arc<Mutex<ReadLog>>,
    /// Lets the caller cancel the load.
    pub progress: Progress,
}

impl TextProvider {
    pub fn new(source: &SceneSource, library: &Library, progress: &Progress) -> Self {
        // `--shaders` overrides the folder that a document names, but not the text that a PNG embeds.
        let embedded_folder = source.shaders.clone().filter(|folder| files::enclosing_png(folder).is_some());
        let overrides = embedded_folder.or(library.folder.clone()).or(source.shaders.clone());
        let mut provider = Self {
            overrides,
            embedded: source.embedded.clone(),
            unsaved: library.unsaved.clone(),
            host: source.host.clone(),
            vertex: source.vertex.clone(),
            progress: progress.clone(),
            ..Self::default()
        };

        if provider.embedded.is_empty()
            && let Some(png) = source.embedding_png()
        {
            provider.reads().record_file(png);
            provider.embedded = Arc::new(texts_in_png(png).unwrap_or_default());
        }
        provider
    }

    /// A provider for a retry of the same scene, which uses the built-in file instead of one edited copy.
    pub fn without_override(&self, copy: PathBuf) -> Self {
        let mut provider = self.for_retry();
        provider.rejected_overrides.push(copy);
        provider
    }

    /// A provider for a retry of the same scene, which uses no edited copies.
    pub fn without_overrides(&self) -> Self {
        Self { overrides: None, ..self.for_retry() }
    }

    /// The files that were read stay in the record, so that they are still watched.
    fn for_retry(&self) -> Self {
        let reads = ReadLog { files: self.reads().files.clone(), ..ReadLog::default() };
        Self { reads: Arc::new(Mutex::new(reads)), ..self.clone() }
    }

    /// All that has been read so far.
    pub fn reads(&self) -> MutexGuard<'_, ReadLog> {
        self.reads.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Reads a built-in file by its path under `shaders/`, or its edited copy.
    pub fn built_in(&self, name: &str) -> Result<ShaderFile> {
        let embedded = Library::embedded(name)?;
        let original: Arc<str> = embedded.text.as_str().into();
        let copy = self.overrides.as_ref().map(|folder| folder.join(name));
        let copy = copy.filter(|path| !self.rejected_overrides.contains(path));
        let Some(path) = copy.clone().filter(|path| self.exists(path)) else {
            if let Some(path) = copy {
                self.watch_missing(&path);
            }
            let id = TextId::new(&embedded.path, None);
            let built_in_name = Some(name.into());
            let role = TextRole::WholeFile;
            self.reads().record_text(ReadText {
                id,
                text: original.clone(),
                saved: Some(original),
                built_in_name,
                role,
            });
            return Ok(embedded);
        };

        let mut read = self.read_text(&path, MAX_SHADER_BYTES)?;
        let text = read.text.to_string();
        if text != embedded.text {
            let content =
                Content { built_in_name: Some(name.into()), ..Content::text(&path, FileRole::BuiltIn, &text) };
            self.reads().record_content(content);
        }
        // A copy that has never been saved counts as an edit of the original.
        read.saved.get_or_insert(original);
        self.reads().record_text(ReadText { built_in_name: Some(name.into()), ..read });
        Ok(ShaderFile { path, tab: None, text })
    }

    pub fn open(&self, path: &Path) -> Result<ShaderFile> {
        self.open_within(path, MAX_SHADER_BYTES)
    }

    pub fn open_within(&self, path: &Path, limit: u64) -> Result<ShaderFile> {
        let read = self.read_text(path, limit)?;
        let text = read.text.to_string();
        self.reads().record_content(Content::text(path, FileRole::Shader, &text));
        if text.len() as u64 <= MAX_SHADER_BYTES {
            self.reads().record_text(read);
        }
        Ok(ShaderFile { path: path.to_owned(), tab: None, text })
    }

    /// The editor's text for a tab, or else `saved`. The editor shows a file's tabs, and not the file itself.
    pub fn tab(&self, id: TextId, role: TextRole, saved: &str) -> Arc<str> {
        let saved: Arc<str> = saved.into();
        let text = self.unsaved.get(&id).unwrap_or(&saved).clone();
        let whole = TextId::new(&id.file(), None);
        let mut reads = self.reads();
        reads.texts.retain(|known| known.id != whole);
        reads.record_text(ReadText { id, text: text.clone(), saved: Some(saved), built_in_name: None, role });
        text
    }

    /// Records that the scene uses only `text` from the file at `path`. The rest is not hashed or embedded.
    pub fn restrict_content(&self, path: &Path, text: &str) {
        self.reads().record_content(Content::text(path, FileRole::Shader, text));
    }

    pub fn exists(&self, path: &Path) -> bool {
        self.unsaved.contains_key(&TextId::new(path, None)) || self.embedded_text(path).is_some() || path.is_file()
    }

    /// The files in the same folder as `path`, sorted by name.
    pub fn files_beside(&self, path: &Path) -> Vec<PathBuf> {
        let folder = files::normalized(files::folder(path));
        let mut found =
            BTreeSet::from_iter(self.embedded.keys().filter(|embedded| files::folder(embedded) == folder).cloned());
        for entry in std::fs::read_dir(&folder).into_iter().flatten().flatten() {
            found.insert(entry.path());
        }
        Vec::from_iter(found)
    }

    /// Reads a file without recording it, to find out whether the scene needs it.
    pub fn peek(&self, path: &Path) -> Option<String> {
        if let Some(unsaved) = self.unsaved.get(&TextId::new(path, None)) {
            return Some(unsaved.to_string());
        }
        self.embedded_text(path).cloned().or_else(|| files::read_text(path, MAX_SHADER_BYTES).ok())
    }

    /// Records a missing file that would be part of the scene if it existed, so that it is watched.
    pub fn watch_missing(&self, path: &Path) {
        if files::enclosing_png(path).is_none() {
            self.reads().record_file(path);
        }
    }

    /// Records an image that the shader names. Call this just before the image is loaded.
    pub fn record_image(&self, path: &Path) {
        self.reads().record_file(path);
        // An image that cannot be read is reported by its loader.
        if let Ok(bytes) = files::read(path, MAX_IMAGE_BYTES) {
            self.reads().record_content(Content::image(path, &bytes));
        }
    }

    /// The file is read even if the editor has other text for it, so that the editor learns of a change on disk.
    fn read_text(&self, path: &Path, limit: u64) -> Result<ReadText> {
        self.progress.check()?;
        let id = TextId::new(path, None);
        let saved = self.read_saved(path, limit).map(Arc::from);
        let text = match self.unsaved.get(&id) {
            Some(text) if text.len() as u64 > limit => return Err(over_limit(path, limit)),
            Some(text) => text.clone(),
            None => saved.clone()?,
        };
        Ok(ReadText { id, text, saved: saved.ok(), built_in_name: None, role: TextRole::WholeFile })
    }

    fn read_saved(&self, path: &Path, limit: u64) -> Result<String> {
        match (self.embedded_text(path), files::enclosing_png(path)) {
            (Some(text), _) if text.len() as u64 <= limit => Ok(text.clone()),
            (Some(_), _) => Err(over_limit(path, limit)),
            (None, Some(png)) => Err(Error::file(png, format!("is gone, or does not carry {}", files::name(path)))),
            (None, None) => {
                self.reads().record_file(path);
                files::read_text(path, limit)
            }
        }
    }

    fn embedded_text(&self, path: &Path) -> Option<&String> {
        if self.embedded.is_empty() {
            return None;
        }
        // A file from outside the shader's folder tree is embedded under its bare name.
        let is_outside_file = |embedded: &Path| {
            files::folder(embedded).ends_with(OUTSIDE_FOLDER) && embedded.file_name() == path.file_name()
        };
        let outside_file =
            || self.embedded.iter().find(|(embedded, _)| is_outside_file(embedded)).map(|(_, text)| text);
        self.embedded.get(&files::normalized(path)).or_else(outside_file)
    }
}

fn over_limit(path: &Path, limit: u64) -> Error {
    Error::file(path, format!("it is over the limit of {} MiB", limit / files::MIB))
}

/// Every text that a PNG embeds, by its path inside the PNG.
fn texts_in_png(png: &Path) -> Option<BTreeMap<PathBuf, String>> {
    let stored = SettingsFile::in_png(png, PathSearch::Shared(Vec::new())).ok()??;
    let document = stored.document(&mut Vec::new()).ok()?;
    let mut texts = BTreeMap::new();
    for (index, layer) in document.composition.layers.iter().enumerate() {
        if let Some(record) = document.sources.get(&layer.id) {
            texts.extend(record.texts_in(&SourceRecord::folder_in(&files::normalized(png), index)));
        }
    }
    Some(texts)
}
