//! What an attribute reads of our meshes, and what a varying holds when no vertex shader writes it.
//! Only the variable's name says what it is for.

use super::items::Variable;
use super::repairs;
use super::tokens::NOWHERE;

/// The value that a variable is given.
#[derive(Clone)]
pub struct Substitute {
    /// The author's spelling.
    pub name: String,
    /// The value in GLSL. Without one the variable is zero.
    pub value: Option<String>,
    /// The value in words.
    pub description: &'static str,
    /// The value is no guess: the name is a usual one for this very value, or the host itself declared it.
    pub is_sure: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Position,
    Normal,
    Tangent,
    TextureCoordinate,
    Color,
    Random,
}

/// The first of these that a name contains decides its role.
const ROLES: [(&str, Role); 14] = [
    ("vertexcoord", Role::Position),
    ("rand", Role::Random),
    ("seed", Role::Random),
    ("hue", Role::Random),
    ("angle", Role::Random),
    ("phase", Role::Random),
    ("coord", Role::TextureCoordinate),
    ("col", Role::Color),
    ("tangent", Role::Tangent),
    ("norm", Role::Normal),
    ("uv", Role::TextureCoordinate),
    ("pos", Role::Position),
    ("vertex", Role::Position),
    ("tex", Role::TextureCoordinate),
];
/// What is left of a usual name for an attribute, without its prefix and its underscores.
const USUAL_NAMES: &str = "position pos vertex vertexposition vertexcoord normal vertexnormal uv tex texcoord texcoords \
    texturecoord";
/// three.js, glslViewer and libretro give these the mesh's own colours, which are mostly white.
const USUAL_COLOR_NAMES: [&str; 4] = ["color", "a_color", "Color", "COLOR"];
const COLOR_OR_GRADIENT: &str =
    "color_shaderscope == vec4(1) ? vec4(0.5 + 0.5 * normalize(position_shaderscope + 1e-4), 1) : color_shaderscope";
const USUAL_PREFIXES: [&str; 5] = ["", "a", "in", "i", "v"];

fn role(name: &str) -> Option<Role> {
    let name = name.to_lowercase();
    let (_, role) = ROLES.into_iter().find(|(part, _)| name.contains(part))?;
    Some(role)
}

fn is_usual(name: &str) -> bool {
    if USUAL_COLOR_NAMES.contains(&name) {
        return true;
    }
    let name = name.to_lowercase().replace('_', "");
    let mut bare_names = USUAL_PREFIXES.iter().filter_map(|prefix| name.strip_prefix(prefix));
    bare_names.any(|bare| USUAL_NAMES.split_whitespace().any(|usual| usual == bare))
}

impl Substitute {
    pub(super) fn for_attribute(attribute: &Variable) -> Self {
        let name = repairs::original(&attribute.name.text);
        let ty = &attribute.ty.text;
        let Some(plain) = attribute.plain_type() else {
            let value = ty.starts_with("mat").then(|| format!("{ty}(1)"));
            let description = if value.is_some() { "the identity" } else { "zero" };
            return Self { name, value, description, is_sure: false };
        };

        let (components, description) = match role(&name) {
            Some(Role::Position) => ("position_shaderscope, 1", "the position"),
            Some(Role::Normal) => ("normal_shaderscope, 0", "the normal"),
            Some(Role::TextureCoordinate) => ("texcoord_shaderscope, 0, 1", "the UV"),
            Some(Role::Color) if is_usual(&name) => ("color_shaderscope", "the vertex colour"),
            Some(Role::Color) => (COLOR_OR_GRADIENT, "the vertex colour, or a gradient where that is white,"),
            // The axis is askew, so that no normal of a box lies along it.
            Some(Role::Tangent) => (
                "normalize(cross(vec3(0.001, 1, 0.002), normal_shaderscope)), 1",
                "a level direction along the surface",
            ),
            Some(Role::Random) => ("random_shaderscope(position_shaderscope)", "a random value from 0 to 1"),
            // An unknown number is usually a factor, and an unknown vector an offset.
            None if plain.length == 1 => ("1", "1"),
            None => ("0", "zero"),
        };
        Self { value: Some(format!("{ty}(vec4({components}))")), description, is_sure: is_usual(&name), name }
    }

    /// What a varying would be on a rectangle that fills the frame.
    pub(super) fn for_varying(varying: &Variable) -> Self {
        let name = repairs::original(&varying.name.text);
        let Some(ty) = varying.plain_type().filter(|ty| ty.length > 1) else {
            return Self { name, value: None, description: "zero", is_sure: false };
        };
        let (components, description) = match role(&name) {
            Some(Role::Color) => ("1", "white"),
            Some(Role::Normal) => ("0, 0, 1, 0", "a normal that faces the viewer"),
            Some(Role::Tangent) => ("1, 0, 0, 1", "a direction to the right"),
            Some(Role::Position) => ("2.0 * uv_shaderscope - 1.0, 0, 1", "the place in the frame, from -1 to 1"),
            _ => ("uv_shaderscope, 0, 1", "the place in the frame, from 0 to 1"),
        };
        let is_sure = varying.name.offset == NOWHERE;
        Self { name, value: Some(format!("{}(vec4({components}))", ty.name())), description, is_sure }
    }
}

/// Whether a varying's name says that it is a texture coordinate.
pub fn is_texture_coordinate(name: &str) -> bool {
    role(name) == Some(Role::TextureCoordinate)
}
