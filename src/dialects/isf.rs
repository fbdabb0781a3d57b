//! The Interactive Shader Format, versions 1 and 2: GLSL after a comment of JSON.

use serde_json::Value as Json;

use super::glsl_builder::{self, Draft, GlslBuilder};
use super::heading::Credits;
use super::recipe::{Opened, Read, Recipe, Size};
use super::{guesses, json, media, shadertoy};
use crate::assets::{AssetKind, StandIn};
use crate::error::Result;
use crate::glsl::Unit;
use crate::glsl::tokens::{self, Token};
use crate::params::{Choice, Kind, PROGRESS, Param, Range, Value};
use crate::render::{Format, MAX_PASSES};
use crate::shader::{Credit, Fault, Feed, is_identifier};

const HOST: &str = include_str!("../../shaders/hosts/isf.glsl");
const MAX_INPUTS: usize = 1000;

/// Where the JSON starts, and the JSON.
fn header(text: &str) -> Option<(usize, &str)> {
    let start = text.find("/*")?;
    let inside = &text[start + 2..];
    let json = inside.split("*/").next()?;
    let is_object = json.trim_start().strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with(['"', '}']));
    (is_object && tokens::read(&text[..start], 0).is_empty()).then_some((start + 2, json))
}

pub fn recognises(text: &str, tokens: &[Token]) -> bool {
    let has_main = tokens.iter().any(|token| token.is("main"));
    header(text).is_some() && (has_main || !tokens.iter().any(|token| token.is("mainImage")))
}

pub fn credits(text: &str) -> Credits {
    vec![(
        None,
        header(text).and_then(|(_, text)| json::parse(text, 0).ok()).map(|json| credit(&json)).unwrap_or_default(),
    )]
}

fn credit(json: &Json) -> Credit {
    let author = json::filled(&json["CREDIT"]).map(|credit| credit.trim_start_matches("by ").to_owned());
    Credit { title: None, author, tags: json::list(&json["CATEGORIES"]).iter().filter_map(json::filled).collect() }
}

pub fn open(draft: Draft<'_>) -> Result<Opened> {
    let (mut builder, file) = GlslBuilder::of(draft);
    let (start, text) = header(builder.files.text(file)).unwrap_or_default();
    let json = json::parse(text, start).map_err(|fault| builder.files.source.error(fault))?;
    (builder.about, builder.credit) = (json::text(&json["DESCRIPTION"]), credit(&json));

    let feeds = [
        ("PASSINDEX", Feed::Script("PASSINDEX".into())),
        ("FRAMEINDEX", Feed::Step),
        ("RENDERSIZE", Feed::PassSize),
        ("TIME", Feed::Time),
        ("TIMEDELTA", Feed::SinceLastStep),
        ("DATE", Feed::Date { january: 1 }),
    ];
    let feeds = feeds.into_iter().map(|(name, feed)| (name.into(), feed)).collect();
    let unit = Unit { fragment: vec![file], vertex: builder.vertex_shader_of(file)?, feeds, ..Unit::default() };
    let mut host = Host { builder, unit, reads: Vec::new() };
    if let Err(cause) = host.declare(&json) {
        return Err(host.builder.files.source.error(Fault { offset: start, cause }));
    }
    let Host { mut builder, mut unit, .. } = host;
    unit.host += HOST;
    // Buffers keep every value that they are given, so with several passes nothing is tidied.

    builder.units.push(unit);
    builder.finish()
}

struct Host {
    builder: GlslBuilder,
    unit: Unit,
    /// What every pass reads.
    reads: Vec<(String, Read)>,
}

impl Host {
    fn declare(&mut self, json: &Json) -> Result<(), String> {
        let inputs = json::list(&json["INPUTS"]);
        if inputs.len() > MAX_INPUTS || json::list(&json["PASSES"]).len() > MAX_PASSES {
            return Err(format!("an effect has at most {MAX_INPUTS} inputs and {MAX_PASSES} passes"));
        }
        // A filter's own picture is the one that a plain file, or the layer before, goes to.
        let (first, rest): (Vec<&Json>, _) = inputs.iter().partition(|input| input["NAME"] == "inputImage");
        [first, rest].concat().into_iter().try_for_each(|input| self.input(input))?;
        let listed = json::list(&json["IMPORTED"]).iter().map(|imported| (json::text(&imported["NAME"]), imported));
        let keyed = json["IMPORTED"].as_object().into_iter().flatten().map(|(name, imported)| (name.clone(), imported));
        for (name, imported) in listed.chain(keyed) {
            let path = json::text(json::list(&imported["PATH"]).first().unwrap_or(&imported["PATH"]));
            let kind = if imported["TYPE"] == "cube" { AssetKind::Cubemap } else { media::PICTURE };
            let read = self.builder.input(&name, kind, Some(&path), &format!("The shader asks for {path}."));
            self.sampler(&name, kind, Some(read))?;
        }
        let has = |name: &str| self.builder.inputs.iter().any(|input| input.name == name);
        if has("startImage") && has("endImage") && self.builder.params.iter().any(|param| param.name == PROGRESS) {
            self.builder.add_autoplay(&mut self.unit);
        }
        self.passes(json)
    }

