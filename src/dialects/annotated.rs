//! Annotated WGSL: each `@fragment` function is a pass (docs/shaders.md).

use super::mesh_pass::{self, Geometry};
use super::recipe::{Opened, Read, Recipe, Size};
use crate::assets::model::SHAPES;
use crate::error::{Result, unknown};
use crate::glsl::tokens::Token;
use crate::params::{self, Kind, Range, Value};
use crate::render::Format;
use crate::shader::{
    Annotation, Entry, Fault, MESH_VERTEX, Program, Shader, ShaderFile, TextProvider, controls, public_name,
};
use crate::wgsl;

const MAX_SCALE: f32 = 4.0;
const MAX_ROWS: f32 = 8192.0;

pub fn recognises(_: &str, tokens: &[Token]) -> bool {
    tokens.windows(2).any(|pair| pair[0].is("@") && pair[1].is("fragment"))
}

pub fn open(file: ShaderFile, texts: &TextProvider) -> Result<Opened> {
    let (mut shader, program) = wgsl::load(file, texts)?;
    let is_own = |entry: &&Entry| entry.is_fragment && program.source.is_in_scene_file(entry.doc.offset);
    let passes =
        Passes { shader: &shader, program: &program, entries: program.entries.iter().filter(is_own).collect() };
    let recipes = (0..passes.entries.len()).map(|index| passes.recipe(index)).collect::<Result<Vec<_>, _>>();
    let recipes = recipes.map_err(|fault| shader.error(fault))?;
    let entries = &program.entries;
    if let Some(mesh) = entries.iter().find_map(|entry| entry.doc.get("mesh")) {
        let wanted = entries.iter().find_map(|entry| entry.doc.get("shape"));
        let usual = wanted.map_or(SHAPES[0], |shape| &shape.arguments);
        if !SHAPES.contains(&usual) {
            return Err(shader.error(wanted.unwrap_or(mesh).fault(unknown("shape", usual, SHAPES))));
        }
        mesh_pass::declare(&mut shader.params, &mut shader.inputs, usual);
    }
    Ok(Opened { shader, recipes, joins_step: false })
}

struct Passes<'a> {
    shader: &'a Shader,
    program: &'a Program,
    entries: Vec<&'a Entry>,
}

