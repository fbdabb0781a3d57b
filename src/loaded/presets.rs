//! The user's config folder, and the named presets in it.

use std::fs;
use std::path::{Path, PathBuf};

use super::LoadedDocument;
use crate::document::{Document, Naming, SceneId, Stored};
use crate::error::{Error, InFile, Result, unknown};
use crate::params;
use crate::render::Scene;
use crate::shader::Library;
use crate::system::atomic::{self, Existing};
use crate::system::files;

const MAX_NAME_BYTES: usize = 120;

#[derive(Clone, Debug)]
pub struct Config {
    /// `None` where the system names no home for the user.
    pub folder: Option<PathBuf>,
    /// For what can be made again.
    pub cache: PathBuf,
}

impl Config {
    pub fn of_user() -> Self {
        let usual = || {
            let folders = directories::ProjectDirs::from("", "", "shaderscope");
            let cache = folders
                .as_ref()
                .map_or_else(|| std::env::temp_dir().join("shaderscope"), |folders| folders.cache_dir().into());
            Self { folder: folders.map(|folders| folders.config_dir().into()), cache }
        };
        std::env::var_os("SHADERSCOPE_CONFIG").map_or_else(usual, |folder| Self::at(Path::new(&folder)))
    }

    /// With everything in one folder.
    pub fn at(folder: &Path) -> Self {
        Self { folder: Some(files::absolute(folder)), cache: files::absolute(&folder.join("cache")) }
    }

    /// Where new and pasted shaders go.
    pub fn shader_folder(&self) -> Result<PathBuf> {
        self.path("shaders")
    }

    pub fn path(&self, name: impl AsRef<Path>) -> Result<PathBuf> {
        let folder = self
            .folder
            .as_ref()
            .ok_or_else(|| Error::Failed("there is no config folder; set SHADERSCOPE_CONFIG".into()))?;
        Ok(folder.join(name))
    }

    /// In alphabetical order.
    pub fn preset_names(&self, scene: &SceneId) -> Vec<String> {
        let entries = self.preset_folder(scene).into_iter().flat_map(fs::read_dir).flatten().flatten();
        let paths = entries
            .map(|entry| entry.path())
            .filter(|path| path.extension().is_some_and(|extension| extension == "toml"));
        let mut names: Vec<String> = paths.filter_map(|path| Some(path.file_stem()?.to_str()?.to_owned())).collect();
        names.sort_by_key(|name| name.to_lowercase());
        names
    }

    /// A preset of the first layer holds the whole stack. One of a later layer holds that layer.
    pub fn save_preset(&self, document: &Document, layer: usize, name: &str, existing: Existing) -> Result<PathBuf> {
        let own = &document.look.layers[layer];
        let table = if layer == 0 {
            document.look_table(Naming::Absolute)
        } else {
            Document::new(own.clone()).look_table(Naming::Absolute)
        };
        write_settings(&table, &self.preset_path(&own.scene, name)?, existing)
    }

    pub fn rename_preset(&self, scene: &SceneId, from: &str, to: &str) -> Result<()> {
        let (old_path, new_path) = (self.preset_path(scene, from)?, self.preset_path(scene, to)?);
        // Where letter case is ignored, the new name may be the old file's own.
        let is_recased =
            from.to_lowercase() == to.to_lowercase() && !self.preset_names(scene).iter().any(|name| name == to);
        if new_path.exists() && !is_recased {
            return Err(atomic::already_exists(&new_path));
        }
        fs::rename(&old_path, new_path).in_file(&old_path)
    }

    pub fn delete_preset(&self, scene: &SceneId, name: &str) -> Result<()> {
        let path = self.preset_path(scene, name)?;
        fs::remove_file(&path).in_file(&path)
    }

    /// Sets a layer's parameters to a built-in or saved preset's, and returns any warnings.
    /// A saved preset also names its inputs, and brings the first layer its camera and its stack.
    pub fn apply_preset(
        &self,
        loaded: &mut LoadedDocument,
        layer: usize,
        name: &str,
        library: &Library,
    ) -> Result<Vec<String>> {
        let Scene { shader, id, .. } = loaded.scenes[layer].clone();
        let saved = self.preset_names(&id);
        let mut values = params::defaults(&shader.params);
        if let Some(preset) = shader.presets.iter().find(|preset| preset.name == name) {
            values.extend(preset.values.clone());
        } else if saved.iter().any(|known| known == name) {
            let stored = Stored::open_own(&self.preset_folder(&id)?.join(format!("{name}.toml")))?;
            loaded.document.look.layers[layer].values = values;
            if layer > 0 {
                return Ok(loaded.apply_to_layer(layer, &stored));
            }
            loaded.document.look.orbit = Default::default();
            return Ok(loaded.apply(&stored, library));
        } else if name != DEFAULT_PRESET {
            let built_in = shader.presets.iter().map(|preset| preset.name.clone());
            return Err(Error::Usage(unknown("preset", name, built_in.chain(saved))));
        }
        loaded.document.look.layers[layer].values = values;
        Ok(Vec::new())
    }

    fn preset_folder(&self, scene: &SceneId) -> Result<PathBuf> {
        // The extension keeps the presets of a user's `lava.wgsl` apart from the built-in's.
        self.path(Path::new("presets").join(match scene {
            SceneId::BuiltIn(name) => name.clone(),
            SceneId::File(path) => files::name(path),
        }))
    }

    fn preset_path(&self, scene: &SceneId, name: &str) -> Result<PathBuf> {
        const FORBIDDEN: &str = r#"/\:*?"<>|"#;
        let is_forbidden = |character: char| character.is_control() || FORBIDDEN.contains(character);
        if name.trim().is_empty() || name.len() > MAX_NAME_BYTES || name.starts_with('.') || name.contains(is_forbidden)
        {
            return Err(Error::Usage(format!(
                "a preset's name is a short file name, without {FORBIDDEN} or a leading dot"
            )));
        }
        Ok(self.preset_folder(scene)?.join(format!("{name}.toml")))
    }
}

/// Every scene has this preset, which changes nothing.
pub const DEFAULT_PRESET: &str = "default";

/// Writes a settings file, but never over one from a later release.
pub fn write_settings(table: &toml::Table, path: &Path, existing: Existing) -> Result<PathBuf> {
    if existing == Existing::Replace && Stored::is_from_newer_release(path) {
        return Err(Error::file(path, "was written by a newer shaderscope, and was left as it is"));
    }
    atomic::write_bytes(path, existing, table.to_string().as_bytes())
}
