//! A text file with `mainImage`, for Shadertoy or for a host that imitates it.
//!
//! Any such file may have the `#iChannel` and `#iUniform` directives of the VS Code Shader Toy extension, which
//! `channels` and `uniforms` read.

mod channels;
mod uniforms;

pub use channels::NO_FLIP;

pub use self::channels::pass_file_names;
use self::channels::{ChannelDesc, ChannelSource};
use super::host::{Evidence, Host};
use super::shadertoy::site::{self, InputNames, PassKind};
use super::{credits, plain};
use crate::assets::live::Live;
use crate::assets::{AssetKind, Placeholder};
use crate::base::error::Result;
use crate::base::system::files;
use crate::compiler::glsl::tokens::{Token, defines, mentions, uses_undeclared};
use crate::compiler::glsl::{FileId, Unit, VertexCode};
use crate::compiler::shader::{Filter, SamplerDesc, UniformSource, Wrap};
use crate::render::{Format, MAX_PASSES};
use crate::scene::hosts::common::{self, DefaultContent, GlslBuilder};
use crate::scene::passes::mesh_pass::CameraMode;
use crate::scene::passes::{ParsedScene, PassDesc, TextureInput};

const EXTENSION: &str = include_str!("../../../../shaders/hosts/vscode.glsl");
const TERMINAL: &str = include_str!("../../../../shaders/hosts/ghostty.glsl");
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
    open: |builder, file| open(builder, file, &HostVariant { declarations: "", first_channel: None }),
};

pub const HOST: Host = Host {
    name: "vscode",
    title: "VS Code's Shader Toy",
    recognises: is_for_extension,
    open: |builder, file| {
        open(builder, file, &HostVariant { declarations: "#define SHADER_TOY\n", first_channel: None })
    },
    ..SHADERTOY
};

pub const GHOSTTY: Host = Host {
    name: "ghostty",
    title: "Ghostty",
    recognises: is_for_terminal,
    open: |builder, file| {
        open(builder, file, &HostVariant { declarations: TERMINAL, first_channel: Some(Placeholder::Terminal) })
    },
    ..SHADERTOY
};

/// What sets one of these hosts apart.
struct HostVariant {
    declarations: &'static str,
    /// What the host itself puts in `iChannel0`.
    first_channel: Option<Placeholder>,
}

/// Each file is a pass.
struct FilePass {
    file: FileId,
    channels: Vec<ChannelDesc>,
}

fn has_main_image(&Evidence { tokens: own, included, .. }: &Evidence<'_>) -> bool {
    if defines(own, "void", "main") {
        return mentions(own, &["mainImage"]) && !plain::profiles::any::declares_own_host(own);
    }
    mentions(own, &["mainImage"]) || defines(included, "void", "mainImage") || is_only_sound(own)
}

/// A Sound tab by itself is drawn as its waveform.
fn is_only_sound(code: &[Token]) -> bool {
    defines(code, "vec2", "mainSound") && !mentions(code, &["mainImage", "main", "include"])
}

fn is_for_extension(evidence: &Evidence<'_>) -> bool {
    let is_directive = |pair: &[Token]| {
        let is_known =
            pair[1].is_any(&["iUniform", KEYBOARD, "iVertex", "iFirstPersonControls", "StrictCompatibility"]);
        pair[0].is("#") && (is_known || pair[1].text.starts_with("iChannel"))
    };
    let own = evidence.tokens;
    let has_main = defines(own, "void", "main");
    if has_main && uses_undeclared(own, &["iResolution", "iGlobalTime", "iTime", "iMouse", "iChannel0"]) {
        return true;
    }
    let has_directive = own.windows(2).chain(evidence.included.windows(2)).any(is_directive);
    has_directive || (has_main_image(evidence) && mentions(own, &["SHADER_TOY"]))
}

fn is_for_terminal(evidence: &Evidence<'_>) -> bool {
    let text = evidence.text.to_lowercase();
    let mentions_host =
        text.contains("ghostty") || (text.contains("terminal") && mentions(evidence.tokens, &["iChannel0"]));
    let has_evidence =
        uses_undeclared(evidence.tokens, &TERMINAL_NAMES) || (mentions_host && !is_for_extension(evidence));
    has_main_image(evidence) && has_evidence
}

fn open(builder: GlslBuilder, main: FileId, variant: &HostVariant) -> Result<ParsedScene> {
    let files = &builder.files;
    let has_sound = files.with_includes(main).iter().any(|&file| defines(files.tokens(file), "vec2", "mainSound"));
    site::with_or_without_sound(has_sound, &files.texts, |has_sound| {
        open_passes(GlslBuilder { files: files.clone(), ..GlslBuilder::default() }, main, variant, has_sound)
    })
}

