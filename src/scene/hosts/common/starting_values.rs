//! Guesses the initial value of a uniform that the source does not set. The real value is in a program that we do not
//! have, so the aim is only an image that shows what the shader does.

use naga::ScalarKind;

use super::guesses::{has_word, is_color};
use crate::base::params::Value;
use crate::compiler::glsl::literal::Type;
use crate::compiler::glsl::{Reflection, Uniform, Usage};

/// A uniform with one of these in its name starts at 1, since 0 would leave nothing to see.
const FACTOR_WORDS: &str = "opacity alpha intensity strength scale zoom speed gain exposure gamma contrast amount size radius factor \
    frequency freq amplitude power aspect saturation";
/// A factor with one of these in its name moves or turns the image, so 0 is its neutral value.
const OFFSET_WORDS: &str = "offset offsets shift translate translation position pos center centre origin angle rotation rotate \
    phase seed hue time mouse";
/// A factor or divisor with one of these in its name counts the parts of a pattern, of which one would not show it.
const COUNT_WORDS: &str = "rows columns cols stripes cells pixels tiles segments steps levels bands";
/// A number with one of these in its name is a switch, and not a choice among several modes.
const SWITCH_WORDS: &str = "enable enabled use using active on show has apply";
/// A switch with one of these in its name hides or replaces the effect.
const OFF_WORDS: &str = "debug disable disabled skip hide hidden bypass off no not wireframe invert inverted inverse reverse \
    reversed flip flipped pause paused reset restart clear init first only";

/// The first row that has a word of the name gives the number.
const NUMBERS: [(&str, f64); 13] = [
    ("shininess", 32.0),
    ("constant ao ratio arc brightness duration", 1.0),
    ("linear", 0.09),
    ("quadratic", 0.032),
    // The cosines of a spotlight's outer and inner angles.
    ("outer", 0.97),
    ("cut", 0.985),
    ("near", 0.1),
    ("far", 25.0),
    ("iterations iteration octaves samples count", 4.0),
    ("repetitions", 60.0),
    ("multiplier", 3.0),
    ("elevation height", 0.15),
    ("progress roughness metallic metalness mix blend amt threshold mouse", 0.5),
];
const NAMED_COLORS: [(&str, [f64; 3]); 10] = [
    ("ambient", [0.2, 0.2, 0.2]),
    ("light lights sun specular diffuse snow white", [1.0, 1.0, 1.0]),
    ("deep depth night shadow dark black", [0.02, 0.1, 0.25]),
    ("water surface sky day blue", [0.3, 0.65, 1.0]),
    ("grass green", [0.3, 0.65, 0.15]),
    ("sand yellow gold", [0.95, 0.8, 0.45]),
    ("rock grey gray", [0.45, 0.42, 0.38]),
    ("twilight fire orange", [1.0, 0.4, 0.1]),
    ("red", [0.9, 0.15, 0.1]),
    ("background bg", [0.08, 0.09, 0.12]),
];
/// A shader's other colours cycle through these, so that a mix of two is visible.
const PALETTE: [[f64; 3]; 5] = [[0.1, 0.3, 0.9], [1.0, 0.55, 0.2], [0.2, 0.8, 0.6], [0.9, 0.25, 0.5], [0.95, 0.9, 0.4]];
/// The lights of an array cycle through these positions. They are just outside the shapes, on the camera's side.
const LIGHT_POSITIONS: [[f64; 3]; 4] = [[1.2, 1.3, 2.0], [-1.6, 0.9, 1.6], [1.8, -0.8, 1.2], [-0.6, -1.5, 1.8]];

/// Facts about the whole shader that affect the guesses.
pub struct ShaderContext<'a> {
    /// The colour uniforms whose names do not name a colour.
    unnamed_colors: Vec<&'a str>,
    color_count: usize,
    /// The size that points need, if the shader draws any.
    point_size: Option<f64>,
}

impl<'a> ShaderContext<'a> {
    pub fn of(reflection: &'a Reflection) -> Self {
        let mut colors = Vec::new();
        for uniform in reflection.uniforms.iter().flat_map(Uniform::leaves) {
            if uniform.plain_type().is_some_and(|ty| is_color(&uniform.name, ty, &[], "")) {
                colors.push(uniform.name.as_str());
            }
        }
        let color_count = colors.len();
        colors.retain(|name| named_color(name).is_none());

        // A size is divided by the point's distance, and some shaders multiply it by the frame's height too.
        let reads_resolution = reflection.uniforms.iter().any(|uniform| has_word(&uniform.name, "resolution"));
        let point_size = reflection.draws_points.then_some(if reads_resolution { 0.06 } else { 20.0 });
        Self { unnamed_colors: colors, color_count, point_size }
    }
}

