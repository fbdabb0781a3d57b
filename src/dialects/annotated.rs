//! Annotated WGSL: each `@fragment` function is a pass (docs/shaders.md).

use glam::Vec3;

use crate::assets::live::Live;
use crate::assets::model::SHAPES;
use crate::error::{Result, unknown};
use crate::glsl::tokens::Token;
use crate::params::{self, Kind, Range, Value};
use crate::recipes::mesh_pass::{self, Geometry, Surface, Usual};
use crate::recipes::{Opened, Read, Recipe, Size};
use crate::render::{Blend, Format};
use crate::shader::{
    Annotation, Entry, Fault, MESH_VERTEX, Program, Shader, ShaderFile, TextProvider, controls, public_name,
};
use crate::wgsl;

const MAX_SCALE: f32 = 4.0;
const MAX_ROWS: f32 = 8192.0;

pub fn recognises(tokens: &[Token]) -> bool {
    tokens.windows(2).any(|pair| pair[0].is("@") && pair[1].is("fragment"))
}

pub fn open(file: ShaderFile, texts: &TextProvider) -> Result<Opened> {
    let wgsl::Compiled { mut shader, program } = wgsl::load(file, texts)?;
    let recipes = Passes::of(&shader, &program).recipes().map_err(|fault| shader.error(fault))?;

    if program.entries.iter().any(|entry| entry.doc.get("mesh").is_some()) {
        let shape = usual_shape(&program).map_err(|fault| shader.error(fault))?;
        mesh_pass::declare(&mut shader.params, &mut shader.inputs, &Usual { shape, blend: Blend::Opaque });
    }
    Ok(Opened { shader, recipes, joins_step: false })
}

/// What is drawn until the user chooses another shape or a model.
fn usual_shape(program: &Program) -> Result<&str, Fault> {
    let Some(shape) = program.entries.iter().find_map(|entry| entry.doc.get("shape")) else { return Ok(SHAPES[0]) };
    if !SHAPES.contains(&shape.arguments.as_str()) {
        return Err(shape.fault(unknown("shape", &shape.arguments, SHAPES)));
    }
    Ok(&shape.arguments)
}

struct Passes<'a> {
    shader: &'a Shader,
    program: &'a Program,
    /// The fragment functions of the scene's own file. A pass is named by its index here.
    entries: Vec<&'a Entry>,
}

impl<'a> Passes<'a> {
    fn of(shader: &'a Shader, program: &'a Program) -> Self {
        let is_pass = |entry: &&Entry| entry.is_fragment && program.source.is_in_scene_file(entry.doc.offset);
        Self { shader, program, entries: program.entries.iter().filter(is_pass).collect() }
    }

    fn recipes(&self) -> Result<Vec<Recipe>, Fault> {
        (0..self.entries.len()).map(|index| self.recipe(index)).collect()
    }

    fn recipe(&self, index: usize) -> Result<Recipe, Fault> {
        let entry = self.entries[index];
        let mut recipe = Recipe::new(public_name(&entry.name), 0, &entry.name);
        let mut bindings = Vec::from_iter(&entry.uses);
        if let Some(mesh) = entry.doc.get("mesh") {
            let vertex = self.vertex_function(mesh)?;
            bindings.extend(&vertex.uses);
            recipe.geometry = Some(Geometry {
                vertex: vertex.name.clone(),
                background: background(entry)?,
                surface: Surface::ModelOrShape,
                can_blend: true,
            });
        }

        recipe.size = self.size(index)?;
        recipe.format = format(entry)?;
        for &binding in bindings {
            if let Some(read) = self.read(index, binding)? {
                recipe.reads.push((self.program.resources[binding].name.clone(), read));
            }
        }
        if let Some(repeat) = entry.doc.get("repeat") {
            recipe.repeat = Some(self.whole_parameter(repeat)?);
        }
        recipe.conditions = controls::conditions(&entry.doc, &self.shader.params, &self.shader.inputs)?;
        Ok(recipe)
    }

