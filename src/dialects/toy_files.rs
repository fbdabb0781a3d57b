//! A file with `mainImage`, and the `#iChannel` and `#iUniform` lines of the VS Code Shader Toy extension.

use super::glsl_builder::{self, Draft, GlslBuilder};
use super::recipe::{Opened, Read};
use super::shadertoy::{self, PassKind};
use super::{guesses, media, plain};
use crate::assets::{self, AssetKind, StandIn};
use crate::error::Result;
use crate::glsl::literal::{self, Type};
use crate::glsl::tokens::{self, Token};
use crate::glsl::{FileId, Unit};
use crate::params::{Kind, Param, Range};
use crate::render::{Format, MAX_PASSES};
use crate::shader::{Doc, Fault, Filter, Sampling, Wrap};
use crate::system::files;

const CHANNELS: usize = 10;
const SOUND_EXTENSIONS: [&str; 5] = ["mp3", "ogg", "wav", "flac", "m4a"];
const NAMED_KEYS: &str = "Backspace=8 Tab=9 Enter=13 Shift=16 Ctrl=17 Alt=18 Escape=27 Space=32 PageUp=33 PageDown=34 End=35 \
    Home=36 LeftArrow=37 UpArrow=38 RightArrow=39 DownArrow=40 Insert=45 Delete=46";

pub fn recognises(_: &str, tokens: &[Token]) -> bool {
    let is_ours = |pair: &[Token]| pair[0].is("#") && (pair[1].text.starts_with("iChannel") || pair[1].is("iUniform"));
    tokens.windows(2).any(is_ours)
        || (tokens.iter().any(|token| token.is("mainImage")) && !plain::declares_own_host(tokens))
}

/// What one `#iChannel` line, and the settings after it, say.
struct Channel {
    target: Target,
    kind: AssetKind,
    sampling: Sampling,
}

enum Target {
    /// The file does not say: it came from the site, where the channels are chosen with the mouse.
    Unsaid,
    Shader(FileId),
    Medium(String),
}

pub fn open(draft: Draft<'_>) -> Result<Opened> {
    let (mut builder, main) = GlslBuilder::of(draft);
    let mut passes = Vec::new();
    visit(&mut builder, main, &mut Vec::new(), &mut passes)?;
    let place = |file: FileId| passes.iter().position(|(known, _)| *known == file);
    let mut named = Vec::new();
    for (index, (file, _)) in passes.iter().enumerate() {
        let is_read = passes
            .iter()
            .flat_map(|(_, channels)| channels)
            .any(|channel| matches!(channel.target, Target::Shader(read) if read == *file));
        let stem = if *file == main {
            "image".into()
        } else {
            builder.files.path(*file).file_stem().unwrap_or_default().to_string_lossy().into_owned()
        };
        let is_taken = *file != main && (stem == "image" || builder.recipes.iter().any(|recipe| recipe.name == stem));
        let (name, purpose) =
            (if is_taken { format!("{stem}_{index}") } else { stem }, files::name(builder.files.path(*file)));
        builder.recipes.push(if is_read {
            glsl_builder::buffer(name, index, Format::Rgba32, &purpose)
        } else {
            glsl_builder::picture(name, index, &purpose)
        });
    }
    for (index, (file, channels)) in passes.iter().enumerate().rev() {
        let kind = if builder.recipes[index].format == Format::Rgba32 { PassKind::Buffer } else { PassKind::Image };
        let mut unit = shadertoy::unit(
            kind,
            &channels.iter().map(|channel| shadertoy::sampler_type(channel.kind)).collect::<Vec<_>>(),
        );
        unit.fragment = vec![*file];
        declare(&mut builder, &mut unit, *file)?;
        let survey = builder.survey(&unit)?;
        plain::feed_usual_names(&mut unit, &survey);
        for (number, channel) in channels.iter().enumerate() {
            let variable = format!("iChannel{number}");
            let read = match &channel.target {
                Target::Shader(file) => place(*file).map(|pass| glsl_builder::latest(pass, index)),
                Target::Medium(file) if SOUND_EXTENSIONS.contains(&files::extension(file.as_ref()).as_str()) => {
                    Some(shadertoy::at_rest(&mut builder, &variable, "sound", StandIn::Silence))
                }
                Target::Medium(file) => {
                    let name = shadertoy::input_name(&builder, &variable, index, file, &mut named);
                    Some(builder.input(
                        &name,
                        channel.kind,
                        Some(&file.replace("{}", "px")),
                        &format!("The shader asks for {file}."),
                    ))
                }
                Target::Unsaid => plain::fed_back(&builder, &survey, &variable).then_some(Read::Previous(index)),
            };
            unit.samplings.insert(variable.clone(), channel.sampling);
            builder.recipes[index].reads.extend(read.map(|read| (variable, read)));
        }
        builder.units.insert(0, unit);
    }
    builder.finish()
}

