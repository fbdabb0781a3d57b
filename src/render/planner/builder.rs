//! Describing one pass. Textures and uniform fields are named as the shader names them.

use std::sync::Arc;

use glam::{UVec2, Vec3};

use super::Planner;
use super::uniforms::{PassFacts, ScriptField, Unfed};
use crate::assets::{Asset, Picture};
use crate::error::{Result, unknown};
use crate::render::plan::{Bound, Draw, Origin};
use crate::render::{Blend, Display, Format, Identity, Image, MAX_PASSES, Mesh, Pass, Rows, Storage};
use crate::shader::{
    Doc, FULL_FRAME_VERTEX, Field, Filter, MESH_VERTEX, Program, Resource, ResourceKind, first_sentence, instead_of,
    public_name,
};

const MATERIAL_TEXTURE: &str = "material_texture";
const MATERIAL_EMISSION: &str = "material_emission";

#[must_use = "a pass is added by `run` or `finish`"]
pub struct PassBuilder<'p, 'a> {
    planner: &'p mut Planner<'a>,
    pass: Pass,
    /// Without one, the pass runs the scene's first program.
    program: Option<Arc<Program>>,
    /// The name of the vertex function that the pass's meshes use.
    vertex: String,
    blend: Blend,
    is_points: bool,
    is_fronts_only: bool,
    iteration: u32,
    /// The textures that the script has bound come first, and the inputs after them.
    textures: Vec<BoundTexture>,
    fields: Vec<ScriptField>,
    draws: Vec<PendingDraw>,
}

struct BoundTexture {
    variable: String,
    image: Image,
}

struct PendingDraw {
    /// Without one, the draw runs the pass's program.
    program: Option<Arc<Program>>,
    entry: String,
    meshes: Option<Vec<Mesh>>,
}

impl<'p, 'a> PassBuilder<'p, 'a> {
    pub(super) fn new(planner: &'p mut Planner<'a>, name: String) -> Self {
        let pass = Pass {
            name,
            purpose: String::new(),
            display: Display::Color,
            size: planner.size(),
            format: Format::Rgba16,
            storage: Storage::default(),
            multisampled: false,
            clear: Some([0.0; 4]),
            draws: Vec::new(),
            only_pixel: None,
            value_width: None,
        };
        Self {
            planner,
            pass,
            program: None,
            vertex: MESH_VERTEX.into(),
            blend: Blend::Opaque,
            is_points: false,
            is_fronts_only: false,
            iteration: 0,
            textures: Vec::new(),
            fields: Vec::new(),
            draws: Vec::new(),
        }
    }

    pub fn size(mut self, size: UVec2) -> Self {
        self.pass.size = size.max(UVec2::ONE);
        self
    }

    pub fn format(mut self, format: Format) -> Self {
        self.pass.format = format;
        self
    }

    pub fn storage(mut self, storage: Storage) -> Self {
        self.pass.storage = storage;
        self
    }

    pub fn program(mut self, program: Arc<Program>) -> Self {
        self.program = Some(program);
        self
    }

    /// Says what the pass is for. Without this, the first sentence of its entry point's comment is used.
    pub fn purpose(mut self, purpose: &str) -> Self {
        purpose.clone_into(&mut self.pass.purpose);
        self
    }

    pub fn vertex(mut self, entry: &str) -> Self {
        entry.clone_into(&mut self.vertex);
        self
    }

    pub fn iteration(mut self, iteration: u32) -> Self {
        self.iteration = iteration;
        self
    }

    pub fn multisampled(mut self) -> Self {
        self.pass.multisampled = true;
        self
    }

    pub fn clear(mut self, color: Vec3, alpha: f32) -> Self {
        self.pass.clear = Some(color.extend(alpha).into());
        self
    }

    /// Leaves a simulation's target as it is wherever the shader discards.
    pub fn without_clearing(mut self) -> Self {
        self.pass.clear = None;
        self
    }

    /// Says how the meshes are blended.
    pub fn blend(mut self, blend: Blend) -> Self {
        self.blend = blend;
        self
    }

    /// Draws the meshes' vertices in place of their triangles.
    pub fn points(mut self) -> Self {
        self.is_points = true;
        self
    }

    /// Culls the meshes' back faces.
    pub fn fronts_only(mut self) -> Self {
        self.is_fronts_only = true;
        self
    }

    /// Covers the frame with the fragment function `entry` of another program, before all other draws.
    pub fn backdrop(mut self, program: Arc<Program>, entry: &str) -> Self {
        self.draws.insert(0, PendingDraw { program: Some(program), entry: entry.into(), meshes: None });
        self
    }

