//! A fragment shader with its own `main`: glslViewer's, glslCanvas's, three.js's, or a tutorial's.

use glam::UVec2;

use super::glsl_builder::{self, Draft, GlslBuilder};
use super::mesh_pass::{self, Geometry};
use super::recipe::{Opened, Read, Size};
use crate::assets;
use crate::assets::model::SHAPES;
use crate::error::Result;
use crate::glsl::tokens::Token;
use crate::glsl::{FileId, Survey, Unit, Variable};
use crate::render::Format;
use crate::shader::{Feed, Filter, MESH_VERTEX, Sampling, Wrap};

const HOST: &str = include_str!("../../shaders/hosts/plain.glsl");
/// What a three.js post-processing pass calls its picture.
const FILTERED: &str = "tDiffuse";
const LAST_FRAME_NAMES: [&str; 8] =
    ["backbuffer", "prevframe", "previousframe", "lastframe", "prev", "previous", "feedback", "old"];

pub fn recognises(_: &str, tokens: &[Token]) -> bool {
    defines_main(tokens)
        && !tokens.iter().any(|token| {
            token.is_any(&["gl_Position", "isf_vertShaderInit", "vv_vertShaderInit", "gl_GlobalInvocationID"])
        })
}

fn defines_main(tokens: &[Token]) -> bool {
    tokens.windows(3).any(|head| head[0].is("void") && head[1].is("main") && head[2].is("("))
}

/// A Shadertoy shader that was given a `main` and uniforms for some other host.
pub fn declares_own_host(tokens: &[Token]) -> bool {
    defines_main(tokens) && tokens.iter().any(|token| token.is_any(&["u_resolution", "u_time"]))
}

/// `u_time`, `uTime`, `iTime` and `time` are all "time".
fn stem(name: &str) -> String {
    let mut letters = name.chars();
    let has_prefix = letters.next().is_some_and(|first| "uitf".contains(first))
        && letters.next().is_some_and(|next| next == '_' || next.is_uppercase());
    name[usize::from(has_prefix)..].to_lowercase().replace('_', "")
}

