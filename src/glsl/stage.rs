//! One stage as glslang gets it: the host's declarations that it names, the author's, and a `main` of ours.
//!
//! The author's inputs and outputs become plain globals, which that `main` fills and empties. So a
//! varying may be of any type, and a missing vertex shader can be made up for.

use std::collections::HashSet;

use smol_str::SmolStr;

use super::expression::{self, Numbers};
use super::items::{self, Item, Variable};
use super::literal::Type;
use super::macros::{Macro, fault};
use super::preprocess::{Overrides, Preprocessed, preprocess};
use super::tokens::{self, Token};
use super::{FileId, Files, repairs};
use crate::shader::Fault;

const HEADER: &str = include_str!("../../shaders/hosts/stage.glsl");
const REDIRECTED: [&str; 9] = [
    "gl_FragCoord",
    "gl_FragColor",
    "gl_FragData",
    "gl_FragDepth",
    "gl_PointSize",
    "dFdy",
    "inverse",
    "modf",
    "outerProduct",
];
/// How the header names the built-ins that it stands in for.
const BUILT_IN: [(&str, &str); 2] = [("window_shaderscope", "gl_FragCoord"), ("slope_shaderscope", "dFdy")];
/// The most that every adapter passes between stages is 15; others refuse later, and say so.
const MAX_VARYINGS: usize = 32;
const ATTRIBUTES: &str =
    "layout(location = 0) in vec3 position_shaderscope; layout(location = 1) in vec3 normal_shaderscope;
    layout(location = 2) in vec2 texcoord_shaderscope; layout(location = 3) in vec4 color_shaderscope;";

pub struct Stage {
    pub is_fragment: bool,
    pub items: Vec<Item>,
    pub macros: Vec<Macro>,
}

/// What one stage hands the next: a variable's name, and a location for each vector in it.
pub type Varyings = Vec<(SmolStr, Vec<usize>)>;

impl Stage {
    pub fn read(
        files: &Files,
        is_fragment: bool,
        host: &str,
        own: &[FileId],
        overrides: &Overrides,
    ) -> Result<Self, Fault> {
        let flag = if is_fragment { "#define FRAGMENT_STAGE_shaderscope" } else { "" };
        let Preprocessed { host, own, macros } =
            preprocess(files, &format!("{flag}\n{HEADER}\n{host}"), own, overrides)?;
        repairs::check_limits(&own)?;
        let [host, mut own] = [host, own].map(|tokens| {
            let mut tokens = repairs::drop_precision(tokens);
            repairs::rename_taken(&mut tokens);
            repairs::redirect(&mut tokens, &REDIRECTED);
            items::read(&tokens)
        });
        for item in &mut own {
            if let Item::Variable(variable) = item
                && let Some(value) = overrides.get(&variable.name.offset)
            {
                variable.value = Some(value.clone());
            }
        }
        Ok(Self { is_fragment, items: with_host(own, host), macros })
    }

    pub fn variables(&self) -> impl Iterator<Item = &Variable> {
        self.items.iter().filter_map(Item::variable)
    }

    /// Every name that is read or called.
    pub fn mentions(&self) -> HashSet<SmolStr> {
        self.items
            .iter()
            .flat_map(Item::mentions)
            .filter(|token| token.is_name())
            .map(|token| token.text.clone())
            .collect()
    }

    pub fn reads_mesh(&self) -> bool {
        let mentions = self.mentions();
        self.variables().any(|variable| self.is_input(variable) && mentions.contains(&variable.name.text))
    }

    fn is_input(&self, variable: &Variable) -> bool {
        variable.is("in") || variable.is(if self.is_fragment { "varying" } else { "attribute" })
    }

    fn is_output(&self, variable: &Variable) -> bool {
        variable.is("out") || (!self.is_fragment && variable.is("varying"))
    }

