//! Writes the new files that an edit needs beside a shader. No existing file is replaced.

use std::path::{Path, PathBuf};

use super::model::{ChannelSource, ShaderTexts};
use super::stock::{self, Stock};
use crate::assets::Sound;
use crate::assets::sound::{self, BEAT_LOOP_SECONDS, RATE};
use crate::base::error::{Error, Result};
use crate::base::system::atomic::{self, IfExists};
use crate::base::system::files;
use crate::document::TextId;

pub const BEAT_FILE: &str = "beat.wav";
/// These characters would end a name in a directive or an annotation, or start another annotation.
const NOT_IN_NAMES: [char; 8] = ['"', '(', ')', ',', '?', '@', '\n', '\r'];

/// Writes `NAME-SUFFIX.EXTENSION` beside the shader `NAME`.
pub fn write_part(shader: &ShaderTexts, suffix: &str, text: &str) -> Result<TextId> {
    let path = atomic::write_bytes(&part_path(shader, suffix), IfExists::Renumber, text.as_bytes())?;
    Ok(TextId::new(&path, None))
}

pub fn part_path(shader: &ShaderTexts, suffix: &str) -> PathBuf {
    let extension = if files::extension(&shader.main.path) == "wgsl" { "wgsl" } else { "glsl" };
    let stem = files::stem(&shader.main.path).replace(NOT_IN_NAMES, "");
    shader.folder().join(format!("{stem}-{suffix}.{extension}"))
}

/// The path that a text gets when the user renames it. It keeps its folder and its extension.
pub fn renamed_path(id: &TextId, name: &str) -> Result<PathBuf> {
    let extension = files::extension(&id.path);
    let stem = name.trim().trim_end_matches(&format!(".{extension}"));
    if stem.is_empty() || stem.contains(NOT_IN_NAMES) || stem.contains(['/', '\\', ':', '#']) {
        return Err(Error::Failed(format!("`{name}` cannot be the name of a shader's file")));
    }
    let path = id.path.with_file_name(format!("{stem}.{extension}"));
    if path.exists() { Err(atomic::already_exists(&path)) } else { Ok(path) }
}

/// How a text in `folder` names the file at `path`.
pub fn reference(folder: &Path, path: &Path) -> Result<String> {
    let name = if path.is_absolute() { files::relative(folder, path) } else { path.to_string_lossy().into_owned() };
    if name.contains(NOT_IN_NAMES) {
        return Err(Error::file(
            path,
            "a shader cannot name a file that has a quote, a bracket, `,`, `?` or `@` in its name",
        ));
    }
    Ok(name)
}

/// The name of the file that holds a channel's image, which is written first if it is one of ours.
pub fn image_name(source: &ChannelSource, folder: &Path) -> Result<Option<String>> {
    match source {
        // A name that the shader has already may be a URL.
        ChannelSource::File(name) if !Path::new(name).is_absolute() => Ok(Some(name.clone())),
        ChannelSource::File(path) => reference(folder, Path::new(path)).map(Some),
        ChannelSource::Stock(title) => write_stock(stock::titled(title)?, folder).map(Some),
        _ => Ok(None),
    }
}

pub fn write_stock(stock: &Stock, folder: &Path) -> Result<String> {
    let name =
        stock.file_name.ok_or_else(|| Error::Failed(format!("only Shadertoy's JSON can name {}", stock.title)))?;
    write_once(&folder.join(name), &stock.encode()?)
}

/// The extension for VS Code has no sound of its own, so a shader for it needs a file.
pub fn write_beat(folder: &Path) -> Result<String> {
    let frame_count = BEAT_LOOP_SECONDS * RATE;
    let samples = sound::to_bytes(&Sound::beat().frames(0, frame_count as usize)?);
    write_once(&folder.join(BEAT_FILE), &[sound::wav_header(frame_count), samples].concat())
}

/// Returns the name of a file with these contents, which several shaders may share.
fn write_once(path: &Path, bytes: &[u8]) -> Result<String> {
    if files::read(path, bytes.len() as u64).is_ok_and(|there| there == bytes) {
        return Ok(files::name(path));
    }
    Ok(files::name(&atomic::write_bytes(path, IfExists::Renumber, bytes)?))
}
