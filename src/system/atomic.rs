//! Writing a file whole or not at all: it is built under another name, and renamed when done.

use std::fs;
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::error::{Error, InFile, Result};
use crate::system::files;

/// What to do when the name is taken.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Existing {
    Replace,
    Refuse,
    /// Use `name-2.png`, `name-3.png` and so on.
    Renumber,
}

/// A file in the making. Dropping it leaves nothing behind.
pub struct Draft {
    file: NamedTempFile,
    destination: PathBuf,
    existing: Existing,
    /// Renaming the draft over the old file would change neither its owner nor what its other names hold.
    keeps_identity: bool,
}

impl Draft {
    pub fn new(path: &Path, existing: Existing) -> Result<Self> {
        let mut destination = path.to_owned();
        let old = fs::metadata(path).ok().filter(|_| existing == Existing::Replace);
        if let Some(old) = &old {
            if !old.is_file() {
                return Err(Error::file(path, "not an ordinary file"));
            }
            if old.permissions().readonly() {
                return Err(Error::file(path, "the file is read-only"));
            }
            // A link stays a link, and the file it names is replaced.
            if path.is_symlink() {
                destination = path.canonicalize().in_file(path)?;
            }
        }

        let folder = files::folder(&destination);
        fs::create_dir_all(folder).map_err(|cause| Error::file(path, format!("cannot make its folder: {cause}")))?;
        // A temporary file is private by default. Creating it here gives it the usual permissions.
        let file = tempfile::Builder::new()
            .prefix(".shaderscope-")
            .suffix(".part")
            .make_in(folder, |name| fs::File::create_new(name))
            .map_err(|cause| Error::file(path, format!("cannot write in its folder: {cause}")))?;
        let mut keeps_identity = true;
        if let Some(old) = old {
            keeps_identity = copy_owner(&old, file.as_file()) && !has_hard_links(&old);
            // Some file systems have no permissions to keep.
            let _ = file.as_file().set_permissions(old.permissions());
        }
        Ok(Self { file, destination, existing, keeps_identity })
    }

    /// Where the draft is, for another program to fill.
    pub fn path(&self) -> &Path {
        self.file.path()
    }

    pub fn writer(&self) -> BufWriter<&fs::File> {
        BufWriter::new(self.file.as_file())
    }

    /// Gives the file its final name, and returns that.
    pub fn commit(self) -> Result<PathBuf> {
        let Self { file, destination, existing, .. } = self;
        flush_to_disk(file.as_file()).in_file(&destination)?;
        // The standard library's calls, unlike tempfile's, take Windows' long paths.
        let draft = file.into_temp_path();
        if existing == Existing::Replace {
            fs::rename(&draft, &destination).in_file(&destination)?;
            return Ok(destination);
        }

        let mut path = destination.clone();
        let mut number = 1;
        loop {
            match give_new_name(&draft, &path, |from, to| fs::hard_link(from, to)) {
                Ok(()) => return Ok(path),
                Err(cause) if cause.kind() != ErrorKind::AlreadyExists => return Err(Error::file(&path, cause)),
                Err(_) if existing == Existing::Refuse => return Err(already_exists(&path)),
                Err(_) => {}
            }
            number += 1;
            let stem = destination.file_stem().unwrap_or_default().to_string_lossy();
            path.set_file_name(format!("{stem}-{number}.{}", files::extension(&destination)));
        }
    }
}

/// Says whether `new` now has the owner and the group of the old file.
#[cfg(unix)]
fn copy_owner(old: &fs::Metadata, new: &fs::File) -> bool {
    use std::os::unix::fs::{MetadataExt, fchown};
    let has_owner = new.metadata().is_ok_and(|new| new.uid() == old.uid() && new.gid() == old.gid());
    has_owner || fchown(new, Some(old.uid()), Some(old.gid())).is_ok()
}

#[cfg(unix)]
fn has_hard_links(file: &fs::Metadata) -> bool {
    std::os::unix::fs::MetadataExt::nlink(file) > 1
}

