//! Shadertoy's JSON, from its API or an export, and the host that its passes run in.

use glam::UVec2;
use serde_json::Value as Json;

use super::glsl_builder::{self, Draft, GlslBuilder};
use super::heading::Credits;
use super::recipe::{Opened, Read, Recipe, Size};
use super::{json, media};
use crate::assets::{AssetKind, StandIn};
use crate::error::{Error, Result, unknown};
use crate::glsl::Unit;
use crate::glsl::tokens::Token;
use crate::render::{Format, Rows};
use crate::shader::{Credit, Feed, Filter, MAX_SHADER_BYTES, Sampling, ShaderFile, Source, Wrap};
use crate::system::files::{self, MIB};

const HOST: &str = include_str!("../../shaders/hosts/shadertoy.glsl");
const CUBE_SIDE: u32 = 1024;
const MAX_TABS: usize = 16;
/// Buffers A to D, by their ids in the API and in an export.
const BUFFER_IDS: [[&str; 2]; 4] = [["257", "4dXGR8"], ["258", "XsXGR8"], ["259", "4sXGR8"], ["260", "XdfGR8"]];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum PassKind {
    Buffer,
    Cube,
    Image,
}

pub fn recognises(text: &str, _: &[Token]) -> bool {
    json::is_json(text) && text.contains("\"renderpass\"")
}

/// A unit with the host's uniforms fed. `channels` has the sampler type of each `iChannel`.
pub fn unit(kind: PassKind, channels: &[&str]) -> Unit {
    let flag = ["", "#define CUBE_PASS_shaderscope", "#define IMAGE_PASS_shaderscope"][kind as usize];
    let samplers: String =
        channels.iter().enumerate().map(|(index, ty)| format!("uniform {ty} iChannel{index};")).collect();
    let side = CUBE_SIDE as f32;
    let feeds = [
        ("iResolution", if kind == PassKind::Cube { Feed::Fixed(vec![side, side, 1.0]) } else { Feed::PassSize }),
        ("iTime", Feed::Time),
        ("iGlobalTime", Feed::Time),
        ("iTimeDelta", Feed::StepLength),
        ("iFrameRate", Feed::Fixed(vec![60.0])),
        ("iFrame", Feed::Step),
        ("iMouse", Feed::Press),
        ("iDate", Feed::Date { january: 0 }),
        ("iChannelResolution", Feed::TextureSizes((0..4).map(|index| format!("iChannel{index}")).collect())),
        ("iSampleRate", Feed::Fixed(vec![44_100.0])),
    ];
    let feeds = feeds.into_iter().map(|(name, feed)| (name.into(), feed)).collect();
    Unit { host: format!("{flag}\n{samplers}\n{HOST}"), feeds, ..Unit::default() }
}

pub fn sampler_type(kind: AssetKind) -> &'static str {
    match kind {
        AssetKind::Cubemap => "samplerCube",
        AssetKind::Volume => "sampler3D",
        _ => "sampler2D",
    }
}

fn shaders(json: &Json) -> Vec<&Json> {
    let all = json::list(json).iter().chain(json::list(&json["shaders"])).chain([json]);
    all.map(|shader| shader.get("Shader").unwrap_or(shader)).filter(|shader| shader["renderpass"].is_array()).collect()
}

/// A broken file is one shader, so that it is listed with its error.
pub fn credits(text: &str) -> Credits {
    let json = json::parse(text, 0).unwrap_or_default();
    match shaders(&json)[..] {
        [] => vec![Default::default()],
        [only] => vec![(None, credit(only))],
        ref several => several.iter().map(|shader| (json::filled(&shader["info"]["id"]), credit(shader))).collect(),
    }
}

fn credit(shader: &Json) -> Credit {
    let info = &shader["info"];
    let tags = json::list(&info["tags"]).iter().filter_map(json::filled).collect();
    Credit { title: json::filled(&info["name"]), author: json::filled(&info["username"]), tags }
}

pub fn open(Draft { file, part, texts }: Draft<'_>) -> Result<Opened> {
    let json = json::parse(&file.text, 0).map_err(|fault| {
        let mut source = Source::default();
        source.add(file.clone());
        source.error(fault)
    })?;
    let (all, mut builder) = (shaders(&json), GlslBuilder::beside(&file.path, texts));
    let id = |shader: &Json| json::text(&shader["info"]["id"]);
    let shader = match (&part, all.first()) {
        (_, None) => return Err(Error::file(&file.path, "holds no Shadertoy shader: there is no `renderpass` list")),
        (None, Some(first)) => first,
        (Some(part), _) => (all.iter().find(|shader| id(shader) == *part))
            .ok_or_else(|| Error::file(&file.path, unknown("shader", part, all.iter().map(|shader| id(shader)))))?,
    };
    // An account's export holds other shaders too, which are no part of this scene and may be private.
    texts.narrow(&file.path, &format!("{shader:#}"));
    if part.is_none() && all.len() > 1 {
        builder.notice(format!("this is the first of {} shaders; choose another as FILE#{}", all.len(), id(all[1])));
    }
    (builder.about, builder.credit) = (without_markup(&json::text(&shader["info"]["description"])), credit(shader));
    add_passes(&mut builder, json::list(&shader["renderpass"]), &file)?;
    builder.finish()
}

