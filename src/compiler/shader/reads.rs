//! The record of the files and texts that a scene was compiled from.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use sha2::{Digest, Sha256};

use crate::base::error::Error;
use crate::base::system::files::{self, FileSnapshot};
use crate::document::{FileRole, PathStyle, RecordedFile, SourceRecord, TextId};

/// In a PNG, the folder of includes whose true path would disclose a home folder.
pub const OUTSIDE_FOLDER: &str = "from-elsewhere";

#[derive(Clone, Debug, Default)]
pub struct ReadLog {
    /// Each file on disk that was read or looked for. These are watched, and no output may replace one.
    pub files: Vec<FileSnapshot>,
    /// Each text and image that affects the scene, except embedded ones. The scene's file comes first.
    pub contents: Vec<Content>,
    /// Each text that the editor can show, including embedded ones.
    pub texts: Vec<ReadText>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct ReadText {
    pub id: TextId,
    /// What was compiled.
    pub text: Arc<str>,
    /// What the file holds. It is `None` if the file could not be read.
    pub saved: Option<Arc<str>>,
    /// The path under `shaders/` of the built-in file that this is, or is a copy of.
    pub built_in_name: Option<String>,
    pub role: TextRole,
}

/// What a text is within its file.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum TextRole {
    WholeFile,
    /// The tab that draws the final image.
    ImageTab,
    /// The tab whose code every other tab can use.
    CommonTab,
    /// A buffer, cubemap or sound tab.
    OtherTab,
    /// Shadertoy's list of tabs and their channels, as JSON without the code.
    PassList,
}

impl ReadText {
    pub fn is_unsaved(&self) -> bool {
        self.saved.as_ref() != Some(&self.text)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Content {
    pub path: PathBuf,
    pub role: FileRole,
    pub hash: String,
    /// An image has no text.
    pub text: Option<Arc<str>>,
    /// The path under `shaders/` of the built-in file that this is an edited copy of.
    pub built_in_name: Option<String>,
}

impl Content {
    pub fn text(path: &Path, role: FileRole, text: &str) -> Self {
        Self { role, text: Some(text.into()), ..Self::image(path, text.as_bytes()) }
    }

    pub fn image(path: &Path, bytes: &[u8]) -> Self {
        let hash = Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect();
        Self { path: path.to_owned(), role: FileRole::Image, hash, text: None, built_in_name: None }
    }
}

impl ReadLog {
    pub fn record_file(&mut self, path: &Path) {
        if !self.files.iter().any(|known| known.path == path) {
            self.files.push(FileSnapshot::take(path));
        }
    }

    pub fn record_content(&mut self, content: Content) {
        match self.contents.iter_mut().find(|known| known.path == content.path) {
            Some(known) => *known = content,
            None => self.contents.push(content),
        }
    }

    pub fn record_text(&mut self, text: ReadText) {
        match self.texts.iter_mut().find(|known| known.id == text.id) {
            Some(known) => *known = text,
            None => self.texts.push(text),
        }
    }

    pub fn paths_of(&self, role: FileRole) -> impl Iterator<Item = &PathBuf> {
        self.contents.iter().filter(move |content| content.role == role).map(|content| &content.path)
    }

    /// The folder that edited copies of built-in files were read from, if any were.
    pub fn folder_of_edited_copies(&self) -> Option<PathBuf> {
        let copy = self.contents.iter().find(|content| content.role == FileRole::BuiltIn)?;
        let depth = Path::new(copy.built_in_name.as_ref()?).components().count();
        copy.path.ancestors().nth(depth).map(PathBuf::from)
    }

    /// The edited copy of a shared library that contains an error, if there is one.
    pub fn edited_library_of(&self, error: &Error) -> Option<PathBuf> {
        let path = &error.location()?.path;
        let content = self.contents.iter().find(|content| content.path == *path)?;
        content.built_in_name.as_ref()?.starts_with("lib/").then(|| path.clone())
    }

    /// The canonical paths of the files that a user's shader read from outside its own folder.
    pub fn outside_own_folder(&self) -> Vec<PathBuf> {
        let Some(shader) = self.paths_of(FileRole::Shader).next() else { return Vec::new() };
        // An embedded shader counts as being in its PNG's folder. A symlink also counts as being in its target's
        // folder.
        let own_file = files::enclosing_png(shader).unwrap_or(shader);
        let own_folders =
            [files::canonical(files::folder(own_file)), files::folder(&files::canonical(own_file)).to_owned()];

        let mut outside = Vec::new();
        for content in &self.contents {
            let is_on_disk = self.files.iter().any(|file| file.path == content.path);
            let canonical = files::canonical(&content.path);
            let is_inside = own_folders.iter().any(|folder| canonical.starts_with(folder));
            if is_on_disk && !is_inside && content.role != FileRole::BuiltIn {
                outside.push(canonical);
            }
        }
        outside
    }

    /// The record of these files for a PNG. Without their text, only their bare names are stored.
    pub fn record(&self, with_text: bool) -> SourceRecord {
        let root = self.common_root();
        let mut record = SourceRecord::default();
        for content in &self.contents {
            let text = content.text.as_deref().filter(|_| with_text).map(String::from);
            let name = match &content.built_in_name {
                Some(name) => name.clone(),
                None if text.is_some() => name_under(&root, &content.path),
                None => files::name(&content.path),
            };
            record.files.push(RecordedFile { name, role: content.role, hash: content.hash.clone(), text });
        }
        record
    }

    /// The nearest common ancestor of the shader and of those includes whose paths do not reveal a home folder.
    fn common_root(&self) -> PathBuf {
        let mut folders = self.paths_of(FileRole::Shader).map(|path| files::normalized(files::folder(path)));
        let own = folders.next().unwrap_or_default();
        let mut shared = own.clone();
        for folder in folders {
            if PathStyle::has_safe_relative_path(&own, &folder) && PathStyle::has_safe_relative_path(&folder, &own) {
                while !folder.starts_with(&shared) && shared.pop() {}
            }
        }
        shared
    }
}

fn name_under(root: &Path, file: &Path) -> String {
    match files::normalized(file).strip_prefix(root) {
        Ok(below) => below.iter().map(|part| part.to_string_lossy()).collect::<Vec<_>>().join("/"),
        Err(_) => format!("{OUTSIDE_FOLDER}/{}", files::name(file)),
    }
}
