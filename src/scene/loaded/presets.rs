//! The user's config folder, and the named presets in it.

use std::fs;
use std::path::{Path, PathBuf};

use super::LoadedDocument;
use crate::base::error::{Error, InFile, Result, unknown};
use crate::base::params::Values;
use crate::base::system::atomic::{self, IfExists};
use crate::base::system::files;
use crate::document::{Composition, Orbit, PathSearch, PathStyle, Region, SceneId, SettingsFile, Slider};

/// Every scene has this preset, which changes nothing.
pub const DEFAULT_PRESET: &str = "default";
const MAX_NAME_BYTES: usize = 120;

#[derive(Clone, Debug)]
pub struct Config {
    /// `None` if the system has no home folder for the user.
    pub folder: Option<PathBuf>,
    /// The folder for files that can be regenerated.
    pub cache: PathBuf,
}

impl Config {
    pub fn of_user() -> Self {
        let default = || {
            let folders = directories::ProjectDirs::from("", "", "shaderscope");
            let cache = folders
                .as_ref()
                .map_or_else(|| std::env::temp_dir().join("shaderscope"), |folders| folders.cache_dir().into());
            Self { folder: folders.map(|folders| folders.config_dir().into()), cache }
        };
        std::env::var_os("SHADERSCOPE_CONFIG").map_or_else(default, |folder| Self::at(Path::new(&folder)))
    }

    /// A config with everything in one folder.
    pub fn at(folder: &Path) -> Self {
        Self { folder: Some(files::absolute(folder)), cache: files::absolute(&folder.join("cache")) }
    }

    /// Where new and pasted shaders go.
    pub fn shader_folder(&self) -> Result<PathBuf> {
        self.path("shaders")
    }

    /// The folders where a shared file's shader is looked for, if it is not where the file says.
    pub fn search_folders(&self) -> Vec<PathBuf> {
        self.shader_folder().into_iter().collect()
    }

    pub fn path(&self, name: impl AsRef<Path>) -> Result<PathBuf> {
        let folder = self
            .folder
            .as_ref()
            .ok_or_else(|| Error::Failed("there is no config folder; set SHADERSCOPE_CONFIG".into()))?;
        Ok(folder.join(name))
    }

    /// The names of a scene's saved presets, in alphabetical order.
    pub fn preset_names(&self, scene: &SceneId) -> Vec<String> {
        let entries = self.preset_folder(scene).into_iter().flat_map(fs::read_dir).flatten().flatten();
        let paths = entries
            .map(|entry| entry.path())
            .filter(|path| path.extension().is_some_and(|extension| extension == "toml"));
        let mut names: Vec<String> = paths.filter_map(|path| Some(path.file_stem()?.to_str()?.to_owned())).collect();
        names.sort_by_key(|name| name.to_lowercase());
        names
    }

    /// A preset of the first layer holds the whole stack. One of a later layer holds only that layer.
    pub fn save_preset(
        &self,
        loaded: &LoadedDocument,
        index: usize,
        name: &str,
        if_exists: IfExists,
    ) -> Result<PathBuf> {
        let mut composition = loaded.composition_with_all_values();
        if index > 0 {
            composition.animate(&Slider::Amount(composition.layers[index].id), None);
            let layer = composition.layers.swap_remove(index);
            composition = Composition::new(layer.source.clone());
            composition.layers[0] = layer;
        }
        write_settings(
            &composition.table(PathStyle::Absolute),
            &self.preset_path(composition.scene(), name)?,
            if_exists,
        )
    }

    pub fn rename_preset(&self, scene: &SceneId, from: &str, to: &str) -> Result<()> {
        let old_path = self.preset_path(scene, from)?;
        let new_path = self.preset_path(scene, to)?;
        // On a case-insensitive file system, the new name may refer to the old file.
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

    pub fn read_preset(&self, scene: &SceneId, name: &str) -> Result<SettingsFile> {
        SettingsFile::open(&self.preset_folder(scene)?.join(format!("{name}.toml")), PathSearch::Own)
    }

    /// Applies a built-in or saved preset to a layer. Any layers that the preset adds are not compiled.
    pub fn apply_preset(
        &self,
        loaded: &mut LoadedDocument,
        index: usize,
        name: &str,
        warnings: &mut Vec<String>,
    ) -> Result<()> {
        let scene = loaded.require_scene(index)?.clone();
        if loaded.apply_built_in_preset(index, name) {
            return Ok(());
        }
        let saved = self.preset_names(&scene.id);
        if !saved.iter().any(|known| known == name) {
            let built_in = scene.shader.presets.iter().map(|preset| preset.name.clone());
            return Err(Error::Usage(unknown("preset", name, built_in.chain(saved))));
        }
        loaded.apply_saved_preset(index, &self.read_preset(&scene.id, name)?, warnings);
        Ok(())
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

impl LoadedDocument {
    /// Returns false if the layer's shader has no preset called `name`.
    pub fn apply_built_in_preset(&mut self, index: usize, name: &str) -> bool {
        let Some(shader) = self.scene(index).map(|scene| scene.shader.clone()) else { return false };
        let values = match shader.presets.iter().find(|preset| preset.name == name) {
            Some(preset) => &preset.values,
            None if name == DEFAULT_PRESET => &Values::new(),
            None => return false,
        };
        let layer = &mut self.document.composition.layers[index];
        for param in &shader.params {
            layer.set(param, values.get(&param.name).unwrap_or(&param.default).clone());
            layer.animations.remove(&param.name);
        }
        true
    }

    /// A saved preset also sets the inputs. On the first layer it sets the camera, the loop and the stack too.
    pub fn apply_saved_preset(&mut self, index: usize, preset: &SettingsFile, warnings: &mut Vec<String>) {
        self.apply_built_in_preset(index, DEFAULT_PRESET);
        let warned_before = self.unused_settings();
        if index == 0 {
            let composition = &mut self.document.composition;
            composition.orbit = Orbit::default();
            composition.camera_animations.clear();
            composition.free_camera = None;
            composition.region = Region::WHOLE;
            composition.looping = None;
            preset.apply_to(&mut self.document, warnings);
        } else {
            preset.apply_to_layer(&mut self.document, index, warnings);
        }
        for cause in self.unused_settings() {
            if !warned_before.contains(&cause) {
                warnings.push(format!("{}: {cause}", preset.path.display()));
            }
        }
        self.reconcile();
    }
}

/// Writes a settings file, but never over one from a later release.
pub fn write_settings(table: &toml::Table, path: &Path, if_exists: IfExists) -> Result<PathBuf> {
    if if_exists == IfExists::Replace && SettingsFile::is_from_newer_release(path) {
        return Err(Error::file(path, "was written by a newer shaderscope, and was left as it is"));
    }
    atomic::write_bytes(path, if_exists, table.to_string().as_bytes())
}
