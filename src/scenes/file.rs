//! A scene written in one shader file: each `@fragment` function is a pass (docs/shaders.md).

use std::sync::Arc;

use crate::error::{Result, unknown};
use crate::render::{Format, Planner, Script};
use crate::shader::{Annotation, Entry, Fault, Shader, public_name};

const MAX_SCALE: f32 = 4.0;
const MAX_ROWS: f32 = 8192.0;

struct FilePass {
    name: String,
    entry: String,
    size: Size,
    format: Format,
    reads: Vec<Read>,
}

enum Size {
    Scale(f32),
    Rows(u32),
}

struct Read {
    variable: String,
    /// An index into the file's passes.
    pass: usize,
    is_previous: bool,
}

/// The script of a simulation step, if the file has feedback, and the script of the picture.
pub fn scripts(shader: &Shader) -> Result<(Option<Script>, Script)> {
    let mut passes = read_passes(shader).map_err(|fault| shader.error(fault))?;
    // Everything up to the last pass that feeds back runs once a step; the rest, once a frame.
    let last_fed_back =
        passes.iter().flat_map(|pass| &pass.reads).filter(|read| read.is_previous).map(|read| read.pass).max();
    let last_reader = passes.iter().rposition(|pass| pass.reads.iter().any(|read| read.is_previous));
    let names: Arc<[String]> = passes.iter().map(|pass| pass.name.clone()).collect();
    let picture = passes.split_off(last_fed_back.max(last_reader).map_or(0, |last| last + 1));
    let script = |passes: Vec<FilePass>| -> Script {
        let names = names.clone();
        Arc::new(move |planner| passes.iter().try_for_each(|pass| pass.add(planner, &names)))
    };
    Ok(((!passes.is_empty()).then(|| script(passes)), script(picture)))
}

impl FilePass {
    fn add(&self, planner: &mut Planner<'_>, names: &[String]) -> Result<()> {
        let size = match self.size {
            Size::Scale(scale) => (planner.size().as_vec2() * scale).round().as_uvec2(),
            Size::Rows(rows) => planner.grid(rows),
        };
        let image = |read: &Read| {
            if read.is_previous {
                Ok(planner.previous(&names[read.pass]))
            } else {
                planner.output_of(&names[read.pass])
            }
        };
        let images = self.reads.iter().map(image).collect::<Result<Vec<_>>>()?;
        let pass = planner.pass(&self.name).size(size).format(self.format);
        let pass = self.reads.iter().zip(&images).fold(pass, |pass, (read, image)| pass.read(&read.variable, image));
        pass.run(&self.entry).map(drop)
    }
}

fn read_passes(shader: &Shader) -> Result<Vec<FilePass>, Fault> {
    let entries: Vec<&Entry> =
        shader.entries.iter().filter(|entry| entry.is_fragment && shader.is_own(&entry.doc)).collect();
    let read_pass = |(index, entry): (usize, &&Entry)| {
        let size = match (entry.doc.get("scale"), entry.doc.get("rows")) {
            (Some(scale), _) => Size::Scale(positive(scale, MAX_SCALE)?),
            (None, Some(rows)) => Size::Rows(positive(rows, MAX_ROWS)?.ceil() as u32),
            (None, None) => Size::Scale(1.0),
        };
        let reads = entry.uses.iter().filter_map(|&binding| read(shader, &entries, index, binding).transpose());
        let (name, reads) = (public_name(&entry.name).into(), reads.collect::<Result<_, _>>()?);
        Ok(FilePass { name, entry: entry.name.clone(), size, format: format(entry)?, reads })
    };
    entries.iter().enumerate().map(read_pass).collect()
}

/// What pass number `reader` reads through `binding`, if that is another pass.
fn read(shader: &Shader, entries: &[&Entry], reader: usize, binding: usize) -> Result<Option<Read>, Fault> {
    let resource = &shader.resources[binding];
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
    Ok(Some(Read { variable: resource.name.clone(), pass, is_previous }))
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
