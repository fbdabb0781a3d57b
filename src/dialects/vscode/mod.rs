//! A file with `mainImage`, and the `#iChannel` and `#iUniform` lines of the VS Code Shader Toy extension.

mod channels;
mod uniforms;

use self::channels::{Channel, Target};
use super::plain;
use super::shadertoy::host::{self, InputNames, PassKind};
use crate::assets::{AssetKind, StandIn};
use crate::error::Result;
use crate::glsl::tokens::{Token, mentions};
use crate::glsl::{FileId, Unit};
use crate::glsl_scene::{self, Draft, GlslBuilder};
use crate::recipes::{Opened, Read, Recipe};
use crate::render::{Format, MAX_PASSES};
use crate::system::files;

/// Each file is a pass.
struct Pass {
    file: FileId,
    channels: Vec<Channel>,
}

pub fn recognises(_: &str, tokens: &[Token]) -> bool {
    let is_directive =
        |pair: &[Token]| pair[0].is("#") && (pair[1].text.starts_with("iChannel") || pair[1].is("iUniform"));
    let is_for_shadertoy = mentions(tokens, &["mainImage"]) && !plain::declares_own_host(tokens);
    is_for_shadertoy || tokens.windows(2).any(is_directive)
}

pub fn open(draft: Draft<'_>) -> Result<Opened> {
    let mut builder = GlslBuilder::beside(&draft.file.path, draft.texts);
    let main = builder.add_main_file(draft.file);
    let mut passes = Vec::new();
    visit(&mut builder, main, &mut Vec::new(), &mut passes)?;

    for index in 0..passes.len() {
        builder.recipes.push(recipe(&builder, &passes, index));
    }
    // The image goes first, so that its inputs get the plain names.
    let mut names = InputNames::default();
    for index in (0..passes.len()).rev() {
        let unit = unit(&mut builder, &passes, index, &mut names)?;
        builder.units.insert(0, unit);
    }
    glsl_scene::finish(builder)
}

/// Adds to `passes` the files that `file` reads, and then `file` itself. `started` ends a cycle of reads.
fn visit(builder: &mut GlslBuilder, file: FileId, started: &mut Vec<FileId>, passes: &mut Vec<Pass>) -> Result<()> {
    if started.contains(&file) || started.len() > MAX_PASSES {
        return Ok(());
    }
    started.push(file);
    let channels = channels::read_all(builder, file)?;
    for channel in &channels {
        if let Target::Shader(read) = channel.target {
            visit(builder, read, started, passes)?;
        }
    }
    passes.push(Pass { file, channels });
    Ok(())
}

/// Whether some channel reads what `file` draws.
fn is_buffer(passes: &[Pass], file: FileId) -> bool {
    passes.iter().flat_map(|pass| &pass.channels).any(|channel| channel.target == Target::Shader(file))
}

fn recipe(builder: &GlslBuilder, passes: &[Pass], index: usize) -> Recipe {
    let file = passes[index].file;
    let path = builder.files.path(file);
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let name = if index + 1 == passes.len() {
        "image".into()
    } else if stem == "image" || builder.has_pass(&stem) {
        format!("{stem}_{index}")
    } else {
        stem.into_owned()
    };

    if is_buffer(passes, file) {
        glsl_scene::buffer(name, index, Format::Rgba32, &files::name(path))
    } else {
        glsl_scene::picture(name, index, &files::name(path))
    }
}

/// Makes the unit of one pass, and binds its channels.
fn unit(builder: &mut GlslBuilder, passes: &[Pass], index: usize, names: &mut InputNames) -> Result<Unit> {
    let Pass { file, channels } = &passes[index];
    let mut unit = Unit { fragment: vec![*file], ..Unit::default() };
    let kind = if is_buffer(passes, *file) { PassKind::Buffer } else { PassKind::Image };
    let channel_kinds: Vec<AssetKind> = channels.iter().map(|channel| channel.kind).collect();
    host::declare(&mut unit, kind, &channel_kinds);
    uniforms::declare(builder, &mut unit, *file)?;
    let survey = builder.survey(&unit)?;
    plain::feed_usual_names(&mut unit, &survey);

    for (number, channel) in channels.iter().enumerate() {
        let variable = host::channel_name(number);
        unit.samplings.insert(variable.clone(), channel.sampling);
        let read = match &channel.target {
            Target::Shader(file) => match passes.iter().position(|pass| pass.file == *file) {
                Some(writer) => Read::newest(writer, index),
                None => continue,
            },
            Target::Sound => builder.at_rest(&variable, "sound", StandIn::Silence),
            Target::Picture(file) => {
                let name = names.name(builder, index, &variable, file);
                // In a cubemap's name, `{}` stands for each face.
                let first_face = file.replace("{}", "px");
                builder.input(&name, channel.kind, Some(&first_face), &format!("The shader asks for {file}."))
            }
            Target::Unsaid if plain::is_fed_back(builder, &survey, &variable) => Read::Previous(index),
            Target::Unsaid => continue,
        };
        builder.recipes[index].reads.push((variable, read));
    }
    Ok(unit)
}
