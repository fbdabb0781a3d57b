//! What the GLSL dialects share. Each describes its passes; the uniforms and constants that are left
//! over become controls, and the samplers inputs.

use std::path::{Path, PathBuf};

use super::recipe::{Opened, Read, Recipe};
use super::{guesses, heading, media};
use crate::assets::{AssetKind, StandIn};
use crate::error::Result;
use crate::glsl::literal::{self, Type};
use crate::glsl::{
    Comment, Constant, ConstantControl, FRAGMENT, FileId, Files, Survey, TunableUnit, UniformControl, Unit, Variable,
    Variants,
};
use crate::params::{self, AUTOPLAY, Kind, PROGRESS, Param, Value};
use crate::render::{Format, MAX_PASSES, Rows, Storage};
use crate::shader::{
    Credit, Doc, Documented, Fallback, Fault, Feed, Filter, Input, Shader, ShaderFile, TextProvider, controls,
};
use crate::system::files;

/// The constants after this many get no control.
const MAX_CONSTANTS: usize = 256;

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
    pub units: Vec<Unit>,
    pub recipes: Vec<Recipe>,
    /// The comment of each control that has one.
    docs: Vec<(String, Doc)>,
}

/// A pass that later ones read, or that reads itself.
pub fn buffer(name: impl Into<String>, unit: usize, format: Format, purpose: &str) -> Recipe {
    Recipe {
        format,
        storage: Storage { rows: Rows::BottomFirst, ..Storage::default() },
        ..picture(name, unit, purpose)
    }
}

pub fn picture(name: impl Into<String>, unit: usize, purpose: &str) -> Recipe {
    Recipe { purpose: purpose.into(), ..Recipe::new(name, unit, FRAGMENT) }
}

/// A read sees a pass's latest finished picture: this frame's if it ran earlier, else the last frame's.
pub fn latest(pass: usize, reader: usize) -> Read {
    if pass < reader { Read::Pass(pass) } else { Read::Previous(pass) }
}

impl GlslBuilder {
    pub fn beside(path: &Path, texts: &TextProvider) -> Self {
        Self { files: Files::new(texts), folder: files::folder(path).to_owned(), ..Self::default() }
    }

    /// With `file` added, and what its opening comment says of it.
    pub fn of(Draft { file, texts, .. }: Draft<'_>) -> (Self, FileId) {
        let mut builder = Self::beside(&file.path, texts);
        let id = builder.files.add(file);
        (builder.about, builder.credit) = heading::read(builder.files.text(id));
        (builder, id)
    }

    /// `NAME.vert` or `NAME.vs`.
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

    pub fn survey(&self, unit: &Unit) -> Result<Survey> {
        unit.survey(&self.files).map_err(|fault| self.files.source.error(fault))
    }

    /// Adds an input, unless there is one of that name. `file` is what the shader itself names for it.
    pub fn input(&mut self, name: &str, kind: AssetKind, file: Option<&str>, doc: &str) -> Read {
        if !self.inputs.iter().any(|input| input.name == name) {
            let fallback = match (file, media::stand_in(kind, name)) {
                (Some(file), _) => {
                    media::fallback(name, kind, file, &self.folder, &self.files.texts, &mut self.notices)
                }
                (None, StandIn::Sample) if self.inputs.len() % 2 == 1 => Fallback::StandIn(StandIn::SecondSample),
                (None, stand_in) => Fallback::StandIn(stand_in),
            };
            self.inputs.push(Input { fallback: Some(fallback), ..Input::new(name, kind, doc) });
        }
        Read::Input(name.into(), if matches!(kind, AssetKind::Picture(_)) { Rows::BottomFirst } else { Rows::TopFirst })
    }

    pub fn notice(&mut self, text: String) {
        if !self.notices.contains(&text) {
            self.notices.push(text);
        }
    }

    /// Lets the parameter `progress` play by itself.
    pub fn add_autoplay(&mut self, unit: &mut Unit) {
        let doc = "Run `progress` there and back with the time.".into();
        self.params.push(Param { doc, ..Param::new(AUTOPLAY, Kind::Bool, Value::Bool(false)) });
        unit.feeds.insert(PROGRESS.into(), Feed::Progress);
    }

