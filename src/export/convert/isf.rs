//! An ISF 2 file. All passes share one shader there, and each buffer is a persistent target.

use std::collections::HashMap;

use serde_json::{Value as Json, json};

use super::chain::{Chain, ChainTexture, identifier};
use super::effect::{Effect, Texture};
use super::inputs::{Inputs, Quantity, SliderUniform};
use super::size::SizeFormula;
use super::stage::{BoundTexture, StageOptions, StageReader};
use crate::base::error::Result;
use crate::base::params::{Kind, widen};
use crate::compiler::shader::{Dimension, Filter, Wrap};
use crate::compiler::syntax::lower::globals::{self, Initializers};
use crate::compiler::syntax::lower::{constants, initialization, textures, webgl};
use crate::compiler::syntax::names::{self, NameRules, Scoping};
use crate::compiler::syntax::printer::{self, Language, type_name};
use crate::compiler::syntax::tree::{Expression, Module, Statement, Storage};
use crate::compiler::syntax::types::{Scalar, SymbolId, Type};
use crate::render::{Format, RowOrder};

const OPTIONS: StageOptions = StageOptions { built_ins: &["gl_FragCoord"], has_sliders: true, splits_arrays: true };
const HOST_NAMES: &str = "TIME TIMEDELTA DATE RENDERSIZE PASSINDEX FRAMEINDEX IMG_SIZE IMG_PIXEL IMG_NORM_PIXEL IMG_THIS_PIXEL \
    IMG_THIS_NORM_PIXEL isf_FragNormCoord isf_vertShaderInit FragColor texel_centre flip_y texture2D textureCube noise1 noise2 noise3 noise4 fma";
const NAMES: NameRules = NameRules {
    keywords: &[webgl::KEYWORDS, HOST_NAMES],
    global_names: &[webgl::FUNCTIONS, "main"],
    scoping: Scoping::Glsl,
};
const TEXEL_CENTRE: &str = "vec2 texel_centre(vec2 texel_uv, vec2 texel_count) {\n    return (floor(texel_uv * texel_count) + 0.5) / texel_count;\n}";
const USAGE: &str = "Put this file in your host's ISF folder. It needs a host with GLSL 3.30 or GLSL ES 3.00.";

/// A name that the host declares, with its entry in the header.
struct HostName {
    symbol: SymbolId,
    entry: Json,
}

struct Writer<'a> {
    chain: &'a Chain<'a>,
    reader: StageReader<'a>,
    inputs: Vec<HostName>,
    /// One for each buffer.
    targets: Vec<HostName>,
    /// Each alias, with a template for its value and the host's names that fill that.
    aliases: Vec<(SymbolId, String, Vec<SymbolId>)>,
}

pub fn file(effect: &Effect<'_>) -> Result<String> {
    let chain = Chain::of(effect, "ISF")?;
    let reader = StageReader::new(effect, chain.layer, OPTIONS);
    let mut writer = Writer { chain: &chain, reader, inputs: Vec::new(), targets: Vec::new(), aliases: Vec::new() };
    let (entry, readers) = writer.add_passes()?;
    writer.reader.finish(entry);
    let inputs = Inputs::of(&mut writer.reader)?;
    writer.bind_quantities(&inputs);
    writer.bind_sliders(&inputs.sliders);
    writer.bind_textures(&readers)?;

    let module = writer.reader.module();
    constants::demote(module);
    globals::hoist_initializers(module, entry, 0, Initializers::NonConstant);
    initialization::zero_unwritten(module);
    webgl::replace_functions(module, &["IMG_SIZE", "IMG_PIXEL", "IMG_NORM_PIXEL", "texel_centre", "flip_y"])
        .map_err(|error| chain.layer.shader().error(error))?;
    names::assign(module, &NAMES);
    let header = writer.header();
    let code = writer.code();
    // A slash may be escaped in JSON, and then cannot end the comment.
    Ok(format!(
        "/*{}*/\n\n{}\n{code}",
        format!("{header:#}").replace("*/", "*\\/"),
        effect.heading.comment("//", USAGE)
    ))
}

