//! A pass as a shader file declares it.

use glam::UVec2;

use super::mesh_pass::{Geometry, Viewpoint};
use crate::assets::StandIn;
use crate::assets::live::Live;
use crate::glsl::tokens::Token;
use crate::params::Condition;
use crate::render::{Format, Rows, Storage};
use crate::shader::Shader;

/// What every dialect makes of a file.
pub struct Opened {
    pub shader: Shader,
    /// In the order in which they are drawn. The last that is no sound is the picture.
    pub recipes: Vec<Recipe>,
    /// In a simulation, the picture is drawn at the time and size of the latest step, as on Shadertoy.
    pub joins_step: bool,
}

#[derive(Clone)]
pub struct Recipe {
    pub name: String,
    /// What the inspector says of the pass. If this is empty, it shows the entry point's comment.
    pub purpose: String,
    /// An index into the shader's programs.
    pub program: usize,
    pub entry: String,
    pub size: Size,
    pub format: Format,
    pub storage: Storage,
    /// What each texture variable is bound to, by the variable's name.
    pub reads: Vec<(String, Read)>,
    /// The numbers of each uniform that differs from pass to pass, by the name of its `Feed::Script`.
    pub sets: Vec<(&'static str, Vec<f32>)>,
    /// Without geometry, the pass covers the frame.
    pub geometry: Option<Geometry>,
    /// The camera that a pass without meshes is told of.
    pub viewpoint: Option<Viewpoint>,
    /// The index of a program that covers the frame before the meshes are drawn.
    pub backdrop: Option<usize>,
    /// Where the shader discards, the target keeps what was drawn in it two frames before.
    pub is_never_cleared: bool,
    /// The parameter that says how often the pass runs. Neighbours that name the same one take turns.
    pub repeat: Option<String>,
    /// The pass runs only while all of these hold.
    pub conditions: Vec<Condition>,
    /// The pass draws blocks of sound, and is no part of a frame.
    pub is_sound: bool,
}

#[derive(Clone)]
pub enum Size {
    /// A factor on the frame's size.
    Scale(f32),
    Rows(u32),
    /// As many rows as this parameter says.
    RowsOf(String),
    /// A factor on the size of an earlier pass. If that pass has as many rows as the frame, it is not enlarged.
    Beside {
        pass: usize,
        factor: f32,
    },
    Fixed(UVec2),
    /// Expressions in `WIDTH`, `HEIGHT` and the parameters.
    Formula {
        width: Vec<Token>,
        height: Vec<Token>,
    },
}

/// Where a texture comes from. A pass is named by its index among the recipes.
#[derive(Clone, Debug, PartialEq)]
pub enum Read {
    /// What a pass drew in this frame.
    Pass(usize),
    /// What a pass drew in the frame before.
    Previous(usize),
    /// Whichever of these passes was drawn last.
    Latest(Vec<usize>),
    Input(String, Rows),
    Live(Live),
    Blank(StandIn),
    /// Zeros, at the size of a pass that has not been drawn yet.
    Undrawn(usize),
}

impl Read {
    /// The newest finished picture of `pass`: this frame's if it runs before `reader`, and else the last frame's.
    pub fn newest(pass: usize, reader: usize) -> Self {
        if pass < reader { Self::Pass(pass) } else { Self::Previous(pass) }
    }
}

impl Recipe {
    /// A pass that covers the frame at its full size, in 16-bit floats.
    pub fn new(name: impl Into<String>, program: usize, entry: &str) -> Self {
        Self {
            name: name.into(),
            purpose: String::new(),
            program,
            entry: entry.into(),
            size: Size::Scale(1.0),
            format: Format::Rgba16,
            storage: Storage::default(),
            reads: Vec::new(),
            sets: Vec::new(),
            geometry: None,
            viewpoint: None,
            backdrop: None,
            is_never_cleared: false,
            repeat: None,
            conditions: Vec::new(),
            is_sound: false,
        }
    }

    pub fn runs(&self, program: usize) -> bool {
        self.program == program || self.backdrop == Some(program)
    }

    pub fn binds(&self, variable: &str) -> bool {
        self.reads.iter().any(|(bound, _)| bound == variable)
    }
}
