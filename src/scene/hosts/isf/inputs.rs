//! The `INPUTS` and `IMPORTED` of an ISF header, as controls and images.

use serde_json::Value as Json;

use super::effect::Effect;
use crate::assets::AssetKind;
use crate::assets::live::Live;
use crate::assets::sound::SoundTexture;
use crate::base::params::{Choice, Kind, PROGRESS, Param, Range, Value};
use crate::compiler::text::json;
use crate::scene::hosts::common::{DefaultContent, guesses, media};
use crate::scene::passes::TextureInput;

pub const MAX_COUNT: usize = 1000;
const DEFAULT_SOUND_WIDTH: u32 = 512;
const MAX_SOUND_WIDTH: u32 = 8192;

pub fn declare(effect: &mut Effect, header: &Json) -> Result<(), String> {
    // A filter's own image goes first, since a file on the command line goes to the first input.
    let mut inputs = Vec::from_iter(json::list(&header["INPUTS"]));
    inputs.sort_by_key(|input| input["NAME"] != "inputImage");
    for input in inputs {
        declare_input(effect, input)?;
    }

    // Version 1 has a list of imported images, and version 2 has a table by name.
    for imported in json::list(&header["IMPORTED"]) {
        declare_imported(effect, &json::text(&imported["NAME"]), imported)?;
    }
    for (name, imported) in header["IMPORTED"].as_object().into_iter().flatten() {
        declare_imported(effect, name, imported)?;
    }

    let builder = &mut effect.builder;
    let is_transition = builder.has_input("startImage") && builder.has_input("endImage") && builder.has_param(PROGRESS);
    if is_transition {
        builder.add_autoplay(&mut effect.unit);
    }
    Ok(())
}

fn image_kind(declared: &Json) -> AssetKind {
    if json::text(&declared["TYPE"]) == "cube" { media::CUBEMAP } else { media::IMAGE }
}

fn declare_imported(effect: &mut Effect, name: &str, imported: &Json) -> Result<(), String> {
    // A cube has a list of six files.
    let paths: Vec<String> = match json::list(&imported["PATH"]) {
        [] => vec![json::text(&imported["PATH"])],
        faces => faces.iter().map(json::text).collect(),
    };
    let kind = image_kind(imported);
    let content = effect.builder.named_faces_at(0, paths.iter().map(String::as_str).collect());
    let read = effect.builder.input(name, kind, content, &format!("The shader asks for {}.", paths[0]));
    effect.bind(name, kind, read)
}

fn declare_input(effect: &mut Effect, input: &Json) -> Result<(), String> {
    let name = json::text(&input["NAME"]);
    let ty = json::text(&input["TYPE"]);
    match ty.as_str() {
        "image" | "cube" => {
            let kind = image_kind(input);
            let read = effect.builder.input(&name, kind, DefaultContent::Unspecified, &json::text(&input["LABEL"]));
            effect.bind(&name, kind, read)
        }
        "audio" | "audioFFT" => {
            let declared = json::number(&input["MAX"]).filter(|width| *width >= 1.0);
            let width = declared.map_or(DEFAULT_SOUND_WIDTH, |width| MAX_SOUND_WIDTH.min(width as u32));
            let layout = if ty == "audio" { SoundTexture::Wave(width) } else { SoundTexture::Spectrum(width) };
            effect.bind(&name, media::IMAGE, TextureInput::Live(Live::Sound(layout)))
        }
        _ => {
            let unknown_type = || format!("the input `{name}` has the unknown TYPE `{ty}`");
            let Control { glsl_type, kind, default } = control(&ty, input).ok_or_else(unknown_type)?;
            effect.declare_uniform(glsl_type, &name)?;
            effect.builder.add_param(Param {
                label: json::non_empty_text(&input["LABEL"]),
                doc: json::text(&input["DESCRIPTION"]),
                is_event: ty == "event",
                ..Param::new(name, kind, default)
            });
            Ok(())
        }
    }
}

struct Control {
    glsl_type: &'static str,
    kind: Kind,
    default: Value,
}

fn control(ty: &str, input: &Json) -> Option<Control> {
    Some(match ty {
        "bool" | "event" => {
            let is_on = ty == "bool" && json::is_true(&input["DEFAULT"]);
            Control { glsl_type: "bool", kind: Kind::Bool, default: Value::Bool(is_on) }
        }
        "long" if input["VALUES"].get(0).is_some() => menu(input),
        "long" | "int" => {
            let default = default_numbers(input, 1);
            let kind = Kind::Integer(range(input, &default, true));
            Control { glsl_type: "int", kind, default: Value::Number(default[0].round()) }
        }
        "float" => {
            let default = default_numbers(input, 1);
            let kind = Kind::Float(range(input, &default, false));
            Control { glsl_type: "float", kind, default: Value::Number(default[0]) }
        }
        "point2D" => {
            let default = default_numbers(input, 2);
            let kind = Kind::Vector(2, range(input, &default, false));
            Control { glsl_type: "vec2", kind, default: Value::Vector(default) }
        }
        "color" => {
            let mut channels = vec![0.0, 0.0, 0.0, 1.0];
            for (channel, given) in channels.iter_mut().zip(json::numbers(&input["DEFAULT"])) {
                *channel = given;
            }
            let kind = Kind::Color(4, Range { is_guess: true, ..Range::UNIT });
            Control { glsl_type: "vec4", kind, default: Value::Vector(channels) }
        }
        _ => return None,
    })
}

/// A number that `DEFAULT` leaves out is the one nearest to zero that `MIN` and `MAX` allow.
fn default_numbers(input: &Json, length: usize) -> Vec<f32> {
    let number = |key: &str, index: usize| json::numbers(&input[key]).get(index).copied();
    let mut numbers = Vec::new();
    for index in 0..length {
        let min = number("MIN", index).unwrap_or(f32::MIN);
        let max = number("MAX", index).unwrap_or(f32::MAX);
        let nearest_zero = max.min(0.0).max(min);
        numbers.push(number("DEFAULT", index).unwrap_or(nearest_zero));
    }
    numbers
}

/// The range limits the value only where the header gives both ends.
fn range(input: &Json, default: &[f32], is_integer: bool) -> Range {
    let guess = guesses::range(default, is_integer);
    let min = json::numbers(&input["MIN"]).into_iter().reduce(f32::min);
    let max = json::numbers(&input["MAX"]).into_iter().reduce(f32::max);

    // Some headers swap the ends, or put the default outside them.
    let numbers = [&[min.unwrap_or(guess.min), max.unwrap_or(guess.max)], default].concat();
    match Range::around(&numbers) {
        Some(range) => Range { is_guess: min.is_none() || max.is_none(), ..range },
        None => guess,
    }
}

fn menu(input: &Json) -> Control {
    let mut choices: Vec<Choice> = Vec::new();
    for (index, value) in json::list(&input["VALUES"]).iter().enumerate().take(MAX_COUNT) {
        let code = json::number(value).map_or(index as i32, |code| code as i32);
        let mut name = json::non_empty_text(&input["LABELS"][index]).unwrap_or(code.to_string());
        if choices.iter().any(|choice| choice.name.eq_ignore_ascii_case(&name)) {
            name += &format!(" ({index})");
        }
        choices.push(Choice { name, code: Some(code) });
    }

    let wanted = json::number(&input["DEFAULT"]).map(|code| code as i32);
    let chosen = choices.iter().find(|choice| choice.code == wanted).or(choices.first());
    let default = Value::Choice(chosen.map(|choice| choice.name.clone()).unwrap_or_default());
    Control { glsl_type: "int", kind: Kind::Choice(choices), default }
}
