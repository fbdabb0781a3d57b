//! Unity assets. Each pass is an HLSL file that includes nothing, and a ShaderLab shader that wraps it (this file).
//! `component` writes the script that draws the buffers, and `texture` the images.

mod component;
mod texture;

use std::collections::HashMap;

use self::component::ScriptedPass;
use super::chain::{Chain, ChainPass, ChainTexture};
use super::effect::Effect;
use super::engine::{self, EnginePass};
use super::heading::inert;
use super::inputs::{Quantity, SliderUniform};
use super::output::{self, OutputFile};
use crate::base::error::Result;
use crate::base::params::{Kind, Range};
use crate::compiler::shader::{Dimension, Filter, SamplerDesc, Wrap};
use crate::compiler::syntax::lower::hlsl::{self, SamplerState};
use crate::compiler::syntax::names;
use crate::compiler::syntax::printer::{self, Language};
use crate::compiler::syntax::tree::{Statement, Storage};
use crate::compiler::syntax::types::{SymbolId, Type};

const SHADER: &str = include_str!("../../../../shaders/convert/effect.shader");
const TO_LINEAR: &str = "#ifndef UNITY_COLORSPACE_GAMMA
// The shader's colours are meant for the display, and Unity encodes what it is given.
color.rgb = GammaToLinearSpace(saturate(color.rgb));
#endif
";
const SIZE_FROM_DERIVATIVES: &str = "round(1.0 / float2(length(float2(ddx(input.uv.x), ddy(input.uv.x))), length(float2(ddx(input.uv.y), ddy(input.uv.y)))))";

/// What one pass's textures need in its shader, and in the component.
#[derive(Default)]
struct Textures {
    states: HashMap<SymbolId, SamplerState>,
    /// Each texture with its dimension, and the GUID of its file if it has one.
    properties: Vec<(SymbolId, Dimension, Option<String>)>,
    /// Each texture that is a buffer, with the index of that pass.
    buffers: Vec<(SymbolId, usize)>,
}

pub fn assets(effect: &Effect<'_>) -> Result<Vec<OutputFile>> {
    let chain = Chain::of(effect, "Unity")?;
    let mut files = Vec::new();
    let mut scripted = Vec::new();
    for (index, mut pass) in engine::read_passes(&chain)?.into_iter().enumerate() {
        let own = &chain.passes[index];
        let textures = bind_textures(&chain, index, &mut pass, &mut files)?;
        let code = code(&chain, &mut pass, textures.states.clone())?;
        let stem = if own.is_image { effect.name.clone() } else { format!("{}_{}", effect.name, own.name) };
        let usage = format!(
            "`shade` returns the colour of the pixel `fragCoord`, which counts from the bottom left.\nSet the globals at the top before calling it, as {stem}.shader does."
        );
        files.push(OutputFile::text(
            format!("{stem}.hlsl"),
            &format!("{}\n{code}", effect.heading.comment("//", &usage)),
        ));

        let shader = if own.is_image { format!("Shaderscope/{stem}") } else { format!("Hidden/Shaderscope/{stem}") };
        files.push(OutputFile::text(format!("{stem}.shader"), &wrapper(&chain, own, &pass, &textures, &shader, &stem)));
        files.extend(default_textures(effect, &pass, &textures, &stem));
        scripted.push(ScriptedPass { shader, pass, buffers: textures.buffers });
    }
    if chain.has_buffers() {
        files.push(component::file(&chain, &scripted));
    } else if scripted[0].pass.inputs.symbol(Quantity::Mouse).is_some() {
        effect.warn(
            chain.layer,
            chain.layer.first_mention("iMouse"),
            "the mouse is a property of the material, which your own script must set",
        );
    }
    Ok(files)
}

fn bind_textures(
    chain: &Chain<'_>,
    index: usize,
    pass: &mut EnginePass<'_>,
    files: &mut Vec<OutputFile>,
) -> Result<Textures> {
    let mut textures = Textures::default();
    let mut by_name: HashMap<String, SymbolId> = HashMap::new();
    for bound in std::mem::take(&mut pass.reader.textures) {
        let module = pass.reader.module();
        let symbol = *by_name.entry(state_name(bound.sampler)).or_insert_with_key(|name| {
            let symbol = module.add_symbol(name, Type::Sampler("SamplerState".into()), Storage::Uniform, true);
            module.symbols[symbol].is_pinned = true;
            module.items.insert(0, Statement::declare(symbol, None));
            symbol
        });
        textures.states.insert(bound.symbol, SamplerState { symbol, uses_mips: bound.sampler.filter.uses_mips() });
        match chain.source_of(&bound, index)? {
            ChainTexture::Buffer(writer) => {
                textures.buffers.push((bound.symbol, writer));
                textures.properties.push((bound.symbol, Dimension::Flat, None));
            }
            ChainTexture::Image(image, rows) => {
                let guid = texture::add_files(chain.effect, &image, rows, files)?;
                textures.properties.push((bound.symbol, image.dimension, Some(guid)));
            }
        }
    }
    Ok(textures)
}

