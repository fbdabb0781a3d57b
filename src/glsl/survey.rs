//! What a unit declares and reads, found without compiling it.

use std::collections::HashSet;

use smol_str::SmolStr;

use super::stage::Stage;
use super::{Constant, Substitute, Uniform, constants, repairs};

#[derive(Default)]
pub struct Survey {
    /// The uniforms that it reads.
    pub uniforms: Vec<Uniform>,
    /// The uniforms that it declares and never reads.
    pub unread: Vec<Uniform>,
    pub constants: Vec<Constant>,
    /// The attributes that the vertex stage reads.
    pub attributes: Vec<Substitute>,
    /// The varyings that the fragment stage reads, and that the vertex stage lacks or never writes.
    pub unwritten: Vec<Substitute>,
    /// The names of the fragment stage's outputs. The first is the picture.
    pub outputs: Vec<String>,
    pub draws_points: bool,
    /// Every name that is read or called, as it is compiled.
    mentions: HashSet<SmolStr>,
}

impl Survey {
    /// `stages` are the vertex stage, if there is one, and then the fragment stage.
    /// The uniforms that `is_internal` picks out are left out.
    pub(super) fn of(stages: &[Stage], is_internal: fn(&str) -> bool) -> Self {
        let mut survey = Self { mentions: stages.iter().flat_map(Stage::mentions).collect(), ..Self::default() };
        // The fragment stage's controls are listed first.
        for stage in stages.iter().rev() {
            survey.constants.extend(constants::find(stage));
            survey.add_uniforms(stage, is_internal);
        }

        let vertex = stages.iter().find(|stage| !stage.is_fragment);
        if let Some(vertex) = vertex {
            survey.add_attributes(vertex);
        }
        if let Some(fragment) = stages.last() {
            survey.add_edges(fragment, vertex);
        }
        survey
    }

    fn add_uniforms(&mut self, stage: &Stage, is_internal: fn(&str) -> bool) {
        for variable in stage.variables().filter(|variable| variable.is("uniform") && !is_internal(&variable.name.text))
        {
            let uniform = Uniform::of(variable, &stage.items, &self.mentions);
            if self.declared(&uniform.name).is_some() {
                continue;
            }
            if self.mentions.contains(&variable.name.text) {
                self.uniforms.push(uniform);
            } else {
                self.unread.push(uniform);
            }
        }
    }

    fn add_attributes(&mut self, vertex: &Stage) {
        self.draws_points = vertex.draws_points();
        let mentions = vertex.mentions();
        for variable in vertex.variables() {
            if vertex.is_input(variable) && mentions.contains(&variable.name.text) {
                self.attributes.push(Substitute::for_attribute(variable));
            }
        }
    }

    fn add_edges(&mut self, fragment: &Stage, vertex: Option<&Stage>) {
        let read = fragment.mentions();
        let written = vertex.map(Stage::mentions).unwrap_or_default();
        for variable in fragment.variables().filter(|variable| read.contains(&variable.name.text)) {
            let name = repairs::original(&variable.name.text);
            if fragment.is_output(variable) {
                self.outputs.push(name);
                continue;
            }
            if !fragment.is_input(variable) {
                continue;
            }

            let mut substitute = Substitute::for_varying(variable);
            if name == POINT_COORD {
                substitute.name = "gl_PointCoord".into();
                substitute.is_sure = false;
            }
            let mut outputs = vertex.into_iter().flat_map(|stage| stage.variables().filter(|own| stage.is_output(own)));
            match outputs.find(|output| repairs::original(&output.name.text) == name) {
                Some(output) if name == POINT_COORD || written.contains(&output.name.text) => {}
                Some(_) => {
                    self.unwritten.push(Substitute { value: None, description: "zero", is_sure: false, ..substitute });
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

    pub fn reads_mesh(&self) -> bool {
        !self.attributes.is_empty()
    }

    pub fn writes_depth(&self) -> bool {
        self.mentions.contains("FragDepth_host_shaderscope")
    }
}

/// What the stages' header calls `gl_PointCoord`, without our suffix.
const POINT_COORD: &str = "PointCoord_host";
