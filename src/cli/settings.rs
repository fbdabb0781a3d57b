//! Turns the options that say what to draw into a document.

use std::path::{Path, PathBuf};

use super::arguments::SceneArgs;
use super::parse::RayArg;
use crate::base::error::{Error, Result};
use crate::base::params;
use crate::base::system::files;
use crate::base::system::progress::Progress;
use crate::compiler::shader::Library;
use crate::document::{Document, InputId, KeyPresses, Loop, PointerPath, Slider, SoundChoice, unqualified};
use crate::render::{Gpu, Renderer};
use crate::scene::builtin;
use crate::scene::loaded::LoadedDocument;
use crate::scene::loaded::open::{GlslOptions, SceneFile};
use crate::scene::loaded::presets::Config;

/// A document whose shaders are compiled, and whose input files are named but not loaded.
pub struct Resolved {
    pub loaded: LoadedDocument,
    /// The inputs that the command line itself gave.
    pub given_inputs: Vec<InputId>,
    /// Whether the size came from `--size`, the frame or a settings file.
    pub has_size: bool,
    /// The ray of `--free-camera`, which is measured once the inputs have loaded.
    pub ray: Option<RayArg>,
    pub warnings: Vec<String>,
}

impl SceneArgs {
    pub fn library(&self) -> Result<Library> {
        let Some(folder) = &self.shaders else { return Ok(Library::default()) };
        if !folder.is_dir() {
            return Err(Error::file(folder, "no such folder; `shaderscope eject DIR` makes one"));
        }
        Ok(Library { folder: Some(files::absolute(folder)), ..Library::default() })
    }

    /// Whether no option changes the scene's settings, so that the persisted ones apply.
    pub fn has_no_scene_options(&self) -> bool {
        self.files.is_empty()
            && self.set.is_empty()
            && self.animate.is_empty()
            && self.input.is_empty()
            && self.preset.is_empty()
            && self.host.is_empty()
            && self.vertex.is_empty()
            && self.then.is_empty()
    }

    /// The SCENE argument, if that is a folder. A built-in scene's name means the scene.
    pub fn folder(&self) -> Option<PathBuf> {
        let path = self.scene.as_deref()?;
        let is_built_in = builtin::built_in(&path.to_string_lossy()).is_ok();
        (path.is_dir() && !is_built_in).then(|| files::absolute(path))
    }

    /// Every file that the image is made from.
    pub fn files_read(&self, loaded: &LoadedDocument) -> Vec<PathBuf> {
        let mut read = loaded.files_read();
        read.extend(self.scene.clone());
        read.extend(self.then.clone());
        read
    }

    /// The document of a command that needs a scene.
    pub fn resolve(&self) -> Result<Resolved> {
        let path = self.scene.clone().unwrap_or_default();
        let Some(file) = recognise(&path, &Config::of_user().search_folders())? else {
            let cause = format!(
                "holds no shaderscope settings; to use it as an input, name a scene first: bloom {}",
                files::name(&path)
            );
            return Err(Error::file(&path, cause));
        };
        let mut warnings = Vec::new();
        let mut loaded = file.open_as(self.glsl_options_of_group(0), &self.library()?, &mut warnings)?;
        if let Some(number) = self.step {
            let step = loaded.numbered_step(number)?.clone();
            loaded.apply_step_settings(&step);
            loaded.apply_step_view(&step);
        }
        let mut resolved = self.apply(loaded, None, warnings)?;
        // A saved image keeps its own size, unless the command line gives it another shape.
        resolved.has_size |= self.frame.is_none() && matches!(&file, SceneFile::Settings(stored) if stored.is_image());
        let document = &mut resolved.loaded.document;
        if let Some(size) = document.composition.frame.default_size().filter(|_| !resolved.has_size) {
            document.size = size;
            resolved.has_size = true;
        }
        Ok(resolved)
    }

    /// Applies the options to a document. `first_file` is an input that was given instead of a scene.
    pub fn apply(
        &self,
        loaded: LoadedDocument,
        first_file: Option<&PathBuf>,
        warnings: Vec<String>,
    ) -> Result<Resolved> {
        let library = self.library()?;
        let mut resolved = Resolved {
            loaded,
            given_inputs: Vec::new(),
            has_size: self.size.is_some(),
            ray: self.free_camera.clone(),
            warnings,
        };
        let mut options = self.options_of_group(0);
        options.files.splice(..0, first_file);
        resolved.apply_to_layer(0, &options, &library)?;

        let mut layer_of_group = vec![0];
        for (position, scene) in self.then.iter().enumerate() {
            let index = resolved.add_layers(scene, self.glsl_options_of_group(position + 1), &library)?;
            resolved.apply_to_layer(index, &self.options_of_group(position + 1), &library)?;
            layer_of_group.push(index);
        }
        if let Some(sound) = &self.sound {
            match SoundChoice::from_keyword(&sound.to_string_lossy()) {
                Some(choice) => resolved.loaded.document.composition.sound = choice,
                None => resolved.assign_input(InputId::Sound, sound),
            }
        }
        self.apply_to_document(&mut resolved.loaded.document)?;

        // The animations come last, since setting a slider stops it.
        for (group, index) in layer_of_group.into_iter().enumerate() {
            for assignment in self.in_group(group, "animate", &self.animate) {
                let (index, assignment) = layer_named_in(assignment, index);
                resolved.loaded.animate(index, assignment)?;
            }
        }
        Ok(resolved)
    }

