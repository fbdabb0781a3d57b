//! A frame as plain data: an ordered list of named passes, and what each reads.

use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::{Mat4, UVec2, Vec3};

use super::{Display, Format, Rows, Storage};
use crate::assets::model::Part;
use crate::assets::{Picture, StandIn};
use crate::document::qualified;
use crate::shader::{Form, Language, Program, Sampling};

pub const MAX_PASSES: usize = 128;

/// An `Arc` that is equal only to its own clones, so that plans compare in no time.
#[derive(Debug)]
pub struct Identity<T>(pub Arc<T>);

/// Two equal plans draw the same picture.
#[derive(Clone, Debug, PartialEq)]
pub struct Plan {
    pub passes: Vec<Pass>,
    pub traits: Traits,
}

/// What the viewer has to know of a picture.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Traits {
    /// It depends on the scene's time.
    pub moves: bool,
    pub pointer_use: PointerUse,
    /// `None` for a flat scene.
    pub camera: Option<CameraFreedom>,
}

/// How a scene that is no simulation takes the pointer. In a simulation it always draws strokes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum PointerUse {
    #[default]
    Unused,
    /// While it hovers.
    Passing,
    /// While it hovers, and then where it left.
    Resting,
    /// While its button is down, and then where that was released.
    Pressed,
}

/// What the viewer needs to know to move a scene's camera.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct CameraFreedom {
    pub right: Vec3,
    pub up: Vec3,
    /// The least and greatest pitch of an orbit that still has an effect.
    pub pitches: [f32; 2],
}

/// Writes one target.
#[derive(Clone, Debug, PartialEq)]
pub struct Pass {
    pub name: String,
    pub purpose: String,
    pub display: Display,
    pub size: UVec2,
    pub format: Format,
    pub storage: Storage,
    pub multisampled: bool,
    pub clear: [f32; 4],
    pub draws: Vec<Draw>,
}

