//! A text file with `mainImage`, for Shadertoy or for a host that imitates it. Each of these may have
//! the `#iChannel` and `#iUniform` lines of the VS Code Shader Toy extension.

mod channels;
mod uniforms;

use self::channels::{Channel, Target};
use super::host::{Evidence, Host};
use super::shadertoy::site::{self, InputNames, PassKind};
use super::{credits, plain};
use crate::assets::live::Live;
use crate::assets::{AssetKind, StandIn};
use crate::error::Result;
use crate::glsl::tokens::{Token, defines, mentions, takes_for_granted};
use crate::glsl::{FileId, Unit, VertexCode};
use crate::glsl_scene::{self, Content, GlslBuilder};
use crate::recipes::mesh_pass::Viewpoint;
use crate::recipes::{Opened, Read, Recipe};
use crate::render::{Format, MAX_PASSES};
use crate::shader::{Feed, Filter, Sampling, Wrap};
use crate::system::files;

const EXTENSION: &str = include_str!("../../../shaders/hosts/vscode.glsl");
const TERMINAL: &str = include_str!("../../../shaders/hosts/ghostty.glsl");
const TERMINAL_NAMES: [&str; 7] = [
    "iCurrentCursor",
    "iPreviousCursor",
    "iCurrentCursorColor",
    "iTimeCursorChange",
    "iFocus",
    "iPalette",
    "iBackgroundColor",
];
const VIEW_MATRIX: &str = "iViewMatrix";
const KEYBOARD: &str = "iKeyboard";

pub const SHADERTOY: Host = Host {
    name: "shadertoy",
    title: "Shadertoy",
    extension: "glsl",
    recognises: has_main_image,
    credits: credits::from_heading,
    open: |builder, file| open(builder, file, &Variant { declarations: "", first_channel: None }),
};

pub const HOST: Host = Host {
    name: "vscode",
    title: "VS Code's Shader Toy",
    recognises: is_for_extension,
    open: |builder, file| open(builder, file, &Variant { declarations: "#define SHADER_TOY\n", first_channel: None }),
    ..SHADERTOY
};

pub const GHOSTTY: Host = Host {
    name: "ghostty",
    title: "Ghostty",
    recognises: is_for_terminal,
    open: |builder, file| {
        open(builder, file, &Variant { declarations: TERMINAL, first_channel: Some(StandIn::Terminal) })
    },
    ..SHADERTOY
};

/// What sets one of these hosts apart.
struct Variant {
    declarations: &'static str,
    /// What the host itself puts in `iChannel0`.
    first_channel: Option<StandIn>,
}

/// Each file is a pass.
struct Pass {
    file: FileId,
    channels: Vec<Channel>,
}

fn has_main_image(&Evidence { own, included, .. }: &Evidence<'_>) -> bool {
    if defines(own, "void", "main") {
        return mentions(own, &["mainImage"]) && !plain::hosts::any::declares_own_host(own);
    }
    mentions(own, &["mainImage"]) || defines(included, "void", "mainImage") || is_only_sound(own)
}

/// A Sound tab by itself is shown as its wave.
fn is_only_sound(code: &[Token]) -> bool {
    defines(code, "vec2", "mainSound") && !mentions(code, &["mainImage", "main", "include"])
}

fn is_for_extension(evidence: &Evidence<'_>) -> bool {
    let is_directive = |pair: &[Token]| {
        let is_known =
            pair[1].is_any(&["iUniform", KEYBOARD, "iVertex", "iFirstPersonControls", "StrictCompatibility"]);
        pair[0].is("#") && (is_known || pair[1].text.starts_with("iChannel"))
    };
    let own = evidence.own;
    let has_main = defines(own, "void", "main");
    if has_main && takes_for_granted(own, &["iResolution", "iGlobalTime", "iTime", "iMouse", "iChannel0"]) {
        return true;
    }
    let has_directive = own.windows(2).chain(evidence.included.windows(2)).any(is_directive);
    has_directive || (has_main_image(evidence) && mentions(own, &["SHADER_TOY"]))
}

fn is_for_terminal(evidence: &Evidence<'_>) -> bool {
    let text = evidence.text.to_lowercase();
    let speaks_of_it =
        text.contains("ghostty") || (text.contains("terminal") && mentions(evidence.own, &["iChannel0"]));
    let has_sign = takes_for_granted(evidence.own, &TERMINAL_NAMES) || (speaks_of_it && !is_for_extension(evidence));
    has_main_image(evidence) && has_sign
}

