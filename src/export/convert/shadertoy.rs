//! Shadertoy's export format. A shader that came from there keeps its tabs and channels, and only gets its tuned values.

use serde_json::{Value as Json, json};

use super::chain::{self, Chain, ChainTexture};
use super::effect::{Effect, Layer, Texture};
use super::heading::shadertoy_json;
use super::inputs::{self, Inputs, Quantity, constant_text};
use super::size::SizeFormula;
use super::stage::{BoundTexture, StageOptions, StageReader};
use super::verbatim::{self, Edit};
use crate::base::error::{Error, Result};
use crate::compiler::glsl::tokens::NOWHERE;
use crate::compiler::shader::{Dimension, Filter, UniformSource, Wrap};
use crate::compiler::syntax::lower::globals::{self, Initializers};
use crate::compiler::syntax::lower::{constants, webgl};
use crate::compiler::syntax::names::{self, NameRules, Scoping};
use crate::compiler::syntax::printer::{self, Language, type_name};
use crate::compiler::syntax::tree::{Statement, Storage};
use crate::compiler::syntax::types::{SymbolId, Type};
use crate::compiler::text::json;
use crate::render::{Draw, Format, RowOrder};
use crate::scene::authoring::stock;
use crate::scene::hosts::shadertoy::site::{CHANNEL_COUNT, channel_name};
use crate::scene::hosts::shadertoy::tabs::{self, BUFFER_IDS};

const OPTIONS: StageOptions = StageOptions { built_ins: &["gl_FragCoord"], has_sliders: false, splits_arrays: true };
const SITE_NAMES: &str = "iResolution iTime iTimeDelta iFrameRate iFrame iMouse iDate iSampleRate iChannelTime iChannelResolution \
    iChannel0 iChannel1 iChannel2 iChannel3 HW_PERFORMANCE";
const NAMES: NameRules = NameRules {
    keywords: &[webgl::KEYWORDS],
    global_names: &[webgl::FUNCTIONS, SITE_NAMES, "main mainImage"],
    scoping: Scoping::Glsl,
};
const MAIN_IMAGE: &str =
    "void mainImage(out vec4 fragColor, in vec2 fragCoord) {\n    fragColor = shade(fragCoord);\n}";
const USAGE: &str = "Paste each tab's code into the tab of that name on shadertoy.com, and choose its channels.";

pub fn export(effect: &Effect<'_>) -> Result<String> {
    let own = match effect.layers.as_slice() {
        [layer] => shadertoy_json(layer.scene).and_then(|shader| retuned(effect, layer, shader)),
        _ => None,
    };
    let mut shader = own.map_or_else(|| translated(effect), Ok)?;
    let heading = effect.heading.comment("//", USAGE);
    let reads_line_numbers =
        json::list(&shader["renderpass"]).iter().any(|tab| json::text(&tab["code"]).contains("__LINE__"));
    for tab in shader["renderpass"].as_array_mut().into_iter().flatten().filter(|tab| tab["type"] == "image") {
        let code = tab["code"].as_str().unwrap_or_default();
        // A heading above the code would change the value of `__LINE__`, which some shaders use as a seed.
        let headed =
            if reads_line_numbers { format!("{code}\n{heading}") } else { format!("{heading}\n{}", code.trim()) };
        tab["code"] = headed.into();
    }
    Ok(format!("{:#}\n", json!([shader])))
}

/// Returns `None` if the shader has something that the site lacks, such as a uniform of its own.
fn retuned(effect: &Effect<'_>, layer: &Layer<'_>, mut shader: Json) -> Option<Json> {
    let glsl = layer.glsl()?;
    let draws = || layer.passes().flat_map(|pass| &pass.draws);
    let is_constant = |name: &str| {
        draws()
            .filter_map(|draw| layer.program_index(draw))
            .any(|index| glsl.unit(index).1.any(|own| own.param.name == name))
    };
    let mut uniforms = draws().flat_map(|draw| effect.uniforms(layer, draw));
    if uniforms.any(|uniform| matches!(&uniform.source, UniformSource::Param(name) if !is_constant(name))) {
        return None;
    }
    let edits: Vec<Edit> = draws().flat_map(|draw| verbatim::tuned_constants(layer, draw)).collect();
    let list = shader["renderpass"].as_array_mut()?;
    for (title, tab) in tabs::titles(list).into_iter().zip(list) {
        if let Some(file) = glsl.files().source.texts().position(|(id, _)| id.tab.as_ref() == Some(&title)) {
            tab["code"] = verbatim::text(glsl.files(), file, &edits, &[]).into();
        }
        for ports in ["inputs", "outputs"] {
            tab[ports] = json::list(&tab[ports]).iter().map(in_export_form).collect();
        }
    }
    chain::warn_of_motion(effect, layer, "Shadertoy");
    for (input, _) in effect.loaded.document.composition.inputs() {
        effect.warn(
            layer,
            NOWHERE,
            &format!("the site cannot take your file for {}", effect.loaded.input_name(&input)),
        );
    }
    Some(shader)
}

