//! A frame as plain data: an ordered list of named passes, and what each reads.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::{UVec2, Vec3};

use super::{ByAddress, Format, Mesh, RowOrder, StorageOptions, ViewMode};
use crate::assets::live::Live;
use crate::assets::live_texture::LiveTexture;
use crate::assets::{Image, Placeholder, Video};
use crate::base::params::Value;
use crate::compiler::shader::{Dimension, Program, SamplerDesc};
use crate::compiler::wgsl;
use crate::document::{Plot, Slider, TextPosition, qualified};

pub const MAX_PASSES: usize = 128;

/// The current value of each animated slider, or the reason why it cannot be animated.
pub type AnimatedValues = BTreeMap<Slider, Result<Value, String>>;

/// Two equal plans draw the same image.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Plan {
    pub passes: Vec<Pass>,
    pub info: SceneInfo,
    pub animated_values: AnimatedValues,
}

/// What the viewer needs to know about a scene's image.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct SceneInfo {
    /// Whether the image depends on the scene's time.
    pub is_time_dependent: bool,
    pub pointer_mode: PointerMode,
    pub reads_keys: bool,
    pub reads_sound: bool,
    pub has_video: bool,
    /// A 2D scene has no camera.
    pub camera: Option<CameraControls>,
}

/// How a scene uses the pointer. A simulation ignores this, and always receives strokes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum PointerMode {
    #[default]
    Unused,
    /// The scene reads the pointer only while it hovers over the image.
    Hover,
    /// The scene reads the hovering pointer, and keeps its last position after it leaves.
    HoverAndHold,
    /// The scene reads the pointer while its button is down, and keeps the position of the release.
    Drag,
}

/// What the viewer needs to know to move a scene's camera.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CameraControls {
    pub right: Vec3,
    pub up: Vec3,
    /// An orbit's pitch has an effect only between these two.
    pub min_pitch: f32,
    pub max_pitch: f32,
}

/// The draws that write one target.
#[derive(Clone, Debug, PartialEq)]
pub struct Pass {
    pub name: String,
    pub description: String,
    pub view_mode: ViewMode,
    pub size: UVec2,
    pub format: Format,
    pub storage: StorageOptions,
    pub multisampled: bool,
    /// The clear colour. Without one, a simulation's target keeps its contents.
    pub clear: Option<[f32; 4]>,
    pub draws: Vec<Draw>,
    /// If set, only this pixel is drawn. It is in the target's own row order.
    pub scissor_pixel: Option<UVec2>,
    /// If the pass shows a traced value, the number of its components.
    pub value_width: Option<usize>,
    /// If the pass shows a function, which part of it.
    pub plot: Option<PlotDesc>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PlotDesc {
    pub plot: Plot,
    /// The numbers of components of the function's argument and of its result.
    pub argument_width: usize,
    pub result_width: usize,
}

/// One pipeline, run over the whole target or over meshes.
#[derive(Clone, Debug, PartialEq)]
pub struct Draw {
    pub program: ByAddress<Program>,
    /// The index of the vertex function among the program's entry points.
    pub vertex: usize,
    /// The index of the fragment function among the program's entry points.
    pub fragment: usize,
    /// Each binding number with its resource, sorted by number.
    pub bindings: Vec<(usize, Binding)>,
    /// A draw without meshes covers the frame.
    pub meshes: Option<Vec<Mesh>>,
    /// The faces to cull, if any.
    pub cull_mode: Option<wgpu::Face>,
    pub blend: Blend,
    /// Whether each vertex is drawn as a quad, by running the vertex function for each of its six corners.
    pub is_points: bool,
}

/// How a draw's colour is blended with the target.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Blend {
    Opaque,
    /// Alpha blending.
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
pub enum Binding {
    Uniform(Vec<u32>),
    Texture(TextureSource),
    /// Each mesh binds its own material's texture here.
    MaterialTexture {
        is_emission: bool,
    },
    Sampler(SamplerDesc),
    /// The buffer that traced programs write into.
    Log,
}

/// Where a texture's contents come from.
#[derive(Clone, Debug, PartialEq)]
pub enum TextureSource {
    /// An earlier pass of this plan, or else of the latest simulation step.
    Pass(String),
    /// A simulation pass, as the previous step left it.
    Previous(String),
    /// The image of the layers below. The number is its serial, which changes each time that it is drawn.
    Below(u64),
    Image(ByAddress<Image>, RowOrder),
    /// The frame with this index.
    Video(ByAddress<Video>, usize, RowOrder),
    Live(Live, Arc<LiveTexture>),
    /// A zero-filled texture of this size.
    Zeros(UVec2),
}

/// A handle to a texture that a pass can read.
#[derive(Clone, Debug, PartialEq)]
pub struct TextureRef {
    pub source: TextureSource,
    pub size: UVec2,
}

impl Plan {
    /// Removes the passes that nothing reads. The last pass stays, and so does each that `is_kept` accepts.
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

/// For each pass, whether it is the last, is kept, or is read by one of those in this frame or a later one.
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
        for source in passes[reader].texture_sources() {
            if let TextureSource::Pass(name) | TextureSource::Previous(name) = source {
                to_visit.extend(passes.iter().position(|pass| pass.name == *name));
            }
        }
    }
    is_needed
}

