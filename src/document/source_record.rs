//! What a PNG says of the shader files that drew it: a hash of each, and their text if the user chose so.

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
    pub role: Role,
    /// The SHA-256 of its text or bytes, in hexadecimal.
    pub hash: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub text: Option<String>,
}

/// What a file is to the scene that reads it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Role {
    /// A user's shader, or a file that it includes.
    Shader,
    /// An edited copy of a built-in shader file.
    BuiltIn,
    /// A picture that a shader names.
    Picture,
}

/// The files of one layer. A user's own shader comes before its includes.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct SourceRecord {
    pub files: Vec<RecordedFile>,
}

impl SourceRecord {
    /// The folder that the files of the layer at `index` seem to lie in, inside the PNG that carries them.
    pub fn folder_in(png: &Path, index: usize) -> PathBuf {
        png.join((index + 1).to_string())
    }

    /// Where edited copies of built-in files lie, when the record is laid out in `folder`.
    fn built_in_folder(folder: &Path) -> PathBuf {
        folder.join(BUILT_IN_FOLDER)
    }

    /// Whether every name stays inside the folder that the record is laid out in.
    pub fn has_plain_names(&self) -> bool {
        let is_plain = |name: &str| Path::new(name).components().all(|part| matches!(part, Component::Normal(_)));
        self.files.iter().all(|file| !file.name.is_empty() && is_plain(&file.name))
    }

    fn first_of(&self, role: Role) -> Option<&RecordedFile> {
        self.files.iter().find(|file| file.role == role)
    }

    /// Each text that is carried, under the path that it has when the record is laid out in `folder`.
    pub fn texts_in(&self, folder: &Path) -> BTreeMap<PathBuf, String> {
        let mut texts = BTreeMap::new();
        for file in &self.files {
            let Some(text) = &file.text else { continue };
            let folder = if file.role == Role::BuiltIn { Self::built_in_folder(folder) } else { folder.to_owned() };
            texts.insert(folder.join(&file.name), text.clone());
        }
        texts
    }

    /// The source that draws `scene` from this record's files, when the record is laid out in `folder`.
    pub fn source_in(&self, folder: &Path, scene: &SceneId) -> SceneSource {
        let scene = match (scene, self.first_of(Role::Shader)) {
            (SceneId::File(_), Some(own)) => SceneId::File(folder.join(&own.name)),
            _ => scene.clone(),
        };
        let shaders = self.first_of(Role::BuiltIn).map(|_| Self::built_in_folder(folder));
        SceneSource { shaders, ..SceneSource::new(scene) }
    }

    /// The files that only one of the two records has in just that version. Each name comes once.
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
        crate::system::files::last_part(&self.name)
    }
}
