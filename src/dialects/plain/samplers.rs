//! What each sampler of a pass reads.

use super::passes::Pass;
use super::rules::{Rules, Texture};
use super::usual;
use crate::assets::live::Live;
use crate::assets::{self, AssetKind, StandIn};
use crate::glsl::{Survey, Uniform, Unit};
use crate::glsl_scene::guesses::has_word;
use crate::glsl_scene::{self, Content, GlslBuilder, media};
use crate::recipes::mesh_pass::Surface;
use crate::recipes::{Read, Recipe};
use crate::render::Rows;
use crate::shader::{Feed, Filter, Sampling, Wrap};

/// What a three.js post-processing pass calls its picture.
pub const FILTERED: &str = "tDiffuse";
/// The first row that has a word of a sampler's name gives what stands in for its picture.
const STAND_INS: [(&str, StandIn); 4] = [
    ("normal normals", StandIn::FlatNormals),
    ("perlin cloud clouds height displacement", StandIn::Clouds),
    ("particles positions", StandIn::ColorNoise(256)),
    ("checker", StandIn::Checker),
];

pub struct Samplers<'a> {
    pub rules: &'a Rules,
    pub passes: &'a [Pass],
    /// In glslCanvas every buffer is read as it was a frame ago. In glslViewer only a double buffer can read itself.
    pub is_for_canvas: bool,
}

struct Binding {
    read: Read,
    sampling: Sampling,
}

impl Binding {
    fn new(read: Read, filter: Filter, wrap: Wrap) -> Self {
        Self { read, sampling: Sampling { filter, wrap } }
    }
}

impl Samplers<'_> {
    /// Binds the samplers that a unit reads or measures. `recipe` is for the pass `reader`, which runs the unit.
    pub fn bind_all(
        &self,
        builder: &mut GlslBuilder,
        unit: &mut Unit,
        survey: &Survey,
        reader: usize,
        recipe: &mut Recipe,
    ) {
        let is_on_model = recipe.geometry.as_ref().is_some_and(|geometry| geometry.surface == Surface::ModelOrShape);
        for sampler in needed(unit, survey) {
            let Binding { mut read, sampling } = self.bind(builder, reader, &sampler, survey);
            // Our models have v pointing up, whichever way the host's own have it.
            if let Read::Input(_, rows) = &mut read
                && sampler.ty == "sampler2D"
            {
                *rows = if is_on_model { Rows::BottomFirst } else { self.rules.pictures.rows };
            }
            unit.samplings.insert(sampler.name.clone(), sampling);
            if !recipe.binds(&sampler.name) {
                recipe.reads.push((sampler.name, read));
            }
        }
    }

    fn bind(&self, builder: &mut GlslBuilder, reader: usize, sampler: &Uniform, survey: &Survey) -> Binding {
        let name = sampler.name.as_str();
        if let Some(pass) = self.passes.iter().position(|pass| pass.sampler.as_deref() == Some(name)) {
            return match (self.passes[pass].draws_scene(), self.is_for_canvas) {
                (true, _) => Binding::new(Read::newest(pass, reader), Filter::Linear, Wrap::Clamp),
                (false, true) => Binding::new(Read::Previous(pass), Filter::Nearest, Wrap::Clamp),
                (false, false) => Binding::new(Read::newest(pass, reader), Filter::Linear, Wrap::Repeat),
            };
        }

        // glslCanvas and glslViewer take a comment that is a file's name as the sampler's picture.
        let comment = builder.files.comment(sampler.offset).text;
        let comment = comment.trim();
        let is_address = comment.starts_with("data:");
        let names_file = is_address || assets::has_known_extension(media::without_query(comment).as_ref());
        let kind = glsl_scene::kind_of_sampler(sampler, self.rules.pictures.encoding);

        let last_frame = usual::is_fed_back(builder, survey, name).then_some(Texture::LastFrame);
        let (input, content) = match (self.rules.texture)(name).or(last_frame) {
            Some(Texture::LastFrame) => {
                return Binding::new(Read::Previous(self.passes.len() - 1), Filter::Linear, Wrap::Clamp);
            }
            Some(Texture::Sound(layout)) => {
                return Binding::new(Read::Live(Live::Sound(layout)), Filter::Linear, Wrap::Repeat);
            }
            None if names_file && assets::is_sound(media::without_query(comment).as_ref()) => {
                return Binding::new(builder.named_sound(sampler.offset, comment), Filter::Linear, Wrap::Clamp);
            }
            Some(Texture::Input(input, stand_in)) => (input, Content::StandIn(stand_in)),
            Some(Texture::Own(stand_in)) => (name, Content::StandIn(stand_in)),
            None if names_file => (name, builder.named_at(sampler.offset, comment)),
            None => (name, stand_in_for(name, kind, survey)),
        };
        let read = builder.input(input, kind, content, if is_address { "" } else { comment });
        match kind {
            _ if name == FILTERED => Binding::new(read, Filter::Linear, Wrap::Clamp),
            AssetKind::Picture(_) => Binding { read, sampling: self.rules.pictures.sampling },
            _ => Binding::new(read, Filter::Trilinear, Wrap::Repeat),
        }
    }
}

/// The samplers that a unit reads, and those whose size alone it reads.
fn needed(unit: &Unit, survey: &Survey) -> Vec<Uniform> {
    let leaves = survey.uniforms.iter().flat_map(Uniform::leaves);
    let mut needed: Vec<Uniform> = leaves.filter(|leaf| leaf.is_sampler()).cloned().collect();
    for uniform in &survey.uniforms {
        let Some(Feed::TextureSizes(measured)) = unit.feeds.get(&uniform.name) else { continue };
        for name in measured {
            if needed.iter().all(|known| known.name != *name) {
                needed.push(survey.declared(name).cloned().unwrap_or_else(|| Uniform::undeclared_sampler(name)));
            }
        }
    }
    needed
}

fn stand_in_for(name: &str, kind: AssetKind, survey: &Survey) -> Content<'static> {
    let by_name = STAND_INS.into_iter().find(|(words, _)| has_word(name, words));
    match by_name {
        _ if !matches!(kind, AssetKind::Picture(_)) => Content::Unsaid,
        Some((_, stand_in)) => Content::StandIn(stand_in),
        None if survey.draws_points && !has_word(name, "picture image") => Content::StandIn(StandIn::Dot),
        None => Content::Unsaid,
    }
}
