//! From the options that say what to draw, to a subject.

use std::path::{Path, PathBuf};

use super::arguments::Settings;
use crate::document::PointerPath;
use crate::error::{Error, Result};
use crate::shader::Library;
use crate::subject::Subject;
use crate::subject::open::SceneFile;
use crate::subject::presets::Config;
use crate::{files, params, scenes};

/// A subject whose input files are named, but not loaded.
pub struct Resolved {
    pub subject: Subject,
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
        self.files.is_empty() && self.set.is_empty() && self.input.is_empty() && self.preset.is_none()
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
        let Some(scene) = &self.scene else { return Ok(None) };
        let name = scene.to_string_lossy();
        match scenes::built_in(&name) {
            Ok(built_in) => Ok(Some(SceneFile::Shader(built_in.id()))),
            Err(_) if scene.is_dir() => Err(Error::Usage(format!(
                "{name} is a folder: name a shader in it, or browse it with: shaderscope {name}"
            ))),
            Err(unknown) if scene.extension().is_none() && !scene.is_file() => Err(Error::Usage(unknown)),
            Err(_) => SceneFile::recognise(scene),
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
        let mut resolved = self.apply(file.open(&self.library()?, &mut warnings)?, &self.files, warnings)?;
        resolved.has_size |= matches!(&file, SceneFile::Settings(stored) if stored.table.contains_key("size"));
        Ok(resolved)
    }

    /// Lays the options over `subject`, with `files` for its inputs.
    pub fn apply(&self, mut subject: Subject, files: &[PathBuf], mut warnings: Vec<String>) -> Result<Resolved> {
        if let Some(preset) = &self.preset {
            warnings.extend(Config::of_user().apply_preset(&mut subject, preset)?);
        }
        let shader = subject.scene.shader.clone();
        let mut given: Vec<String> = Vec::new();
        for assignment in &self.input {
            let (name, file) = assignment
                .split_once('=')
                .ok_or_else(|| Error::Usage(format!("--input `{assignment}` is not NAME=FILE")))?;
            given.push(shader.input(name).map_err(Error::Usage)?.name.clone());
            subject.document.look.inputs.insert(name.into(), files::absolute(Path::new(file)));
        }
        for file in files {
            let name = subject.input_for(file, &given).map_err(Error::Usage)?.name.clone();
            subject.document.look.inputs.insert(name.clone(), files::absolute(file));
            given.push(name);
        }

        let document = &mut subject.document;
        for assignment in &self.set {
            let (name, value) = params::parse_assignment(&shader.params, assignment).map_err(Error::Usage)?;
            params::set(&mut document.look.values, name, value);
        }
        if !self.pointer.is_empty() {
            let mut samples = self.pointer.clone();
            samples.sort_by(|a, b| a.time.total_cmp(&b.time));
            document.pointer = PointerPath { strokes: vec![samples] };
        }
        document.look.orbit = self.camera.unwrap_or(document.look.orbit);
        document.time = self.time.unwrap_or(document.time);
        document.date = self.date.unwrap_or(document.date);
        document.size = self.size.unwrap_or(document.size);
        Ok(Resolved { subject, given_inputs: given, has_size: self.size.is_some(), warnings })
    }
}

impl Resolved {
    /// Loads the inputs and prints the warnings.
    pub fn load(mut self, max_side: u32) -> Result<Subject> {
        let loaded = self.subject.load_inputs(max_side, &self.given_inputs, &mut self.warnings);
        self.warnings.iter().chain(self.subject.notices()).for_each(|warning| super::warn(warning));
        loaded.map(|()| self.subject)
    }
}
