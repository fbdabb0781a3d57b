//! One draw's vertex and fragment shader for WebGL 2, with the names that its uniforms and textures have there.

use crate::compiler::shader::SamplerDesc;
use crate::export::convert::effect::{Texture, Uniform};

pub struct WebProgram {
    /// Without one, the player covers the frame.
    pub vertex: Option<String>,
    pub fragment: String,
    pub uniforms: Vec<WebUniform>,
    pub textures: Vec<WebTexture>,
    /// The names of the position, the normal, the UV and the colour.
    pub attributes: [String; 4],
}

pub struct WebUniform {
    pub name: String,
    pub uniform: Uniform,
    /// How many numbers it has.
    pub count: usize,
    /// Whether the author wrote it as a constant. The player then compiles it as one, until its slider moves.
    pub was_constant: bool,
}

pub struct WebTexture {
    pub name: String,
    /// The name in the source.
    pub variable: String,
    pub texture: Texture,
    pub sampler: SamplerDesc,
}

pub const ATTRIBUTES: [&str; 4] = ["position", "normal", "uv", "color"];
