//! Reading users' files: size limits, and text in whatever encoding an editor saved it.

use std::borrow::Cow;
use std::fs::{self, File};
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Error, InFile, Result};

pub const MIB: u64 = 1 << 20;

/// Opens an ordinary file of at most `limit` bytes.
pub fn open(path: &Path, limit: u64) -> Result<File> {
    // Checked before opening, which would block on a pipe.
    let metadata = fs::metadata(path).in_file(path)?;
    if !metadata.is_file() {
        return Err(Error::file(path, "not an ordinary file"));
    }
    if metadata.len() > limit {
        let (size, limit) = (metadata.len().div_ceil(MIB), limit / MIB);
        return Err(Error::file(path, format!("{size} MiB is over the limit of {limit} MiB")));
    }
    File::open(path).in_file(path)
}

pub fn read(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    std::io::Read::read_to_end(&mut open(path, limit)?, &mut bytes).in_file(path)?;
    Ok(bytes)
}

/// Reads text with `\n` line ends. What is not UTF-8 or UTF-16 is taken as Windows-1252.
pub fn read_text(path: &Path, limit: u64) -> Result<String> {
    let bytes = read(path, limit)?;
    let bytes = ascii_compatible(&bytes);
    let text = str::from_utf8(&bytes).map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(&bytes).0, Cow::from);
    let text = text.replace("\r\n", "\n");
    // DOS tools end a file with Ctrl-Z.
    Ok(text.trim_end_matches(['\0', '\x1a']).replace('\r', "\n"))
}

/// Drops a byte-order mark and turns UTF-16 into UTF-8. Other encodings pass unchanged.
pub fn ascii_compatible(bytes: &[u8]) -> Cow<'_, [u8]> {
    let (encoding, mark) = match (Encoding::for_bom(bytes), bytes) {
        (Some(marked), _) => marked,
        (None, [1..=127, 0, _, _, ..]) => (UTF_16LE, 0),
        (None, [0, 1..=127, _, _, ..]) => (UTF_16BE, 0),
        (None, _) => return Cow::Borrowed(bytes),
    };
    if encoding.is_ascii_compatible() {
        return Cow::Borrowed(&bytes[mark..]);
    }
    Cow::Owned(encoding.decode_without_bom_handling(&bytes[mark..]).0.into_owned().into_bytes())
}

/// The extension in lower case, or an empty string.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// The last part of a path, for display.
pub fn name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}

/// The folder that holds `path`; `.` for a bare file name.
pub fn folder(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// A path that still names the file after the current folder changes.
pub fn absolute(path: &Path) -> std::path::PathBuf {
    std::path::absolute(path).map_or_else(|_| path.to_owned(), |whole| whole.components().collect())
}

/// `FILE#ID` names one shader in a file of several, unless a file really has that name.
pub fn split_part(path: &Path) -> (std::path::PathBuf, Option<String>) {
    match name(path).rsplit_once('#') {
        Some((file, part)) if extension(Path::new(file)) == "json" && !path.exists() => {
            (path.with_file_name(file), Some(part.into()))
        }
        _ => (path.to_owned(), None),
    }
}

/// The file that someone else's document calls `name`, starting from `folder`. A name on another
/// machine is refused: Windows logs in there as soon as it is looked at.
pub fn named_in(folder: &Path, name: &str) -> Result<std::path::PathBuf> {
    if is_remote(name) {
        return Err(Error::file(
            Path::new(name),
            "is on the network, and nothing is fetched from there; copy it beside the file that names it",
        ));
    }
    let as_written = folder.join(name);
    Ok(if as_written.exists() { as_written } else { folder.join(name.replace('\\', "/")) })
}

pub fn is_remote(name: &str) -> bool {
    let slashed = name.replace('\\', "/");
    slashed.starts_with("//") || slashed.starts_with("/??/") || slashed.contains("://")
}

/// Tells one saving of a file from the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub struct Stamp(Option<std::time::SystemTime>, u64);

impl Stamp {
    /// `None` if the file is not there.
    pub fn of(path: &Path) -> Option<Self> {
        fs::metadata(path).ok().map(|metadata| Self(metadata.modified().ok(), metadata.len()))
    }
}
