//! How a stored document names the files that it uses, and how they are found again.

use std::path::{Component, Path, PathBuf};

use crate::system::files;

#[derive(Clone, Copy, Debug)]
pub enum Naming<'a> {
    /// For a document that stays in the user's own config folder.
    Absolute,
    /// For a document at this path, which may be shared. No name discloses a home folder.
    RelativeTo(&'a Path),
}

impl Naming<'_> {
    pub fn name(self, file: &Path) -> String {
        let Self::RelativeTo(document) = self else {
            return files::absolute(file).to_string_lossy().into_owned();
        };
        let from = files::real(files::folder(document));
        let to = files::real(files::folder(file));
        let mut steps = route(&from, &to, home().as_deref()).unwrap_or_default();
        steps.push(files::name(file));
        steps.join("/")
    }

    /// Whether the way between two absolute folders can be written down without disclosing a home folder.
    pub fn has_route(from: &Path, to: &Path) -> bool {
        route(from, to, home().as_deref()).is_some()
    }
}

fn home() -> Option<PathBuf> {
    std::env::home_dir().map(|home| files::real(&home))
}

/// The folders to walk from `from` to `to`, unless the walk would spell out a home folder.
fn route(from: &Path, to: &Path, home: Option<&Path>) -> Option<Vec<String>> {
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

/// Where a document's files are looked for, which depends on whose document it is.
#[derive(Clone, Debug)]
pub enum Search {
    /// Remembered state means exactly the files that it names, even while one of them is away.
    Exact,
    /// The user's own preset. A missing file is looked for beside it and in the current folder.
    Own,
    /// Anybody's document. These folders are searched as well, and no name leads onto the network.
    Shared(Vec<PathBuf>),
}

impl Search {
    /// The file that `name` means in the document at `document`. If there is none, the path as written.
    pub fn file(&self, name: &str, document: &Path) -> PathBuf {
        self.find(name, document, |path| files::split_part(path).0.is_file())
    }

    pub fn folder(&self, name: &str, document: &Path) -> PathBuf {
        self.find(name, document, Path::is_dir)
    }

    fn find(&self, name: &str, document: &Path, exists: fn(&Path) -> bool) -> PathBuf {
        let beside = files::folder(document);
        let last_part = files::last_part(name);
        let (name, more_folders) = match self {
            Self::Exact => return files::absolute(&beside.join(name)),
            Self::Own => (name, &[][..]),
            // Windows would log in to a share as soon as it was looked at.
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
    fn a_strangers_document_never_leads_to_a_share() {
        let holder = files::absolute(Path::new("inbox/shot.png"));
        for name in
            [r"\\host\share\a.png", "//host/share/a.png", r"\\?\UNC\host\a.png", r"/\host\a.png", r"\??\UNC\host\a.png"]
        {
            assert_eq!(Search::Shared(Vec::new()).file(name, &holder), holder.with_file_name("a.png"));
        }
    }

    #[test]
    fn no_route_names_a_home_folder() {
        let walk = |from: &str, to: &str| {
            route(Path::new(from), Path::new(to), Some(Path::new("/srv/people/me"))).map(|steps| steps.join("/"))
        };
        assert_eq!(walk("/srv/people/me/shots", "/srv/people/me/art").as_deref(), Some("../art"));
        assert_eq!(walk("/home/you", "/home/you/art/new").as_deref(), Some("art/new"));
        assert_eq!(walk("/tmp", "/data/art"), None);
        assert_eq!(walk("/srv/shots", "/srv/people/me/art"), None);
        assert_eq!(walk("/home/one", "/home/other/art"), None);
        assert_eq!(walk("/mnt/c/shots", "/mnt/c/Users/other"), None);
    }
}