    /// The whole stage. A vertex stage adds to `varyings`, and a fragment stage reads them.
    pub fn into_tokens(self, varyings: &mut Varyings) -> Result<Vec<Token>, Fault> {
        if !self.items.iter().any(|item| matches!(item, Item::Function { name, .. } if name.is("main"))) {
            return Err(Fault::in_file("there is no `main`, `mainImage` or `transition` function to draw"));
        }
        let mentions = self.mentions();
        let attributes = if !self.is_fragment && self.reads_mesh() { ATTRIBUTES } else { "" };
        let mut edge = Edge { declarations: attributes.into(), ending: String::new(), color: None };
        let mut body = Vec::new();
        for item in self.items.clone() {
            match item {
                Item::Variable(variable) if self.is_input(&variable) || self.is_output(&variable) => {
                    let value = self.connect(&variable, varyings, &mut edge)?.map(|value| tokens::ours(&value));
                    body.push(Item::Variable(Variable { qualifiers: Vec::new(), value, ..variable }));
                }
                Item::Variable(mut uniform) if uniform.is("uniform") => {
                    uniform.value = None;
                    if uniform.is_sampler() {
                        uniform.qualifiers.splice(..0, tokens::ours(&format!("layout(binding = {})", 1 + body.len())));
                    }
                    body.extend(repairs::unpack_mat2(uniform));
                }
                Item::Function { name, mut head, body: statements } => {
                    let mut statements = repairs::zero_locals(&statements);
                    repairs::zero_outputs(&head, &mut statements);
                    head.iter_mut()
                        .filter(|token| token.is("main"))
                        .for_each(|token| *token = token.with(repairs::renamed("main")));
                    body.push(Item::Function { name, head, body: statements });
                }
                other => body.push(other),
            }
        }
        repairs::demote_constants(&mut body);

        let Edge { mut declarations, mut ending, color } = edge;
        if self.is_fragment {
            let color = match color {
                Some(color) => color,
                None if mentions.contains("FragData_host_shaderscope") => "FragData_host_shaderscope[0]".into(),
                None => "FragColor_host_shaderscope".into(),
            };
            declarations += "layout(location = 0) out vec4 output_of_shaderscope;";
            ending = format!("output_of_shaderscope = {color};");
        } else {
            // OpenGL's depth runs from -1, and its first row is at the bottom.
            ending +=
                "gl_Position.yz = vec2(-rows_shaderscope.y * gl_Position.y, 0.5 * (gl_Position.z + gl_Position.w));";
        }
        let mut all = tokens::ours(&declarations);
        all.extend(body.into_iter().flat_map(Item::into_tokens));
        all.extend(tokens::ours(&format!("void main() {{ main_shaderscope(); {ending} }}")));
        for (token, (_, built_in)) in all
            .iter_mut()
            .filter_map(|token| BUILT_IN.iter().find(|(name, _)| token.is(name)).map(|pair| (token, pair)))
        {
            *token = token.with(built_in);
        }
        Ok(all)
    }

    /// Declares what an input or output needs at the stage's edge, and returns its global's first value.
    fn connect(&self, variable: &Variable, varyings: &mut Varyings, edge: &mut Edge) -> Result<Option<String>, Fault> {
        let (name, ty) = (&variable.name.text, &variable.ty.text);
        if self.is_fragment && self.is_output(variable) {
            let padding = ["", ", 0, 0, 1", ", 0, 1", ", 1", ""][variable.plain_type().map_or(0, |ty| ty.length)];
            edge.color
                .get_or_insert(format!("vec4({name}{}{padding})", if variable.array.is_empty() { "" } else { "[0]" }));
            return Ok(None);
        }
        if !self.is_fragment && self.is_input(variable) {
            return Ok(self.reads_mesh().then(|| attribute(variable)));
        }
        let Parts { vector, columns, length } = self.parts(variable)?;
        let flat = if variable.is("flat") || !(vector == "float" || vector.starts_with("vec")) { "flat" } else { "" };
        let count = columns.unwrap_or(1) * length.unwrap_or(1);
        if !self.is_fragment {
            let first: usize = varyings.iter().map(|(_, locations)| locations.len()).sum();
            if first + count > MAX_VARYINGS {
                return Err(fault(
                    &variable.name,
                    format!("the varyings are over the limit of {MAX_VARYINGS} vectors"),
                ));
            }
            for (part, location) in (first..first + count).enumerate() {
                let element = length.map(|_| format!("[{}]", part / columns.unwrap_or(1))).unwrap_or_default();
                let column = columns.map(|columns| format!("[{}]", part % columns)).unwrap_or_default();
                edge.declarations +=
                    &format!("layout(location = {location}) {flat} out {vector} varying{location}_shaderscope;");
                edge.ending += &format!("varying{location}_shaderscope = {name}{element}{column};");
            }
            varyings.push((name.clone(), (first..first + count).collect()));
            return Ok(None);
        }
        let Some((_, locations)) = varyings.iter().find(|(known, _)| known == name) else {
            return Ok(made_up(variable));
        };
        if locations.len() != count {
            return Err(fault(&variable.name, format!("`{name}` has another type in the vertex shader")));
        }
        let mut read = |location: &usize| {
            edge.declarations +=
                &format!("layout(location = {location}) {flat} in {vector} varying{location}_shaderscope;");
            format!("varying{location}_shaderscope")
        };
        let element =
            |locations: &[usize]| format!("{ty}({})", locations.iter().map(&mut read).collect::<Vec<_>>().join(", "));
        let elements = locations.chunks(columns.unwrap_or(1)).map(element).collect::<Vec<_>>().join(", ");
        Ok(Some(if length.is_some() { format!("{ty}[]({elements})") } else { elements }))
    }

