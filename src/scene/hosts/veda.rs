//! VEDA, the live-coding editor. Its settings are JSON5 in an opening comment, which looks like ISF's header.

use serde_json::Value as Json;

use super::credits;
use super::host::{Evidence, Host};
use super::plain;
use crate::assets::Placeholder;
use crate::assets::live::Live;
use crate::assets::sound::SoundTexture;
use crate::base::error::Result;
use crate::base::system::files;
use crate::compiler::glsl::tokens::{self, declares, uses_undeclared};
use crate::compiler::glsl::{FileId, Unit};
use crate::compiler::shader::{Filter, SamplerDesc, SourceError, UniformSource, Wrap};
use crate::compiler::text::json;
use crate::render::{Format, MAX_PASSES, PassSize, RowOrder};
use crate::scene::hosts::common::{self, GlslBuilder, media};
use crate::scene::passes::{ParsedScene, PassDesc, TextureInput};

pub const HOST: Host =
    Host { name: "veda", title: "VEDA", extension: "frag", recognises, credits: credits::from_heading, open };

const PASS_INDEX: &str = "PASSINDEX";
/// ISF has none of these keys.
const OWN_KEYS: &str = "pixelRatio frameskip vertexCount vertexMode audio camera keyboard gamepad midi server osc sound \
    soundLength glslify fftSize";
const ISF_NAMES: [&str; 6] =
    ["RENDERSIZE", "TIME", "isf_FragNormCoord", "vv_FragNormCoord", "IMG_PIXEL", "IMG_NORM_PIXEL"];
const SPECTRUM_WIDTH: u32 = 1024;
/// The samplers of devices that we do not read.
const DEVICE_SAMPLERS: [&str; 3] = ["midi", "note", "gamepad"];
/// VEDA magnifies its targets without filtering.
const TARGET_SAMPLER: SamplerDesc = SamplerDesc { filter: Filter::Nearest, wrap: Wrap::Clamp };

/// The text of the first comment that is an object, and its offset.
fn header(text: &str) -> Option<(&str, usize)> {
    let is_object = |&(offset, _): &(usize, &str)| text[offset + 2..].trim_start().starts_with('{');
    let offset = 2 + text.match_indices("/*").find(is_object)?.0;
    Some((text[offset..].split_once("*/")?.0, offset))
}

/// The files that a text's passes name, found without compiling it.
pub fn pass_file_names(text: &str) -> Vec<String> {
    let settings = header(text).and_then(|(header, _)| json5::from_str::<Json>(header).ok()).unwrap_or_default();
    json::list(&settings["PASSES"]).iter().filter_map(|pass| json::non_empty_text(&pass["fs"])).collect()
}

fn recognises(&Evidence { text, tokens: own, .. }: &Evidence<'_>) -> bool {
    let Some((header, _)) = header(text) else { return false };
    let Ok(settings) = json5::from_str::<Json>(header) else { return false };
    if uses_undeclared(own, &ISF_NAMES) || settings.get("INPUTS").is_some() || settings.get("ISFVSN").is_some() {
        return false;
    }
    let has_own_key = OWN_KEYS.split_whitespace().any(|key| settings.get(key).is_some());
    // ISF declares its uniforms for the author, and VEDA does not.
    has_own_key || ["time", "resolution", "backbuffer", PASS_INDEX].iter().any(|name| declares(own, &["uniform"], name))
}

fn open(mut builder: GlslBuilder, file: FileId) -> Result<ParsedScene> {
    let (header, offset) = header(builder.files.text(file)).unwrap_or(("{}", 0));
    let parsed = json5::from_str::<Json>(header);
    let settings =
        parsed.map_err(|cause| builder.error(SourceError::at(offset, format!("the JSON5 is broken: {cause}"))))?;
    let one_pass = [Json::Null];
    let passes = Some(json::list(&settings["PASSES"])).filter(|passes| !passes.is_empty()).unwrap_or(&one_pass);
    if let Some(cause) = rejection(passes) {
        return Err(builder.error(SourceError::at(offset, cause)));
    }

    let shared_reads = shared_reads(&mut builder, &settings, passes.len() - 1);
    for (index, pass) in passes.iter().enumerate() {
        let code = match json::non_empty_text(&pass["fs"]) {
            Some(name) => {
                let path = files::resolve_reference(&builder.folders_at(offset)[0], &name)?;
                builder.files.open(&path)?
            }
            None => file,
        };
        let mut unit = unit_of(code);
        let reflection = builder.reflect(&unit)?;
        plain::bind_common_names(&mut unit, &reflection);

        let mut desc = desc_of(pass, index, index + 1 == passes.len(), &builder);
        // A target's name hides any other texture's.
        for (name, read, sampler) in target_reads(passes, index).into_iter().chain(shared_reads.iter().cloned()) {
            if !desc.binds(&name) && reflection.declared(&name).is_some() {
                unit.samplers.insert(name.clone(), sampler);
                desc.reads.push((name, read));
            }
        }
        builder.units.push(unit);
        builder.descs.push(desc);
    }
    let mut reads = builder.descs.iter().flat_map(|desc| &desc.reads);
    let has_feedback = reads.any(|(_, read)| *read == TextureInput::Previous(passes.len() - 1));
    if has_feedback && let Some(last) = builder.descs.last_mut() {
        last.storage.rows = RowOrder::BottomFirst;
    }
    common::finish(builder)
}

