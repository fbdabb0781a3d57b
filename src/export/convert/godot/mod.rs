//! A Godot 4 project: a `canvas_item` shader for each pass (this file), the scene and script that wire them (`scene`),
//! and the textures (`texture`).

mod scene;
mod texture;

use self::scene::{Material, MaterialTexture};
use super::chain::{Chain, ChainPass, ChainTexture};
use super::effect::Effect;
use super::engine::{self, EnginePass};
use super::heading::inert;
use super::inputs::{self, Quantity, SliderUniform, constant_text};
use super::output::{self, OutputFile};
use crate::base::error::Result;
use crate::base::params::{Choice, Kind};
use crate::compiler::glsl::tokens::NOWHERE;
use crate::compiler::shader::{Dimension, Filter, SamplerDesc, Wrap};
use crate::compiler::syntax::lower::{godot, textures};
use crate::compiler::syntax::names;
use crate::compiler::syntax::printer::{self, Language};
use crate::compiler::syntax::tree::{Direction, Expression, Module, Operator, Statement, Storage};
use crate::compiler::syntax::types::{Scalar, Type};
use crate::render::{Format, RowOrder};

const FRAGMENT_OF_BUFFER: &str = "void fragment() {
    // The first row holds y = 0, so the passes that read this buffer find it as they would in OpenGL.
    COLOR = shade(FRAGCOORD.xy);
}";
/// `SIZE` and `ARGUMENTS` are filled in.
const FRAGMENT_OF_IMAGE: &str = "void fragment() {
    // The shader counts pixels from the bottom left.
    vec2 canvas_size = SIZE;
    vec2 canvas_pixel = floor(vec2(UV.x, 1.0 - UV.y) * canvas_size) + 0.5;
    COLOR = shade(ARGUMENTS);
}";
const SIZE_FROM_DERIVATIVES: &str =
    "round(1.0 / vec2(length(vec2(dFdx(UV.x), dFdy(UV.x))), length(vec2(dFdx(UV.y), dFdy(UV.y)))))";

pub fn project(effect: &Effect<'_>) -> Result<Vec<OutputFile>> {
    let chain = Chain::of(effect, "Godot")?;
    if chain.buffers().iter().any(|buffer| matches!(buffer.pass.format, Format::Rgba32 | Format::R32)) {
        effect.warn(
            chain.layer,
            NOWHERE,
            "Godot's viewports hold 16-bit floats, so a buffer that needs 32 bits loses precision",
        );
    }
    let mut files = Vec::new();
    let mut materials = Vec::new();
    for (index, mut pass) in engine::read_passes(&chain)?.into_iter().enumerate() {
        let own = &chain.passes[index];
        let textures = bind_textures(&chain, index, &mut pass, &mut files)?;
        let code = shader(&chain, own, &mut pass)?;
        let file = if own.is_image {
            format!("{}.gdshader", effect.name)
        } else {
            format!("{}_{}.gdshader", effect.name, own.name)
        };
        files.push(OutputFile::text(
            file.clone(),
            &format!("{}\n{code}", effect.heading.comment("//", &usage(&chain, own))),
        ));
        materials.push(Material { file, pass, textures });
    }
    files.extend(scene::files(&chain, &materials));
    Ok(files)
}

fn usage(chain: &Chain<'_>, pass: &ChainPass<'_>) -> String {
    let name = &chain.effect.name;
    match (pass.is_image, chain.has_buffers()) {
        (false, _) => format!("This is the buffer `{}`, which {name}.tscn draws in a SubViewport.", pass.name),
        (true, true) => format!(
            "Add {name}.tscn to your scene. It draws the buffers that this shader reads, one step in each frame.\nThe sliders are the shader parameters of its material."
        ),
        (true, false) => format!(
            "Add {name}.tscn to your scene, or use this shader in the ShaderMaterial of any ColorRect or sprite.\nThe sliders are its shader parameters."
        ),
    }
}

