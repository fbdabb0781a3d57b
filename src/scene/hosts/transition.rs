//! gl-transitions: a function `transition(uv)` between two images.

use super::credits;
use super::host::{Evidence, Host};
use crate::base::error::Result;
use crate::base::params::{Kind, PROGRESS, Param, Range, Value};
use crate::compiler::glsl::tokens::defines;
use crate::compiler::glsl::{FileId, Unit};
use crate::compiler::shader::{Filter, SamplerDesc, UniformSource, Wrap};
use crate::scene::hosts::common::{self, DefaultContent, GlslBuilder, media};
use crate::scene::passes::ParsedScene;

const DECLARATIONS: &str = include_str!("../../../shaders/hosts/transition.glsl");

pub const HOST: Host = Host {
    name: "gl-transitions",
    title: "gl-transitions",
    extension: "glsl",
    recognises,
    credits: credits::from_heading,
    open,
};

fn recognises(&Evidence { tokens: own, .. }: &Evidence<'_>) -> bool {
    defines(own, "vec4", "transition") && !defines(own, "void", "main") && !defines(own, "void", "mainImage")
}

fn open(mut builder: GlslBuilder, file: FileId) -> Result<ParsedScene> {
    builder.read_heading(file);
    let mut unit = Unit { host: DECLARATIONS.into(), fragment: vec![file], ..Unit::default() };
    unit.uniform_sources.insert("ratio".into(), UniformSource::Aspect);

    let doc = "0 shows only the first image, and 1 only the second.".into();
    builder.params.push(Param { doc, ..Param::new(PROGRESS, Kind::Float(Range::UNIT), Value::Number(0.5)) });
    builder.add_autoplay(&mut unit);

    let mut desc = common::image("image", 0, "The transition.");
    for (name, doc) in [("from", "The image that it leaves."), ("to", "The image that it reaches.")] {
        desc.reads.push((name.into(), builder.input(name, media::IMAGE, DefaultContent::Unspecified, doc)));
        unit.samplers.insert(name.into(), SamplerDesc { filter: Filter::Linear, wrap: Wrap::Clamp });
    }

    builder.units.push(unit);
    builder.descs.push(desc);
    common::finish(builder)
}