impl SceneInfo {
    /// The info of a stack that has the layer `later` on top of this one.
    pub fn combined_with(self, later: Self) -> Self {
        Self {
            is_time_dependent: self.is_time_dependent || later.is_time_dependent,
            pointer_mode: self.pointer_mode.max(later.pointer_mode),
            reads_keys: self.reads_keys || later.reads_keys,
            reads_sound: self.reads_sound || later.reads_sound,
            has_video: self.has_video || later.has_video,
            camera: later.camera.or(self.camera),
        }
    }
}

impl Draw {
    pub fn may_read_mips(&self) -> bool {
        self.bindings
            .iter()
            .any(|(_, binding)| matches!(binding, Binding::Sampler(sampling) if sampling.filter.uses_mips()))
    }
}

impl Pass {
    /// This pass with its names qualified for the whole stack. `below` is the last pass of the previous layer.
    pub fn qualified(&self, layer_index: usize, below: Option<&str>) -> Self {
        let mut pass = Self { name: qualified(layer_index, &self.name), ..self.clone() };
        for (_, binding) in pass.draws.iter_mut().flat_map(|draw| &mut draw.bindings) {
            let Binding::Texture(source) = binding else { continue };
            match source {
                TextureSource::Pass(name) | TextureSource::Previous(name) => *name = qualified(layer_index, name),
                TextureSource::Below(_) => *source = TextureSource::Pass(below.unwrap_or_default().into()),
                TextureSource::Image(..)
                | TextureSource::Video(..)
                | TextureSource::Live(..)
                | TextureSource::Zeros(_) => {}
            }
        }
        pass
    }

    /// The source of every texture that the pass reads.
    pub fn texture_sources(&self) -> impl Iterator<Item = &TextureSource> {
        let bindings = self.draws.iter().flat_map(|draw| &draw.bindings);
        bindings.filter_map(|(_, binding)| match binding {
            Binding::Texture(source) => Some(source),
            _ => None,
        })
    }

    /// Whether this pass reads what the pass `name` wrote in the same frame or step.
    pub fn reads(&self, name: &str) -> bool {
        self.texture_sources().any(|source| matches!(source, TextureSource::Pass(read) if read == name))
    }

    /// Whether this pass reads what the pass `name` wrote one step ago.
    pub fn reads_previous(&self, name: &str) -> bool {
        self.texture_sources().any(|source| matches!(source, TextureSource::Previous(read) if read == name))
    }

    /// Where the author's code for the pass starts.
    pub fn source_position(&self) -> Option<TextPosition> {
        let draw = self.draws.last()?;
        draw.program.source.position_of(draw.program.entries[draw.fragment].offset?)
    }

    /// How many of the target's channels are meaningful.
    pub fn channels(&self) -> usize {
        self.value_width.unwrap_or(self.format.channels())
    }

    /// Whether the pass holds data with no natural range, unlike colours.
    pub fn needs_range(&self) -> bool {
        self.value_width.is_some() || !self.view_mode.is_color()
    }

    /// Whether the engine added the pass, to flip, stretch or mix an image.
    pub fn is_internal(&self) -> bool {
        let engine_passes = wgsl::engine_passes();
        self.draws
            .iter()
            .all(|draw| engine_passes.as_ref().is_ok_and(|engine_passes| Arc::ptr_eq(engine_passes, &draw.program.0)))
    }

    pub fn writes_log(&self) -> bool {
        self.draws.iter().flat_map(|draw| &draw.bindings).any(|(_, binding)| *binding == Binding::Log)
    }

    pub fn blends(&self) -> bool {
        self.draws.iter().any(|draw| draw.blend != Blend::Opaque)
    }

    pub fn has_depth(&self) -> bool {
        self.draws.iter().any(|draw| draw.meshes.is_some())
    }
}

impl TextureRef {
    pub fn zeros(size: UVec2) -> Self {
        Self { source: TextureSource::Zeros(size), size }
    }

    pub fn of_image(image: Arc<Image>, rows: RowOrder) -> Self {
        Self { size: image.layer_size(), source: TextureSource::Image(ByAddress(image), rows) }
    }

    /// The width, height and depth that are reported to a shader.
    pub fn extent(&self) -> [f32; 3] {
        let mut depth = 1;
        if let TextureSource::Image(image, _) = &self.source {
            // Black is the placeholder for an unbound channel, and hosts report a size of zero for those.
            if Placeholder::Black.image().is_ok_and(|black| Arc::ptr_eq(&black, &image.0)) {
                return [0.0; 3];
            }
            if image.dimension == Dimension::Volume {
                depth = image.layers;
            }
        }
        self.size.extend(depth).as_vec3().into()
    }
}

impl From<Arc<Image>> for TextureRef {
    fn from(image: Arc<Image>) -> Self {
        Self::of_image(image, RowOrder::TopFirst)
    }
}
