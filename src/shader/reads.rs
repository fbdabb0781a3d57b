//! The list of what a scene was made from.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use sha2::{Digest, Sha256};

use crate::document::{Naming, RecordedFile, Role, SourceRecord, TextId};
use crate::error::Error;
use crate::system::files::{self, SeenFile};

/// In a PNG, the folder of includes whose true path would disclose a home folder.
pub const OUTSIDE_FOLDER: &str = "from-elsewhere";

#[derive(Clone, Debug, Default)]
pub struct Reads {
    /// Each file on disk that was read or looked for. These are watched, and no output may replace one.
    pub files: Vec<SeenFile>,
    /// Each text and picture that shapes the scene, other than the program's own. The scene's file comes first.
    pub contents: Vec<Content>,
    /// Each text that the editor can show, the program's own included.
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
}

impl ReadText {
    pub fn is_unsaved(&self) -> bool {
        self.saved.as_ref() != Some(&self.text)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Content {
    pub path: PathBuf,
    pub role: Role,
    pub hash: String,
    /// A picture has no text.
    pub text: Option<Arc<str>>,
    /// The path under `shaders/` of the built-in file that this is an edited copy of.
    pub built_in_name: Option<String>,
}

impl Content {
    pub fn text(path: &Path, role: Role, text: &str) -> Self {
        Self { role, text: Some(text.into()), ..Self::picture(path, text.as_bytes()) }
    }

    pub fn picture(path: &Path, bytes: &[u8]) -> Self {
        let hash = Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect();
        Self { path: path.to_owned(), role: Role::Picture, hash, text: None, built_in_name: None }
    }
}

impl Reads {
    pub fn note_file(&mut self, path: &Path) {
        if !self.files.iter().any(|known| known.path == path) {
            self.files.push(SeenFile::now(path));
        }
    }

    pub fn note_content(&mut self, content: Content) {
        match self.contents.iter_mut().find(|known| known.path == content.path) {
            Some(known) => *known = content,
            None => self.contents.push(content),
        }
    }

    pub fn note_text(&mut self, text: ReadText) {
        match self.texts.iter_mut().find(|known| known.id == text.id) {
            Some(known) => *known = text,
            None => self.texts.push(text),
        }
    }

    pub fn paths_of(&self, role: Role) -> impl Iterator<Item = &PathBuf> {
        self.contents.iter().filter(move |content| content.role == role).map(|content| &content.path)
    }

    /// The folder that edited copies of built-in files were read from, if any were.
    pub fn folder_of_edited_copies(&self) -> Option<PathBuf> {
        let copy = self.contents.iter().find(|content| content.role == Role::BuiltIn)?;
        let depth = Path::new(copy.built_in_name.as_ref()?).components().count();
        copy.path.ancestors().nth(depth).map(PathBuf::from)
    }

    /// The edited copy of a shared library that an error lies in, if it lies in one.
    pub fn edited_library_of(&self, error: &Error) -> Option<PathBuf> {
        let path = &error.location()?.path;
        let content = self.contents.iter().find(|content| content.path == *path)?;
        content.built_in_name.as_ref()?.starts_with("lib/").then(|| path.clone())
    }

    /// The real paths of the files that a user's shader read from outside its own folder.
    pub fn outside_own_folder(&self) -> Vec<PathBuf> {
        let Some(shader) = self.paths_of(Role::Shader).next() else { return Vec::new() };
        // A shader that a PNG carries has the PNG's folder. One that is a link has its target's folder as well.
        let own_file = files::enclosing_png(shader).unwrap_or(shader);
        let own_folders = [files::real(files::folder(own_file)), files::folder(&files::real(own_file)).to_owned()];

        let mut outside = Vec::new();
        for content in &self.contents {
            let is_on_disk = self.files.iter().any(|file| file.path == content.path);
            let real = files::real(&content.path);
            let is_inside = own_folders.iter().any(|folder| real.starts_with(folder));
            if is_on_disk && !is_inside && content.role != Role::BuiltIn {
                outside.push(real);
            }
        }
        outside
    }

    /// What a PNG says of these files. Without their text, it needs no more than their bare names.
    pub fn record(&self, with_text: bool) -> SourceRecord {
        let root = self.shared_folder();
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

    /// The nearest folder above the shader and all those of its includes that can be named without giving away a home.
    fn shared_folder(&self) -> PathBuf {
        let mut folders = self.paths_of(Role::Shader).map(|path| files::normalised(files::folder(path)));
        let own = folders.next().unwrap_or_default();
        let mut shared = own.clone();
        for folder in folders {
            if Naming::has_route(&own, &folder) && Naming::has_route(&folder, &own) {
                while !folder.starts_with(&shared) && shared.pop() {}
            }
        }
        shared
    }
}

fn name_under(root: &Path, file: &Path) -> String {
    match files::normalised(file).strip_prefix(root) {
        Ok(below) => below.iter().map(|part| part.to_string_lossy()).collect::<Vec<_>>().join("/"),
        Err(_) => format!("{OUTSIDE_FOLDER}/{}", files::name(file)),
    }
}
