//! What a unit declares and reads, found without compiling it.

use std::collections::{HashMap, HashSet};

use smol_str::SmolStr;

use super::items::Item;
use super::stage::Stage;
use super::tokens::NOWHERE;
use super::{Constant, Substitute, Uniform, Usage, constants, repairs, usage};

#[derive(Default)]
pub struct Reflection {
    /// The uniforms that it reads.
    pub uniforms: Vec<Uniform>,
    /// The uniforms that it declares and never reads.
    pub unread: Vec<Uniform>,
    pub constants: Vec<Constant>,
    /// The attributes that the vertex stage reads.
    pub attributes: Vec<Substitute>,
    /// The varyings that the fragment stage reads, and that the vertex stage lacks or never writes.
    pub unwritten: Vec<Substitute>,
    /// The names of the fragment stage's outputs. The first is the image.
    pub outputs: Vec<String>,
    pub draws_points: bool,
    /// The names of the varyings that the fragment stage reads.
    pub varyings: Vec<String>,
    /// Whether the author's fragment code can tell one pixel from another.
    pub reads_position: bool,
    usages: HashMap<String, Usage>,
    /// Every name that is read or called, as it is compiled.
    referenced_names: HashSet<SmolStr>,
}

impl Reflection {
    /// `stages` are the vertex stage, if there is one, and then the fragment stage. Uniforms that match `is_internal`
    /// are omitted.
    pub(super) fn of(stages: &[Stage], is_internal: fn(&str) -> bool) -> Self {
        let mut reflection =
            Self { referenced_names: stages.iter().flat_map(Stage::referenced_names).collect(), ..Self::default() };
        // The fragment stage's controls are listed first.
        for stage in stages.iter().rev() {
            reflection.constants.extend(constants::find(stage));
            reflection.add_uniforms(stage, is_internal);
            for (name, usage) in usage::find(&stage.items) {
                reflection.usages.entry(name).or_default().merge(usage);
            }
        }

        let vertex = stages.iter().find(|stage| !stage.is_fragment);
        if let Some(vertex) = vertex {
            reflection.add_attributes(vertex);
        }
        if let Some(fragment) = stages.last() {
            reflection.add_interface(fragment, vertex);
            reflection.reads_position =
                reflection.reads_mesh() || !reflection.varyings.is_empty() || is_given_coordinates(fragment);
        }
        reflection
    }

    fn add_uniforms(&mut self, stage: &Stage, is_internal: fn(&str) -> bool) {
        for variable in stage.variables().filter(|variable| variable.is("uniform") && !is_internal(&variable.name.text))
        {
            let uniform = Uniform::of(variable, &stage.items, &self.referenced_names);
            if self.declared(&uniform.name).is_some() {
                continue;
            }
            if self.referenced_names.contains(&variable.name.text) {
                self.uniforms.push(uniform);
            } else {
                self.unread.push(uniform);
            }
        }
    }

    fn add_attributes(&mut self, vertex: &Stage) {
        self.draws_points = vertex.draws_points();
        let referenced_names = vertex.referenced_names();
        for variable in vertex.variables() {
            if vertex.is_input(variable) && referenced_names.contains(&variable.name.text) {
                self.attributes.push(Substitute::for_attribute(variable));
            }
        }
    }

    fn add_interface(&mut self, fragment: &Stage, vertex: Option<&Stage>) {
        let read = fragment.referenced_names();
        let written = vertex.map(Stage::referenced_names).unwrap_or_default();
        for variable in fragment.variables().filter(|variable| read.contains(&variable.name.text)) {
            let name = repairs::demangle(&variable.name.text);
            if fragment.is_output(variable) {
                self.outputs.push(name);
                continue;
            }
            if !fragment.is_input(variable) {
                continue;
            }

            self.varyings.push(name.clone());
            let mut substitute = Substitute::for_varying(variable);
            if name == POINT_COORD {
                substitute.name = "gl_PointCoord".into();
                substitute.is_certain = false;
            }
            let mut outputs =
                vertex.into_iter().flat_map(|stage| stage.variables().filter(|variable| stage.is_output(variable)));
            match outputs.find(|output| repairs::demangle(&output.name.text) == name) {
                Some(output) if name == POINT_COORD || written.contains(&output.name.text) => {}
                Some(_) => {
                    self.unwritten.push(Substitute {
                        value: None,
                        description: "zero",
                        is_certain: false,
                        ..substitute
                    });
                }
                None => self.unwritten.push(substitute),
            }
        }
    }

    pub fn declared(&self, uniform: &str) -> Option<&Uniform> {
        self.uniforms.iter().chain(&self.unread).find(|known| known.name == uniform)
    }

    /// Whether the unit reads the uniform, or the part of one, that is called `name`.
    pub fn reads(&self, name: &str) -> bool {
        self.uniforms.iter().any(|known| known.name == name || known.parts.iter().any(|part| part.name == name))
    }

    /// How the code uses a uniform, or the member that a name such as `lights[0].enabled` ends in.
    pub fn usage(&self, name: &str) -> Usage {
        let last_part = name.rsplit('.').next().and_then(|part| part.split('[').next());
        last_part.and_then(|part| self.usages.get(part)).copied().unwrap_or_default()
    }

    pub fn reads_mesh(&self) -> bool {
        !self.attributes.is_empty()
    }

    pub fn writes_depth(&self) -> bool {
        self.referenced_names.contains("FragDepth_host_shaderscope")
    }
}

/// Whether the author's code reads `gl_FragCoord`, or is called by a host's `main`, which passes it a position.
fn is_given_coordinates(fragment: &Stage) -> bool {
    fragment.items.iter().any(|item| match item {
        Item::Function { name, .. } if name.offset == NOWHERE => name.is("main"),
        _ => item.referenced_tokens().any(|token| token.offset != NOWHERE && token.is(usage::FRAG_COORD)),
    })
}

/// What the stages' header calls `gl_PointCoord`, without our suffix.
const POINT_COORD: &str = "PointCoord_host";
