//! What a pass's vertex shader draws, and the camera that it is told of.

use glam::Vec3;

use super::passes::{Pass, Role};
use super::rules::{Code, Rules};
use super::samplers::FILTERED;
use super::usual::camera_field;
use crate::glsl::{FileId, Survey, Unit};
use crate::glsl_scene::{self, GlslBuilder};
use crate::recipes::Recipe;
use crate::recipes::mesh_pass::{self, Geometry, Surface, Viewpoint};
use crate::shader::{Feed, MESH_VERTEX};

/// Every pass with a mesh has these fields, with or without a camera.
const FIELDS_WITHOUT_CAMERA: [&str; 2] = ["mesh.model", "mesh.to_clip"];

/// The geometry of a unit that reads a mesh. This adds the controls and the input that choose the mesh.
pub fn of(
    builder: &mut GlslBuilder,
    unit: &Unit,
    survey: &Survey,
    file: FileId,
    pass: &Pass,
    rules: &Rules,
) -> Geometry {
    let unfed = survey.uniforms.iter().filter(|uniform| !unit.feeds.contains_key(&uniform.name));
    let has_projection = unfed.filter_map(camera_field).any(|field| field.contains("projection"));
    let code = Code {
        fragment: builder.files.tokens(file),
        vertex: unit.vertex.file().map_or(&[], |vertex| builder.files.tokens(vertex)),
        projects: has_projection && !survey.reads(FILTERED),
        draws_points: survey.draws_points,
    };
    let surface = (rules.surface)(&code);
    let usual = (rules.usual_mesh)(&code);

    match surface {
        Surface::Frame | Surface::UnitSquare => {}
        Surface::ModelOrFrame => {
            mesh_pass::declare_model(&mut builder.inputs, "A model to draw in place of the frame.");
        }
        Surface::ModelOrShape => {
            mesh_pass::declare(&mut builder.params, &mut builder.inputs, &usual);
            mesh_pass::keep_earlier_shape(&mut builder.params);
            if survey.draws_points {
                mesh_pass::declare_points(&mut builder.params);
            }
        }
    }
    // Where nothing is drawn, the depth is that of the far plane.
    let background = if pass.name == "scene_depth" { Vec3::ONE } else { Vec3::ZERO };
    Geometry { vertex: MESH_VERTEX.into(), background, surface, can_blend: matches!(pass.role, Role::Scene { .. }) }
}

/// Feeds the uniforms whose names ask for the camera. A mesh that covers the frame gets identity matrices.
pub fn feed_camera(unit: &mut Unit, survey: &Survey, recipe: &mut Recipe, rules: &Rules) {
    let surface = recipe.geometry.as_ref().map(|geometry| geometry.surface);
    let has_camera = surface == Some(Surface::ModelOrShape) || (rules.has_camera && !survey.reads(FILTERED));
    let has_view = survey.uniforms.iter().filter_map(camera_field).any(|field| field.contains("view"));
    for uniform in &survey.uniforms {
        let feed = match camera_field(uniform) {
            // A sprite's shader has no view matrix, and would leave the eye inside the mesh.
            Some("mesh.projection") if surface == Some(Surface::ModelOrShape) && !has_view => {
                Feed::Script("mesh.view_projection".into())
            }
            Some(field) if has_camera => Feed::Script(field.into()),
            Some(_) if surface.is_some() => Feed::Fixed(glsl_scene::identity(uniform)),
            _ => continue,
        };
        unit.feeds.entry(uniform.name.clone()).or_insert(feed);
    }

    let needs_camera =
        |feed: &Feed| matches!(feed, Feed::Script(field) if !FIELDS_WITHOUT_CAMERA.contains(&field.as_str()));
    if unit.feeds.values().any(needs_camera) {
        recipe.viewpoint = Some(Viewpoint::Orbit);
    }
}