fn bind_textures(
    chain: &Chain<'_>,
    index: usize,
    pass: &mut EnginePass<'_>,
    files: &mut Vec<OutputFile>,
) -> Result<Vec<MaterialTexture>> {
    let mut all = Vec::new();
    let mut passed_sampler = None;
    for mut bound in std::mem::take(&mut pass.reader.textures) {
        let module = pass.reader.module();
        if textures::is_passed_to_function(module, bound.symbol) {
            let shared = *passed_sampler.get_or_insert(bound.sampler);
            if std::mem::replace(&mut bound.sampler, shared) != shared {
                chain
                    .warn(&bound, "is sampled like the other textures that are passed to functions, as Godot requires");
            }
        }
        module.symbols[bound.symbol].annotation = sampler_hints(bound.sampler);
        if bound.sampler.wrap == Wrap::Mirror {
            chain.warn(&bound, "repeats without mirroring, which Godot's shaders cannot ask for");
        }
        all.push(match chain.source_of(&bound, index)? {
            ChainTexture::Buffer(writer) => {
                if bound.sampler.filter.uses_mips() {
                    chain.warn(&bound, "has no mip levels, since a viewport's texture has none");
                }
                MaterialTexture::Buffer(bound.symbol, writer)
            }
            ChainTexture::Image(image, rows) => {
                // The image stays upright where the code can be made to read it that way, so that the user can replace it.
                let is_flipped = rows == RowOrder::BottomFirst
                    && !(image.dimension == Dimension::Flat && textures::flip(module, bound.symbol));
                let (file, kind) =
                    texture::resource(chain.effect, &image, is_flipped, bound.sampler.filter.uses_mips());
                let name = file.name().into();
                output::add_once(files, file);
                MaterialTexture::File(bound.symbol, name, kind)
            }
        });
    }
    Ok(all)
}

fn sampler_hints(SamplerDesc { filter, wrap }: SamplerDesc) -> String {
    let filter = match filter {
        Filter::Nearest => "filter_nearest",
        Filter::Linear | Filter::ImageWithoutMips => "filter_linear",
        Filter::NearestTexelAndLevel | Filter::SharpTexels => "filter_nearest_mipmap",
        Filter::NearestLevel | Filter::Trilinear => "filter_linear_mipmap",
    };
    format!(" : {filter}, {}", if wrap == Wrap::Clamp { "repeat_disable" } else { "repeat_enable" })
}

fn shader(chain: &Chain<'_>, own: &ChainPass<'_>, pass: &mut EnginePass<'_>) -> Result<String> {
    if own.is_image && chain.has_buffers() && pass.inputs.symbol(Quantity::Resolution).is_none() {
        pass.inputs.add_quantity(pass.reader.module(), Quantity::Resolution);
    }
    let takes_size = bind_quantities(chain, own, pass);
    let module = pass.reader.module();
    for slider in &pass.inputs.sliders {
        declare_slider(module, slider, !chain.has_buffers());
    }
    godot::lower(module, pass.entry, pass.prologue).map_err(|error| chain.layer.shader().error(error))?;
    names::assign(module, &godot::NAMES);

    let size = match pass.inputs.symbol(Quantity::Resolution).filter(|_| chain.has_buffers()) {
        Some(symbol) => format!("{}.xy", module.symbols[symbol].name),
        None => SIZE_FROM_DERIVATIVES.into(),
    };
    let arguments = if takes_size { "canvas_pixel, canvas_size" } else { "canvas_pixel" };
    let fragment = if own.is_image {
        FRAGMENT_OF_IMAGE.replace("ARGUMENTS", arguments).replace("SIZE", &size)
    } else {
        FRAGMENT_OF_BUFFER.into()
    };
    module.items.extend([Statement::BlankLine, Statement::Verbatim(fragment)]);
    let mode = if own.is_image { "unshaded" } else { "unshaded, blend_disabled" };
    let code = printer::print(module, Language::Glsl, &|name| godot::NAMES.is_reserved(name));
    Ok(format!("shader_type canvas_item;\nrender_mode {mode};\n\n{code}"))
}

