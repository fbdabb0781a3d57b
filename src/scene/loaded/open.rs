//! Opens a file as a document, and compiles its shaders.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::LoadedDocument;
use crate::assets;
use crate::base::error::{Error, Result};
use crate::base::params;
use crate::base::system::files;
use crate::base::system::progress::Progress;
use crate::compiler::shader::Library;
use crate::document::{
    Composition, FileRole, Layer, PathSearch, SceneId, SceneSource, SettingsFile, Slider, SourceRecord,
};
use crate::scene::hosts;

/// The choices that override what is detected about a GLSL file.
#[derive(Clone, Copy, Default)]
pub struct GlslOptions<'a> {
    pub host: Option<&'a String>,
    pub vertex: Option<&'a String>,
}

/// A file that opens as a scene, as opposed to an input for one.
pub enum SceneFile {
    Shader(SceneId),
    Settings(SettingsFile),
}

impl SceneFile {
    /// Returns `None` for an image or a model. Settings also look for their files in `search_folders`, because a shared
    /// PNG may name a file without a path.
    pub fn recognise(path: &Path, search_folders: &[PathBuf]) -> Result<Option<Self>> {
        let shader = Self::Shader(SceneId::File(files::absolute(path)));
        let search = PathSearch::Shared(search_folders.to_vec());
        let (file, _) = files::split_shader_id(path);
        Ok(match files::extension(&file).as_str() {
            _ if hosts::has_shader_extension(&file) => Some(shader),
            "toml" => Some(Self::Settings(SettingsFile::open(path, search)?)),
            "png" | "apng" => SettingsFile::in_png(path, search)?.map(Self::Settings),
            _ if assets::has_known_extension(path) || hosts::shaders_in(path).is_empty() => None,
            _ => Some(shader),
        })
    }

    /// Compiles the scene and applies its settings. The input files are named, and not yet loaded.
    pub fn open(&self, library: &Library, warnings: &mut Vec<String>) -> Result<LoadedDocument> {
        self.open_as(GlslOptions::default(), library, warnings)
    }

    /// The same, but compiles the first layer's GLSL with `options`.
    pub fn open_as(
        &self,
        options: GlslOptions<'_>,
        library: &Library,
        warnings: &mut Vec<String>,
    ) -> Result<LoadedDocument> {
        let mut loaded = match self {
            Self::Shader(id) => LoadedDocument::of_composition(Composition::new(SceneSource::new(id.clone()))),
            Self::Settings(settings) => {
                LoadedDocument::from_settings(settings, library, Progress::unwatched(), warnings)?
            }
        };
        loaded.set_glsl_options(0, options)?;
        loaded.compile(library, Progress::unwatched())?;
        loaded.require_scene(0)?;
        Ok(loaded)
    }

    /// The layers that the file describes.
    pub fn layers(&self, library: &Library, warnings: &mut Vec<String>) -> Result<Vec<Layer>> {
        match self {
            Self::Shader(id) => Ok(Composition::new(SceneSource::new(id.clone())).layers),
            Self::Settings(_) => Ok(self.open(library, warnings)?.document.composition.layers),
        }
    }
}

impl LoadedDocument {
    /// Opens a scene with its `persisted` settings, or else with autoplay on. A shader that does not compile stays in
    /// the document, with its error.
    pub fn open_for_viewer(
        id: &SceneId,
        persisted: Option<Composition>,
        library: &Library,
        progress: &Progress,
    ) -> Result<Self> {
        let is_new = persisted.is_none();
        let mut loaded =
            Self::of_composition(persisted.unwrap_or_else(|| Composition::new(SceneSource::new(id.clone()))));
        loaded.compile(library, progress)?;
        if is_new {
            loaded.enable_autoplay(0);
        }
        for index in 0..loaded.document.composition.layers.len() {
            loaded.set_date_to_now(index);
        }
        Ok(loaded)
    }

    /// Makes the layer at `index` use the options that are given, from its next compile on.
    pub fn set_glsl_options(&mut self, index: usize, GlslOptions { host, vertex }: GlslOptions<'_>) -> Result<()> {
        let source = &mut self.document.composition.layers[index].source;
        for (option, given, choice) in [("--host", host, &mut source.host), ("--vertex", vertex, &mut source.vertex)] {
            let Some(given) = given else { continue };
            if let SceneId::BuiltIn(name) = &source.scene {
                return Err(Error::Usage(format!("{option} is for GLSL files, and `{name}` is a built-in scene")));
            }
            *choice = Some(given.clone());
        }
        Ok(())
    }

