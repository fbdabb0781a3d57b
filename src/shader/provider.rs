//! The one way to a shader's text, be it a file, a built-in shader, the editor's, or text that a document holds.
//!
//! The provider notes all that it is asked for, so one list says what to watch, hash and protect.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::reads::{Content, OUTSIDE_FOLDER, ReadText, Reads, TextRole};
use super::{Library, MAX_SHADER_BYTES, ShaderFile};
use crate::assets::picture::MAX_PICTURE_BYTES;
use crate::document::{HeldTexts, Role, SceneSource, Search, SourceRecord, Stored, TextId, UnsavedTexts};
use crate::error::{Error, Result};
use crate::system::files;
use crate::system::progress::Progress;

/// Serves one loading of one scene. Clones share the list of what was read.
#[derive(Clone, Default)]
pub struct TextProvider {
    /// The folder whose files are read in place of the built-in ones.
    overrides: Option<PathBuf>,
    /// Built-in files that are read from the program although `overrides` has them.
    refused_overrides: Vec<PathBuf>,
    held: HeldTexts,
    unsaved: UnsavedTexts,
    /// The host that the user named for the scene's GLSL.
    pub host: Option<String>,
    reads: Arc<Mutex<Reads>>,
    /// Says when the loading is no longer wanted.
    pub progress: Progress,
}

impl TextProvider {
    pub fn new(source: &SceneSource, library: &Library, progress: &Progress) -> Self {
        // `--shaders` overrules the folder that a document names, but not the text that a PNG carries.
        let carried = source.shaders.clone().filter(|folder| files::enclosing_png(folder).is_some());
        let overrides = carried.or(library.folder.clone()).or(source.shaders.clone());
        let mut provider = Self {
            overrides,
            held: source.held.clone(),
            unsaved: library.unsaved.clone(),
            host: source.host.clone(),
            progress: progress.clone(),
            ..Self::default()
        };

        if provider.held.is_empty()
            && let Some(png) = source.carrying_png()
        {
            provider.reads().note_file(png);
            provider.held = Arc::new(texts_in_png(png).unwrap_or_default());
        }
        provider
    }

    /// A provider for another try at the same scene, which takes the built-in file in place of one edited copy.
    pub fn refusing(&self, copy: PathBuf) -> Self {
        let mut provider = self.for_another_try();
        provider.refused_overrides.push(copy);
        provider
    }

    /// A provider for another try at the same scene, which takes no edited copy at all.
    pub fn refusing_all(&self) -> Self {
        Self { overrides: None, ..self.for_another_try() }
    }

    /// The files that have been looked at stay in the list, so that they are still watched.
    fn for_another_try(&self) -> Self {
        let reads = Reads { files: self.reads().files.clone(), ..Reads::default() };
        Self { reads: Arc::new(Mutex::new(reads)), ..self.clone() }
    }

    /// All that has been read so far.
    pub fn reads(&self) -> MutexGuard<'_, Reads> {
        self.reads.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Reads a built-in file by its path under `shaders/`, or its edited copy.
    pub fn built_in(&self, name: &str) -> Result<ShaderFile> {
        let embedded = Library::embedded(name)?;
        let original: Arc<str> = embedded.text.as_str().into();
        let copy = self.overrides.as_ref().map(|folder| folder.join(name));
        let copy = copy.filter(|path| !self.refused_overrides.contains(path));
        let Some(path) = copy.clone().filter(|path| self.exists(path)) else {
            if let Some(path) = copy {
                self.await_file(&path);
            }
            let id = TextId::new(&embedded.path, None);
            let built_in_name = Some(name.into());
            let role = TextRole::WholeFile;
            self.reads().note_text(ReadText { id, text: original.clone(), saved: Some(original), built_in_name, role });
            return Ok(embedded);
        };

        let mut read = self.read_text(&path, MAX_SHADER_BYTES)?;
        let text = read.text.to_string();
        if text != embedded.text {
            let content = Content { built_in_name: Some(name.into()), ..Content::text(&path, Role::BuiltIn, &text) };
            self.reads().note_content(content);
        }
        // A copy that has never been saved is a change to the original.
        read.saved.get_or_insert(original);
        self.reads().note_text(ReadText { built_in_name: Some(name.into()), ..read });
        Ok(ShaderFile { path, tab: None, text })
    }

    pub fn open(&self, path: &Path) -> Result<ShaderFile> {
        self.open_within(path, MAX_SHADER_BYTES)
    }