fn rejection(passes: &[Json]) -> Option<String> {
    if passes.len() > MAX_PASSES {
        return Some(format!("the scene is over the limit of {MAX_PASSES} passes"));
    }
    let draws_vertices = passes.iter().any(|pass| pass.get("vs").is_some() || pass.get("MODEL").is_some());
    draws_vertices.then(|| {
        "a pass has a `vs` or a `MODEL`, and shaderscope does not run VEDA's vertex shaders, \
            which draw `vertexCount` vertices or a model"
            .into()
    })
}

fn unit_of(code: FileId) -> Unit {
    let mut unit = Unit { host: plain::HELPERS.into(), fragment: vec![code], ..Unit::default() };
    unit.set_uniform_sources([
        (PASS_INDEX, UniformSource::Script(PASS_INDEX.into())),
        ("FRAMEINDEX", UniformSource::Step),
        // Every pass is told the size of the canvas, whatever its own is.
        ("resolution", UniformSource::FrameSize),
        ("mouse", UniformSource::LastPointerNormalized { initial: 0.0 }),
        ("mouseButtons", UniformSource::IsPointerHeld),
        ("volume", UniformSource::MeanSpectrum),
    ]);
    unit
}

fn desc_of(pass: &Json, index: usize, is_last: bool, builder: &GlslBuilder) -> PassDesc {
    let target = json::non_empty_text(&pass["TARGET"]);
    let mut name = target.unwrap_or_else(|| if is_last { "image".into() } else { format!("pass_{index}") });
    if builder.has_pass(&name) {
        name += &format!("_{index}");
    }
    let description = format!("The code where PASSINDEX is {index}.");
    let format = if json::is_true(&pass["FLOAT"]) { Format::Rgba32 } else { Format::Rgba8 };
    let mut desc = if is_last {
        PassDesc { format, ..common::image(name, index, &description) }
    } else {
        common::buffer(name, index, format, &description)
    };
    let formula = |side: &str| tokens::generated(&json::non_empty_text(&pass[side]).unwrap_or(side.into()));
    desc.size = PassSize::Formula { width: formula("WIDTH"), height: formula("HEIGHT") };
    desc.script_uniforms.push((PASS_INDEX, vec![index as f32]));
    desc
}

type SamplerRead = (String, TextureInput, SamplerDesc);

/// Every target persists, so a pass reads what was last drawn into it, in this frame or the one before.
fn target_reads(passes: &[Json], reader: usize) -> Vec<SamplerRead> {
    let latest_first = (0..reader).rev().chain((reader..passes.len()).rev());
    let read_of = |writer: usize| {
        let name = json::non_empty_text(&passes[writer]["TARGET"])?;
        Some((name, TextureInput::newest(writer, reader), TARGET_SAMPLER))
    };
    latest_first.filter_map(read_of).collect()
}

/// The textures that are the same for every pass.
fn shared_reads(builder: &mut GlslBuilder, settings: &Json, last_pass: usize) -> Vec<SamplerRead> {
    let linear = SamplerDesc { filter: Filter::Linear, wrap: Wrap::Clamp };
    let mut reads = vec![
        ("backbuffer".into(), TextureInput::Previous(last_pass), TARGET_SAMPLER),
        ("key".into(), TextureInput::Live(Live::Keys { rows: 1 }), TARGET_SAMPLER),
        ("spectrum".into(), TextureInput::Live(Live::Sound(SoundTexture::Spectrum(SPECTRUM_WIDTH))), linear),
        ("samples".into(), TextureInput::Live(Live::Sound(SoundTexture::Wave(2 * SPECTRUM_WIDTH))), linear),
    ];
    for name in DEVICE_SAMPLERS {
        reads.push((name.into(), TextureInput::Placeholder(Placeholder::Black), linear));
    }
    for (name, imported) in settings["IMPORTED"].as_object().into_iter().flatten() {
        let path = json::text(&imported["PATH"]);
        let content = builder.named_at(0, &path);
        let read = builder.input(name, media::IMAGE, content, &format!("The shader asks for {path}."));
        reads.insert(0, (name.clone(), read, linear));
    }
    reads
}