    /// The options that follow the `group`th `--then`.
    fn options_of_group(&self, group: usize) -> LayerOptions<'_> {
        LayerOptions {
            presets: self.in_group(group, "preset", &self.preset),
            inputs: self.in_group(group, "input", &self.input),
            files: self.in_group(group, "files", &self.files),
            assignments: self.in_group(group, "set", &self.set),
            amount: self.in_group(group, "amount", &self.amount).pop().copied(),
        }
    }

    /// The last `--host` and `--vertex` that follow the `group`th `--then`.
    pub fn glsl_options_of_group(&self, group: usize) -> GlslOptions<'_> {
        let host = self.in_group(group, "host", &self.host).pop();
        GlslOptions { host, vertex: self.in_group(group, "vertex", &self.vertex).pop() }
    }

    fn in_group<'a, T>(&self, group: usize, option: &str, values: &'a [T]) -> Vec<&'a T> {
        let groups = self.groups.get(option).into_iter().flatten();
        values.iter().zip(groups).filter(|(_, own)| **own == group).map(|(value, _)| value).collect()
    }

    fn apply_to_document(&self, document: &mut Document) -> Result<()> {
        if !self.pointer.is_empty() {
            let mut samples = self.pointer.clone();
            samples.sort_by(|a, b| a.time.total_cmp(&b.time));
            document.pointer = PointerPath { strokes: vec![samples].into() };
        }
        if !self.key.is_empty() {
            document.keys = KeyPresses(self.key.clone().into());
        }
        if let Some(orbit) = self.camera {
            document.composition.orbit = orbit;
            document.composition.camera_animations.clear();
        }
        document.composition.region = self.region.unwrap_or(document.composition.region);
        document.composition.up = self.up.or(document.composition.up);
        document.composition.is_sharp |= self.sharp;
        if let Some(seconds) = self.loop_length {
            document.composition.looping =
                Some(document.composition.looping.unwrap_or(Loop::DEFAULT).with_length(seconds));
        }
        if let Some(blend) = self.blend {
            let looping = Loop::with_blend(document.composition.looping, blend);
            document.composition.looping = Some(looping.map_err(|cause| Error::Usage(format!("--blend: {cause}")))?);
        }
        document.composition.frame = self.frame.unwrap_or(document.composition.frame);
        document.composition.sound_start = self.sound_start.unwrap_or(document.composition.sound_start);
        document.set_time(self.time.unwrap_or(document.time));
        document.date = self.date.unwrap_or(document.date);
        document.size = self.size.unwrap_or(document.size);
        Ok(())
    }
}

/// What a SCENE argument names. Returns `None` for an image or a model.
pub fn recognise(scene: &Path, search_folders: &[PathBuf]) -> Result<Option<SceneFile>> {
    let name = scene.to_string_lossy();
    match builtin::built_in(&name) {
        Ok(built_in) => Ok(Some(SceneFile::Shader(built_in.id()))),
        Err(_) if scene.is_dir() => {
            Err(Error::Usage(format!("{name} is a folder: name a shader in it, or browse it with: shaderscope {name}")))
        }
        Err(unknown) if scene.extension().is_none() && !scene.is_file() => Err(Error::Usage(unknown)),
        Err(_) => SceneFile::recognise(scene, search_folders),
    }
}

/// The options that belong to one layer.
struct LayerOptions<'a> {
    presets: Vec<&'a String>,
    inputs: Vec<&'a String>,
    files: Vec<&'a PathBuf>,
    assignments: Vec<&'a String>,
    amount: Option<f64>,
}

impl Resolved {
    /// Loads the inputs and prints the warnings.
    pub fn load(mut self, max_side: u32) -> Result<LoadedDocument> {
        if self.loaded.document.composition.sound == SoundChoice::Microphone {
            return Err(Error::Usage(
                "only the window listens to the microphone; record to a file, and give that".into(),
            ));
        }
        let outcome = self.loaded.load_inputs(max_side, &self.given_inputs, &mut self.warnings);
        let outcome = outcome.and_then(|()| self.attach_free_camera());
        self.warnings.extend(self.loaded.ineffective_animations());
        for warning in &self.warnings {
            super::warn(warning);
        }
        for index in 0..self.loaded.document.composition.layers.len() {
            if let Some(error) = self.loaded.error(index) {
                super::warn(&format!("a layer was left out: {error}"));
            }
            for notice in self.loaded.notices(index) {
                super::warn(&notice.to_string());
            }
        }
        outcome.map(|()| self.loaded)
    }