/// Drops tags such as `[url=…]` and `[/b]`.
fn without_markup(text: &str) -> String {
    let is_tag = |inside: &str| {
        ["url", "b", "i", "u", "code", "img", "video"]
            .contains(&inside.trim_start_matches('/').split('=').next().unwrap_or_default())
    };
    let mut pieces = text.split('[');
    let first = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(first, |plain, piece| match piece.split_once(']') {
        Some((inside, after)) if is_tag(inside) => plain + after,
        _ => plain + "[" + piece,
    })
}

/// The API and an export name some fields differently.
fn either(json: &Json, names: [&str; 2]) -> String {
    names.iter().find_map(|name| json::filled(&json[name])).unwrap_or_default()
}

fn add_passes(builder: &mut GlslBuilder, tabs: &[Json], file: &ShaderFile) -> Result<()> {
    if tabs.len() > MAX_TABS || tabs.iter().any(|tab| json::text(&tab["code"]).len() as u64 > MAX_SHADER_BYTES) {
        return Err(Error::file(
            &file.path,
            format!("a shader has at most {MAX_TABS} tabs of {} MiB each", MAX_SHADER_BYTES / MIB),
        ));
    }
    let add_tab = |builder: &mut GlslBuilder, tab: &Json, title: String| {
        let text = tab["code"].as_str().unwrap_or_default().replace("\r\n", "\n").replace('\r', "\n");
        builder.files.add(ShaderFile { path: file.path.clone(), tab: Some(title), text })
    };
    let (mut common, mut passes) = (Vec::new(), Vec::new());
    for tab in tabs {
        match json::text(&tab["type"]).as_str() {
            "common" => common.push(add_tab(builder, tab, "Common".into())),
            "buffer" => passes.push((PassKind::Buffer, tab)),
            "cubemap" => passes.push((PassKind::Cube, tab)),
            "sound" => builder.notice("its Sound tab is not played".into()),
            _ => passes.push((PassKind::Image, tab)),
        }
    }
    passes.sort_by_key(|(kind, _)| *kind);
    if passes.iter().filter(|(kind, _)| *kind == PassKind::Image).count() != 1 {
        return Err(Error::file(&file.path, "a shader has exactly one pass of the type `image`"));
    }
    for (index, (kind, tab)) in passes.iter().enumerate() {
        let (mut recipe, title) = recipe(*kind, tab, index, &builder.recipes);
        recipe.purpose = format!("The {title} tab.");
        let fragment = [common.as_slice(), &[add_tab(builder, tab, title)]].concat();
        builder.recipes.push(recipe);
        builder.units.push(Unit { fragment, ..Unit::default() });
    }
    // The image's channels get the plain names.
    let mut named = Vec::new();
    for (index, (kind, _)) in passes.iter().enumerate().rev() {
        bind_channels(builder, &passes, index, *kind, &mut named);
    }
    Ok(())
}

/// And the title of its tab.
fn recipe(kind: PassKind, tab: &Json, index: usize, earlier: &[Recipe]) -> (Recipe, String) {
    let name_of = |title: &String| title.to_lowercase().replace(' ', "_");
    let first_free = |word: &str, wanted: Option<usize>| {
        let titles =
            wanted.into_iter().chain(0..MAX_TABS).map(|place| format!("{word} {}", char::from(b'A' + place as u8)));
        titles.into_iter().find(|title| earlier.iter().all(|recipe| recipe.name != name_of(title))).unwrap_or_default()
    };
    match kind {
        PassKind::Image => (glsl_builder::picture("image", index, ""), "Image".into()),
        PassKind::Buffer => {
            let title = first_free("Buffer", buffer_letter(&tab["outputs"][0]));
            (glsl_builder::buffer(name_of(&title), index, Format::Rgba32, ""), title)
        }
        PassKind::Cube => {
            let title = first_free("Cube", None);
            let mut recipe = glsl_builder::buffer(name_of(&title), index, Format::Rgba16, "");
            (recipe.size, recipe.storage.is_cube) = (Size::Fixed(UVec2::new(CUBE_SIDE, 6 * CUBE_SIDE)), true);
            (recipe, title)
        }
    }
}

