//! A Shadertoy shader's tabs, as passes.

use std::path::Path;

use glam::UVec2;
use serde_json::Value as Json;

use super::site::{self, CUBE_SIDE, PassKind};
use crate::base::error::{Error, Result};
use crate::base::system::files::{self, MIB};
use crate::base::system::text_encoding;
use crate::compiler::glsl::tokens::mentions;
use crate::compiler::glsl::{FileId, Unit};
use crate::compiler::shader::{MAX_SHADER_BYTES, ShaderFile};
use crate::compiler::text::json;
use crate::render::{Format, PassSize};
use crate::scene::hosts::common::{self, GlslBuilder};
use crate::scene::passes::PassDesc;

const MAX_TABS: usize = 16;
/// Buffers A to D, by their ids in the API and in an export.
pub const BUFFER_IDS: [[&str; 2]; 4] = [["257", "4dXGR8"], ["258", "XsXGR8"], ["259", "4sXGR8"], ["260", "XdfGR8"]];

pub struct TabPass<'a> {
    pub kind: PassKind,
    pub tab: &'a Json,
    title: String,
}

/// Adds a description and a unit for each pass, and returns the passes in that order. The Sound tab is included if
/// `has_sound`.
pub fn add_passes<'a>(
    builder: &mut GlslBuilder,
    tabs: &'a [Json],
    path: &Path,
    has_sound: bool,
) -> Result<Vec<TabPass<'a>>> {
    let is_too_long = |tab: &Json| json::text(&tab["code"]).len() as u64 > MAX_SHADER_BYTES;
    if tabs.len() > MAX_TABS || tabs.iter().any(is_too_long) {
        let limit = MAX_SHADER_BYTES / MIB;
        return Err(Error::file(path, format!("a shader has at most {MAX_TABS} tabs of {limit} MiB each")));
    }

    let mut common = Vec::new();
    let mut passes = Vec::new();
    for (tab, title) in tabs.iter().zip(titles(tabs)) {
        match json::text(&tab["type"]).as_str() {
            "common" => common.push(add_code(builder, tab, &title, path)),
            "buffer" => passes.push(TabPass { kind: PassKind::Buffer, tab, title }),
            "cubemap" => passes.push(TabPass { kind: PassKind::Cube, tab, title }),
            "sound" if has_sound => passes.push(TabPass { kind: PassKind::Sound, tab, title }),
            "sound" => {}
            _ => passes.push(TabPass { kind: PassKind::Image, tab, title }),
        }
    }
    passes.sort_by_key(|pass| pass.kind);
    if passes.iter().filter(|pass| pass.kind == PassKind::Image).count() != 1 {
        return Err(Error::file(path, "a shader has exactly one pass of the type `image`"));
    }

    for (index, pass) in passes.iter().enumerate() {
        let mut unit = Unit { fragment: common.clone(), ..Unit::default() };
        unit.fragment.push(add_code(builder, pass.tab, &pass.title, path));
        site::wrap(&mut unit, &builder.files);
        if pass.kind == PassKind::Sound {
            site::define_sound_signature(&mut unit, &builder.files);
            site::make_sound_pass(&mut unit);
        }

        let mut desc = desc(pass.kind, &pass.title, index);
        // The site never clears its buffers, so a shader can bake one by discarding in all later frames.
        let discards = unit.fragment.iter().any(|&file| mentions(builder.files.tokens(file), &["discard"]));
        desc.is_never_cleared = discards && matches!(pass.kind, PassKind::Buffer | PassKind::Cube);
        builder.descs.push(desc);
        builder.units.push(unit);
    }
    Ok(passes)
}

fn add_code(builder: &mut GlslBuilder, tab: &Json, title: &str, path: &Path) -> FileId {
    builder.files.add(ShaderFile { path: path.to_owned(), tab: Some(title.into()), text: code_of(tab) })
}

pub fn code_of(tab: &Json) -> String {
    files::with_unix_line_ends(tab["code"].as_str().unwrap_or_default())
}

/// `text` with the line endings of the tab's own code.
pub fn with_line_ends_of(tab: &Json, text: &str) -> String {
    text_encoding::with_line_ends_of(tab["code"].as_str().unwrap_or_default(), text)
}

/// Which of the buffers A to D an input or output names, from 0.
pub fn buffer_index(port: &Json) -> Option<usize> {
    let id = json::text(&port["id"]);
    BUFFER_IDS.iter().position(|ids| ids.contains(&id.as_str()))
}

/// A unique title for each tab. A buffer gets the letter that its id represents, or else the first free one.
pub fn titles(tabs: &[Json]) -> Vec<String> {
    let mut titles: Vec<String> = Vec::new();
    for tab in tabs {
        let lettered = |word: &str, index: usize| format!("{word} {}", char::from(b'A' + index as u8));
        let (word, first_choice) = match json::text(&tab["type"]).as_str() {
            "buffer" => ("Buffer", buffer_index(&tab["outputs"][0]).map(|index| lettered("Buffer", index))),
            "cubemap" => ("Cube", None),
            "common" => ("Common", Some("Common".into())),
            "sound" => ("Sound", Some("Sound".into())),
            _ => ("Image", Some("Image".into())),
        };
        let mut choices = first_choice.into_iter().chain((0..MAX_TABS).map(|index| lettered(word, index)));
        titles.push(choices.find(|title| !titles.contains(title)).unwrap_or_default());
    }
    titles
}

pub fn pass_name(title: &str) -> String {
    title.to_lowercase().replace(' ', "_")
}

fn desc(kind: PassKind, title: &str, unit: usize) -> PassDesc {
    let name = pass_name(title);
    let description = format!("The {title} tab.");
    match kind {
        PassKind::Sound => site::sound_pass_desc(unit),
        PassKind::Image => common::image(name, unit, &description),
        PassKind::Buffer => common::buffer(name, unit, Format::Rgba32, &description),
        PassKind::Cube => {
            let mut desc = common::buffer(name, unit, Format::Rgba16, &description);
            desc.size = PassSize::Fixed(UVec2::new(CUBE_SIDE, 6 * CUBE_SIDE));
            desc.storage.is_cube = true;
            desc
        }
    }
}
