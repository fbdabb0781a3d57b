//! Warns about everything that a shader reads or writes and that has no source, control or input.

use super::builder::GlslBuilder;
use crate::assets::Placeholder;
use crate::compiler::glsl::{MAX_PARTS, Reflection, Substitute};
use crate::scene::passes::TextureInput;

/// Adds the warnings for one unit.
pub fn report(builder: &mut GlslBuilder, unit: usize, reflection: &Reflection) {
    let is_guess = |substitute: &&Substitute| !substitute.is_certain;
    for Substitute { name, description, .. } in reflection.attributes.iter().filter(is_guess) {
        builder.notice(format!("the mesh has no attribute `{name}`, so {description} is used instead"));
    }
    for Substitute { name, description, .. } in reflection.unwritten.iter().filter(is_guess) {
        builder.notice(format!("no vertex shader writes `{name}`, so it is {description}"));
    }

    for uniform in reflection.uniforms.iter().filter(|uniform| uniform.is_truncated) {
        let name = &uniform.name;
        if builder.units[unit].uniform_sources.contains_key(name) && !uniform.parts.is_empty() {
            continue;
        }
        let count = uniform.parts.len().min(MAX_PARTS);
        builder.notice(format!("{count} values of the uniform `{name}` have controls, and any others are zero"));
    }
    for sampler in unbound_samplers(builder, unit, reflection) {
        builder.notice(format!("nothing is bound to `{sampler}`, so it reads as black"));
    }

    if let [shown, others @ ..] = reflection.outputs.as_slice()
        && !others.is_empty()
    {
        builder.notice(format!("the output `{shown}` is shown, and `{}` is not", others.join("` or `")));
    }
    if reflection.writes_depth() {
        builder.notice("what the shader writes to gl_FragDepth is not used".into());
    }
}

fn unbound_samplers(builder: &GlslBuilder, unit: usize, reflection: &Reflection) -> Vec<String> {
    let mut unbound = Vec::new();
    for desc in builder.descs.iter().filter(|desc| desc.runs(unit)) {
        for (variable, read) in &desc.reads {
            if *read == TextureInput::Placeholder(Placeholder::Black) && reflection.reads(variable) {
                unbound.push(variable.clone());
            }
        }
    }
    unbound
}
