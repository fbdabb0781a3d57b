//! A pass in which a user's shader draws a model, or a shape of ours, seen through the orbit camera.

use glam::camera::rh::proj::opengl;
use glam::{Mat3, Mat4, Vec3};

use crate::assets::AssetKind;
use crate::assets::model::{SHAPES, shape};
use crate::effects::camera::{self, Rig};
use crate::params::{Choice, Condition, Kind, Param, Value};
use crate::render::{PassBuilder, Planner};
use crate::shader::Input;

pub const MODEL: &str = "model";
const SHAPE: &str = "shape";
const RIG: Rig = Rig { distance: 4.0, yaw: 25.0, pitch: 20.0, fov: 35.0, near: 0.05, far: 200.0, ..Rig::LEVEL };
/// The model is scaled to fit a ball of this radius. The rest of the view is room for a vertex shader to move it.
const RADIUS: f32 = 1.0;

#[derive(Clone)]
pub struct Geometry {
    /// The name of the vertex function.
    pub vertex: String,
    pub background: Vec3,
    /// The mesh is a square from -1 to 1 that covers the frame, and there is no camera.
    pub is_flat: bool,
}

/// Adds the input for a model, and the choice of what to draw without one.
pub fn declare(params: &mut Vec<Param>, inputs: &mut Vec<Input>, usual_shape: &str) {
    if inputs.iter().all(|input| input.name != MODEL) {
        inputs.push(Input::new(MODEL, AssetKind::Model, "A model in place of the shape."));
    }
    if params.iter().all(|param| param.name != SHAPE) {
        let kind = Kind::Choice(SHAPES.map(|name| Choice { name: name.into(), code: None }).into());
        params.push(Param {
            doc: "What is drawn while no model is given.".into(),
            group: "Mesh".into(),
            conditions: vec![Condition::Input { input: MODEL.into(), loaded: false }],
            ..Param::new(SHAPE, kind, Value::Choice(usual_shape.into()))
        });
    }
}

/// The field that feeds a GLSL uniform with a usual name. `stem` is that name in lower case, without any prefix.
pub fn field_for(stem: &str) -> Option<&'static str> {
    Some(match stem {
        "modelmatrix" | "model" => "mesh.model",
        "viewmatrix" | "view" => "camera.view",
        "modelviewmatrix" | "modelview" => "mesh.model_view",
        "projectionmatrix" | "projection" => "mesh.projection",
        "modelviewprojectionmatrix" | "mvp" | "mvpmatrix" => "mesh.model_view_projection",
        "normalmatrix" => "mesh.normal",
        "cameraposition" | "camera" => "camera.eye",
        _ => return None,
    })
}

/// Starts a pass that draws the meshes with the fragment function `entry`.
pub fn pass<'p, 'a>(
    planner: &'p mut Planner<'a>,
    name: &str,
    entry: &str,
    geometry: &Geometry,
    is_multisampled: bool,
) -> PassBuilder<'p, 'a> {
    if geometry.is_flat {
        return planner.pass(name).meshes(entry, camera::meshes(&shape("plane"), &[Mat4::IDENTITY]));
    }

    let model = planner.model().unwrap_or_else(|| shape(planner.choice(SHAPE).unwrap_or_default()));
    // In a tall frame the model shrinks, so that it is still seen whole.
    let radius = RADIUS * (RIG.room(planner.aspect()) / RIG.room(1.0));
    let world_from_model = Mat4::from_scale(Vec3::splat(radius / model.radius));

    let camera = RIG.camera(planner);
    let view_from_model = camera.view_from_world() * world_from_model;
    let projection = opengl::perspective(RIG.fov.to_radians(), planner.aspect(), RIG.near, RIG.far);
    let background_alpha = if planner.is_transparent() { 0.0 } else { 1.0 };

    let pass = camera
        .pass(planner, name)
        .vertex(&geometry.vertex)
        .clear(geometry.background * background_alpha, background_alpha)
        .set("mesh.model", world_from_model.to_cols_array())
        .set("mesh.model_view", view_from_model.to_cols_array())
        .set("mesh.projection", projection.to_cols_array())
        .set("mesh.model_view_projection", (projection * view_from_model).to_cols_array())
        .set("mesh.normal", Mat3::from_mat4(view_from_model).inverse().transpose().to_cols_array())
        .meshes(entry, camera::meshes(&model, &[world_from_model]));
    if is_multisampled { pass.multisampled() } else { pass }
}
