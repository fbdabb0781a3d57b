//! From a name or a file to a subject that can be drawn.

use std::io::BufReader;
use std::path::{Path, PathBuf};

use super::LoadedDocument;
use crate::assets::picture::MAX_PICTURE_BYTES;
use crate::assets::{self, Assets};
use crate::document::{MAX_STORED_BYTES, PNG_KEYWORD, SceneId, Stored, qualified};
use crate::error::{Error, InFile, Result};
use crate::render::Scene;
use crate::shader::Library;
use crate::system::files;
use crate::{dialects, scenes};

/// What a file is to us, when it is not an input for some scene.
pub enum SceneFile {
    Shader(SceneId),
    Settings(Stored),
}

impl SceneFile {
    /// `None` for a picture or a model.
    pub fn recognise(path: &Path) -> Result<Option<Self>> {
        let shader = || Self::Shader(SceneId::File(files::absolute(path)));
        Ok(match files::extension(&files::split_part(path).0).as_str() {
            known if dialects::EXTENSIONS.contains(&known) => Some(shader()),
            "toml" => Some(Self::Settings(Stored::open(path)?)),
            "png" | "apng" => embedded_settings(path)?.map(Self::Settings),
            _ => (!assets::has_known_extension(path) && !dialects::shaders_in(path).is_empty()).then(shader),
        })
    }

    /// Lets its settings find their files in these folders too. A shared PNG may name them without a path.
    pub fn searching(mut self, folders: impl IntoIterator<Item = PathBuf>) -> Self {
        if let Self::Settings(stored) = &mut self {
            stored.familiar.extend(folders);
        }
        self
    }

    /// The scene with its settings. Its input files are named, and not yet loaded.
    pub fn open(&self, library: &Library, warnings: &mut Vec<String>) -> Result<LoadedDocument> {
        match self {
            Self::Shader(id) => scenes::load(id, library).map(LoadedDocument::new),
            Self::Settings(stored) => {
                let mut loaded = LoadedDocument::new(scene_of(stored, library)?);
                warnings.extend(loaded.apply(stored, library));
                Ok(loaded)
            }
        }
    }
}

/// A wrong name in a file is that file's fault, not a wrong call.
fn scene_of(stored: &Stored, library: &Library) -> Result<Scene> {
    match stored.scene()? {
        SceneId::File(path) if !files::split_part(&path).0.exists() => Err(Error::file(
            &stored.path,
            format!("its shader {} is missing; put a copy beside this file", path.display()),
        )),
        id => scenes::load(&id, library).map_err(|error| match error {
            Error::Usage(cause) => Error::file(&stored.path, cause),
            other => other,
        }),
    }
}

impl LoadedDocument {
    /// The qualified name of the input that a file goes to when none is named: the layer's first of its
    /// kind that is not in `taken`, so that two pictures fill two inputs.
    pub fn input_for(&self, layer: usize, path: &Path, taken: &[String]) -> Result<String, String> {
        let suitable =
            self.free_inputs(layer).filter(|input| input.kind.suits(path)).map(|input| qualified(layer, &input.name));
        suitable.clone().find(|name| !taken.contains(name)).ok_or_else(|| {
            let kind = if assets::is_model(path) { "model" } else { "picture" };
            let further = if suitable.count() > 0 { "further " } else { "" };
            format!("{}: the scene `{}` has no {further}{kind} input", path.display(), self.scenes[layer].name)
        })
    }

    /// Loads the files that the document names. Only those in `required` are errors when they fail;
    /// any other came from stored settings, and is dropped with a warning.
    pub fn load_inputs(&mut self, max_side: u32, required: &[String], warnings: &mut Vec<String>) -> Result<()> {
        let mut assets = Assets::new();
        for (name, path) in &self.document.look.inputs() {
            let kind = self.input(name).map_err(Error::Usage)?.kind;
            match kind.load(path, self.document.look.up, max_side, warnings) {
                Ok(asset) => drop(assets.insert(name.clone(), asset)),
                Err(error) if required.contains(name) => return Err(error),
                Err(error) => {
                    warnings.push(format!("the input `{name}` is missing and was left out: {error}"));
                    self.document.look.set_input(name, None);
                }
            }
        }

        self.assets = assets;
        Ok(())
    }
}

/// The document in a PNG that we saved; `None` for any other file.
pub fn embedded_settings(path: &Path) -> Result<Option<Stored>> {
    let mut decoder = png::Decoder::new(BufReader::new(files::open(path, MAX_PICTURE_BYTES)?));
    decoder.set_ignore_iccp_chunk(true);
    let Ok(reader) = decoder.read_info() else { return Ok(None) };
    let Some(mut chunk) = reader.info().utf8_text.iter().find(|chunk| chunk.keyword == PNG_KEYWORD).cloned() else {
        return Ok(None);
    };
    let damaged = |cause| Error::file(path, format!("its settings are damaged: {cause}"));
    chunk.decompress_text_with_limit(MAX_STORED_BYTES as usize).map_err(damaged)?;
    Stored::parse(&chunk.get_text().in_file(path)?, path).map(Some)
}