    /// Binds `image` to the shader's texture `variable`. Inputs are bound without asking.
    pub fn read(mut self, variable: &str, image: &Image) -> Self {
        self.textures.push(BoundTexture { variable: variable.into(), image: image.clone() });
        self
    }

    /// Sets a uniform's field, named `variable.field`.
    pub fn set(mut self, field: &'static str, numbers: impl AsRef<[f32]>) -> Self {
        self.fields.push(ScriptField { name: field, numbers: numbers.as_ref().to_vec() });
        self
    }

    /// Draws depth-tested meshes with the fragment function `entry`.
    pub fn meshes(mut self, entry: &str, meshes: Vec<Mesh>) -> Self {
        // Meshes that cull different sides need different pipelines.
        for alike in meshes.chunk_by(|a, b| a.hidden_side() == b.hidden_side()) {
            self.draws.push(PendingDraw { program: None, entry: entry.into(), meshes: Some(alike.to_vec()) });
        }
        self
    }

    /// Runs the fragment function `entry` on every pixel that no mesh covers, and adds the pass.
    pub fn run(mut self, entry: &str) -> Result<Image> {
        self.draws.push(PendingDraw { program: None, entry: entry.into(), meshes: None });
        self.finish()
    }

    /// Adds the pass to the plan, and returns a handle to what it draws.
    pub fn finish(mut self) -> Result<Image> {
        if self.planner.plan.passes.len() >= MAX_PASSES {
            let cause = format!("the scene is over the limit of {MAX_PASSES} passes");
            return Err(self.planner.shader().error_in_file(cause));
        }
        let program = match self.program.take() {
            Some(program) => program,
            None => self.planner.program(0)?,
        };
        let inherited_display = self.display_of_first_texture();
        let stand_ins = self.planner.stand_ins_for(&self.pass.name);
        for (index, PendingDraw { program: own, entry, meshes }) in
            std::mem::take(&mut self.draws).into_iter().enumerate()
        {
            let program = stand_ins.get(index).or(own.as_ref()).unwrap_or(&program);
            self.read_inputs(program, &entry)?;
            let draw = self.draw(program, &entry, meshes)?;
            self.pass.draws.push(draw);
        }

        if let Some(first) = self.pass.draws.first() {
            let program = first.program.0.clone();
            let doc = &program.entries[first.fragment].doc;
            self.pass.display = self.stated_display(doc)?.unwrap_or(inherited_display);
            if self.pass.purpose.is_empty() {
                self.pass.purpose = first_sentence(&doc.prose).to_owned();
            }
        }
        let image = Image { origin: Origin::Pass(self.pass.name.clone()), size: self.pass.size };
        self.planner.plan.passes.push(self.pass);
        Ok(image)
    }

    /// Binds the inputs that `entry` reads and the script did not bind. An input may add a pass before this one.
    fn read_inputs(&mut self, program: &Program, entry: &str) -> Result<()> {
        for entry in [program.entry(entry), program.entry(&self.vertex)].into_iter().flatten() {
            for &binding in &program.entries[entry].uses {
                let resource = &program.resources[binding];
                let input = public_name(&resource.name);
                let is_texture = matches!(resource.kind, ResourceKind::Texture(_));
                if is_texture && self.bound_to(&resource.name).is_none() && self.planner.shader().input(input).is_ok() {
                    let image = self.planner.input(input, Rows::TopFirst)?;
                    self.textures.push(BoundTexture { variable: resource.name.clone(), image });
                }
            }
        }
        Ok(())
    }

    /// What an entry point's `@show` says.
    fn stated_display(&self, doc: &Doc) -> Result<Option<Display>> {
        let Some(show) = doc.get("show") else { return Ok(None) };
        if let Some(display) = Display::ALL.into_iter().find(|display| display.name() == show.arguments) {
            return Ok(Some(display));
        }
        let cause = unknown("display", &show.arguments, Display::ALL.map(Display::name));
        Err(self.planner.shader().error(show.fault(cause)))
    }

    /// A blur of linear light is linear light, so a filter is shown like the pass that it reads.
    fn display_of_first_texture(&self) -> Display {
        if let Some(first) = self.textures.first()
            && let Origin::Pass(name) = &first.image.origin
            && let Some(pass) = self.planner.earlier_pass(name)
        {
            return pass.display;
        }
        Display::Color
    }