fn buffer_letter(end: &Json) -> Option<usize> {
    BUFFER_IDS.iter().position(|ids| ids.contains(&json::text(&end["id"]).as_str()))
}

/// `named` has the media that have an input already: each one's file and input.
fn bind_channels(
    builder: &mut GlslBuilder,
    passes: &[(PassKind, &Json)],
    reader: usize,
    kind: PassKind,
    named: &mut Vec<(String, String)>,
) {
    let (mut types, mut reads, mut samplings) = (["sampler2D"; 4], Vec::new(), Vec::new());
    for (index, ty) in types.iter_mut().enumerate() {
        let variable = format!("iChannel{index}");
        let inputs = json::list(&passes[reader].1["inputs"]);
        let Some(input) = inputs.iter().rfind(|input| json::number(&input["channel"]) == Some(index as f32)) else {
            reads.push((variable, Read::Blank(StandIn::Black)));
            continue;
        };
        let (medium, file, sampler) =
            (either(input, ["ctype", "type"]), either(input, ["src", "filepath"]), &input["sampler"]);
        let asset = match medium.as_str() {
            "cubemap" => AssetKind::Cubemap,
            "volume" => AssetKind::Volume,
            _ => media::PICTURE,
        };
        let writes_it = |(kind, tab): &(PassKind, &Json)| {
            let output = &tab["outputs"][0];
            let is_same = json::text(&output["id"]) == json::text(&input["id"])
                || buffer_letter(output).is_some_and(|letter| buffer_letter(input) == Some(letter));
            match kind {
                PassKind::Buffer => medium == "buffer" && is_same,
                PassKind::Cube => medium == "cubemap" && (is_same || file.contains("cubemap00")),
                PassKind::Image => false,
            }
        };
        let read = match (passes.iter().position(writes_it), medium.as_str()) {
            (Some(pass), _) => glsl_builder::latest(pass, reader),
            (_, "buffer") => Read::Blank(StandIn::Black),
            (_, "keyboard") => at_rest(builder, &variable, "the keyboard", StandIn::Keyboard),
            (_, "music" | "musicstream" | "mic") => at_rest(builder, &variable, "sound", StandIn::Silence),
            _ => {
                let name = input_name(builder, &variable, reader, &format!("{medium} {file}"), named);
                let is_still = !matches!(medium.as_str(), "video" | "webcam");
                if !is_still {
                    builder.notice(format!("{name}: {medium} is not played, so a still picture stands in"));
                }
                builder.input(
                    &name,
                    asset,
                    is_still.then_some(&file),
                    &format!("The shader asks for {}.", files::last_part(&file)),
                );
                let is_flipped = asset != AssetKind::Volume && json::is_true(&sampler["vflip"]);
                Read::Input(name, if is_flipped { Rows::BottomFirst } else { Rows::TopFirst })
            }
        };
        let filter = match json::text(&sampler["filter"]).as_str() {
            "nearest" => Filter::Nearest,
            "mipmap" => Filter::Trilinear,
            _ => Filter::Linear,
        };
        let wrap = if json::text(&sampler["wrap"]) == "clamp" { Wrap::Clamp } else { Wrap::Repeat };
        *ty = sampler_type(asset);
        samplings.push((variable.clone(), Sampling { filter, wrap }));
        reads.push((variable, read));
    }
    let fragment = std::mem::take(&mut builder.units[reader].fragment);
    builder.units[reader] = Unit { fragment, samplings: samplings.into_iter().collect(), ..unit(kind, &types) };
    builder.recipes[reader].reads = reads;
}

pub fn at_rest(builder: &mut GlslBuilder, variable: &str, what: &str, blank: StandIn) -> Read {
    builder.notice(format!("{variable}: {what} is read as at rest"));
    Read::Blank(blank)
}

/// One file is one input, whichever passes read it. A channel's name that is taken gets its pass's before it.
pub fn input_name(
    builder: &GlslBuilder,
    variable: &str,
    reader: usize,
    file: &str,
    named: &mut Vec<(String, String)>,
) -> String {
    if let Some((_, name)) = named
        .iter()
        .find(|(known, name)| known == file && (name.ends_with(variable) || reader + 1 < builder.recipes.len()))
    {
        return name.clone();
    }
    let is_taken = named.iter().any(|(_, name)| name == variable);
    let name = if is_taken { format!("{}.{variable}", builder.recipes[reader].name) } else { variable.into() };
    named.push((file.into(), name.clone()));
    name
}