/// One pipeline, run over the whole target or over meshes.
#[derive(Clone, Debug, PartialEq)]
pub struct Draw {
    pub program: Identity<Program>,
    /// Indices into the program's entries.
    pub vertex: usize,
    pub fragment: usize,
    /// By binding number, in order.
    pub bindings: Vec<(usize, Bound)>,
    pub meshes: Option<Vec<Mesh>>,
    /// The side of its triangles that is never seen, and so not drawn.
    pub hidden_side: Option<wgpu::Face>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Bound {
    Uniform(Vec<u32>),
    Texture(Origin),
    /// Changes from mesh to mesh.
    MaterialTexture {
        is_emission: bool,
    },
    Sampler(Sampling),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Origin {
    /// An earlier pass of this plan, or else of the latest simulation step.
    Pass(String),
    /// A simulation pass as the step before left it.
    Previous(String),
    /// What the layers before drew, by a number that tells one drawing of it from the next.
    Below(u64),
    Picture(Identity<Picture>, Rows),
}

/// A handle to something a pass can read.
#[derive(Clone, Debug, PartialEq)]
pub struct Image {
    pub origin: Origin,
    pub size: UVec2,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Mesh {
    pub part: Identity<Part>,
    pub instances: Vec<Instance>,
}

/// Mesh shaders read this as their `Instance`.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct Instance {
    pub transform: [f32; 16],
    pub diffuse: Vec3,
    pub object: u32,
    pub emissive: Vec3,
}

impl Mesh {
    pub fn new(part: &Arc<Part>, transforms: impl IntoIterator<Item = Mat4>) -> Self {
        let instance = |transform: Mat4| Instance {
            transform: transform.to_cols_array(),
            diffuse: part.material.diffuse,
            object: part.object as u32,
            emissive: part.material.emissive,
        };
        Self { part: Identity(part.clone()), instances: transforms.into_iter().map(instance).collect() }
    }

    /// Only a closed surface hides a side, and a mirroring transform swaps which.
    pub fn hidden_side(&self) -> Option<wgpu::Face> {
        let is_mirrored = Mat4::from_cols_array(&self.instances.first()?.transform).determinant() < 0.0;
        self.part.shows_only_fronts.then_some(if is_mirrored { wgpu::Face::Front } else { wgpu::Face::Back })
    }
}

impl Traits {
    /// Of this with `later` laid over it.
    pub fn with(self, later: Self) -> Self {
        Self {
            moves: self.moves || later.moves,
            pointer_use: self.pointer_use.max(later.pointer_use),
            camera: later.camera.or(self.camera),
        }
    }
}

impl Pass {
    /// As the whole stack knows it. `below` is the last pass of the layer before.
    pub fn qualified(&self, layer: usize, below: Option<&str>) -> Self {
        let mut pass = Self { name: qualified(layer, &self.name), ..self.clone() };
        for (_, bound) in pass.draws.iter_mut().flat_map(|draw| &mut draw.bindings) {
            match bound {
                Bound::Texture(Origin::Pass(name) | Origin::Previous(name)) => *name = qualified(layer, name),
                Bound::Texture(origin @ Origin::Below(_)) => *origin = Origin::Pass(below.unwrap_or_default().into()),
                _ => {}
            }
        }
        pass
    }

    pub fn origins(&self) -> impl Iterator<Item = &Origin> {
        self.draws.iter().flat_map(|draw| &draw.bindings).filter_map(|(_, bound)| match bound {
            Bound::Texture(origin) => Some(origin),
            _ => None,
        })
    }

    /// Whether it reads what the pass `name` wrote in this same frame or step.
    pub fn reads(&self, name: &str) -> bool {
        self.origins().any(|origin| matches!(origin, Origin::Pass(read) if read == name))
    }

    pub fn reads_previous(&self, name: &str) -> bool {
        self.origins().any(|origin| matches!(origin, Origin::Previous(read) if read == name))
    }

    /// The author's code that it runs.
    pub fn listing(&self) -> Option<(Language, String)> {
        let program = &self.draws.first()?.program;
        let vertex_of_meshes = self.draws.iter().filter(|draw| draw.meshes.is_some()).map(|draw| draw.vertex);
        let entries = self.draws.iter().map(|draw| draw.fragment).chain(vertex_of_meshes);
        let names: Vec<&str> = entries.map(|entry| program.entries[entry].name.as_str()).collect();
        Some((program.language, (program.listing)(&program.source, &names)))
    }

    /// Whether nothing shows of what its target held before.
    pub fn writes_every_pixel(&self) -> bool {
        self.draws.last().is_some_and(|Draw { program, vertex, fragment, meshes, .. }| {
            meshes.is_none() && [vertex, fragment].iter().all(|stage| !program.entries[**stage].may_skip_pixels)
        })
    }

    pub fn has_depth(&self) -> bool {
        self.draws.iter().any(|draw| draw.meshes.is_some())
    }
}

impl<T> Clone for Identity<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> PartialEq for Identity<T> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl<T> Eq for Identity<T> {}

impl<T> Hash for Identity<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Arc::as_ptr(&self.0).hash(state);
    }
}

impl<T> Deref for Identity<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl Image {
    pub fn of_picture(picture: Arc<Picture>, rows: Rows) -> Self {
        Self { size: picture.layer_size(), origin: Origin::Picture(Identity(picture), rows) }
    }

    /// Width, height and depth.
    pub fn extent(&self) -> [f32; 3] {
        let depth = match &self.origin {
            Origin::Picture(picture, _) if picture.form == Form::Volume => picture.layers,
            // What a sampler with nothing bound reads.
            Origin::Picture(picture, _)
                if StandIn::Black.picture().is_ok_and(|black| Arc::ptr_eq(&black, &picture.0)) =>
            {
                return [0.0; 3];
            }
            _ => 1,
        };
        self.size.extend(depth).as_vec3().into()
    }
}

impl From<Arc<Picture>> for Image {
    fn from(picture: Arc<Picture>) -> Self {
        Self::of_picture(picture, Rows::TopFirst)
    }
}
