//! Describing one pass. Textures and uniform fields are named as the shader names them.

use std::sync::Arc;

use glam::{UVec2, Vec3};

use super::Planner;
use super::uniforms::PassFacts;
use crate::assets::Asset;
use crate::error::{Result, unknown};
use crate::render::plan::{Bound, Draw, Identity, Origin};
use crate::render::{Display, Format, Image, MAX_PASSES, Mesh, Pass, Rows, Storage};
use crate::shader::{
    FULL_FRAME_VERTEX, Filter, MESH_VERTEX, Program, Resource, ResourceKind, Sampling, first_sentence, instead_of,
    public_name,
};

const MATERIAL_TEXTURE: &str = "material_texture";
const MATERIAL_EMISSION: &str = "material_emission";

#[must_use = "a pass is added by `run` or `finish`"]
pub struct PassBuilder<'p, 'a> {
    planner: &'p mut Planner<'a>,
    pass: Pass,
    /// `None` for the scene's first.
    program: Option<Arc<Program>>,
    /// The vertex function of its meshes.
    vertex: String,
    iteration: u32,
    reads: Vec<(String, Image)>,
    inputs: Vec<(String, Image)>,
    fields: Vec<(&'static str, Vec<f32>)>,
    draws: Vec<(String, Option<Vec<Mesh>>)>,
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
            clear: [0.0; 4],
            draws: Vec::new(),
        };
        Self {
            planner,
            pass,
            program: None,
            vertex: MESH_VERTEX.into(),
            iteration: 0,
            reads: Vec::new(),
            inputs: Vec::new(),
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

    /// In place of the first sentence of its entry point's comment.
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
        self.pass.clear = color.extend(alpha).into();
        self
    }

    /// Binds `image` to the shader's texture `variable`. Inputs are bound without asking.
    pub fn read(mut self, variable: &str, image: &Image) -> Self {
        self.reads.push((variable.into(), image.clone()));
        self
    }

    /// Sets a uniform's field, named `variable.field`.
    pub fn set(mut self, field: &'static str, numbers: impl AsRef<[f32]>) -> Self {
        self.fields.push((field, numbers.as_ref().to_vec()));
        self
    }

    /// Draws depth-tested meshes with the fragment function `entry`.
    pub fn meshes(mut self, entry: &str, meshes: Vec<Mesh>) -> Self {
        let alike = meshes.chunk_by(|a, b| a.hidden_side() == b.hidden_side());
        self.draws.extend(alike.map(|meshes| (entry.into(), Some(meshes.to_vec()))));
        self
    }

    /// Runs the fragment function `entry` on every pixel that no mesh covers, and adds the pass.
    pub fn run(mut self, entry: &str) -> Result<Image> {
        self.draws.push((entry.into(), None));
        self.finish()
    }

    pub fn finish(mut self) -> Result<Image> {
        let shader = self.planner.shader();
        if self.planner.plan.passes.len() >= MAX_PASSES {
            return Err(shader.error_in_file(format!("the scene is over the limit of {MAX_PASSES} passes")));
        }
        let program = self.program.take().map_or_else(|| self.planner.program(0), Ok)?;
        for (entry, meshes) in std::mem::take(&mut self.draws) {
            self.read_inputs(&program, &entry)?;
            let draw = self.draw(&program, &entry, meshes)?;
            self.pass.draws.push(draw);
        }
        if let Some(first) = self.pass.draws.first() {
            let doc = &program.entries[first.fragment].doc;
            if self.pass.purpose.is_empty() {
                self.pass.purpose = first_sentence(&doc.prose).to_owned();
            }
            self.pass.display = match doc.get("show") {
                Some(show) => {
                    Display::ALL.into_iter().find(|display| display.name() == show.arguments).ok_or_else(|| {
                        shader.error(show.fault(unknown("display", &show.arguments, Display::ALL.map(Display::name))))
                    })?
                }
                None => self.display_of_first_read(),
            };
        }
        let image = Image { origin: Origin::Pass(self.pass.name.clone()), size: self.pass.size };
        self.planner.plan.passes.push(self.pass);
        Ok(image)
    }

    /// Binds the inputs that `entry` reads and the script did not bind. One may take a pass of its own, before this.
    fn read_inputs(&mut self, program: &Program, entry: &str) -> Result<()> {
        let entries = [entry, &self.vertex].map(|name| program.entry(name));
        for resource in entries
            .into_iter()
            .flatten()
            .flat_map(|entry| &program.entries[entry].uses)
            .map(|&binding| &program.resources[binding])
        {
            let input = public_name(&resource.name);
            if matches!(resource.kind, ResourceKind::Texture(_))
                && self.bound_to(&resource.name).is_none()
                && self.planner.shader().input(input).is_ok()
            {
                let image = self.planner.input(input, Rows::TopFirst)?;
                self.inputs.push((resource.name.clone(), image));
            }
        }
        Ok(())
    }

