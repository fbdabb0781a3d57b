//! gl-transitions: a function `transition(uv)` between two pictures.

use crate::error::Result;
use crate::glsl::Unit;
use crate::glsl::tokens::{Token, defines};
use crate::glsl_scene::{self, Draft, GlslBuilder, media};
use crate::params::{Kind, PROGRESS, Param, Range, Value};
use crate::recipes::Opened;
use crate::shader::{Feed, Filter, Sampling, Wrap};

const HOST: &str = include_str!("../../shaders/hosts/transition.glsl");

pub fn recognises(_: &str, tokens: &[Token]) -> bool {
    defines(tokens, "vec4", "transition") && !defines(tokens, "void", "main") && !defines(tokens, "void", "mainImage")
}

pub fn open(draft: Draft<'_>) -> Result<Opened> {
    let mut builder = GlslBuilder::beside(&draft.file.path, draft.texts);
    let file = builder.add_main_file(draft.file);
    let mut unit = Unit { host: HOST.into(), fragment: vec![file], ..Unit::default() };
    unit.feeds.insert("ratio".into(), Feed::Aspect);

    let doc = "0 shows only the first picture, and 1 only the second.".into();
    builder.params.push(Param { doc, ..Param::new(PROGRESS, Kind::Float(Range::UNIT), Value::Number(0.5)) });
    builder.add_autoplay(&mut unit);

    let mut recipe = glsl_scene::picture("image", 0, "The transition.");
    for (name, doc) in [("from", "The picture that it leaves."), ("to", "The picture that it reaches.")] {
        recipe.reads.push((name.into(), builder.input(name, media::PICTURE, None, doc)));
        unit.samplings.insert(name.into(), Sampling { filter: Filter::Linear, wrap: Wrap::Clamp });
    }

    builder.units.push(unit);
    builder.recipes.push(recipe);
    glsl_scene::finish(builder)
}