impl Writer<'_> {
    /// Returns `main`, and the index of the first pass that reads each texture.
    fn add_passes(&mut self) -> Result<(SymbolId, HashMap<SymbolId, usize>)> {
        let mut functions = Vec::new();
        let mut readers = HashMap::new();
        for (index, pass) in self.chain.passes.iter().enumerate() {
            let shade = pass.add_to(&mut self.reader)?;
            if self.chain.has_buffers() {
                self.reader.module().symbols[shade].name = format!("shade_{}", pass.name).into();
                if let Some(own) = self.reader.parser.global("mainImage").filter(|_| !pass.is_image) {
                    self.reader.module().symbols[own].name = format!("main_{}", pass.name).into();
                }
            }
            functions.push(shade);
            for bound in &self.reader.textures {
                readers.entry(bound.symbol).or_insert(index);
            }
        }

        self.reader.parser.start_generated_stage();
        let mut branches = Vec::new();
        for (index, function) in functions.into_iter().enumerate() {
            self.reader.parser.bind_global(&format!("pass{index}"), function);
            let condition =
                if self.chain.passes[index].is_image { String::new() } else { format!("if (PASSINDEX == {index})") };
            branches.push(format!("{condition} output_of_pass = pass{index}(gl_FragCoord.xy);"));
        }
        for (name, own_name, ty) in
            [("PASSINDEX", "PASSINDEX", Type::INT), ("output_of_pass", "gl_FragColor", Type::VEC4)]
        {
            let symbol = self.reader.module().add_symbol(own_name, ty, Storage::Alias(String::new()), true);
            self.reader.parser.bind_global(name, symbol);
        }
        self.reader
            .add_function(&format!("void main() {{ {} }}", branches.join(" else ")), "main")
            .map(|main| (main, readers))
    }

    /// The declaration takes part in naming, and is removed before printing.
    fn host_name(&mut self, name: &str, ty: Type, entry: Json) -> HostName {
        let module = self.reader.module();
        let symbol = module.add_symbol(&identifier(name), ty, Storage::Uniform, true);
        module.items.insert(0, Statement::declare(symbol, None));
        HostName { symbol, entry }
    }

    fn add_input(&mut self, name: &str, ty: Type, entry: Json) -> SymbolId {
        let input = self.host_name(name, ty, entry);
        self.inputs.push(input);
        self.inputs[self.inputs.len() - 1].symbol
    }

    fn alias(&mut self, symbol: SymbolId, template: &str, names: Vec<SymbolId>) {
        self.reader.module().symbols[symbol].storage = Storage::Alias(String::new());
        self.aliases.push((symbol, template.into(), names));
    }

    fn bind_quantities(&mut self, inputs: &Inputs<'_>) {
        for &(quantity, symbol) in &inputs.quantities {
            let is_pair = self.reader.module().symbols[symbol].ty == Type::VEC2;
            match quantity {
                Quantity::Time => self.alias(symbol, "TIME", Vec::new()),
                Quantity::Resolution => {
                    self.alias(symbol, if is_pair { "RENDERSIZE" } else { "vec3(RENDERSIZE, 1.0)" }, Vec::new());
                }
                Quantity::Frame if self.chain.has_buffers() => self.alias(symbol, "FRAMEINDEX", Vec::new()),
                // Without feedback the frame is only a clock, which must not depend on the host's frame rate.
                Quantity::Frame => self.alias(symbol, "int(TIME * 60.0 + 0.001)", Vec::new()),
                Quantity::Date => self.alias(symbol, "(DATE - vec4(0.0, 1.0, 0.0, 0.0))", Vec::new()),
                Quantity::Mouse => {
                    let position = self.add_input(
                        "pointer",
                        Type::VEC2,
                        json!({ "TYPE": "point2D", "DEFAULT": [0, 0], "MIN": [0, 0], "MAX": [1, 1] }),
                    );
                    let is_held =
                        self.add_input("pointer_held", Type::BOOL, json!({ "TYPE": "bool", "DEFAULT": false }));
                    self.alias(
                        symbol,
                        "vec4($0 * RENDERSIZE, $0 * RENDERSIZE * ($1 ? 1.0 : -1.0))",
                        vec![position, is_held],
                    );
                }
            }
        }
    }

    fn bind_sliders(&mut self, sliders: &[SliderUniform<'_>]) {
        let mut duplicates = HashMap::new();
        for (index, slider) in sliders.iter().enumerate() {
            match sliders[..index].iter().find(|earlier| earlier.param.name == slider.param.name) {
                Some(earlier) => {
                    duplicates.insert(slider.symbol, self.reader.module().variable(earlier.symbol));
                }
                None => self.bind_slider(slider),
            }
        }
        replace_globals(self.reader.module(), &duplicates);
    }

    /// A type that ISF lacks is an alias for one or more inputs.
    fn bind_slider(&mut self, SliderUniform { symbol, param, numbers }: &SliderUniform<'_>) {
        let ty = self.reader.module().symbols[*symbol].ty.clone();
        let range = param.kind.range().map_or([0.0, 1.0], |range| [range.min, range.max].map(widen));
        let [min, max] =
            [numbers.iter().copied().fold(range[0], f64::min), numbers.iter().copied().fold(range[1], f64::max)];
        let described = |mut entry: Json| {
            entry["LABEL"] = param.label.as_ref().unwrap_or(&param.name).as_str().into();
            if !param.doc.is_empty() {
                entry["DESCRIPTION"] = param.doc.as_str().into();
            }
            entry
        };
        let float = |value: &f64| json!({ "TYPE": "float", "DEFAULT": value, "MIN": min, "MAX": max });
        let (own_type, entry) = match (&param.kind, numbers.as_slice()) {
            (Kind::Bool, [on]) => {
                (Type::BOOL, json!({ "TYPE": if param.is_event { "event" } else { "bool" }, "DEFAULT": *on != 0.0 }))
            }
            (Kind::Choice(choices), [code]) => {
                let values: Vec<i32> = (0..).zip(choices).map(|(index, choice)| choice.code.unwrap_or(index)).collect();
                let labels: Vec<&String> = choices.iter().map(|choice| &choice.name).collect();
                (Type::INT, json!({ "TYPE": "long", "DEFAULT": *code as i32, "VALUES": values, "LABELS": labels }))
            }
            (Kind::Color(..), [red, green, blue, alpha @ ..])
                if numbers.iter().all(|level| (0.0..=1.0).contains(level)) =>
            {
                (Type::VEC4, json!({ "TYPE": "color", "DEFAULT": [red, green, blue, alpha.first().unwrap_or(&1.0)] }))
            }
            (_, [only]) => (Type::FLOAT, float(only)),
            (_, [_, _]) => {
                (Type::VEC2, json!({ "TYPE": "point2D", "DEFAULT": numbers, "MIN": [min, min], "MAX": [max, max] }))
            }
            _ => (Type::Void, Json::Null),
        };
        if own_type == ty {
            return self.inputs.push(HostName { symbol: *symbol, entry: described(entry) });
        }
        let mut parts = Vec::new();
        if own_type == Type::Void {
            for (value, axis) in numbers.iter().zip(["x", "y", "z", "w"]) {
                parts.push(self.add_input(&format!("{}_{axis}", param.name), Type::FLOAT, float(value)));
            }
        } else {
            parts.push(self.add_input(&format!("{}_input", param.name), own_type, described(entry)));
        }
        let list: Vec<String> = (0..parts.len()).map(|index| format!("${index}")).collect();
        let template = format!("{}({})", type_name(&Module::default(), &ty, Language::Glsl), list.join(", "));
        self.alias(*symbol, &template, parts);
    }

    fn bind_textures(&mut self, readers: &HashMap<SymbolId, usize>) -> Result<()> {
        let sampler_2d = Type::Sampler("sampler2D".into());
        for buffer in self.chain.buffers() {
            let mut entry = json!({ "PERSISTENT": true, "FLOAT": buffer.pass.format != Format::Rgba8 });
            if buffer.size != SizeFormula::frame() {
                let [width, height] = buffer.size.written(|word| {
                    if word.starts_with(char::is_uppercase) { format!("${word}") } else { word.into() }
                });
                entry["WIDTH"] = width.into();
                entry["HEIGHT"] = height.into();
            }
            let target = self.host_name(&buffer.name, sampler_2d.clone(), entry);
            self.targets.push(target);
        }
        let mut replacements = HashMap::new();
        for bound in std::mem::take(&mut self.reader.textures) {
            let mut is_flat = true;
            match self.chain.source_of(&bound, readers.get(&bound.symbol).copied().unwrap_or(0))? {
                ChainTexture::Buffer(writer) => {
                    replacements.insert(bound.symbol, self.reader.module().variable(self.targets[writer].symbol));
                }
                ChainTexture::Image(image, rows) => {
                    if image.dimension == Dimension::Volume {
                        return Err(self
                            .chain
                            .layer
                            .error(self.chain.layer.first_mention(&bound.variable), "ISF has no 3D textures"));
                    }
                    is_flat = image.dimension == Dimension::Flat;
                    let is_file = matches!(bound.texture, Texture::Image(..));
                    let is_upside_down = is_file && is_flat && rows == RowOrder::TopFirst;
                    if is_upside_down && !textures::flip(self.reader.module(), bound.symbol) {
                        self.chain.warn(&bound, "needs its image upside down");
                    }
                    if is_file {
                        self.chain
                            .warn(&bound, "is an input, since one file cannot hold an image; connect one in the host");
                    }
                    self.inputs.push(HostName {
                        symbol: bound.symbol,
                        entry: json!({ "TYPE": if is_flat { "image" } else { "cube" } }),
                    });
                }
            }
            if is_flat {
                self.read_through_host(&bound);
            }
        }
        replace_globals(self.reader.module(), &replacements);
        Ok(())
    }

    /// A host's images are filtered and clamped, and may need its own macros.
    fn read_through_host(&mut self, bound: &BoundTexture) {
        let is_read_directly = textures::is_only_read_by(
            self.reader.module(),
            bound.symbol,
            &["texture", "textureLod", "texelFetch", "textureSize"],
        );
        if bound.sampler.filter.uses_mips()
            || bound.sampler.wrap == Wrap::Mirror
            || (!is_read_directly && bound.sampler.wrap == Wrap::Repeat)
        {
            self.chain.warn(bound, "is sampled as the host likes, which is usually clamped and without mip levels");
        }
        self.reader.module().rewrite(|module, call| {
            let Some(function) = textures::function_reading(call, bound.symbol).map(String::from) else { return };
            let image = module.variable(bound.symbol);
            let size = Expression::built_in("IMG_SIZE", vec![image.clone()], Type::VEC2);
            let mut position = call.operands[1].clone();
            let new = match function.as_str() {
                "textureSize" => size.converted(Scalar::Int),
                "texelFetch" => {
                    let centre = position.converted(Scalar::Float).binary(
                        "+",
                        Expression::number(Scalar::Float, 0.5),
                        Type::VEC2,
                    );
                    Expression::built_in("IMG_PIXEL", vec![image, centre], Type::VEC4)
                }
                "texture" | "textureLod" => {
                    if bound.sampler.wrap == Wrap::Repeat {
                        position = Expression::built_in("fract", vec![position], Type::VEC2);
                    }
                    if bound.sampler.filter == Filter::Nearest {
                        module.add_helper(TEXEL_CENTRE.into());
                        position = Expression::built_in("texel_centre", vec![position, size], Type::VEC2);
                    }
                    Expression::built_in("IMG_NORM_PIXEL", vec![image, position], Type::VEC4)
                }
                _ => return,
            };
            call.replace(new);
        });
    }

    fn header(&self) -> Json {
        let named = |key: &str, own: &HostName| {
            let mut entry = json!({ key: self.reader.parser.module.symbols[own.symbol].name.as_str() });
            for (key, value) in own.entry.as_object().into_iter().flatten() {
                entry[key] = value.clone();
            }
            entry
        };
        let heading = &self.chain.effect.heading;
        let inputs: Vec<Json> = self.inputs.iter().map(|input| named("NAME", input)).collect();
        let mut header = json!({ "ISFVSN": "2", "DESCRIPTION": heading.title, "CREDIT": heading.author.as_deref().unwrap_or_default(), "INPUTS": inputs });
        if self.chain.has_buffers() {
            header["PASSES"] = self.targets.iter().map(|target| named("TARGET", target)).chain([json!({})]).collect();
        }
        header
    }

    fn code(&mut self) -> String {
        let module = &mut self.reader.parser.module;
        for (symbol, template, names) in &self.aliases {
            let fill = |text: String, (index, &name): (usize, &SymbolId)| {
                text.replace(&format!("${index}"), &module.symbols[name].name)
            };
            module.symbols[*symbol].storage = Storage::Alias(names.iter().enumerate().fold(template.clone(), fill));
        }
        let declared_by_host: Vec<SymbolId> = self.inputs.iter().chain(&self.targets).map(|own| own.symbol).collect();
        let host_names: Vec<_> = declared_by_host.iter().map(|&symbol| module.symbols[symbol].name.clone()).collect();
        module.items.retain(|item| item.declared().is_none_or(|symbol| !declared_by_host.contains(&symbol)));
        printer::print(module, Language::Glsl, &|name| {
            NAMES.is_reserved(name) || host_names.iter().any(|own| own == name)
        })
    }
}

fn replace_globals(module: &mut Module, replacements: &HashMap<SymbolId, Expression>) {
    module.items.retain(|item| item.declared().is_none_or(|symbol| !replacements.contains_key(&symbol)));
    for item in &mut module.items {
        item.substitute(replacements);
    }
}