/// Replaces a guess of zero, if the code would divide by it, scale something to nothing, or switch it off.
pub fn for_usage(name: &str, ty: Type, usage: Usage, guess: Value) -> Value {
    let is_switch = if ty.scalar == ScalarKind::Bool {
        usage.is_condition || usage.is_flag
    } else {
        usage.is_flag && has_word(name, SWITCH_WORDS)
    };
    let must_be_set = usage.is_divisor
        || (usage.is_factor && !has_word(name, OFFSET_WORDS))
        || (is_switch && !has_word(name, OFF_WORDS));
    let is_zero = ty.value(&[0.0]).as_ref() == Some(&guess);
    let number = if has_word(name, COUNT_WORDS) { 16.0 } else { 1.0 };
    ty.value(&[number]).filter(|_| is_zero && must_be_set).unwrap_or(guess)
}

/// The guess from the name alone. Settings of format 3 imply this value where they have none.
pub fn for_name(name: &str, ty: Type, context: &ShaderContext<'_>) -> Option<Value> {
    let numbers = match (ty.scalar, ty.length) {
        (ScalarKind::Bool, _) => None,
        (_, 1) => number(name, ty, context).map(|number| vec![number]),
        (ScalarKind::Float, _) => vector(name, ty, context),
        _ => None,
    };
    match numbers {
        Some(numbers) => ty.value(&numbers[..ty.length]),
        None => format_2_value(name, ty),
    }
}

/// 1 for a factor or a colour, and otherwise 0. Settings of format 2 imply this value where they have none.
pub fn format_2_value(name: &str, ty: Type) -> Option<Value> {
    let is_one = ty.scalar != ScalarKind::Bool && (has_word(name, FACTOR_WORDS) || is_color(name, ty, &[], ""));
    ty.value(&[is_one.into()])
}

fn number(name: &str, ty: Type, context: &ShaderContext<'_>) -> Option<f64> {
    if context.point_size.is_some() && has_word(name, "size") {
        return context.point_size;
    }
    if has_word(name, "speed frequency") {
        return None;
    }
    let (_, number) = NUMBERS.into_iter().find(|(words, _)| has_word(name, words))?;
    (ty.scalar == ScalarKind::Float || number.fract() == 0.0).then_some(number)
}

/// Four numbers, of which the uniform takes as many as it has.
fn vector(name: &str, ty: Type, context: &ShaderContext<'_>) -> Option<Vec<f64>> {
    let is_light = has_word(name, "light lights sun");
    let [x, y, z] = if is_color(name, ty, &[], "") {
        color(name, context)?
    } else if has_word(name, "direction dir") {
        // A light's own direction is the way that it shines. Any other is taken to point at a light.
        let sign = if name.ends_with(".direction") { -1.0 } else { 1.0 };
        LIGHT_POSITIONS[0].map(|part| sign * (37.0 * part).round() / 100.0)
    } else if is_light && (has_word(name, "pos position positions") || name.to_lowercase().ends_with("light")) {
        LIGHT_POSITIONS[index_in(name) % LIGHT_POSITIONS.len()]
    } else {
        return None;
    };
    Some(vec![x, y, z, 1.0])
}

/// A shader's only colour stays white, since it is most often a tint.
fn color(name: &str, context: &ShaderContext<'_>) -> Option<[f64; 3]> {
    if context.color_count < 2 {
        return None;
    }
    let index = context.unnamed_colors.iter().position(|known| *known == name);
    named_color(name).or(index.map(|index| PALETTE[index % PALETTE.len()]))
}

fn named_color(name: &str) -> Option<[f64; 3]> {
    let (_, color) = NAMED_COLORS.into_iter().find(|(words, _)| has_word(name, words))?;
    Some(color)
}

/// The 2 in `lights[2].position`, or else 0.
fn index_in(name: &str) -> usize {
    name.split(['[', ']']).nth(1).and_then(|digits| digits.parse().ok()).unwrap_or(0)
}
