//! Nothing is silent: whatever a shader reads or writes that has no feed, control or input gets a notice here.

use super::builder::GlslBuilder;
use crate::assets::StandIn;
use crate::glsl::{MAX_PARTS, Substitute, Survey};
use crate::recipes::Read;

/// Adds the notices of one unit.
pub fn report(builder: &mut GlslBuilder, unit: usize, survey: &Survey) {
    let is_guess = |substitute: &&Substitute| !substitute.is_sure;
    for Substitute { name, description, .. } in survey.attributes.iter().filter(is_guess) {
        builder.notice(format!("the mesh has no attribute `{name}`, so {description} stands in"));
    }
    for Substitute { name, description, .. } in survey.unwritten.iter().filter(is_guess) {
        builder.notice(format!("no vertex shader writes `{name}`, so it is {description}"));
    }

    for uniform in survey.uniforms.iter().filter(|uniform| uniform.is_cut_short) {
        let name = &uniform.name;
        if builder.units[unit].feeds.contains_key(name) && !uniform.parts.is_empty() {
            continue;
        }
        let count = uniform.parts.len().min(MAX_PARTS);
        builder.notice(format!("{count} values of the uniform `{name}` have controls, and any others are zero"));
    }
    for sampler in unbound_samplers(builder, unit, survey) {
        builder.notice(format!("nothing is bound to `{sampler}`, so it reads as black"));
    }

    if let [shown, others @ ..] = survey.outputs.as_slice()
        && !others.is_empty()
    {
        builder.notice(format!("the output `{shown}` is shown, and `{}` is not", others.join("` or `")));
    }
    if survey.writes_depth() {
        builder.notice("what the shader writes to gl_FragDepth is not used".into());
    }
}

fn unbound_samplers(builder: &GlslBuilder, unit: usize, survey: &Survey) -> Vec<String> {
    let mut unbound = Vec::new();
    for recipe in builder.recipes.iter().filter(|recipe| recipe.runs(unit)) {
        for (variable, read) in &recipe.reads {
            if *read == Read::Blank(StandIn::Black) && survey.reads(variable) {
                unbound.push(variable.clone());
            }
        }
    }
    unbound
}
