//! Where the GLSL dialects meet: all that a dialect left unbound is bound here, and the shader is compiled.

use super::builder::{Content, GlslBuilder, kind_of_sampler};
use super::controls::Controls;
use super::unfed;
use crate::assets::{Encoding, StandIn};
use crate::error::Result;
use crate::glsl::{Survey, TunableUnit, Uniform, Variants};
use crate::recipes::{Opened, Read, Recipe};
use crate::render::{Format, MAX_PASSES, Rows};
use crate::shader::{Fault, Shader};

pub fn finish(mut builder: GlslBuilder) -> Result<Opened> {
    if builder.recipes.len() > MAX_PASSES {
        return Err(builder.error(Fault::in_file(format!("the scene is over the limit of {MAX_PASSES} passes"))));
    }
    let surveys = builder.units.iter().map(|unit| builder.survey(unit)).collect::<Result<Vec<_>>>()?;

    // The last unit draws the picture. Going backwards puts its controls and inputs first.
    let mut controls = Controls::new(surveys.len());
    for (unit, survey) in surveys.iter().enumerate().rev() {
        for uniform in &survey.uniforms {
            for sampler in uniform.leaves().iter().filter(|leaf| leaf.is_sampler()) {
                bind_sampler(&mut builder, unit, sampler);
            }
            controls.bind_uniform(&mut builder, unit, uniform, survey);
        }
        unfed::report(&mut builder, unit, survey);
    }
    for reader in 0..builder.recipes.len() {
        settle_reads(&mut builder, reader, &surveys);
    }
    for (unit, survey) in surveys.into_iter().enumerate().rev() {
        for constant in survey.constants {
            controls.add_constant(&mut builder, unit, constant);
        }
    }
    controls.apply_annotations(&mut builder);

    compile(builder, controls)
}

/// Makes an input of a sampler that the dialect did not bind.
fn bind_sampler(builder: &mut GlslBuilder, unit: usize, sampler: &Uniform) {
    let name = sampler.name.as_str();
    let comment = builder.files.comment(sampler.offset).text;
    for index in 0..builder.recipes.len() {
        let recipe = &builder.recipes[index];
        if recipe.runs(unit) && !recipe.binds(name) {
            let kind = kind_of_sampler(sampler, Encoding::Straight);
            let read = builder.input(name, kind, Content::Unsaid, comment.trim());
            builder.recipes[index].reads.push((name.into(), read));
        }
    }
}

/// Drops the feedback that a pass never samples, and gives mip levels to the textures that it samples with them.
fn settle_reads(builder: &mut GlslBuilder, reader: usize, surveys: &[Survey]) {
    let units = Vec::from_iter((0..surveys.len()).filter(|&unit| builder.recipes[reader].runs(unit)));
    let mut reads = std::mem::take(&mut builder.recipes[reader].reads);
    for (variable, read) in &mut reads {
        let mut samplings = units.iter().filter_map(|&unit| builder.units[unit].samplings.get(variable));
        let wants_mips = samplings.any(|sampling| sampling.filter.uses_mips());
        match read.clone() {
            Read::Input(name, _) => {
                if let Some(input) = builder.inputs.iter_mut().find(|input| input.name == name) {
                    input.has_mips |= wants_mips;
                }
            }
            Read::Pass(pass) | Read::Previous(pass) => {
                if units.iter().any(|&unit| surveys[unit].reads(variable)) {
                    prepare_for_sampling(&mut builder.recipes[pass], wants_mips);
                } else if pass < reader {
                    *read = Read::Pass(pass);
                } else {
                    *read = Read::Blank(StandIn::Black);
                }
            }
            Read::Latest(_) | Read::Live(_) | Read::Blank(_) | Read::Undrawn(_) => {}
        }
    }
    builder.recipes[reader].reads = reads;
}

fn prepare_for_sampling(recipe: &mut Recipe, wants_mips: bool) {
    // A picture that is fed back is a buffer too.
    if recipe.storage.rows == Rows::TopFirst {
        recipe.format = Format::Rgba32;
        recipe.storage.rows = Rows::BottomFirst;
    }
    recipe.storage.is_filtered = true;
    recipe.storage.has_mips |= wants_mips;
}

fn compile(builder: GlslBuilder, controls: Controls) -> Result<Opened> {
    let GlslBuilder { files, about, credit, declared, notices, params, inputs, sound, units, recipes } = builder;
    let mut tunable = Vec::new();
    for (unit, constants) in units.into_iter().zip(controls.constants_of_units) {
        tunable.push(TunableUnit { unit: unit.into(), constants });
    }
    let code = Variants::new(files, tunable, controls.constants, controls.uniforms)?;

    let shader = Shader {
        source: code.source(),
        code: Box::new(code),
        about,
        credit,
        host: None,
        params,
        presets: Vec::new(),
        effect_off: None,
        declared,
        inputs,
        sound,
        pass_names: recipes.iter().filter(|recipe| !recipe.is_sound).map(|recipe| recipe.name.clone()).collect(),
        notices,
    };
    Ok(Opened { shader, recipes, joins_step: true })
}
