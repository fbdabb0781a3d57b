//! Collects what a GLSL host has found out about a shader.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::media;
use crate::assets::live::Live;
use crate::assets::{self, AssetKind, Encoding, Placeholder, Sound};
use crate::base::diagnostic::Severity;
use crate::base::error::{Error, Result};
use crate::base::params::{AUTOPLAY, Kind, PROGRESS, Param, Value};
use crate::base::system::files;
use crate::compiler::glsl::{FRAGMENT, FileId, Reflection, SourceFiles, Uniform, Unit};
use crate::compiler::shader::{
    Credit, Fallback, Input, Notice, SceneAnnotations, SourceError, TextProvider, UniformSource, VertexShaders,
};
use crate::compiler::text::heading;
use crate::render::{Format, RowOrder};
use crate::scene::passes::{PassDesc, TextureInput};

#[derive(Default)]
pub struct GlslBuilder {
    pub files: SourceFiles,
    pub about: String,
    pub credit: Credit,
    pub annotations: SceneAnnotations,
    pub notices: Vec<Notice>,
    pub vertex_shaders: VertexShaders,
    pub params: Vec<Param>,
    pub inputs: Vec<Input>,
    pub sound: Option<Arc<Sound>>,
    /// One unit for each program. A pass refers to its unit by the index here.
    pub units: Vec<Unit>,
    pub descs: Vec<PassDesc>,
}

