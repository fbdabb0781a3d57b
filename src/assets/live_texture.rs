//! The texels of a texture that is generated for each frame.

use glam::UVec2;

#[derive(Debug, PartialEq)]
pub struct LiveTexture {
    pub size: UVec2,
    /// The first row is the one that a shader finds at y = 0.
    pub texels: LiveTexels,
}

#[derive(Debug, PartialEq)]
pub enum LiveTexels {
    Red(Vec<u8>),
    Grey(Vec<u8>),
    RedFloats(Vec<f32>),
}
