//! What a GLSL dialect has found out about a shader so far.

use std::path::PathBuf;
use std::sync::Arc;

use super::media;
use crate::assets::live::Live;
use crate::assets::{self, AssetKind, Encoding, Sound, StandIn};
use crate::diagnostic::{Diagnostic, Severity};
use crate::error::{Error, Result};
use crate::glsl::{FRAGMENT, FileId, Files, Survey, Uniform, Unit};
use crate::params::{AUTOPLAY, Kind, PROGRESS, Param, Value};
use crate::recipes::{Read, Recipe};
use crate::render::{Format, Rows};
use crate::shader::{Credit, Declared, Fallback, Fault, Feed, Input, SOUND_NOTICE, TextProvider};
use crate::system::files;
use crate::text::heading;

#[derive(Default)]
pub struct GlslBuilder {
    pub files: Files,
    pub about: String,
    pub credit: Credit,
    pub declared: Declared,
    pub notices: Vec<Diagnostic>,
    pub params: Vec<Param>,
    pub inputs: Vec<Input>,
    pub sound: Option<Arc<Sound>>,
    /// One for each program. A recipe names its unit by the index here.
    pub units: Vec<Unit>,
    pub recipes: Vec<Recipe>,
}

/// What an input holds until the user gives it a file.
pub enum Content<'a> {
    Named(media::Named<'a>),
    Video(media::Named<'a>),
    StandIn(StandIn),
    Unsaid,
}

/// A pass that is shown.
pub fn picture(name: impl Into<String>, unit: usize, purpose: &str) -> Recipe {
    Recipe { purpose: purpose.into(), ..Recipe::new(name, unit, FRAGMENT) }
}

/// A pass that later ones read, or that reads itself. As in OpenGL, its first row is the bottom one.
pub fn buffer(name: impl Into<String>, unit: usize, format: Format, purpose: &str) -> Recipe {
    let mut recipe = picture(name, unit, purpose);
    recipe.format = format;
    recipe.storage.rows = Rows::BottomFirst;
    recipe
}

impl GlslBuilder {
    pub fn new(texts: &TextProvider) -> Self {
        Self { files: Files::new(texts), ..Self::default() }
    }

    /// Takes the description and the credit from a file's opening comment.
    pub fn read_heading(&mut self, file: FileId) {
        let heading = heading::read(self.files.text(file));
        self.about = heading.about;
        self.credit = heading.credit;
    }

    pub fn error(&self, fault: Fault) -> Error {
        self.files.source.error(fault)
    }

    pub fn survey(&self, unit: &Unit) -> Result<Survey> {
        unit.survey(&self.files).map_err(|fault| self.error(fault))
    }

    pub fn has_input(&self, name: &str) -> bool {
        self.inputs.iter().any(|input| input.name == name)
    }

    pub fn has_param(&self, name: &str) -> bool {
        self.params.iter().any(|param| param.name == name)
    }

    pub fn has_pass(&self, name: &str) -> bool {
        self.recipes.iter().any(|recipe| recipe.name == name)
    }

    /// Adds a parameter, unless there is one of that name.
    pub fn add_param(&mut self, param: Param) {
        if !self.has_param(&param.name) {
            self.params.push(param);
        }
    }

    /// Adds an input, unless there is one of that name.
    pub fn input(&mut self, name: &str, kind: AssetKind, content: Content<'_>, doc: &str) -> Read {
        if !self.has_input(name) {
            let fallback = match content {
                Content::Named(named) => media::fallback(name, kind, &named, &self.files.texts, &mut self.notices),
                Content::Video(named) => {
                    let still = self.next_stand_in(name, kind);
                    media::video_fallback(name, kind, &named, still, &self.files.texts, &mut self.notices)
                }
                Content::StandIn(stand_in) => Fallback::StandIn(stand_in),
                Content::Unsaid => Fallback::StandIn(self.next_stand_in(name, kind)),
            };
            self.inputs.push(Input { fallback: Some(fallback), ..Input::new(name, kind, doc) });
        }
        let rows = if matches!(kind, AssetKind::Picture(_)) { Rows::BottomFirst } else { Rows::TopFirst };
        Read::Input(name.into(), rows)
    }

    /// The picture that the shader's text names at `offset`.
    pub fn named_at<'a>(&self, offset: usize, name: &'a str) -> Content<'a> {
        if assets::is_video(media::without_query(name).as_ref()) {
            return self.video_at(offset, name);
        }
        self.named_faces_at(offset, vec![name])
    }

    pub fn video_at<'a>(&self, offset: usize, name: &'a str) -> Content<'a> {
        Content::Video(media::Named { names: vec![name], folders: self.folders_at(offset) })
    }

    /// `names` are a cubemap's six faces, or else one picture.
    pub fn named_faces_at<'a>(&self, offset: usize, names: Vec<&'a str>) -> Content<'a> {
        Content::Named(media::Named { names, folders: self.folders_at(offset) })
    }

    /// Where to look for a file that is named at `offset`: beside the file that names it, and then beside the scene's.
    pub fn folders_at(&self, offset: usize) -> [PathBuf; 2] {
        let scene = self.files.path(0);
        let naming = self.files.source.file_at(offset).map_or(scene, |(_, file)| &file.path);
        [naming, scene].map(|path| files::folder(path).to_owned())
    }

    /// The two sample pictures take turns, so that a shader which mixes two inputs shows what it does.
    fn next_stand_in(&self, name: &str, kind: AssetKind) -> StandIn {
        let pictures = self.inputs.iter().filter(|input| input.kind != AssetKind::Model);
        match media::stand_in(kind, name) {
            StandIn::Sample if pictures.count() % 2 == 1 => StandIn::SecondSample,
            other => other,
        }
    }

    pub fn notice(&mut self, text: String) {
        self.add_warning(Diagnostic::warning(text));
    }

    /// Reports a fault that does not stop the shader from compiling.
    pub fn warn(&mut self, fault: &Fault) {
        self.add_warning(self.files.source.diagnostic(Severity::Warning, fault));
    }

    fn add_warning(&mut self, warning: Diagnostic) {
        if !self.notices.contains(&warning) {
            self.notices.push(warning);
        }
    }

    /// Binds the sound, for which the shader's text names a file at `offset`. All its channels hear the first that is there.
    pub fn named_sound(&mut self, offset: usize, name: &str) -> Read {
        if self.sound.is_none() {
            let named = media::Named { names: vec![name], folders: self.folders_at(offset) };
            match named.load_sound(&self.files.texts) {
                Ok(sound) => self.sound = Some(sound),
                Err(cause) => self.notice(format!("{SOUND_NOTICE}: {cause}, so a beat stands in")),
            }
        }
        Read::Live(Live::SOUND)
    }

    /// Lets the parameter `progress` play by itself.
    pub fn add_autoplay(&mut self, unit: &mut Unit) {
        let doc = "Run `progress` there and back with the time.".into();
        self.params.push(Param { doc, ..Param::new(AUTOPLAY, Kind::Bool, Value::Bool(false)) });
        if let Some(progress) = self.params.iter_mut().find(|param| param.name == PROGRESS) {
            progress.can_autoplay = true;
        }
        unit.feeds.insert(PROGRESS.into(), Feed::Param(PROGRESS.into()));
    }
}

pub fn kind_of_sampler(sampler: &Uniform, encoding: Encoding) -> AssetKind {
    match sampler.ty.as_str() {
        "samplerCube" => AssetKind::Cubemap(encoding),
        "sampler3D" => AssetKind::Volume,
        _ => AssetKind::Picture(encoding),
    }
}

pub fn sampler_type(kind: AssetKind) -> &'static str {
    match kind {
        AssetKind::Cubemap(_) => "samplerCube",
        AssetKind::Volume => "sampler3D",
        _ => "sampler2D",
    }
}

/// The numbers of the identity matrix of the uniform's size. A uniform that is no square matrix gets none.
pub fn identity(uniform: &Uniform) -> Vec<f32> {
    match uniform.ty.as_str() {
        "mat2" => glam::Mat2::IDENTITY.to_cols_array().into(),
        "mat3" => glam::Mat3::IDENTITY.to_cols_array().into(),
        "mat4" => glam::Mat4::IDENTITY.to_cols_array().into(),
        _ => Vec::new(),
    }
}
