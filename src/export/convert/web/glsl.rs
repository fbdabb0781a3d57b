//! A GLSL draw as a WebGL 2 program. Where WebGL takes the author's text as it is, that text is kept.

use super::program::{ATTRIBUTES, WebProgram, WebTexture, WebUniform};
use crate::base::error::Result;
use crate::compiler::glsl::portable::{StageKind, Upstream};
use crate::compiler::glsl::tokens::NOWHERE;
use crate::compiler::syntax::lower::globals::{self, Initializers};
use crate::compiler::syntax::lower::{constants, webgl};
use crate::compiler::syntax::names;
use crate::compiler::syntax::printer::{self, Language, type_name};
use crate::compiler::syntax::tree::{Module, Statement, Storage};
use crate::compiler::syntax::types::{SymbolId, Type};
use crate::export::convert::effect::{Effect, Layer};
use crate::export::convert::stage::{Alpha, StageOptions, StageReader};
use crate::export::convert::verbatim;
use crate::render::Draw;

const FRAGMENT_OPTIONS: StageOptions = StageOptions {
    built_ins: &["gl_FragCoord", "gl_FrontFacing", "gl_PointCoord"],
    has_sliders: true,
    splits_arrays: false,
};
const VERTEX_OPTIONS: StageOptions = StageOptions {
    built_ins: &["gl_Position", "gl_PointSize", "gl_VertexIndex", "gl_InstanceIndex"],
    ..FRAGMENT_OPTIONS
};
/// The names that the attributes have in the tree at first.
const TREE_ATTRIBUTES: [&str; 4] =
    ["position_shaderscope", "normal_shaderscope", "texcoord_shaderscope", "color_shaderscope"];
const MAIN: &str = "out vec4 output_color;\n\nvoid main() {\n    output_color = shade(gl_FragCoord.xy);\n}";

pub fn program(effect: &Effect<'_>, layer: &Layer<'_>, draw: &Draw) -> Result<WebProgram> {
    let attributes = ATTRIBUTES.map(String::from);
    let mut program =
        WebProgram { vertex: None, fragment: String::new(), uniforms: Vec::new(), textures: Vec::new(), attributes };
    let mut fragment = StageReader::new(effect, layer, FRAGMENT_OPTIONS);
    let entry = if draw.meshes.is_some() {
        let mut vertex = StageReader::new(effect, layer, VERTEX_OPTIONS);
        add_vertex_stage(&mut vertex, draw, &mut program)?;
        let outputs = vertex.latest.map(|stage| stage.outputs).unwrap_or_default();
        fragment.add_fragment(draw, Upstream { outputs: &outputs, is_inlined: false }, None, Alpha::Kept)?
    } else {
        fragment.add_full_frame(draw, Alpha::Kept)?
    };

    fragment.finish(entry);
    let is_verbatim = verbatim::is_possible(&fragment, fragment.unit(draw)?, entry);
    let has_changed = lower(&mut fragment, entry)?;
    let as_written = if is_verbatim && !has_changed { as_written(&fragment, draw)? } else { None };
    program.fragment = as_written.unwrap_or_else(|| {
        fragment.module().items.extend([Statement::BlankLine, Statement::Verbatim(MAIN.into())]);
        print(fragment.module())
    });
    add_bindings(&mut fragment, &mut program);
    Ok(program)
}

fn add_vertex_stage(reader: &mut StageReader<'_>, draw: &Draw, program: &mut WebProgram) -> Result<()> {
    let main = reader.add(draw, StageKind::Vertex, Upstream::default())?;
    let main = main.ok_or_else(|| reader.layer.error(NOWHERE, "its vertex shader has no `main`"))?;
    let inputs = TREE_ATTRIBUTES.map(|name| reader.parser.global(name));
    reader.finish(main);
    let module = reader.module();
    for (input, name) in inputs.iter().zip(ATTRIBUTES) {
        if let Some(input) = *input {
            merge_copy_of_attribute(module, input, name);
        }
    }
    lower(reader, main)?;
    let module = reader.module();
    for (input, name) in inputs.iter().zip(&mut program.attributes) {
        *name = input.map_or(String::new(), |input| module.symbols[input].name.to_string());
    }
    program.vertex = Some(print(module));
    add_bindings(reader, program);
    Ok(())
}

