//! The shaders that **New** and `shaderscope new` start from. Each is in `shaders/starters/`, in both languages.

use std::path::{Path, PathBuf};

use super::new_files::{self, BEAT_FILE};
use super::stock::PHOTO;
use crate::base::error::{Result, unknown};
use crate::base::system::atomic::{self, IfExists};
use crate::base::system::files;
use crate::compiler::shader::{Language, Library};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Starter {
    pub name: &'static str,
    pub title: &'static str,
    pub description: &'static str,
}

pub const STARTERS: [Starter; 6] = [
    Starter { name: "plain", title: "Plain", description: "One pass, with a few sliders" },
    Starter { name: "feedback", title: "Feedback", description: "A pass that reads its own last frame" },
    Starter { name: "raymarcher", title: "Raymarcher", description: "A 3D scene made of a distance function" },
    Starter { name: "filter", title: "Image filter", description: "Changes an image, a video or another scene" },
    Starter { name: "material", title: "Material", description: "Shades the surface of a model" },
    Starter { name: "visualiser", title: "Visualiser", description: "Draws the spectrum of a sound" },
];

impl Starter {
    pub fn named(name: &str) -> Result<Self, String> {
        let found = STARTERS.into_iter().find(|starter| starter.name == name);
        found.ok_or_else(|| unknown("starter", name, STARTERS.map(|starter| starter.name)))
    }

    /// The path of its thumbnail under `assets/`.
    pub fn thumbnail(self) -> String {
        format!("starters/{}.jpg", self.name)
    }

    /// Writes the shader, and beside it the image or the sound that it names. Returns the shader's path.
    pub fn write(self, path: &Path, language: Language, if_exists: IfExists) -> Result<PathBuf> {
        if if_exists == IfExists::Reject && path.exists() {
            return Err(atomic::already_exists(path));
        }
        let mut text = Library::embedded(&format!("starters/{}.{}", self.name, language.extension()))?.text;
        let folder = files::folder(path);
        if let Some(photo) = PHOTO.file_name.filter(|name| text.contains(name)) {
            text = text.replace(photo, &new_files::write_stock(&PHOTO, folder)?);
        }
        if text.contains(BEAT_FILE) {
            text = text.replace(BEAT_FILE, &new_files::write_beat(folder)?);
        }
        atomic::write_bytes(path, if_exists, text.as_bytes())
    }
}
