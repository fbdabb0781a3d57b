//! Copies a user's shader to another path, with every file that it needs.
//!
//! Each file keeps its path relative to the main file. If that is impossible, because the file is above the shader's
//! folder or the path is taken, it gets another path and the references to it are rewritten.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::base::error::{Error, InFile, Result};
use crate::base::system::atomic::{self, IfExists, PendingFile};
use crate::base::system::files::{self, MIB};
use crate::base::system::progress::Progress;
use crate::base::system::text_encoding::TextEncoding;
use crate::compiler::shader::Library;
use crate::document::{Composition, FileRole, SceneId, SceneSource, TextId};
use crate::scene::hosts;
use crate::scene::hosts::shadertoy::pass_list::is_pass_list;
use crate::scene::loaded::LoadedDocument;

const MAX_TEXT_FILE_BYTES: u64 = 64 * MIB;
/// A name in a shader is between two of these, as in `#include "a.glsl"` and `@use(a.wgsl, b.wgsl)`.
const NAME_DELIMITERS: [char; 9] = ['"', '\'', '<', '>', '(', ')', ',', '\n', '?'];

/// Everything that one layer's shader is made from.
pub struct ShaderFiles {
    pub source: SceneSource,
    /// The text to write for each file or tab.
    pub texts: BTreeMap<TextId, Arc<str>>,
    /// Images, videos and sounds.
    media: Vec<PathBuf>,
    /// The JSON of a Shadertoy shader as it was last read, in case its file is gone.
    last_json: Option<Arc<str>>,
    compiles: bool,
}

pub struct CopiedShader {
    pub scene: SceneId,
    pub main_file: PathBuf,
    /// The new name of each text, and what was written there.
    pub texts: BTreeMap<TextId, (TextId, Arc<str>)>,
    /// Why the copy does not compile, although the original does.
    pub error: Option<Error>,
}

/// The path that each file gets.
type Destinations = BTreeMap<PathBuf, PathBuf>;

impl ShaderFiles {
    /// Returns `None` for a built-in scene, and for a Shadertoy file that is gone and never compiled.
    pub fn of_layer(loaded: &LoadedDocument, index: usize) -> Option<Self> {
        let attempt = loaded.attempt(index)?;
        let SceneId::File(path) = &attempt.source.scene else { return None };
        let last_good = loaded.scene(index).map(|scene| &*scene.reads);
        // A compile that fails may stop before it has read every file.
        let earlier = last_good.filter(|_| attempt.error.is_some());

        let reads = earlier.iter().flat_map(|reads| &reads.texts).chain(attempt.texts.iter());
        let (built_in, own): (Vec<_>, Vec<_>) = reads.partition(|read| read.built_in_name.is_some());
        let texts: BTreeMap<_, _> = own.into_iter().map(|read| (read.id.clone(), read.text.clone())).collect();

        let main_file = files::normalized(&files::split_shader_id(path).0);
        let seen = earlier.iter().flat_map(|reads| &reads.files).chain(&attempt.files);
        let mut media: Vec<_> =
            seen.filter(|file| file.stamp.is_some()).map(|file| files::normalized(&file.path)).collect();
        let is_text =
            |path: &PathBuf| texts.keys().chain(built_in.iter().map(|read| &read.id)).any(|id| id.file() == *path);
        media.retain(|path| !is_text(path) && !main_file.starts_with(path));

        let mut contents = last_good.iter().flat_map(|reads| &reads.contents);
        let last_json =
            contents.find(|content| content.role == FileRole::Shader).and_then(|content| content.text.clone());
        let compiles = attempt.error.is_none();
        let shader = Self { source: attempt.source.clone(), texts, media, last_json, compiles };
        shader.texts.keys().any(|id| id.file() == main_file).then_some(shader)
    }

    pub fn main_file(&self) -> PathBuf {
        match &self.source.scene {
            SceneId::File(path) => files::normalized(&files::split_shader_id(path).0),
            SceneId::BuiltIn(name) => name.into(),
        }
    }