    fn uniform(&mut self, ty: &str, name: &str) -> Result<(), String> {
        if !name.starts_with(|first: char| !first.is_numeric())
            || !name.chars().all(|letter| letter.is_ascii() && is_identifier(letter))
        {
            return Err(format!("`{name}` cannot be a NAME or TARGET, since it is no GLSL name"));
        }
        let declaration = format!("uniform {ty} {name};\n");
        if !self.unit.host.contains(&declaration) {
            self.unit.host += &declaration;
        }
        Ok(())
    }

    fn sampler(&mut self, name: &str, kind: AssetKind, read: Option<Read>) -> Result<(), String> {
        self.uniform(shadertoy::sampler_type(kind), name)?;
        self.reads.extend(read.map(|read| (name.into(), read)));
        let facts = [
            ("vec4", "imgRect", Feed::TextureRect(name.into())),
            ("vec2", "imgSize", Feed::TextureSizes(vec![name.into()])),
            ("bool", "flip", Feed::Fixed(Vec::new())),
        ];
        facts.into_iter().try_for_each(|(ty, fact, feed)| {
            self.unit.feeds.insert(format!("_{name}_{fact}"), feed);
            self.uniform(ty, &format!("_{name}_{fact}"))
        })
    }

    fn input(&mut self, input: &Json) -> Result<(), String> {
        let (name, ty) = (json::text(&input["NAME"]), json::text(&input["TYPE"]));
        let (declared, kind, default) = match ty.as_str() {
            "image" | "cube" => {
                let kind = if ty == "cube" { AssetKind::Cubemap } else { media::PICTURE };
                let read = self.builder.input(&name, kind, None, &json::text(&input["LABEL"]));
                return self.sampler(&name, kind, Some(read));
            }
            "audio" | "audioFFT" => {
                let level = StandIn::Level(if ty == "audio" { 128 } else { 0 });
                let read = shadertoy::at_rest(&mut self.builder, &name, "sound", level);
                return self.sampler(&name, media::PICTURE, Some(read));
            }
            "bool" | "event" => ("bool", Kind::Bool, Value::Bool(ty == "bool" && json::is_true(&input["DEFAULT"]))),
            "long" if input["VALUES"].get(0).is_some() => menu(input),
            "long" | "int" => {
                let (range, default) = ranged(input, 1, true);
                ("int", Kind::Integer(range), Value::Number(default[0].round()))
            }
            "float" => {
                let (range, default) = ranged(input, 1, false);
                ("float", Kind::Float(range), Value::Number(default[0]))
            }
            "point2D" => {
                let (range, default) = ranged(input, 2, false);
                ("vec2", Kind::Vector(2, range), Value::Vector(default))
            }
            "color" => {
                let given = json::numbers(&input["DEFAULT"]);
                let default =
                    (0..4).map(|channel| given.get(channel).copied().unwrap_or(f32::from(channel == 3))).collect();
                ("vec4", Kind::Color(4, Range { is_guess: true, ..Range::UNIT }), Value::Vector(default))
            }
            _ => return Err(format!("the input `{name}` has the unknown TYPE `{ty}`")),
        };
        self.uniform(declared, &name)?;
        if self.builder.params.iter().all(|known| known.name != name) {
            let (label, doc) = (json::filled(&input["LABEL"]), json::text(&input["DESCRIPTION"]));
            self.builder.params.push(Param { label, doc, is_event: ty == "event", ..Param::new(name, kind, default) });
        }
        Ok(())
    }

