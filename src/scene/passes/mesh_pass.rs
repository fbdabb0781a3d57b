//! A pass in which a user's shader draws a model or a built-in shape, through the orbit camera.

use std::sync::Arc;

use glam::camera::rh::proj::opengl;
use glam::{Mat3, Mat4, Vec3};

use super::PassDesc;
use crate::assets::model::{SHAPES, point_cloud, shape, unit_square};
use crate::assets::{AssetKind, Model};
use crate::base::params::{Choice, Condition, Kind, LegacyDefault, Param, Value};
use crate::compiler::shader::Input;
use crate::render::{Blend, PassBuilder, Planner};
use crate::scene::effects::camera::{self, CameraRig};

pub const MODEL: &str = "model";
const SHAPE: &str = "shape";
/// These two have a dot in their names, so that they cannot clash with a shader's own.
const BLENDING: &str = "mesh.blending";
const POINTS: &str = "mesh.points";
const GROUP: &str = "Mesh";
pub const RIG: CameraRig =
    CameraRig { distance: 4.0, yaw: 25.0, pitch: 20.0, fov: 35.0, near: 0.05, far: 200.0, ..CameraRig::LEVEL };
/// A camera that starts at the origin, looks along -z, and rotates in place.
pub const FIRST_PERSON: CameraRig = CameraRig { distance: 4.0, eye_offset: 4.0, ..CameraRig::LEVEL };
/// The model is scaled to fit a sphere of this radius. The rest of the view leaves room for vertex displacement.
const RADIUS: f32 = 1.0;
/// LYGIA's raymarchers expect a camera this many times as far away as ours, and scale its position down.
pub const FAR_EYE_FACTOR: f32 = 14.0;

#[derive(Clone)]
pub struct Geometry {
    /// The name of the vertex function.
    pub vertex: String,
    pub background: Vec3,
    pub mesh_source: MeshSource,
    /// Whether the pass holds colours, which may be blended, and not data such as depths.
    pub can_blend: bool,
}

/// The mesh that a vertex shader receives.
#[derive(Clone, Copy, PartialEq)]
pub enum MeshSource {
    /// A square from -1 to 1, which covers the frame as it is.
    Frame,
    /// A square from 0 to 1, which the shader itself stretches over the frame.
    UnitSquare,
    /// The user's model, or else the shape that is chosen.
    ModelOrShape,
    ModelOrFrame,
}

/// Where a pass's camera uniforms come from.
#[derive(Clone, Copy, PartialEq)]
pub enum CameraMode {
    Orbit,
    FirstPerson,
}

/// The default shape and blend mode of a shader's mesh.
pub struct MeshDefaults<'a> {
    pub shape: &'a str,
    pub blend: Blend,
}

pub fn declare_model(inputs: &mut Vec<Input>, doc: &str) {
    if inputs.iter().all(|input| input.name != MODEL) {
        inputs.push(Input::new(MODEL, AssetKind::Model, doc));
    }
}

/// Adds the input for a model, the choice of what to draw without one, and the choice of blending.
pub fn declare(params: &mut Vec<Param>, inputs: &mut Vec<Input>, defaults: &MeshDefaults<'_>) {
    declare_model(inputs, "A model instead of the shape.");
    if params.iter().all(|param| param.name != SHAPE) {
        params.push(Param {
            doc: "What is drawn while no model is given.".into(),
            conditions: vec![Condition::Input { input: MODEL.into(), loaded: false }],
            ..choice(SHAPE, &SHAPES, defaults.shape)
        });
    }
    if params.iter().all(|param| param.name != BLENDING) {
        params.push(Param {
            label: Some("Blending".into()),
            doc: "What alpha does. Normal lets what is behind show through, and additive adds light to it.".into(),
            legacy_defaults: vec![LegacyDefault::with_format_2_default(Value::Choice(Blend::Opaque.name().into()))],
            ..choice(BLENDING, &Blend::ALL.map(Blend::name), defaults.blend.name())
        });
    }
}

/// Makes settings of format 2 or earlier, which name no shape, mean the first shape.
pub fn add_legacy_shape(params: &mut [Param]) {
    for param in params.iter_mut().filter(|param| param.name == SHAPE) {
        param.legacy_defaults = vec![LegacyDefault::with_format_2_default(Value::Choice(SHAPES[0].into()))];
    }
}

/// Adds the switch for a shader that gives its points a size.
pub fn declare_points(params: &mut Vec<Param>) {
    if params.iter().all(|param| param.name != POINTS) {
        params.push(Param {
            label: Some("Points".into()),
            doc: "Draw a point for each vertex, instead of the triangles.".into(),
            group: GROUP.into(),
            legacy_defaults: vec![LegacyDefault::with_format_2_default(Value::Bool(false))],
            ..Param::new(POINTS, Kind::Bool, Value::Bool(true))
        });
    }
}

fn choice(name: &str, choices: &[&str], default: &str) -> Param {
    let choices = choices.iter().map(|name| Choice { name: (*name).into(), code: None }).collect();
    Param { group: GROUP.into(), ..Param::new(name, Kind::Choice(choices), Value::Choice(default.into())) }
}

