//! What marking takes in GLSL alone: the marks' own functions, lines for globals, and telling glslang's variables apart.

use super::{Marker, Stop};
use crate::glsl::items::{self, Item};
use crate::glsl::repairs::{self, SUFFIX};
use crate::glsl::stage::Stage;
use crate::glsl::tokens::{self, Token};
use crate::shader::marks::{LINE_MARK, NO_LINE, Naming, Probe, SHOWN};
use crate::shader::{Language, Source};

/// Each type has a function of this name, which spares us from working out an expression's type.
const SHOW: &str = "show_shaderscope";
const SHOWN_TYPES: &str =
    "float vec2 vec3 vec4 int ivec2 ivec3 ivec4 uint uvec2 uvec3 uvec4 bool bvec2 bvec3 bvec4 mat2 mat3 mat4";
/// glslang gives these names to variables of its own.
const TEMPORARIES: [&str; 3] = ["param", "arg", "indexable"];

/// Marks a stage that was read with `probe`. Returns the probe's stop, if the stage has one on that line.
pub fn mark_stage(stage: &mut Stage, source: &Source, probe: Option<&Probe>) -> Option<Stop> {
    let mut expression = Vec::new();
    let mut code = Vec::new();
    for mut item in std::mem::take(&mut stage.items) {
        if let Item::Function { name, body, .. } = &item
            && name.is(SHOWN)
        {
            expression = body[1..body.len() - 1].to_vec();
            continue;
        }
        mark_global(&mut item, source);
        code.extend(item.into_tokens());
    }

    let mut marker = Marker::run(source, Language::Glsl, &code);
    let call = [tokens::ours(&format!("{SHOW}((")), expression, tokens::ours("))")].concat();
    let stop = probe.and_then(|probe| marker.insert(probe, call));

    stage.items = items::ours(&format!("void {LINE_MARK}(const uint offset) {{}}"));
    stage.items.extend(SHOWN_TYPES.split(' ').flat_map(show_function));
    for item in items::read(&marker.tokens) {
        // A struct cannot be shown. It is let through, so that the refusal can list its members.
        let has_sampler = item.mentions().any(|token| token.text.contains("sampler"));
        let show = item.struct_name().filter(|_| stop.is_some() && !has_sampler).map(|name| show_function(&name.text));
        stage.items.push(item);
        stage.items.extend(show.unwrap_or_default());
    }
    // Globals get their values as `main` starts, and the last one's line must not reach beyond them.
    stage.items.extend(items::ours(&format!("int end{SUFFIX} = ({LINE_MARK}({NO_LINE}u), 0);")));
    stop
}

fn show_function(ty: &str) -> Vec<Item> {
    items::ours(&format!("void {SHOW}(const {ty} value{SUFFIX}) {{ {ty} {SHOWN} = value{SUFFIX}; }}"))
}

/// Gives the first value of a global variable its line.
fn mark_global(item: &mut Item, source: &Source) {
    let Item::Variable(variable) = item else { return };
    let Some(value) = variable.value.as_mut().filter(|_| variable.qualifiers.is_empty()) else { return };
    if let Some(line) = source.start_of_line(variable.name.used_at)
        && !tokens::mentions(value, &["{"])
    {
        value.splice(..0, tokens::ours(&format!("({LINE_MARK}({line}u),")));
        value.extend(tokens::ours(")"));
    }
}

/// Renames whatever the author has given a name that glslang also uses.
pub fn rename_like_temporaries(code: &mut [Token]) {
    for token in code.iter_mut().filter(|token| token.is_any(&TEMPORARIES)) {
        *token = token.with(repairs::renamed(&token.text));
    }
}

pub fn naming(variable: &str) -> Naming {
    // naga makes a variable for each value that two branches give, as those of `&&` do.
    let is_of_branches = variable.strip_prefix("phi_").is_some_and(|number| number.parse::<u32>().is_ok());
    if is_of_branches || TEMPORARIES.contains(&variable) || variable == repairs::IS_DISCARDED {
        return Naming::Hidden;
    }
    match variable.strip_suffix(SUFFIX) {
        Some(twin) if twin.starts_with("zero") => Naming::Zeros,
        Some(renamed) => {
            Naming::Authors(renamed.strip_suffix("_host").map_or(renamed.into(), |built_in| format!("gl_{built_in}")))
        }
        None => Naming::Authors(variable.into()),
    }
}
