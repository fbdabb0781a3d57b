//! Reading users' files: size limits, text in whatever encoding an editor saved it, and paths.

use std::borrow::Cow;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Component, Path, PathBuf};
use std::time::SystemTime;

use serde::{Deserialize, Serialize};

use super::text_form::{self, TextForm};
use crate::error::{Error, InFile, Result};

pub const MIB: u64 = 1 << 20;

/// Opens an ordinary file that says it has at most `limit` bytes.
pub fn open(path: &Path, limit: u64) -> Result<File> {
    // The kind of file is checked first, because opening a pipe would block.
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
    // A file may hold more than it reports: it may be growing, or be one that the system makes up as it is read.
    let mut bytes = Vec::new();
    open(path, limit)?.take(limit.saturating_add(1)).read_to_end(&mut bytes).in_file(path)?;
    if bytes.len() as u64 > limit {
        return Err(Error::file(path, format!("it holds more than the limit of {} MiB", limit / MIB)));
    }
    Ok(bytes)
}

/// Reads text, with every line ended by `\n`. What is not UTF-8 or UTF-16 is taken as Windows-1252.
pub fn read_text(path: &Path, limit: u64) -> Result<String> {
    let bytes = read(path, limit)?;
    Ok(text_form::tidied(&TextForm::of(&bytes).decode(&bytes)))
}

pub fn with_unix_line_ends(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}

/// Drops a byte-order mark and turns UTF-16 into UTF-8. Other encodings pass unchanged.
pub fn ascii_compatible(bytes: &[u8]) -> Cow<'_, [u8]> {
    let form = TextForm::of(bytes);
    if form.is_ascii_compatible() {
        Cow::Borrowed(form.without_mark(bytes))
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
pub fn last_part(name: &str) -> &str {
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

/// An absolute path in which each `..` has cancelled the name before it. The disk is not asked about links.
pub fn normalised(path: &Path) -> PathBuf {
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

/// The way from `folder` to `path`, with `/` between its parts. Both must be normalised.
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

/// The path with its links followed, if the file exists. Two names of one file have the same real path.
pub fn real(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| normalised(path))
}

/// The first of `wanted`, `wanted-2`, `wanted-3` and so on that does not exist yet.
pub fn unused_folder(wanted: &Path) -> PathBuf {
    let mut path = wanted.to_owned();
    let mut number = 1;
    while path.exists() {
        number += 1;
        path.set_file_name(format!("{}-{number}", name(wanted)));
    }
    path
}

/// Splits `FILE#ID`, which names one shader in a JSON file of several, unless a file really has that name.
pub fn split_part(path: &Path) -> (PathBuf, Option<String>) {
    if let Some((file, part)) = name(path).rsplit_once('#')
        && extension(Path::new(file)) == "json"
        && !path.exists()
    {
        return (path.with_file_name(file), Some(part.into()));
    }
    (path.to_owned(), None)
}

/// The PNG that `path` leads into. A PNG that carries shaders acts as their folder: `shot.png/1/toy.glsl`.
pub fn enclosing_png(path: &Path) -> Option<&Path> {
    let is_png = |above: &&Path| matches!(extension(above).as_str(), "png" | "apng") && !above.is_dir();
    path.ancestors().skip(1).find(is_png)
}

/// The file that someone else's document calls `name`, starting from `folder`.
///
/// A name on another machine is refused, because Windows logs in there as soon as it is looked at.
pub fn named_in(folder: &Path, name: &str) -> Result<PathBuf> {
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

/// Tells one saved version of a file from the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Stamp {
    modified: Option<SystemTime>,
    length: u64,
}

impl Stamp {
    /// Returns `None` if the file is not there.
    pub fn of(path: &Path) -> Option<Self> {
        let metadata = fs::metadata(path).ok()?;
        Some(Self { modified: metadata.modified().ok(), length: metadata.len() })
    }
}

/// A file as it was when it was read, or looked for in vain.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SeenFile {
    pub path: PathBuf,
    /// `None` if the file was not there.
    pub stamp: Option<Stamp>,
    /// The file is known to have been saved since, whatever its stamp says.
    pub is_outdated: bool,
}

impl SeenFile {
    /// Call this before reading the file, so that a save during the reading counts as a change.
    pub fn now(path: &Path) -> Self {
        Self { path: path.to_owned(), stamp: Stamp::of(path), is_outdated: false }
    }

    pub fn has_changed(&self) -> bool {
        self.is_outdated || Stamp::of(&self.path) != self.stamp
    }
}

#[cfg(test)]
mod tests {
    /// Linux reports a length of 0 for the files that it makes up.
    #[cfg(target_os = "linux")]
    #[test]
    fn a_file_that_holds_more_than_it_reports_is_refused() {
        let path = std::path::Path::new("/proc/self/status");
        assert_eq!(path.metadata().unwrap().len(), 0);
        assert!(super::read(path, 16).unwrap_err().to_string().contains("more than the limit"));
    }
}
