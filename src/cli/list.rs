//! `shaderscope list`: everything printed here comes from the shaders, and needs no GPU.

use serde_json::{Value as Json, json};

use super::arguments::List;
use crate::document::{MAX_SIDE, unqualified};
use crate::error::Result;
use crate::loaded::LoadedDocument;
use crate::loaded::presets::Config;
use crate::params::{Kind, Param, widen};
use crate::render::{Pass, Scene};
use crate::scenes::{self, BUILT_IN};

pub fn run(arguments: &List) -> Result<()> {
    if arguments.settings.scene.is_none() {
        let library = arguments.settings.library()?;
        let scenes = BUILT_IN.iter().map(|scene| scenes::load(&scene.id(), &library)).collect::<Result<Vec<_>>>()?;
        return super::print(&if arguments.json {
            format!(
                "{:#}",
                Json::from_iter(scenes.iter().map(|scene| json!({ "name": scene.name, "doc": scene.shader.about })))
            )
        } else {
            columns(
                scenes
                    .iter()
                    .map(|scene| [scene.name.clone(), crate::shader::first_sentence(&scene.shader.about).into()]),
            )
        });
    }
    let loaded = arguments.settings.resolve()?.load(MAX_SIDE)?;
    let passes = loaded.job().passes()?;
    if arguments.markdown {
        return super::print(&markdown(loaded.require_scene(0)?));
    }
    if arguments.json {
        return super::print(&format!("{:#}", as_json(&loaded, &passes)?));
    }
    let mut of_layers = Vec::new();
    for index in 0..loaded.document.look.layers.len() {
        if let Some(scene) = loaded.scene(index) {
            of_layers.push(as_text(scene, passes_of_layer(&passes, index)));
        }
    }
    super::print(&of_layers.join("\n\n"))
}

fn passes_of_layer(passes: &[Pass], index: usize) -> impl Iterator<Item = &Pass> {
    passes.iter().filter(move |pass| unqualified(&pass.name).0 == index)
}

/// The first layer's fields, with the passes of the whole stack, and every layer again under `layers`.
fn as_json(loaded: &LoadedDocument, passes: &[Pass]) -> Result<Json> {
    let mut layers = Vec::new();
    for (index, layer) in loaded.document.look.layers.iter().enumerate() {
        let Some(scene) = loaded.scene(index) else { continue };
        let mut object = scene_json(scene, passes_of_layer(passes, index));
        object["amount"] = widen(layer.amount).into();
        object["enabled"] = layer.is_on.into();
        layers.push(object);
    }
    let mut whole = scene_json(loaded.require_scene(0)?, passes.iter());
    whole["layers"] = layers.into();
    Ok(whole)
}

fn presets(scene: &Scene) -> impl Iterator<Item = [String; 2]> {
    let saved = Config::of_user().preset_names(&scene.id).into_iter().map(|name| [name, "Saved by you.".into()]);
    built_in_presets(scene).chain(saved)
}

fn built_in_presets(scene: &Scene) -> impl Iterator<Item = [String; 2]> {
    scene.shader.presets.iter().map(|preset| [preset.name.clone(), preset.doc.clone()])
}

fn scene_json<'a>(scene: &Scene, passes: impl Iterator<Item = &'a Pass>) -> Json {
    let shader = &scene.shader;
    let parameter = |param: &Param| {
        let mut object = json!({ "name": param.name, "kind": param.kind.name(), "default": param.default, "doc": param.doc, "group": param.group });
        match (&param.kind, param.kind.range()) {
            (_, Some(range)) => (object["min"], object["max"]) = (widen(range.min).into(), widen(range.max).into()),
            (Kind::Choice(choices), _) => {
                object["choices"] = Json::from_iter(choices.iter().map(|choice| choice.name.as_str()))
            }
            (Kind::Bool, _) => object["choices"] = json!([false, true]),
            _ => object["choices"] = json!(["all", "none"]),
        }
        object
    };
    let pass = |pass: &Pass| json!({ "name": pass.name, "doc": pass.purpose, "size": pass.size.to_array(), "format": pass.format.name() });
    json!({
        "name": scene.name,
        "doc": shader.about,
        "title": shader.credit.title,
        "author": shader.credit.author,
        "tags": shader.credit.tags,
        "parameters": Json::from_iter(shader.params.iter().map(parameter)),
        "inputs": Json::from_iter(shader.inputs.iter().map(|input| json!({ "name": input.name, "kind": input.kind.name(), "doc": input.doc }))),
        "passes": Json::from_iter(passes.map(pass)),
        "presets": Json::from_iter(presets(scene).map(|[name, doc]| json!({ "name": name, "doc": doc }))),
    })
}

fn parameter_row(param: &Param) -> [String; 4] {
    let takes = match (&param.kind, param.kind.range()) {
        (Kind::Color(..), _) => "colour".into(),
        (_, Some(range)) if range.is_guess => format!("about {} to {}", range.min, range.max),
        (_, Some(range)) => format!("{} to {}", range.min, range.max),
        (Kind::Choice(choices), _) => choices.iter().map(|choice| choice.name.as_str()).collect::<Vec<_>>().join(", "),
        (Kind::Bool, _) => "true, false".into(),
        _ => "object numbers, all, none".into(),
    };
    [param.name.clone(), param.default.to_string(), takes, param.doc.clone()]
}

fn as_text<'a>(scene: &Scene, passes: impl Iterator<Item = &'a Pass>) -> String {
    let shader = &scene.shader;
    let pass = |pass: &Pass| {
        [pass.name.clone(), format!("{}x{}", pass.size.x, pass.size.y), pass.format.name().into(), pass.purpose.clone()]
    };
    let sections = [
        ("Parameters", columns(shader.params.iter().map(parameter_row))),
        (
            "Inputs",
            columns(
                shader.inputs.iter().map(|input| [input.name.clone(), input.kind.name().into(), input.doc.clone()]),
            ),
        ),
        ("Passes", columns(passes.map(pass))),
        ("Presets", columns(presets(scene))),
    ];
    let sections = sections.iter().filter(|(_, rows)| !rows.is_empty());
    let sections: String =
        sections.map(|(title, rows)| format!("\n\n{title}\n  {}", rows.replace('\n', "\n  "))).collect();
    format!("{}: {}{sections}", scene.name, shader.about)
}

fn markdown(scene: &Scene) -> String {
    let row = |cells: &[String]| format!("\n| `{}` | {} |", cells[0], cells[1..].join(" | "));
    let parameters: String = scene.shader.params.iter().map(|param| row(&parameter_row(param))).collect();
    let presets: String = built_in_presets(scene).map(|preset| row(&preset)).collect();
    format!(
        "| Parameter | Default | Takes | Meaning |\n|---|---|---|---|{parameters}\n\n| Preset | Shows |\n|---|---|{presets}"
    )
}

pub fn columns<const N: usize>(rows: impl Iterator<Item = [String; N]>) -> String {
    let rows: Vec<[String; N]> = rows.collect();
    let widths: [usize; N] =
        std::array::from_fn(|column| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0));
    let line = |row: &[String; N]| {
        row.iter().zip(widths).map(|(cell, width)| format!("{cell:width$}  ")).collect::<String>().trim_end().to_owned()
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}
