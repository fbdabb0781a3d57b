//! A builder for one pass. Textures and uniform fields have the names that the shader gives them.

use std::sync::Arc;

use glam::{UVec2, Vec3};

use super::Planner;
use super::uniforms::{PassContext, ScriptField, UniformError};
use crate::assets::{Asset, Image};
use crate::base::error::{Result, unknown};
use crate::compiler::shader::{
    Doc, FULL_FRAME_VERTEX, Filter, MESH_VERTEX, Program, Resource, ResourceKind, UniformField, first_sentence,
    instead_of, public_name,
};
use crate::compiler::trace::resource_name;
use crate::render::plan::{Binding, Draw, TextureSource};
use crate::render::{Blend, ByAddress, Format, MAX_PASSES, Mesh, Pass, RowOrder, StorageOptions, TextureRef, ViewMode};

const MATERIAL_TEXTURE: &str = "material_texture";
const MATERIAL_EMISSION: &str = "material_emission";

#[must_use = "a pass is added by `run` or `finish`"]
pub struct PassBuilder<'p, 'a> {
    planner: &'p mut Planner<'a>,
    pass: Pass,
    /// `None` means the scene's first program.
    program: Option<Arc<Program>>,
    /// The name of the vertex function that the pass's meshes use.
    vertex: String,
    blend: Blend,
    is_points: bool,
    cull_back_faces: bool,
    iteration: u32,
    /// The textures that the script has bound come first, and the inputs after them.
    textures: Vec<BoundTexture>,
    fields: Vec<ScriptField>,
    draws: Vec<PendingDraw>,
}

struct BoundTexture {
    variable: String,
    image: TextureRef,
}

struct PendingDraw {
    /// `None` means the pass's program.
    program: Option<Arc<Program>>,
    entry: String,
    meshes: Option<Vec<Mesh>>,
}

