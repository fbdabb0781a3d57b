//! Loads the files that a document assigns to its layers' inputs.

use std::path::{Path, PathBuf};

use super::LoadedDocument;
use crate::assets::{self, Asset, AssetKind};
use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, Result};
use crate::compiler::shader::{Input, MissingMedia, Notice};
use crate::document::{InputId, SoundChoice, qualified};
use crate::render::Assets;

impl LoadedDocument {
    /// The shaders and the inputs, which no output may replace.
    pub fn files_read(&self) -> Vec<PathBuf> {
        let mut read: Vec<PathBuf> = self.shader_files().map(|file| file.path.clone()).collect();
        read.extend(self.job().sound().path().map(Path::to_owned));
        for (input_id, path) in self.document.composition.inputs() {
            match self.input_kind(&input_id) {
                Some(kind) => read.extend(kind.files_of(&path)),
                None => read.push(path),
            }
        }
        for asset in self.assets.values() {
            if let Asset::Model(model) = asset {
                read.extend(model.texture_files.clone());
            }
        }
        read
    }

    /// The kind of file that an input takes. Returns `None` unless its layer has compiled and takes a file there.
    pub fn input_kind(&self, input_id: &InputId) -> Option<AssetKind> {
        let InputId::Layer(address) = input_id else { return Some(AssetKind::Sound) };
        let index = self.document.composition.index_of(address.layer)?;
        let input = self.file_inputs(index).into_iter().find(|input| input.name == address.name)?;
        Some(input.kind)
    }

    /// A layer's inputs that take a file, which are all but the one that reads the layers below.
    pub fn file_inputs(&self, index: usize) -> Vec<&Input> {
        let Some(scene) = self.scene(index) else { return Vec::new() };
        scene.shader.inputs.iter().filter(|input| !self.reads_below(index, &input.name)).collect()
    }

    /// Whether a layer's input has a file, or reads the layers before it.
    pub fn is_connected(&self, index: usize, input: &str) -> bool {
        let input_id = InputId::of_layer(self.document.composition.layers[index].id, input);
        self.assets.contains_key(&input_id) || self.reads_below(index, input)
    }

    fn reads_below(&self, index: usize, input: &str) -> bool {
        let layer_input = self.scene(index).and_then(|scene| scene.shader.layer_input());
        index > 0 && layer_input.is_some_and(|first| first.name == input)
    }

    /// The warnings of a layer's shader, without those about inputs that now have a file.
    pub fn notices(&self, index: usize) -> Vec<&Diagnostic> {
        let Some(scene) = self.scene(index) else { return Vec::new() };
        let is_resolved = |notice: &Notice| match &notice.missing {
            Some(MissingMedia::Sound) => self.document.composition.sound != SoundChoice::Default,
            Some(MissingMedia::Input(input)) => self.is_connected(index, input),
            None => false,
        };
        let unresolved = scene.shader.notices.iter().filter(|notice| !is_resolved(notice));
        unresolved.map(|notice| &notice.diagnostic).chain(scene.lesson_warnings()).collect()
    }

    /// The errors of the layer's latest compile, and then the warnings of its last good scene.
    pub fn diagnostics(&self, index: usize) -> Vec<Diagnostic> {
        let mut diagnostics = self.error(index).map(Error::diagnostics).unwrap_or_default();
        diagnostics.extend(self.notices(index).into_iter().cloned());
        diagnostics
    }

    /// The input for a file when the user names none. It is the layer's first input of that kind that is not in
    /// `taken`, so that two images fill two inputs.
    pub fn input_for(&self, index: usize, path: &Path, taken: &[InputId]) -> Result<InputId, String> {
        if assets::holds_only_sound(path) {
            let is_free = !taken.contains(&InputId::Sound);
            return is_free
                .then_some(InputId::Sound)
                .ok_or_else(|| format!("{}: only one sound is heard", path.display()));
        }
        let layer = &self.document.composition.layers[index];
        let mut suitable = self.file_inputs(index);
        suitable.retain(|input| input.kind.accepts(path));
        for input in &suitable {
            let input_id = InputId::of_layer(layer.id, &input.name);
            if !taken.contains(&input_id) {
                return Ok(input_id);
            }
        }

        let kind = if assets::is_model(path) { "model" } else { "image" };
        let further = if suitable.is_empty() { "" } else { "further " };
        Err(format!("{}: the scene `{}` has no {further}{kind} input", path.display(), layer.source.scene.name()))
    }

    /// An input's name as the command line writes it, such as `2/image`.
    pub fn input_name(&self, input_id: &InputId) -> String {
        let InputId::Layer(address) = input_id else { return "sound file".into() };
        qualified(self.document.composition.index_of(address.layer).unwrap_or(0), &address.name)
    }

    /// Loads the files that the document names. A failure is an error only for those in `required`. The others came
    /// from stored settings, so they get a warning and stay in the document.
    pub fn load_inputs(&mut self, max_side: u32, required: &[InputId], warnings: &mut Vec<String>) -> Result<()> {
        let mut assets = Assets::new();
        for (input_id, path) in self.document.composition.inputs() {
            let Some(kind) = self.input_kind(&input_id) else { continue };
            match kind.load(&path, self.document.composition.up, max_side, warnings) {
                Ok(asset) => {
                    assets.insert(input_id, asset);
                }
                Err(error) if required.contains(&input_id) => return Err(error),
                Err(error) => warnings.push(missing_input(&self.input_name(&input_id), &error)),
            }
        }
        self.assets = assets;
        Ok(())
    }
}

/// The warning about an input that stored settings name, and that did not load.
pub fn missing_input(name: &str, error: &Error) -> String {
    format!("the input `{name}` is missing and was left out: {error}")
}
