//! A vertex or fragment stage as glslang receives it: the host's declarations, the author's, and a generated `main`.

use std::collections::HashSet;

use smol_str::SmolStr;

use super::items::{self, Item, Variable};
use super::macros::Macro;
use super::preprocess::{Overrides, StageTexts, preprocess};
use super::substitutes::Substitute;
use super::tokens::{self, NOWHERE, Token};
use super::varyings::{self, StageInterface, Varyings};
use super::{SourceFiles, blocks, host_items, mistakes, repairs, samplers};
use crate::compiler::shader::SourceError;

const POINT_SIZE: &str = "PointSize_host_shaderscope";
/// A host defines this macro if its framebuffer has no alpha.
pub const OPAQUE_OUTPUT: &str = "OPAQUE_OUTPUT_shaderscope";
pub const HEADER: &str = include_str!("../../../shaders/hosts/stage.glsl");
/// The built-in names that the header replaces.
const REDIRECTED: [&str; 10] = [
    "gl_FragCoord",
    "gl_FragColor",
    "gl_FragData",
    "gl_FragDepth",
    "gl_PointSize",
    "gl_PointCoord",
    "dFdy",
    "inverse",
    "modf",
    "outerProduct",
];
/// The header's aliases for the real built-ins, whose own names have been redirected.
const REAL_BUILT_INS: [(&str, &str); 2] = [("window_shaderscope", "gl_FragCoord"), ("slope_shaderscope", "dFdy")];
/// wgpu draws only one-pixel points, so each point is expanded to a quad.
const TO_CORNER_OF_POINT: &str = "PointCoord_host_shaderscope = vec2(uv_shaderscope.x, 1.0 - uv_shaderscope.y); \
    gl_Position.xy += corner_of_point_shaderscope() * gl_Position.w;";
/// In OpenGL, depth runs from -1 and the first row is at the bottom.
const FROM_OPENGL_CLIP_SPACE: &str =
    "gl_Position.yz = vec2(-rows_shaderscope.y * gl_Position.y, 0.5 * (gl_Position.z + gl_Position.w));";

#[derive(Clone)]
pub struct Stage {
    pub is_fragment: bool,
    pub items: Vec<Item>,
    pub macros: Vec<Macro>,
    /// An unclosed bracket or the like, which is the real cause of whatever error the compile reports.
    pub unfinished: Option<SourceError>,
}

impl Stage {
    pub fn read(
        files: &SourceFiles,
        is_fragment: bool,
        texts: StageTexts<'_>,
        overrides: &Overrides,
    ) -> Result<Self, SourceError> {
        let flag = if is_fragment { "#define FRAGMENT_STAGE_shaderscope" } else { "" };
        let host = format!("{flag}\n{}\n{HEADER}\n{}", texts.header_flags, texts.host);
        let preprocessed = preprocess(files, StageTexts { host: &host, ..texts }, overrides)?;
        repairs::check_limits(&preprocessed.user)?;

        let unfinished = mistakes::unfinished(&preprocessed.user);
        let mut user = repaired_items(preprocessed.user);
        for item in &mut user {
            if let Item::Variable(variable) = item
                && let Some(value) = overrides.get(&variable.name.offset)
            {
                variable.value = Some(value.clone());
            }
        }
        repairs::return_at_discard(&mut user);
        let host = repaired_items(preprocessed.host);
        let writes_point_size = user.iter().flat_map(Item::referenced_tokens).any(|token| token.is(POINT_SIZE));
        let needed_at_end = tokens::generated(if writes_point_size && !is_fragment { TO_CORNER_OF_POINT } else { "" });

        let items = host_items::join(user, host, &needed_at_end);
        let mut stage = Self { is_fragment, items, macros: preprocessed.macros, unfinished };
        let referenced_names = stage.referenced_names();
        samplers::drop_unbindable(&mut stage.items, &referenced_names)?;
        Ok(stage)
    }

    pub fn variables(&self) -> impl Iterator<Item = &Variable> {
        self.items.iter().filter_map(Item::variable)
    }

    /// Every name that is read or called.
    pub fn referenced_names(&self) -> HashSet<SmolStr> {
        let mut names = HashSet::new();
        for item in &self.items {
            // A struct's definition names its members, and does not read them.
            if item.struct_name().is_none() {
                names.extend(item.referenced_tokens().filter(|token| token.is_name()).map(|token| token.text.clone()));
            }
        }
        names
    }

    /// The offset of the author's last function, which is most often the one that the host calls.
    pub fn authors_start(&self) -> Option<usize> {
        self.items.iter().rev().find_map(|item| match item {
            Item::Function { name, .. } if name.offset != NOWHERE => Some(name.offset),
            _ => None,
        })
    }

    /// Whether this is a vertex stage that writes `gl_PointSize`.
    pub fn draws_points(&self) -> bool {
        self.reads_mesh() && self.variables().any(|variable| variable.name.is(POINT_SIZE))
    }

    /// Whether this is a vertex stage that reads an attribute.
    pub fn reads_mesh(&self) -> bool {
        if self.is_fragment {
            return false;
        }
        let referenced_names = self.referenced_names();
        self.variables().any(|variable| self.is_input(variable) && referenced_names.contains(&variable.name.text))
    }

    pub fn is_input(&self, variable: &Variable) -> bool {
        variable.is("in") || variable.is(if self.is_fragment { "varying" } else { "attribute" })
    }

