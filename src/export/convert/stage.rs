//! Reads the GLSL of passes into one syntax tree, in the same form whatever their host.
//!
//! Each pass becomes a function `vec4 shade(vec2 fragCoord)`, which calls the author's entry point. Sliders become
//! uniforms, and arrays and structs of uniforms are split into their parts.

use std::collections::HashMap;
use std::ops::Range;

use super::effect::{Effect, Layer, Texture, Uniform};
use crate::base::error::{Error, Result};
use crate::compiler::glsl::portable::{PortableStage, StageKind, Upstream};
use crate::compiler::glsl::tokens::{self, NOWHERE};
use crate::compiler::glsl::{ConstantControl, SourceFiles, Unit, Variants, VertexCode, changed_literal};
use crate::compiler::shader::{Filter, SamplerDesc, SourceError, UniformSource, Wrap};
use crate::compiler::syntax::lower::{constants, globals};
use crate::compiler::syntax::parser::Parser;
use crate::compiler::syntax::tree::{Expression, Module, Operator, Statement, Storage};
use crate::compiler::syntax::types::{Scalar, SymbolId, Type};
use crate::render::{Binding, Blend, Draw, TextureSource};

/// The names that GLSL's own variables get where a target lacks them.
const BUILT_IN_NAMES: [(&str, &str); 9] = [
    ("gl_FragCoord", "frag_coord"),
    ("gl_FragColor", "frag_color"),
    ("gl_FragData", "frag_data"),
    ("gl_FragDepth", "frag_depth"),
    ("gl_Position", "clip_position"),
    ("gl_PointSize", "point_size"),
    ("gl_PointCoord", "point_coord"),
    ("gl_FrontFacing", "is_front_facing"),
    ("gl_VertexIndex", "vertex_index"),
];
const DISPLAY: &str = "uniform sampler2D shown; uniform vec3 resolution;
    void mainImage(out vec4 fragColor, in vec2 fragCoord) { fragColor = texture(shown, fragCoord / resolution.xy); }";

#[derive(Clone, Copy)]
pub struct StageOptions {
    /// The variables of GLSL that the target has too.
    pub built_ins: &'static [&'static str],
    /// Whether constants that have sliders become uniforms.
    pub has_sliders: bool,
    /// Whether an array such as `iChannelResolution` is split, so that each element can have a source of its own.
    pub splits_arrays: bool,
}

pub struct BoundUniform {
    pub symbol: SymbolId,
    pub uniform: Uniform,
    /// If it was a constant in the source, the offset of that one's name.
    pub constant_offset: Option<usize>,
}

pub struct BoundTexture {
    pub symbol: SymbolId,
    /// The variable's name in the source.
    pub variable: String,
    pub texture: Texture,
    pub sampler: SamplerDesc,
}

/// What becomes of the alpha that a pass writes.
#[derive(Clone, Copy, PartialEq)]
pub enum Alpha {
    Kept,
    Opaque,
    OverBlack,
}

pub struct StageReader<'a> {
    pub effect: &'a Effect<'a>,
    pub layer: &'a Layer<'a>,
    options: StageOptions,
    pub parser: Parser,
    /// The source, with the tuned values in place of the constants' own.
    pub files: SourceFiles,
    pub uniforms: Vec<BoundUniform>,
    pub textures: Vec<BoundTexture>,
    /// The arrays and structs that are still to be split, each with the uniforms of its draw.
    composites: Vec<(SymbolId, Vec<Uniform>)>,
    constants: Vec<&'a ConstantControl>,
    /// The latest stage that was added.
    pub latest: Option<PortableStage>,
}

impl<'a> StageReader<'a> {
    pub fn new(effect: &'a Effect<'a>, layer: &'a Layer<'a>, options: StageOptions) -> Self {
        Self {
            effect,
            layer,
            options,
            parser: Parser::default(),
            files: layer.glsl().map(Variants::files).cloned().unwrap_or_default(),
            uniforms: Vec::new(),
            textures: Vec::new(),
            composites: Vec::new(),
            constants: Vec::new(),
            latest: None,
        }
    }

    pub fn module(&mut self) -> &mut Module {
        &mut self.parser.module
    }

    pub fn error(&self, error: SourceError) -> Error {
        self.layer.shader().error(error)
    }

