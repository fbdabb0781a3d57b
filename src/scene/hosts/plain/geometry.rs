//! Chooses the mesh that a pass's vertex shader draws, and binds its camera uniforms.

use glam::Vec3;

use super::common_names::camera_field;
use super::passes::{MacroPass, PassRole};
use super::rules::{HostRules, StageTokens};
use super::samplers::FILTERED;
use crate::compiler::glsl::{FileId, Reflection, Uniform, Unit, is_texture_coordinate};
use crate::compiler::shader::{MESH_VERTEX, Notice, UniformSource};
use crate::scene::hosts::common::{self, GlslBuilder};
use crate::scene::passes::PassDesc;
use crate::scene::passes::mesh_pass::{self, CameraMode, Geometry, MeshSource};

/// Every pass with a mesh has these fields, with or without a camera.
const FIELDS_WITHOUT_CAMERA: [&str; 2] = ["mesh.model", "mesh.to_clip"];

/// The geometry of a unit that reads a mesh. This adds the controls and the input that choose the mesh.
pub fn of(
    builder: &mut GlslBuilder,
    unit: &Unit,
    reflection: &Reflection,
    file: FileId,
    pass: &MacroPass,
    rules: &HostRules,
) -> Geometry {
    let unbound = reflection.uniforms.iter().filter(|uniform| !unit.uniform_sources.contains_key(&uniform.name));
    let has_projection = unbound.filter_map(camera_field).any(|field| field.contains("projection"))
        || reflection
            .uniforms
            .iter()
            .filter_map(|uniform| unit.uniform_sources.get(&uniform.name))
            .any(|source| matches!(source, UniformSource::Script(field) if field.contains("projection")));
    let code = StageTokens {
        fragment: builder.files.tokens(file),
        vertex: unit.vertex.file().map_or(&[], |vertex| builder.files.tokens(vertex)),
        uses_projection: has_projection && !reflection.reads(FILTERED),
        draws_points: reflection.draws_points,
    };
    let mesh_source = (rules.mesh_source)(&code);
    let defaults = (rules.default_mesh)(&code);

    match mesh_source {
        MeshSource::Frame | MeshSource::UnitSquare => {}
        MeshSource::ModelOrFrame => {
            mesh_pass::declare_model(&mut builder.inputs, "A model to draw instead of the frame.");
        }
        MeshSource::ModelOrShape => {
            mesh_pass::declare(&mut builder.params, &mut builder.inputs, &defaults);
            mesh_pass::add_legacy_shape(&mut builder.params);
            if reflection.draws_points {
                mesh_pass::declare_points(&mut builder.params);
            }
            if could_be_filter(reflection) {
                let cause = "the code does not say what it is drawn on, so the shape is a guess; \
                    with no vertex shader (--vertex none) it covers the frame";
                builder.add_notice(Notice::missing_input(mesh_pass::MODEL, cause));
            }
        }
    }
    // Where nothing is drawn, the depth is that of the far plane.
    let background = if pass.name == "scene_depth" { Vec3::ONE } else { Vec3::ZERO };
    Geometry {
        vertex: MESH_VERTEX.into(),
        background,
        mesh_source,
        can_blend: matches!(pass.role, PassRole::Scene { .. }),
    }
}

/// A filter's vertex shader often has a projection, although its program draws one rectangle over the frame.
fn could_be_filter(reflection: &Reflection) -> bool {
    let has_only_uvs = reflection.varyings.iter().all(|name| is_texture_coordinate(name));
    has_only_uvs && !reflection.draws_points && reflection.uniforms.iter().any(Uniform::is_sampler)
}

/// Binds the uniforms whose names refer to the camera. A mesh that covers the frame gets identity matrices.
pub fn bind_camera_uniforms(unit: &mut Unit, reflection: &Reflection, desc: &mut PassDesc, rules: &HostRules) {
    let mesh_source = desc.geometry.as_ref().map(|geometry| geometry.mesh_source);
    let has_camera = mesh_source == Some(MeshSource::ModelOrShape) || (rules.has_camera && !reflection.reads(FILTERED));
    let has_view = reflection.uniforms.iter().filter_map(camera_field).any(|field| field.contains("view"));
    for uniform in &reflection.uniforms {
        let uniform_source = match camera_field(uniform) {
            // A sprite's shader has no view matrix, and would leave the eye inside the mesh.
            Some("mesh.projection") if mesh_source == Some(MeshSource::ModelOrShape) && !has_view => {
                UniformSource::Script("mesh.view_projection".into())
            }
            Some(field) if has_camera => UniformSource::Script(field.into()),
            Some(_) if mesh_source.is_some() => UniformSource::Constant(common::identity(uniform)),
            _ => continue,
        };
        unit.uniform_sources.entry(uniform.name.clone()).or_insert(uniform_source);
    }

    let needs_camera = |uniform_source: &UniformSource| matches!(uniform_source, UniformSource::Script(field) if !FIELDS_WITHOUT_CAMERA.contains(&field.as_str()));
    let mut sources = reflection.uniforms.iter().filter_map(|uniform| unit.uniform_sources.get(&uniform.name));
    if sources.any(needs_camera) {
        desc.camera_mode = Some(CameraMode::Orbit);
    }
}