    /// A blur of linear light is linear light: a filter need not say what it shows.
    fn display_of_first_read(&self) -> Display {
        match self.reads.first() {
            Some((_, Image { origin: Origin::Pass(name), .. })) => {
                self.planner.earlier_pass(name).map(|pass| pass.display).unwrap_or_default()
            }
            _ => Display::Color,
        }
    }

    fn draw(&self, program: &Arc<Program>, entry: &str, meshes: Option<Vec<Mesh>>) -> Result<Draw> {
        let find = |name: &str| program.entry(name).ok_or_else(|| self.planner.lacks("entry point", name));
        let vertex = find(if meshes.is_some() { &self.vertex } else { FULL_FRAME_VERTEX })?;
        let fragment = find(entry)?;
        if meshes.is_none() && !program.entries[fragment].covers_frame {
            let cause = format!("a pass is written `fn {entry}(pixel: Pixel) -> @location(0) vec4f`");
            return Err(program.source.error(program.entries[fragment].doc.fault(cause)));
        }
        let used = program.entries[vertex].uses.union(&program.entries[fragment].uses);
        let bind = |&binding: &usize| Ok((binding, self.bind(program, &program.resources[binding])?));
        let mut bindings: Vec<(usize, Bound)> = used.map(bind).collect::<Result<_>>()?;
        if self.planner.moment.look.is_sharp {
            self.sharpen(&mut bindings);
        }
        let hidden_side = meshes.iter().flatten().next().and_then(Mesh::hidden_side);
        Ok(Draw { program: Identity(program.clone()), vertex, fragment, bindings, meshes, hidden_side })
    }

    fn bind(&self, program: &Program, resource: &Resource) -> Result<Bound> {
        let name = resource.name.as_str();
        let unbound = |cause: String| program.source.error(resource.doc.fault(cause));
        match &resource.kind {
            ResourceKind::Sampler(sampling) => Ok(Bound::Sampler(*sampling)),
            ResourceKind::Private => Err(unbound(format!("`{name}` takes no binding"))),
            ResourceKind::Uniform { size, fields } => {
                let facts = PassFacts {
                    iteration: self.iteration,
                    size: self.pass.size,
                    is_bottom_first: self.pass.storage.rows == Rows::BottomFirst,
                    from_script: &self.fields,
                    texture_size: &|name| self.bound_to(name).map_or([0.0; 3], Image::extent),
                };
                self.planner.uniform(*size, fields, &facts).map(Bound::Uniform).map_err(|unset| {
                    let hint = instead_of(unset).map(|hint| format!("; {hint}")).unwrap_or_default();
                    unbound(format!("nothing sets `{unset}`: a scene's own uniforms are the fields of `params`{hint}"))
                })
            }
            ResourceKind::Texture(_) if [MATERIAL_TEXTURE, MATERIAL_EMISSION].contains(&name) => {
                Ok(Bound::MaterialTexture { is_emission: name == MATERIAL_EMISSION })
            }
            ResourceKind::Texture(_) => {
                self.bound_to(name).map(|image| Bound::Texture(image.origin.clone())).ok_or_else(|| {
                    unbound(format!("nothing is bound to `{name}`: mark it /// @input, @from(pass) or @previous(pass)"))
                })
            }
        }
    }

    /// A draw that reads one of the user's pictures enlarges without blending.
    fn sharpen(&self, bindings: &mut [(usize, Bound)]) {
        let is_given = |picture: &Arc<_>| {
            self.planner
                .job
                .assets
                .values()
                .any(|asset| matches!(asset, Asset::Picture(given) if Arc::ptr_eq(given, picture)))
        };
        let is_users = |(_, bound): &(usize, Bound)| match bound {
            Bound::MaterialTexture { .. } => self.planner.model().is_some(),
            Bound::Texture(Origin::Picture(picture, _)) => is_given(&picture.0),
            _ => false,
        };
        if !bindings.iter().any(is_users) {
            return;
        }
        for (_, bound) in bindings {
            if let Bound::Sampler(Sampling { filter: filter @ Filter::Trilinear, .. }) = bound {
                *filter = Filter::SharpTexels;
            }
        }
    }

    fn bound_to(&self, variable: &str) -> Option<&Image> {
        self.reads.iter().chain(&self.inputs).find(|(name, _)| name == variable).map(|(_, image)| image)
    }
}
