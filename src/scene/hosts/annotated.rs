//! Annotated WGSL: each `@fragment` function is a pass (docs/shaders.md).

use glam::Vec3;

use crate::assets::live::Live;
use crate::assets::model::SHAPES;
use crate::base::error::{Result, unknown};
use crate::base::params::{self, Kind, Range, Value};
use crate::base::system::files;
use crate::compiler::glsl::tokens::Token;
use crate::compiler::shader::{
    Annotation, EntryPoint, MESH_VERTEX, Program, Resource, Shader, ShaderFile, SourceError, TextProvider, controls,
    public_name,
};
use crate::compiler::wgsl;
use crate::render::{Blend, Format, PassSize, RowOrder};
use crate::scene::hosts::common::media::{self, MediaReference};
use crate::scene::passes::mesh_pass::{self, Geometry, MeshDefaults, MeshSource};
use crate::scene::passes::{ParsedScene, PassDesc, TextureInput};

const MAX_SCALE: f32 = 4.0;
const MAX_ROWS: f32 = 8192.0;

pub fn recognises(tokens: &[Token]) -> bool {
    tokens.windows(2).any(|pair| pair[0].is("@") && pair[1].is("fragment"))
}

pub fn open(file: ShaderFile, texts: &TextProvider) -> Result<ParsedScene> {
    let wgsl::CompiledWgsl { mut shader, program } = wgsl::load(file, texts)?;
    let descs = PassReader::of(&shader, &program).descs().map_err(|error| shader.error(error))?;

    if program.entries.iter().any(|entry| entry.doc.get("mesh").is_some()) {
        let shape = default_shape(&program).map_err(|error| shader.error(error))?;
        mesh_pass::declare(&mut shader.params, &mut shader.inputs, &MeshDefaults { shape, blend: Blend::Opaque });
    }
    load_named_files(&mut shader, &program, texts);
    Ok(ParsedScene { shader, descs, uses_step_state: false })
}

/// An input with `@file` holds that image or video until the user gives it another.
fn load_named_files(shader: &mut Shader, program: &Program, texts: &TextProvider) {
    for resource in &program.resources {
        let input = shader.inputs.iter_mut().find(|input| input.name == public_name(&resource.name));
        let (Some(input), Some(named)) = (input, resource.doc.get("file")) else { continue };
        let Some((_, file)) = program.source.file_at(named.offset) else { continue };
        let folder = files::folder(&file.path);
        let reference = MediaReference {
            names: vec![&named.arguments],
            file: file.path.clone(),
            folders: [folder.into(), folder.into()],
        };
        input.fallback = Some(media::fallback(&input.name, input.kind, &reference, texts, &mut shader.notices));
    }
}

/// What is drawn until the user chooses another shape or a model.
fn default_shape(program: &Program) -> Result<&str, SourceError> {
    let Some(shape) = program.entries.iter().find_map(|entry| entry.doc.get("shape")) else { return Ok(SHAPES[0]) };
    if !SHAPES.contains(&shape.arguments.as_str()) {
        return Err(shape.error(unknown("shape", &shape.arguments, SHAPES)));
    }
    Ok(&shape.arguments)
}

struct PassReader<'a> {
    shader: &'a Shader,
    program: &'a Program,
    /// The fragment functions of the scene's own file. A pass is identified by its index here.
    entries: Vec<&'a EntryPoint>,
}

impl<'a> PassReader<'a> {
    fn of(shader: &'a Shader, program: &'a Program) -> Self {
        let is_pass = |entry: &&EntryPoint| entry.is_fragment && program.source.is_in_scene_file(entry.doc.offset);
        Self { shader, program, entries: program.entries.iter().filter(is_pass).collect() }
    }

