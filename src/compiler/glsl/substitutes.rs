//! Chooses values for attributes, and for varyings that no vertex shader writes. The choice is based on the variable's
//! name.

use super::items::Variable;
use super::repairs;
use super::tokens::NOWHERE;

/// The value that a variable is given.
#[derive(Clone)]
pub struct Substitute {
    /// The name in the author's source.
    pub name: String,
    /// The value in GLSL. Without one the variable is zero.
    pub value: Option<String>,
    /// A description of the value, for messages.
    pub description: &'static str,
    /// Whether the value is certain, because the name is conventional or the host declared it.
    pub is_certain: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Semantic {
    Position,
    Normal,
    Tangent,
    TextureCoordinate,
    Color,
    Random,
}

/// The first of these that a name contains decides its semantic.
const SEMANTICS: [(&str, Semantic); 14] = [
    ("vertexcoord", Semantic::Position),
    ("rand", Semantic::Random),
    ("seed", Semantic::Random),
    ("hue", Semantic::Random),
    ("angle", Semantic::Random),
    ("phase", Semantic::Random),
    ("coord", Semantic::TextureCoordinate),
    ("col", Semantic::Color),
    ("tangent", Semantic::Tangent),
    ("norm", Semantic::Normal),
    ("uv", Semantic::TextureCoordinate),
    ("pos", Semantic::Position),
    ("vertex", Semantic::Position),
    ("tex", Semantic::TextureCoordinate),
];
/// Conventional attribute names, without their prefixes and underscores.
const CONVENTIONAL_NAMES: &str = "position pos vertex vertexposition vertexcoord normal vertexnormal uv tex texcoord texcoords \
    texturecoord";
/// three.js, glslViewer and libretro give these the mesh's own colours, which are mostly white.
const MESH_COLOR_NAMES: [&str; 4] = ["color", "a_color", "Color", "COLOR"];
const COLOR_OR_GRADIENT: &str =
    "color_shaderscope == vec4(1) ? vec4(0.5 + 0.5 * normalize(position_shaderscope + 1e-4), 1) : color_shaderscope";
const COMMON_PREFIXES: [&str; 5] = ["", "a", "in", "i", "v"];

fn semantic(name: &str) -> Option<Semantic> {
    let name = name.to_lowercase();
    let (_, semantic) = SEMANTICS.into_iter().find(|(part, _)| name.contains(part))?;
    Some(semantic)
}

fn is_conventional(name: &str) -> bool {
    if MESH_COLOR_NAMES.contains(&name) {
        return true;
    }
    let name = name.to_lowercase().replace('_', "");
    let mut bare_names = COMMON_PREFIXES.iter().filter_map(|prefix| name.strip_prefix(prefix));
    bare_names.any(|bare| CONVENTIONAL_NAMES.split_whitespace().any(|default| default == bare))
}

impl Substitute {
    pub(super) fn for_attribute(attribute: &Variable) -> Self {
        let name = repairs::demangle(&attribute.name.text);
        let ty = &attribute.ty.text;
        let Some(plain) = attribute.plain_type() else {
            let value = ty.starts_with("mat").then(|| format!("{ty}(1)"));
            let description = if value.is_some() { "the identity" } else { "zero" };
            return Self { name, value, description, is_certain: false };
        };

        let (components, description) = match semantic(&name) {
            Some(Semantic::Position) => ("position_shaderscope, 1", "the position"),
            Some(Semantic::Normal) => ("normal_shaderscope, 0", "the normal"),
            Some(Semantic::TextureCoordinate) => ("uv_scale_shaderscope * texcoord_shaderscope, 0, 1", "the UV"),
            Some(Semantic::Color) if is_conventional(&name) => ("color_shaderscope", "the vertex colour"),
            Some(Semantic::Color) => (COLOR_OR_GRADIENT, "the vertex colour, or a gradient where that is white,"),
            // The axis is skewed, so that no normal of a box is parallel to it.
            Some(Semantic::Tangent) => (
                "normalize(cross(vec3(0.001, 1, 0.002), normal_shaderscope)), 1",
                "a level direction along the surface",
            ),
            Some(Semantic::Random) => ("random_shaderscope(position_shaderscope)", "a random value from 0 to 1"),
            // An unknown number is usually a factor, and an unknown vector an offset.
            None if plain.length == 1 => ("1", "1"),
            None => ("0", "zero"),
        };
        Self { value: Some(format!("{ty}(vec4({components}))")), description, is_certain: is_conventional(&name), name }
    }

    /// What a varying would be on a rectangle that fills the frame.
    pub(super) fn for_varying(varying: &Variable) -> Self {
        let name = repairs::demangle(&varying.name.text);
        let Some(ty) = varying.plain_type().filter(|ty| ty.length > 1) else {
            return Self { name, value: None, description: "zero", is_certain: false };
        };
        let (components, description) = match semantic(&name) {
            Some(Semantic::Color) => ("1", "white"),
            Some(Semantic::Normal) => ("0, 0, 1, 0", "a normal that faces the viewer"),
            Some(Semantic::Tangent) => ("1, 0, 0, 1", "a direction to the right"),
            Some(Semantic::Position) => ("2.0 * uv_shaderscope - 1.0, 0, 1", "the position in the frame, from -1 to 1"),
            _ => ("uv_scale_shaderscope * uv_shaderscope, 0, 1", "the position in the frame, from 0 to 1"),
        };
        let is_certain = varying.name.offset == NOWHERE;
        Self { name, value: Some(format!("{}(vec4({components}))", ty.name())), description, is_certain }
    }
}

/// Whether a varying's name says that it is a texture coordinate.
pub fn is_texture_coordinate(name: &str) -> bool {
    semantic(name) == Some(Semantic::TextureCoordinate)
}
