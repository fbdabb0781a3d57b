//! What passes into and out of a stage: attributes, varyings and the colour.
//!
//! The author's inputs and outputs become plain globals, which a `main` of ours fills and empties.
//! So a varying may be of any type, and a missing vertex shader can be made up for.

use std::ops::Range;

use super::items::{Item, Variable};
use super::macros::fault;
use super::repairs;
use super::substitutes::Substitute;
use crate::shader::Fault;

/// Every adapter passes 15 vectors between stages. One that cannot pass more says so when the pipeline is made.
const MAX_VECTORS: usize = 32;

pub const ATTRIBUTES: &str = "
    layout(location = 0) in vec3 position_shaderscope;
    layout(location = 1) in vec3 normal_shaderscope;
    layout(location = 2) in vec2 texcoord_shaderscope;
    layout(location = 3) in vec4 color_shaderscope;";

/// What the vertex stage hands to the fragment stage.
#[derive(Clone, Default)]
pub struct Varyings(Vec<Passed>);

#[derive(Clone)]
struct Passed {
    /// The author's spelling.
    name: String,
    /// There is one location for each vector in the varying.
    locations: Range<usize>,
}

/// The GLSL that connects a stage to what comes before and after it.
#[derive(Default)]
pub struct Edge {
    pub declarations: String,
    /// What our `main` does after the author's has run.
    pub ending: String,
}

/// A varying's type, in the vectors that pass between stages.
struct Layout {
    vector: String,
    /// Only a matrix has columns, and only an array has a length.
    columns: Option<usize>,
    length: Option<usize>,
    is_flat: bool,
}

impl Layout {
    /// `items` are the stage's, where the constant that gives an array's length is found.
    fn of(varying: &Variable, items: &[Item]) -> Result<Self, Fault> {
        let ty = &varying.ty.text;
        let mut layout = Self { vector: ty.to_string(), columns: None, length: None, is_flat: varying.is("flat") };
        // `mat3` has three columns of three, and `mat3x2` has three columns of two.
        if let Some(sides) = ty.strip_prefix("mat")
            && sides.starts_with(['2', '3', '4'])
        {
            layout.columns = sides[..1].parse().ok();
            layout.vector = format!("vec{}", &sides[sides.len() - 1..]);
        }
        // Only floats can be interpolated.
        layout.is_flat |= layout.vector != "float" && !layout.vector.starts_with("vec");

        if !varying.array.is_empty() {
            layout.length = Some(varying.array_length(items).map_err(|cause| fault(&varying.name, cause))?);
        }
        Ok(layout)
    }

    fn vectors_per_element(&self) -> usize {
        self.columns.unwrap_or(1)
    }

    fn vector_count(&self) -> usize {
        self.vectors_per_element() * self.length.unwrap_or(1)
    }

    /// The indices that pick one vector out of the varying, such as `[2][0]`.
    fn indices(&self, vector: usize) -> String {
        let mut indices = String::new();
        if self.length.is_some() {
            indices += &format!("[{}]", vector / self.vectors_per_element());
        }
        if let Some(columns) = self.columns {
            indices += &format!("[{}]", vector % columns);
        }
        indices
    }

    /// Declares one vector as `in` or `out`, and returns its name.
    fn declare(&self, direction: &str, location: usize, edge: &mut Edge) -> String {
        let name = format!("varying{location}_shaderscope");
        let flat = if self.is_flat { "flat" } else { "" };
        edge.declarations += &format!("layout(location = {location}) {flat} {direction} {} {name};", self.vector);
        name
    }
}

impl Varyings {
    /// Passes on an output of the vertex stage.
    pub fn send(&mut self, varying: &Variable, items: &[Item], edge: &mut Edge) -> Result<(), Fault> {
        let name = &varying.name.text;
        let layout = Layout::of(varying, items)?;
        let first = self.0.last().map_or(0, |last| last.locations.end);
        let locations = first..first + layout.vector_count();
        if locations.end > MAX_VECTORS {
            return Err(fault(&varying.name, format!("the varyings are over the limit of {MAX_VECTORS} vectors")));
        }

        for (vector, location) in locations.clone().enumerate() {
            let output = layout.declare("out", location, edge);
            edge.ending += &format!("{output} = {name}{};", layout.indices(vector));
        }
        self.0.push(Passed { name: repairs::original(name), locations });
        Ok(())
    }

    /// The first value of an input of the fragment stage, in GLSL.
    pub fn receive(&self, varying: &Variable, items: &[Item], edge: &mut Edge) -> Result<Option<String>, Fault> {
        let name = repairs::original(&varying.name.text);
        let layout = Layout::of(varying, items)?;
        let Some(passed) = self.0.iter().find(|passed| passed.name == name) else {
            return Ok(Substitute::for_varying(varying).value);
        };
        if passed.locations.len() != layout.vector_count() {
            return Err(fault(&varying.name, format!("`{name}` has another type in the vertex shader")));
        }

        let mut vectors = Vec::new();
        for location in passed.locations.clone() {
            vectors.push(layout.declare("in", location, edge));
        }
        let ty = &varying.ty.text;
        let mut elements = Vec::new();
        for columns in vectors.chunks(layout.vectors_per_element()) {
            elements.push(format!("{ty}({})", columns.join(", ")));
        }
        let list = elements.join(", ");
        Ok(Some(if layout.length.is_some() { format!("{ty}[]({list})") } else { list }))
    }
}

/// A fragment stage's output as a `vec4`. Missing channels are 0, and a missing alpha is 1.
pub fn as_color(output: &Variable) -> String {
    let name = &output.name.text;
    if !output.array.is_empty() {
        return format!("vec4({name}[0])");
    }
    match output.plain_type().map(|ty| ty.length) {
        Some(1) => format!("vec4({name}, 0, 0, 1)"),
        Some(2) => format!("vec4({name}, 0, 1)"),
        Some(3) => format!("vec4({name}, 1)"),
        _ => format!("vec4({name})"),
    }
}