    fn descs(&self) -> Result<Vec<PassDesc>, SourceError> {
        let mut descs = (0..self.entries.len()).map(|index| self.desc(index)).collect::<Result<Vec<_>, _>>()?;
        for (reader, entry) in self.entries.iter().enumerate() {
            if !entry.used_bindings.iter().any(|&binding| wgsl::asks_for_mips(&self.program.resources[binding])) {
                continue;
            }
            for (_, read) in descs[reader].reads.clone() {
                let passes = match read {
                    TextureInput::Previous(pass) => vec![pass],
                    TextureInput::Latest(passes) => passes,
                    _ => Vec::new(),
                };
                for pass in passes {
                    descs[pass].storage.has_mips = true;
                }
            }
        }
        Ok(descs)
    }

    fn desc(&self, index: usize) -> Result<PassDesc, SourceError> {
        let entry = self.entries[index];
        let mut desc = PassDesc::new(public_name(&entry.name), 0, &entry.name);
        let mut bindings = Vec::from_iter(&entry.used_bindings);
        if let Some(mesh) = entry.doc.get("mesh") {
            let vertex = self.vertex_function(mesh)?;
            bindings.extend(&vertex.used_bindings);
            desc.geometry = Some(Geometry {
                vertex: vertex.name.clone(),
                background: background(entry)?,
                mesh_source: MeshSource::ModelOrShape,
                can_blend: true,
            });
        }

        desc.size = self.size(index)?;
        desc.format = format(entry)?;
        for &binding in bindings {
            if let Some(read) = self.read(index, binding)? {
                desc.reads.push((self.program.resources[binding].name.clone(), read));
            }
        }
        if let Some(repeat) = entry.doc.get("repeat") {
            desc.repeat = Some(self.integer_parameter(repeat)?);
        }
        desc.conditions = controls::conditions(&entry.doc, &self.shader.params, &self.shader.inputs)?;
        Ok(desc)
    }