    /// Writes the main file to `path`, and the others around it. No file but that one is ever replaced.
    pub fn copy_to(&self, path: &Path, existing: IfExists) -> Result<CopiedShader> {
        if existing == IfExists::Reject && path.exists() {
            return Err(atomic::already_exists(path));
        }
        let main_file = self.main_file();
        let destinations = self.free_destinations(path)?;
        for (from, to) in destinations.iter().filter(|(from, to)| **from != main_file && !to.exists()) {
            self.write(from, to, &destinations, IfExists::Reject)?;
        }
        self.write(&main_file, path, &destinations, existing)?;

        let mut texts = BTreeMap::new();
        for (id, text) in &self.texts {
            let moved = TextId::new(&with_shader_id_of(&id.path, &destinations[&id.file()]), id.tab.clone());
            texts.insert(id.clone(), (moved, rewrite_names(text, &id.file(), &destinations).into()));
        }
        let scene = match &self.source.scene {
            SceneId::File(old) => SceneId::File(with_shader_id_of(old, path)),
            built_in => built_in.clone(),
        };
        let error = self.compile_error(&scene).filter(|_| self.compiles);
        Ok(CopiedShader { scene, main_file: path.into(), texts, error })
    }

    /// Renaming one file changes the texts that refer to it, so this repeats until every destination is free or already
    /// correct.
    fn free_destinations(&self, main_destination: &Path) -> Result<Destinations> {
        let main_file = self.main_file();
        let paths = self.texts.keys().map(TextId::file).chain(self.media.iter().cloned());
        let mut destinations = Destinations::new();
        for path in paths {
            destinations.insert(path.clone(), self.preferred_destination(&path, main_destination));
        }
        loop {
            let mut taken = None;
            for (from, to) in destinations.iter().filter(|(from, _)| **from != main_file) {
                let is_shared = destinations.values().filter(|other| *other == to).count() > 1;
                if is_shared || (to.exists() && !self.is_already_at(from, to, &destinations)?) {
                    taken = Some(from.clone());
                }
            }
            let Some(from) = taken else { return Ok(destinations) };
            let is_free = |path: &PathBuf| !path.exists() && destinations.values().all(|other| other != path);
            let free = (2..).map(|number| numbered(&destinations[&from], number)).find(is_free).unwrap_or_default();
            destinations.insert(from, free);
        }
    }

    fn preferred_destination(&self, path: &Path, main_destination: &Path) -> PathBuf {
        let main_file = self.main_file();
        let old_folder = files::folder(&main_file);
        let new_folder = files::folder(main_destination);
        if path == main_file {
            return main_destination.into();
        }
        // A vertex shader is found by its fragment shader's name, so it is renamed along with it.
        let mut new_vertex_paths = hosts::own_vertex_paths(main_destination).into_iter();
        if hosts::own_vertex_paths(&main_file).iter().any(|own| own == path)
            && let Some(renamed) = new_vertex_paths.find(|new| new.extension() == path.extension())
        {
            return renamed;
        }
        if new_folder == old_folder {
            return path.into();
        }
        let below_common_folder = old_folder.ancestors().find_map(|folder| path.strip_prefix(folder).ok());
        new_folder.join(below_common_folder.unwrap_or(Path::new(&files::name(path))))
    }

    fn is_already_at(&self, from: &Path, to: &Path, destinations: &Destinations) -> Result<bool> {
        match self.contents(from, destinations)? {
            Some(text) => Ok(read_decoded(to).is_ok_and(|there| there == text)),
            None if files::canonical(from) == files::canonical(to) => Ok(true),
            None => Ok(std::fs::read(to).ok() == Some(std::fs::read(from).in_file(from)?)),
        }
    }

