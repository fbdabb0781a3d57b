//! Decides what each sampler of a pass reads.

use super::common_names;
use super::passes::MacroPass;
use super::rules::{HostRules, HostTexture};
use crate::assets::live::Live;
use crate::assets::{self, AssetKind, Encoding, Placeholder};
use crate::compiler::glsl::{Reflection, Uniform, Unit};
use crate::compiler::shader::{Filter, SamplerDesc, UniformSource, Wrap};
use crate::render::RowOrder;
use crate::scene::hosts::common::guesses::has_word;
use crate::scene::hosts::common::{self, DefaultContent, GlslBuilder, media};
use crate::scene::passes::mesh_pass::MeshSource;
use crate::scene::passes::{PassDesc, TextureInput};

/// What a three.js post-processing pass calls its image.
pub const FILTERED: &str = "tDiffuse";
/// The placeholder image for a sampler comes from the first row that has a word of its name.
const PLACEHOLDERS: [(&str, Placeholder); 4] = [
    ("normal normals", Placeholder::FlatNormals),
    ("perlin cloud clouds height displacement", Placeholder::Clouds),
    ("particles positions", Placeholder::ColorNoise(256)),
    ("checker", Placeholder::Checker),
];

pub struct SamplerBinder<'a> {
    pub rules: &'a HostRules,
    pub passes: &'a [MacroPass],
    /// In glslCanvas every buffer read gives the previous frame. In glslViewer only a double buffer can read itself.
    pub is_for_canvas: bool,
}

struct SamplerBinding {
    read: TextureInput,
    sampling: SamplerDesc,
}

impl SamplerBinding {
    fn new(read: TextureInput, filter: Filter, wrap: Wrap) -> Self {
        Self { read, sampling: SamplerDesc { filter, wrap } }
    }
}

impl SamplerBinder<'_> {
    /// Binds the samplers that a unit reads, or reads the size of. `desc` describes the pass `reader`, which runs the
    /// unit.
    pub fn bind_all(
        &self,
        builder: &mut GlslBuilder,
        unit: &mut Unit,
        reflection: &Reflection,
        reader: usize,
        desc: &mut PassDesc,
    ) {
        let is_on_model =
            desc.geometry.as_ref().is_some_and(|geometry| geometry.mesh_source == MeshSource::ModelOrShape);
        for sampler in needed(unit, reflection) {
            let SamplerBinding { mut read, sampling } = self.bind(builder, reader, &sampler, reflection);
            // Our models have v pointing up, whatever the host's convention is.
            if let TextureInput::Input(_, rows) = &mut read
                && sampler.ty == "sampler2D"
            {
                *rows = if is_on_model { RowOrder::BottomFirst } else { self.rules.images.rows };
            }
            unit.samplers.insert(sampler.name.clone(), sampling);
            if !desc.binds(&sampler.name) {
                desc.reads.push((sampler.name, read));
            }
        }
    }

    fn bind(
        &self,
        builder: &mut GlslBuilder,
        reader: usize,
        sampler: &Uniform,
        reflection: &Reflection,
    ) -> SamplerBinding {
        let name = sampler.name.as_str();
        if let Some(pass) = self.passes.iter().position(|pass| pass.sampler.as_deref() == Some(name)) {
            return match (self.passes[pass].draws_scene(), self.is_for_canvas) {
                (true, _) => SamplerBinding::new(TextureInput::newest(pass, reader), Filter::Linear, Wrap::Clamp),
                (false, true) => SamplerBinding::new(TextureInput::Previous(pass), Filter::Nearest, Wrap::Clamp),
                (false, false) => SamplerBinding::new(TextureInput::newest(pass, reader), Filter::Linear, Wrap::Repeat),
            };
        }

        // glslCanvas and glslViewer take a comment that is a file's name as the sampler's image.
        let comment = builder.files.comment(sampler.offset).text;
        let comment = comment.trim();
        let is_url = comment.starts_with("data:");
        let names_file = is_url || assets::has_known_extension(media::without_query(comment).as_ref());
        let mut kind = common::kind_of_sampler(sampler, self.rules.images.encoding);

        let last_frame = common_names::reads_previous_frame(builder, reflection, name)
            .then_some(HostTexture::LastFrame(Wrap::Clamp));
        let (input, content) = match (self.rules.texture)(name).or(last_frame) {
            Some(HostTexture::LastFrame(wrap)) => {
                return SamplerBinding::new(TextureInput::Previous(self.passes.len() - 1), Filter::Linear, wrap);
            }
            Some(HostTexture::Sound(layout)) => {
                return SamplerBinding::new(TextureInput::Live(Live::Sound(layout)), Filter::Linear, Wrap::Repeat);
            }
            None if names_file && assets::is_sound(media::without_query(comment).as_ref()) => {
                return SamplerBinding::new(builder.named_sound(sampler.offset, comment), Filter::Linear, Wrap::Clamp);
            }
            Some(HostTexture::Input(input, placeholder)) => (input, DefaultContent::Placeholder(placeholder)),
            Some(HostTexture::LinearInput(input, placeholder)) => {
                kind = AssetKind::Image(Encoding::Linear);
                (input, DefaultContent::Placeholder(placeholder))
            }
            Some(HostTexture::NamedInput(placeholder)) => (name, DefaultContent::Placeholder(placeholder)),
            None if names_file => (name, builder.named_at(sampler.offset, comment)),
            None => (name, placeholder_for(name, kind, reflection)),
        };
        let read = builder.input(input, kind, content, if is_url { "" } else { comment });
        match kind {
            _ if name == FILTERED => SamplerBinding::new(read, Filter::Linear, Wrap::Clamp),
            AssetKind::Image(_) => SamplerBinding { read, sampling: self.rules.images.sampling },
            _ => SamplerBinding::new(read, Filter::Trilinear, Wrap::Repeat),
        }
    }
}

/// The samplers that a unit reads, and those of which it reads only a property such as the size.
fn needed(unit: &Unit, reflection: &Reflection) -> Vec<Uniform> {
    let leaves = reflection.uniforms.iter().flat_map(Uniform::leaves);
    let mut needed: Vec<Uniform> = leaves.filter(|leaf| leaf.is_sampler()).cloned().collect();
    for uniform in &reflection.uniforms {
        for name in unit.uniform_sources.get(&uniform.name).map_or(&[][..], UniformSource::textures) {
            if needed.iter().all(|known| known.name != *name) {
                needed.push(reflection.declared(name).cloned().unwrap_or_else(|| Uniform::undeclared_sampler(name)));
            }
        }
    }
    needed
}

fn placeholder_for(name: &str, kind: AssetKind, reflection: &Reflection) -> DefaultContent<'static> {
    let by_name = PLACEHOLDERS.into_iter().find(|(words, _)| has_word(name, words));
    match by_name {
        _ if !matches!(kind, AssetKind::Image(_)) => DefaultContent::Unspecified,
        Some((_, placeholder)) => DefaultContent::Placeholder(placeholder),
        None if reflection.draws_points && !has_word(name, "image picture") => {
            DefaultContent::Placeholder(Placeholder::Dot)
        }
        None => DefaultContent::Unspecified,
    }
}