    pub fn open_within(&self, path: &Path, limit: u64) -> Result<ShaderFile> {
        let read = self.read_text(path, limit)?;
        let text = read.text.to_string();
        self.reads().note_content(Content::text(path, Role::Shader, &text));
        if text.len() as u64 <= MAX_SHADER_BYTES {
            self.reads().note_text(read);
        }
        Ok(ShaderFile { path: path.to_owned(), tab: None, text })
    }

    /// The text of a tab, which is `saved` unless the editor has another. The editor is shown the tabs of
    /// a file, and not the file itself.
    pub fn tab(&self, id: TextId, role: TextRole, saved: &str) -> Arc<str> {
        let saved: Arc<str> = saved.into();
        let text = self.unsaved.get(&id).unwrap_or(&saved).clone();
        let whole = TextId::new(&id.file(), None);
        let mut reads = self.reads();
        reads.texts.retain(|known| known.id != whole);
        reads.note_text(ReadText { id, text: text.clone(), saved: Some(saved), built_in_name: None, role });
        text
    }

    /// Says that `text` is all that the scene takes from the file at `path`. The rest is not hashed or shared.
    pub fn narrow(&self, path: &Path, text: &str) {
        self.reads().note_content(Content::text(path, Role::Shader, text));
    }

    pub fn exists(&self, path: &Path) -> bool {
        self.unsaved.contains_key(&TextId::new(path, None)) || self.held_text(path).is_some() || path.is_file()
    }

    /// The files that lie in the same folder as `path`, in the order of their names.
    pub fn files_beside(&self, path: &Path) -> Vec<PathBuf> {
        let folder = files::normalised(files::folder(path));
        let mut found = BTreeSet::from_iter(self.held.keys().filter(|held| files::folder(held) == folder).cloned());
        for entry in std::fs::read_dir(&folder).into_iter().flatten().flatten() {
            found.insert(entry.path());
        }
        Vec::from_iter(found)
    }

    /// Reads a file to see whether the scene needs it. Until it is opened, it is not watched, hashed or shared.
    pub fn peek(&self, path: &Path) -> Option<String> {
        if let Some(unsaved) = self.unsaved.get(&TextId::new(path, None)) {
            return Some(unsaved.to_string());
        }
        self.held_text(path).cloned().or_else(|| files::read_text(path, MAX_SHADER_BYTES).ok())
    }

    /// Notes a file that would be a part of the scene if it were there.
    pub fn await_file(&self, path: &Path) {
        if files::enclosing_png(path).is_none() {
            self.reads().note_file(path);
        }
    }

    /// Notes a picture that the shader names. Call this just before the picture is loaded.
    pub fn note_picture(&self, path: &Path) {
        self.reads().note_file(path);
        // A picture that cannot be read is reported by its loader.
        if let Ok(bytes) = files::read(path, MAX_PICTURE_BYTES) {
            self.reads().note_content(Content::picture(path, &bytes));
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
        match (self.held_text(path), files::enclosing_png(path)) {
            (Some(text), _) if text.len() as u64 <= limit => Ok(text.clone()),
            (Some(_), _) => Err(over_limit(path, limit)),
            (None, Some(png)) => Err(Error::file(png, format!("is gone, or does not carry {}", files::name(path)))),
            (None, None) => {
                self.reads().note_file(path);
                files::read_text(path, limit)
            }
        }
    }

    fn held_text(&self, path: &Path) -> Option<&String> {
        if self.held.is_empty() {
            return None;
        }
        // A file from far away is carried without its folders, and so is known by its name alone.
        let is_far_file =
            |held: &Path| files::folder(held).ends_with(OUTSIDE_FOLDER) && held.file_name() == path.file_name();
        let far_file = || self.held.iter().find(|(held, _)| is_far_file(held)).map(|(_, text)| text);
        self.held.get(&files::normalised(path)).or_else(far_file)
    }
}

fn over_limit(path: &Path, limit: u64) -> Error {
    Error::file(path, format!("it is over the limit of {} MiB", limit / files::MIB))
}

/// Every text that a PNG carries, under its path inside the PNG.
fn texts_in_png(png: &Path) -> Option<BTreeMap<PathBuf, String>> {
    let stored = Stored::in_png(png, Search::Shared(Vec::new())).ok()??;
    let document = stored.document(&mut Vec::new()).ok()?;
    let mut texts = BTreeMap::new();
    for (index, layer) in document.look.layers.iter().enumerate() {
        if let Some(record) = document.sources.get(&layer.id) {
            texts.extend(record.texts_in(&SourceRecord::folder_in(&files::normalised(png), index)));
        }
    }
    Some(texts)
}