    /// The whole text of a file in the copy. Returns `None` for media.
    fn contents(&self, path: &Path, destinations: &Destinations) -> Result<Option<String>> {
        let mut texts: Vec<_> = self.texts.iter().filter(|(id, _)| id.file() == path).collect();
        // The list of passes adds the tabs that the other texts go into.
        texts.sort_by_key(|(id, _)| !is_pass_list(id));
        let Some((first, _)) = texts.first() else { return Ok(None) };
        let on_disk = self.source.embedded.get(path).cloned().or_else(|| read_decoded(path).ok());
        let with_texts = |mut whole: String| -> Result<String> {
            for (id, text) in &texts {
                whole = hosts::with_text(&whole, id, &rewrite_names(text, path, destinations)).in_file(path)?;
            }
            Ok(whole)
        };
        let outcome = with_texts(on_disk.unwrap_or_default());
        match &self.last_json {
            Some(last_json) if outcome.is_err() && first.tab.is_some() => with_texts(last_json.to_string()).map(Some),
            _ => outcome.map(Some),
        }
    }

    fn write(&self, from: &Path, to: &Path, destinations: &Destinations, existing: IfExists) -> Result<PathBuf> {
        if let Some(text) = self.contents(from, destinations)? {
            return atomic::write_bytes(to, existing, text.as_bytes());
        }
        let pending = PendingFile::new(to, existing)?;
        std::fs::copy(from, pending.path()).in_file(from)?;
        pending.commit()
    }

    fn compile_error(&self, scene: &SceneId) -> Option<Error> {
        let source = SceneSource { scene: scene.clone(), embedded: Default::default(), ..self.source.clone() };
        let mut copy = LoadedDocument::of_composition(Composition::new(source));
        copy.compile(&Library::default(), Progress::unwatched()).err().or(copy.error(0).cloned())
    }
}

/// `text`, from the file at `path`, with each reference to a copied file changed to refer to the copy.
fn rewrite_names(text: &str, path: &Path, destinations: &Destinations) -> String {
    let new_folder = files::folder(&destinations[path]);
    let mut rewritten = String::new();
    for part in text.split_inclusive(NAME_DELIMITERS) {
        let name = part.trim_end_matches(NAME_DELIMITERS).trim().trim_start_matches("file://");
        let moved = named_file(name, path, destinations).map(|named| &destinations[named]);
        match moved.filter(|moved| **moved != files::normalized(&new_folder.join(name))) {
            Some(moved) => rewritten += &part.replacen(name, &files::relative(new_folder, moved), 1),
            None => rewritten += part,
        }
    }
    rewritten
}

/// An include is looked for beside the file that names it, and then in each folder above.
fn named_file<'d>(name: &str, from: &Path, destinations: &'d Destinations) -> Option<&'d PathBuf> {
    // Without a dot or a slash, a word of the code could be taken for the name of an include with no extension.
    if !name.contains(['.', '/'])
        || !destinations.keys().any(|path| files::name(path).starts_with(files::last_component(name)))
    {
        return None;
    }
    let names = [name.replace('\\', "/"), format!("{name}.glsl")];
    let mut candidates = from.ancestors().skip(1).flat_map(|folder| names.iter().map(|name| folder.join(name)));
    candidates.find_map(|path| destinations.get_key_value(&files::normalized(&path))).map(|(named, _)| named)
}

fn read_decoded(path: &Path) -> Result<String> {
    let bytes = files::read(path, MAX_TEXT_FILE_BYTES)?;
    Ok(TextEncoding::of(&bytes).decode(&bytes))
}

/// `new` with the `#ID` that `old` has, if it has one.
fn with_shader_id_of(old: &Path, new: &Path) -> PathBuf {
    match files::split_shader_id(old).1 {
        Some(part) => new.with_file_name(format!("{}#{part}", files::name(new))),
        None => new.into(),
    }
}

fn numbered(path: &Path, number: usize) -> PathBuf {
    let name = path.with_file_name(format!("{}-{number}", files::stem(path)));
    name.with_added_extension(path.extension().unwrap_or_default())
}
