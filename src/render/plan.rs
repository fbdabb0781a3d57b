//! A frame as plain data: an ordered list of named passes, and what each reads.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::{UVec2, Vec3};

use super::{Display, Format, Identity, Mesh, Rows, Storage};
use crate::assets::live::{Live, LiveTexture};
use crate::assets::{Picture, StandIn, Video};
use crate::document::{Place, Slider, qualified};
use crate::params::Value;
use crate::shader::{Form, Program, Sampling};
use crate::wgsl;

pub const MAX_PASSES: usize = 128;

/// Where each moving slider has got to, or else why it stands still.
pub type MovingValues = BTreeMap<Slider, Result<Value, String>>;

/// Two equal plans draw the same picture.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Plan {
    pub passes: Vec<Pass>,
    pub traits: Traits,
    pub moving: MovingValues,
}

/// What the viewer has to know of a picture.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Traits {
    /// The picture depends on the scene's time.
    pub moves: bool,
    pub pointer_use: PointerUse,
    pub reads_keys: bool,
    pub hears_sound: bool,
    pub has_video: bool,
    /// A flat scene has no camera.
    pub camera: Option<CameraFreedom>,
}

/// How a scene that is no simulation takes the pointer. In a simulation the pointer always draws strokes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum PointerUse {
    #[default]
    Unused,
    /// The scene follows the pointer only while that hovers over it.
    Passing,
    /// The scene follows the hovering pointer, and then keeps the place where it left.
    Resting,
    /// The scene follows the pointer while its button is down, and then keeps the place of the release.
    Pressed,
}

/// What the viewer needs to know to move a scene's camera.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CameraFreedom {
    pub right: Vec3,
    pub up: Vec3,
    /// An orbit's pitch has an effect only between these two.
    pub least_pitch: f32,
    pub most_pitch: f32,
}

/// The draws that write one target.
#[derive(Clone, Debug, PartialEq)]
pub struct Pass {
    pub name: String,
    pub purpose: String,
    pub display: Display,
    pub size: UVec2,
    pub format: Format,
    pub storage: Storage,
    pub multisampled: bool,
    /// What the target holds before the draws. Without a colour, a simulation's target keeps what it held.
    pub clear: Option<[f32; 4]>,
    pub draws: Vec<Draw>,
    /// No other pixel than this one is drawn. It counts in the target's own rows.
    pub only_pixel: Option<UVec2>,
    /// The pass shows a traced value, which has this many components.
    pub value_width: Option<usize>,
}

/// One pipeline, run over the whole target or over meshes.
#[derive(Clone, Debug, PartialEq)]
pub struct Draw {
    pub program: Identity<Program>,
    /// The index of the vertex function among the program's entry points.
    pub vertex: usize,
    /// The index of the fragment function among the program's entry points.
    pub fragment: usize,
    /// Each binding's number and what is bound there, in the order of the numbers.
    pub bindings: Vec<(usize, Bound)>,
    /// A draw without meshes covers the frame.
    pub meshes: Option<Vec<Mesh>>,
    /// The side of the triangles that is never seen, and so is culled.
    pub hidden_side: Option<wgpu::Face>,
    pub blend: Blend,
    /// Each vertex of the meshes is drawn as a square, by a vertex function that runs once for each of its six corners.
    pub is_points: bool,
}

/// How a draw's colour meets what the target holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Blend {
    Opaque,
    /// The two are mixed by the colour's alpha.
    Normal,
    /// The colour is multiplied by its alpha, and added.
    Additive,
}

impl Blend {
    pub const ALL: [Self; 3] = [Self::Opaque, Self::Normal, Self::Additive];