    pub fn finish(mut self) -> Result<Opened> {
        if self.recipes.len() > MAX_PASSES {
            return Err(self
                .files
                .source
                .error(Fault::in_file(format!("the scene is over the limit of {MAX_PASSES} passes"))));
        }
        let surveys = self.units.iter().map(|unit| self.survey(unit)).collect::<Result<Vec<_>>>()?;
        let mut uniforms = Vec::new();
        // The picture's own come first.
        for (unit, survey) in surveys.iter().enumerate().rev() {
            for uniform in &survey.uniforms {
                uniforms.extend(self.bind_uniform(unit, uniform));
            }
        }
        self.settle_reads(&surveys);
        let (constants, of_units) = self.constants(surveys);
        self.params.extend(constants.iter().map(|(_, param)| param.clone()));
        self.apply_conditions();

        let Self { files, about, credit, notices, params, inputs, units, recipes, .. } = self;
        let units = units.into_iter().zip(of_units).map(|(unit, constants)| TunableUnit { unit, constants }).collect();
        let constants = constants.into_iter().map(|(constant, param)| ConstantControl { constant, param }).collect();
        let code = Variants::new(files, units, constants, uniforms)?;
        let (source, code, presets) = (code.source(), Box::new(code), Vec::new());
        let shader = Shader {
            pass_names: recipes.iter().map(|recipe| recipe.name.clone()).collect(),
            source,
            code,
            about,
            credit,
            params,
            presets,
            effect_off: None,
            inputs,
            notices,
        };
        Ok(Opened { shader, recipes, joins_step: true })
    }

    /// Feeds a uniform that the dialect did not. Returns the parameter, if it makes one.
    fn bind_uniform(&mut self, unit: usize, uniform: &Variable) -> Option<UniformControl> {
        let name = uniform.name.text.as_str();
        let Comment { text: comment, offset } = self.files.comment(uniform.name.offset);

        if uniform.is_sampler() {
            let is_unbound =
                |recipe: &Recipe| recipe.program == unit && !recipe.reads.iter().any(|(known, _)| known == name);
            if self.recipes.iter().any(is_unbound) {
                let read = self.input(name, kind_of_sampler(uniform), None, comment.trim());
                self.recipes
                    .iter_mut()
                    .filter(|recipe| is_unbound(recipe))
                    .for_each(|recipe| recipe.reads.push((name.into(), read.clone())));
            }
            return None;
        }
        if self.units[unit].feeds.contains_key(name) {
            return None;
        }
        self.units[unit].feeds.insert(name.into(), Feed::Param(name.into()));
        if params::find(&self.params, name).is_ok() {
            return None;
        }
        let (commented, prose) = guesses::commented_value(&comment)
            .map_or((None, comment.as_str()), |(numbers, rest)| (Some(numbers), rest));
        let given = uniform.value.as_deref().and_then(literal::read).map(|(_, numbers)| numbers).or(commented);
        let valued = |ty: Type| {
            Some((ty, given.and_then(|numbers| ty.value(&numbers)).or_else(|| guesses::unset_value(name, ty))?))
        };
        let Some((ty, value)) = uniform.plain_type().and_then(valued) else {
            let numbers = identity(uniform);
            self.notice(format!(
                "nothing sets the uniform `{name}`, so it is {}",
                if numbers.is_empty() { "zero" } else { "the identity" }
            ));
            self.units[unit].feeds.insert(name.into(), Feed::Fixed(numbers));
            return None;
        };
        let param = self.control(name, ty, value, prose, offset + comment.len() - prose.len())?;
        self.params.push(param.clone());
        Some(UniformControl { ty, param })
    }

    /// A wrong annotation costs a notice, since the shader is good GLSL all the same.
    fn control(&mut self, name: &str, ty: Type, value: Value, comment: &str, offset: usize) -> Option<Param> {
        let doc = guesses::doc(comment, offset, &Documented::Param(name.into()));
        match doc.and_then(|doc| Ok((guesses::param(name, ty, value.clone(), &doc)?, doc))) {
            Ok((param, doc)) => {
                self.docs.push((name.into(), doc));
                Some(param)
            }
            Err(fault) => {
                self.notice(self.files.source.error(fault).to_string());
                guesses::param(name, ty, value, &Doc { prose: comment.trim().into(), ..Doc::default() }).ok()
            }
        }
    }

