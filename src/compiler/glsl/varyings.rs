//! A stage's interface: attributes, varyings and the colour output.
//!
//! The author's inputs and outputs become plain globals, which a generated `main` copies in and out. So a varying may
//! have any type, and a missing vertex shader can be replaced.

use std::ops::Range;

use super::items::{Item, Variable};
use super::macros::error_at;
use super::repairs;
use super::substitutes::Substitute;
use crate::compiler::shader::SourceError;

/// Every adapter supports 15 inter-stage vectors. With more, pipeline creation fails on adapters that lack them.
const MAX_VECTORS: usize = 32;

pub const ATTRIBUTES: &str = "
    layout(location = 0) in vec3 position_shaderscope;
    layout(location = 1) in vec3 normal_shaderscope;
    layout(location = 2) in vec2 texcoord_shaderscope;
    layout(location = 3) in vec4 color_shaderscope;";

/// The varyings that the vertex stage writes.
#[derive(Clone, Default)]
pub struct Varyings(Vec<Varying>);

#[derive(Clone)]
struct Varying {
    /// The name in the author's source.
    name: String,
    /// There is one location for each vector in the varying.
    locations: Range<usize>,
}

/// The generated GLSL for a stage's inputs and outputs.
#[derive(Default)]
pub struct StageInterface {
    pub declarations: String,
    /// The code that our `main` runs after the author's.
    pub epilogue: String,
}

/// How a varying's type splits into inter-stage vectors.
struct VaryingLayout {
    vector: String,
    /// Only a matrix has columns, and only an array has a length.
    columns: Option<usize>,
    length: Option<usize>,
    is_flat: bool,
}

impl VaryingLayout {
    /// `items` are the stage's, where the constant that gives an array's length is found.
    fn of(varying: &Variable, items: &[Item]) -> Result<Self, SourceError> {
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
            layout.length = Some(varying.array_length(items).map_err(|cause| error_at(&varying.name, cause))?);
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
    fn declare(&self, direction: &str, location: usize, interface: &mut StageInterface) -> String {
        let name = format!("varying{location}_shaderscope");
        let flat = if self.is_flat { "flat" } else { "" };
        interface.declarations += &format!("layout(location = {location}) {flat} {direction} {} {name};", self.vector);
        name
    }
}

impl Varyings {
    /// Writes an output of the vertex stage to its locations.
    pub fn send(
        &mut self,
        varying: &Variable,
        items: &[Item],
        interface: &mut StageInterface,
    ) -> Result<(), SourceError> {
        let name = &varying.name.text;
        let layout = VaryingLayout::of(varying, items)?;
        let first = self.0.last().map_or(0, |last| last.locations.end);
        let locations = first..first + layout.vector_count();
        if locations.end > MAX_VECTORS {
            return Err(error_at(&varying.name, format!("the varyings are over the limit of {MAX_VECTORS} vectors")));
        }

        for (vector, location) in locations.clone().enumerate() {
            let output = layout.declare("out", location, interface);
            interface.epilogue += &format!("{output} = {name}{};", layout.indices(vector));
        }
        self.0.push(Varying { name: repairs::demangle(name), locations });
        Ok(())
    }

    /// The initializer, in GLSL, of an input of the fragment stage.
    pub fn receive(
        &self,
        varying: &Variable,
        items: &[Item],
        interface: &mut StageInterface,
    ) -> Result<Option<String>, SourceError> {
        let name = repairs::demangle(&varying.name.text);
        let layout = VaryingLayout::of(varying, items)?;
        let Some(linked) = self.0.iter().find(|linked| linked.name == name) else {
            return Ok(Substitute::for_varying(varying).value);
        };
        if linked.locations.len() != layout.vector_count() {
            return Err(error_at(&varying.name, format!("`{name}` has another type in the vertex shader")));
        }

        let mut vectors = Vec::new();
        for location in linked.locations.clone() {
            vectors.push(layout.declare("in", location, interface));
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