fn usual_feed(uniform: &Variable, survey: &Survey) -> Option<Feed> {
    let (name, length) = (uniform.name.text.as_str(), uniform.plain_type()?.length);
    let picture = ["Resolution", "Size"].iter().find_map(|suffix| name.strip_suffix(suffix));
    if let Some(picture) = picture.filter(|picture| {
        survey.uniforms.iter().chain(&survey.unread).any(|known| known.is_sampler() && known.name.is(picture))
    }) {
        return Some(Feed::TextureSizes(vec![picture.into()]));
    }
    Some(match (stem(name).as_str(), length) {
        ("time" | "globaltime" | "elapsedtime" | "elapsed" | "seconds", 1) => Feed::Time,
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

pub fn feed_usual_names(unit: &mut Unit, survey: &Survey) {
    for uniform in survey.uniforms.iter().filter(|uniform| uniform.name.offset != crate::glsl::tokens::NOWHERE) {
        if let Some(feed) = usual_feed(uniform, survey) {
            unit.feeds.entry(uniform.name.text.to_string()).or_insert(feed);
        }
    }
}

/// Whether the sampler `name` is for the last frame: by `@previous` in its comment, or by a usual name.
pub fn fed_back(builder: &GlslBuilder, survey: &Survey, name: &str) -> bool {
    let is_marked = |sampler: &Variable| {
        sampler.name.is(name) && builder.files.comment(sampler.name.offset).text.contains("@previous")
    };
    LAST_FRAME_NAMES.contains(&stem(name).as_str()) || survey.uniforms.iter().any(is_marked)
}

/// A pass that the file makes by testing a macro.
struct Buffer {
    is_double: bool,
    number: u32,
}

impl Buffer {
    fn all_in(builder: &GlslBuilder, file: FileId) -> Vec<Self> {
        let tested = builder.files.directives(file).filter(|line| line[0].is_any(&["if", "ifdef", "elif"])).flatten();
        let named = |token: &Token| {
            let single = token.text.strip_prefix("DOUBLE_");
            Some((single.is_some(), single.unwrap_or(&token.text).strip_prefix("BUFFER_")?.parse().ok()?))
        };
        let all: std::collections::BTreeSet<(bool, u32)> = tested.filter_map(named).collect();
        all.into_iter().map(|(is_double, number)| Self { is_double, number }).collect()
    }

    fn name(&self) -> String {
        format!("{}buffer_{}", if self.is_double { "double_" } else { "" }, self.number)
    }

    fn sampler(&self) -> String {
        format!("u_{}{}", if self.is_double { "doubleBuffer" } else { "buffer" }, self.number)
    }
}

pub fn open(draft: Draft<'_>) -> Result<Opened> {
    let (mut builder, file) = GlslBuilder::of(draft);
    let (vertex, mut buffers) = (builder.vertex_shader_of(file)?, Buffer::all_in(&builder, file));
    buffers.truncate(crate::render::MAX_PASSES);
    let flags =
        buffers.iter().map(|buffer| format!("#define {}\n", buffer.name().to_uppercase())).chain([String::new()]);
    let unit = |flag: String| Unit {
        vertex: vertex.filter(|_| flag.is_empty()),

        host: flag + HOST,
        fragment: vec![file],
        ..Unit::default()
    };
    let mut units: Vec<Unit> = flags.map(unit).collect();
    let surveys = units.iter().map(|unit| builder.survey(unit)).collect::<Result<Vec<_>>>()?;
    // In glslViewer only a double buffer can read itself.
    let reads_itself = |(buffer, survey): (&Buffer, &Survey)| !buffer.is_double && survey.reads(&buffer.sampler());
    let is_canvas = buffers.iter().zip(&surveys).any(reads_itself) && !buffers.iter().any(|buffer| buffer.is_double);

    for (index, (unit, survey)) in units.iter_mut().zip(&surveys).enumerate() {
        feed_usual_names(unit, survey);
        let mut recipe = match buffers.get(index) {
            Some(buffer) => glsl_builder::buffer(
                buffer.name(),
                index,
                Format::Rgba32,
                &format!("The code under {}.", buffer.name().to_uppercase()),
            ),
            None => glsl_builder::picture("image", index, "The picture."),
        };
        // A picture whose size alone is read is an input too.
        let is_measured = |sampler: &&Variable| {
            unit.feeds.values().any(|feed| *feed == Feed::TextureSizes(vec![sampler.name.text.to_string()]))
        };
        let samplers: Vec<&Variable> = survey
            .uniforms
            .iter()
            .chain(survey.unread.iter().filter(is_measured))
            .filter(|uniform| uniform.is_sampler())
            .collect();
        for sampler in samplers {
            let name = sampler.name.text.as_str();
            let comment = builder.files.comment(sampler.name.offset).text.trim().to_owned();
            let (read, filter, wrap) = match buffers.iter().position(|buffer| buffer.sampler() == name) {
                Some(pass) if is_canvas => (Read::Previous(pass), Filter::Nearest, Wrap::Clamp),
                Some(pass) => (glsl_builder::latest(pass, index), Filter::Linear, Wrap::Repeat),
                None if fed_back(&builder, survey, name) => {
                    (Read::Previous(buffers.len()), Filter::Linear, Wrap::Clamp)
                }
                None => {
                    let file = Some(comment.as_str()).filter(|file| assets::has_known_extension(file.as_ref()));
                    let (filter, wrap) = if name == FILTERED {
                        (Filter::Linear, Wrap::Clamp)
                    } else {
                        (Filter::Trilinear, Wrap::Repeat)
                    };
                    (builder.input(name, glsl_builder::kind_of_sampler(sampler), file, &comment), filter, wrap)
                }
            };
            unit.samplings.insert(name.into(), Sampling { filter, wrap });
            recipe.reads.push((name.into(), read));
        }
        let declared = buffers.get(index).and_then(|buffer| {
            survey.uniforms.iter().chain(&survey.unread).find(|uniform| uniform.name.is(&buffer.sampler()))
        });
        recipe.size = declared
            .and_then(|sampler| stated_size(&builder.files.comment(sampler.name.offset).text))
            .unwrap_or(recipe.size);
        recipe.geometry = survey.reads_mesh.then(|| geometry(&mut builder, unit, survey));
        builder.recipes.push(recipe);
    }
    builder.units = units;
    builder.finish()
}

/// A vertex shader that projects draws a model. One that does not, or that belongs to a filter, covers the frame.
fn geometry(builder: &mut GlslBuilder, unit: &mut Unit, survey: &Survey) -> Geometry {
    let fields: Vec<_> = survey
        .uniforms
        .iter()
        .filter_map(|uniform| Some((uniform, mesh_pass::field_for(&stem(&uniform.name.text))?)))
        .collect();
    let is_flat = survey.reads(FILTERED) || !fields.iter().any(|(_, field)| field.contains("projection"));
    for (uniform, field) in fields {
        let feed = if is_flat { Feed::Fixed(glsl_builder::identity(uniform)) } else { Feed::Script(field.into()) };
        unit.feeds.insert(uniform.name.text.to_string(), feed);
    }
    if !is_flat {
        mesh_pass::declare(&mut builder.params, &mut builder.inputs, SHAPES[0]);
    }
    Geometry { vertex: MESH_VERTEX.into(), background: glam::Vec3::ZERO, is_flat }
}

/// `512x512` or `0.5`.
fn stated_size(comment: &str) -> Option<Size> {
    let word = comment.split_whitespace().next()?;
    match word.split_once('x') {
        Some((width, height)) => Some(Size::Fixed(UVec2::new(width.parse().ok()?, height.parse().ok()?))),
        None => word.parse().ok().filter(|scale| (0.001..=4.0).contains(scale)).map(Size::Scale),
    }
}