/// The API names some fields differently, and numbers its buffers.
fn in_export_form(port: &Json) -> Json {
    let mut fields = port.as_object().cloned().unwrap_or_default();
    for (in_api, in_export) in [("ctype", "type"), ("src", "filepath")] {
        if let Some(value) = fields.remove(in_api) {
            fields.insert(in_export.into(), value);
        }
    }
    if let Some(index) = tabs::buffer_index(port) {
        fields.insert("id".into(), BUFFER_IDS[index][1].into());
    }
    fields.into()
}

fn translated(effect: &Effect<'_>) -> Result<Json> {
    let chain = Chain::of(effect, "Shadertoy")?;
    if chain.buffers().len() > BUFFER_IDS.len()
        || chain.buffers().iter().any(|buffer| buffer.size != SizeFormula::frame())
    {
        return Err(Error::Failed("Shadertoy has at most four buffers, and all have the size of the image".into()));
    }
    if chain.buffers().iter().any(|buffer| buffer.pass.format == Format::Rgba8) {
        effect.warn(
            chain.layer,
            NOWHERE,
            "Shadertoy's buffers hold floats, so their values are no longer clamped from 0 to 1",
        );
    }
    let mut list = Vec::new();
    for (index, pass) in chain.passes.iter().enumerate() {
        let (code, inputs) = tab(&chain, index)?;
        list.push(if pass.is_image {
            json!({ "name": "Image", "type": "image", "description": "", "inputs": inputs, "outputs": [], "code": code })
        } else {
            let name = format!("Buffer {}", char::from(b'A' + index as u8));
            let outputs = [json!({ "channel": 0, "id": BUFFER_IDS[index][1] })];
            json!({ "name": name, "type": "buffer", "description": "", "inputs": inputs, "outputs": outputs, "code": code })
        });
    }
    list.rotate_right(1);
    let shader = chain.layer.shader();
    let info = json!({ "id": "-1", "name": effect.heading.title, "username": shader.credit.author.as_deref().unwrap_or_default(), "description": shader.about, "tags": shader.credit.tags });
    Ok(json!({ "ver": "0.1", "info": info, "renderpass": list }))
}

/// The code and the inputs of one pass.
fn tab(chain: &Chain<'_>, index: usize) -> Result<(String, Vec<Json>)> {
    let pass = &chain.passes[index];
    let mut reader = StageReader::new(chain.effect, chain.layer, OPTIONS);
    let entry = pass.add_to(&mut reader)?;
    reader.finish(entry);
    if reader.textures.len() > CHANNEL_COUNT {
        return Err(chain.layer.error(NOWHERE, "a pass on Shadertoy has at most four textures"));
    }
    let own_slot = |bound: &BoundTexture| (0..CHANNEL_COUNT).find(|slot| channel_name(*slot) == bound.variable);
    let keeps_slots = reader.textures.iter().all(|bound| own_slot(bound).is_some());
    let mut inputs = Vec::new();
    let mut channels = Vec::new();
    for (position, bound) in reader.textures.iter().enumerate() {
        let slot = own_slot(bound).filter(|_| keeps_slots).unwrap_or(position);
        inputs.push(input(chain, index, bound, slot)?);
        channels.push((bound.symbol, slot));
    }
    let as_written =
        if keeps_slots && !pass.pass.is_internal() { as_written(&reader, pass.draw(), entry)? } else { None };
    let code = as_written.map_or_else(|| from_tree(reader, entry, &channels), Ok)?;
    Ok((code, inputs))
}

fn input(chain: &Chain<'_>, reader: usize, bound: &BoundTexture, slot: usize) -> Result<Json> {
    let mut is_flipped = true;
    let (id, media_type, path): (Json, _, String) = if matches!(bound.texture, Texture::Keys(_)) {
        ("4dXGRr".into(), "keyboard", "/presets/tex00.jpg".into())
    } else {
        match chain.source_of(bound, reader)? {
            ChainTexture::Buffer(writer) => {
                (BUFFER_IDS[writer][1].into(), "buffer", format!("/media/previz/buffer0{writer}.png"))
            }
            ChainTexture::Image(image, rows) => {
                is_flipped = rows == RowOrder::BottomFirst;
                let is_same = |own: &&stock::Stock| {
                    own.placeholder.image().is_ok_and(|known| known.texels.bytes() == image.texels.bytes())
                };
                let has_shape = |own: &&stock::Stock| match image.dimension {
                    Dimension::Flat => own.title == stock::PHOTO.title,
                    Dimension::Cube => own.on_site.media_type == "cubemap",
                    Dimension::Volume => own.on_site.media_type == "volume",
                };
                chain.warn(bound, "is one of the site's own textures, since it takes no others");
                let all = &stock::ALL;
                let media =
                    &all.iter().find(is_same).or_else(|| all.iter().find(has_shape)).unwrap_or(&stock::PHOTO).on_site;
                (media.export_id.map_or(media.api_id.into(), Json::from), media.media_type, media.path.into())
            }
        }
    };
    let filter = match bound.sampler.filter {
        Filter::Nearest => "nearest",
        filter if filter.uses_mips() => "mipmap",
        _ => "linear",
    };
    let wrap = if bound.sampler.wrap == Wrap::Clamp { "clamp" } else { "repeat" };
    let sampler =
        json!({ "filter": filter, "wrap": wrap, "vflip": is_flipped.to_string(), "srgb": "false", "internal": "byte" });
    Ok(json!({ "channel": slot, "id": id, "type": media_type, "filepath": path, "sampler": sampler, "published": 1 }))
}