/// Starts a pass, with its camera and its meshes if it has any.
pub fn begin_pass<'p, 'a>(planner: &'p mut Planner<'a>, name: &str, desc: &PassDesc) -> PassBuilder<'p, 'a> {
    let Some(geometry) = &desc.geometry else {
        return begin_with_camera(desc.camera_mode, planner, name, Mat4::IDENTITY);
    };
    let is_points = planner.is_on(POINTS).unwrap_or(false);
    let Some(model) = model_of(planner, geometry.mesh_source, is_points) else {
        let square = if geometry.mesh_source == MeshSource::UnitSquare { unit_square() } else { shape("plane") };
        return begin_with_camera(desc.camera_mode, planner, name, Mat4::IDENTITY)
            .set("mesh.to_clip", Mat4::IDENTITY.to_cols_array())
            .set("mesh.is_points", [0.0])
            .meshes(&desc.entry, camera::meshes(&square, &[Mat4::IDENTITY]));
    };

    // In a tall frame the model shrinks, so that it is still seen whole.
    let radius = RADIUS * (RIG.visible_radius(planner.aspect()) / RIG.visible_radius(1.0));
    let world_from_model = Mat4::from_scale(Vec3::splat(radius / model.radius));
    let clip_from_model = projection(planner) * RIG.camera(planner).view_from_world() * world_from_model;
    let background_alpha = if planner.is_transparent() { 0.0 } else { 1.0 };
    let chosen = Blend::ALL.into_iter().find(|blend| planner.choice(BLENDING) == Ok(blend.name()));
    let blend = chosen.filter(|_| geometry.can_blend).unwrap_or(Blend::Opaque);
    // With blending, the back of a closed shape would show through in patches that depend on the triangle order.
    let is_closed = planner.model().is_none() && planner.choice(SHAPE).is_ok_and(|name| SHAPES[..3].contains(&name));

    let mut pass = begin_with_camera(Some(CameraMode::Orbit), planner, name, world_from_model)
        .vertex(&geometry.vertex)
        .clear(geometry.background * background_alpha, background_alpha)
        .set("mesh.to_clip", clip_from_model.to_cols_array())
        .set("mesh.is_points", [f32::from(is_points)])
        .blend(blend);
    if is_points {
        pass = pass.points();
    } else if is_closed && blend == Blend::Normal {
        pass = pass.cull_back_faces();
    }
    // Not every adapter can resolve multisampled 32-bit floats.
    if desc.format.is_filterable() {
        pass = pass.multisampled();
    }
    pass.meshes(&desc.entry, camera::meshes(&model, &[world_from_model]))
}

/// Returns `None` if the pass covers the frame.
fn model_of(planner: &Planner<'_>, mesh_source: MeshSource, is_points: bool) -> Option<Arc<Model>> {
    let name = planner.choice(SHAPE).unwrap_or_default();
    match (mesh_source, planner.model()) {
        (MeshSource::Frame | MeshSource::UnitSquare, _) => None,
        (MeshSource::ModelOrShape, None) if is_points => Some(point_cloud(name)),
        (MeshSource::ModelOrShape, None) => Some(shape(name)),
        (MeshSource::ModelOrShape | MeshSource::ModelOrFrame, model) => model,
    }
}

fn projection(planner: &Planner<'_>) -> Mat4 {
    opengl::perspective(RIG.fov.to_radians(), planner.aspect(), RIG.near, RIG.far)
}

/// Starts a pass, with the fields of its camera set.
fn begin_with_camera<'p, 'a>(
    camera_mode: Option<CameraMode>,
    planner: &'p mut Planner<'a>,
    name: &str,
    world_from_model: Mat4,
) -> PassBuilder<'p, 'a> {
    let camera = match camera_mode {
        Some(CameraMode::Orbit) => RIG.camera(planner),
        Some(CameraMode::FirstPerson) => FIRST_PERSON.camera(planner),
        None => return planner.pass(name).set("mesh.model", world_from_model.to_cols_array()),
    };
    let view_from_model = camera.view_from_world() * world_from_model;
    let normal_matrix = Mat3::from_mat4(view_from_model).inverse().transpose();
    let projection = projection(planner);
    let distance = RIG.distance * planner.orbit().zoom;
    camera
        .pass(planner, name)
        .set("camera.distance", [distance])
        .set("camera.far_eye", (FAR_EYE_FACTOR * camera.eye()).to_array())
        .set("mesh.model", world_from_model.to_cols_array())
        .set("mesh.model_view", view_from_model.to_cols_array())
        .set("mesh.projection", projection.to_cols_array())
        .set("mesh.inverse_projection", projection.inverse().to_cols_array())
        .set("mesh.view_projection", (projection * camera.view_from_world()).to_cols_array())
        .set("mesh.model_view_projection", (projection * view_from_model).to_cols_array())
        .set("mesh.normal", normal_matrix.to_cols_array())
        .set("mesh.wide_normal", Mat4::from_mat3(normal_matrix).to_cols_array())
        .set("mesh.world_normal", Mat3::from_mat4(world_from_model).inverse().transpose().to_cols_array())
}
