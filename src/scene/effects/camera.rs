//! The orbit camera of the 3D scenes, and placing their meshes: the Rust half of `lib/mesh.wgsl`.

use glam::camera::rh::proj::directx::perspective;
use glam::{EulerRot, Mat4, Quat, Vec3};

use crate::assets::Model;
use crate::render::{CameraControls, Mesh, PassBuilder, Planner};

/// Where a scene puts its camera before the user moves it. Angles are in degrees.
#[derive(Clone, Copy, Debug)]
pub struct CameraRig {
    pub target: Vec3,
    pub distance: f32,
    /// The eye starts this much nearer than `distance`. If the two are equal, the camera rotates in place.
    pub eye_offset: f32,
    pub yaw: f32,
    pub pitch: f32,
    /// A scene with a floor keeps the eye above this height.
    pub min_eye_height: f32,
    /// A scene with hills also keeps the camera's pitch above this angle.
    pub min_pitch: f32,
    pub fov: f32,
    pub near: f32,
    pub far: f32,
}

#[derive(Clone, Copy, Debug)]
pub struct Camera {
    world_from_view: Mat4,
    clip_from_view: Mat4,
    near: f32,
}

impl CameraRig {
    pub const LEVEL: Self = Self {
        target: Vec3::ZERO,
        distance: 1.0,
        eye_offset: 0.0,
        yaw: 0.0,
        pitch: 0.0,
        min_eye_height: f32::MIN,
        min_pitch: -90.0,
        fov: 45.0,
        near: 0.1,
        far: 1000.0,
    };

    /// The radius of the largest sphere around the target that fits in the view.
    pub fn visible_radius(self, aspect: f32) -> f32 {
        let narrower_slope = (0.5 * self.fov.to_radians()).tan() * aspect.min(1.0);
        self.distance * narrower_slope.atan().sin()
    }

    /// The camera with the user's orbit applied. Calling this marks the scene as one that can be orbited.
    pub fn camera(self, planner: &mut Planner<'_>) -> Camera {
        let orbit = planner.orbit();
        let target = self.target + orbit.pan * self.distance;
        let distance = self.distance * orbit.zoom - self.eye_offset;

        let floor_sine = (self.min_eye_height - target.y) / distance.abs().max(1e-6);
        let pitch_at_floor = floor_sine.clamp(-1.0, 1.0).asin().to_degrees();
        let min_pitch = pitch_at_floor.max(self.min_pitch).min(90.0) - self.pitch;
        let max_pitch = 90.0 - self.pitch;
        let pitch = self.pitch + orbit.pitch.clamp(min_pitch, max_pitch);
        let yaw = self.yaw + orbit.yaw;

        let rotation = Quat::from_euler(EulerRot::YXZ, yaw.to_radians(), -pitch.to_radians(), 0.0);
        planner.set_camera(CameraControls { right: rotation * Vec3::X, up: rotation * Vec3::Y, min_pitch, max_pitch });
        Camera {
            world_from_view: Mat4::from_rotation_translation(rotation, target + rotation * Vec3::Z * distance),
            clip_from_view: perspective(self.fov.to_radians(), planner.aspect(), self.near, self.far),
            near: self.near,
        }
    }
}

impl Camera {
    pub fn view_from_world(&self) -> Mat4 {
        self.world_from_view.inverse()
    }

    pub fn eye(&self) -> Vec3 {
        self.world_from_view.w_axis.truncate()
    }

    /// Starts a pass that is seen through this camera.
    pub fn pass<'p, 'a>(&self, planner: &'p mut Planner<'a>, name: &str) -> PassBuilder<'p, 'a> {
        planner
            .pass(name)
            .set("camera.view", self.view_from_world().to_cols_array())
            .set("camera.projection", self.clip_from_view.to_cols_array())
            .set("camera.to_world", self.world_from_view.to_cols_array())
            .set("camera.eye", self.eye().to_array())
            .set("camera.near", [self.near])
    }
}

/// Every part of `model`, once for each of `transforms`.
pub fn meshes(model: &Model, transforms: &[Mat4]) -> Vec<Mesh> {
    model.parts.iter().map(|part| Mesh::new(part, transforms)).collect()
}

/// A rotation about y, followed by a rotation about x.
pub fn rotation_xy(about_x: f32, about_y: f32) -> Mat4 {
    Mat4::from_rotation_x(about_x) * Mat4::from_rotation_y(about_y)
}

/// Scales a user's model and stands it on the point `base`.
pub fn standing_on(model: &Model, base: Vec3, scale: f32) -> Mat4 {
    let [lowest, _] = model.bounds();
    Mat4::from_translation(base - Vec3::Y * lowest.y * scale) * Mat4::from_scale(Vec3::splat(scale))
}

/// The same meshes, reflected in the horizontal plane at `height`.
pub fn mirrored(meshes: &[Mesh], height: f32) -> Vec<Mesh> {
    let mirror = Mat4::from_translation(Vec3::Y * 2.0 * height) * Mat4::from_scale(Vec3::new(1.0, -1.0, 1.0));
    let mut meshes = meshes.to_vec();
    for instance in meshes.iter_mut().flat_map(|mesh| &mut mesh.instances) {
        instance.transform = (mirror * instance.world_from_model()).to_cols_array();
    }
    meshes
}