impl Passes<'_> {
    fn recipe(&self, index: usize) -> Result<Recipe, Fault> {
        let (entry, doc) = (self.entries[index], &self.entries[index].doc);
        let geometry = doc.get("mesh").map(|mesh| self.geometry(entry, mesh)).transpose()?;
        let vertex = geometry
            .as_ref()
            .and_then(|geometry| self.program.entry(&geometry.vertex))
            .map(|vertex| &self.program.entries[vertex]);
        let used = entry.uses.iter().chain(vertex.iter().flat_map(|vertex| &vertex.uses));
        Ok(Recipe {
            size: self.size(index)?,
            format: format(entry)?,
            reads: used.filter_map(|&binding| self.read(index, binding).transpose()).collect::<Result<_, _>>()?,
            repeat: doc.get("repeat").map(|repeat| self.whole_parameter(repeat)).transpose()?,
            conditions: controls::conditions(doc, &self.shader.params, &self.shader.inputs)?,
            geometry,
            ..Recipe::new(public_name(&entry.name), 0, &entry.name)
        })
    }

    fn geometry(&self, entry: &Entry, mesh: &Annotation) -> Result<Geometry, Fault> {
        let vertex = if mesh.arguments.is_empty() { MESH_VERTEX } else { &mesh.arguments };
        let vertices = || self.program.entries.iter().filter(|entry| !entry.is_fragment).map(|entry| &entry.name);
        if self.program.entry(MESH_VERTEX).is_none() {
            return Err(mesh.fault("add the line //! @use(mesh)"));
        } else if !vertices().any(|known| known == vertex) {
            return Err(mesh.fault(unknown("@vertex function", vertex, vertices())));
        }
        let color = |given: &Annotation| {
            Kind::Color(3, Range::UNIT).parse(&given.arguments).map_err(|cause| given.fault(cause))
        };
        let background = match entry.doc.get("background").map(color).transpose()? {
            Some(Value::Vector(channels)) => glam::Vec3::from_slice(&channels),
            _ => glam::Vec3::ZERO,
        };
        Ok(Geometry { vertex: vertex.into(), background, is_flat: false })
    }

    fn size(&self, index: usize) -> Result<Size, Fault> {
        let doc = &self.entries[index].doc;
        Ok(match (doc.get("scale"), doc.get("rows")) {
            (Some(scale), _) => match scale.arguments.split_once(',') {
                Some((factor, pass)) => match self.named(scale, pass)? {
                    pass if pass < index => Size::Beside(pass, positive(scale, factor, MAX_SCALE)?),
                    _ => return Err(scale.fault("a size can follow only an earlier pass's")),
                },
                None => Size::Scale(positive(scale, &scale.arguments, MAX_SCALE)?),
            },
            (None, Some(rows)) if rows.arguments.starts_with(char::is_alphabetic) => {
                Size::RowsOf(self.whole_parameter(rows)?)
            }
            (None, Some(rows)) => Size::Rows(positive(rows, &rows.arguments, MAX_ROWS)?.ceil() as u32),
            (None, None) => Size::Scale(1.0),
        })
    }

    fn whole_parameter(&self, annotation: &Annotation) -> Result<String, Fault> {
        match params::find(&self.shader.params, &annotation.arguments).map_err(|cause| annotation.fault(cause))? {
            param if matches!(param.kind, Kind::Integer(_)) => Ok(param.name.clone()),
            param => Err(annotation.fault(format!("`{}` must be a u32 or i32 parameter with a range", param.name))),
        }
    }

    fn named(&self, link: &Annotation, name: &str) -> Result<usize, Fault> {
        let names = || self.entries.iter().map(|entry| public_name(&entry.name));
        names()
            .position(|known| known == public_name(name.trim()))
            .ok_or_else(|| link.fault(unknown("pass", name.trim(), names())))
    }

    /// What pass number `reader` reads through `binding`, if that is another pass.
    fn read(&self, reader: usize, binding: usize) -> Result<Option<(String, Read)>, Fault> {
        let resource = &self.program.resources[binding];
        let Some(link) = resource.doc.get("from").or(resource.doc.get("previous")) else { return Ok(None) };
        let passes = link.arguments.split(',').map(|name| self.named(link, name)).collect::<Result<Vec<_>, _>>()?;
        let repeat = |pass: usize| self.entries[pass].doc.get("repeat").map(|repeat| &repeat.arguments);
        let is_in_loop =
            |pass: usize| repeat(reader).is_some() && (reader..=pass).all(|between| repeat(between) == repeat(reader));
        if link.name == "from" && !passes.iter().any(|&pass| pass < reader || is_in_loop(pass)) {
            let reader = &self.entries[reader].name;
            return Err(link.fault(format!(
                "`{reader}` reads `{}` before it is drawn; use @previous for feedback",
                link.arguments
            )));
        }
        for &pass in passes.iter().filter(|_| self.entries[reader].samples.contains(&binding)) {
            if !format(self.entries[pass])?.is_filterable() {
                return Err(link.fault(format!(
                    "`{}` holds 32-bit floats: read it with textureLoad, not a sampler",
                    self.entries[pass].name
                )));
            }
        }
        Ok(Some((
            resource.name.clone(),
            if link.name == "previous" { Read::Previous(passes[0]) } else { Read::Latest(passes) },
        )))
    }
}

fn format(entry: &Entry) -> Result<Format, Fault> {
    let Some(wanted) = entry.doc.get("format") else { return Ok(Format::Rgba16) };
    let found = Format::COLOR_FORMATS.into_iter().find(|format| format.name() == wanted.arguments);
    found.ok_or_else(|| wanted.fault(unknown("format", &wanted.arguments, Format::COLOR_FORMATS.map(Format::name))))
}

fn positive(annotation: &Annotation, text: &str, max: f32) -> Result<f32, Fault> {
    let number = text.trim().parse().ok().filter(|&number: &f32| number > 0.0 && number <= max);
    number.ok_or_else(|| annotation.fault(format!("expected a number above 0 and up to {max}")))
}