    pub fn is_output(&self, variable: &Variable) -> bool {
        variable.is("out") || (!self.is_fragment && variable.is("varying"))
    }

    /// The whole stage. A vertex stage adds to `varyings`, and a fragment stage reads them.
    pub fn to_tokens(&self, varyings: &mut Varyings) -> Result<Vec<Token>, SourceError> {
        if !self.items.iter().any(|item| matches!(item, Item::Function { name, .. } if name.is("main"))) {
            return Err(SourceError::in_file("there is no `main`, `mainImage` or `transition` function to draw"));
        }
        let mut interface = self.base_interface();
        let mut body = Vec::new();
        for item in self.items.clone() {
            match item {
                Item::Variable(variable) if self.is_input(&variable) || self.is_output(&variable) => {
                    let value =
                        self.connect(&variable, varyings, &mut interface)?.map(|value| tokens::generated(&value));
                    body.push(Item::Variable(Variable { qualifiers: Vec::new(), value, ..variable }));
                }
                Item::Variable(variable) if variable.is("uniform") => {
                    // Binding 0 is the block of the other uniforms.
                    let free_binding = 1 + body.len();
                    body.extend(repaired_uniform(variable, free_binding));
                }
                Item::Function { name, head, body: statements } => {
                    let function_number = body.len();
                    body.extend(repaired_function(name, head, &statements, function_number));
                }
                other => body.push(other),
            }
        }
        repairs::demote_constants(&mut body);

        let mut all = tokens::generated(&interface.declarations);
        all.extend(body.into_iter().flat_map(Item::into_tokens));
        all.extend(tokens::generated(&format!("void main() {{ main_shaderscope(); {} }}", interface.epilogue)));
        for token in &mut all {
            if let Some((_, built_in)) = REAL_BUILT_INS.iter().find(|(alias, _)| token.is(alias)) {
                *token = token.with_text(built_in);
            }
        }
        Ok(all)
    }

    /// The stage's interface, without its varyings.
    fn base_interface(&self) -> StageInterface {
        if self.is_fragment {
            let declarations = "layout(location = 0) out vec4 output_of_shaderscope;".into();
            let defers_discard = self.variables().any(|variable| variable.name.is(repairs::IS_DISCARDED));
            let discard =
                if defers_discard { format!("if ({}) discard;", repairs::IS_DISCARDED) } else { String::new() };
            let is_opaque = self.macros.iter().any(|known| known.name.is(OPAQUE_OUTPUT));
            let set_alpha = if is_opaque { "output_of_shaderscope.a = 1.0;" } else { "" };
            return StageInterface {
                declarations,
                epilogue: format!("{discard} output_of_shaderscope = {}; {set_alpha}", self.color_output()),
            };
        }
        let attributes = if self.reads_mesh() { varyings::ATTRIBUTES } else { "" };
        let to_corner = if self.draws_points() { TO_CORNER_OF_POINT } else { "" };
        StageInterface { declarations: attributes.into(), epilogue: format!("{to_corner} {FROM_OPENGL_CLIP_SPACE}") }
    }

    /// The expression for the fragment stage's colour: its first `out`, `gl_FragData` or `gl_FragColor`.
    fn color_output(&self) -> String {
        // A shader for several versions of GLSL may declare an output, and write to `gl_FragColor` all the same.
        let referenced_names = self.referenced_names();
        match self
            .variables()
            .find(|variable| self.is_output(variable) && referenced_names.contains(&variable.name.text))
        {
            Some(output) => varyings::as_color(output),
            None if referenced_names.contains("FragData_host_shaderscope") => "FragData_host_shaderscope[0]".into(),
            None => "FragColor_host_shaderscope".into(),
        }
    }

    /// Adds an input or output to the interface, and returns the initializer of the global that replaces it.
    fn connect(
        &self,
        variable: &Variable,
        varyings: &mut Varyings,
        interface: &mut StageInterface,
    ) -> Result<Option<String>, SourceError> {
        if self.is_fragment {
            if self.is_output(variable) {
                return Ok(None);
            }
            return varyings.receive(variable, &self.items, interface);
        }
        if self.is_input(variable) {
            return Ok(Substitute::for_attribute(variable).value.filter(|_| self.reads_mesh()));
        }
        varyings.send(variable, &self.items, interface)?;
        Ok(None)
    }
}

fn repaired_items(tokens: Vec<Token>) -> Vec<Item> {
    let mut tokens = repairs::drop_precision(tokens);
    repairs::rename_reserved(&mut tokens);
    repairs::redirect(&mut tokens, &REDIRECTED);
    samplers::lower_emulated_samplers(&mut tokens);
    items::read(&blocks::flatten(tokens))
}

fn repaired_uniform(mut uniform: Variable, free_binding: usize) -> Vec<Item> {
    // Vulkan's GLSL allows a uniform no initial value. That value has become its control's default.
    uniform.value = None;
    if uniform.is_sampler() {
        uniform.qualifiers.splice(..0, tokens::generated(&format!("layout(binding = {free_binding})")));
    }
    repairs::unpack_mat2(uniform)
}

fn repaired_function(name: Token, mut head: Vec<Token>, body: &[Token], number: usize) -> Vec<Item> {
    let mut body = repairs::zero_locals(body);
    let mut items = repairs::zero_outputs(&head, &mut body, number);
    for token in &mut head {
        if token.is("main") {
            *token = token.with_text(repairs::mangle("main"));
        }
    }
    items.push(Item::Function { name, head, body });
    items
}
