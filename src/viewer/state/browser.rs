//! The user's own shaders: the folder being browsed, and the folders and files that were opened before.

use std::path::{Path, PathBuf};

use crate::document::SceneId;
use crate::loaded::presets::Config;
use crate::shader::Credit;
use crate::system::files;

const MAX_FOLDERS: usize = 6;
const MAX_RECENT: usize = 12;

#[derive(Clone, Debug)]
pub struct Entry {
    pub id: SceneId,
    pub title: String,
    pub author: Option<String>,
    /// All that a search looks in, in lower case.
    words: String,
}

/// What is remembered between runs. The latest is first.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Places {
    pub folders: Vec<PathBuf>,
    pub recent: Vec<PathBuf>,
}

#[derive(Default)]
pub struct Browser {
    pub places: Places,
    /// The folder whose shaders are listed.
    pub folder: Option<PathBuf>,
    pub is_scanning: bool,
    /// The grid takes the scene's place.
    pub shows_grid: bool,
    /// The side panel lists the user's shaders, not the built-in ones.
    pub shows_own: bool,
    /// A place among the matches.
    pub cursor: usize,
    /// The list has yet to scroll to the cursor.
    pub has_cursor_moved: bool,
    query: String,
    entries: Vec<Entry>,
    matches: Vec<usize>,
}

impl Entry {
    /// `folder` is the one being browsed: the names of those below it can be searched for.
    pub fn new(path: PathBuf, credit: Credit, folder: &Path) -> Self {
        let place = path.strip_prefix(folder).unwrap_or(&path).to_string_lossy().into_owned();
        let mut words = credit.tags;
        words.push(place);
        words.extend(credit.title.clone());
        words.extend(credit.author.clone());
        let id = SceneId::File(path);
        Self {
            title: credit.title.unwrap_or_else(|| id.name()),
            author: credit.author,
            words: words.join("\n").to_lowercase(),
            id,
        }
    }
}

impl Places {
    /// A folder's name, after its parent's where another folder has the same.
    pub fn name_of(&self, folder: &Path) -> String {
        let is_namesake = |other: &PathBuf| other != folder && other.file_name() == folder.file_name();
        match folder.parent().filter(|_| self.folders.iter().any(is_namesake)) {
            Some(parent) => format!("{}/{}", files::name(parent), files::name(folder)),
            None => files::name(folder),
        }
    }

    /// The folders where a shared file's shader is looked for. These include each that a shader has lately come from.
    pub fn familiar_folders(&self, config: &Config) -> Vec<PathBuf> {
        let mut folders = config.familiar_folders();
        folders.extend(self.recent.iter().map(|file| files::folder(file).to_owned()));
        folders.extend(self.folders.iter().cloned());
        folders
    }
}

/// A path that is there already keeps its place, so that the list does not move under the pointer.
fn put_first(list: &mut Vec<PathBuf>, path: &Path, limit: usize) {
    if !list.iter().any(|known| known == path) {
        list.insert(0, path.into());
        list.truncate(limit);
    }
}

impl Browser {
    pub fn new(places: Places) -> Self {
        Self { places, ..Self::default() }
    }

    pub fn browse(&mut self, folder: &Path) {
        if self.folder.as_deref() != Some(folder) {
            *self = Self { folder: Some(folder.into()), is_scanning: true, ..Self::new(self.places.clone()) };
        }
        self.remember_folder(folder);
        self.shows_grid = true;
        self.shows_own = true;
        self.has_cursor_moved = true;
    }

    pub fn remember_folder(&mut self, folder: &Path) {
        put_first(&mut self.places.folders, folder, MAX_FOLDERS);
    }

    /// Call when a scene has been asked for.
    pub fn note_shown(&mut self, id: &SceneId) {
        self.shows_grid = false;
        self.shows_own = matches!(id, SceneId::File(_));
        if let Some(place) = self.place_of(id) {
            self.cursor = place;
            self.has_cursor_moved = true;
        }
        if let SceneId::File(path) = id {
            put_first(&mut self.places.recent, path, MAX_RECENT);
        }
    }

    pub fn has_own(&self) -> bool {
        self.places != Places::default()
    }

    /// The cursor stays on its shader, if that is still there.
    pub fn set_entries(&mut self, entries: Vec<Entry>, is_whole: bool) {
        let at_cursor = self.at(self.cursor).map(|entry| entry.id.clone());
        self.entries = entries;
        self.is_scanning = !is_whole;
        self.filter();
        let place = at_cursor.and_then(|id| self.place_of(&id)).unwrap_or(self.cursor);
        self.cursor = place.min(self.matches.len().saturating_sub(1));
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

    pub fn at(&self, place: usize) -> Option<&Entry> {
        self.matches.get(place).map(|&index| &self.entries[index])
    }

    pub fn place_of(&self, id: &SceneId) -> Option<usize> {
        self.matches.iter().position(|&index| self.entries[index].id == *id)
    }

    pub fn move_cursor(&mut self, by: isize) {
        self.cursor = self.cursor.saturating_add_signed(by).min(self.matches.len().saturating_sub(1));
        self.has_cursor_moved = true;
    }

    fn filter(&mut self) {
        let query = self.query.to_lowercase();
        let is_match = |index: &usize| query.split_whitespace().all(|word| self.entries[*index].words.contains(word));
        self.matches = (0..self.entries.len()).filter(is_match).collect();
    }
}