/// Without buffers, the shader finds the time, the frame and the size by itself, and so needs no script for them. Returns
/// whether `shade` takes the size as a parameter.
fn bind_quantities(chain: &Chain<'_>, own: &ChainPass<'_>, pass: &mut EnginePass<'_>) -> bool {
    let module = pass.reader.module();
    let mut takes_size = false;
    for &(quantity, symbol) in &pass.inputs.quantities {
        let ty = module.symbols[symbol].ty.clone();
        let default = |numbers: &[f64]| format!(" = {}", constant_text(&ty, numbers));
        match quantity {
            Quantity::Time => module.symbols[symbol].storage = Storage::Alias("TIME".into()),
            Quantity::Frame if !chain.has_buffers() => {
                module.symbols[symbol].storage = Storage::Alias("int(TIME * 60.0 + 0.001)".into());
            }
            Quantity::Resolution if !chain.has_buffers() => {
                let size = module.add_symbol("canvas_size", Type::VEC2, Storage::Parameter(Direction::In), false);
                module.symbols[size].is_pinned = true;
                module.symbols[pass.entry].members.push(size);
                let mut value = module.variable(size);
                if ty != Type::VEC2 {
                    value =
                        Expression::new(Operator::Construct, vec![value, Expression::number(Scalar::Float, 1.0)], ty);
                }
                inputs::set_value(module, symbol, Storage::Variable, value);
                takes_size = true;
            }
            Quantity::Resolution => {
                module.symbols[symbol].annotation = default(&own.pass.size.as_dvec2().extend(1.0).to_array());
            }
            Quantity::Date => {
                module.symbols[symbol].annotation =
                    default(&chain.effect.loaded.document.date.after(0.0, 0).map(f64::from));
            }
            Quantity::Frame | Quantity::Mouse => {}
        }
    }
    takes_size
}

/// In the viewports of buffers Godot would convert a `source_color` to linear light, which the shader does not expect.
fn declare_slider(
    module: &mut Module,
    SliderUniform { symbol, param, numbers }: &SliderUniform<'_>,
    allows_color: bool,
) {
    let ty = module.symbols[*symbol].ty.clone();
    let number = |value: f32| constant_text(&ty, &[value.into()]);
    let hint = match (&param.kind, &ty) {
        (Kind::Float(range) | Kind::Integer(range), &Type::FLOAT | &Type::INT) => {
            let value = numbers.first().copied().unwrap_or(0.0) as f32;
            format!(" : hint_range({}, {})", number(range.min.min(value)), number(range.max.max(value)))
        }
        (Kind::Choice(choices), &Type::INT) => {
            let entry = |(index, choice): (usize, &Choice)| {
                format!(
                    "\"{}:{}\"",
                    inert(&choice.name).replace(['"', '\\', ':', ','], " "),
                    choice.code.unwrap_or(index as i32)
                )
            };
            format!(" : hint_enum({})", choices.iter().enumerate().map(entry).collect::<Vec<_>>().join(", "))
        }
        (Kind::Color(..), _) if allows_color => " : source_color".into(),
        _ => String::new(),
    };
    module.symbols[*symbol].annotation = format!("{hint} = {}", constant_text(&ty, numbers));
    // Godot shows a doc comment as the parameter's tooltip.
    if let Some(position) =
        module.items.iter().position(|item| item.declared() == Some(*symbol)).filter(|_| !param.doc.is_empty())
    {
        let repeats_doc = |item: &Statement| matches!(item, Statement::Comment(comment) if comment.is_trailing && comment.text.trim_matches(['/', '*', ' ']) == param.doc.trim());
        if module.items.get(position + 1).is_some_and(repeats_doc) {
            module.items.remove(position + 1);
        }
        module.items.insert(position, Statement::comment(&format!("/** {} */", inert(&param.doc))));
    }
}