    fn draw(&self, program: &Arc<Program>, entry: &str, meshes: Option<Vec<Mesh>>) -> Result<Draw> {
        let find = |name: &str| program.entry(name).ok_or_else(|| self.planner.lacks("entry point", name));
        let vertex = find(if meshes.is_some() { &self.vertex } else { FULL_FRAME_VERTEX })?;
        let fragment = find(entry)?;
        if meshes.is_none() && !program.entries[fragment].covers_frame {
            let cause = format!("a pass is written `fn {entry}(pixel: Pixel) -> @location(0) vec4f`");
            return Err(program.source.error(program.entries[fragment].doc.fault(cause)));
        }

        let mut bindings = Vec::new();
        for &binding in program.entries[vertex].uses.union(&program.entries[fragment].uses) {
            let resource = &program.resources[binding];
            let bound = self.bind(resource).map_err(|cause| program.source.error(resource.doc.fault(cause)))?;
            bindings.push((binding, bound));
        }
        if self.planner.moment.look.is_sharp && bindings.iter().any(|(_, bound)| self.is_users_picture(bound)) {
            sharpen(&mut bindings);
        }
        let first_mesh = meshes.iter().flatten().next();
        let hidden_side = match first_mesh {
            Some(_) if self.is_fronts_only => Some(wgpu::Face::Back),
            Some(mesh) if !self.is_points => mesh.hidden_side(),
            _ => None,
        };
        Ok(Draw {
            program: Identity(program.clone()),
            vertex,
            fragment,
            bindings,
            hidden_side,
            blend: if meshes.is_some() { self.blend } else { Blend::Opaque },
            is_points: meshes.is_some() && self.is_points,
            meshes,
        })
    }

    fn bind(&self, resource: &Resource) -> Result<Bound, String> {
        let name = resource.name.as_str();
        match &resource.kind {
            ResourceKind::Sampler(sampling) => Ok(Bound::Sampler(*sampling)),
            ResourceKind::Log => Ok(Bound::Log),
            ResourceKind::Private => Err(format!("`{name}` takes no binding")),
            ResourceKind::Uniform { size, fields } => self.bind_uniform(*size, fields),
            ResourceKind::Texture(_) if name == MATERIAL_TEXTURE => Ok(Bound::MaterialTexture { is_emission: false }),
            ResourceKind::Texture(_) if name == MATERIAL_EMISSION => Ok(Bound::MaterialTexture { is_emission: true }),
            ResourceKind::Texture(_) => match self.bound_to(name) {
                Some(image) => Ok(Bound::Texture(image.origin.clone())),
                None => Err(format!(
                    "nothing is bound to `{name}`: mark it /// @input, @from(pass), @previous(pass), @keys or @sound"
                )),
            },
        }
    }

    fn bind_uniform(&self, size: usize, fields: &[Field]) -> Result<Bound, String> {
        let facts = PassFacts {
            iteration: self.iteration,
            size: self.pass.size,
            is_bottom_first: self.pass.storage.rows == Rows::BottomFirst,
            from_script: &self.fields,
            texture_size: &|name| self.bound_to(name).map_or([0.0; 3], Image::extent),
        };
        match self.planner.uniform(size, fields, &facts) {
            Ok(words) => Ok(Bound::Uniform(words)),
            Err(Unfed::Unheard(error)) => Err(error.to_string()),
            Err(Unfed::Unset(name)) => {
                let hint = instead_of(name).map(|hint| format!("; {hint}")).unwrap_or_default();
                Err(format!("nothing sets `{name}`: a scene's own uniforms are the fields of `params`{hint}"))
            }
        }
    }

    fn is_users_picture(&self, bound: &Bound) -> bool {
        let is_given = |picture: &Arc<Picture>| {
            self.planner.job.assets.values().any(|given| match given {
                Asset::Picture(given) | Asset::Video { still: Some(given), .. } => Arc::ptr_eq(given, picture),
                _ => false,
            })
        };
        match bound {
            Bound::MaterialTexture { .. } => self.planner.model().is_some(),
            Bound::Texture(Origin::Picture(picture, _)) => is_given(&picture.0),
            Bound::Texture(Origin::Video(video, ..)) => {
                let asset = Asset::Video { video: video.0.clone(), still: None };
                self.planner.job.assets.values().any(|given| *given == asset)
            }
            _ => false,
        }
    }

    fn bound_to(&self, variable: &str) -> Option<&Image> {
        self.textures.iter().find(|texture| texture.variable == variable).map(|texture| &texture.image)
    }
}

/// Makes a draw's picture samplers enlarge without blending.
fn sharpen(bindings: &mut [(usize, Bound)]) {
    for (_, bound) in bindings {
        let Bound::Sampler(sampling) = bound else { continue };
        sampling.filter = match sampling.filter {
            Filter::Trilinear => Filter::SharpTexels,
            Filter::PictureWithoutMips => Filter::Nearest,
            other => other,
        };
    }
}
