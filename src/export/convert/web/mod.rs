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

/// `npm run build` in `web/` makes these from `web/player/`.
static MINIFIED: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/web/minified");
const PAGE: &str = include_str!("../../../../web/player/page.html");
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
    let player = player(&names);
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
    let module = format!(
        "{}\nimport * as THREE from \"three\";\n\nexport const description = {};\n\n\
        export function createEffect(renderer, width = renderer.domElement.width, height = renderer.domElement.height) {{\n  \
        return new ThreeEffect(renderer, description, [width, height]);\n}}\n\n// The player.\n{}",
        effect.heading.comment("//", &usage),
        description.text,
        player(&names)
    );

    let imports = format!("<script type=\"importmap\">{{ \"imports\": {{ \"three\": \"{THREE_URL}\" }} }}</script>");
    let page = player(&page_scripts(&description));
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

/// The named modules of the player, as one script.
fn player(names: &[&str]) -> String {
    names.iter().filter_map(|name| MINIFIED.get_file(name)?.contents_utf8()).collect()
}

fn html(effect: &Effect<'_>, usage: &str, head: &str, code: &str) -> String {
    let escaped =
        |text: &str| text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;");
    let heading = effect.heading.comment("", usage);
    let fields = [("$HEADING", heading.as_str()), ("$TITLE", &escaped(&effect.heading.title)), ("$IMPORTS", head)];
    let (before, after) = PAGE.split_once("$SCRIPT\n").unwrap_or_default();
    format!("{}{code}{after}", filled(before, &fields))
}
