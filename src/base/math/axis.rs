//! Which way is up in a model's file.

use glam::Vec3;

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Axis {
    X,
    Y,
    Z,
}

impl Axis {
    pub const ALL: [Self; 3] = [Self::X, Self::Y, Self::Z];

    pub fn name(self) -> &'static str {
        ["x", "y", "z"][self as usize]
    }

    /// Rotates a vector so that this axis points along y.
    pub fn to_y_up(self, vector: Vec3) -> Vec3 {
        match self {
            Self::X => Vec3::new(-vector.y, vector.x, vector.z),
            Self::Y => vector,
            Self::Z => Vec3::new(vector.x, vector.z, -vector.y),
        }
    }
}
