//! Turns the `PASSES` of an ISF header into pass descriptions.

use std::collections::BTreeSet;

use serde_json::Value as Json;

use super::effect::{Effect, PASS_INDEX};
use crate::assets::Placeholder;
use crate::compiler::glsl::tokens;
use crate::compiler::text::json;
use crate::render::{Format, PassSize};
use crate::scene::hosts::common::{self, GlslBuilder, media};
use crate::scene::passes::{PassDesc, TextureInput};

/// An effect that lists no passes has one, with no settings.
static ONE_PASS: [Json; 1] = [Json::Null];

struct IsfPasses<'a> {
    list: &'a [Json],
    /// The name of the buffer that each pass draws into.
    targets: Vec<Option<String>>,
    /// Version 1 lists the persistent buffers separately, by name alone or with their settings.
    persistent_buffers: &'a Json,
}

pub fn declare(effect: &mut Effect, header: &Json) -> Result<(), String> {
    let list = match json::list(&header["PASSES"]) {
        [] => &ONE_PASS,
        listed => listed,
    };
    let targets = list.iter().map(|pass| json::non_empty_text(&pass["TARGET"])).collect();
    let passes = IsfPasses { list, targets, persistent_buffers: &header["PERSISTENT_BUFFERS"] };

    let buffers: BTreeSet<&String> = passes.targets.iter().flatten().collect();
    for index in 0..list.len() {
        let mut desc = passes.desc(index, &effect.builder);
        desc.reads.clone_from(&effect.reads);
        for &buffer in &buffers {
            desc.reads.push((buffer.clone(), passes.read(buffer, index)));
        }
        effect.builder.descs.push(desc);
    }
    for target in passes.targets.iter().flatten() {
        effect.declare_sampler(target, media::IMAGE)?;
    }
    Ok(())
}

impl IsfPasses<'_> {
    fn desc(&self, index: usize, builder: &GlslBuilder) -> PassDesc {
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

        let description = format!("The code where PASSINDEX is {index}.");
        let mut desc = if is_last && !target.is_some_and(|target| self.persists(target)) {
            common::image(name, 0, &description)
        } else {
            common::buffer(name, 0, Format::Rgba8, &description)
        };
        if json::is_true(self.setting(index, "FLOAT")) {
            desc.format = Format::Rgba32;
        }
        // A dimension that is not given is that of the frame.
        let formula =
            |side: &str| tokens::generated(&json::non_empty_text(self.setting(index, side)).unwrap_or(side.into()));
        desc.size = PassSize::Formula { width: formula("WIDTH"), height: formula("HEIGHT") };
        desc.script_uniforms.push((PASS_INDEX, vec![index as f32]));
        desc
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

    /// What the pass `reader` gets when it samples a buffer.
    fn read(&self, buffer: &str, reader: usize) -> TextureInput {
        let writes_buffer = |target: &Option<String>| target.as_deref() == Some(buffer);
        if let Some(writer) = self.targets[..reader].iter().rposition(writes_buffer) {
            return TextureInput::Pass(writer);
        }
        match self.targets.iter().rposition(writes_buffer) {
            Some(writer) if self.persists(buffer) => TextureInput::Previous(writer),
            Some(writer) => TextureInput::ZerosLike(writer),
            None => TextureInput::Placeholder(Placeholder::Clear),
        }
    }
}
