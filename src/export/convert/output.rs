//! Writes a conversion's files, all or none, and never over anything but an untouched earlier conversion.
//!
//! Each text has a checksum of itself in its heading. So a file that the user has edited since counts as theirs.

use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use crate::base::diagnostic::Diagnostic;
use crate::base::error::{Error, InFile, Result};
use crate::base::system::atomic::{IfExists, PendingFile};
use crate::base::system::files::{self, MIB};

const MARKER: &str = "Converted by shaderscope, checksum ";
const BLANK_CHECKSUM: &str = "000000000000";
const MAX_OLD_BYTES: u64 = 2048 * MIB;

pub struct Conversion {
    pub(super) contents: Contents,
    /// What the target cannot carry.
    pub warnings: Vec<Diagnostic>,
}

pub enum Contents {
    File(String),
    Folder(Vec<OutputFile>),
}

pub struct OutputFile {
    name: String,
    bytes: Vec<u8>,
}

impl OutputFile {
    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn text(name: String, text: &str) -> Self {
        Self { name, bytes: signed(text).into() }
    }

    /// A file with no checksum is replaced only by the same bytes, so its name should depend on them.
    pub fn binary(name: String, bytes: Vec<u8>) -> Self {
        Self { name, bytes }
    }
}

/// Several passes may need the same file.
pub fn add_once(files: &mut Vec<OutputFile>, file: OutputFile) {
    if files.iter().all(|known| known.name != file.name) {
        files.push(file);
    }
}

/// The template with each field's name replaced by its value. A value's lines get the indent of its name, and are not
/// searched for names themselves.
pub fn filled(template: &str, fields: &[(&str, &str)]) -> String {
    let mut text = String::new();
    for line in template.lines() {
        let indent = &line[..line.len() - line.trim_start().len()];
        let Some((name, value)) = fields.iter().find(|(name, _)| line.contains(name)) else {
            text += &format!("{line}\n");
            continue;
        };
        let indented = |own: &str| if own.is_empty() { String::new() } else { format!("{indent}{own}") };
        let value = value.lines().map(indented).collect::<Vec<_>>().join("\n");
        if !value.is_empty() || line.trim() != *name {
            text += &format!("{}\n", line.replace(name, value.trim_start()));
        }
    }
    text
}

/// The line that marks a text as ours. Its checksum is filled in when the text is complete.
pub fn signature() -> String {
    format!("{MARKER}{BLANK_CHECKSUM}.")
}

/// The first `digits` hexadecimal digits of a hash.
pub fn hash(bytes: &[u8], digits: usize) -> String {
    Sha256::digest(bytes).iter().take(digits / 2).map(|byte| format!("{byte:02x}")).collect()
}

fn signed(text: &str) -> String {
    text.replacen(&signature(), &format!("{MARKER}{}.", hash(text.as_bytes(), BLANK_CHECKSUM.len())), 1)
}

fn is_untouched_conversion(bytes: &[u8]) -> bool {
    let text = files::with_unix_line_ends(&String::from_utf8_lossy(bytes));
    text.match_indices(MARKER).take(8).any(|(offset, _)| {
        let start = offset + MARKER.len();
        let after = text.get(start + BLANK_CHECKSUM.len()..).unwrap_or_default();
        signed(&format!("{}{BLANK_CHECKSUM}{after}", &text[..start])) == text
    })
}

impl Conversion {
    /// `protected` are the files that the conversion was made from.
    pub fn write(&self, output: &Path, protected: &[PathBuf]) -> Result<()> {
        let only;
        let mut files: Vec<(PathBuf, &[u8])> = Vec::new();
        match &self.contents {
            Contents::File(text) => {
                only = signed(text);
                files.push((output.to_owned(), only.as_bytes()));
            }
            Contents::Folder(_) if output.is_file() => {
                return Err(Error::file(output, "is a file, and this target is written to a folder"));
            }
            Contents::Folder(all) => {
                files.extend(all.iter().map(|file| (output.join(&file.name), file.bytes.as_slice())));
            }
        }
        let protected: Vec<PathBuf> = protected.iter().filter_map(|path| path.canonicalize().ok()).collect();
        for (path, bytes) in &files {
            check_replaceable(path, bytes, &protected)?;
        }

        let had_output = output.exists();
        let outcome = write_all(&files);
        if outcome.is_err() && !had_output {
            // This removes only an empty folder.
            let _ = std::fs::remove_dir(output);
        }
        outcome
    }
}

fn check_replaceable(path: &Path, new: &[u8], protected: &[PathBuf]) -> Result<()> {
    if path.symlink_metadata().is_err() {
        return Ok(());
    }
    if path.canonicalize().is_ok_and(|canonical| protected.contains(&canonical)) {
        return Err(Error::Usage(format!(
            "{}: is one of the files being converted; choose another output",
            path.display()
        )));
    }
    if path.is_dir() {
        return Err(Error::file(path, "is a folder, and this target is written to one file"));
    }
    let old = files::read(path, MAX_OLD_BYTES)?;
    if old == new || is_untouched_conversion(&old) {
        return Ok(());
    }
    Err(Error::file(path, "already exists, and is not an unedited conversion; remove it, or choose another output"))
}

/// Every file is written under a temporary name before the first is renamed.
fn write_all(files: &[(PathBuf, &[u8])]) -> Result<()> {
    let mut pending = Vec::new();
    for (path, bytes) in files {
        let file = PendingFile::new(path, IfExists::Replace)?;
        std::fs::write(file.path(), bytes).in_file(path)?;
        pending.push(file);
    }
    for file in pending {
        file.commit()?;
    }
    Ok(())
}
