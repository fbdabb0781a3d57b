//! Evaluates the size of a pass, in pixels.

use glam::{DVec2, UVec2};

use super::pass_desc::PassDesc;
use crate::base::error::Result;
use crate::compiler::glsl::expression::{self, Arithmetic};
use crate::compiler::glsl::tokens::Token;
use crate::render::{PassSize, Planner};

/// These limit a size that the shader computes itself. A pass may always be as large as the frame.
const MAX_SIDE: f64 = 16_384.0;
const MAX_TEXELS: f64 = 8192.0 * 8192.0;

pub fn of(planner: &Planner<'_>, descs: &[PassDesc], index: usize) -> Result<UVec2> {
    let desc = &descs[index];
    let frame = planner.size().as_dvec2();
    let wrong = |cause| planner.shader().error_in_file(format!("the size of the pass `{}`: {cause}", desc.name));

    let wanted = match &desc.size {
        PassSize::Scale(scale) => return Ok((planner.size().as_vec2() * scale).round().as_uvec2().max(UVec2::ONE)),
        PassSize::Rows(rows) => return Ok(planner.grid(*rows)),
        PassSize::RowsOf(parameter) => planner.grid(planner.number(parameter)? as u32).as_dvec2(),
        PassSize::RelativeTo { pass, factor } => {
            let other = match planner.output_of(&descs[*pass].name) {
                Ok(drawn) => drawn.size.as_dvec2(),
                Err(_) => of(planner, descs, *pass)?.as_dvec2(),
            };
            let factor = if other.y < frame.y { *factor } else { factor.min(1.0) };
            (other * f64::from(factor)).round()
        }
        PassSize::Fixed(size) => size.as_dvec2(),
        PassSize::Formula { width, height } => {
            let width = evaluate(planner, width).map_err(wrong)?;
            let height = evaluate(planner, height).map_err(wrong)?;
            DVec2::new(width, height).max(DVec2::ONE)
        }
    };

    let is_too_long = wanted.max_element() > MAX_SIDE.max(frame.max_element());
    let is_too_large = wanted.element_product() > MAX_TEXELS.max(frame.element_product());
    if is_too_long || is_too_large {
        let DVec2 { x, y } = wanted;
        return Err(wrong(format!("{x:.0}x{y:.0} is over the limit of {MAX_SIDE} a side and {MAX_TEXELS} texels")));
    }
    Ok(wanted.as_uvec2().max(UVec2::ONE))
}

fn evaluate(planner: &Planner<'_>, formula: &[Token]) -> Result<f64, String> {
    let lookup = |name: &str| match name {
        "WIDTH" => Some(planner.size().x.into()),
        "HEIGHT" => Some(planner.size().y.into()),
        "pi" if planner.as_number(name).is_none() => Some(std::f64::consts::PI),
        _ => planner.as_number(name).map(f64::from),
    };
    expression::evaluate(formula, Arithmetic::Real, &lookup)
}
