//! The GLSL-specific part of marking: the marker functions, markers for globals, and recognising glslang's temporaries.

use super::{Capture, MarkerInserter, ProbePoint, capture, insert_ray};
use crate::compiler::glsl::items::{self, Item};
use crate::compiler::glsl::repairs::{self, SUFFIX};
use crate::compiler::glsl::stage::Stage;
use crate::compiler::glsl::tokens::{self, Token};
use crate::compiler::shader::markers::{
    Insertions, LINE_MARKER, NO_LINE, PROBE_END, PROBE_FUNCTION, PROBE_START, PROBE_VARIABLE, Probe, RAY_FUNCTIONS,
    VariableOrigin,
};
use crate::compiler::shader::{Language, SourceMap};

/// The probe's function is overloaded for each of these, so we need not infer the probed expression's type.
const PROBE_TYPES: &str =
    "float vec2 vec3 vec4 int ivec2 ivec3 ivec4 uint uvec2 uvec3 uvec4 bool bvec2 bvec3 bvec4 mat2 mat3 mat4";
/// The names of glslang's temporaries.
const TEMPORARIES: [&str; 3] = ["param", "arg", "indexable"];

pub enum Marking {
    /// With the point at which a probe was inserted, unless there is none or it is in place.
    Done(Option<ProbePoint>),
    /// The stage lacks the line of an insertion.
    Absent,
    NotASubexpression,
}

/// Marks a stage that was parsed with the probe, unless that is in place.
pub fn mark_stage(stage: &mut Stage, source: &SourceMap, Insertions { probe, ray }: Insertions<'_>) -> Marking {
    let mut expression = Vec::new();
    let mut code = Vec::new();
    for mut item in std::mem::take(&mut stage.items) {
        if let Item::Function { name, body, .. } = &item
            && name.is(PROBE_VARIABLE)
        {
            expression = body[1..body.len() - 1].to_vec();
            continue;
        }
        mark_global(&mut item, source);
        code.extend(item.into_tokens());
    }

    let captured_span = probe.and_then(Probe::captured_span);
    match captured_span.as_ref().map(|span| capture(&mut code, span)) {
        Some(Capture::Absent) => return Marking::Absent,
        Some(Capture::Partial) => return Marking::NotASubexpression,
        _ => {}
    }
    let mut marker = MarkerInserter::run(source, Language::Glsl, &code);
    if ray.is_some_and(|ray| !insert_ray(&mut marker, ray)) {
        return Marking::Absent;
    }
    let opening = tokens::generated(&format!("({LINE_MARKER}({PROBE_START}u), {PROBE_FUNCTION}(("));
    let closing = tokens::generated(&format!(")), {LINE_MARKER}({PROBE_END}u))"));
    let call = [opening, expression, closing].concat();
    let probe_point = match probe.filter(|_| captured_span.is_none()).map(|probe| marker.insert(probe, call)) {
        Some(None) => return Marking::Absent,
        inserted => inserted.flatten(),
    };

    stage.items = items::generated(&format!("void {LINE_MARKER}(const uint offset) {{}}"));
    stage.items.extend(PROBE_TYPES.split(' ').flat_map(probe_function));
    for name in RAY_FUNCTIONS.iter().filter(|_| ray.is_some()) {
        stage
            .items
            .extend(items::generated(&format!("vec3 {name}(const vec3 value{SUFFIX}) {{ return value{SUFFIX}; }}")));
    }
    for item in items::read(&marker.tokens) {
        // A struct cannot be displayed. It is accepted here so that the error message can list its members.
        let has_sampler = item.referenced_tokens().any(|token| token.text.contains("sampler"));
        let probe_code =
            item.struct_name().filter(|_| probe.is_some() && !has_sampler).map(|name| probe_function(&name.text));
        stage.items.push(item);
        stage.items.extend(probe_code.unwrap_or_default());
    }
    // Globals are initialized at the start of `main`, and the last one's line must not extend past that.
    stage.items.extend(items::generated(&format!("int end{SUFFIX} = ({LINE_MARKER}({NO_LINE}u), 0);")));
    Marking::Done(probe_point)
}

fn probe_function(ty: &str) -> Vec<Item> {
    items::generated(&format!(
        "{ty} {PROBE_FUNCTION}(const {ty} value{SUFFIX}) {{ {ty} {PROBE_VARIABLE} = value{SUFFIX}; return value{SUFFIX}; }}"
    ))
}

/// Marks the initializer of a global variable with its line.
fn mark_global(item: &mut Item, source: &SourceMap) {
    let Item::Variable(variable) = item else { return };
    let Some(value) = variable.value.as_mut().filter(|_| variable.qualifiers.is_empty()) else { return };
    if let Some(line) = source.start_of_line(variable.name.call_site)
        && !tokens::mentions(value, &["{"])
    {
        value.splice(..0, tokens::generated(&format!("({LINE_MARKER}({line}u),")));
        value.extend(tokens::generated(")"));
    }
}

/// Renames the author's identifiers that clash with glslang's temporaries.
pub fn rename_clashes_with_temporaries(code: &mut [Token]) {
    for token in code.iter_mut().filter(|token| token.is_any(&TEMPORARIES)) {
        *token = token.with_text(repairs::mangle(&token.text));
    }
}

pub fn variable_origin(variable: &str) -> VariableOrigin {
    // naga makes a variable for each SPIR-V phi, such as the result of `&&`.
    let is_phi = variable.strip_prefix("phi_").is_some_and(|number| number.parse::<u32>().is_ok());
    if is_phi || TEMPORARIES.contains(&variable) || variable == repairs::IS_DISCARDED {
        return VariableOrigin::Generated;
    }
    match variable.strip_suffix(SUFFIX) {
        Some(twin) if twin.starts_with("zero") => VariableOrigin::ZeroInitializer,
        Some(renamed) => VariableOrigin::User(
            renamed.strip_suffix("_host").map_or(renamed.into(), |built_in| format!("gl_{built_in}")),
        ),
        None => VariableOrigin::User(variable.into()),
    }
}
