//! A Shadertoy shader's tabs, as passes.

use std::path::Path;

use glam::UVec2;
use serde_json::Value as Json;

use super::site::{self, CUBE_SIDE, PassKind};
use crate::error::{Error, Result};
use crate::glsl::tokens::mentions;
use crate::glsl::{FileId, Unit};
use crate::glsl_scene::{self, GlslBuilder};
use crate::recipes::{Recipe, Size};
use crate::render::Format;
use crate::shader::{MAX_SHADER_BYTES, ShaderFile};
use crate::system::files::MIB;
use crate::text::json;

const MAX_TABS: usize = 16;
/// Buffers A to D, by their ids in the API and in an export.
const BUFFER_IDS: [[&str; 2]; 4] = [["257", "4dXGR8"], ["258", "XsXGR8"], ["259", "4sXGR8"], ["260", "XdfGR8"]];

pub struct Pass<'a> {
    pub kind: PassKind,
    pub tab: &'a Json,
}

/// Adds a recipe and a unit for each pass, and returns the passes in that order.
pub fn add_passes<'a>(builder: &mut GlslBuilder, tabs: &'a [Json], path: &Path) -> Result<Vec<Pass<'a>>> {
    let is_too_long = |tab: &Json| json::text(&tab["code"]).len() as u64 > MAX_SHADER_BYTES;
    if tabs.len() > MAX_TABS || tabs.iter().any(is_too_long) {
        let limit = MAX_SHADER_BYTES / MIB;
        return Err(Error::file(path, format!("a shader has at most {MAX_TABS} tabs of {limit} MiB each")));
    }

    let mut common = Vec::new();
    let mut passes = Vec::new();
    for tab in tabs {
        match json::text(&tab["type"]).as_str() {
            "common" => common.push(add_code(builder, tab, "Common", path)),
            "buffer" => passes.push(Pass { kind: PassKind::Buffer, tab }),
            "cubemap" => passes.push(Pass { kind: PassKind::Cube, tab }),
            "sound" => builder.notice("its Sound tab is not played".into()),
            _ => passes.push(Pass { kind: PassKind::Image, tab }),
        }
    }
    passes.sort_by_key(|pass| pass.kind);
    if passes.iter().filter(|pass| pass.kind == PassKind::Image).count() != 1 {
        return Err(Error::file(path, "a shader has exactly one pass of the type `image`"));
    }

    for (index, pass) in passes.iter().enumerate() {
        let title = title(builder, pass);
        let mut unit = Unit { fragment: common.clone(), ..Unit::default() };
        unit.fragment.push(add_code(builder, pass.tab, &title, path));
        site::wrap(&mut unit, &builder.files);

        let mut recipe = recipe(pass.kind, &title, index);
        // The site clears none of its buffers, so a shader bakes one by discarding in the later frames.
        let discards = unit.fragment.iter().any(|&file| mentions(builder.files.tokens(file), &["discard"]));
        recipe.is_never_cleared = discards && pass.kind != PassKind::Image;
        builder.recipes.push(recipe);
        builder.units.push(unit);
    }
    Ok(passes)
}

fn add_code(builder: &mut GlslBuilder, tab: &Json, title: &str, path: &Path) -> FileId {
    let text = tab["code"].as_str().unwrap_or_default().replace("\r\n", "\n").replace('\r', "\n");
    builder.files.add(ShaderFile { path: path.to_owned(), tab: Some(title.into()), text })
}

/// Which of the buffers A to D an input or output names, from 0.
pub fn buffer_index(end: &Json) -> Option<usize> {
    let id = json::text(&end["id"]);
    BUFFER_IDS.iter().position(|ids| ids.contains(&id.as_str()))
}

/// A buffer gets the letter that its id stands for, or else the first that is free.
fn title(builder: &GlslBuilder, pass: &Pass<'_>) -> String {
    let mut places = Vec::new();
    let word = match pass.kind {
        PassKind::Image => return "Image".into(),
        PassKind::Cube => "Cube",
        PassKind::Buffer => {
            places.extend(buffer_index(&pass.tab["outputs"][0]));
            "Buffer"
        }
    };
    places.extend(0..MAX_TABS);
    let mut titles = places.into_iter().map(|place| format!("{word} {}", char::from(b'A' + place as u8)));
    titles.find(|title| !builder.has_pass(&pass_name(title))).unwrap_or_default()
}

fn pass_name(title: &str) -> String {
    title.to_lowercase().replace(' ', "_")
}

fn recipe(kind: PassKind, title: &str, unit: usize) -> Recipe {
    let name = pass_name(title);
    let purpose = format!("The {title} tab.");
    match kind {
        PassKind::Image => glsl_scene::picture(name, unit, &purpose),
        PassKind::Buffer => glsl_scene::buffer(name, unit, Format::Rgba32, &purpose),
        PassKind::Cube => {
            let mut recipe = glsl_scene::buffer(name, unit, Format::Rgba16, &purpose);
            recipe.size = Size::Fixed(UVec2::new(CUBE_SIDE, 6 * CUBE_SIDE));
            recipe.storage.is_cube = true;
            recipe
        }
    }
}