    pub fn unit(&self, draw: &Draw) -> Result<&'a Unit> {
        Ok(self.unit_with_constants(draw)?.0)
    }

    fn unit_with_constants(&self, draw: &Draw) -> Result<(&'a Unit, Vec<&'a ConstantControl>)> {
        let (Some(glsl), Some(index)) = (self.layer.glsl(), self.layer.program_index(draw)) else {
            return Err(self.layer.shader().error_in_file("WGSL converts only to html and three".into()));
        };
        let (unit, constants) = glsl.unit(index);
        Ok((unit, constants.collect()))
    }

    /// Adds the stage, and returns its `main` if it has one.
    pub fn add(&mut self, draw: &Draw, kind: StageKind, upstream: Upstream<'_>) -> Result<Option<SymbolId>> {
        let (unit, constants) = self.unit_with_constants(draw)?;
        for control in constants {
            if self.constants.iter().all(|known| known.param.name != control.param.name) {
                self.tune(control);
                self.constants.push(control);
            }
        }
        let stage = PortableStage::read(&self.files, unit, kind, upstream).map_err(|error| self.error(error))?;
        let uniforms = self.effect.uniforms(self.layer, draw);
        let binding_of = |name: &str| {
            let own = uniforms
                .iter()
                .filter(|uniform| uniform.name.starts_with(name))
                .map(|uniform| (&uniform.source, &uniform.numbers));
            let textures = draw.bindings.iter().filter(|(number, _)| draw.program.resources[*number].name == name);
            let textures: Vec<String> = textures.map(|(_, binding)| binding_key(binding)).collect();
            format!("{:?} {textures:?} {:?}", own.collect::<Vec<_>>(), unit.samplers.get(name))
        };
        let first_symbol = self.parser.module.symbols.len();
        self.parser.add_stage(&stage, &binding_of).map_err(|error| self.error(error))?;
        self.latest = Some(stage);
        for symbol in self.parser.module.globals().into_iter().filter(|symbol| *symbol >= first_symbol) {
            self.bind(symbol, draw, unit, &uniforms)?;
        }
        Ok(self.parser.global("main"))
    }

    fn tune(&mut self, ConstantControl { constant, param }: &ConstantControl) {
        let Some(literal) = changed_literal(constant.ty, param, &self.layer.values) else { return };
        for &definition in &constant.definitions {
            if let Some(span) = self.layer.glsl().and_then(|glsl| value_span(glsl.files(), definition)) {
                self.files.replace_tokens(&span, &literal);
            }
        }
    }

    fn bind(&mut self, symbol: SymbolId, draw: &Draw, unit: &Unit, uniforms: &[Uniform]) -> Result<()> {
        let own = &self.parser.module.symbols[symbol];
        let name = own.name.to_string();
        if own.storage != Storage::Uniform {
            return Ok(());
        }
        if own.ty.is_sampler() {
            let sampler =
                unit.samplers.get(&name).copied().unwrap_or(SamplerDesc { filter: Filter::Linear, wrap: Wrap::Clamp });
            let sampler = as_drawn(sampler, draw);
            let texture = self.effect.texture(self.layer, draw, &name)?;
            self.textures.push(BoundTexture { symbol, variable: name, texture, sampler });
            return Ok(());
        }
        match uniforms.iter().find(|uniform| uniform.name == name) {
            Some(uniform) if !own.ty.is_aggregate() || (own.ty.is_array() && !self.options.splits_arrays) => {
                self.uniforms.push(BoundUniform { symbol, uniform: uniform.clone(), constant_offset: None });
            }
            _ if own.ty.is_aggregate() => self.composites.push((symbol, uniforms.to_vec())),
            _ => {
                let uniform =
                    Uniform { block: 0, name, source: UniformSource::Constant(Vec::new()), numbers: Vec::new() };
                self.uniforms.push(BoundUniform { symbol, uniform, constant_offset: None });
            }
        }
        Ok(())
    }

    /// Adds a draw that covers the frame, and returns its function `shade`.
    pub fn add_full_frame(&mut self, draw: &Draw, alpha: Alpha) -> Result<SymbolId> {
        let mut outputs = Vec::new();
        let mut vertex = None;
        if self.unit(draw)?.vertex != VertexCode::None {
            let positions = draw.meshes.iter().flatten().map(|mesh| mesh.part.bounds[0].x);
            let is_unit_square = positions.reduce(f32::min) == Some(0.0);
            vertex = self.add(draw, StageKind::InlinedVertex { is_unit_square }, Upstream::default())?;
            outputs = self.latest.take().map(|stage| stage.outputs).unwrap_or_default();
        }
        self.add_fragment(draw, Upstream { outputs: &outputs, is_inlined: true }, vertex, alpha)
    }

    /// `vertex` is the `main` of an inlined vertex stage.
    pub fn add_fragment(
        &mut self,
        draw: &Draw,
        upstream: Upstream<'_>,
        vertex: Option<SymbolId>,
        alpha: Alpha,
    ) -> Result<SymbolId> {
        let main = self.add(draw, StageKind::Fragment, upstream)?;
        let mut body = String::new();
        if let Some(vertex) = vertex {
            self.module().symbols[vertex].name = "mainVertex".into();
            self.parser.bind_global("vertex_shaderscope", vertex);
            body += "vertex_shaderscope();";
        }
        let color = self.latest.as_ref().map(|stage| stage.color.clone()).unwrap_or_default();
        if let Some(main) = main {
            self.module().symbols[main].name = "mainFragment".into();
            body += &format!("main(); vec4 color_shaderscope = {color};");
        } else {
            body += "vec4 color_shaderscope; mainImage(color_shaderscope, fragCoord_shaderscope);";
        }
        self.add_shade(&body, self.effective_alpha(alpha))
    }

    pub fn effective_alpha(&self, wanted: Alpha) -> Alpha {
        let is_opaque =
            |stage: &PortableStage| stage.is_opaque || (stage.is_opaque_by_default && !self.effect.is_transparent());
        if self.latest.as_ref().is_some_and(is_opaque) { Alpha::Opaque } else { wanted }
    }

    /// Adds a pass that only shows the pass called `name`.
    pub fn add_display(&mut self, name: &str, alpha: Alpha) -> Result<SymbolId> {
        self.parser.start_generated_stage();
        self.parser.add_generated(DISPLAY).map_err(|error| self.error(error))?;
        if let (Some(symbol), Some(size)) = (self.parser.global("shown"), self.parser.global("resolution")) {
            let texture = Texture::Pass { name: name.into(), is_previous: false };
            let sampler = SamplerDesc { filter: Filter::Linear, wrap: Wrap::Clamp };
            self.textures.push(BoundTexture { symbol, variable: "shown".into(), texture, sampler });
            let uniform =
                Uniform { block: 0, name: "resolution".into(), source: UniformSource::PassSize, numbers: Vec::new() };
            self.uniforms.push(BoundUniform { symbol: size, uniform, constant_offset: None });
        }
        self.add_shade("vec4 color_shaderscope; mainImage(color_shaderscope, fragCoord_shaderscope);", alpha)
    }

    fn add_shade(&mut self, body: &str, alpha: Alpha) -> Result<SymbolId> {
        let result = match alpha {
            Alpha::Kept => "color_shaderscope",
            Alpha::Opaque => "vec4(color_shaderscope.rgb, 1.0)",
            Alpha::OverBlack => "vec4(color_shaderscope.rgb * clamp(color_shaderscope.a, 0.0, 1.0), 1.0)",
        };
        let text = format!("vec4 shade_shaderscope(vec2 fragCoord_shaderscope) {{ {body} return {result}; }}");
        self.add_function(&text, "shade_shaderscope")
    }

    /// Adds the generated function `name`.
    pub fn add_function(&mut self, text: &str, name: &str) -> Result<SymbolId> {
        self.parser.add_generated(text).map_err(|error| self.error(error))?;
        self.parser.global(name).ok_or_else(|| self.error(SourceError::in_file("it has no entry point")))
    }

    /// Finishes the module, whose execution starts in `entry`. Returns how many statements at the start of that must run
    /// before the globals are initialized.
    pub fn finish(&mut self, entry: SymbolId) -> usize {
        self.module().symbols[entry].is_pinned = true;
        globals::remove_unused_host_items(self.module(), entry);
        if self.options.has_sliders {
            self.make_sliders();
        }
        for (symbol, uniforms) in std::mem::take(&mut self.composites) {
            self.split(symbol, &uniforms);
        }
        let declared = self.parser.module.globals();
        self.uniforms.retain(|bound| declared.contains(&bound.symbol));
        self.textures.retain(|bound| declared.contains(&bound.symbol));
        self.declare_built_ins(entry)
    }

    fn make_sliders(&mut self) {
        let required = constants::required(&self.parser.module);
        for ConstantControl { constant, param } in self.constants.clone() {
            if constant.is_in_condition || constant.definitions.iter().any(|offset| required.contains(offset)) {
                self.effect.warn_fixed(self.layer, &param.name, "the code needs it as a constant");
                continue;
            }
            for &offset in &constant.definitions {
                let Some(symbol) = constants::make_uniform(self.module(), offset) else { continue };
                // Passes that include the same file share its constants.
                if self.uniforms.iter().any(|bound| bound.symbol == symbol) {
                    continue;
                }
                let source = UniformSource::Param(param.name.clone());
                let uniform =
                    Uniform { block: 0, name: param.name.clone(), source, numbers: self.layer.numbers(param) };
                self.uniforms.push(BoundUniform { symbol, uniform, constant_offset: Some(offset) });
            }
        }
    }

    /// Gives each part of an array or a struct a uniform of its own.
    fn split(&mut self, whole: SymbolId, uniforms: &[Uniform]) {
        let Some(position) = self.parser.module.items.iter().position(|item| item.declared() == Some(whole)) else {
            return;
        };
        let mut parts = HashMap::new();
        let name = self.parser.module.symbols[whole].name.to_string();
        let ty = self.parser.module.symbols[whole].ty.clone();
        let value = self.part(&name, &ty, uniforms, &mut parts);

        let module = &mut self.parser.module;
        module.rewrite(|module, expression| {
            if let Some(&part) = path_of(module, expression, whole).and_then(|path| parts.get(&path)) {
                expression.replace(module.variable(part));
            }
        });
        let mut mentioned = module.mentioned();
        let mut declarations = Vec::new();
        if mentioned.contains(&whole) {
            module.symbols[whole].storage = Storage::Variable;
            declarations.push(Statement::declare(whole, Some(value)));
            mentioned.extend(declarations[0].mentioned());
        }
        let mut used: Vec<SymbolId> = parts.into_values().filter(|part| mentioned.contains(part)).collect();
        used.sort();
        declarations.splice(..0, used.into_iter().map(|part| Statement::declare(part, None)));
        module.items.splice(position..=position, declarations);
    }

    /// The value of the part at `path`, from new uniforms.
    fn part(
        &mut self,
        path: &str,
        ty: &Type,
        uniforms: &[Uniform],
        parts: &mut HashMap<String, SymbolId>,
    ) -> Expression {
        let symbols = &self.parser.module.symbols;
        let children: Vec<(String, Type)> = match ty {
            Type::Array(element, length) => {
                (0..*length).map(|index| (format!("{path}[{index}]"), (**element).clone())).collect()
            }
            Type::Struct(name) => symbols[*name]
                .members
                .iter()
                .map(|&member| (format!("{path}.{}", symbols[member].name), symbols[member].ty.clone()))
                .collect(),
            _ => {
                let Some(uniform) = uniform_at(path, ty, uniforms) else { return self.parser.module.zero(ty) };
                let name = path.replace(']', "").replace(['[', '.'], "_");
                let symbol = self.module().add_symbol(&name, ty.clone(), Storage::Uniform, true);
                parts.insert(path.into(), symbol);
                self.uniforms.push(BoundUniform { symbol, uniform, constant_offset: None });
                return self.parser.module.variable(symbol);
            }
        };
        let operands = children.iter().map(|(path, ty)| self.part(path, ty, uniforms, parts)).collect();
        Expression::new(Operator::Construct, operands, ty.clone())
    }

    fn declare_built_ins(&mut self, entry: SymbolId) -> usize {
        let module = &mut self.parser.module;
        let mut prologue = Vec::new();
        for symbol in module.mentioned() {
            let name = module.symbols[symbol].name.clone();
            if module.symbols[symbol].storage != Storage::BuiltIn || self.options.built_ins.contains(&name.as_str()) {
                continue;
            }
            let new_name = BUILT_IN_NAMES.iter().find(|(old, _)| *old == name).map_or("instance_index", |pair| pair.1);
            module.symbols[symbol].name = new_name.into();
            module.symbols[symbol].storage = Storage::Variable;
            let value = (name == "gl_FrontFacing").then(|| Expression::number(Scalar::Bool, 1.0));
            module.items.insert(0, Statement::declare(symbol, value));
            if let Some(&position) = module.symbols[entry].members.first().filter(|_| name == "gl_FragCoord") {
                let operands = vec![
                    module.variable(position),
                    Expression::number(Scalar::Float, 0.5),
                    Expression::number(Scalar::Float, 1.0),
                ];
                prologue.push(Statement::assign(
                    module.variable(symbol),
                    Expression::new(Operator::Construct, operands, Type::VEC4),
                ));
            }
        }
        let length = prologue.len();
        if let Some(body) = module.body_mut(entry) {
            body.splice(..0, prologue);
        }
        length
    }
}