    fn parts(&self, varying: &Variable) -> Result<Parts, Fault> {
        let (vector, columns) = match varying.ty.text.strip_prefix("mat").map(str::as_bytes) {
            Some([columns @ b'2'..=b'4', rest @ ..]) => {
                (format!("vec{}", char::from(*rest.last().unwrap_or(columns))), Some(usize::from(columns - b'0')))
            }
            _ => (varying.ty.text.to_string(), None),
        };
        let constant = |name: &str| {
            let value = self.variables().find(|variable| variable.name.is(name))?.value.as_deref()?;
            expression::evaluate(value, Numbers::Whole, &|_| None).ok()
        };
        let length = match &varying.array[..] {
            [_, inner @ .., _] => {
                let length = expression::evaluate(inner, Numbers::Whole, &constant);
                Some(length.map_err(|cause| fault(&varying.name, cause))?.clamp(1.0, 1e6) as usize)
            }
            _ => None,
        };
        Ok(Parts { vector, columns, length })
    }
}

struct Edge {
    declarations: String,
    /// What `main` does after the author's.
    ending: String,
    color: Option<String>,
}

/// A varying's type, in the vectors that pass between stages.
struct Parts {
    vector: String,
    columns: Option<usize>,
    length: Option<usize>,
}

/// The host's declarations that are needed and that the author has not made, round the author's.
fn with_host(mut own: Vec<Item>, mut host: Vec<Item>) -> Vec<Item> {
    /// What the `main` of ours names.
    const ALWAYS: [&str; 4] = ["main", "rows_shaderscope", "FragColor_host_shaderscope", "uv_shaderscope"];
    // Shaders that are meant for several hosts declare one uniform or varying twice.
    let mut seen = HashSet::new();
    own.retain(|item| {
        item.variable()
            .filter(|variable| variable.is("uniform"))
            .is_none_or(|uniform| seen.insert(uniform.name.text.clone()))
    });
    let host_uniforms: HashSet<SmolStr> = host
        .iter()
        .filter_map(Item::variable)
        .filter(|variable| variable.is("uniform"))
        .map(|uniform| uniform.name.text.clone())
        .collect();
    let mut wanted: HashSet<SmolStr> =
        own.iter().flat_map(Item::mentions).map(|token| token.text.clone()).chain(ALWAYS.map(SmolStr::new)).collect();
    // An author's copy of the host's uniform moves up to the host's place, where the host's functions see it.
    for item in own.extract_if(.., |item| {
        item.variable().is_some_and(|variable| variable.is("uniform") && host_uniforms.contains(&variable.name.text))
    }) {
        let place = host.iter().position(|known| known.name() == item.name());
        place.into_iter().for_each(|place| host[place] = item.clone());
    }
    let declared: HashSet<&SmolStr> = own.iter().filter_map(Item::name).collect();
    let mut kept = Vec::new();
    for item in host.into_iter().rev() {
        if item.name().is_some_and(|name| wanted.contains(name) && !declared.contains(name)) {
            wanted.extend(item.mentions().map(|token| token.text.clone()));
            kept.push(item);
        }
    }
    let (main, before): (Vec<Item>, _) =
        kept.into_iter().rev().partition(|item| item.name().is_some_and(|name| name == "main"));
    [before, own, main].concat()
}

/// What a name that is usual for a mesh's attribute, or for the varying made of it, stands for.
fn role(variable: &Variable) -> &'static str {
    let name = variable.name.text.to_lowercase();
    let roles = [
        ("coord", "texcoord"),
        ("col", "color"),
        ("norm", "normal"),
        ("uv", "texcoord"),
        ("pos", "position"),
        ("vertex", "position"),
    ];
    roles.into_iter().find(|(part, _)| name.contains(part)).map_or("", |(_, role)| role)
}

fn attribute(variable: &Variable) -> String {
    let whole = match role(variable) {
        "color" => "color_shaderscope",
        "normal" => "normal_shaderscope, 0",
        "texcoord" => "texcoord_shaderscope, 0, 1",
        "position" => "position_shaderscope, 1",
        _ => "0",
    };
    format!("{}(vec4({whole}))", variable.ty.text)
}

/// What a varying would be on a rectangle that fills the frame.
fn made_up(varying: &Variable) -> Option<String> {
    let whole = match role(varying) {
        "color" => "1",
        "normal" => "0, 0, 1, 0",
        "position" => "2.0 * uv_shaderscope - 1.0, 0, 1",
        _ => "uv_shaderscope, 0, 1",
    };
    varying.plain_type().filter(|ty: &Type| ty.length > 1).map(|ty| format!("{}(vec4({whole}))", ty.name()))
}
