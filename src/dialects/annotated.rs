//! Annotated WGSL: each `@fragment` function is a pass (docs/shaders.md).

use super::recipe::{Opened, Read, Recipe, Size};
use crate::error::{Result, unknown};
use crate::glsl::tokens::Token;
use crate::render::Format;
use crate::shader::{Annotation, Entry, Fault, Library, Program, ShaderFile, public_name};
use crate::wgsl;

const MAX_SCALE: f32 = 4.0;
const MAX_ROWS: f32 = 8192.0;

pub fn recognises(_: &str, tokens: &[Token]) -> bool {
    tokens.windows(2).any(|pair| pair[0].is("@") && pair[1].is("fragment"))
}

pub fn open(file: ShaderFile, library: &Library) -> Result<Opened> {
    let (shader, program) = wgsl::load(file, library)?;
    let recipes = recipes(&program).map_err(|fault| shader.error(fault))?;
    Ok(Opened { shader, recipes, joins_step: false })
}

fn recipes(program: &Program) -> Result<Vec<Recipe>, Fault> {
    let is_own = |entry: &&Entry| entry.is_fragment && program.source.is_in_scene_file(entry.doc.offset);
    let entries: Vec<&Entry> = program.entries.iter().filter(is_own).collect();
    let read_pass = |(index, entry): (usize, &&Entry)| {
        let size = match (entry.doc.get("scale"), entry.doc.get("rows")) {
            (Some(scale), _) => Size::Scale(positive(scale, MAX_SCALE)?),
            (None, Some(rows)) => Size::Rows(positive(rows, MAX_ROWS)?.ceil() as u32),
            (None, None) => Size::Scale(1.0),
        };
        let reads = entry.uses.iter().filter_map(|&binding| read(program, &entries, index, binding).transpose());
        let reads = reads.collect::<Result<_, _>>()?;
        Ok(Recipe { size, format: format(entry)?, reads, ..Recipe::new(public_name(&entry.name), 0, &entry.name) })
    };
    entries.iter().enumerate().map(read_pass).collect()
}

/// What pass number `reader` reads through `binding`, if that is another pass.
fn read(program: &Program, entries: &[&Entry], reader: usize, binding: usize) -> Result<Option<(String, Read)>, Fault> {
    let resource = &program.resources[binding];
    let Some(link) = resource.doc.get("from").or(resource.doc.get("previous")) else { return Ok(None) };
    let names = || entries.iter().map(|entry| public_name(&entry.name));
    let pass = names().position(|name| name == public_name(&link.arguments));
    let pass = pass.ok_or_else(|| link.fault(unknown("pass", &link.arguments, names())))?;
    let is_previous = link.name == "previous";
    if !is_previous && pass >= reader {
        let reader = &entries[reader].name;
        return Err(
            link.fault(format!("`{reader}` reads `{}` before it is drawn; use @previous for feedback", link.arguments))
        );
    }
    if entries[reader].samples.contains(&binding) && !format(entries[pass])?.is_filterable() {
        return Err(
            link.fault(format!("`{}` holds 32-bit floats: read it with textureLoad, not a sampler", link.arguments))
        );
    }
    Ok(Some((resource.name.clone(), if is_previous { Read::Previous(pass) } else { Read::Pass(pass) })))
}

fn format(entry: &Entry) -> Result<Format, Fault> {
    let Some(wanted) = entry.doc.get("format") else { return Ok(Format::Rgba16) };
    let found = Format::COLOR_FORMATS.into_iter().find(|format| format.name() == wanted.arguments);
    found.ok_or_else(|| wanted.fault(unknown("format", &wanted.arguments, Format::COLOR_FORMATS.map(Format::name))))
}

fn positive(annotation: &Annotation, max: f32) -> Result<f32, Fault> {
    let number = annotation.arguments.parse().ok().filter(|&number: &f32| number > 0.0 && number <= max);
    number.ok_or_else(|| annotation.fault(format!("expected a number above 0 and up to {max}")))
}
