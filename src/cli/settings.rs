//! From the options that say what to draw, to a subject.

use std::path::{Path, PathBuf};

use super::arguments::Settings;
use crate::document::{PointerPath, qualified, unqualified};
use crate::error::{Error, Result};
use crate::loaded::LoadedDocument;
use crate::loaded::open::SceneFile;
use crate::loaded::presets::Config;
use crate::shader::Library;
use crate::system::files;
use crate::{params, scenes};

/// A subject whose input files are named, but not loaded.
pub struct Resolved {
    pub loaded: LoadedDocument,
    /// The inputs that the command line itself gave.
    pub given_inputs: Vec<String>,
    /// The size came from `--size` or a settings file.
    pub has_size: bool,
    pub warnings: Vec<String>,
}

impl Settings {
    pub fn library(&self) -> Result<Library> {
        match &self.shaders {
            Some(folder) if !folder.is_dir() => {
                Err(Error::file(folder, "no such folder; `shaderscope eject DIR` makes one"))
            }
            folder => Ok(Library { folder: folder.as_deref().map(files::absolute) }),
        }
    }

    /// No option says how the scene should look, so remembered settings may.
    pub fn is_bare(&self) -> bool {
        self.files.is_empty()
            && self.set.is_empty()
            && self.input.is_empty()
            && self.preset.is_empty()
            && self.then.is_empty()
    }

    /// The SCENE argument, if that is a folder. A built-in scene's name means the scene.
    pub fn folder(&self) -> Option<PathBuf> {
        self.scene
            .as_deref()
            .filter(|path| path.is_dir() && scenes::built_in(&path.to_string_lossy()).is_err())
            .map(files::absolute)
    }

    /// What the SCENE argument names; `None` for a picture or model, or for no argument.
    pub fn scene_file(&self) -> Result<Option<SceneFile>> {
        self.scene.as_deref().map_or(Ok(None), Self::recognise)
    }

    fn recognise(scene: &Path) -> Result<Option<SceneFile>> {
        let name = scene.to_string_lossy();
        match scenes::built_in(&name) {
            Ok(built_in) => Ok(Some(SceneFile::Shader(built_in.id()))),
            Err(_) if scene.is_dir() => Err(Error::Usage(format!(
                "{name} is a folder: name a shader in it, or browse it with: shaderscope {name}"
            ))),
            Err(unknown) if scene.extension().is_none() && !scene.is_file() => Err(Error::Usage(unknown)),
            Err(_) => Ok(SceneFile::recognise(scene)?.map(|file| file.searching(Config::of_user().shader_folder()))),
        }
    }

    /// For the commands that need a scene.
    pub fn resolve(&self) -> Result<Resolved> {
        let Some(file) = self.scene_file()? else {
            let path = self.scene.clone().unwrap_or_default();
            let cause = format!(
                "holds no shaderscope settings; to use it as an input, name a scene first: bloom {}",
                files::name(&path)
            );
            return Err(Error::file(&path, cause));
        };
        let mut warnings = Vec::new();
        let mut resolved = self.apply(file.open(&self.library()?, &mut warnings)?, None, warnings)?;
        resolved.has_size |= matches!(&file, SceneFile::Settings(stored) if stored.table.contains_key("size"));
        Ok(resolved)
    }

