//! A fragment shader with its own `main`: glslViewer's, glslCanvas's, three.js's, or a tutorial's.

use std::collections::BTreeSet;

use glam::{UVec2, Vec3};

use crate::assets;
use crate::assets::model::SHAPES;
use crate::error::Result;
use crate::glsl::tokens::{NOWHERE, Token, defines, mentions};
use crate::glsl::{FileId, Survey, Unit, Variable};
use crate::glsl_scene::{self, Draft, GlslBuilder};
use crate::recipes::mesh_pass::{self, Geometry};
use crate::recipes::{Opened, Read, Recipe, Size};
use crate::render::{Format, MAX_PASSES};
use crate::shader::{Feed, Filter, MESH_VERTEX, Sampling, Wrap};

const HOST: &str = include_str!("../../shaders/hosts/plain.glsl");
/// What a three.js post-processing pass calls its picture.
const FILTERED: &str = "tDiffuse";
const LAST_FRAME_NAMES: [&str; 8] =
    ["backbuffer", "prevframe", "previousframe", "lastframe", "prev", "previous", "feedback", "old"];
/// Only a vertex or compute shader has one of these.
const NOT_FRAGMENT_NAMES: [&str; 4] =
    ["gl_Position", "isf_vertShaderInit", "vv_vertShaderInit", "gl_GlobalInvocationID"];

pub fn recognises(_: &str, tokens: &[Token]) -> bool {
    defines(tokens, "void", "main") && !mentions(tokens, &NOT_FRAGMENT_NAMES)
}

/// Whether a Shadertoy shader was given a `main` and uniforms for some other host.
pub fn declares_own_host(tokens: &[Token]) -> bool {
    defines(tokens, "void", "main") && mentions(tokens, &["u_resolution", "u_time"])
}

/// `u_time`, `uTime`, `iTime` and `time` are all "time".
fn stem(name: &str) -> String {
    let bare = match name.strip_prefix(['u', 'i', 't', 'f']) {
        Some(rest) if rest.starts_with(|next: char| next == '_' || next.is_uppercase()) => rest,
        _ => name,
    };
    bare.to_lowercase().replace('_', "")
}

fn usual_feed(uniform: &Variable, survey: &Survey) -> Option<Feed> {
    let name = uniform.name.text.as_str();
    let length = uniform.plain_type()?.length;
    if let Some(picture) = name.strip_suffix("Resolution").or(name.strip_suffix("Size"))
        && survey.declared(picture).is_some_and(Variable::is_sampler)
    {
        return Some(Feed::TextureSizes(vec![picture.into()]));
    }
    Some(match (stem(name).as_str(), length) {
        ("time" | "globaltime" | "elapsedtime" | "elapsed" | "seconds", 1) => Feed::Time,
        // A bare `delta` is more often a step in space than in time.
        ("delta" | "deltatime" | "timedelta" | "dt", 1) if name != "delta" => Feed::StepLength,
        ("frame" | "framecount" | "frameindex" | "framenumber", 1) => Feed::Step,
        (
            "resolution" | "res" | "screensize" | "screenresolution" | "viewportsize" | "viewport" | "canvassize"
            | "windowsize" | "texsize" | "texturesize",
            2 | 3,
        ) => Feed::PassSize,
        ("texelsize" | "texel" | "invresolution", 2) => Feed::PixelSize,
        ("aspect" | "aspectratio", 1) => Feed::Aspect,
        ("mouse" | "mousepos" | "mouseposition" | "pointer" | "cursor", 2) => Feed::LastPointer,
        ("mouse", 3 | 4) => Feed::Press,
        ("date", 4) => Feed::Date { january: 0 },
        _ => return None,
    })
}

/// Feeds the author's uniforms whose names say what they are for.
pub fn feed_usual_names(unit: &mut Unit, survey: &Survey) {
    for uniform in &survey.uniforms {
        let is_authors = uniform.name.offset != NOWHERE;
        if is_authors && let Some(feed) = usual_feed(uniform, survey) {
            unit.feeds.entry(uniform.name.text.to_string()).or_insert(feed);
        }
    }
}

