//! The user's config folder, and the named presets in it.

use std::fs;
use std::path::{Path, PathBuf};

use super::LoadedDocument;
use crate::document::{Look, Naming, Orbit, SceneId, Search, Slider, Stored};
use crate::error::{Error, InFile, Result, unknown};
use crate::params::Values;
use crate::system::atomic::{self, Existing};
use crate::system::files;

/// Every scene has this preset, which changes nothing.
pub const DEFAULT_PRESET: &str = "default";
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

    /// The folders where a shared file's shader is looked for, if it is not where the file says.
    pub fn familiar_folders(&self) -> Vec<PathBuf> {
        self.shader_folder().into_iter().collect()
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

    /// A preset of the first layer holds the whole stack. One of a later layer holds only that layer.
    pub fn save_preset(
        &self,
        loaded: &LoadedDocument,
        index: usize,
        name: &str,
        existing: Existing,
    ) -> Result<PathBuf> {
        let mut look = loaded.look_with_every_value();
        if index > 0 {
            look.animate(&Slider::Amount(look.layers[index].id), None);
            let layer = look.layers.swap_remove(index);
            look = Look::new(layer.source.clone());
            look.layers[0] = layer;
        }
        write_settings(&look.table(Naming::Absolute), &self.preset_path(look.scene(), name)?, existing)
    }

    pub fn rename_preset(&self, scene: &SceneId, from: &str, to: &str) -> Result<()> {
        let old_path = self.preset_path(scene, from)?;
        let new_path = self.preset_path(scene, to)?;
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

    pub fn read_preset(&self, scene: &SceneId, name: &str) -> Result<Stored> {
        Stored::open(&self.preset_folder(scene)?.join(format!("{name}.toml")), Search::Own)
    }

    /// Sets a layer's parameters to those of a built-in or saved preset. Any layers that it brings are not compiled.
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
    /// Says whether the layer's shader has a preset called `name`.
    pub fn apply_built_in_preset(&mut self, index: usize, name: &str) -> bool {
        let Some(shader) = self.scene(index).map(|scene| scene.shader.clone()) else { return false };
        let values = match shader.presets.iter().find(|preset| preset.name == name) {
            Some(preset) => &preset.values,
            None if name == DEFAULT_PRESET => &Values::new(),
            None => return false,
        };
        let layer = &mut self.document.look.layers[index];
        for param in &shader.params {
            layer.set(param, values.get(&param.name).unwrap_or(&param.default).clone());
            layer.animations.remove(&param.name);
        }
        true
    }

    /// A saved preset also names its inputs, and brings the first layer its camera, its loop and its stack.
    pub fn apply_saved_preset(&mut self, index: usize, preset: &Stored, warnings: &mut Vec<String>) {
        self.apply_built_in_preset(index, DEFAULT_PRESET);
        let warned_before = self.unused_settings();
        if index == 0 {
            let look = &mut self.document.look;
            look.orbit = Orbit::default();
            look.camera_animations.clear();
            look.looping = None;
            preset.lay_over(&mut self.document, warnings);
        } else {
            preset.lay_over_layer(&mut self.document, index, warnings);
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
pub fn write_settings(table: &toml::Table, path: &Path, existing: Existing) -> Result<PathBuf> {
    if existing == Existing::Replace && Stored::is_from_newer_release(path) {
        return Err(Error::file(path, "was written by a newer shaderscope, and was left as it is"));
    }
    atomic::write_bytes(path, existing, table.to_string().as_bytes())
}