/// The standard library cannot read a file's owner or its link count on Windows.
#[cfg(not(unix))]
fn copy_owner(_: &fs::Metadata, _: &fs::File) -> bool {
    true
}

#[cfg(not(unix))]
fn has_hard_links(_: &fs::Metadata) -> bool {
    false
}

fn is_unsupported(cause: &io::Error) -> bool {
    const MACOS_NOT_SUPPORTED: i32 = 45;
    matches!(cause.kind(), ErrorKind::Unsupported | ErrorKind::InvalidInput)
        || (cfg!(target_os = "macos") && cause.raw_os_error() == Some(MACOS_NOT_SUPPORTED))
}

/// Names the draft `path`, and fails if that name is taken.
fn give_new_name(draft: &Path, path: &Path, link: fn(&Path, &Path) -> io::Result<()>) -> io::Result<()> {
    if link(draft, path).is_ok() {
        return Ok(());
    }

    // Network drives and FAT have no hard links. There, an empty file reserves the name first.
    fs::File::create_new(path)?;
    let renamed = fs::rename(draft, path);
    if renamed.is_err() {
        let _ = fs::remove_file(path);
    }
    renamed
}

pub fn already_exists(path: &Path) -> Error {
    Error::file(path, "already exists, and was left as it is")
}

/// Writes a file with `fill`, and returns the name it got.
pub fn write<E: std::fmt::Display>(
    path: &Path,
    existing: Existing,
    fill: impl FnOnce(&mut BufWriter<&fs::File>) -> Result<(), E>,
) -> Result<PathBuf> {
    let draft = Draft::new(path, existing)?;
    let mut writer = draft.writer();
    fill(&mut writer).in_file(path)?;
    writer.flush().in_file(path)?;
    drop(writer);
    draft.commit()
}

pub fn write_bytes(path: &Path, existing: Existing, bytes: &[u8]) -> Result<PathBuf> {
    write(path, existing, |file| file.write_all(bytes))
}

/// Saves a file that the user edits. Where a rename would split its hard links or change its owner, it is overwritten.
pub fn save(path: &Path, bytes: &[u8]) -> Result<()> {
    let draft = Draft::new(path, Existing::Replace)?;
    // The draft is written in either case, so that a full disk is found before the old contents are touched.
    draft.file.as_file().write_all(bytes).in_file(path)?;
    if draft.keeps_identity {
        return draft.commit().map(drop);
    }
    drop(draft);

    let old = fs::read(path).in_file(path)?;
    let outcome = overwrite(path, bytes);
    if outcome.is_err() {
        // The first error is the one to report. The editor still has both versions.
        let _ = overwrite(path, &old);
    }
    outcome.in_file(path)
}

fn overwrite(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut file = fs::File::options().write(true).open(path)?;
    file.write_all(bytes)?;
    file.set_len(bytes.len() as u64)?;
    flush_to_disk(&file)
}

/// Some network drives cannot be told to flush.
fn flush_to_disk(file: &fs::File) -> io::Result<()> {
    match file.sync_all() {
        Err(cause) if is_unsupported(&cause) => Ok(()),
        outcome => outcome,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_system_without_links_gets_the_file_and_keeps_its_own() {
        let folder = tempfile::tempdir().unwrap();
        let [draft, taken, free] = ["draft", "taken", "free"].map(|name| folder.path().join(name));
        fs::write(&draft, "new").unwrap();
        fs::write(&taken, "old").unwrap();
        let name =
            |path| give_new_name(&draft, path, |_, _| Err(ErrorKind::Unsupported.into())).map_err(|cause| cause.kind());
        assert_eq!([name(&taken), name(&free)], [Err(ErrorKind::AlreadyExists), Ok(())]);
        assert_eq!([taken, free].map(|path| fs::read_to_string(path).unwrap()), ["old", "new"]);
    }
}
