//! gl-transitions: a function `transition(uv)` between two pictures.

use super::credits;
use super::host::{Evidence, Host};
use crate::error::Result;
use crate::glsl::tokens::defines;
use crate::glsl::{FileId, Unit};
use crate::glsl_scene::{self, Content, GlslBuilder, media};
use crate::params::{Kind, PROGRESS, Param, Range, Value};
use crate::recipes::Opened;
use crate::shader::{Feed, Filter, Sampling, Wrap};

const DECLARATIONS: &str = include_str!("../../shaders/hosts/transition.glsl");

pub const HOST: Host = Host {
    name: "gl-transitions",
    title: "gl-transitions",
    extension: "glsl",
    recognises,
    credits: credits::from_heading,
    open,
};

fn recognises(&Evidence { own, .. }: &Evidence<'_>) -> bool {
    defines(own, "vec4", "transition") && !defines(own, "void", "main") && !defines(own, "void", "mainImage")
}

fn open(mut builder: GlslBuilder, file: FileId) -> Result<Opened> {
    builder.read_heading(file);
    let mut unit = Unit { host: DECLARATIONS.into(), fragment: vec![file], ..Unit::default() };
    unit.feeds.insert("ratio".into(), Feed::Aspect);

    let doc = "0 shows only the first picture, and 1 only the second.".into();
    builder.params.push(Param { doc, ..Param::new(PROGRESS, Kind::Float(Range::UNIT), Value::Number(0.5)) });
    builder.add_autoplay(&mut unit);

    let mut recipe = glsl_scene::picture("image", 0, "The transition.");
    for (name, doc) in [("from", "The picture that it leaves."), ("to", "The picture that it reaches.")] {
        recipe.reads.push((name.into(), builder.input(name, media::PICTURE, Content::Unsaid, doc)));
        unit.samplings.insert(name.into(), Sampling { filter: Filter::Linear, wrap: Wrap::Clamp });
    }

    builder.units.push(unit);
    builder.recipes.push(recipe);
    glsl_scene::finish(builder)
}