fn open(builder: GlslBuilder, main: FileId, variant: &Variant) -> Result<Opened> {
    let files = &builder.files;
    let has_sound = files.with_includes(main).iter().any(|&file| defines(files.tokens(file), "vec2", "mainSound"));
    site::with_or_without_sound(has_sound, &files.texts, |has_sound| {
        open_passes(GlslBuilder { files: files.clone(), ..GlslBuilder::default() }, main, variant, has_sound)
    })
}

fn open_passes(mut builder: GlslBuilder, main: FileId, variant: &Variant, has_sound: bool) -> Result<Opened> {
    builder.read_heading(main);
    let mut passes = Vec::new();
    visit(&mut builder, main, &mut Vec::new(), &mut passes)?;

    for index in 0..passes.len() {
        builder.recipes.push(recipe(&builder, &passes, index));
    }
    // The image goes first, so that its inputs get the plain names.
    let mut names = InputNames::default();
    for index in (0..passes.len()).rev() {
        let unit = unit(&mut builder, &passes, index, &mut names, variant)?;
        builder.units.insert(0, unit);
    }
    if has_sound {
        add_sound_pass(&mut builder);
    }
    glsl_scene::finish(builder)
}

/// The sound has the picture's code and its files, and none of its buffers.
fn add_sound_pass(builder: &mut GlslBuilder) {
    let image = builder.units.len() - 1;
    let mut recipe = site::sound_recipe(image + 1);
    for (variable, read) in builder.recipes[image].reads.clone() {
        let read = if matches!(read, Read::Input(..)) { read } else { Read::Blank(StandIn::Clear) };
        recipe.reads.push((variable, read));
    }
    let mut unit = Unit { vertex: VertexCode::None, ..builder.units[image].clone() };
    site::as_sound_pass(&mut unit);
    builder.units.push(unit);
    builder.recipes.push(recipe);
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
fn unit(
    builder: &mut GlslBuilder,
    passes: &[Pass],
    index: usize,
    names: &mut InputNames,
    variant: &Variant,
) -> Result<Unit> {
    let Pass { file, channels } = &passes[index];
    let vertex = channels::vertex_shader(builder, *file)?;
    let mut unit = Unit { fragment: vec![*file], vertex, ..Unit::default() };
    let kind = if is_buffer(passes, *file) { PassKind::Buffer } else { PassKind::Image };
    let channel_kinds: Vec<AssetKind> = channels.iter().map(|channel| channel.kind).collect();
    site::declare(&mut unit, kind, &channel_kinds);
    site::wrap(&mut unit, &builder.files);
    site::note_sound_form(&mut unit, &builder.files);
    if is_only_sound(builder.files.tokens(*file)) {
        unit.host.insert_str(0, "#define ONLY_SOUND_shaderscope\n");
    }
    unit.host += EXTENSION;
    unit.host += variant.declarations;
    uniforms::declare(builder, &mut unit, *file)?;

    let survey = builder.survey(&unit)?;
    plain::feed_usual_names(&mut unit, &survey);
    if survey.reads(VIEW_MATRIX) {
        unit.feeds.insert(VIEW_MATRIX.into(), Feed::Script("camera.to_world".into()));
        builder.recipes[index].viewpoint = Some(Viewpoint::FirstPerson);
    }
    if survey.reads(KEYBOARD) {
        builder.recipes[index].reads.push((KEYBOARD.into(), Read::Live(Live::Keys { rows: 4 })));
    }

    for (number, channel) in channels.iter().enumerate() {
        let variable = site::channel_name(number);
        unit.samplings.insert(variable.clone(), channel.sampling);
        let read = match &channel.target {
            Target::Shader(file) => match passes.iter().position(|pass| pass.file == *file) {
                Some(writer) => Read::newest(writer, index),
                None => continue,
            },
            Target::Sound { name, offset } => builder.named_sound(*offset, name),
            Target::Picture { name: file, offset } => {
                let name = names.name(builder, index, &variable, file);
                let doc = format!("The shader asks for {}.", files::last_part(file));
                builder.input(&name, channel.kind, builder.named_at(*offset, file), &doc)
            }
            Target::Unsaid if plain::is_fed_back(builder, &survey, &variable) => Read::Previous(index),
            Target::Unsaid => {
                let Some(stand_in) = variant.first_channel.filter(|_| number == 0) else { continue };
                unit.samplings.insert(variable.clone(), Sampling { filter: Filter::Linear, wrap: Wrap::Clamp });
                builder.input(&variable, channel.kind, Content::StandIn(stand_in), "What the terminal shows.")
            }
        };
        builder.recipes[index].reads.push((variable, read));
    }
    Ok(unit)
}
