//! Reading users' files: size limits, text in whatever encoding an editor saved it, and paths.

use std::borrow::Cow;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Component, Path, PathBuf};
use std::time::SystemTime;

use serde::{Deserialize, Serialize};

use super::text_encoding::{self, TextEncoding};
use crate::base::error::{Error, InFile, Result};

pub const MIB: u64 = 1 << 20;

/// Opens a regular file whose reported length is at most `limit` bytes.
pub fn open(path: &Path, limit: u64) -> Result<File> {
    // The file type is checked first, because opening a pipe would block.
    let metadata = fs::metadata(path).in_file(path)?;
    if !metadata.is_file() {
        return Err(Error::file(path, "not an ordinary file"));
    }
    if metadata.len() > limit {
        let cause = format!("{} MiB is over the limit of {} MiB", metadata.len().div_ceil(MIB), limit / MIB);
        return Err(Error::file(path, cause));
    }
    File::open(path).in_file(path)
}

/// Reads a file of at most `limit` bytes.
pub fn read(path: &Path, limit: u64) -> Result<Vec<u8>> {
    // A file may hold more than it reports, because it is growing or is a virtual file such as those in `/proc`.
    let mut bytes = Vec::new();
    open(path, limit)?.take(limit.saturating_add(1)).read_to_end(&mut bytes).in_file(path)?;
    if bytes.len() as u64 > limit {
        return Err(Error::file(path, format!("it holds more than the limit of {} MiB", limit / MIB)));
    }
    Ok(bytes)
}

/// Reads text and converts its line endings to `\n`. Anything but UTF-8 or UTF-16 is decoded as Windows-1252.
pub fn read_text(path: &Path, limit: u64) -> Result<String> {
    let bytes = read(path, limit)?;
    Ok(text_encoding::normalized(&TextEncoding::of(&bytes).decode(&bytes)))
}

pub fn with_unix_line_ends(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}

/// Drops a byte-order mark and turns UTF-16 into UTF-8. Other encodings pass unchanged.
pub fn ascii_compatible(bytes: &[u8]) -> Cow<'_, [u8]> {
    let form = TextEncoding::of(bytes);
    if form.is_ascii_compatible() {
        Cow::Borrowed(form.without_bom(bytes))
    } else {
        Cow::Owned(form.decode(bytes).into_bytes())
    }
}

/// The extension in lower case, or an empty string.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// The last part of a path, for display.
pub fn name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}

/// The last part of a path, without its extension.
pub fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

/// The last part of a path that was written on any system.
pub fn last_component(name: &str) -> &str {
    name.rsplit(['/', '\\']).next().unwrap_or(name)
}

/// The folder that holds `path`, which is `.` for a bare file name.
pub fn folder(path: &Path) -> &Path {
    match path.parent() {
        Some(parent) if !parent.as_os_str().is_empty() => parent,
        _ => Path::new("."),
    }
}

/// A path that still names the file after the current folder changes.
pub fn absolute(path: &Path) -> PathBuf {
    match std::path::absolute(path) {
        Ok(whole) => whole.components().collect(),
        Err(_) => path.to_owned(),
    }
}

/// Makes a path absolute and resolves `..` lexically, without following symlinks.
pub fn normalized(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for part in absolute(path).components() {
        if part == Component::ParentDir {
            plain.pop();
        } else {
            plain.push(part);
        }
    }
    plain
}

/// The relative path from `folder` to `path`, with `/` as its separator. Both must be normalized.
pub fn relative(folder: &Path, path: &Path) -> String {
    let common = folder.components().zip(path.components()).take_while(|(a, b)| a == b).count();
    let mut parts = vec![Cow::Borrowed(".."); folder.components().count() - common];
    parts.extend(path.iter().skip(common).map(|part| part.to_string_lossy()));
    parts.join("/")
}