/// An attribute that three.js knows by its name is the input itself, and not a global with the input's value.
fn merge_copy_of_attribute(module: &mut Module, input: SymbolId, name: &str) {
    module.symbols[input].name = name.into();
    let is_copy = |item: &Statement| match item {
        Statement::Declare(declaration) => {
            module.symbols[declaration.symbol].name == name
                && declaration.value.as_ref().is_some_and(|value| value.variable() == Some(input))
        }
        _ => false,
    };
    let Some(copy) = module.items.iter().position(is_copy).and_then(|index| module.items.remove(index).declared())
    else {
        return;
    };
    let replacements = [(copy, module.variable(input))].into();
    for item in &mut module.items {
        item.substitute(&replacements);
    }
}

/// Returns whether the author's code changed.
fn lower(reader: &mut StageReader<'_>, entry: SymbolId) -> Result<bool> {
    let module = &mut reader.parser.module;
    // The two stages are linked by these names.
    for symbol in module.symbols.iter_mut().filter(|symbol| matches!(symbol.storage, Storage::Interface(_))) {
        symbol.is_pinned = !webgl::NAMES.is_reserved(&symbol.name);
    }
    let mut has_changed = constants::demote(module);
    has_changed |= globals::hoist_initializers(module, entry, 0, Initializers::NonConstant);
    has_changed |= webgl::replace_functions(module, &[]).map_err(|error| reader.layer.shader().error(error))?;
    Ok(names::assign(module, &webgl::NAMES) || has_changed)
}

fn print(module: &Module) -> String {
    printer::print(module, Language::Glsl, &|name| webgl::NAMES.is_reserved(name))
}

fn uniform_declaration(module: &Module, symbol: SymbolId) -> String {
    let own = &module.symbols[symbol];
    match &own.ty {
        Type::Array(element, length) => {
            format!("uniform {} {}[{length}];", type_name(module, element, Language::Glsl), own.name)
        }
        ty => format!("uniform {} {};", type_name(module, ty, Language::Glsl), own.name),
    }
}

/// Returns `None` if a slider is declared in a way that one edit cannot turn into a uniform.
fn as_written(reader: &StageReader<'_>, draw: &Draw) -> Result<Option<String>> {
    let (unit, module) = (reader.unit(draw)?, &reader.parser.module);
    let (Some(glsl), Some(stage)) = (reader.layer.glsl(), &reader.latest) else { return Ok(None) };
    let mut edits = Vec::new();
    for bound in &reader.uniforms {
        let Some(offset) = bound.constant_offset else { continue };
        let Some(span) = verbatim::declaration_span(glsl.files(), offset) else { return Ok(None) };
        edits.push((span, uniform_declaration(module, bound.symbol)));
    }
    edits.extend(verbatim::tuned_constants(reader.layer, draw));

    let mut text = String::new();
    if stage.macros.iter().any(|known| known.name == "HW_PERFORMANCE" && known.offset == NOWHERE && known.is_used) {
        text += "#define HW_PERFORMANCE 1\n";
    }
    for symbol in module.globals().into_iter().filter(|&symbol| module.symbols[symbol].offset == NOWHERE) {
        text += &format!("{}\n", uniform_declaration(module, symbol));
    }
    text += &format!("out vec4 output_color;\n{}\n", unit.wrapper[0]);
    for &file in &unit.fragment {
        text += &format!("{}\n\n", verbatim::text(glsl.files(), file, &edits, &stage.active_lines).trim_end());
    }
    let alpha = if reader.effective_alpha(Alpha::Kept) == Alpha::Opaque { "    output_color[3] = 1.0;\n" } else { "" };
    Ok(Some(format!("{text}void main() {{\n    mainImage(output_color, vec2(gl_FragCoord));\n{alpha}}}\n")))
}

fn add_bindings(reader: &mut StageReader<'_>, program: &mut WebProgram) {
    let symbols = &reader.parser.module.symbols;
    for bound in reader.uniforms.drain(..) {
        let own = &symbols[bound.symbol];
        let count = if let Type::Array(element, length) = &own.ty {
            element.components() * length
        } else {
            own.ty.components()
        };
        if program.uniforms.iter().all(|known| known.name != own.name) {
            program.uniforms.push(WebUniform {
                name: own.name.to_string(),
                uniform: bound.uniform,
                count,
                was_constant: bound.constant_offset.is_some(),
            });
        }
    }
    for bound in reader.textures.drain(..) {
        let name = symbols[bound.symbol].name.to_string();
        if program.textures.iter().all(|known| known.name != name) {
            program.textures.push(WebTexture {
                name,
                variable: bound.variable,
                texture: bound.texture,
                sampler: bound.sampler,
            });
        }
    }
}
