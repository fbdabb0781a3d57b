//! A pass as a shader file declares it.

use super::mesh_pass::{CameraMode, Geometry};
use crate::assets::Placeholder;
use crate::assets::live::Live;
use crate::base::params::Condition;
use crate::compiler::shader::Shader;
use crate::render::{DeclaredPass, Format, PassSize, RowOrder, StorageOptions};

/// What a host makes of a file.
pub struct ParsedScene {
    pub shader: Shader,
    /// The passes in draw order. The last one that is not a sound pass is the final image.
    pub descs: Vec<PassDesc>,
    /// Whether a simulation's image is drawn with the time and size of the latest step, as on Shadertoy.
    pub uses_step_state: bool,
}

#[derive(Clone)]
pub struct PassDesc {
    pub name: String,
    /// The description that the inspector shows. If it is empty, the entry point's comment is used.
    pub description: String,
    /// An index into the shader's programs.
    pub program: usize,
    pub entry: String,
    pub size: PassSize,
    pub format: Format,
    pub storage: StorageOptions,
    /// What each texture variable is bound to, by the variable's name.
    pub reads: Vec<(String, TextureInput)>,
    /// The values of the uniforms that differ between passes, by the name in their `UniformSource::Script`.
    pub script_uniforms: Vec<(&'static str, Vec<f32>)>,
    /// Without geometry, the pass covers the frame.
    pub geometry: Option<Geometry>,
    /// The camera whose uniforms a pass without meshes receives.
    pub camera_mode: Option<CameraMode>,
    /// The index of a program that covers the frame before the meshes are drawn.
    pub backdrop: Option<usize>,
    /// Whether discarded pixels keep what was drawn in the target two frames before.
    pub is_never_cleared: bool,
    /// The parameter that sets how often the pass runs. Adjacent passes that name the same one alternate.
    pub repeat: Option<String>,
    /// The pass runs only while all of these conditions are met.
    pub conditions: Vec<Condition>,
    /// Whether the pass renders blocks of audio, and is not part of a frame.
    pub is_sound: bool,
}

/// Where a texture comes from. A pass is identified by its index in the scene's list.
#[derive(Clone, Debug, PartialEq)]
pub enum TextureInput {
    /// What a pass drew in this frame.
    Pass(usize),
    /// What a pass drew in the previous frame.
    Previous(usize),
    /// Whichever of these passes was drawn last.
    Latest(Vec<usize>),
    Input(String, RowOrder),
    Live(Live),
    Placeholder(Placeholder),
    /// Zeros, at the size of a pass that has not been drawn yet.
    ZerosLike(usize),
}

impl TextureInput {
    /// The newest finished image of `pass`: this frame's if it runs before `reader`, and else the last frame's.
    pub fn newest(pass: usize, reader: usize) -> Self {
        if pass < reader { Self::Pass(pass) } else { Self::Previous(pass) }
    }
}

impl PassDesc {
    /// A pass that covers the frame at its full size, in 16-bit floats.
    pub fn new(name: impl Into<String>, program: usize, entry: &str) -> Self {
        Self {
            name: name.into(),
            description: String::new(),
            program,
            entry: entry.into(),
            size: PassSize::Scale(1.0),
            format: Format::Rgba16,
            storage: StorageOptions::default(),
            reads: Vec::new(),
            script_uniforms: Vec::new(),
            geometry: None,
            camera_mode: None,
            backdrop: None,
            is_never_cleared: false,
            repeat: None,
            conditions: Vec::new(),
            is_sound: false,
        }
    }

    pub fn declared(&self) -> DeclaredPass {
        let switches = self.conditions.iter().filter_map(|condition| match condition {
            Condition::Value { param, .. } => Some(param.clone()),
            Condition::Input { .. } => None,
        });
        DeclaredPass {
            name: self.name.clone(),
            size: self.size.clone(),
            structural_params: switches.chain(self.repeat.clone()).collect(),
            is_first_person: self.camera_mode == Some(CameraMode::FirstPerson),
        }
    }

    pub fn runs(&self, program: usize) -> bool {
        self.program == program || self.backdrop == Some(program)
    }

    pub fn binds(&self, variable: &str) -> bool {
        self.reads.iter().any(|(name, _)| name == variable)
    }
}
