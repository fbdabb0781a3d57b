//! Atomic file writes. The data goes to a temporary file, which is renamed when it is complete.

use std::fs;
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::NamedTempFile;

use crate::base::error::{Error, InFile, Result};
use crate::base::system::files;

/// What to do if the destination exists.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum IfExists {
    Replace,
    Reject,
    /// Use `name-2.png`, `name-3.png` and so on.
    Renumber,
}

/// A temporary file that `commit` renames to its destination. Dropping it deletes it.
pub struct PendingFile {
    file: NamedTempFile,
    destination: PathBuf,
    if_exists: IfExists,
    /// Whether a rename over the old file would preserve its owner and break no hard link.
    keeps_identity: bool,
    listing: Listing,
}

/// Keeps a temporary file's path in [`pending_paths`] until it is dropped.
struct Listing(PathBuf);

impl Drop for Listing {
    fn drop(&mut self) {
        pending_paths().retain(|path| *path != self.0);
    }
}

/// The paths of the temporary files that exist now.
pub fn pending_paths() -> MutexGuard<'static, Vec<PathBuf>> {
    static PATHS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
    PATHS.lock().unwrap_or_else(PoisonError::into_inner)
}

impl PendingFile {
    pub fn new(path: &Path, if_exists: IfExists) -> Result<Self> {
        let mut destination = path.to_owned();
        let old = fs::metadata(path).ok().filter(|_| if_exists == IfExists::Replace);
        if let Some(old) = &old {
            if !old.is_file() {
                return Err(Error::file(path, "not an ordinary file"));
            }
            if old.permissions().readonly() {
                return Err(Error::file(path, "the file is read-only"));
            }
            // A symlink is kept, and its target is replaced.
            if path.is_symlink() {
                destination = path.canonicalize().in_file(path)?;
            }
        }

        let folder = files::folder(&destination);
        fs::create_dir_all(folder).map_err(|cause| Error::file(path, format!("cannot make its folder: {cause}")))?;
        let mut pending = pending_paths();
        // Temporary files are private by default. Creating the file here gives it the default permissions.
        let file = tempfile::Builder::new()
            .prefix(".shaderscope-")
            .suffix(".part")
            .make_in(folder, |name| fs::File::create_new(name))
            .map_err(|cause| Error::file(path, format!("cannot write in its folder: {cause}")))?;
        pending.push(file.path().to_owned());
        drop(pending);
        let listing = Listing(file.path().to_owned());

        let mut keeps_identity = true;
        if let Some(old) = old {
            keeps_identity = copy_owner(&old, file.as_file()) && !has_hard_links(&old);
            // Some file systems have no permissions to keep.
            let _ = file.as_file().set_permissions(old.permissions());
        }
        Ok(Self { file, destination, if_exists, keeps_identity, listing })
    }

    /// The path of the temporary file, for another program to write to.
    pub fn path(&self) -> &Path {
        self.file.path()
    }

    pub fn writer(&self) -> BufWriter<&fs::File> {
        BufWriter::new(self.file.as_file())
    }

    /// Renames the file to its destination, and returns the final path.
    pub fn commit(self) -> Result<PathBuf> {
        let Self { file, destination, if_exists, listing: _listing, .. } = self;
        flush_to_disk(file.as_file()).in_file(&destination)?;
        // Unlike tempfile's functions, the standard library's accept long Windows paths.
        let temporary = file.into_temp_path();
        if if_exists == IfExists::Replace {
            fs::rename(&temporary, &destination).in_file(&destination)?;
            return Ok(destination);
        }

        let mut path = destination.clone();
        let mut number = 1;
        loop {
            match rename_exclusive(&temporary, &path, |from, to| fs::hard_link(from, to)) {
                Ok(()) => return Ok(path),
                Err(cause) if cause.kind() != ErrorKind::AlreadyExists => return Err(Error::file(&path, cause)),
                Err(_) if if_exists == IfExists::Reject => return Err(already_exists(&path)),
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

/// Renames `temporary` to `path`, and fails if `path` exists.
fn rename_exclusive(temporary: &Path, path: &Path, link: fn(&Path, &Path) -> io::Result<()>) -> io::Result<()> {
    if link(temporary, path).is_ok() {
        return Ok(());
    }

    // Network drives and FAT have no hard links. There, an empty file reserves the name first.
    fs::File::create_new(path)?;
    let renamed = fs::rename(temporary, path);
    if renamed.is_err() {
        let _ = fs::remove_file(path);
    }
    renamed
}

pub fn already_exists(path: &Path) -> Error {
    Error::file(path, "already exists, and was left as it is")
}

/// Writes a file with `fill`, and returns its final path.
pub fn write<E: std::fmt::Display>(
    path: &Path,
    if_exists: IfExists,
    fill: impl FnOnce(&mut BufWriter<&fs::File>) -> Result<(), E>,
) -> Result<PathBuf> {
    let temporary = PendingFile::new(path, if_exists)?;
    let mut writer = temporary.writer();
    fill(&mut writer).in_file(path)?;
    writer.flush().in_file(path)?;
    drop(writer);
    temporary.commit()
}

pub fn write_bytes(path: &Path, if_exists: IfExists, bytes: &[u8]) -> Result<PathBuf> {
    write(path, if_exists, |file| file.write_all(bytes))
}

/// Saves a file that the user edits. Where a rename would split its hard links or change its owner, it is overwritten.
pub fn save(path: &Path, bytes: &[u8]) -> Result<()> {
    let temporary = PendingFile::new(path, IfExists::Replace)?;
    // The temporary file is written in either case, to detect a full disk before the old contents are touched.
    temporary.file.as_file().write_all(bytes).in_file(path)?;
    if temporary.keeps_identity {
        return temporary.commit().map(drop);
    }
    drop(temporary);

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

/// Some network drives do not support `fsync`.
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
        let [temporary, taken, free] = ["draft", "taken", "free"].map(|name| folder.path().join(name));
        fs::write(&temporary, "new").unwrap();
        fs::write(&taken, "old").unwrap();
        let name = |path| {
            rename_exclusive(&temporary, path, |_, _| Err(ErrorKind::Unsupported.into())).map_err(|cause| cause.kind())
        };
        assert_eq!([name(&taken), name(&free)], [Err(ErrorKind::AlreadyExists), Ok(())]);
        assert_eq!([taken, free].map(|path| fs::read_to_string(path).unwrap()), ["old", "new"]);
    }
}
