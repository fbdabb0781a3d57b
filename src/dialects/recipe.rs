//! A pass as a shader file declares it, and the scripts that add such passes to a plan.

use std::sync::Arc;

use glam::UVec2;

use super::mesh_pass::{self, Geometry};
use crate::params::Condition;

use crate::assets::StandIn;
use crate::error::Result;
use crate::glsl::expression::{self, Numbers};
use crate::glsl::tokens::Token;
use crate::render::{Format, Image, Planner, Rows, Script, Storage};
use crate::shader::Shader;

/// For a size that the shader itself works out.
const MAX_SIDE: f64 = 16_384.0;
const MAX_TEXELS: f64 = 8192.0 * 8192.0;

pub struct Opened {
    pub shader: Shader,
    pub recipes: Vec<Recipe>,
    /// With feedback, the picture too is drawn at the latest step's time and size.
    pub joins_step: bool,
}

#[derive(Clone)]
pub struct Recipe {
    pub name: String,
    /// Empty for its entry point's comment.
    pub purpose: String,
    pub program: usize,
    pub entry: String,
    pub size: Size,
    pub format: Format,
    pub storage: Storage,
    /// By the name of the texture variable.
    pub reads: Vec<(String, Read)>,
    pub sets: Vec<(&'static str, Vec<f32>)>,
    /// `None` covers the frame.
    pub geometry: Option<Geometry>,
    /// The parameter that says how often it runs. Neighbours that name the same one take turns.
    pub repeat: Option<String>,
    /// It runs while all of these hold.
    pub conditions: Vec<Condition>,
}

#[derive(Clone)]
pub enum Size {
    Scale(f32),
    Rows(u32),
    /// As many rows as this parameter says.
    RowsOf(String),
    /// A factor on an earlier pass's size. One that is as fine as the frame is not enlarged.
    Beside(usize, f32),
    Fixed(UVec2),
    /// Each side, from `WIDTH`, `HEIGHT` and the parameters.
    Formula([Vec<Token>; 2]),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Read {
    /// These three hold indices into the recipes.
    Pass(usize),
    Previous(usize),
    /// Whichever of them was drawn last.
    Latest(Vec<usize>),
    Input(String, Rows),
    Blank(StandIn),
}

impl Opened {
    /// The script of a simulation step, if there is feedback, and the script of the picture.
    pub fn scripts(&self) -> (Option<Script>, Script) {
        let recipes: Arc<[Recipe]> = self.recipes.as_slice().into();
        // Everything up to the last pass that feeds back runs once a step; the rest, once a frame.
        let reads = recipes
            .iter()
            .enumerate()
            .flat_map(|(reader, recipe)| recipe.reads.iter().map(move |(_, read)| (reader, read)));
        let fed_back = reads
            .filter_map(|(reader, read)| if let Read::Previous(pass) = read { Some(reader.max(*pass)) } else { None });
        let stepped = fed_back.max().map_or(0, |last| last + 1);
        let script = |range: std::ops::Range<usize>, joins_step: bool| -> Script {
            let recipes = recipes.clone();
            Arc::new(move |planner| {
                if joins_step {
                    planner.join_step();
                }
                add_all(planner, &recipes, range.clone())
            })
        };
        (
            (stepped > 0).then(|| script(0..stepped, false)),
            script(stepped..recipes.len(), stepped > 0 && self.joins_step),
        )
    }
}

/// Each pass that has been drawn, in order: its recipe's index, and its picture.
type Drawn = Vec<(usize, Image)>;

fn add_all(planner: &mut Planner<'_>, all: &[Recipe], range: std::ops::Range<usize>) -> Result<()> {
    let mut drawn: Drawn =
        (0..range.start).filter_map(|index| Some((index, planner.output_of(&all[index].name).ok()?))).collect();
    let due: Vec<usize> =
        range.filter(|&index| all[index].conditions.iter().all(|condition| planner.holds(condition))).collect();
    for run in due.chunk_by(|&a, &b| all[a].repeat.is_some() && all[a].repeat == all[b].repeat) {
        let rounds = all[run[0]].repeat.as_ref().map_or(Ok(1.0), |count| planner.number(count))? as u32;
        for (round, &index) in (0..rounds).flat_map(|round| run.iter().map(move |index| (round, index))) {
            // The last round keeps the plain name, so that it can be asked for whatever the count.
            let name = if round + 1 == rounds {
                all[index].name.clone()
            } else {
                format!("{}_{}", all[index].name, round + 1)
            };
            let image = all[index].add(planner, all, &drawn, &name, round)?;
            drawn.push((index, image));
        }
    }
    Ok(())
}

impl Recipe {
    /// At the frame's size, in 16-bit floats.
    pub fn new(name: impl Into<String>, program: usize, entry: &str) -> Self {
        Self {
            name: name.into(),
            purpose: String::new(),
            program,
            entry: entry.into(),
            size: Size::Scale(1.0),
            format: Format::Rgba16,
            storage: Storage::default(),
            reads: Vec::new(),
            sets: Vec::new(),
            geometry: None,
            repeat: None,
            conditions: Vec::new(),
        }
    }