    fn vertex_function(&self, mesh: &Annotation) -> Result<&'a EntryPoint, SourceError> {
        if self.program.entry(MESH_VERTEX).is_none() {
            return Err(mesh.error("add the line //! @use(mesh)"));
        }
        let name = if mesh.arguments.is_empty() { MESH_VERTEX } else { &mesh.arguments };
        let all = || self.program.entries.iter().filter(|entry| !entry.is_fragment);
        let found = all().find(|entry| entry.name == name);
        found.ok_or_else(|| mesh.error(unknown("@vertex function", name, all().map(|entry| &entry.name))))
    }

    fn size(&self, index: usize) -> Result<PassSize, SourceError> {
        let doc = &self.entries[index].doc;
        if let Some(scale) = doc.get("scale") {
            return self.scaled_size(index, scale);
        }
        let Some(rows) = doc.get("rows") else { return Ok(PassSize::Scale(1.0)) };
        if rows.arguments.starts_with(char::is_alphabetic) {
            return Ok(PassSize::RowsOf(self.integer_parameter(rows)?));
        }
        Ok(PassSize::Rows(positive(rows, &rows.arguments, MAX_ROWS)?.ceil() as u32))
    }

    /// Reads `@scale(0.5)` or `@scale(0.5, pass)`.
    fn scaled_size(&self, index: usize, scale: &Annotation) -> Result<PassSize, SourceError> {
        let Some((factor, name)) = scale.arguments.split_once(',') else {
            return Ok(PassSize::Scale(positive(scale, &scale.arguments, MAX_SCALE)?));
        };
        let pass = self.pass_index(scale, name)?;
        if pass >= index {
            return Err(scale.error("a size can follow only an earlier pass's"));
        }
        Ok(PassSize::RelativeTo { pass, factor: positive(scale, factor, MAX_SCALE)? })
    }

    /// The name of the integer parameter that the annotation names.
    fn integer_parameter(&self, annotation: &Annotation) -> Result<String, SourceError> {
        let param =
            params::find(&self.shader.params, &annotation.arguments).map_err(|cause| annotation.error(cause))?;
        if !matches!(param.kind, Kind::Integer(_)) {
            return Err(annotation.error(format!("`{}` must be a u32 or i32 parameter with a range", param.name)));
        }
        Ok(param.name.clone())
    }

    /// The index of the pass `name`, which `annotation` mentions.
    fn pass_index(&self, annotation: &Annotation, name: &str) -> Result<usize, SourceError> {
        let name = name.trim();
        let names = || self.entries.iter().map(|entry| public_name(&entry.name));
        let found = names().position(|known| known == public_name(name));
        found.ok_or_else(|| annotation.error(unknown("pass", name, names())))
    }

    /// What the pass `reader` reads through `binding`, if that is a pass, the keys, the sound or a flipped
    /// input.
    fn read(&self, reader: usize, binding: usize) -> Result<Option<TextureInput>, SourceError> {
        let Resource { name, doc, .. } = &self.program.resources[binding];
        if doc.get("input").and(doc.get("flip")).is_some() {
            return Ok(Some(TextureInput::Input(public_name(name).into(), RowOrder::BottomFirst)));
        }
        for (annotation, kind) in [("keys", Live::KEYS), ("sound", Live::SOUND)] {
            if doc.get(annotation).is_some() {
                return Ok(Some(TextureInput::Live(kind)));
            }
        }
        let Some(link) = doc.get("from").or(doc.get("previous")) else { return Ok(None) };
        let mut passes = Vec::new();
        for name in link.arguments.split(',') {
            passes.push(self.pass_index(link, name)?);
        }

        let is_feedback = link.name == "previous";
        if !is_feedback && !passes.iter().any(|&pass| self.can_precede(pass, reader)) {
            let reader = &self.entries[reader].name;
            let cause = format!("`{reader}` reads `{}` before it is drawn; use @previous for feedback", link.arguments);
            return Err(link.error(cause));
        }
        let has_sampler = self.entries[reader].sampled_textures.contains(&binding);
        for &pass in &passes {
            let entry = self.entries[pass];
            if has_sampler && !format(entry)?.is_filterable() {
                let cause = format!("`{}` holds 32-bit floats: read it with textureLoad, not a sampler", entry.name);
                return Err(link.error(cause));
            }
        }
        Ok(Some(if is_feedback { TextureInput::Previous(passes[0]) } else { TextureInput::Latest(passes) }))
    }

    /// A pass is drawn before `reader` if it is written above it, or if the two alternate in one `@repeat`.
    fn can_precede(&self, pass: usize, reader: usize) -> bool {
        let repeat = |pass: usize| self.entries[pass].doc.get("repeat").map(|repeat| &repeat.arguments);
        let alternate = repeat(reader).is_some() && (reader..=pass).all(|between| repeat(between) == repeat(reader));
        pass < reader || alternate
    }
}

fn background(entry: &EntryPoint) -> Result<Vec3, SourceError> {
    let Some(annotated) = entry.doc.get("background") else { return Ok(Vec3::ZERO) };
    match controls::value_in(annotated, &Kind::Color(3, Range::UNIT))? {
        Value::Vector(channels) => Ok(Vec3::from_slice(&channels)),
        _ => Ok(Vec3::ZERO),
    }
}

fn format(entry: &EntryPoint) -> Result<Format, SourceError> {
    let Some(wanted) = entry.doc.get("format") else { return Ok(Format::Rgba16) };
    let found = Format::COLOR_FORMATS.into_iter().find(|format| format.name() == wanted.arguments);
    found.ok_or_else(|| wanted.error(unknown("format", &wanted.arguments, Format::COLOR_FORMATS.map(Format::name))))
}

fn positive(annotation: &Annotation, text: &str, max: f32) -> Result<f32, SourceError> {
    match text.trim().parse() {
        Ok(number) if number > 0.0 && number <= max => Ok(number),
        _ => Err(annotation.error(format!("expected a number above 0 and up to {max}"))),
    }
}
