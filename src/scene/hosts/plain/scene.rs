//! Builds a scene from a file with `main` and the rules of its host.

use super::passes::{self, MacroPass, PassRole};
use super::rules::{HostRules, VertexFallback};
use super::samplers::SamplerBinder;
use super::{common_names, geometry, stages};
use crate::base::error::Result;
use crate::compiler::glsl::tokens::Token;
use crate::compiler::glsl::{FileId, Reflection, Unit, VertexCode};
use crate::compiler::shader::{UniformSource, VertexShaders};
use crate::render::RowOrder;
use crate::scene::hosts::common::{self, GlslBuilder};
use crate::scene::hosts::vertex_shader;
use crate::scene::passes::{ParsedScene, PassDesc, TextureInput};

pub const HELPERS: &str = include_str!("../../../../shaders/hosts/plain.glsl");

struct ReflectedUnit {
    unit: Unit,
    reflection: Reflection,
}

pub fn open(mut builder: GlslBuilder, file: FileId, rules: &HostRules) -> Result<ParsedScene> {
    builder.read_heading(file);
    let vertex = vertex_shader::open_own(&mut builder, file)?;
    let mut base_unit =
        Unit { host: format!("{HELPERS}{}", rules.declarations), fragment: vec![file], vertex, ..Unit::default() };
    if let Some(definitions) = stages::definitions(builder.files.tokens(file)) {
        base_unit.host.insert_str(0, &definitions);
        base_unit.vertex = VertexCode::File(file);
        builder.vertex_shaders = VertexShaders::default();
    }
    use_texel_coordinates(&mut base_unit, builder.files.tokens(file));
    (rules.prepare)(&mut builder, &mut base_unit, file);

    let passes = if rules.has_macro_passes { passes::all_in(&mut builder, file) } else { vec![MacroPass::image()] };
    let mut units = Vec::new();
    for pass in &passes {
        units.push(reflect_unit(&mut builder, unit_of(pass, &base_unit), rules)?);
    }
    let reads_itself = |(pass, own): (&MacroPass, &ReflectedUnit)| {
        pass.sampler.as_ref().is_some_and(|name| own.reflection.reads(name))
    };
    let has_double = passes.iter().any(|pass| pass.role == PassRole::DoubleBuffer);
    let is_for_canvas =
        !has_double && passes.iter().zip(&units).filter(|(pass, _)| pass.role == PassRole::Buffer).any(reads_itself);
    let samplers = SamplerBinder { rules, passes: &passes, is_for_canvas };

    for (pass, ReflectedUnit { mut unit, reflection }) in passes.iter().zip(units) {
        let mut desc = pass.desc(builder.units.len(), &builder.files, &reflection);
        if reflection.reads_mesh() {
            desc.geometry = Some(geometry::of(&mut builder, &unit, &reflection, file, pass, rules));
        }
        bind(&mut builder, &mut unit, &reflection, &mut desc, &samplers);
        builder.units.push(unit);

        if pass.role == (PassRole::Scene { has_background: true }) && desc.geometry.is_some() {
            let background =
                MacroPass { role: PassRole::Buffer, flag: Some("BACKGROUND".into()), ..MacroPass::image() };
            let ReflectedUnit { mut unit, reflection } =
                reflect_unit(&mut builder, unit_of(&background, &base_unit), rules)?;
            bind(&mut builder, &mut unit, &reflection, &mut desc, &samplers);
            desc.backdrop = Some(builder.units.len());
            builder.units.push(unit);
        }
        builder.descs.push(desc);
    }

    configure_feedback(&mut builder.descs, rules);
    // Files that are given without an input's name go to `u_tex0`, `u_tex1` and so on.
    builder
        .inputs
        .sort_by_key(|input| input.name.strip_prefix("u_tex").and_then(|digits| digits.parse().ok()).unwrap_or(0_u32));
    common::finish(builder)
}

/// A program that uses rectangle textures, as openFrameworks does, gives its meshes coordinates in texels.
fn use_texel_coordinates(unit: &mut Unit, code: &[Token]) {
    let is_declaration = |words: &&[Token]| words[0].is("uniform") && words[1].is("sampler2DRect");
    if let Some(declaration) = code.windows(3).find(is_declaration) {
        unit.header_flags += "#define HAS_RECTANGLE_shaderscope\n";
        let size = UniformSource::TextureSizes(vec![declaration[2].text.to_string()]);
        unit.uniform_sources.insert("uv_scale".into(), size);
    }
}

fn unit_of(pass: &MacroPass, base_unit: &Unit) -> Unit {
    let mut unit = base_unit.clone();
    if let Some(flag) = &pass.flag {
        unit.host.insert_str(0, &format!("#define {flag}\n"));
    }
    if pass.draws_scene() {
        unit.host.insert_str(0, "#define SCENE_PASS_shaderscope\n");
    } else {
        unit.vertex = VertexCode::None;
    }
    if pass.role == PassRole::SceneData {
        unit.fragment.clear();
    }
    unit
}

/// Finds a vertex stage for a unit that needs one, and binds the uniforms that the rules or common names identify.
fn reflect_unit(builder: &mut GlslBuilder, mut unit: Unit, rules: &HostRules) -> Result<ReflectedUnit> {
    let mut reflection = builder.reflect(&unit)?;
    if unit.vertex == VertexCode::None && !reflection.unwritten.is_empty() {
        if rules.vertex_fallback != VertexFallback::Host {
            unit.vertex = vertex_shader::open_shared(builder, unit.fragment[0])?;
        }
        if rules.vertex_fallback != VertexFallback::Folder && unit.vertex == VertexCode::None {
            unit.vertex = VertexCode::FromHost;
        }
        reflection = builder.reflect(&unit)?;
    }

    for uniform in &reflection.uniforms {
        if let Some(uniform_source) = (rules.uniform_source)(&uniform.name) {
            unit.uniform_sources.insert(uniform.name.clone(), uniform_source);
        }
    }
    common_names::bind_common_names(&mut unit, &reflection);
    Ok(ReflectedUnit { unit, reflection })
}

fn bind(
    builder: &mut GlslBuilder,
    unit: &mut Unit,
    reflection: &Reflection,
    desc: &mut PassDesc,
    samplers: &SamplerBinder<'_>,
) {
    geometry::bind_camera_uniforms(unit, reflection, desc, samplers.rules);
    let reader = builder.descs.len();
    samplers.bind_all(builder, unit, reflection, reader, desc);
}

/// A final image that is fed back is stored in the host's format. With 8 bits, the feedback is clamped and rounded.
fn configure_feedback(descs: &mut [PassDesc], rules: &HostRules) {
    let last = descs.len() - 1;
    if descs.iter().flat_map(|desc| &desc.reads).any(|(_, read)| *read == TextureInput::Previous(last)) {
        descs[last].format = rules.feedback;
        descs[last].storage.rows = RowOrder::BottomFirst;
    }
}