    fn add(&self, planner: &mut Planner<'_>, all: &[Self], drawn: &Drawn, name: &str, round: u32) -> Result<Image> {
        let mut image = |read: &Read| match read {
            Read::Pass(pass) => Ok(all[*pass].as_read(planner.output_of(&all[*pass].name)?)),
            Read::Previous(pass) => Ok(all[*pass]
                .as_read(Image { size: all[*pass].size(planner, all)?, ..planner.previous(&all[*pass].name) })),
            Read::Latest(passes) => match drawn.iter().rfind(|(pass, _)| passes.contains(pass)) {
                Some((_, image)) => Ok(image.clone()),
                None => StandIn::Clear.picture().map(Image::from),
            },
            Read::Input(name, rows) => planner.input(name, *rows),
            Read::Blank(blank) => blank.picture().map(Image::from),
        };
        let images = self.reads.iter().map(|(_, read)| image(read)).collect::<Result<Vec<_>>>()?;
        let (size, program) = (self.size(planner, all)?, planner.program(self.program)?);
        let pass = match &self.geometry {
            // Not every adapter can average samples of 32-bit floats.
            Some(geometry) => mesh_pass::pass(planner, name, &self.entry, geometry, self.format.is_filterable()),
            None => planner.pass(name),
        };
        let pass = pass
            .program(program)
            .purpose(&self.purpose)
            .size(size)
            .format(self.format)
            .storage(self.storage)
            .iteration(round);
        let pass = self.reads.iter().zip(&images).fold(pass, |pass, ((variable, _), image)| pass.read(variable, image));
        let pass = self.sets.iter().fold(pass, |pass, (field, numbers)| pass.set(field, numbers));
        if self.geometry.is_some() { pass.finish() } else { pass.run(&self.entry) }
    }

    /// A cube has the size of one face.
    fn as_read(&self, image: Image) -> Image {
        if self.storage.is_cube { Image { size: UVec2::splat(image.size.x), ..image } } else { image }
    }

    fn size(&self, planner: &Planner<'_>, all: &[Self]) -> Result<UVec2> {
        let frame = planner.size().as_dvec2();
        let wanted = match &self.size {
            Size::Scale(scale) => return Ok((planner.size().as_vec2() * scale).round().as_uvec2().max(UVec2::ONE)),
            Size::Rows(rows) => return Ok(planner.grid(*rows)),
            Size::RowsOf(parameter) => planner.grid(planner.number(parameter)? as u32).as_dvec2(),
            Size::Beside(pass, factor) => {
                let other = planner
                    .output_of(&all[*pass].name)
                    .map(|drawn| drawn.size)
                    .or_else(|_| all[*pass].size(planner, all))?
                    .as_dvec2();
                (other * f64::from(if other.y < frame.y { *factor } else { factor.min(1.0) })).round()
            }
            Size::Fixed(size) => size.as_dvec2(),
            Size::Formula(sides) => {
                let lookup = |name: &str| match name {
                    "WIDTH" => Some(frame.x),
                    "HEIGHT" => Some(frame.y),
                    _ => planner.as_number(name).map(f64::from),
                };
                let side = |side| {
                    expression::evaluate(side, Numbers::Real, &lookup).map_err(|cause| self.wrong_size(planner, &cause))
                };
                glam::DVec2::new(side(&sides[0])?, side(&sides[1])?).max(glam::DVec2::ONE)
            }
        };
        if wanted.max_element() > MAX_SIDE.max(frame.max_element())
            || wanted.x * wanted.y > MAX_TEXELS.max(frame.x * frame.y)
        {
            let cause = format!(
                "{:.0}x{:.0} is over the limit of {MAX_SIDE} a side and {MAX_TEXELS} texels",
                wanted.x, wanted.y
            );
            return Err(self.wrong_size(planner, &cause));
        }
        Ok(wanted.as_uvec2().max(UVec2::ONE))
    }

    fn wrong_size(&self, planner: &Planner<'_>, cause: &str) -> crate::error::Error {
        planner.shader().error_in_file(format!("the size of the pass `{}`: {cause}", self.name))
    }
}
