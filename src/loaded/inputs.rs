//! The files that a document gives to its layers' inputs.

use std::path::Path;
use std::sync::LazyLock;

use super::LoadedDocument;
use crate::assets::{self, AssetKind};
use crate::diagnostic::Diagnostic;
use crate::document::{Address, SoundChoice, qualified};
use crate::error::{Error, Result};
use crate::render::Assets;
use crate::shader::{Input, SOUND_NOTICE};

impl LoadedDocument {
    /// The input at `address`, if its layer has compiled and takes a file there.
    pub fn input(&self, address: &Address) -> Option<&Input> {
        static SOUND: LazyLock<Input> = LazyLock::new(|| Input::new(&Address::sound().name, AssetKind::Sound, ""));
        if *address == Address::sound() {
            return Some(&SOUND);
        }
        let index = self.document.look.index_of(address.layer)?;
        self.free_inputs(index).into_iter().find(|input| input.name == address.name)
    }

    /// A layer's inputs that take a file. These are all but the one that reads the layers before it.
    pub fn free_inputs(&self, index: usize) -> Vec<&Input> {
        let Some(scene) = self.scene(index) else { return Vec::new() };
        scene.shader.inputs.iter().filter(|input| !self.reads_below(index, &input.name)).collect()
    }

    /// Whether a layer's input has a file, or reads the layers before it.
    pub fn is_given(&self, index: usize, input: &str) -> bool {
        let address = Address::new(self.document.look.layers[index].id, input);
        self.assets.contains_key(&address) || self.reads_below(index, input)
    }

    fn reads_below(&self, index: usize, input: &str) -> bool {
        let layer_input = self.scene(index).and_then(|scene| scene.shader.layer_input());
        index > 0 && layer_input.is_some_and(|first| first.name == input)
    }

    /// What a layer's shader asks for and does not get, less what a file has been given for.
    pub fn notices(&self, index: usize) -> Vec<&Diagnostic> {
        let Some(scene) = self.scene(index) else { return Vec::new() };
        let is_met = |notice: &str| match notice.split_once(": ") {
            Some((SOUND_NOTICE, _)) => self.document.look.sound != SoundChoice::Usual,
            Some((input, _)) => self.is_given(index, input),
            None => false,
        };
        scene.shader.notices.iter().filter(|notice| !is_met(&notice.message)).collect()
    }

    /// The errors of the layer's latest compile, and then the warnings of its last good scene.
    pub fn diagnostics(&self, index: usize) -> Vec<Diagnostic> {
        let mut diagnostics = self.error(index).map(Error::diagnostics).unwrap_or_default();
        diagnostics.extend(self.notices(index).into_iter().cloned());
        diagnostics
    }

    /// The input that a file goes to when none is named. It is the layer's first of the file's kind
    /// that is not in `taken`, so that two pictures fill two inputs.
    pub fn input_for(&self, index: usize, path: &Path, taken: &[Address]) -> Result<Address, String> {
        if assets::is_sound(path) {
            let is_free = !taken.contains(&Address::sound());
            return is_free.then(Address::sound).ok_or_else(|| format!("{}: only one sound is heard", path.display()));
        }
        let layer = &self.document.look.layers[index];
        let mut suitable = self.free_inputs(index);
        suitable.retain(|input| input.kind.suits(path));
        for input in &suitable {
            let address = Address::new(layer.id, &input.name);
            if !taken.contains(&address) {
                return Ok(address);
            }
        }

        let kind = if assets::is_model(path) { "model" } else { "picture" };
        let further = if suitable.is_empty() { "" } else { "further " };
        Err(format!("{}: the scene `{}` has no {further}{kind} input", path.display(), layer.source.scene.name()))
    }

    /// Spells an address as the command line does, such as `2/image`.
    pub fn spell(&self, address: &Address) -> String {
        qualified(self.document.look.index_of(address.layer).unwrap_or(0), &address.name)
    }

    /// Loads the files that the document names. Only those in `required` are errors when they fail.
    /// Any other came from stored settings: it gets a warning, and stays in the document.
    pub fn load_inputs(&mut self, max_side: u32, required: &[Address], warnings: &mut Vec<String>) -> Result<()> {
        let mut assets = Assets::new();
        for (address, path) in self.document.look.inputs() {
            let Some(input) = self.input(&address) else { continue };
            match input.kind.load(&path, self.document.look.up, max_side, warnings) {
                Ok(asset) => {
                    assets.insert(address, asset);
                }
                Err(error) if required.contains(&address) => return Err(error),
                Err(error) => warnings.push(missing_input(&self.spell(&address), &error)),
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