/// Reads a path as it is pasted from a file manager or typed in a shell: quoted, under `~/`, or as a `file:` URL.
pub fn parse_path(text: &str) -> PathBuf {
    let text = text.trim().trim_matches(['"', '\'']);
    if let Some(url_path) = text.strip_prefix("file://") {
        let url_path = url_path.strip_prefix("localhost/").map_or(url_path, |_| &url_path["localhost".len()..]);
        let decoded = percent_encoding::percent_decode_str(url_path).decode_utf8_lossy();
        // A URL has a slash before a Windows drive letter.
        let has_drive = cfg!(windows) && decoded.get(2..3) == Some(":");
        return decoded.strip_prefix('/').filter(|_| has_drive).unwrap_or(&decoded).into();
    }
    let in_home = text.strip_prefix("~/").and_then(|rest| Some(std::env::home_dir()?.join(rest)));
    in_home.unwrap_or_else(|| text.into())
}

/// Resolves symlinks if the file exists, so that two paths to one file compare equal.
pub fn canonical(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| normalized(path))
}

/// The first of `stem`, `stem-2`, `stem-3` and so on, with `extension` if there is one, that does not exist yet.
pub fn unused_path(stem: &Path, extension: Option<&str>) -> PathBuf {
    let suffix = extension.map(|extension| format!(".{extension}")).unwrap_or_default();
    let mut path = stem.with_file_name(format!("{}{suffix}", name(stem)));
    let mut number = 1;
    while path.exists() {
        number += 1;
        path.set_file_name(format!("{}-{number}{suffix}", name(stem)));
    }
    path
}

/// Splits `FILE#ID`, which names one shader in a JSON file of several, unless a file really has that name.
pub fn split_shader_id(path: &Path) -> (PathBuf, Option<String>) {
    if let Some((file, part)) = name(path).rsplit_once('#')
        && extension(Path::new(file)) == "json"
        && !path.exists()
    {
        return (path.with_file_name(file), Some(part.into()));
    }
    (path.to_owned(), None)
}

/// The PNG among the ancestors of `path`. A PNG with embedded shaders acts as their folder: `shot.png/1/toy.glsl`.
pub fn enclosing_png(path: &Path) -> Option<&Path> {
    let is_png = |above: &&Path| matches!(extension(above).as_str(), "png" | "apng") && !above.is_dir();
    path.ancestors().skip(1).find(is_png)
}

/// Resolves a path that was written in an untrusted document, relative to `folder`.
///
/// Network paths are rejected, because Windows sends the user's credentials as soon as one is accessed.
pub fn resolve_reference(folder: &Path, name: &str) -> Result<PathBuf> {
    if is_remote(name) {
        let cause = "is on the network, and nothing is fetched from there; copy it beside the file that names it";
        return Err(Error::file(Path::new(name), cause));
    }
    let as_written = folder.join(name);
    if as_written.exists() {
        return Ok(as_written);
    }
    Ok(folder.join(name.replace('\\', "/")))
}

pub fn is_remote(name: &str) -> bool {
    let slashed = name.replace('\\', "/");
    slashed.starts_with("//") || slashed.starts_with("/??/") || slashed.contains("://")
}

/// A file's modification time and length, which identify one saved version of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct FileStamp {
    modified: Option<SystemTime>,
    length: u64,
}

impl FileStamp {
    /// Returns `None` if the file is not there.
    pub fn of(path: &Path) -> Option<Self> {
        let metadata = fs::metadata(path).ok()?;
        Some(Self { modified: metadata.modified().ok(), length: metadata.len() })
    }
}

/// The state of a file at the time when it was read or found missing.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct FileSnapshot {
    pub path: PathBuf,
    /// `None` if the file was not there.
    pub stamp: Option<FileStamp>,
    /// Whether the file is known to have changed since, even if its stamp is the same.
    pub is_outdated: bool,
}

impl FileSnapshot {
    /// Call this before reading the file, so that a save during the reading counts as a change.
    pub fn take(path: &Path) -> Self {
        Self { path: path.to_owned(), stamp: FileStamp::of(path), is_outdated: false }
    }

    pub fn has_changed(&self) -> bool {
        self.is_outdated || FileStamp::of(&self.path) != self.stamp
    }
}

#[cfg(test)]
mod tests {
    /// Linux reports a length of 0 for files in `/proc`.
    #[cfg(target_os = "linux")]
    #[test]
    fn a_file_that_holds_more_than_it_reports_is_rejected() {
        let path = std::path::Path::new("/proc/self/status");
        assert_eq!(path.metadata().unwrap().len(), 0);
        assert!(super::read(path, 16).unwrap_err().to_string().contains("more than the limit"));
    }
}
