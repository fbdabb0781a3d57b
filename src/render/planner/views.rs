//! Applies the document's region and free camera to the passes that a script has planned.

use std::sync::Arc;

use glam::{DVec2, EulerRot, Quat, UVec2, Vec3};

use super::Planner;
use crate::base::error::Result;
use crate::compiler::shader::Program;
use crate::compiler::trace::ViewKind;
use crate::document::{FreeCamera, Region};
use crate::render::view::UvTransform;
use crate::render::{
    Binding, Blend, CameraControls, Draw, Format, Pass, RowOrder, StorageOptions, TextureSource, ViewMode,
};

const PROBE_SIZE: UVec2 = UVec2::splat(3);
/// How far from the frame's centre the probe's other rays are, in UV units.
const PROBE_SPREAD: f64 = 0.05;
/// No pixel of an even frame is at its exact centre, so shaders may normalise a zero vector there.
const PROBE_CENTER: f64 = 0.500_01;

impl Planner<'_> {
    fn free_camera(&self) -> Option<&FreeCamera> {
        self.frame_state.composition.free_camera.as_ref().filter(|_| self.layer.index == 0)
    }

    pub(super) fn has_free_camera(&self) -> bool {
        self.free_camera().is_some()
    }

    /// The variants of a draw's program that move the free camera's ray, and that probe it, if the draw has that ray.
    pub(super) fn ray_programs(&self, draw: &Draw) -> Result<Option<[Arc<Program>; 2]>> {
        let Some(variables) = self.free_camera().map(FreeCamera::variables) else { return Ok(None) };
        let variant = |kind| self.layer.scene.views.variant(&draw.program.0, draw.view(kind, true), self.job.progress);
        let Some(flown) = variant(ViewKind::Flight(variables.clone()))? else { return Ok(None) };
        Ok(variant(ViewKind::RayProbe(variables))?.map(|probe| [flown, probe]))
    }

    /// Adds the small pass that finds the author's own camera in this frame, and makes `pass` orbit that.
    pub(super) fn add_ray_probe(&mut self, pass: &mut Pass, probe: Draw) {
        let Some(flight) = self.free_camera().map(|camera| self.flight_uniform(camera)) else { return };
        let probe = probe_pass(pass, probe);
        for draw in &mut pass.draws {
            draw.bind("flight", &flight);
            draw.bind("own_rays", &Binding::Texture(TextureSource::Pass(probe.name.clone())));
        }
        self.plan.passes.push(probe);

        let orbit = self.orbit();
        let rotation = Quat::from_euler(EulerRot::YXZ, orbit.yaw.to_radians(), -orbit.pitch.to_radians(), 0.0);
        self.set_camera(CameraControls {
            right: rotation * Vec3::X,
            up: rotation * Vec3::Y,
            min_pitch: -90.0,
            max_pitch: 90.0,
        });
    }

    fn flight_uniform(&self, camera: &FreeCamera) -> Binding {
        let orbit = self.orbit();
        let angles = [orbit.yaw, orbit.pitch].map(f32::to_radians).map(|angle| [angle.sin(), 1.0 - angle.cos()]);
        let up = Vec3::from(camera.up).normalize_or(Vec3::Y);
        let vectors = [orbit.pan.extend(orbit.zoom), up.extend(camera.distance)].map(|vector| vector.to_array());
        Binding::floats([angles.concat(), vectors.concat()].concat())
    }

    /// Makes the layer's last pass draw the region. A simulation must read the whole frame, so the region belongs to the
    /// last simulation if there is one, and else to the first layer.
    pub(super) fn apply_region(&mut self) -> Result<()> {
        let region = self.job.document.composition.region;
        let is_own = self.layer.index == self.job.last_simulation().unwrap_or(0);
        let passes = &mut self.plan.passes;
        let index = passes.iter().rposition(|pass| !pass.is_internal()).unwrap_or(passes.len().saturating_sub(1));
        let Some(pass) =
            passes.get_mut(index).filter(|_| is_own && (region != Region::WHOLE || self.job.tile.is_some()))
        else {
            return Ok(());
        };

        let mut shown = UvTransform::around(region.center.as_dvec2(), DVec2::splat(f64::from(region.zoom).recip()));
        let mut size = pass.size;
        if let Some(tile) = self.job.tile {
            let pixels = pass.size.as_dvec2();
            shown = shown
                .of_part(UvTransform { scale: tile.size.as_dvec2() / pixels, offset: tile.corner.as_dvec2() / pixels });
            size = tile.size;
        }
        let is_inside_frame = (region.center - 0.5).abs().max_element() + 0.5 / region.zoom <= 0.5;
        let uniform = shown.uniform(pass, size);
        for draw in &mut pass.draws {
            *draw = draw.with_region(is_inside_frame, &self.layer.scene.views, self.job.progress)?;
            draw.bind("region", &uniform);
        }
        pass.size = size;
        Ok(())
    }
}

/// `shaders/engine/view/ray_probe.wgsl` says what its texels hold.
fn probe_pass(pass: &Pass, mut draw: Draw) -> Pass {
    // The middle texel of the target is the frame's centre, and the next row lies above it.
    let rise = if pass.storage.rows == RowOrder::BottomFirst { 1.0 } else { -1.0 };
    let scale = PROBE_SPREAD * PROBE_SIZE.as_dvec2() * DVec2::new(1.0, rise);
    let shown = UvTransform { scale, offset: PROBE_CENTER - 0.5 * scale };
    draw.bind("region", &shown.uniform(pass, PROBE_SIZE));
    Pass {
        name: format!("{}_ray", pass.name),
        description: "The author's own ray at the centre of the frame, which the free camera starts from.".into(),
        view_mode: ViewMode::Signed,
        size: PROBE_SIZE,
        format: Format::Rgba32,
        storage: StorageOptions::default(),
        multisampled: false,
        clear: Some([0.0; 4]),
        draws: vec![Draw { blend: Blend::Opaque, cull_mode: None, ..draw }],
        ..pass.clone()
    }
}
