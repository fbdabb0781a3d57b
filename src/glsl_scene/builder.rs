//! What a GLSL dialect has found out about a shader so far.

use std::path::{Path, PathBuf};

use super::media;
use crate::assets::{AssetKind, StandIn};
use crate::error::{Error, Result};
use crate::glsl::{FRAGMENT, FileId, Files, Survey, Unit, Variable};
use crate::params::{AUTOPLAY, Kind, PROGRESS, Param, Value};
use crate::recipes::{Read, Recipe};
use crate::render::{Format, Rows};
use crate::shader::{Credit, Fallback, Fault, Feed, Input, ShaderFile, TextProvider};
use crate::system::files;
use crate::text::heading;

/// A file on its way to being opened.
pub struct Draft<'a> {
    pub file: ShaderFile,
    /// The `ID` of `FILE#ID`.
    pub part: Option<String>,
    pub texts: &'a TextProvider,
}

#[derive(Default)]
pub struct GlslBuilder {
    pub files: Files,
    pub folder: PathBuf,
    pub about: String,
    pub credit: Credit,
    pub notices: Vec<String>,
    pub params: Vec<Param>,
    pub inputs: Vec<Input>,
    /// One for each program. A recipe names its unit by the index here.
    pub units: Vec<Unit>,
    pub recipes: Vec<Recipe>,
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
    /// An empty builder, which looks for pictures beside `path`.
    pub fn beside(path: &Path, texts: &TextProvider) -> Self {
        Self { files: Files::new(texts), folder: files::folder(path).to_owned(), ..Self::default() }
    }

    /// Adds the scene's own file, whose opening comment gives the description and the credit.
    pub fn add_main_file(&mut self, file: ShaderFile) -> FileId {
        let heading = heading::read(&file.text);
        self.about = heading.about;
        self.credit = heading.credit;
        self.files.add(file)
    }

    /// Opens the file with the fragment shader's name and a vertex shader's extension, if there is one.
    pub fn vertex_shader_of(&mut self, fragment: FileId) -> Result<Option<FileId>> {
        let path = self.files.path(fragment).to_owned();
        for extension in ["vert", "vs", "vsh"] {
            let vertex = path.with_extension(extension);
            if vertex != path && self.files.texts.exists(&vertex) {
                return self.files.open(&vertex).map(Some);
            }
            self.files.texts.await_file(&vertex);
        }
        Ok(None)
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

    /// Adds an input, unless there is one of that name. `file` is the file that the shader itself names for it.
    pub fn input(&mut self, name: &str, kind: AssetKind, file: Option<&str>, doc: &str) -> Read {
        if !self.has_input(name) {
            let fallback = match file {
                Some(file) => media::fallback(name, kind, file, &self.folder, &self.files.texts, &mut self.notices),
                None => Fallback::StandIn(self.next_stand_in(name, kind)),
            };
            self.inputs.push(Input { fallback: Some(fallback), ..Input::new(name, kind, doc) });
        }
        let rows = if matches!(kind, AssetKind::Picture(_)) { Rows::BottomFirst } else { Rows::TopFirst };
        Read::Input(name.into(), rows)
    }

    /// The two sample pictures take turns, so that a shader which mixes two inputs shows what it does.
    fn next_stand_in(&self, name: &str, kind: AssetKind) -> StandIn {
        match media::stand_in(kind, name) {
            StandIn::Sample if self.inputs.len() % 2 == 1 => StandIn::SecondSample,
            other => other,
        }
    }

    pub fn notice(&mut self, text: String) {
        if !self.notices.contains(&text) {
            self.notices.push(text);
        }
    }

    /// Binds `blank` in place of `what`, such as sound, which we do not supply. The user is told.
    pub fn at_rest(&mut self, variable: &str, what: &str, blank: StandIn) -> Read {
        self.notice(format!("{variable}: {what} is read as at rest"));
        Read::Blank(blank)
    }

    /// Lets the parameter `progress` play by itself.
    pub fn add_autoplay(&mut self, unit: &mut Unit) {
        let doc = "Run `progress` there and back with the time.".into();
        self.params.push(Param { doc, ..Param::new(AUTOPLAY, Kind::Bool, Value::Bool(false)) });
        unit.feeds.insert(PROGRESS.into(), Feed::Progress);
    }
}

pub fn kind_of_sampler(sampler: &Variable) -> AssetKind {
    match sampler.ty.text.as_str() {
        "samplerCube" => AssetKind::Cubemap,
        "sampler3D" => AssetKind::Volume,
        _ => media::PICTURE,
    }
}

pub fn sampler_type(kind: AssetKind) -> &'static str {
    match kind {
        AssetKind::Cubemap => "samplerCube",
        AssetKind::Volume => "sampler3D",
        _ => "sampler2D",
    }
}

/// The numbers of the identity matrix of the uniform's size. A uniform that is no square matrix gets none.
pub fn identity(uniform: &Variable) -> Vec<f32> {
    match uniform.ty.text.as_str() {
        "mat2" => glam::Mat2::IDENTITY.to_cols_array().into(),
        "mat3" => glam::Mat3::IDENTITY.to_cols_array().into(),
        "mat4" => glam::Mat4::IDENTITY.to_cols_array().into(),
        _ => Vec::new(),
    }
}