/// Unity makes a sampler from the words in its name.
fn state_name(SamplerDesc { filter, wrap }: SamplerDesc) -> String {
    let filter = match filter {
        Filter::Nearest | Filter::NearestTexelAndLevel | Filter::SharpTexels => "point",
        Filter::Linear | Filter::ImageWithoutMips | Filter::NearestLevel => "linear",
        Filter::Trilinear => "trilinear",
    };
    let wrap = match wrap {
        Wrap::Clamp => "clamp",
        Wrap::Mirror => "mirror",
        Wrap::Repeat | Wrap::FromMaterial => "repeat",
    };
    format!("sampler_{filter}_{wrap}")
}

/// Without buffers there is no component, so the wrapper sets all but the mouse.
fn is_set_by_wrapper(chain: &Chain<'_>, quantity: Quantity) -> bool {
    !chain.has_buffers() && quantity != Quantity::Mouse
}

fn code(chain: &Chain<'_>, pass: &mut EnginePass<'_>, states: HashMap<SymbolId, SamplerState>) -> Result<String> {
    if chain.has_buffers() && pass.inputs.symbol(Quantity::Resolution).is_none() {
        pass.inputs.add_quantity(pass.reader.module(), Quantity::Resolution);
    }
    let module = pass.reader.module();
    for (_, symbol) in pass.inputs.quantities.iter().filter(|(quantity, _)| is_set_by_wrapper(chain, *quantity)) {
        module.symbols[*symbol].storage = Storage::Variable;
    }
    hlsl::lower(module, pass.entry, pass.prologue, states).map_err(|error| chain.layer.shader().error(error))?;
    names::assign(module, &hlsl::NAMES);
    let wrapper_words = ["input", "uv", "color", "pixels", "rgb", "xy", "x", "y"];
    Ok(printer::print(module, Language::Hlsl, &|name| hlsl::NAMES.is_reserved(name) || wrapper_words.contains(&name)))
}

fn usage(chain: &Chain<'_>, own: &ChainPass<'_>, shader: &str) -> String {
    match (own.is_image, chain.has_buffers()) {
        (false, _) => format!("This is the buffer `{}`, which the component draws.", own.name),
        (true, true) => format!(
            "Copy this folder into Assets, and make a material with the shader \"{shader}\".\nPut that on an object, and add the component {}, which draws the buffers.",
            component::class_name(chain.effect)
        ),
        (true, false) => format!(
            "Copy this folder into Assets, and make a material with the shader \"{shader}\".\nPut that on a quad, a RawImage or any mesh with UVs. The sliders are its properties."
        ),
    }
}

