//! The record of shader files in a PNG: a hash of each, and their text if the user chose to embed it.

use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::{SceneId, SceneSource};

/// Inside a PNG, the folder that holds a layer's edited copies of built-in shader files.
const BUILT_IN_FOLDER: &str = "built-in";

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RecordedFile {
    /// A relative path, with `/` between its parts.
    pub name: String,
    pub role: FileRole,
    /// The SHA-256 of its text or bytes, in hexadecimal.
    pub hash: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub text: Option<String>,
}

/// How a scene uses a file.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum FileRole {
    /// A user's shader, or a file that it includes.
    Shader,
    /// An edited copy of a built-in shader file.
    BuiltIn,
    /// An image that a shader names.
    #[serde(rename = "picture")]
    Image,
}

/// The files of one layer. A user's own shader comes before its includes.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct SourceRecord {
    pub files: Vec<RecordedFile>,
}

impl SourceRecord {
    /// The virtual folder, inside `png`, that holds the files of the layer at `index`.
    pub fn folder_in(png: &Path, index: usize) -> PathBuf {
        png.join((index + 1).to_string())
    }

    /// The folder of edited built-in files, when the record is extracted to `folder`.
    fn built_in_folder(folder: &Path) -> PathBuf {
        folder.join(BUILT_IN_FOLDER)
    }

    /// Whether every name stays inside the folder that the record is extracted to.
    pub fn has_safe_names(&self) -> bool {
        let is_plain = |name: &str| Path::new(name).components().all(|part| matches!(part, Component::Normal(_)));
        self.files.iter().all(|file| !file.name.is_empty() && is_plain(&file.name))
    }

    fn first_of(&self, role: FileRole) -> Option<&RecordedFile> {
        self.files.iter().find(|file| file.role == role)
    }

    /// Each embedded text, with the path that it has when the record is extracted to `folder`.
    pub fn texts_in(&self, folder: &Path) -> BTreeMap<PathBuf, String> {
        let mut texts = BTreeMap::new();
        for file in &self.files {
            let Some(text) = &file.text else { continue };
            let folder = if file.role == FileRole::BuiltIn { Self::built_in_folder(folder) } else { folder.to_owned() };
            texts.insert(folder.join(&file.name), text.clone());
        }
        texts
    }

    /// The source that draws `scene` from this record's files, when the record is extracted to `folder`.
    pub fn source_in(&self, folder: &Path, scene: &SceneId) -> SceneSource {
        let scene = match (scene, self.first_of(FileRole::Shader)) {
            (SceneId::File(_), Some(own)) => SceneId::File(folder.join(&own.name)),
            _ => scene.clone(),
        };
        let shaders = self.first_of(FileRole::BuiltIn).map(|_| Self::built_in_folder(folder));
        SceneSource { shaders, ..SceneSource::new(scene) }
    }

    /// The files that differ between the two records, or are in only one of them. Each name is listed once.
    pub fn differences<'a>(&'a self, other: &'a Self) -> Vec<&'a RecordedFile> {
        let mut differing: Vec<&RecordedFile> = Vec::new();
        for (own, others) in [(self, other), (other, self)] {
            for file in &own.files {
                let is_shared = others.files.iter().any(|other| other.hash == file.hash);
                let is_listed = differing.iter().any(|listed| listed.bare_name() == file.bare_name());
                if !is_shared && !is_listed {
                    differing.push(file);
                }
            }
        }
        differing
    }
}

impl RecordedFile {
    pub fn bare_name(&self) -> &str {
        crate::base::system::files::last_component(&self.name)
    }
}
