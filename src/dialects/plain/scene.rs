//! From a file with `main` and the rules of its host, to a scene.

use super::passes::{self, Pass, Role};
use super::rules::Rules;
use super::samplers::Samplers;
use super::{geometry, usual};
use crate::dialects::vertex_shader;
use crate::error::Result;
use crate::glsl::{FileId, Survey, Unit, VertexCode};
use crate::glsl_scene::{self, GlslBuilder};
use crate::recipes::{Opened, Read, Recipe};
use crate::render::Rows;

const HELPERS: &str = include_str!("../../../shaders/hosts/plain.glsl");

struct Surveyed {
    unit: Unit,
    survey: Survey,
}

pub fn open(mut builder: GlslBuilder, file: FileId, rules: &Rules) -> Result<Opened> {
    builder.read_heading(file);
    let vertex = vertex_shader::open_own(&mut builder, file)?;
    let mut whole =
        Unit { host: format!("{HELPERS}{}", rules.declarations), fragment: vec![file], vertex, ..Unit::default() };
    (rules.prepare)(&mut builder, &mut whole, file);

    let passes = if rules.has_macro_passes { passes::all_in(&mut builder, file) } else { vec![Pass::image()] };
    let mut units = Vec::new();
    for pass in &passes {
        units.push(surveyed(&mut builder, unit_of(pass, &whole), rules)?);
    }
    let reads_itself =
        |(pass, own): (&Pass, &Surveyed)| pass.sampler.as_ref().is_some_and(|name| own.survey.reads(name));
    let has_double = passes.iter().any(|pass| pass.role == Role::DoubleBuffer);
    let is_for_canvas =
        !has_double && passes.iter().zip(&units).filter(|(pass, _)| pass.role == Role::Buffer).any(reads_itself);
    let samplers = Samplers { rules, passes: &passes, is_for_canvas };

    for (pass, Surveyed { mut unit, survey }) in passes.iter().zip(units) {
        let mut recipe = pass.recipe(builder.units.len(), &builder.files, &survey);
        if survey.reads_mesh() {
            recipe.geometry = Some(geometry::of(&mut builder, &unit, &survey, file, pass, rules));
        }
        bind(&mut builder, &mut unit, &survey, &mut recipe, &samplers);
        builder.units.push(unit);

        if pass.role == (Role::Scene { has_background: true }) && recipe.geometry.is_some() {
            let background = Pass { role: Role::Buffer, flag: Some("BACKGROUND".into()), ..Pass::image() };
            let Surveyed { mut unit, survey } = surveyed(&mut builder, unit_of(&background, &whole), rules)?;
            bind(&mut builder, &mut unit, &survey, &mut recipe, &samplers);
            recipe.backdrop = Some(builder.units.len());
            builder.units.push(unit);
        }
        builder.recipes.push(recipe);
    }

    keep_last_frame(&mut builder.recipes, rules);
    // Files that are given without an input's name go to `u_tex0`, `u_tex1` and so on.
    builder
        .inputs
        .sort_by_key(|input| input.name.strip_prefix("u_tex").and_then(|digits| digits.parse().ok()).unwrap_or(0_u32));
    glsl_scene::finish(builder)
}

fn unit_of(pass: &Pass, whole: &Unit) -> Unit {
    let mut unit = whole.clone();
    if let Some(flag) = &pass.flag {
        unit.host.insert_str(0, &format!("#define {flag}\n"));
    }
    if pass.draws_scene() {
        unit.host.insert_str(0, "#define SCENE_PASS_shaderscope\n");
    } else {
        unit.vertex = VertexCode::None;
    }
    if pass.role == Role::SceneData {
        unit.fragment.clear();
    }
    unit
}

/// Finds a vertex stage for a unit that needs one, and feeds what the rules and the usual names say.
fn surveyed(builder: &mut GlslBuilder, mut unit: Unit, rules: &Rules) -> Result<Surveyed> {
    let mut survey = builder.survey(&unit)?;
    if unit.vertex == VertexCode::None && !survey.unwritten.is_empty() {
        if rules.has_vertex_stage {
            unit.vertex = VertexCode::Hosts;
        } else {
            unit.vertex = vertex_shader::open_shared(builder, unit.fragment[0])?;
        }
        survey = builder.survey(&unit)?;
    }

    for uniform in &survey.uniforms {
        if let Some(feed) = (rules.feed)(&uniform.name) {
            unit.feeds.insert(uniform.name.clone(), feed);
        }
    }
    usual::feed_usual_names(&mut unit, &survey);
    Ok(Surveyed { unit, survey })
}

fn bind(builder: &mut GlslBuilder, unit: &mut Unit, survey: &Survey, recipe: &mut Recipe, samplers: &Samplers<'_>) {
    geometry::feed_camera(unit, survey, recipe, samplers.rules);
    let reader = builder.recipes.len();
    samplers.bind_all(builder, unit, survey, reader, recipe);
}

/// A picture that is fed back is stored as the host stores it. With 8 bits, what is fed back is clipped and rounded.
fn keep_last_frame(recipes: &mut [Recipe], rules: &Rules) {
    let last = recipes.len() - 1;
    if recipes.iter().flat_map(|recipe| &recipe.reads).any(|(_, read)| *read == Read::Previous(last)) {
        recipes[last].format = rules.feedback;
        recipes[last].storage.rows = Rows::BottomFirst;
    }
}