/// Adds to `passes` what `file` reads, and then `file`. A file that is `started` is read as it was a frame ago.
fn visit(
    builder: &mut GlslBuilder,
    file: FileId,
    started: &mut Vec<FileId>,
    passes: &mut Vec<(FileId, Vec<Channel>)>,
) -> Result<()> {
    if started.contains(&file) || started.len() > MAX_PASSES {
        return Ok(());
    }
    started.push(file);
    let channels = (0..CHANNELS).map(|number| channel(builder, file, number)).collect::<Result<Vec<_>>>()?;
    for channel in &channels {
        if let Target::Shader(read) = channel.target {
            visit(builder, read, started, passes)?;
        }
    }
    passes.push((file, channels));
    Ok(())
}

fn channel(builder: &mut GlslBuilder, file: FileId, number: usize) -> Result<Channel> {
    let variable = format!("iChannel{number}");
    let lines: Vec<Vec<Token>> =
        builder.files.directives(file).filter(|line| line[0].is(&variable)).map(<[_]>::to_vec).collect();
    let setting =
        |name: &str| Some(lines.iter().rfind(|line| line.len() > 4 && line[3].is(name))?[4].unquoted().to_lowercase());
    let source = lines.iter().rfind(|line| line.len() > 1 && !line[1].is(":")).map(|line| &line[1]);
    let filter = match (setting("MinFilter").as_deref(), setting("MagFilter").as_deref()) {
        (Some(filter), _) if filter.contains("mipmap") => Filter::Trilinear,
        (Some("nearest"), _) | (_, Some("nearest")) => Filter::Nearest,
        (None, None) if source.is_none() => Filter::Trilinear,
        _ => Filter::Linear,
    };
    let wrap = match setting("WrapMode").as_deref() {
        Some("clamp") => Wrap::Clamp,
        Some("mirror") => Wrap::Mirror,
        _ => Wrap::Repeat,
    };
    let is_cube = setting("Type").as_deref() == Some("cubemap")
        || (source.is_none() && is_read_along_rays(builder.files.tokens(file), &variable));
    let target = match source.map(|source| (source, source.unquoted())) {
        None => Target::Unsaid,
        Some((_, "self" | "file://self")) => Target::Shader(file),
        Some((_, name)) if is_medium(name) => Target::Medium(name.into()),
        Some((source, name)) => {
            let Some(path) = media::find(name, files::folder(builder.files.path(file)), &builder.files.texts) else {
                return Err(builder
                    .files
                    .source
                    .error(Fault { offset: source.offset, cause: format!("`{name}` was not found") }));
            };
            Target::Shader(builder.files.open(&path)?)
        }
    };
    let kind = if is_cube && !matches!(target, Target::Shader(_)) { AssetKind::Cubemap } else { media::PICTURE };
    Ok(Channel { target, kind, sampling: Sampling { filter, wrap } })
}

fn is_medium(name: &str) -> bool {
    let path = std::path::Path::new(name);
    name.starts_with("http")
        || assets::has_known_extension(path)
        || SOUND_EXTENSIONS.contains(&files::extension(path).as_str())
}