/// Whether the sampler `name` reads the last frame. It says so by a usual name, or by `@previous` in its comment.
pub fn is_fed_back(builder: &GlslBuilder, survey: &Survey, name: &str) -> bool {
    let is_marked = |sampler: &Variable| {
        sampler.name.is(name) && builder.files.comment(sampler.name.offset).text.contains("@previous")
    };
    LAST_FRAME_NAMES.contains(&stem(name).as_str()) || survey.uniforms.iter().any(is_marked)
}

/// A pass that the file makes by testing a macro, such as `BUFFER_0` or `DOUBLE_BUFFER_0`.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Buffer {
    is_double: bool,
    number: u32,
}

impl Buffer {
    fn all_in(builder: &GlslBuilder, file: FileId) -> Vec<Self> {
        let mut all = BTreeSet::new();
        for line in builder.files.directives(file) {
            if line[0].is_any(&["if", "ifdef", "elif"]) {
                all.extend(line.iter().filter_map(|token| Self::of_macro(&token.text)));
            }
        }
        all.into_iter().take(MAX_PASSES).collect()
    }

    fn of_macro(name: &str) -> Option<Self> {
        let single = name.strip_prefix("DOUBLE_");
        let number = single.unwrap_or(name).strip_prefix("BUFFER_")?.parse().ok()?;
        Some(Self { is_double: single.is_some(), number })
    }

    fn macro_name(&self) -> String {
        format!("{}BUFFER_{}", if self.is_double { "DOUBLE_" } else { "" }, self.number)
    }

    fn sampler(&self) -> String {
        format!("u_{}{}", if self.is_double { "doubleBuffer" } else { "buffer" }, self.number)
    }
}

/// The passes of one file: its buffers, and then its picture.
struct Passes {
    buffers: Vec<Buffer>,
    /// In glslCanvas every buffer is read as it was a frame ago. In glslViewer only a double buffer can read itself.
    is_for_canvas: bool,
}

struct Binding {
    read: Read,
    sampling: Sampling,
}

pub fn open(draft: Draft<'_>) -> Result<Opened> {
    let mut builder = GlslBuilder::beside(&draft.file.path, draft.texts);
    let file = builder.add_main_file(draft.file);
    let vertex = builder.vertex_shader_of(file)?;
    let buffers = Buffer::all_in(&builder, file);

    let mut units = Vec::new();
    for buffer in &buffers {
        let host = format!("#define {}\n{HOST}", buffer.macro_name());
        units.push(Unit { host, fragment: vec![file], ..Unit::default() });
    }
    units.push(Unit { host: HOST.into(), fragment: vec![file], vertex, ..Unit::default() });
    let surveys = units.iter().map(|unit| builder.survey(unit)).collect::<Result<Vec<_>>>()?;

    let has_double = buffers.iter().any(|buffer| buffer.is_double);
    let one_reads_itself = buffers.iter().zip(&surveys).any(|(buffer, survey)| survey.reads(&buffer.sampler()));
    let passes = Passes { buffers, is_for_canvas: one_reads_itself && !has_double };

    for (index, (mut unit, survey)) in units.into_iter().zip(&surveys).enumerate() {
        feed_usual_names(&mut unit, survey);
        let mut recipe = passes.recipe(&builder, index, survey);
        for sampler in needed_samplers(&unit, survey) {
            let Binding { read, sampling } = passes.bind(&mut builder, index, sampler, survey);
            unit.samplings.insert(sampler.name.text.to_string(), sampling);
            recipe.reads.push((sampler.name.text.to_string(), read));
        }
        if survey.reads_mesh {
            recipe.geometry = Some(geometry(&mut builder, &mut unit, survey));
        }
        builder.recipes.push(recipe);
        builder.units.push(unit);
    }
    glsl_scene::finish(builder)
}