    fn passes(&mut self, json: &Json) -> Result<(), String> {
        let only = [Json::Null];
        let passes = Some(json::list(&json["PASSES"])).filter(|passes| !passes.is_empty()).unwrap_or(&only);
        let targets: Vec<Option<String>> = passes.iter().map(|pass| json::filled(&pass["TARGET"])).collect();
        // Version 1 lists them apart, by name alone or with their sizes.
        let kept = &json["PERSISTENT_BUFFERS"];
        let is_listed = |target: &str| kept.get(target).is_some() || json::list(kept).iter().any(|name| name == target);
        let persists = |target: &str| {
            is_listed(target)
                || passes.iter().any(|pass| pass["TARGET"] == target && json::is_true(&pass["PERSISTENT"]))
        };
        for (index, (pass, target)) in passes.iter().zip(&targets).enumerate() {
            let setting =
                |key: &str| pass.get(key).or_else(|| kept.get(target.as_ref()?)?.get(key)).unwrap_or(&Json::Null);
            let mut recipe = self.recipe(
                index,
                target.as_deref(),
                index + 1 == passes.len(),
                target.as_deref().is_some_and(persists),
            );
            if json::is_true(setting("FLOAT")) {
                recipe.format = Format::Rgba32;
            }
            recipe.size = Size::Formula(
                ["WIDTH", "HEIGHT"].map(|side| tokens::ours(&json::filled(setting(side)).unwrap_or(side.into()))),
            );
            recipe.reads.clone_from(&self.reads);
            for name in targets.iter().flatten().collect::<std::collections::BTreeSet<_>>() {
                let writer = |before: usize| targets[..before].iter().rposition(|target| target.as_ref() == Some(name));
                let last_frame = writer(passes.len()).filter(|_| persists(name)).map(Read::Previous);
                recipe.reads.push((
                    name.clone(),
                    writer(index).map(Read::Pass).or(last_frame).unwrap_or(Read::Blank(StandIn::Clear)),
                ));
            }
            self.builder.recipes.push(recipe);
        }
        targets.iter().flatten().try_for_each(|target| self.sampler(target, media::PICTURE, None))
    }

    fn recipe(&self, index: usize, target: Option<&str>, is_last: bool, persists: bool) -> Recipe {
        let name = target.map_or_else(|| if is_last { "image".into() } else { format!("pass_{index}") }, String::from);
        let is_taken = self.builder.recipes.iter().any(|earlier| earlier.name == name);
        let (name, purpose) =
            (if is_taken { format!("{name}_{index}") } else { name }, format!("The code where PASSINDEX is {index}."));
        let recipe = if is_last && !persists {
            glsl_builder::picture(name, 0, &purpose)
        } else {
            glsl_builder::buffer(name, 0, Format::Rgba8, &purpose)
        };
        Recipe { sets: vec![("PASSINDEX", vec![index as f32])], ..recipe }
    }
}

/// The range and the default. The range is a limit only where the header gives both ends.
fn ranged(input: &Json, length: usize, is_whole: bool) -> (Range, Vec<f32>) {
    let [given, least, most] = ["DEFAULT", "MIN", "MAX"].map(|key| json::numbers(&input[key]));
    let nearest_zero = |index: usize| {
        most.get(index).map_or(0.0, |most| most.min(0.0)).max(least.get(index).copied().unwrap_or(f32::MIN))
    };
    let default: Vec<f32> = (0..length).map(|index| given.get(index).copied().unwrap_or(nearest_zero(index))).collect();
    let guess = guesses::range(&default, is_whole);
    let min = least.iter().copied().reduce(f32::min).unwrap_or(guess.min);
    let max = most.iter().copied().reduce(f32::max).unwrap_or(guess.max);
    let (min, max) =
        default.iter().fold((min.min(max), max.max(min)), |(min, max), &number| (min.min(number), max.max(number)));
    (
        if min < max {
            Range { is_guess: least.is_empty() || most.is_empty(), ..Range::linear(min, max) }
        } else {
            guess
        },
        default,
    )
}

fn menu(input: &Json) -> (&'static str, Kind, Value) {
    let mut choices: Vec<Choice> = Vec::new();
    for (index, value) in json::list(&input["VALUES"]).iter().enumerate().take(MAX_INPUTS) {
        let code = json::number(value).map_or(index as i32, |code| code as i32);
        let label = json::filled(&input["LABELS"][index]).unwrap_or(code.to_string());
        let is_taken = choices.iter().any(|choice| choice.name.eq_ignore_ascii_case(&label));
        choices.push(Choice { name: if is_taken { format!("{label} ({index})") } else { label }, code: Some(code) });
    }
    let wanted = json::number(&input["DEFAULT"]).map(|code| code as i32);
    let default =
        choices.iter().find(|choice| choice.code == wanted).or(choices.first()).map(|choice| choice.name.clone());
    ("int", Kind::Choice(choices), Value::Choice(default.unwrap_or_default()))
}