    /// Opens a preset file or a saved image. A shader that does not compile stays in the document, with its error.
    pub fn from_settings(
        settings: &SettingsFile,
        library: &Library,
        progress: &Progress,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let mut loaded = Self::new(settings.document(warnings)?);
        loaded.compile_without_reconciling(library, progress)?;
        let records = std::mem::take(&mut loaded.document.sources);
        let mut causes = Vec::new();
        for index in 0..loaded.document.composition.layers.len() {
            let id = loaded.document.composition.layers[index].id;
            if let Some(record) = records.get(&id) {
                causes.extend(loaded.apply_source_record(index, record, &settings.path, library, progress)?);
            }
        }
        loaded.check_first_scene(settings)?;

        causes.extend(loaded.unused_settings());
        warnings.extend(causes.iter().map(|cause| format!("{}: {cause}", settings.path.display())));
        loaded.reconcile();
        Ok(loaded)
    }

    /// Makes a layer use the exact text that drew an image, if the image embeds it. Returns any warnings.
    fn apply_source_record(
        &mut self,
        index: usize,
        record: &SourceRecord,
        png: &Path,
        library: &Library,
        progress: &Progress,
    ) -> Result<Vec<String>> {
        let mut causes = Vec::new();
        let changed_texts = self.changed_files(index, record, |role| role != FileRole::Image);
        let needs_other_text = self.scene(index).is_none() || !changed_texts.is_empty();
        let source = &mut self.document.composition.layers[index].source;
        if needs_other_text && let Some(embedded) = embedded_source(source, record, png, index) {
            let has_local_copy = source.shaders.as_ref().is_some_and(|folder| folder.is_dir())
                || matches!(&source.scene, SceneId::File(path) if files::split_shader_id(path).0.is_file());
            if has_local_copy {
                let name = source.scene.name();
                causes.push(format!("the shader `{name}` has changed since, so the image's own copy is used"));
            }
            *source = embedded;
            self.scenes.remove(&self.document.composition.layers[index].id);
            self.compile_without_reconciling(library, progress)?;
        }

        let changed = self.changed_files(index, record, |_| true);
        if !changed.is_empty() {
            let names = changed.join(", ");
            causes.push(format!("{names} has changed since this image was saved, so the image may differ"));
        }
        Ok(causes)
    }

    /// The names of the files in which a layer's scene differs from `record`.
    fn changed_files(&self, index: usize, record: &SourceRecord, has_role: impl Fn(FileRole) -> bool) -> Vec<String> {
        let Some(scene) = self.scene(index) else { return Vec::new() };
        let current = scene.reads.record(false);
        let differing = record.differences(&current);
        differing.iter().filter(|file| has_role(file.role)).map(|file| file.bare_name().to_owned()).collect()
    }

    /// If the scene is missing or unknown, the error names the settings file.
    fn check_first_scene(&self, settings: &SettingsFile) -> Result<()> {
        match (self.document.composition.scene(), self.error(0)) {
            (SceneId::BuiltIn(_), Some(Error::Usage(cause))) => Err(Error::file(&settings.path, cause)),
            (SceneId::File(path), Some(_)) if !self.document.composition.scene().is_available() => {
                let cause = format!(
                    "its shader {} is missing; put a copy beside this file, or ask for an image saved --with-source",
                    path.display()
                );
                Err(Error::file(&settings.path, cause))
            }
            _ => Ok(()),
        }
    }

    /// A warning for each stored value and input that its layer's shader cannot use.
    pub fn unused_settings(&self) -> Vec<String> {
        let mut causes = Vec::new();
        for (index, layer) in self.document.composition.layers.iter().enumerate() {
            let Some(scene) = self.scene(index) else { continue };
            for (name, tuned) in &layer.tuned {
                // A value that has been used before is kept silently, in case its constant comes back.
                if tuned.base_default.is_none() {
                    causes.extend(params::parse(&scene.shader.params, name, &tuned.value.to_string()).err());
                }
            }
            for name in layer.animations.keys() {
                if Slider::from_name(layer.id, name).param(&scene.shader.params).is_none() {
                    causes.push(self.unknown_slider_message(index, name));
                }
            }
            for name in layer.inputs.keys() {
                causes.extend(scene.shader.input(name).err());
            }
        }
        causes
    }
}

/// The layer's source, with paths inside the PNG. Returns `None` if the PNG has only hashes.
fn embedded_source(named: &SceneSource, record: &SourceRecord, png: &Path, index: usize) -> Option<SceneSource> {
    let folder = SourceRecord::folder_in(&files::normalized(png), index);
    let texts = record.texts_in(&folder);
    if texts.is_empty() {
        return None;
    }
    Some(SceneSource {
        embedded: Arc::new(texts),
        host: named.host.clone(),
        vertex: named.vertex.clone(),
        ..record.source_in(&folder, &named.scene)
    })
}