fn wrapper(
    chain: &Chain<'_>,
    own: &ChainPass<'_>,
    pass: &EnginePass<'_>,
    textures: &Textures,
    shader: &str,
    stem: &str,
) -> String {
    let mut properties: Vec<String> = pass.inputs.sliders.iter().map(|slider| slider_property(pass, slider)).collect();
    for (symbol, dimension, guid) in &textures.properties {
        let (kind, default) = match dimension {
            Dimension::Flat => ("2D", "black"),
            Dimension::Cube => ("Cube", ""),
            Dimension::Volume => ("3D", ""),
        };
        let attribute = if guid.is_some() { "NoScaleOffset" } else { "HideInInspector" };
        properties.push(format!("[{attribute}] {0} (\"{0}\", {kind}) = \"{default}\" {{}}", pass.name(*symbol)));
    }

    let resolution = pass.inputs.symbol(Quantity::Resolution).filter(|_| chain.has_buffers());
    let size = resolution.map_or(SIZE_FROM_DERIVATIVES.into(), |symbol| format!("{}.xy", pass.name(symbol)));
    let mut body = format!("float2 pixels = {size};\n");
    let [year, month, day, seconds] = chain.effect.loaded.document.date.after(0.0, 0);
    for &(quantity, symbol) in pass.inputs.quantities.iter().filter(|_| !chain.has_buffers()) {
        let name = pass.name(symbol);
        match quantity {
            Quantity::Time => body += &format!("{name} = _Time.y;\n"),
            Quantity::Frame => body += &format!("{name} = (int)(_Time.y * 60.0 + 0.001);\n"),
            Quantity::Resolution if pass.reader.parser.module.symbols[symbol].ty == Type::VEC2 => {
                body += &format!("{name} = pixels;\n");
            }
            Quantity::Resolution => body += &format!("{name} = float3(pixels, 1.0);\n"),
            Quantity::Date => {
                body += &format!("{name} = float4({year:?}, {month:?}, {day:?}, {seconds:?} + _Time.y);\n");
            }
            Quantity::Mouse => {
                properties.push(format!("{name} (\"Mouse, in pixels from the bottom left\", Vector) = (0, 0, 0, 0)"));
            }
        }
    }
    body += "float4 color = shade(floor(input.uv * pixels) + 0.5);\n";
    if own.is_image {
        body += TO_LINEAR;
    }

    let usage = usage(chain, own, shader);
    let is_blended = own.is_image && chain.effect.is_transparent();
    let state = if is_blended {
        "Blend SrcAlpha OneMinusSrcAlpha\nZWrite Off\nCull Off"
    } else if own.is_image {
        "Cull Off"
    } else {
        "ZTest Always\nZWrite Off\nCull Off"
    };
    let fields = [
        ("$NAME", shader),
        ("$QUEUE", if is_blended { "Transparent" } else { "Geometry" }),
        ("$STEM", stem),
        ("$STATE", state),
        ("$BODY", &body),
        ("$PROPERTIES", &properties.join("\n")),
    ];
    format!("{}\n{}", chain.effect.heading.comment("//", &usage), output::filled(SHADER, &fields))
}

/// A colour is a plain vector, since Unity would convert a `Color` to linear light.
fn slider_property(pass: &EnginePass<'_>, SliderUniform { symbol, param, numbers }: &SliderUniform<'_>) -> String {
    let number = |index: usize| numbers.get(index).copied().unwrap_or(0.0) as f32;
    let label = if param.doc.is_empty() { param.name.clone() } else { format!("{}: {}", param.name, param.doc) };
    let label = inert(&label).replace(|letter: char| !letter.is_ascii() || "\"\\".contains(letter), " ");
    let range = |range: &Range| format!("Range({}, {})", range.min.min(number(0)), range.max.max(number(0)));
    let (attribute, kind) = match &param.kind {
        Kind::Float(own) => ("", range(own)),
        Kind::Integer(own) => ("[IntRange] ", range(own)),
        Kind::Bool => ("[ToggleUI] ", "Float".into()),
        Kind::Choice(_) | Kind::Objects => ("", "Float".into()),
        Kind::Vector(..) | Kind::Color(..) => ("", "Vector".into()),
    };
    let value = if kind == "Vector" {
        format!("({}, {}, {}, {})", number(0), number(1), number(2), number(3))
    } else {
        number(0).to_string()
    };
    format!("{attribute}{} (\"{label}\", {kind}) = {value}", pass.name(*symbol))
}

/// The shader's import settings, which give each new material its textures.
fn default_textures(effect: &Effect<'_>, pass: &EnginePass<'_>, textures: &Textures, stem: &str) -> Option<OutputFile> {
    let mut list = String::new();
    for (symbol, dimension, guid) in &textures.properties {
        // These are Unity's ids for the main object of each kind of texture.
        let id = match dimension {
            Dimension::Flat => 2_800_000,
            Dimension::Cube => 8_900_000,
            Dimension::Volume => 11_700_000,
        };
        if let Some(guid) = guid {
            list += &format!("  - {}: {{fileID: {id}, guid: {guid}, type: 3}}\n", pass.name(*symbol));
        }
    }
    let guid = output::hash(format!("{stem}.shader").as_bytes(), 32);
    let text = format!(
        "fileFormatVersion: 2\nguid: {guid}\nShaderImporter:\n  defaultTextures:\n{list}{}",
        effect.heading.comment("#", "")
    );
    (!list.is_empty()).then(|| OutputFile::text(format!("{stem}.shader.meta"), &text))
}
