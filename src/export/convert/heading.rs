//! The title, author, link and licence that head every converted file.

use serde_json::Value as Json;

use super::output;
use crate::compiler::text::json;
use crate::document::SceneId;
use crate::render::Scene;

const SHADERTOY_VIEW: &str = "https://www.shadertoy.com/view/";
const SHADERTOY_LICENCE: &str =
    "The shader names no licence, so Shadertoy's default applies: CC BY-NC-SA 3.0, which is non-commercial.";
const LICENCE_WORDS: [&str; 8] =
    ["licen", "spdx", "cc0", "cc by", "cc-by", "public domain", "creative commons", "copyright"];
const MAX_LINE_BYTES: usize = 300;

pub struct Heading {
    pub title: String,
    pub author: Option<String>,
    /// The credits of every layer, and then our signature. None of the lines can end a comment of any language.
    lines: Vec<String>,
}

impl Heading {
    pub fn of(scenes: &[&Scene]) -> Self {
        let title_of = |scene: &Scene| one_line(scene.shader.credit.title.as_ref().unwrap_or(&scene.name));
        let mut lines = Vec::new();
        for scene in scenes.iter().filter(|scene| scenes.len() == 1 || matches!(scene.id, SceneId::File(_))) {
            lines.push(inert(&title_of(scene)));
            lines.extend(scene.shader.credit.author.as_ref().map(|author| format!("By {}", inert(author))));
            let link = link_of(scene);
            let is_from_shadertoy =
                shadertoy_json(scene).is_some() || link.as_ref().is_some_and(|link| link.contains("shadertoy.com"));
            lines.extend(link.as_deref().map(inert));
            match licence_in(&scene.shader.source.text).or_else(|| licence_in(&format!("// {}", scene.shader.about))) {
                Some(licence) => lines.push(licence),
                None if is_from_shadertoy => lines.push(SHADERTOY_LICENCE.into()),
                None => {}
            }
        }
        lines.push(output::signature());
        let author = scenes.first().and_then(|scene| scene.shader.credit.author.as_deref()).map(one_line);
        Self { title: scenes.first().map(|scene| title_of(scene)).unwrap_or_default(), author, lines }
    }

    /// The heading and then `usage`, with `prefix` before each line.
    pub fn comment(&self, prefix: &str, usage: &str) -> String {
        let mut lines: Vec<&str> = self.lines.iter().map(String::as_str).collect();
        if !usage.is_empty() {
            lines.push("");
            lines.extend(usage.lines());
        }
        lines.into_iter().map(|line| format!("{}\n", format!("{prefix} {line}").trim_end())).collect()
    }
}

fn one_line(text: &str) -> String {
    let line = text.replace(|letter: char| letter.is_control() || matches!(letter, '\u{2028}' | '\u{2029}'), " ");
    line[..line.floor_char_boundary(MAX_LINE_BYTES)].trim().into()
}

/// The text on one line, without anything that would end a comment or continue it.
pub fn inert(text: &str) -> String {
    one_line(text)
        .trim_end_matches(['\\', ' '])
        .replace("*/", "* /")
        .replace("/*", "/ *")
        .replace("</", "< /")
        .replace("<!", "< !")
        .replace("-->", "-- >")
        .replace("--!>", "--! >")
}

/// The shader, if the scene's file is Shadertoy's JSON.
pub fn shadertoy_json(scene: &Scene) -> Option<Json> {
    let text = scene.reads.contents.first()?.text.as_ref().filter(|text| json::is_json(text))?;
    json::parse(text, 0).ok().filter(|shader| shader["renderpass"].is_array())
}

fn link_of(scene: &Scene) -> Option<String> {
    if let Some(shader) = shadertoy_json(scene) {
        let id = json::non_empty_text(&shader["info"]["id"]).filter(|id| id.chars().all(char::is_alphanumeric));
        return id.map(|id| format!("{SHADERTOY_VIEW}{id}"));
    }
    let is_link = |word: &&str| word.starts_with("http") && word.contains("://") && !word.contains("licen");
    scene.shader.about.split_whitespace().find(is_link).map(String::from)
}

/// The first comment that speaks of a licence, or else of a copyright.
fn licence_in(text: &str) -> Option<String> {
    let mut lines: Vec<&str> = Vec::new();
    let mut is_in_block = false;
    for line in text.lines() {
        let start = if is_in_block { Some(0) } else { line.find("//").into_iter().chain(line.find("/*")).min() };
        lines.extend(start.map(|start| line[start..].trim_matches(['/', '*', '!', ' ', '\t'])));
        is_in_block = line.rfind("/*").max(is_in_block.then_some(0)) > line.rfind("*/").map(|end| end + 1);
    }
    let lowercase: Vec<String> = lines.iter().map(|line| line.to_lowercase()).collect();
    let index = LICENCE_WORDS.iter().find_map(|word| lowercase.iter().position(|line| line.contains(word)))?;
    Some(inert(lines[index]))
}
