//! The `PASSES` of an ISF header, as recipes.

use std::collections::BTreeSet;

use serde_json::Value as Json;

use super::effect::{Effect, PASS_INDEX};
use crate::assets::StandIn;
use crate::glsl::tokens;
use crate::glsl_scene::{self, GlslBuilder, media};
use crate::recipes::{Read, Recipe, Size};
use crate::render::Format;
use crate::text::json;

/// An effect that lists no passes has one, with no settings.
static ONE_PASS: [Json; 1] = [Json::Null];

struct Passes<'a> {
    list: &'a [Json],
    /// The name of the buffer that each pass draws into.
    targets: Vec<Option<String>>,
    /// Version 1 lists the buffers that are kept between frames apart, by name alone or with their settings.
    persistent_buffers: &'a Json,
}

pub fn declare(effect: &mut Effect, header: &Json) -> Result<(), String> {
    let list = match json::list(&header["PASSES"]) {
        [] => &ONE_PASS,
        listed => listed,
    };
    let targets = list.iter().map(|pass| json::filled(&pass["TARGET"])).collect();
    let passes = Passes { list, targets, persistent_buffers: &header["PERSISTENT_BUFFERS"] };

    let buffers: BTreeSet<&String> = passes.targets.iter().flatten().collect();
    for index in 0..list.len() {
        let mut recipe = passes.recipe(index, &effect.builder);
        recipe.reads.clone_from(&effect.reads);
        for &buffer in &buffers {
            recipe.reads.push((buffer.clone(), passes.read(buffer, index)));
        }
        effect.builder.recipes.push(recipe);
    }
    for target in passes.targets.iter().flatten() {
        effect.declare_sampler(target, media::PICTURE)?;
    }
    Ok(())
}

impl Passes<'_> {
    fn recipe(&self, index: usize, builder: &GlslBuilder) -> Recipe {
        let target = self.targets[index].as_deref();
        let is_last = index + 1 == self.list.len();
        let mut name = match target {
            Some(target) => target.to_owned(),
            None if is_last => "image".into(),
            None => format!("pass_{index}"),
        };
        if builder.has_pass(&name) {
            name += &format!("_{index}");
        }

        let purpose = format!("The code where PASSINDEX is {index}.");
        let mut recipe = if is_last && !target.is_some_and(|target| self.persists(target)) {
            glsl_scene::picture(name, 0, &purpose)
        } else {
            glsl_scene::buffer(name, 0, Format::Rgba8, &purpose)
        };
        if json::is_true(self.setting(index, "FLOAT")) {
            recipe.format = Format::Rgba32;
        }
        // A side that is not stated is the frame's own.
        let formula = |side: &str| tokens::ours(&json::filled(self.setting(index, side)).unwrap_or(side.into()));
        recipe.size = Size::Formula { width: formula("WIDTH"), height: formula("HEIGHT") };
        recipe.sets.push((PASS_INDEX, vec![index as f32]));
        recipe
    }

    fn setting(&self, index: usize, key: &str) -> &Json {
        if let Some(own) = self.list[index].get(key) {
            return own;
        }
        match &self.targets[index] {
            Some(target) => &self.persistent_buffers[target][key],
            None => &Json::Null,
        }
    }

    fn persists(&self, buffer: &str) -> bool {
        let listed = self.persistent_buffers;
        let is_listed = listed.get(buffer).is_some() || json::list(listed).iter().any(|name| name == buffer);
        is_listed || self.list.iter().any(|pass| pass["TARGET"] == buffer && json::is_true(&pass["PERSISTENT"]))
    }

    /// What the pass `reader` finds in a buffer.
    fn read(&self, buffer: &str, reader: usize) -> Read {
        let draws_it = |target: &Option<String>| target.as_deref() == Some(buffer);
        if let Some(writer) = self.targets[..reader].iter().rposition(draws_it) {
            return Read::Pass(writer);
        }
        match self.targets.iter().rposition(draws_it) {
            Some(writer) if self.persists(buffer) => Read::Previous(writer),
            Some(writer) => Read::Undrawn(writer),
            None => Read::Blank(StandIn::Clear),
        }
    }
}