impl Alpha {
    /// The alpha of a target's final image, which is not blended with anything unless it is transparent.
    pub fn of_image(effect: &Effect<'_>, draw: &Draw) -> Self {
        match draw.blend {
            _ if effect.is_transparent() => Self::Kept,
            Blend::Normal if draw.meshes.is_none() => Self::OverBlack,
            _ => Self::Opaque,
        }
    }
}

/// `--sharp` changes a draw's samplers after the shader has declared them.
fn as_drawn(declared: SamplerDesc, draw: &Draw) -> SamplerDesc {
    let is_bound =
        |sampler: SamplerDesc| draw.bindings.iter().any(|(_, binding)| *binding == Binding::Sampler(sampler));
    let sharp = [Filter::SharpTexels, Filter::Nearest].map(|filter| SamplerDesc { filter, ..declared });
    let can_change = matches!(declared.filter, Filter::Trilinear | Filter::ImageWithoutMips) && !is_bound(declared);
    sharp.into_iter().find(|sampler| can_change && is_bound(*sampler)).unwrap_or(declared)
}

fn binding_key(binding: &Binding) -> String {
    match binding {
        Binding::Texture(TextureSource::Pass(name) | TextureSource::Previous(name)) => name.clone(),
        Binding::Texture(TextureSource::Image(image, rows)) => format!("{:p} {rows:?}", image.0),
        Binding::Texture(TextureSource::Live(kind, _)) => format!("{kind:?}"),
        _ => String::new(),
    }
}