    fn vertex_function(&self, mesh: &Annotation) -> Result<&'a Entry, Fault> {
        if self.program.entry(MESH_VERTEX).is_none() {
            return Err(mesh.fault("add the line //! @use(mesh)"));
        }
        let name = if mesh.arguments.is_empty() { MESH_VERTEX } else { &mesh.arguments };
        let all = || self.program.entries.iter().filter(|entry| !entry.is_fragment);
        let found = all().find(|entry| entry.name == name);
        found.ok_or_else(|| mesh.fault(unknown("@vertex function", name, all().map(|entry| &entry.name))))
    }

    fn size(&self, index: usize) -> Result<Size, Fault> {
        let doc = &self.entries[index].doc;
        if let Some(scale) = doc.get("scale") {
            return self.scaled_size(index, scale);
        }
        let Some(rows) = doc.get("rows") else { return Ok(Size::Scale(1.0)) };
        if rows.arguments.starts_with(char::is_alphabetic) {
            return Ok(Size::RowsOf(self.whole_parameter(rows)?));
        }
        Ok(Size::Rows(positive(rows, &rows.arguments, MAX_ROWS)?.ceil() as u32))
    }

    /// Reads `@scale(0.5)` or `@scale(0.5, pass)`.
    fn scaled_size(&self, index: usize, scale: &Annotation) -> Result<Size, Fault> {
        let Some((factor, name)) = scale.arguments.split_once(',') else {
            return Ok(Size::Scale(positive(scale, &scale.arguments, MAX_SCALE)?));
        };
        let pass = self.named(scale, name)?;
        if pass >= index {
            return Err(scale.fault("a size can follow only an earlier pass's"));
        }
        Ok(Size::Beside { pass, factor: positive(scale, factor, MAX_SCALE)? })
    }

    /// The name of the integer parameter that the annotation names.
    fn whole_parameter(&self, annotation: &Annotation) -> Result<String, Fault> {
        let param =
            params::find(&self.shader.params, &annotation.arguments).map_err(|cause| annotation.fault(cause))?;
        if !matches!(param.kind, Kind::Integer(_)) {
            return Err(annotation.fault(format!("`{}` must be a u32 or i32 parameter with a range", param.name)));
        }
        Ok(param.name.clone())
    }

    /// The index of the pass `name`, which `annotation` mentions.
    fn named(&self, annotation: &Annotation, name: &str) -> Result<usize, Fault> {
        let name = name.trim();
        let names = || self.entries.iter().map(|entry| public_name(&entry.name));
        let found = names().position(|known| known == public_name(name));
        found.ok_or_else(|| annotation.fault(unknown("pass", name, names())))
    }

    /// What the pass `reader` reads through `binding`, if that is a pass, the keys or the sound.
    fn read(&self, reader: usize, binding: usize) -> Result<Option<Read>, Fault> {
        let doc = &self.program.resources[binding].doc;
        for (annotation, kind) in [("keys", Live::KEYS), ("sound", Live::SOUND)] {
            if doc.get(annotation).is_some() {
                return Ok(Some(Read::Live(kind)));
            }
        }
        let Some(link) = doc.get("from").or(doc.get("previous")) else { return Ok(None) };
        let mut passes = Vec::new();
        for name in link.arguments.split(',') {
            passes.push(self.named(link, name)?);
        }

        let is_feedback = link.name == "previous";
        if !is_feedback && !passes.iter().any(|&pass| self.can_precede(pass, reader)) {
            let reader = &self.entries[reader].name;
            let cause = format!("`{reader}` reads `{}` before it is drawn; use @previous for feedback", link.arguments);
            return Err(link.fault(cause));
        }
        let has_sampler = self.entries[reader].samples.contains(&binding);
        for &pass in &passes {
            let entry = self.entries[pass];
            if has_sampler && !format(entry)?.is_filterable() {
                let cause = format!("`{}` holds 32-bit floats: read it with textureLoad, not a sampler", entry.name);
                return Err(link.fault(cause));
            }
        }
        Ok(Some(if is_feedback { Read::Previous(passes[0]) } else { Read::Latest(passes) }))
    }

    /// A pass is drawn before `reader` if it is written above it, or if the two take turns in one `@repeat`.
    fn can_precede(&self, pass: usize, reader: usize) -> bool {
        let repeat = |pass: usize| self.entries[pass].doc.get("repeat").map(|repeat| &repeat.arguments);
        let take_turns = repeat(reader).is_some() && (reader..=pass).all(|between| repeat(between) == repeat(reader));
        pass < reader || take_turns
    }
}

fn background(entry: &Entry) -> Result<Vec3, Fault> {
    let Some(stated) = entry.doc.get("background") else { return Ok(Vec3::ZERO) };
    match controls::value_in(stated, &Kind::Color(3, Range::UNIT))? {
        Value::Vector(channels) => Ok(Vec3::from_slice(&channels)),
        _ => Ok(Vec3::ZERO),
    }
}

fn format(entry: &Entry) -> Result<Format, Fault> {
    let Some(wanted) = entry.doc.get("format") else { return Ok(Format::Rgba16) };
    let found = Format::COLOR_FORMATS.into_iter().find(|format| format.name() == wanted.arguments);
    found.ok_or_else(|| wanted.fault(unknown("format", &wanted.arguments, Format::COLOR_FORMATS.map(Format::name))))
}

fn positive(annotation: &Annotation, text: &str, max: f32) -> Result<f32, Fault> {
    match text.trim().parse() {
        Ok(number) if number > 0.0 && number <= max => Ok(number),
        _ => Err(annotation.fault(format!("expected a number above 0 and up to {max}"))),
    }
}