/// Code copied from the site does not say that a channel was a cubemap; what it is sampled with does.
fn is_read_along_rays(tokens: &[Token], variable: &str) -> bool {
    let is_vector = |name: &Token| {
        let declared = |ty: &str| tokens.windows(2).any(|pair| pair[0].is(ty) && pair[1].text == name.text);
        name.is_any(&["reflect", "refract", "vec3"]) || (declared("vec3") && !declared("vec2"))
    };
    let first_read = tokens
        .windows(4)
        .position(|call| call[0].is_any(&["texture", "textureLod", "textureCube"]) && call[2].is(variable));
    first_read.map(|at| &tokens[at + 4..]).is_some_and(|rest| match &rest[..tokens::length_until(rest, &[","])] {
        [only] => is_vector(only),
        [function, call @ ..] => {
            function.is_any(&["reflect", "refract", "vec3"]) && tokens::bracket_length(call) == call.len()
        }
        [] => false,
    })
}

/// `#iUniform` and `#iKeyboard`.
fn declare(builder: &mut GlslBuilder, unit: &mut Unit, file: FileId) -> Result<()> {
    let lines: Vec<Vec<Token>> = builder.files.directives(file).map(<[_]>::to_vec).collect();
    for line in lines {
        if line[0].is("iKeyboard") {
            builder.notice("the keyboard is read as at rest".into());
            unit.host += &keyboard();
        } else if line[0].is("iUniform") {
            let cause = "expected a line such as #iUniform float speed = 1.0 in { 0.0, 5.0 }".into();
            let (ty, param) = uniform(&line[1..], &builder.files.comment(line[0].offset).text)
                .ok_or_else(|| builder.files.source.error(Fault { offset: line[0].offset, cause }))?;
            unit.host = format!("uniform {} {};\n{}", ty.name(), param.name, unit.host);
            if builder.params.iter().all(|known| known.name != param.name) {
                builder.params.push(param);
            }
        }
    }
    Ok(())
}

/// `float speed = 1.0 in { 0.0, 5.0 } step 0.1`, of which the type and name are needed.
fn uniform(line: &[Token], comment: &str) -> Option<(Type, Param)> {
    let is_color = line.first()?.is("color3");
    let line: Vec<Token> =
        line.iter().map(|token| if token.is("color3") { token.with("vec3") } else { token.clone() }).collect();
    let [ty, name, rest @ ..] = line.as_slice() else { return None };
    let ty = Type::named(&ty.text).filter(|_| name.is_name())?;
    let after = |word: &str| rest.iter().position(|token| token.is(word)).map(|at| &rest[at + 1..]);
    let ends: Vec<f64> = after("{")
        .into_iter()
        .flat_map(|inside| tokens::split_commas(&inside[..tokens::length_until(inside, &[])]))
        .filter_map(literal::read)
        .flat_map(|(_, numbers)| numbers)
        .collect();
    let given = after("=").map(|value| literal::read(&value[..tokens::length_until(value, &["in", "step", ";"])]));
    let numbers =
        given.map_or(Some(vec![ends.first().copied().unwrap_or(0.0)]), |read| read.map(|(_, numbers)| numbers))?;
    let mut param =
        guesses::param(&name.text, ty, ty.value(&numbers)?, &Doc { prose: comment.trim().into(), ..Doc::default() })
            .ok()?;
    let (min, max) = ends
        .iter()
        .chain(&numbers)
        .fold((f32::MAX, f32::MIN), |(min, max), &end| (min.min(end as f32), max.max(end as f32)));
    match &mut param.kind {
        kind if is_color => *kind = Kind::Color(3, Range { is_guess: true, ..Range::UNIT }),
        Kind::Float(range) | Kind::Integer(range) | Kind::Vector(_, range) if !ends.is_empty() && min < max => {
            *range = Range::linear(min, max)
        }
        _ => {}
    }
    Some((ty, param))
}

fn keyboard() -> String {
    let tests = ["Pressed", "Down", "Toggled", "Released"]
        .map(|state| format!("bool isKey{state}(int key) {{ return false; }}\n"));
    let plain = ('0'..='9').chain('A'..='Z').map(|key| format!("{key}={}", u32::from(key)));
    let keys =
        plain.chain(NAMED_KEYS.split_whitespace().map(String::from)).map(|key| format!("const int Key_{key};\n"));
    tests.into_iter().chain(keys).collect()
}