/// The samplers that a unit reads, and those whose size alone it reads.
fn needed_samplers<'a>(unit: &Unit, survey: &'a Survey) -> Vec<&'a Variable> {
    let is_measured = |sampler: &&Variable| {
        let size = Feed::TextureSizes(vec![sampler.name.text.to_string()]);
        unit.feeds.values().any(|feed| *feed == size)
    };
    let measured = survey.unread.iter().filter(is_measured);
    survey.uniforms.iter().chain(measured).filter(|uniform| uniform.is_sampler()).collect()
}

impl Passes {
    fn recipe(&self, builder: &GlslBuilder, index: usize, survey: &Survey) -> Recipe {
        let Some(buffer) = self.buffers.get(index) else { return glsl_scene::picture("image", index, "The picture.") };
        let name = buffer.macro_name();
        let purpose = format!("The code under {name}.");
        let mut recipe = glsl_scene::buffer(name.to_lowercase(), index, Format::Rgba32, &purpose);
        if let Some(sampler) = survey.declared(&buffer.sampler())
            && let Some(size) = stated_size(&builder.files.comment(sampler.name.offset).text)
        {
            recipe.size = size;
        }
        recipe
    }

    fn bind(&self, builder: &mut GlslBuilder, reader: usize, sampler: &Variable, survey: &Survey) -> Binding {
        let binding = |read, filter, wrap| Binding { read, sampling: Sampling { filter, wrap } };
        let name = sampler.name.text.as_str();
        if let Some(pass) = self.buffers.iter().position(|buffer| buffer.sampler() == name) {
            if self.is_for_canvas {
                return binding(Read::Previous(pass), Filter::Nearest, Wrap::Clamp);
            }
            return binding(Read::newest(pass, reader), Filter::Linear, Wrap::Repeat);
        }
        if is_fed_back(builder, survey, name) {
            let picture = self.buffers.len();
            return binding(Read::Previous(picture), Filter::Linear, Wrap::Clamp);
        }

        // glslCanvas and glslViewer take a comment that is a file's name as the sampler's picture.
        let comment = builder.files.comment(sampler.name.offset).text;
        let comment = comment.trim();
        let file = assets::has_known_extension(comment.as_ref()).then_some(comment);
        let read = builder.input(name, glsl_scene::kind_of_sampler(sampler), file, comment);
        if name == FILTERED {
            binding(read, Filter::Linear, Wrap::Clamp)
        } else {
            binding(read, Filter::Trilinear, Wrap::Repeat)
        }
    }
}

/// A vertex shader that projects draws a model. One that does not, or that belongs to a filter, covers the frame.
fn geometry(builder: &mut GlslBuilder, unit: &mut Unit, survey: &Survey) -> Geometry {
    let field_of = |uniform: &Variable| mesh_pass::field_for(&stem(&uniform.name.text));
    let projects = survey.uniforms.iter().filter_map(field_of).any(|field| field.contains("projection"));
    let is_flat = !projects || survey.reads(FILTERED);

    for uniform in &survey.uniforms {
        let Some(field) = field_of(uniform) else { continue };
        let feed = if is_flat { Feed::Fixed(glsl_scene::identity(uniform)) } else { Feed::Script(field.into()) };
        unit.feeds.insert(uniform.name.text.to_string(), feed);
    }
    if !is_flat {
        mesh_pass::declare(&mut builder.params, &mut builder.inputs, SHAPES[0]);
    }
    Geometry { vertex: MESH_VERTEX.into(), background: Vec3::ZERO, is_flat }
}

/// Reads a buffer's size from its sampler's comment: `512x512`, or a factor such as `0.5`.
fn stated_size(comment: &str) -> Option<Size> {
    let word = comment.split_whitespace().next()?;
    match word.split_once('x') {
        Some((width, height)) => Some(Size::Fixed(UVec2::new(width.parse().ok()?, height.parse().ok()?))),
        None => word.parse().ok().filter(|scale| (0.001..=4.0).contains(scale)).map(Size::Scale),
    }
}
