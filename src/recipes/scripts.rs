//! Adding a shader's recipes to a frame's plan.

use std::ops::Range;
use std::sync::Arc;

use glam::UVec2;

use super::recipe::{Opened, Read, Recipe};
use super::{mesh_pass, size};
use crate::assets::StandIn;
use crate::error::Result;
use crate::render::{Image, Planner, Script};

pub struct Scripts {
    /// One step of the simulation. Only a shader with feedback has one.
    pub simulate: Option<Script>,
    pub compose: Script,
    pub synthesise: Option<Script>,
}

impl Opened {
    pub fn scripts(&self) -> Scripts {
        let recipes: Arc<[Recipe]> = self.recipes.as_slice().into();
        let stepped = count_stepped(&recipes);
        let is_simulation = stepped > 0;
        Scripts {
            simulate: is_simulation.then(|| script(recipes.clone(), 0..stepped, false)),
            compose: script(recipes.clone(), stepped..recipes.len(), is_simulation && self.joins_step),
            synthesise: recipes.iter().position(|recipe| recipe.is_sound).map(|index| sound_script(recipes, index)),
        }
    }
}

/// The passes up to the last one that feeds back, or is fed back, run once a step. The rest run once a frame.
fn count_stepped(recipes: &[Recipe]) -> usize {
    let mut count = 0;
    for (reader, recipe) in recipes.iter().enumerate() {
        if recipe.is_never_cleared {
            count = count.max(reader + 1);
        }
        for (_, read) in &recipe.reads {
            if let Read::Previous(pass) = *read {
                count = count.max(reader + 1).max(pass + 1);
            }
        }
    }
    count
}

fn script(recipes: Arc<[Recipe]>, range: Range<usize>, joins_step: bool) -> Script {
    Arc::new(move |planner| {
        if joins_step {
            planner.join_step()?;
        }
        Passes { planner, recipes: &recipes, drawn: Vec::new() }.add_all(range.clone())
    })
}

fn sound_script(recipes: Arc<[Recipe]>, index: usize) -> Script {
    Arc::new(move |planner| Passes { planner, recipes: &recipes, drawn: Vec::new() }.add_rounds(&[index]))
}

struct Drawn {
    recipe: usize,
    image: Image,
}

/// The passes of one plan, while they are being added.
struct Passes<'p, 'a> {
    planner: &'p mut Planner<'a>,
    recipes: &'p [Recipe],
    /// In the order in which they are drawn.
    drawn: Vec<Drawn>,
}

impl Passes<'_, '_> {
    fn add_all(&mut self, range: Range<usize>) -> Result<()> {
        let recipes = self.recipes;
        // The simulation has drawn those before the range.
        for (index, recipe) in recipes[..range.start].iter().enumerate() {
            if let Ok(image) = self.planner.output_of(&recipe.name) {
                self.drawn.push(Drawn { recipe: index, image });
            }
        }

        let is_due = |&index: &usize| recipes[index].conditions.iter().all(|condition| self.planner.holds(condition));
        let due: Vec<usize> = range.filter(|&index| !recipes[index].is_sound).filter(is_due).collect();
        let take_turns = |&a: &usize, &b: &usize| recipes[a].repeat.is_some() && recipes[a].repeat == recipes[b].repeat;
        for group in due.chunk_by(take_turns) {
            self.add_rounds(group)?;
        }
        Ok(())
    }

    /// Adds passes that take turns, as many times as they repeat.
    fn add_rounds(&mut self, group: &[usize]) -> Result<()> {
        let rounds = match &self.recipes[group[0]].repeat {
            Some(parameter) => self.planner.number(parameter)? as u32,
            None => 1,
        };
        for round in 0..rounds {
            for &index in group {
                // The last round keeps the plain name, so that it can be asked for whatever the count.
                let mut name = self.recipes[index].name.clone();
                if round + 1 < rounds {
                    name += &format!("_{}", round + 1);
                }
                let image = self.add(index, &name, round)?;
                self.drawn.push(Drawn { recipe: index, image });
            }
        }
        Ok(())
    }

    fn add(&mut self, index: usize, name: &str, round: u32) -> Result<Image> {
        let recipe = &self.recipes[index];
        let mut images = Vec::new();
        for (variable, read) in &recipe.reads {
            images.push((variable, self.image(read)?));
        }
        let size = size::of(self.planner, self.recipes, index)?;
        let program = self.planner.program(recipe.program)?;
        let backdrop = recipe.backdrop.map(|backdrop| self.planner.program(backdrop)).transpose()?;

        let mut pass = mesh_pass::start(self.planner, name, recipe);
        if let Some(backdrop) = backdrop {
            pass = pass.backdrop(backdrop, &recipe.entry);
        }
        if recipe.is_never_cleared {
            pass = pass.without_clearing();
        }
        pass = pass.program(program).purpose(&recipe.purpose).iteration(round);
        pass = pass.size(size).format(recipe.format).storage(recipe.storage);
        for (variable, image) in &images {
            pass = pass.read(variable, image);
        }
        for (field, numbers) in &recipe.sets {
            pass = pass.set(field, numbers);
        }
        if recipe.geometry.is_some() { pass.finish() } else { pass.run(&recipe.entry) }
    }

    fn image(&mut self, read: &Read) -> Result<Image> {
        match read {
            Read::Pass(index) => {
                let recipe = &self.recipes[*index];
                Ok(as_read(recipe, self.planner.output_of(&recipe.name)?))
            }
            Read::Previous(index) => {
                let recipe = &self.recipes[*index];
                let size = size::of(self.planner, self.recipes, *index)?;
                Ok(as_read(recipe, Image { size, ..self.planner.previous(&recipe.name) }))
            }
            Read::Latest(indices) => match self.drawn.iter().rfind(|drawn| indices.contains(&drawn.recipe)) {
                Some(drawn) => Ok(drawn.image.clone()),
                None => Ok(StandIn::Clear.picture()?.into()),
            },
            Read::Input(name, rows) => self.planner.input(name, *rows),
            Read::Live(kind) => self.planner.live(*kind),
            Read::Undrawn(index) => Ok(Image::zeros(size::of(self.planner, self.recipes, *index)?)),
            Read::Blank(stand_in) => Ok(stand_in.picture()?.into()),
        }
    }
}

/// A cube is drawn as six faces in a column, but its readers are told the size of one face.
fn as_read(recipe: &Recipe, image: Image) -> Image {
    if recipe.storage.is_cube { Image { size: UVec2::splat(image.size.x), ..image } } else { image }
}
