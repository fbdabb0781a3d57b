//! How a stored document writes the paths of its files, and how they are resolved when it is read.

use std::path::{Component, Path, PathBuf};

use crate::base::system::files;

#[derive(Clone, Copy, Debug)]
pub enum PathStyle<'a> {
    /// For a document that stays in the user's own config folder.
    Absolute,
    /// For a document at this path, which may be shared. No path reveals the user's home folder.
    RelativeTo(&'a Path),
}

impl PathStyle<'_> {
    pub fn name(self, file: &Path) -> String {
        let Self::RelativeTo(document) = self else {
            return files::absolute(file).to_string_lossy().into_owned();
        };
        let from = files::canonical(files::folder(document));
        let to = files::canonical(files::folder(file));
        let mut steps = safe_relative_path(&from, &to, home().as_deref()).unwrap_or_default();
        steps.push(files::name(file));
        steps.join("/")
    }

    /// Whether the relative path between two absolute folders can be written without revealing a home folder.
    pub fn has_safe_relative_path(from: &Path, to: &Path) -> bool {
        safe_relative_path(from, to, home().as_deref()).is_some()
    }
}

fn home() -> Option<PathBuf> {
    std::env::home_dir().map(|home| files::canonical(&home))
}

/// The components of the relative path from `from` to `to`, unless they would reveal a home folder.
fn safe_relative_path(from: &Path, to: &Path, home: Option<&Path>) -> Option<Vec<String>> {
    let shared = from.ancestors().find(|above| to.starts_with(above))?;
    let up = from.strip_prefix(shared).ok()?;
    let down = to.strip_prefix(shared).ok()?;

    let passes_root = !shared.components().any(|part| matches!(part, Component::Normal(_)));
    let enters_own_home = home.is_some_and(|home| to.starts_with(home) && !shared.starts_with(home));
    let mut left_folders = to.ancestors().skip(1).take(down.components().count());
    let enters_any_home = left_folders.any(|folder| folder.ends_with("home") || folder.ends_with("Users"));
    if passes_root || enters_own_home || enters_any_home {
        return None;
    }

    let mut steps = vec!["..".to_owned(); up.components().count()];
    for part in down {
        steps.push(part.to_string_lossy().into_owned());
    }
    Some(steps)
}

/// Where a document's files are searched for, which depends on how far the document is trusted.
#[derive(Clone, Debug)]
pub enum PathSearch {
    /// The persisted state uses its paths exactly, even while a file is missing.
    Exact,
    /// The user's own preset. A missing file is searched for next to it and in the current folder.
    Own,
    /// A document from anywhere. These folders are searched as well, and network paths are not followed.
    Shared(Vec<PathBuf>),
}

impl PathSearch {
    /// The file that `name` means in the document at `document`. If there is none, the path as written.
    pub fn file(&self, name: &str, document: &Path) -> PathBuf {
        self.find(name, document, |path| files::split_shader_id(path).0.is_file())
    }

    pub fn folder(&self, name: &str, document: &Path) -> PathBuf {
        self.find(name, document, Path::is_dir)
    }

    fn find(&self, name: &str, document: &Path, exists: fn(&Path) -> bool) -> PathBuf {
        let beside = files::folder(document);
        let last_part = files::last_component(name);
        let (name, more_folders) = match self {
            Self::Exact => return files::absolute(&beside.join(name)),
            Self::Own => (name, &[][..]),
            // Windows sends the user's credentials as soon as a network share is accessed.
            Self::Shared(folders) if files::is_remote(name) => (last_part, &folders[..]),
            Self::Shared(folders) => (name, &folders[..]),
        };

        let as_written = files::absolute(&beside.join(name));
        if exists(&as_written) || files::enclosing_png(&as_written).is_some_and(Path::is_file) {
            return as_written;
        }
        let mut folders = vec![beside, Path::new(".")];
        folders.extend(more_folders.iter().map(PathBuf::as_path));
        for folder in folders {
            let candidate = folder.join(last_part);
            if exists(&candidate) {
                return files::absolute(&candidate);
            }
        }
        as_written
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shared_document_never_resolves_to_a_network_path() {
        let holder = files::absolute(Path::new("inbox/shot.png"));
        for name in
            [r"\\host\share\a.png", "//host/share/a.png", r"\\?\UNC\host\a.png", r"/\host\a.png", r"\??\UNC\host\a.png"]
        {
            assert_eq!(PathSearch::Shared(Vec::new()).file(name, &holder), holder.with_file_name("a.png"));
        }
    }

    #[test]
    fn relative_paths_never_name_a_home_folder() {
        let walk = |from: &str, to: &str| {
            safe_relative_path(Path::new(from), Path::new(to), Some(Path::new("/srv/people/me")))
                .map(|steps| steps.join("/"))
        };
        assert_eq!(walk("/srv/people/me/shots", "/srv/people/me/art").as_deref(), Some("../art"));
        assert_eq!(walk("/home/you", "/home/you/art/new").as_deref(), Some("art/new"));
        assert_eq!(walk("/tmp", "/data/art"), None);
        assert_eq!(walk("/srv/shots", "/srv/people/me/art"), None);
        assert_eq!(walk("/home/one", "/home/other/art"), None);
        assert_eq!(walk("/mnt/c/shots", "/mnt/c/Users/other"), None);
    }
}
