//! The user's own shaders: the folder being browsed, and the folders and files that were opened before.

use std::path::{Path, PathBuf};

use crate::base::system::files;
use crate::compiler::shader::Credit;
use crate::document::SceneId;
use crate::scene::loaded::presets::Config;

const MAX_FOLDERS: usize = 6;
const MAX_RECENT: usize = 12;

#[derive(Clone, Debug)]
pub struct BrowserEntry {
    pub id: SceneId,
    pub title: String,
    pub author: Option<String>,
    /// The text that a search matches against, in lower case.
    search_text: String,
}

/// The paths that are persisted between runs, the latest first.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct RecentPaths {
    pub folders: Vec<PathBuf>,
    pub recent: Vec<PathBuf>,
}

#[derive(Default)]
pub struct Browser {
    pub recent_paths: RecentPaths,
    /// The folder whose shaders are listed.
    pub folder: Option<PathBuf>,
    pub is_scanning: bool,
    /// Whether the grid is shown instead of the scene.
    pub shows_grid: bool,
    /// Whether the side panel lists the user's shaders, not the built-in ones.
    pub shows_user_shaders: bool,
    /// An index into the matches.
    pub cursor: usize,
    /// Whether the list has yet to scroll to the cursor.
    pub has_cursor_moved: bool,
    query: String,
    entries: Vec<BrowserEntry>,
    matches: Vec<usize>,
}

impl BrowserEntry {
    /// `folder` is the one being browsed. The names of its subfolders are searchable too.
    pub fn new(path: PathBuf, credit: Credit, folder: &Path) -> Self {
        let relative_path = path.strip_prefix(folder).unwrap_or(&path).to_string_lossy().into_owned();
        let mut search_text = credit.tags;
        search_text.push(relative_path);
        search_text.extend(credit.title.clone());
        search_text.extend(credit.author.clone());
        let id = SceneId::File(path);
        Self {
            title: credit.title.unwrap_or_else(|| id.name()),
            author: credit.author,
            search_text: search_text.join("\n").to_lowercase(),
            id,
        }
    }
}

impl RecentPaths {
    /// A folder's name, after its parent's where another folder has the same.
    pub fn name_of(&self, folder: &Path) -> String {
        let has_same_name = |other: &PathBuf| other != folder && other.file_name() == folder.file_name();
        match folder.parent().filter(|_| self.folders.iter().any(has_same_name)) {
            Some(parent) => format!("{}/{}", files::name(parent), files::name(folder)),
            None => files::name(folder),
        }
    }

    /// The folders where a shared file's shader is searched for. These include the folders of recent shaders.
    pub fn search_folders(&self, config: &Config) -> Vec<PathBuf> {
        let mut folders = config.search_folders();
        folders.extend(self.recent.iter().map(|file| files::folder(file).to_owned()));
        folders.extend(self.folders.iter().cloned());
        folders
    }
}

/// A path that is already listed keeps its position, so that the list does not move under the pointer.
fn put_first(list: &mut Vec<PathBuf>, path: &Path, limit: usize) {
    if !list.iter().any(|known| known == path) {
        list.insert(0, path.into());
        list.truncate(limit);
    }
}

impl Browser {
    pub fn new(recent_paths: RecentPaths) -> Self {
        Self { recent_paths, ..Self::default() }
    }

    pub fn browse(&mut self, folder: &Path) {
        if self.folder.as_deref() != Some(folder) {
            *self = Self { folder: Some(folder.into()), is_scanning: true, ..Self::new(self.recent_paths.clone()) };
        }
        self.remember_folder(folder);
        self.shows_grid = true;
        self.shows_user_shaders = true;
        self.has_cursor_moved = true;
    }

    pub fn remember_folder(&mut self, folder: &Path) {
        put_first(&mut self.recent_paths.folders, folder, MAX_FOLDERS);
    }

    /// Call when a scene has been asked for.
    pub fn record_shown(&mut self, id: &SceneId) {
        self.shows_grid = false;
        self.shows_user_shaders = matches!(id, SceneId::File(_));
        if let Some(index) = self.index_of(id) {
            self.cursor = index;
            self.has_cursor_moved = true;
        }
        if let SceneId::File(path) = id {
            put_first(&mut self.recent_paths.recent, path, MAX_RECENT);
        }
    }

    pub fn has_user_shaders(&self) -> bool {
        self.recent_paths != RecentPaths::default()
    }

    /// The cursor stays on its shader, if that is still there.
    pub fn set_entries(&mut self, entries: Vec<BrowserEntry>, is_complete: bool) {
        let at_cursor = self.at(self.cursor).map(|entry| entry.id.clone());
        self.entries = entries;
        self.is_scanning = !is_complete;
        self.filter();
        let index = at_cursor.and_then(|id| self.index_of(&id)).unwrap_or(self.cursor);
        self.cursor = index.min(self.matches.len().saturating_sub(1));
    }

    pub fn query(&self) -> &str {
        &self.query
    }

    /// A shader matches if it has every word.
    pub fn search(&mut self, query: String) {
        self.query = query;
        self.cursor = 0;
        self.has_cursor_moved = true;
        self.filter();
    }

    /// How many shaders match the search.
    pub fn match_count(&self) -> usize {
        self.matches.len()
    }

    pub fn entry_count(&self) -> usize {
        self.entries.len()
    }

    pub fn at(&self, index: usize) -> Option<&BrowserEntry> {
        self.matches.get(index).map(|&index| &self.entries[index])
    }

    pub fn index_of(&self, id: &SceneId) -> Option<usize> {
        self.matches.iter().position(|&index| self.entries[index].id == *id)
    }

    pub fn move_cursor(&mut self, by: isize) {
        self.cursor = self.cursor.saturating_add_signed(by).min(self.matches.len().saturating_sub(1));
        self.has_cursor_moved = true;
    }

    fn filter(&mut self) {
        let query = self.query.to_lowercase();
        let is_match =
            |index: &usize| query.split_whitespace().all(|word| self.entries[*index].search_text.contains(word));
        self.matches = (0..self.entries.len()).filter(is_match).collect();
    }
}
