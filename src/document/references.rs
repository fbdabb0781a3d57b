//! How a stored document names the files it uses.

use std::path::{Component, Path, PathBuf};

use crate::system::files;

#[derive(Clone, Copy, Debug)]
pub enum Naming<'a> {
    /// For files that stay in the user's own config folder.
    Absolute,
    /// For a file at this path that may be shared: no name discloses a home folder.
    RelativeTo(&'a Path),
}

impl Naming<'_> {
    pub fn name(self, file: &Path) -> String {
        match self {
            Self::Absolute => files::absolute(file).to_string_lossy().into_owned(),
            Self::RelativeTo(holder) => {
                let home = std::env::home_dir().map(|home| real(&home));
                let file_folder = real(files::folder(file));
                let mut steps = route(&real(files::folder(holder)), &file_folder, home.as_deref()).unwrap_or_default();
                steps.push(files::name(file));
                steps.join("/")
            }
        }
    }
}

fn real(folder: &Path) -> PathBuf {
    folder.canonicalize().unwrap_or_else(|_| files::absolute(folder))
}

/// The folders to walk from `from` to `to`, unless the walk would spell out a home folder.
fn route(from: &Path, to: &Path, home: Option<&Path>) -> Option<Vec<String>> {
    let shared: PathBuf = from.components().zip(to.components()).take_while(|(a, b)| a == b).map(|(a, _)| a).collect();
    let down = to.strip_prefix(&shared).ok()?;
    let through_root = !shared.components().any(|part| matches!(part, Component::Normal(_)));
    let into_own_home = home.is_some_and(|home| to.starts_with(home) && !shared.starts_with(home));
    let holds_homes = |folder: &Path| ["home", "Users"].iter().any(|name| folder.ends_with(name));
    let into_any_home = to.ancestors().skip(1).take(down.components().count()).any(holds_homes);
    if through_root || into_own_home || into_any_home {
        return None;
    }
    let up = from.strip_prefix(&shared).ok()?.components().map(|_| "..".to_owned());
    Some(up.chain(down.iter().map(|part| part.to_string_lossy().into_owned())).collect())
}

/// The file that `name` means in the document at `holder`: as written, else by its last part beside
/// the document, in the current folder or in a `familiar` one. If none exists, the path as written.
///
/// Only the user's own document is followed onto the network, where Windows would log in.
pub fn resolve(name: &str, holder: &Path, is_own: bool, familiar: &[PathBuf]) -> PathBuf {
    let folder = files::folder(holder);
    let last_part = name.rsplit(['/', '\\']).next().unwrap_or(name);
    let as_written = folder.join(if files::is_remote(name) && !is_own { last_part } else { name });
    let found = [as_written.clone(), folder.join(last_part), last_part.into()]
        .into_iter()
        .chain(familiar.iter().map(|folder| folder.join(last_part)))
        .find(|path| files::split_part(path).0.is_file());
    files::absolute(&found.unwrap_or(as_written))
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
            assert_eq!(resolve(name, &holder, false, &[]), holder.with_file_name("a.png"));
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
