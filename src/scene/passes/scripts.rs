//! Turns a shader's pass descriptions into the scripts that plan its frames.

use std::ops::Range;
use std::sync::Arc;

use glam::UVec2;

use super::pass_desc::{ParsedScene, PassDesc, TextureInput};
use super::{mesh_pass, size};
use crate::assets::Placeholder;
use crate::base::error::Result;
use crate::render::{Planner, Script, TextureRef};

pub struct Scripts {
    /// One step of the simulation. Only a shader with feedback has one.
    pub simulate: Option<Script>,
    pub compose: Script,
    pub synthesise: Option<Script>,
}

impl ParsedScene {
    pub fn scripts(&self) -> Scripts {
        let descs: Arc<[PassDesc]> = self.descs.as_slice().into();
        let stepped = count_stepped(&descs);
        let is_simulation = stepped > 0;
        Scripts {
            simulate: is_simulation.then(|| script(descs.clone(), 0..stepped, false)),
            compose: script(descs.clone(), stepped..descs.len(), is_simulation && self.uses_step_state),
            synthesise: descs.iter().position(|desc| desc.is_sound).map(|index| sound_script(descs, index)),
        }
    }
}

/// The passes up to the last one that is involved in feedback run once a step. The rest run once a frame.
fn count_stepped(descs: &[PassDesc]) -> usize {
    let mut count = 0;
    for (reader, desc) in descs.iter().enumerate() {
        if desc.is_never_cleared {
            count = count.max(reader + 1);
        }
        for (_, read) in &desc.reads {
            if let TextureInput::Previous(pass) = *read {
                count = count.max(reader + 1).max(pass + 1);
            }
        }
    }
    count
}

fn script(descs: Arc<[PassDesc]>, range: Range<usize>, joins_step: bool) -> Script {
    Arc::new(move |planner| {
        if joins_step {
            planner.use_step_state()?;
        }
        PassAdder { planner, descs: &descs, added: Vec::new() }.add_all(range.clone())
    })
}

fn sound_script(descs: Arc<[PassDesc]>, index: usize) -> Script {
    Arc::new(move |planner| PassAdder { planner, descs: &descs, added: Vec::new() }.add_repeated(&[index]))
}

struct AddedPass {
    desc: usize,
    image: TextureRef,
}

/// Adds the passes of one plan.
struct PassAdder<'p, 'a> {
    planner: &'p mut Planner<'a>,
    descs: &'p [PassDesc],
    /// The passes so far, in draw order.
    added: Vec<AddedPass>,
}

impl PassAdder<'_, '_> {
    fn add_all(&mut self, range: Range<usize>) -> Result<()> {
        let descs = self.descs;
        // The simulation has drawn those before the range.
        for (index, desc) in descs[..range.start].iter().enumerate() {
            if let Ok(image) = self.planner.output_of(&desc.name) {
                self.added.push(AddedPass { desc: index, image });
            }
        }

        let is_enabled =
            |&index: &usize| descs[index].conditions.iter().all(|condition| self.planner.is_met(condition));
        let enabled: Vec<usize> = range.filter(|&index| !descs[index].is_sound).filter(is_enabled).collect();
        let alternate = |&a: &usize, &b: &usize| descs[a].repeat.is_some() && descs[a].repeat == descs[b].repeat;
        for group in enabled.chunk_by(alternate) {
            self.add_repeated(group)?;
        }
        Ok(())
    }

    /// Adds a group of passes that alternate, as many times as they repeat.
    fn add_repeated(&mut self, group: &[usize]) -> Result<()> {
        let iterations = match &self.descs[group[0]].repeat {
            Some(parameter) => self.planner.number(parameter)? as u32,
            None => 1,
        };
        for iteration in 0..iterations {
            for &index in group {
                // The last iteration keeps the plain name, so that it can be requested whatever the count.
                let mut name = self.descs[index].name.clone();
                if iteration + 1 < iterations {
                    name += &format!("_{}", iteration + 1);
                }
                let image = self.add(index, &name, iteration)?;
                self.added.push(AddedPass { desc: index, image });
            }
        }
        Ok(())
    }

    fn add(&mut self, index: usize, name: &str, iteration: u32) -> Result<TextureRef> {
        let desc = &self.descs[index];
        let mut images = Vec::new();
        for (variable, read) in &desc.reads {
            images.push((variable, self.image(read)?));
        }
        let size = size::of(self.planner, self.descs, index)?;
        let program = self.planner.program(desc.program)?;
        let backdrop = desc.backdrop.map(|backdrop| self.planner.program(backdrop)).transpose()?;

        let mut pass = mesh_pass::begin_pass(self.planner, name, desc);
        if let Some(backdrop) = backdrop {
            pass = pass.backdrop(backdrop, &desc.entry);
        }
        if desc.is_never_cleared {
            pass = pass.without_clearing();
        }
        pass = pass.program(program).description(&desc.description).iteration(iteration);
        pass = pass.size(size).format(desc.format).storage(desc.storage);
        for (variable, image) in &images {
            pass = pass.read(variable, image);
        }
        for (field, numbers) in &desc.script_uniforms {
            pass = pass.set(field, numbers);
        }
        if desc.geometry.is_some() { pass.finish() } else { pass.run(&desc.entry) }
    }

    fn image(&mut self, read: &TextureInput) -> Result<TextureRef> {
        match read {
            TextureInput::Pass(index) => {
                let desc = &self.descs[*index];
                Ok(as_sampled(desc, self.planner.output_of(&desc.name)?))
            }
            TextureInput::Previous(index) => {
                let desc = &self.descs[*index];
                let size = size::of(self.planner, self.descs, *index)?;
                Ok(as_sampled(desc, TextureRef { size, ..self.planner.previous(&desc.name) }))
            }
            TextureInput::Latest(indices) => match self.added.iter().rfind(|added| indices.contains(&added.desc)) {
                Some(added) => Ok(added.image.clone()),
                None => Ok(Placeholder::Clear.image()?.into()),
            },
            TextureInput::Input(name, rows) => self.planner.input(name, *rows),
            TextureInput::Live(kind) => self.planner.live(*kind),
            TextureInput::ZerosLike(index) => Ok(TextureRef::zeros(size::of(self.planner, self.descs, *index)?)),
            TextureInput::Placeholder(placeholder) => Ok(placeholder.image()?.into()),
        }
    }
}

/// A cube is drawn as six faces in a column, but its readers are told the size of one face.
fn as_sampled(desc: &PassDesc, image: TextureRef) -> TextureRef {
    if desc.storage.is_cube { TextureRef { size: UVec2::splat(image.size.x), ..image } } else { image }
}