impl<'p, 'a> PassBuilder<'p, 'a> {
    pub(super) fn new(planner: &'p mut Planner<'a>, name: String) -> Self {
        let pass = Pass {
            name,
            description: String::new(),
            view_mode: ViewMode::Color,
            size: planner.size(),
            format: Format::Rgba16,
            storage: StorageOptions::default(),
            multisampled: false,
            clear: Some([0.0; 4]),
            draws: Vec::new(),
            scissor_pixel: None,
            value_width: None,
            plot: None,
        };
        Self {
            planner,
            pass,
            program: None,
            vertex: MESH_VERTEX.into(),
            blend: Blend::Opaque,
            is_points: false,
            cull_back_faces: false,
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

    pub fn storage(mut self, storage: StorageOptions) -> Self {
        self.pass.storage = storage;
        self
    }

    pub fn program(mut self, program: Arc<Program>) -> Self {
        self.program = Some(program);
        self
    }

    /// Describes the pass. The default is the first sentence of its entry point's comment.
    pub fn description(mut self, description: &str) -> Self {
        description.clone_into(&mut self.pass.description);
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

    /// Sets the blend mode of the meshes.
    pub fn blend(mut self, blend: Blend) -> Self {
        self.blend = blend;
        self
    }

    /// Draws the meshes' vertices instead of their triangles.
    pub fn points(mut self) -> Self {
        self.is_points = true;
        self
    }

    /// Culls the meshes' back faces.
    pub fn cull_back_faces(mut self) -> Self {
        self.cull_back_faces = true;
        self
    }

    /// Covers the frame with the fragment function `entry` of another program, before all other draws.
    pub fn backdrop(mut self, program: Arc<Program>, entry: &str) -> Self {
        self.draws.insert(0, PendingDraw { program: Some(program), entry: entry.into(), meshes: None });
        self
    }

    /// Binds `image` to the shader's texture `variable`. The scene's inputs are bound automatically.
    pub fn read(mut self, variable: &str, image: &TextureRef) -> Self {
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
        // Meshes with different cull modes need different pipelines.
        for group in meshes.chunk_by(|a, b| a.cull_mode() == b.cull_mode()) {
            self.draws.push(PendingDraw { program: None, entry: entry.into(), meshes: Some(group.to_vec()) });
        }
        self
    }

    /// Runs the fragment function `entry` on every pixel that no mesh covers, and adds the pass.
    pub fn run(mut self, entry: &str) -> Result<TextureRef> {
        self.draws.push(PendingDraw { program: None, entry: entry.into(), meshes: None });
        self.finish()
    }

    /// Adds the pass to the plan, and returns a handle to what it draws.
    pub fn finish(mut self) -> Result<TextureRef> {
        if self.planner.plan.passes.len() >= MAX_PASSES {
            let cause = format!("the scene is over the limit of {MAX_PASSES} passes");
            return Err(self.planner.shader().error_in_file(cause));
        }
        let program = match self.program.take() {
            Some(program) => program,
            None => self.planner.program(0)?,
        };
        let inherited_mode = self.inherited_view_mode();
        let overrides = self.planner.overrides_for(&self.pass.name);
        let mut ray_probe = None;
        for (index, PendingDraw { program: own, entry, meshes }) in
            std::mem::take(&mut self.draws).into_iter().enumerate()
        {
            let mut program = own.unwrap_or_else(|| program.clone());
            if self.planner.has_free_camera() {
                self.read_inputs(&program, &entry)?;
                if let Some([flown, probe]) =
                    self.planner.ray_programs(&self.draw(&program, &entry, meshes.clone())?)?
                {
                    ray_probe = Some(self.draw(&probe, &entry, meshes.clone())?);
                    program = flown;
                }
            }
            let program = overrides.get(index).unwrap_or(&program);
            self.read_inputs(program, &entry)?;
            let draw = self.draw(program, &entry, meshes)?;
            self.pass.draws.push(draw);
        }

        if let Some(probe) = ray_probe {
            self.planner.add_ray_probe(&mut self.pass, probe);
        }
        if let Some(first) = self.pass.draws.first() {
            let program = first.program.0.clone();
            let doc = &program.entries[first.fragment].doc;
            self.pass.view_mode = self.annotated_view_mode(doc)?.unwrap_or(inherited_mode);
            if self.pass.description.is_empty() {
                self.pass.description = first_sentence(&doc.text).to_owned();
            }
        }
        let image = TextureRef { source: TextureSource::Pass(self.pass.name.clone()), size: self.pass.size };
        self.planner.plan.passes.push(self.pass);
        Ok(image)
    }

    /// Binds the inputs that `entry` reads and the script did not bind. An input may add a pass before this one.
    fn read_inputs(&mut self, program: &Program, entry: &str) -> Result<()> {
        for entry in [program.entry(entry), program.entry(&self.vertex)].into_iter().flatten() {
            for &binding in &program.entries[entry].used_bindings {
                let resource = &program.resources[binding];
                let input = public_name(&resource.name);
                let is_texture = matches!(resource.kind, ResourceKind::Texture(_));
                if is_texture && self.bound_to(&resource.name).is_none() && self.planner.shader().input(input).is_ok() {
                    let image = self.planner.input(input, RowOrder::TopFirst)?;
                    self.textures.push(BoundTexture { variable: resource.name.clone(), image });
                }
            }
        }
        Ok(())
    }

    /// The view mode that an entry point's `@show` sets.
    fn annotated_view_mode(&self, doc: &Doc) -> Result<Option<ViewMode>> {
        let Some(show) = doc.get("show") else { return Ok(None) };
        if let Some(view_mode) = ViewMode::ALL.into_iter().find(|view_mode| view_mode.name() == show.arguments) {
            return Ok(Some(view_mode));
        }
        let cause = unknown("display", &show.arguments, ViewMode::ALL.map(ViewMode::name));
        Err(self.planner.shader().error(show.error(cause)))
    }

    /// A blur of linear colour is still linear colour, so a filter inherits the view mode of the pass that it reads.
    fn inherited_view_mode(&self) -> ViewMode {
        if let Some(first) = self.textures.first()
            && let TextureSource::Pass(name) = &first.image.source
            && let Some(pass) = self.planner.earlier_pass(name)
        {
            return pass.view_mode;
        }
        ViewMode::Color
    }

    fn draw(&self, program: &Arc<Program>, entry: &str, meshes: Option<Vec<Mesh>>) -> Result<Draw> {
        let find = |name: &str| program.entry(name).ok_or_else(|| self.planner.missing_item_error("entry point", name));
        let vertex = find(if meshes.is_some() { &self.vertex } else { FULL_FRAME_VERTEX })?;
        let fragment = find(entry)?;
        if meshes.is_none() && !program.entries[fragment].is_full_frame {
            let cause = format!("a pass is written `fn {entry}(pixel: Pixel) -> @location(0) vec4f`");
            return Err(program.source.error(program.entries[fragment].doc.error(cause)));
        }

        let mut bindings = Vec::new();
        for &number in program.entries[vertex].used_bindings.union(&program.entries[fragment].used_bindings) {
            let resource = &program.resources[number];
            let binding = self.bind(resource).map_err(|cause| program.source.error(resource.doc.error(cause)))?;
            bindings.push((number, binding));
        }
        if self.planner.frame_state.composition.is_sharp
            && bindings.iter().any(|(_, binding)| self.is_users_image(binding))
        {
            use_nearest_magnification(&mut bindings);
        }
        let first_mesh = meshes.iter().flatten().next();
        let cull_mode = match first_mesh {
            Some(_) if self.cull_back_faces => Some(wgpu::Face::Back),
            Some(mesh) if !self.is_points => mesh.cull_mode(),
            _ => None,
        };
        Ok(Draw {
            program: ByAddress(program.clone()),
            vertex,
            fragment,
            bindings,
            cull_mode,
            blend: if meshes.is_some() { self.blend } else { Blend::Opaque },
            is_points: meshes.is_some() && self.is_points,
            meshes,
        })
    }

    fn bind(&self, resource: &Resource) -> Result<Binding, String> {
        let name = resource.name.as_str();
        match &resource.kind {
            ResourceKind::Sampler(sampling) => Ok(Binding::Sampler(*sampling)),
            ResourceKind::Log => Ok(Binding::Log),
            ResourceKind::Private => Err(format!("`{name}` takes no binding")),
            ResourceKind::Uniform { size, fields } => self.bind_uniform(*size, fields),
            ResourceKind::Texture(_) if name == MATERIAL_TEXTURE => Ok(Binding::MaterialTexture { is_emission: false }),
            ResourceKind::Texture(_) if name == MATERIAL_EMISSION => Ok(Binding::MaterialTexture { is_emission: true }),
            // `views` binds this one later.
            ResourceKind::Texture(_) if name == resource_name("own_rays") => {
                Ok(Binding::Texture(TextureSource::Zeros(UVec2::ONE)))
            }
            ResourceKind::Texture(_) => match self.bound_to(name) {
                Some(image) => Ok(Binding::Texture(image.source.clone())),
                None => Err(format!(
                    "nothing is bound to `{name}`: mark it /// @input, @from(pass), @previous(pass), @keys or @sound"
                )),
            },
        }
    }

    fn bind_uniform(&self, size: usize, fields: &[UniformField]) -> Result<Binding, String> {
        let pass_context = PassContext {
            iteration: self.iteration,
            size: self.pass.size,
            is_bottom_first: self.pass.storage.rows == RowOrder::BottomFirst,
            from_script: &self.fields,
            texture: &|name| self.bound_to(name).cloned(),
        };
        match self.planner.uniform(size, fields, &pass_context) {
            Ok(words) => Ok(Binding::Uniform(words)),
            Err(UniformError::Sound(error)) => Err(error.to_string()),
            Err(UniformError::Unset(name)) => {
                let hint = instead_of(name).map(|hint| format!("; {hint}")).unwrap_or_default();
                Err(format!("nothing sets `{name}`: a scene's own uniforms are the fields of `params`{hint}"))
            }
        }
    }

    fn is_users_image(&self, binding: &Binding) -> bool {
        let is_given = |image: &Arc<Image>| {
            self.planner.job.assets.values().any(|given| match given {
                Asset::Image(given) | Asset::Video { still: Some(given), .. } => Arc::ptr_eq(given, image),
                _ => false,
            })
        };
        match binding {
            Binding::MaterialTexture { .. } => self.planner.model().is_some(),
            Binding::Texture(TextureSource::Image(image, _)) => is_given(&image.0),
            Binding::Texture(TextureSource::Video(video, ..)) => {
                let asset = Asset::Video { video: video.0.clone(), still: None };
                self.planner.job.assets.values().any(|given| *given == asset)
            }
            _ => false,
        }
    }

    fn bound_to(&self, variable: &str) -> Option<&TextureRef> {
        self.textures.iter().find(|texture| texture.variable == variable).map(|texture| &texture.image)
    }
}

/// Switches a draw's image samplers to nearest-neighbour magnification.
fn use_nearest_magnification(bindings: &mut [(usize, Binding)]) {
    for (_, binding) in bindings {
        let Binding::Sampler(sampling) = binding else { continue };
        sampling.filter = match sampling.filter {
            Filter::Trilinear => Filter::SharpTexels,
            Filter::ImageWithoutMips => Filter::Nearest,
            other => other,
        };
    }
}