    pub fn name(self) -> &'static str {
        match self {
            Self::Opaque => "opaque",
            Self::Normal => "normal",
            Self::Additive => "additive",
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Bound {
    Uniform(Vec<u32>),
    Texture(Origin),
    /// Each mesh binds its own material's texture here.
    MaterialTexture {
        is_emission: bool,
    },
    Sampler(Sampling),
    /// The buffer that traced programs write into.
    Log,
}

/// Where a texture's contents come from.
#[derive(Clone, Debug, PartialEq)]
pub enum Origin {
    /// An earlier pass of this plan, or else of the latest simulation step.
    Pass(String),
    /// A simulation pass as the step before left it.
    Previous(String),
    /// The picture of the layers before this one. The number tells one drawing of it from the next.
    Below(u64),
    Picture(Identity<Picture>, Rows),
    /// The frame with this index.
    Video(Identity<Video>, usize, Rows),
    Live(Live, Arc<LiveTexture>),
    /// A clear texture of this size.
    Zeros(UVec2),
}

/// A handle to something that a pass can read.
#[derive(Clone, Debug, PartialEq)]
pub struct Image {
    pub origin: Origin,
    pub size: UVec2,
}

impl Plan {
    /// Drops the passes that nothing needs. The last pass is needed, and so is each that `is_kept` names.
    pub fn cull(&mut self, is_kept: impl Fn(&str) -> bool) {
        let passes: Vec<&Pass> = self.passes.iter().collect();
        let is_needed = needed_passes(&passes, is_kept);
        let declared = std::mem::take(&mut self.passes);
        for (index, pass) in declared.into_iter().enumerate() {
            if is_needed[index] {
                self.passes.push(pass);
            }
        }
    }
}

/// Says of each pass whether it is the last, or is kept, or leads to one of those in this frame or a later one.
pub fn needed_passes(passes: &[&Pass], is_kept: impl Fn(&str) -> bool) -> Vec<bool> {
    let mut is_needed = vec![false; passes.len()];
    let mut to_visit = Vec::new();
    for (index, pass) in passes.iter().enumerate() {
        let is_last = index + 1 == passes.len();
        if is_last || is_kept(&pass.name) {
            to_visit.push(index);
        }
    }

    while let Some(reader) = to_visit.pop() {
        if is_needed[reader] {
            continue;
        }
        is_needed[reader] = true;
        for origin in passes[reader].origins() {
            if let Origin::Pass(name) | Origin::Previous(name) = origin {
                to_visit.extend(passes.iter().position(|pass| pass.name == *name));
            }
        }
    }
    is_needed
}

impl Traits {
    /// The traits of a picture that has `later` laid over this one.
    pub fn with(self, later: Self) -> Self {
        Self {
            moves: self.moves || later.moves,
            pointer_use: self.pointer_use.max(later.pointer_use),
            reads_keys: self.reads_keys || later.reads_keys,
            hears_sound: self.hears_sound || later.hears_sound,
            has_video: self.has_video || later.has_video,
            camera: later.camera.or(self.camera),
        }
    }
}

impl Draw {
    pub fn may_read_mips(&self) -> bool {
        self.bindings.iter().any(|(_, bound)| matches!(bound, Bound::Sampler(sampling) if sampling.filter.uses_mips()))
    }
}

impl Pass {
    /// This pass with the names that the whole stack uses. `below` is the last pass of the layer before.
    pub fn qualified(&self, layer_index: usize, below: Option<&str>) -> Self {
        let mut pass = Self { name: qualified(layer_index, &self.name), ..self.clone() };
        for (_, bound) in pass.draws.iter_mut().flat_map(|draw| &mut draw.bindings) {
            let Bound::Texture(origin) = bound else { continue };
            match origin {
                Origin::Pass(name) | Origin::Previous(name) => *name = qualified(layer_index, name),
                Origin::Below(_) => *origin = Origin::Pass(below.unwrap_or_default().into()),
                Origin::Picture(..) | Origin::Video(..) | Origin::Live(..) | Origin::Zeros(_) => {}
            }
        }
        pass
    }

    /// The origin of every texture that the pass reads.
    pub fn origins(&self) -> impl Iterator<Item = &Origin> {
        let bindings = self.draws.iter().flat_map(|draw| &draw.bindings);
        bindings.filter_map(|(_, bound)| match bound {
            Bound::Texture(origin) => Some(origin),
            _ => None,
        })
    }

    /// Whether this pass reads what the pass `name` wrote in the same frame or step.
    pub fn reads(&self, name: &str) -> bool {
        self.origins().any(|origin| matches!(origin, Origin::Pass(read) if read == name))
    }

    /// Whether this pass reads what the pass `name` wrote one step ago.
    pub fn reads_previous(&self, name: &str) -> bool {
        self.origins().any(|origin| matches!(origin, Origin::Previous(read) if read == name))
    }

    /// Where the author's code for the pass starts.
    pub fn place(&self) -> Option<Place> {
        let draw = self.draws.last()?;
        draw.program.source.place_of(draw.program.entries[draw.fragment].offset?)
    }

    /// How many of the target's channels mean anything.
    pub fn channels(&self) -> usize {
        self.value_width.unwrap_or(self.format.channels())
    }

    /// Whether the pass holds numbers that have no natural range, as colours have.
    pub fn needs_range(&self) -> bool {
        self.value_width.is_some() || !self.display.is_color()
    }

    /// Whether the engine has added the pass, to turn, stretch or mix a picture.
    pub fn is_engines(&self) -> bool {
        let plumbing = wgsl::plumbing();
        self.draws.iter().all(|draw| plumbing.as_ref().is_ok_and(|plumbing| Arc::ptr_eq(plumbing, &draw.program.0)))
    }

    pub fn writes_log(&self) -> bool {
        self.draws.iter().flat_map(|draw| &draw.bindings).any(|(_, bound)| *bound == Bound::Log)
    }

    pub fn blends(&self) -> bool {
        self.draws.iter().any(|draw| draw.blend != Blend::Opaque)
    }

    pub fn has_depth(&self) -> bool {
        self.draws.iter().any(|draw| draw.meshes.is_some())
    }
}

impl Image {
    pub fn zeros(size: UVec2) -> Self {
        Self { origin: Origin::Zeros(size), size }
    }

    pub fn of_picture(picture: Arc<Picture>, rows: Rows) -> Self {
        Self { size: picture.layer_size(), origin: Origin::Picture(Identity(picture), rows) }
    }

    /// The width, height and depth that a shader is told.
    pub fn extent(&self) -> [f32; 3] {
        let mut depth = 1;
        if let Origin::Picture(picture, _) = &self.origin {
            // Black stands in for a channel that has nothing bound, and hosts give such a channel no size.
            if StandIn::Black.picture().is_ok_and(|black| Arc::ptr_eq(&black, &picture.0)) {
                return [0.0; 3];
            }
            if picture.form == Form::Volume {
                depth = picture.layers;
            }
        }
        self.size.extend(depth).as_vec3().into()
    }
}

impl From<Arc<Picture>> for Image {
    fn from(picture: Arc<Picture>) -> Self {
        Self::of_picture(picture, Rows::TopFirst)
    }
}
