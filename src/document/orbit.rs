//! The user's offset from a scene's default camera.

use glam::Vec3;

use crate::base::params::Range;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Orbit {
    /// Degrees around the vertical axis.
    pub yaw: f32,
    /// Degrees upwards.
    pub pitch: f32,
    /// A factor on the distance to the target.
    pub zoom: f32,
    /// The target's shift, in multiples of the scene's own camera distance.
    pub pan: Vec3,
}

impl Default for Orbit {
    fn default() -> Self {
        Self { yaw: 0.0, pitch: 0.0, zoom: 1.0, pan: Vec3::ZERO }
    }
}

impl Orbit {
    pub const RANGES: &str = "yaw -360 to 360, pitch -180 to 180, zoom 0.05 to 20, pan -100 to 100";
    pub const YAWS: Range = Range::linear(-360.0, 360.0);
    pub const PITCHES: Range = Range::linear(-180.0, 180.0);
    pub const ZOOMS: Range = Range::logarithmic(0.05, 20.0);

    /// Reads yaw, pitch and zoom, optionally followed by the three components of a pan.
    pub fn from_numbers(numbers: &[f32]) -> Option<Self> {
        match *numbers {
            [yaw, pitch, zoom] => Some(Self { yaw, pitch, zoom, pan: Vec3::ZERO }),
            [yaw, pitch, zoom, x, y, z] => Some(Self { yaw, pitch, zoom, pan: Vec3::new(x, y, z) }),
            _ => None,
        }
    }

    pub fn to_numbers(self) -> Vec<f32> {
        vec![self.yaw, self.pitch, self.zoom, self.pan.x, self.pan.y, self.pan.z]
    }

    /// The nearest orbit within `RANGES`.
    pub fn clamped(self) -> Self {
        Self {
            yaw: if self.yaw.abs() > 360.0 { self.yaw % 360.0 } else { self.yaw },
            pitch: Self::PITCHES.clamp(self.pitch),
            zoom: Self::ZOOMS.clamp(self.zoom),
            pan: self.pan.clamp(Vec3::splat(-100.0), Vec3::splat(100.0)),
        }
    }

    pub fn is_valid(self) -> bool {
        self.pan.is_finite() && self.clamped() == self
    }
}
