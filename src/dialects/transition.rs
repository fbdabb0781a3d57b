//! gl-transitions: a function `transition(uv)` between two pictures.

use super::glsl_builder::{self, Draft, GlslBuilder};
use super::media;
use super::recipe::Opened;
use crate::error::Result;
use crate::glsl::Unit;
use crate::glsl::tokens::Token;
use crate::params::{Kind, PROGRESS, Param, Range, Value};
use crate::shader::{Feed, Filter, Sampling, Wrap};

const HOST: &str = include_str!("../../shaders/hosts/transition.glsl");

pub fn recognises(_: &str, tokens: &[Token]) -> bool {
    let defines =
        |ty: &str, name: &str| tokens.windows(3).any(|head| head[0].is(ty) && head[1].is(name) && head[2].is("("));
    defines("vec4", "transition") && !defines("void", "main") && !defines("void", "mainImage")
}

pub fn open(draft: Draft<'_>) -> Result<Opened> {
    let (mut builder, file) = GlslBuilder::of(draft);
    let mut unit = Unit { host: HOST.into(), fragment: vec![file], ..Unit::default() };
    unit.feeds.insert("ratio".into(), Feed::Aspect);
    let doc = "0 shows only the first picture, and 1 only the second.".into();
    builder.params.push(Param { doc, ..Param::new(PROGRESS, Kind::Float(Range::UNIT), Value::Number(0.5)) });
    builder.add_autoplay(&mut unit);
    let mut recipe = glsl_builder::picture("image", 0, "The transition.");
    for (name, doc) in [("from", "The picture that it leaves."), ("to", "The picture that it reaches.")] {
        recipe.reads.push((name.into(), builder.input(name, media::PICTURE, None, doc)));
        unit.samplings.insert(name.into(), Sampling { filter: Filter::Linear, wrap: Wrap::Clamp });
    }
    (builder.units, builder.recipes) = (vec![unit], vec![recipe]);
    builder.finish()
}
