//! A web page, and a three.js module. Both are a `description` of the effect, and parts of the player in `web/player/`.
//!
//! `glsl` and `wgsl` make each draw's `program`. `uniforms` and `parameters` write the values that it reads.

mod description;
mod glsl;
mod js;
mod parameters;
mod program;
mod uniforms;
mod wgsl;

use include_dir::{Dir, include_dir};

use self::description::{Description, describe};
use super::effect::Effect;
use super::output::{OutputFile, filled};
use crate::base::error::Result;

static PLAYER: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/web/player");
const THREE_URL: &str = "https://cdn.jsdelivr.net/npm/three@0.187.0/build/three.module.js";
const PAGE_USAGE: &str = "Publish this file as it is, or show it in an iframe. It makes no requests.
?size=WxH fixes the canvas, ?paused starts it paused, and ?controls=0 hides the button.
A script can use window.effect: ready, canvas, set(name, value), renderAt(seconds), play() and pause().";
const MODULE_USAGE: &str = "import { createEffect } from \"./$NAME.js\";
const effect = createEffect(renderer, width, height);
await effect.ready;
effect.set(name, value);       // Moves a slider.
effect.update(deltaSeconds);   // Draws the next frame to the canvas.
effect.update(deltaSeconds, effect.target);   // Or draws it for a material: { map: effect.target.texture }.";
const MESH_USAGE: &str =
    "\nnew THREE.Mesh(geometry, effect.createMaterial());   // Or puts the shader on a mesh of your own.";

pub fn page(effect: &Effect<'_>) -> Result<String> {
    let description = describe(effect)?;
    let mut names = shared_scripts(&description);
    names.push("webgl.js");
    names.extend(page_scripts(&description));
    let player: String = names.into_iter().map(|name| compacted(&script(name))).collect();
    let code = format!(
        "const description = {};\n\n// The player.\n{player}startPage(description, (canvas, size) => createWebGlPlayer(canvas, description, size));\n",
        description.text
    );
    Ok(html(effect, PAGE_USAGE, "", &code))
}

pub fn three(effect: &Effect<'_>) -> Result<Vec<OutputFile>> {
    let description = describe(effect)?;
    let name = &effect.name;
    let mut usage = MODULE_USAGE.replace("$NAME", name);
    if effect.layers.iter().any(|layer| layer.glsl().is_some() && layer.passes().any(|pass| pass.multisampled)) {
        usage += MESH_USAGE;
    }
    let mut names = shared_scripts(&description);
    names.push("three.js");
    let player: Vec<String> = names.into_iter().map(script).collect();
    let module = format!(
        "{}\nimport * as THREE from \"three\";\n\nexport const description = {};\n\n\
        export function createEffect(renderer, width = renderer.domElement.width, height = renderer.domElement.height) {{\n  \
        return new ThreeEffect(renderer, description, [width, height]);\n}}\n\n{}",
        effect.heading.comment("//", &usage),
        description.text,
        player.join("\n")
    );

    let imports = format!("<script type=\"importmap\">{{ \"imports\": {{ \"three\": \"{THREE_URL}\" }} }}</script>");
    let page: String = page_scripts(&description).into_iter().map(script).collect();
    let code = format!(
        "import * as THREE from \"three\";\nimport {{ createEffect, description }} from \"./{name}.js\";\n\n\
        startPage(description, (canvas, [width, height]) => {{\n  \
        const renderer = new THREE.WebGLRenderer({{ canvas, context: createContext(canvas, description) }});\n  \
        return createEffect(renderer, width, height);\n}});\n\n{page}"
    );
    let page_usage =
        format!("This page shows {name}.js. Serve the folder, since a browser loads no modules from file://.");
    Ok(vec![
        OutputFile::text(format!("{name}.js"), &module),
        OutputFile::text("index.html".into(), &html(effect, &page_usage, &imports, &code)),
    ])
}

fn shared_scripts(description: &Description) -> Vec<&'static str> {
    let optional = [("data.js", description.has_data), ("camera.js", description.has_camera)];
    let optional = optional.into_iter().filter(|(_, is_needed)| *is_needed).map(|(name, _)| name);
    optional.chain(["input.js", "timeline.js", "player.js"]).collect()
}

fn page_scripts(description: &Description) -> Vec<&'static str> {
    if description.has_controls { vec!["controls.js", "page.js"] } else { vec!["page.js"] }
}

fn player_file(name: &str) -> &'static str {
    PLAYER.get_file(name).and_then(|file| file.contents_utf8()).unwrap_or_default()
}

/// One of the player's modules as a part of a larger script, without its imports, exports and type annotations.
fn script(name: &str) -> String {
    let mut text = String::new();
    let mut rest = player_file(name);
    while let Some((before, comment)) = rest.split_once("/**") {
        let (annotation, after) = comment.split_once("*/").unwrap_or_default();
        let prose =
            annotation.lines().map(|line| line.trim_matches([' ', '*'])).take_while(|line| !line.starts_with('@'));
        let indent = &before[before.trim_end_matches(' ').len()..];
        let is_own_line = after.starts_with('\n');
        text += if is_own_line { before.trim_end_matches(' ') } else { before };
        for line in prose.filter(|line| !line.is_empty()) {
            text += &format!("{indent}// {line}\n");
        }
        rest = after.strip_prefix(['\n', ' ']).unwrap_or(after);
    }
    text += rest;
    let lines = text.lines().filter(|line| !line.starts_with("import ")).map(|line| line.trim_start_matches("export "));
    lines.map(|line| format!("{line}\n")).collect::<String>().replace("\n\n\n", "\n\n")
}

fn compacted(script: &str) -> String {
    let lines = script.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with("//"));
    lines.map(|line| format!("{line}\n")).collect()
}

fn html(effect: &Effect<'_>, usage: &str, head: &str, code: &str) -> String {
    let escaped =
        |text: &str| text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;");
    let heading = effect.heading.comment("", usage);
    let fields = [("$HEADING", heading.as_str()), ("$TITLE", &escaped(&effect.heading.title)), ("$IMPORTS", head)];
    let template = player_file("page.html");
    let (before, after) = template.split_once("$SCRIPT\n").unwrap_or_default();
    format!("{}{code}{after}", filled(before, &fields))
}