/// The author's own text, with a constant for each uniform that the site does not have.
fn as_written(reader: &StageReader<'_>, draw: &Draw, entry: SymbolId) -> Result<Option<String>> {
    let (unit, module) = (reader.unit(draw)?, &reader.parser.module);
    let (Some(glsl), Some(stage)) = (reader.layer.glsl(), &reader.latest) else { return Ok(None) };
    let mut lowered = module.clone();
    let needs_lowering = constants::demote(&mut lowered)
        | globals::hoist_initializers(&mut lowered, entry, 0, Initializers::NonConstant);
    let has_desktop_function = webgl::replace_functions(&mut lowered, &[]).map_err(|error| reader.error(error))?;
    if !verbatim::is_possible(reader, unit, entry)
        || needs_lowering
        || has_desktop_function
        || names::assign(&mut lowered, &webgl::NAMES)
    {
        return Ok(None);
    }

    let mut edits = verbatim::tuned_constants(reader.layer, draw);
    let mut text = String::new();
    let symbols =
        reader.uniforms.iter().map(|bound| (bound.symbol, &bound.uniform.source, bound.uniform.numbers.as_slice()));
    for (symbol, source, numbers) in
        symbols.chain(reader.textures.iter().map(|bound| (bound.symbol, &UniformSource::Composite, &[][..])))
    {
        let own = &module.symbols[symbol];
        let is_on_site = SITE_NAMES.split_whitespace().any(|name| own.name.starts_with(name));
        if !is_on_site && !matches!(source, UniformSource::Param(_) | UniformSource::Constant(_)) {
            return Ok(None);
        }
        let declaration = if is_on_site {
            String::new()
        } else {
            format!(
                "const {} {} = {};",
                type_name(module, &own.ty, Language::Glsl),
                own.name,
                constant_text(&own.ty, numbers)
            )
        };
        match verbatim::declaration_span(glsl.files(), own.offset) {
            Some(span) => edits.push((span, declaration)),
            None if own.offset != NOWHERE => return Ok(None),
            None if !is_on_site => text += &format!("{declaration}\n"),
            None => {}
        }
    }
    for &file in &unit.fragment {
        text += &verbatim::text(glsl.files(), file, &edits, &stage.active_lines);
    }
    Ok(Some(text))
}

fn from_tree(mut reader: StageReader<'_>, entry: SymbolId, channels: &[(SymbolId, usize)]) -> Result<String> {
    let Inputs { quantities, sliders } = Inputs::of(&mut reader)?;
    let module = &mut reader.parser.module;
    for slider in sliders {
        let value = inputs::constant(&module.symbols[slider.symbol].ty, &slider.numbers);
        inputs::set_value(module, slider.symbol, Storage::Const, value);
    }
    let site_name = |&(quantity, symbol): &(Quantity, SymbolId)| {
        let is_pair = module.symbols[symbol].ty == Type::VEC2;
        (symbol, format!("{}{}", quantity.name(), if is_pair { ".xy" } else { "" }))
    };
    let mut site_names: Vec<(SymbolId, String)> = quantities.iter().map(site_name).collect();
    site_names.extend(channels.iter().map(|&(symbol, slot)| (symbol, channel_name(slot))));
    for (symbol, site_name) in site_names {
        module.symbols[symbol].storage = Storage::Alias(site_name.clone());
        if module.symbols[symbol].name == site_name {
            module.items.retain(|item| item.declared() != Some(symbol));
        }
    }
    constants::demote(module);
    globals::hoist_initializers(module, entry, 0, Initializers::NonConstant);
    webgl::replace_functions(module, &[]).map_err(|error| reader.layer.shader().error(error))?;
    names::assign(module, &NAMES);
    module.items.extend([Statement::BlankLine, Statement::Verbatim(MAIN_IMAGE.into())]);
    Ok(printer::print(module, Language::Glsl, &|name| NAMES.is_reserved(name)))
}
