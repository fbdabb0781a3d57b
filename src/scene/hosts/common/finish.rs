//! The last step for every GLSL host: binds whatever the host left unbound, and compiles the shader.

use glam::Vec3;

use super::builder::{DefaultContent, GlslBuilder, kind_of_sampler};
use super::controls::Controls;
use super::unbound;
use crate::assets::{Encoding, Placeholder};
use crate::base::error::Result;
use crate::compiler::glsl::{Reflection, TunableUnit, Uniform, Variants};
use crate::compiler::shader::{MESH_VERTEX, Shader, SourceError};
use crate::render::{Format, MAX_PASSES, RowOrder};
use crate::scene::passes::mesh_pass::{Geometry, MeshSource};
use crate::scene::passes::{ParsedScene, PassDesc, TextureInput};

pub fn finish(mut builder: GlslBuilder) -> Result<ParsedScene> {
    if builder.descs.len() > MAX_PASSES {
        return Err(builder.error(SourceError::in_file(format!("the scene is over the limit of {MAX_PASSES} passes"))));
    }
    let reflections = builder.units.iter().map(|unit| builder.reflect(unit)).collect::<Result<Vec<_>>>()?;

    // The last unit draws the image. Going backwards puts its controls and inputs first.
    let mut controls = Controls::new(reflections.len());
    for (unit, reflection) in reflections.iter().enumerate().rev() {
        for uniform in &reflection.uniforms {
            for sampler in uniform.leaves().iter().filter(|leaf| leaf.is_sampler()) {
                bind_sampler(&mut builder, unit, sampler);
            }
            controls.bind_uniform(&mut builder, unit, uniform, reflection);
        }
        if reflection.reads_mesh() {
            ensure_geometry(&mut builder, unit);
        }
        unbound::report(&mut builder, unit, reflection);
    }
    for reader in 0..builder.descs.len() {
        finalize_reads(&mut builder, reader, &reflections);
    }
    for (unit, reflection) in reflections.into_iter().enumerate().rev() {
        for constant in reflection.constants {
            controls.add_constant(&mut builder, unit, constant);
        }
    }
    controls.apply_annotations(&mut builder);

    compile(builder, controls)
}

/// A vertex stage that reads attributes gets the frame's rectangle, if its host has no meshes.
fn ensure_geometry(builder: &mut GlslBuilder, unit: usize) {
    for desc in builder.descs.iter_mut().filter(|desc| desc.program == unit && desc.geometry.is_none()) {
        desc.geometry = Some(Geometry {
            vertex: MESH_VERTEX.into(),
            background: Vec3::ZERO,
            mesh_source: MeshSource::Frame,
            can_blend: false,
        });
    }
}

/// Creates an input for a sampler that the host did not bind.
fn bind_sampler(builder: &mut GlslBuilder, unit: usize, sampler: &Uniform) {
    let name = sampler.name.as_str();
    let comment = builder.files.comment(sampler.offset).text;
    for index in 0..builder.descs.len() {
        let desc = &builder.descs[index];
        if desc.runs(unit) && !desc.binds(name) {
            let kind = kind_of_sampler(sampler, Encoding::Straight);
            let read = builder.input(name, kind, DefaultContent::Unspecified, comment.trim());
            builder.descs[index].reads.push((name.into(), read));
        }
    }
}

/// Drops the feedback that a pass never samples, and gives mip levels to the textures that it samples with them.
fn finalize_reads(builder: &mut GlslBuilder, reader: usize, reflections: &[Reflection]) {
    let units = Vec::from_iter((0..reflections.len()).filter(|&unit| builder.descs[reader].runs(unit)));
    let mut reads = std::mem::take(&mut builder.descs[reader].reads);
    for (variable, read) in &mut reads {
        let mut samplers = units.iter().filter_map(|&unit| builder.units[unit].samplers.get(variable));
        let wants_mips = samplers.any(|sampling| sampling.filter.uses_mips());
        match read.clone() {
            TextureInput::Input(name, _) => {
                if let Some(input) = builder.inputs.iter_mut().find(|input| input.name == name) {
                    input.has_mips |= wants_mips;
                }
            }
            TextureInput::Pass(pass) | TextureInput::Previous(pass) => {
                if units.iter().any(|&unit| reflections[unit].reads(variable)) {
                    prepare_for_sampling(&mut builder.descs[pass], wants_mips);
                } else if pass < reader {
                    *read = TextureInput::Pass(pass);
                } else {
                    *read = TextureInput::Placeholder(Placeholder::Black);
                }
            }
            TextureInput::Latest(_)
            | TextureInput::Live(_)
            | TextureInput::Placeholder(_)
            | TextureInput::ZerosLike(_) => {}
        }
    }
    builder.descs[reader].reads = reads;
}

fn prepare_for_sampling(desc: &mut PassDesc, wants_mips: bool) {
    // A final image that is fed back also acts as a buffer.
    if desc.storage.rows == RowOrder::TopFirst {
        desc.format = Format::Rgba32;
        desc.storage.rows = RowOrder::BottomFirst;
    }
    desc.storage.is_filtered = true;
    desc.storage.has_mips |= wants_mips;
}

fn compile(builder: GlslBuilder, controls: Controls) -> Result<ParsedScene> {
    let GlslBuilder { files, about, credit, annotations, notices, vertex_shaders, params, inputs, sound, units, descs } =
        builder;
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
        vertex_shaders,
        params,
        unset_uniforms: controls.unset_uniforms,
        presets: Vec::new(),
        effect_off: None,
        annotations,
        inputs,
        sound,
        pass_names: descs.iter().filter(|desc| !desc.is_sound).map(|desc| desc.name.clone()).collect(),
        notices,
    };
    Ok(ParsedScene { shader, descs, uses_step_state: true })
}