    /// Drops feedback that nothing reads, and gives each pass the levels that its readers sample.
    fn settle_reads(&mut self, surveys: &[Survey]) {
        for reader in 0..self.recipes.len() {
            let (unit, mut reads) = (self.recipes[reader].program, std::mem::take(&mut self.recipes[reader].reads));
            for (variable, read) in &mut reads {
                let sampling = self.units[unit].samplings.get(variable);
                let has_mips = sampling.is_some_and(|sampling| sampling.filter == Filter::Trilinear);
                if let Read::Input(name, _) = read {
                    self.inputs
                        .iter_mut()
                        .filter(|input| input.name == *name)
                        .for_each(|input| input.has_mips |= has_mips);
                }
                let (Read::Pass(pass) | Read::Previous(pass)) = *read else { continue };
                if !surveys[unit].reads(variable) {
                    *read = if pass < reader { Read::Pass(pass) } else { Read::Blank(StandIn::Black) };
                    continue;
                }
                let read = &mut self.recipes[pass];
                if read.storage.rows == Rows::TopFirst {
                    // A picture that is fed back is a buffer too.
                    (read.format, read.storage.rows) = (Format::Rgba32, Rows::BottomFirst);
                }
                let storage = &mut read.storage;
                storage.is_filtered = true;
                storage.has_mips |= has_mips;
            }
            self.recipes[reader].reads = reads;
        }
    }

    /// Each constant with its control, and the indices of each unit's.
    fn constants(&mut self, surveys: Vec<Survey>) -> (Vec<(Constant, Param)>, Vec<Vec<usize>>) {
        let (mut all, mut of_units): (Vec<(Constant, Param)>, _) = (Vec::new(), vec![Vec::new(); surveys.len()]);
        for (unit, survey) in surveys.into_iter().enumerate().rev() {
            for found in survey.constants {
                let is_same = |(known, _): &(Constant, Param)| {
                    (&known.spelling, known.ty, &known.value) == (&found.spelling, found.ty, &found.value)
                };
                let index = all.iter().position(is_same).unwrap_or(all.len());
                if let Some((known, _)) = all.get_mut(index) {
                    known.decides |= found.decides;
                    known.sites.extend(found.sites);
                } else if let Some(new) = (index < MAX_CONSTANTS).then(|| self.constant(found, unit, &all)).flatten() {
                    all.push(new);
                }
                if index < all.len() && !of_units[unit].contains(&index) {
                    of_units[unit].push(index);
                }
            }
        }
        (all, of_units)
    }

    fn constant(&mut self, found: Constant, unit: usize, earlier: &[(Constant, Param)]) -> Option<(Constant, Param)> {
        let pass = &self.recipes.iter().find(|recipe| recipe.program == unit)?.name;
        let is_free = |name: &String| {
            !earlier.iter().map(|(_, param)| param).chain(&self.params).any(|param| param.name == *name)
        };
        let numbered = (2..).map(|number| format!("{}.{number}", found.spelling));
        let name =
            [found.spelling.clone(), format!("{pass}.{}", found.spelling)].into_iter().chain(numbered).find(is_free)?;
        let Comment { text: comment, offset } = self.files.comment(found.sites[0]);

        let mut param = self.control(&name, found.ty, found.value.clone(), &comment, offset)?;
        // Untouched, it is compiled as written, whatever `@default` says.
        if !matches!(param.default, Value::Choice(_)) {
            param.default = found.value.clone();
        }
        let tab = self.files.source.file_at(found.sites[0]).and_then(|(_, file)| file.tab.clone());
        param.group = tab.filter(|_| self.units.len() > 1).unwrap_or_else(|| "Constants".into());
        Some((Constant { name, ..found }, param))
    }

    fn apply_conditions(&mut self) {
        // A stated group runs on until the controls come from somewhere else.
        let mut stated: Option<(String, String)> = None;
        for (name, doc) in std::mem::take(&mut self.docs) {
            let conditions = controls::conditions(&doc, &self.params, &self.inputs);
            let conditions = conditions.map_err(|fault| self.notice(self.files.source.error(fault).to_string()));
            let Some(param) = self.params.iter_mut().find(|param| param.name == name) else { continue };
            stated = doc
                .get("group")
                .map(|group| (param.group.clone(), group.arguments.clone()))
                .or(stated.filter(|(from, _)| *from == param.group));
            stated.iter().for_each(|(_, group)| param.group.clone_from(group));
            param.conditions = conditions.unwrap_or_default();
        }
    }
}

pub fn kind_of_sampler(sampler: &Variable) -> AssetKind {
    match sampler.ty.text.as_str() {
        "samplerCube" => AssetKind::Cubemap,
        "sampler3D" => AssetKind::Volume,
        _ => media::PICTURE,
    }
}

/// Empty for a uniform that is no matrix.
pub fn identity(uniform: &Variable) -> Vec<f32> {
    let side = uniform.ty.text.strip_prefix("mat").and_then(|side| side.parse::<usize>().ok()).unwrap_or(0);
    (0..side * side).map(|index| f32::from(index % (side + 1) == 0)).collect()
}
