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
        if let Some(old) = old {
            // Some file systems have no permissions to keep.
            let _ = file.as_file().set_permissions(old.permissions());
        }
        Ok(Self { file, destination, existing })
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
        let Self { file, destination, existing } = self;
        // Some network drives cannot be told to flush.
        if let Err(cause) = file.as_file().sync_all()
            && !is_unsupported(&cause)
        {
            return Err(Error::file(&destination, cause));
        }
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
