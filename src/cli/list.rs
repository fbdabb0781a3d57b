//! `shaderscope list`: everything printed here comes from the shaders, and needs no GPU.

use serde_json::{Value as Json, json};

use super::arguments::List;
use crate::base::error::Result;
use crate::base::params::{Kind, Param, widen};
use crate::compiler::lesson::Step;
use crate::compiler::shader::Input;
use crate::document::{MAX_SIDE, unqualified};
use crate::render::{Pass, Scene};
use crate::scene::builtin::BUILT_IN;
use crate::scene::hosts;
use crate::scene::loaded::LoadedDocument;
use crate::scene::loaded::presets::Config;

pub fn run(arguments: &List) -> Result<()> {
    if arguments.settings.scene.is_none() {
        return list_scenes(arguments);
    }
    let loaded = arguments.settings.resolve()?.load(MAX_SIDE)?;
    let passes = loaded.job().passes()?;
    if arguments.lesson {
        let scene = loaded.require_scene(0)?;
        let steps = (1..).zip(scene.steps.iter()).map(|(number, step)| step_markdown(scene, number, step));
        return super::print(&steps.collect::<Vec<_>>().join("\n\n"));
    }
    if arguments.markdown {
        return super::print(&markdown(loaded.require_scene(0)?));
    }
    if arguments.json {
        return super::print(&format!("{:#}", as_json(&loaded, &passes)?));
    }
    let mut of_layers = Vec::new();
    for index in 0..loaded.document.composition.layers.len() {
        if let Some(scene) = loaded.scene(index) {
            of_layers.push(as_text(scene, passes_of_layer(&passes, index)));
        }
    }
    super::print(&of_layers.join("\n\n"))
}

fn list_scenes(arguments: &List) -> Result<()> {
    let library = arguments.settings.library()?;
    let mut objects = Vec::new();
    let mut rows = Vec::new();
    for built_in in &BUILT_IN {
        let scene = crate::scene::load(&built_in.id(), &library)?;
        objects.push(json!({ "name": scene.name, "doc": scene.shader.about }));
        rows.push([scene.name.clone(), crate::compiler::shader::first_sentence(&scene.shader.about).into()]);
    }
    if arguments.json { super::print(&format!("{:#}", Json::from(objects))) } else { super::print(&columns(rows)) }
}

fn passes_of_layer(passes: &[Pass], index: usize) -> impl Iterator<Item = &Pass> {
    passes.iter().filter(move |pass| unqualified(&pass.name).0 == index)
}

/// The first layer's fields, with the passes of the whole stack, and every layer again under `layers`.
fn as_json(loaded: &LoadedDocument, passes: &[Pass]) -> Result<Json> {
    let mut layers = Vec::new();
    for (index, layer) in loaded.document.composition.layers.iter().enumerate() {
        let Some(scene) = loaded.scene(index) else { continue };
        let mut object = scene_json(scene, passes_of_layer(passes, index));
        object["amount"] = widen(layer.amount).into();
        object["enabled"] = layer.is_enabled.into();
        layers.push(object);
    }
    let mut whole = scene_json(loaded.require_scene(0)?, passes.iter());
    whole["layers"] = layers.into();
    Ok(whole)
}

/// Each preset's name and description.
fn presets(scene: &Scene) -> impl Iterator<Item = [String; 2]> {
    let saved = Config::of_user().preset_names(&scene.id).into_iter().map(|name| [name, "Saved by you.".into()]);
    built_in_presets(scene).chain(saved)
}

fn built_in_presets(scene: &Scene) -> impl Iterator<Item = [String; 2]> {
    scene.shader.presets.iter().map(|preset| [preset.name.clone(), preset.doc.clone()])
}

fn controls(scene: &Scene) -> impl Iterator<Item = &Param> {
    scene.shader.params.iter().filter(|param| !param.is_host_driven())
}

/// The uniforms that the host provides, and that `--set` can still override.
fn host_uniforms(scene: &Scene) -> impl Iterator<Item = &Param> {
    scene.shader.params.iter().filter(|param| param.is_host_driven())
}

fn scene_json<'a>(scene: &Scene, passes: impl Iterator<Item = &'a Pass>) -> Json {
    let shader = &scene.shader;
    let input = |input: &Input| json!({ "name": input.name, "kind": input.kind.name(), "doc": input.doc });
    let preset = |[name, doc]: [String; 2]| json!({ "name": name, "doc": doc });
    let warnings = shader.notices.iter().map(|notice| &notice.diagnostic).chain(scene.lesson_warnings());
    json!({
        "name": scene.name,
        "doc": shader.about,
        "title": shader.credit.title,
        "author": shader.credit.author,
        "tags": shader.credit.tags,
        "host": shader.host,
        "vertex": shader.vertex_shaders.used,
        "notices": Json::from_iter(warnings.map(ToString::to_string)),
        "parameters": Json::from_iter(controls(scene).map(parameter_json)),
        "fed": Json::from_iter(host_uniforms(scene).map(|param| json!({ "name": param.name, "kind": param.kind.name() }))),
        "inputs": Json::from_iter(shader.inputs.iter().map(input)),
        "passes": Json::from_iter(passes.map(pass_json)),
        "presets": Json::from_iter(presets(scene).map(preset)),
        "steps": Json::from_iter(scene.steps.iter().map(step_json)),
    })
}