/// What an input holds until the user gives it a file.
pub enum DefaultContent<'a> {
    Named(media::MediaReference<'a>),
    Video(media::MediaReference<'a>),
    Placeholder(Placeholder),
    Unspecified,
}

/// Describes a pass whose output is displayed.
pub fn image(name: impl Into<String>, unit: usize, description: &str) -> PassDesc {
    PassDesc { description: description.into(), ..PassDesc::new(name, unit, FRAGMENT) }
}

/// Describes a pass that is read by later passes or by itself. As in OpenGL, its first row is the bottom one.
pub fn buffer(name: impl Into<String>, unit: usize, format: Format, description: &str) -> PassDesc {
    let mut desc = image(name, unit, description);
    desc.format = format;
    desc.storage.rows = RowOrder::BottomFirst;
    desc
}

impl GlslBuilder {
    pub fn new(texts: &TextProvider) -> Self {
        Self { files: SourceFiles::new(texts), ..Self::default() }
    }

    /// Takes the description and the credit from a file's opening comment.
    pub fn read_heading(&mut self, file: FileId) {
        let heading = heading::read(self.files.text(file));
        self.about = heading.about;
        self.credit = heading.credit;
    }

    pub fn error(&self, error: SourceError) -> Error {
        self.files.source.error(error)
    }

    pub fn reflect(&self, unit: &Unit) -> Result<Reflection> {
        unit.reflect(&self.files).map_err(|error| self.error(error))
    }

    pub fn has_input(&self, name: &str) -> bool {
        self.inputs.iter().any(|input| input.name == name)
    }

    pub fn has_param(&self, name: &str) -> bool {
        self.params.iter().any(|param| param.name == name)
    }

    pub fn has_pass(&self, name: &str) -> bool {
        self.descs.iter().any(|desc| desc.name == name)
    }

    /// Adds a parameter, unless there is one of that name.
    pub fn add_param(&mut self, param: Param) {
        if !self.has_param(&param.name) {
            self.params.push(param);
        }
    }

    /// Adds an input, unless there is one of that name.
    pub fn input(&mut self, name: &str, kind: AssetKind, content: DefaultContent<'_>, doc: &str) -> TextureInput {
        if !self.has_input(name) {
            let fallback = match content {
                DefaultContent::Named(named) => {
                    media::fallback(name, kind, &named, &self.files.texts, &mut self.notices)
                }
                DefaultContent::Video(named) => {
                    let still = self.next_placeholder(name, kind);
                    media::video_fallback(name, kind, &named, still, &self.files.texts, &mut self.notices)
                }
                DefaultContent::Placeholder(placeholder) => Fallback::Placeholder(placeholder),
                DefaultContent::Unspecified => Fallback::Placeholder(self.next_placeholder(name, kind)),
            };
            self.inputs.push(Input { fallback: Some(fallback), ..Input::new(name, kind, doc) });
        }
        let rows = if matches!(kind, AssetKind::Image(_)) { RowOrder::BottomFirst } else { RowOrder::TopFirst };
        TextureInput::Input(name.into(), rows)
    }

    /// The image that the shader's text names at `offset`.
    pub fn named_at<'a>(&self, offset: usize, name: &'a str) -> DefaultContent<'a> {
        if assets::is_video(media::without_query(name).as_ref()) {
            return self.video_at(offset, name);
        }
        self.named_faces_at(offset, vec![name])
    }

    pub fn video_at<'a>(&self, offset: usize, name: &'a str) -> DefaultContent<'a> {
        DefaultContent::Video(self.reference_at(offset, vec![name]))
    }

    /// `names` are a cubemap's six faces, or else one image.
    pub fn named_faces_at<'a>(&self, offset: usize, names: Vec<&'a str>) -> DefaultContent<'a> {
        DefaultContent::Named(self.reference_at(offset, names))
    }

    /// Where to look for a file that is named at `offset`: beside the file that names it, and then beside the scene's.
    pub fn folders_at(&self, offset: usize) -> [PathBuf; 2] {
        [self.file_at(offset), self.files.path(0)].map(|path| files::folder(path).to_owned())
    }

    fn file_at(&self, offset: usize) -> &Path {
        self.files.source.file_at(offset).map_or(self.files.path(0), |(_, file)| &file.path)
    }

    fn reference_at<'a>(&self, offset: usize, names: Vec<&'a str>) -> media::MediaReference<'a> {
        media::MediaReference { names, file: self.file_at(offset).into(), folders: self.folders_at(offset) }
    }

    /// The two sample images alternate, so that a shader which mixes two inputs shows what it does.
    fn next_placeholder(&self, name: &str, kind: AssetKind) -> Placeholder {
        let images = self.inputs.iter().filter(|input| input.kind != AssetKind::Model);
        match media::placeholder(kind, name) {
            Placeholder::Sample if images.count() % 2 == 1 => Placeholder::SecondSample,
            other => other,
        }
    }

    pub fn notice(&mut self, text: String) {
        self.add_notice(Notice::new(text));
    }

    /// Reports a problem that does not stop the shader from compiling.
    pub fn warn(&mut self, error: &SourceError) {
        let diagnostic = self.files.source.diagnostic(Severity::Warning, error);
        self.add_notice(Notice { diagnostic, missing: None });
    }

    pub fn add_notice(&mut self, notice: Notice) {
        if !self.notices.contains(&notice) {
            self.notices.push(notice);
        }
    }

    /// Binds the sound, for which the shader names a file at `offset`. All sound channels use the first such file that
    /// exists.
    pub fn named_sound(&mut self, offset: usize, name: &str) -> TextureInput {
        if self.sound.is_none() {
            let named = self.reference_at(offset, vec![name]);
            match named.load_sound(&self.files.texts) {
                Ok(sound) => self.sound = Some(sound),
                Err(cause) => self.add_notice(Notice::missing_sound(&format!("{cause}, so a beat is used instead"))),
            }
        }
        TextureInput::Live(Live::SOUND)
    }

    /// Adds the switch that autoplays the parameter `progress`.
    pub fn add_autoplay(&mut self, unit: &mut Unit) {
        let doc = "Run `progress` there and back with the time.".into();
        self.params.push(Param { doc, ..Param::new(AUTOPLAY, Kind::Bool, Value::Bool(false)) });
        if let Some(progress) = self.params.iter_mut().find(|param| param.name == PROGRESS) {
            progress.can_autoplay = true;
        }
        unit.uniform_sources.insert(PROGRESS.into(), UniformSource::Param(PROGRESS.into()));
    }
}

pub fn kind_of_sampler(sampler: &Uniform, encoding: Encoding) -> AssetKind {
    match sampler.ty.as_str() {
        "samplerCube" => AssetKind::Cubemap(encoding),
        "sampler3D" => AssetKind::Volume,
        _ => AssetKind::Image(encoding),
    }
}

pub fn sampler_type(kind: AssetKind) -> &'static str {
    match kind {
        AssetKind::Cubemap(_) => "samplerCube",
        AssetKind::Volume => "sampler3D",
        _ => "sampler2D",
    }
}

/// The identity matrix of the uniform's size. The list is empty unless the uniform is a square matrix.
pub fn identity(uniform: &Uniform) -> Vec<f32> {
    match uniform.ty.as_str() {
        "mat2" => glam::Mat2::IDENTITY.to_cols_array().into(),
        "mat3" => glam::Mat3::IDENTITY.to_cols_array().into(),
        "mat4" => glam::Mat4::IDENTITY.to_cols_array().into(),
        _ => Vec::new(),
    }
}