/// The span of the value of the macro or the constant whose name is at `definition`.
pub fn value_span(files: &SourceFiles, definition: usize) -> Option<Range<usize>> {
    let all = files.tokens_at(definition);
    let after = all.get(all.partition_point(|token| token.offset <= definition)..)?;
    let value = match after {
        [equals, rest @ ..] if equals.is("=") => &rest[..tokens::length_until(rest, &[",", ";"])],
        _ => tokens::lines(after).next()?,
    };
    let last = value.last().filter(|last| last.offset != NOWHERE)?;
    Some(value[0].offset..last.offset + last.text.len())
}

/// A name such as `lights[0].color`, if the expression is a part of `whole` with constant indices.
fn path_of(module: &Module, expression: &Expression, whole: SymbolId) -> Option<String> {
    let owner = || path_of(module, &expression.operands[0], whole);
    match expression.operator {
        Operator::Variable(symbol) if symbol == whole => Some(module.symbols[whole].name.to_string()),
        Operator::Member(member) => Some(format!("{}.{}", owner()?, module.symbols[member].name)),
        Operator::Index => Some(format!("{}[{}]", owner()?, expression.operands[1].literal_value()?)),
        _ => None,
    }
}

/// The uniform at `path`, or the element of an array that has one source for all its elements.
fn uniform_at(path: &str, ty: &Type, uniforms: &[Uniform]) -> Option<Uniform> {
    if let Some(uniform) = uniforms.iter().find(|uniform| uniform.name == path) {
        return Some(uniform.clone());
    }
    let (name, index) = path.strip_suffix(']')?.rsplit_once('[')?;
    let index: usize = index.parse().ok()?;
    let array = uniforms.iter().find(|uniform| uniform.name == name)?;
    let source = match &array.source {
        UniformSource::TextureSizes(names) => UniformSource::TextureSizes(vec![names.get(index)?.clone()]),
        UniformSource::Video(..) => array.source.clone(),
        _ => UniformSource::Constant(Vec::new()),
    };
    let numbers = array.numbers.chunks(ty.components().max(1)).nth(index)?.to_vec();
    Some(Uniform { block: array.block, name: path.into(), source, numbers })
}