fn step_json(step: &Step) -> Json {
    json!({
        "title": step.title,
        "text": step.text,
        "formula": step.formula.join("\n"),
        "parameters": step.parameters,
        "try": step.exercise,
    })
}

fn parameter_json(param: &Param) -> Json {
    let mut object = json!({
        "name": param.name,
        "kind": param.kind.name(),
        "default": param.default,
        "doc": param.doc,
        "group": param.group,
    });
    match &param.kind {
        Kind::Float(range) | Kind::Integer(range) | Kind::Vector(_, range) | Kind::Color(_, range) => {
            object["min"] = widen(range.min).into();
            object["max"] = widen(range.max).into();
        }
        Kind::Choice(choices) => object["choices"] = choices.iter().map(|choice| choice.name.as_str()).collect(),
        Kind::Bool => object["choices"] = json!([false, true]),
        Kind::Objects => object["choices"] = json!(["all", "none"]),
    }
    object
}

fn pass_json(pass: &Pass) -> Json {
    json!({ "name": pass.name, "doc": pass.description, "size": pass.size.to_array(), "format": pass.format.name() })
}

fn parameter_row(param: &Param) -> [String; 4] {
    let takes = match &param.kind {
        Kind::Color(..) => "colour".into(),
        Kind::Float(range) | Kind::Integer(range) | Kind::Vector(_, range) => {
            format!("{}{} to {}", if range.is_guess { "about " } else { "" }, range.min, range.max)
        }
        Kind::Choice(choices) => choices.iter().map(|choice| choice.name.as_str()).collect::<Vec<_>>().join(", "),
        Kind::Bool => "true, false".into(),
        Kind::Objects => "object numbers, all, none".into(),
    };
    [param.name.clone(), param.default.to_string(), takes, param.doc.clone()]
}

fn pass_row(pass: &Pass) -> [String; 4] {
    let size = format!("{}x{}", pass.size.x, pass.size.y);
    [pass.name.clone(), size, pass.format.name().into(), pass.description.clone()]
}

fn input_row(input: &Input) -> [String; 3] {
    [input.name.clone(), input.kind.name().into(), input.doc.clone()]
}

fn as_text<'a>(scene: &Scene, passes: impl Iterator<Item = &'a Pass>) -> String {
    let shader = &scene.shader;
    let host = shader.host.and_then(|name| hosts::host_named(name).ok());
    let sections = [
        ("Host", columns(host.map(|host| [host.name.into(), host.title.into()]))),
        ("Parameters", columns(controls(scene).map(parameter_row))),
        ("Fed by the host", columns(host_uniforms(scene).map(|param| [param.name.clone(), param.doc.clone()]))),
        ("Inputs", columns(shader.inputs.iter().map(input_row))),
        ("Passes", columns(passes.map(pass_row))),
        ("Presets", columns(presets(scene))),
        (
            "Steps",
            columns((1..).zip(scene.steps.iter()).map(|(number, step)| [format!("{number}"), step.title.clone()])),
        ),
    ];
    let mut text = format!("{}: {}", scene.name, shader.about);
    for (title, rows) in sections {
        if !rows.is_empty() {
            text += &format!("\n\n{title}\n  {}", rows.replace('\n', "\n  "));
        }
    }
    text
}

fn markdown(scene: &Scene) -> String {
    let mut text = String::from("| Parameter | Default | Takes | Meaning |\n|---|---|---|---|");
    for param in controls(scene) {
        let [name, default, takes, meaning] = parameter_row(param);
        text += &format!("\n| `{name}` | {default} | {takes} | {meaning} |");
    }
    text += "\n\n| Preset | Shows |\n|---|---|";
    for [name, shows] in built_in_presets(scene) {
        text += &format!("\n| `{name}` | {shows} |");
    }
    text
}

/// The step's image is expected beside the page, in `images/`.
fn step_markdown(scene: &Scene, number: usize, step: &Step) -> String {
    let Step { title, text, formula, exercise, .. } = step;
    let mut blocks =
        vec![format!("### {number}. {title}"), format!("![{title}](images/{}-{number}.jpg)", scene.name), text.clone()];
    blocks.push(formula.iter().map(|line| format!("    {line}")).collect::<Vec<_>>().join("\n"));
    let language = scene.shader.language().extension();
    let excerpts: Vec<String> = step.code.iter().map(|span| scene.shader.source.excerpt(span.clone())).collect();
    if !excerpts.is_empty() {
        blocks.push(format!("```{language}\n{}\n```", excerpts.join("\n\n")));
    }
    if !exercise.is_empty() {
        blocks.push(format!("**Try it.** {exercise}"));
    }
    blocks.retain(|block| !block.is_empty());
    blocks.join("\n\n")
}

/// Pads the cells so that the columns line up.
pub fn columns<const N: usize>(rows: impl IntoIterator<Item = [String; N]>) -> String {
    let rows = Vec::from_iter(rows);
    let mut widths = [0; N];
    for row in &rows {
        for (width, cell) in widths.iter_mut().zip(row) {
            *width = cell.chars().count().max(*width);
        }
    }

    let mut lines = Vec::new();
    for row in &rows {
        let line: String = row.iter().zip(widths).map(|(cell, width)| format!("{cell:width$}  ")).collect();
        lines.push(line.trim_end().to_owned());
    }
    lines.join("\n")
}