    pub fn attach_free_camera(&mut self) -> Result<()> {
        if let Some(RayArg(variables)) = self.ray.take() {
            let found =
                self.loaded.find_free_camera(&mut Renderer::new(&Gpu::headless()?), variables.as_ref(), u32::MAX);
            let hint = "; name its variables with --free-camera LINE:ORIGIN,LINE:DIRECTION";
            let with_hint = |error| if variables.is_none() { Error::Failed(format!("{error}{hint}")) } else { error };
            self.loaded.document.composition.free_camera = Some(found.map_err(with_hint)?);
        } else if let Some(camera) =
            self.loaded.document.composition.free_camera.as_ref().filter(|_| !self.loaded.can_fly())
        {
            let (origin, direction) = (&camera.origin, &camera.direction);
            self.warnings.push(format!("the camera stays the shader's own: it no longer has {origin} and {direction}"));
        }
        Ok(())
    }

    /// Adds the layers of a `--then`, and returns the index of the first.
    fn add_layers(&mut self, scene: &Path, options: GlslOptions<'_>, library: &Library) -> Result<usize> {
        let Some(file) = recognise(scene, &Config::of_user().search_folders())? else {
            return Err(Error::Usage(format!("--then {}: that is no scene", scene.display())));
        };
        let first = self.loaded.document.composition.layers.len();
        for layer in file.layers(library, &mut self.warnings)? {
            self.loaded.push_layer(layer)?;
        }
        self.loaded.set_glsl_options(first, options)?;
        self.loaded.compile(library, Progress::unwatched())?;
        self.loaded.require_scene(first)?;
        Ok(first)
    }

    fn apply_to_layer(&mut self, index: usize, options: &LayerOptions<'_>, library: &Library) -> Result<()> {
        match options.presets[..] {
            [] => {}
            [preset] => {
                Config::of_user().apply_preset(&mut self.loaded, index, preset, &mut self.warnings)?;
                self.loaded.compile(library, Progress::unwatched())?;
            }
            _ => return Err(Error::Usage("a layer takes one --preset".into())),
        }
        for assignment in &options.inputs {
            self.assign_named_input(index, assignment)?;
        }
        for file in &options.files {
            let input_id = self.loaded.input_for(index, file, &self.given_inputs).map_err(Error::Usage)?;
            self.assign_input(input_id, file);
        }
        for assignment in &options.assignments {
            let (index, assignment) = layer_named_in(assignment, index);
            let params = &self.loaded.require_scene(index)?.shader.params;
            let (name, value) = params::parse_assignment(params, assignment).map_err(Error::Usage)?;
            self.loaded.tune(index, &name, value);
        }
        match options.amount {
            Some(_) if index == 0 => return Err(Error::Usage("--amount belongs after a --then".into())),
            Some(amount) => {
                let composition = &mut self.loaded.document.composition;
                composition.layers[index].amount = amount as f32;
                composition.animate(&Slider::Amount(composition.layers[index].id), None);
            }
            None => {}
        }
        Ok(())
    }

    /// Applies `--input NAME=FILE`.
    fn assign_named_input(&mut self, index: usize, assignment: &str) -> Result<()> {
        let Some((name, file)) = assignment.split_once('=') else {
            return Err(Error::Usage(format!("--input `{assignment}` is not NAME=FILE")));
        };
        let (index, name) = layer_named_in(name, index);
        self.loaded.require_scene(index)?.shader.input(name).map_err(Error::Usage)?;
        let input_id = InputId::of_layer(self.loaded.document.composition.layers[index].id, name);
        if self.loaded.input_kind(&input_id).is_none() {
            let name = self.loaded.input_name(&input_id);
            return Err(Error::Usage(format!("the input `{name}` reads the layers before it, and takes no file")));
        }
        self.assign_input(input_id, Path::new(file));
        Ok(())
    }

    fn assign_input(&mut self, input_id: InputId, file: &Path) {
        self.loaded.document.composition.set_input_and_play(&input_id, files::absolute(file));
        self.given_inputs.push(input_id);
    }
}

/// Splits the layer off a name such as `2/strength`, which reaches a layer that came with a settings file.
/// A bare name belongs to the layer at `own_index`.
fn layer_named_in(text: &str, own_index: usize) -> (usize, &str) {
    let (index, bare) = unqualified(text);
    if bare.len() < text.len() { (index, bare) } else { (own_index, text) }
}