fn open_passes(mut builder: GlslBuilder, main: FileId, variant: &HostVariant, has_sound: bool) -> Result<ParsedScene> {
    builder.read_heading(main);
    let mut passes = Vec::new();
    visit(&mut builder, main, &mut Vec::new(), &mut passes)?;

    for index in 0..passes.len() {
        builder.descs.push(desc(&builder, &passes, index));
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
    common::finish(builder)
}

/// The sound has the image's code and its files, and none of its buffers.
fn add_sound_pass(builder: &mut GlslBuilder) {
    let image = builder.units.len() - 1;
    let mut desc = site::sound_pass_desc(image + 1);
    for (variable, read) in builder.descs[image].reads.clone() {
        let read =
            if matches!(read, TextureInput::Input(..)) { read } else { TextureInput::Placeholder(Placeholder::Clear) };
        desc.reads.push((variable, read));
    }
    let mut unit = Unit { vertex: VertexCode::None, ..builder.units[image].clone() };
    site::make_sound_pass(&mut unit);
    builder.units.push(unit);
    builder.descs.push(desc);
}

/// Adds the files that `file` reads to `passes`, and then `file` itself. `visiting` guards against cycles.
fn visit(
    builder: &mut GlslBuilder,
    file: FileId,
    visiting: &mut Vec<FileId>,
    passes: &mut Vec<FilePass>,
) -> Result<()> {
    if visiting.contains(&file) || visiting.len() > MAX_PASSES {
        return Ok(());
    }
    visiting.push(file);
    let channels = channels::read_all(builder, file)?;
    for channel in &channels {
        if let ChannelSource::Shader(read) = channel.source {
            visit(builder, read, visiting, passes)?;
        }
    }
    passes.push(FilePass { file, channels });
    Ok(())
}

/// Whether some channel reads what `file` draws.
fn is_buffer(passes: &[FilePass], file: FileId) -> bool {
    passes.iter().flat_map(|pass| &pass.channels).any(|channel| channel.source == ChannelSource::Shader(file))
}

fn desc(builder: &GlslBuilder, passes: &[FilePass], index: usize) -> PassDesc {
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
        common::buffer(name, index, Format::Rgba32, &files::name(path))
    } else {
        common::image(name, index, &files::name(path))
    }
}

/// Makes the unit of one pass, and binds its channels.
fn unit(
    builder: &mut GlslBuilder,
    passes: &[FilePass],
    index: usize,
    names: &mut InputNames,
    variant: &HostVariant,
) -> Result<Unit> {
    let FilePass { file, channels } = &passes[index];
    let vertex = channels::vertex_shader(builder, *file)?;
    let mut unit = Unit { fragment: vec![*file], vertex, ..Unit::default() };
    let kind = if is_buffer(passes, *file) { PassKind::Buffer } else { PassKind::Image };
    let channel_kinds: Vec<AssetKind> = channels.iter().map(|channel| channel.kind).collect();
    site::declare(&mut unit, kind, &channel_kinds);
    site::wrap(&mut unit, &builder.files);
    site::define_sound_signature(&mut unit, &builder.files);
    if is_only_sound(builder.files.tokens(*file)) {
        unit.host.insert_str(0, "#define ONLY_SOUND_shaderscope\n");
    }
    unit.host += EXTENSION;
    unit.host += variant.declarations;
    uniforms::declare(builder, &mut unit, *file)?;

    let reflection = builder.reflect(&unit)?;
    plain::bind_common_names(&mut unit, &reflection);
    if reflection.reads(VIEW_MATRIX) {
        unit.uniform_sources.insert(VIEW_MATRIX.into(), UniformSource::Script("camera.to_world".into()));
        builder.descs[index].camera_mode = Some(CameraMode::FirstPerson);
    }
    if reflection.reads(KEYBOARD) {
        builder.descs[index].reads.push((KEYBOARD.into(), TextureInput::Live(Live::Keys { rows: 4 })));
    }

    for (number, channel) in channels.iter().enumerate() {
        let variable = site::channel_name(number);
        unit.samplers.insert(variable.clone(), channel.sampling);
        let read = match &channel.source {
            ChannelSource::Shader(file) => match passes.iter().position(|pass| pass.file == *file) {
                Some(writer) => TextureInput::newest(writer, index),
                None => continue,
            },
            ChannelSource::Sound { name, offset } => builder.named_sound(*offset, name),
            ChannelSource::Image { name: file, offset } => {
                let name = names.name(builder, index, &variable, file);
                let doc = format!("The shader asks for {}.", files::last_component(file));
                builder.input(&name, channel.kind, builder.named_at(*offset, file), &doc);
                TextureInput::Input(name, channel.rows)
            }
            ChannelSource::Unspecified if plain::reads_previous_frame(builder, &reflection, &variable) => {
                TextureInput::Previous(index)
            }
            ChannelSource::Unspecified => {
                let Some(placeholder) = variant.first_channel.filter(|_| number == 0) else { continue };
                unit.samplers.insert(variable.clone(), SamplerDesc { filter: Filter::Linear, wrap: Wrap::Clamp });
                builder.input(
                    &variable,
                    channel.kind,
                    DefaultContent::Placeholder(placeholder),
                    "What the terminal shows.",
                )
            }
        };
        builder.descs[index].reads.push((variable, read));
    }
    Ok(unit)
}