    /// The values of `option` that follow the `group`th --then.
    fn within<'a, T>(
        &'a self,
        group: usize,
        option: &str,
        values: &'a [T],
    ) -> impl Iterator<Item = &'a T> + use<'a, T> {
        let groups = self.groups.get(option).into_iter().flatten();
        values.iter().zip(groups).filter(move |(_, of)| **of == group).map(|(value, _)| value)
    }

    /// Lays the options of one group over `layer`. `first_file` comes before its FILEs.
    fn apply_to_layer(
        &self,
        resolved: &mut Resolved,
        group: usize,
        layer: usize,
        first_file: Option<&PathBuf>,
    ) -> Result<()> {
        let Resolved { loaded, given_inputs: given, warnings, .. } = resolved;
        let mut presets = self.within(group, "preset", &self.preset);
        if let Some(preset) = presets.next() {
            warnings.extend(Config::of_user().apply_preset(loaded, layer, preset, &self.library()?)?);
        }
        if presets.next().is_some() {
            return Err(Error::Usage("a layer takes one --preset".into()));
        }
        // `2/strength` reaches a layer that came with a settings file.
        let whole = |name: &str| if name.contains('/') { name.to_owned() } else { qualified(layer, name) };
        for assignment in self.within(group, "input", &self.input) {
            let (name, file) = assignment
                .split_once('=')
                .ok_or_else(|| Error::Usage(format!("--input `{assignment}` is not NAME=FILE")))?;
            let name = whole(name);
            let input = loaded.input(&name).map_err(Error::Usage)?;
            if !loaded.free_inputs(unqualified(&name).0).any(|free| free.name == input.name) {
                return Err(Error::Usage(format!("the input `{name}` reads the layers before it, and takes no file")));
            }
            loaded.document.look.set_input(&name, Some(files::absolute(Path::new(file))));
            given.push(name);
        }
        for file in first_file.into_iter().chain(self.within(group, "files", &self.files)) {
            let name = loaded.input_for(layer, file, given).map_err(Error::Usage)?;
            loaded.document.look.set_input(&name, Some(files::absolute(file)));
            given.push(name);
        }
        for assignment in self.within(group, "set", &self.set) {
            let (index, bare) = Some(unqualified(assignment))
                .filter(|(_, bare)| bare.len() < assignment.len())
                .unwrap_or((layer, assignment));
            let scene =
                loaded.scenes.get(index).ok_or_else(|| Error::Usage(format!("there is no layer {}", index + 1)))?;
            let (name, value) = params::parse_assignment(&scene.shader.params, bare).map_err(Error::Usage)?;
            params::set(&mut loaded.document.look.layers[index].values, name, value);
        }
        match self.within(group, "amount", &self.amount).last() {
            Some(_) if layer == 0 => return Err(Error::Usage("--amount belongs after a --then".into())),
            Some(amount) => loaded.document.look.layers[layer].amount = *amount as f32,
            None => {}
        }
        Ok(())
    }

    /// Lays the options over `subject`. `first_file` is an input that was given in place of a scene.
    pub fn apply(
        &self,
        loaded: LoadedDocument,
        first_file: Option<&PathBuf>,
        warnings: Vec<String>,
    ) -> Result<Resolved> {
        let mut resolved = Resolved { loaded, given_inputs: Vec::new(), has_size: self.size.is_some(), warnings };
        self.apply_to_layer(&mut resolved, 0, 0, first_file)?;
        for (group, name) in (1..).zip(&self.then) {
            let file = Self::recognise(name)?
                .ok_or_else(|| Error::Usage(format!("--then {}: that is no scene", name.display())))?;
            let opened = file.open(&self.library()?, &mut resolved.warnings)?;
            let first = resolved.loaded.scenes.len();
            for (scene, layer) in opened.scenes.into_iter().zip(opened.document.look.layers) {
                let index = resolved.loaded.add_layer(scene)?;
                resolved.loaded.document.look.layers[index] = layer;
            }
            self.apply_to_layer(&mut resolved, group, first, None)?;
        }
        let document = &mut resolved.loaded.document;
        if !self.pointer.is_empty() {
            let mut samples = self.pointer.clone();
            samples.sort_by(|a, b| a.time.total_cmp(&b.time));
            document.pointer = PointerPath { strokes: vec![samples] };
        }
        document.look.orbit = self.camera.unwrap_or(document.look.orbit);
        document.look.up = self.up.or(document.look.up);
        document.look.is_sharp |= self.sharp;
        document.time = self.time.unwrap_or(document.time);
        document.date = self.date.unwrap_or(document.date);
        document.size = self.size.unwrap_or(document.size);
        Ok(resolved)
    }
}

impl Resolved {
    /// Loads the inputs and prints the warnings.
    pub fn load(mut self, max_side: u32) -> Result<LoadedDocument> {
        let loaded = self.loaded.load_inputs(max_side, &self.given_inputs, &mut self.warnings);
        self.warnings
            .iter()
            .chain((0..self.loaded.scenes.len()).flat_map(|layer| self.loaded.notices(layer)))
            .for_each(|warning| super::warn(warning));
        loaded.map(|()| self.loaded)
    }
}
