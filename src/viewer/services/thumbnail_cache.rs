//! Thumbnails on disk: a JPEG and a note for each scene, up to a bound.

use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use egui::ColorImage;

use crate::document::SceneId;
use crate::dry_run::{DryRunner, Report, Request};
use crate::scenes;
use crate::system::files::{self, MIB, SeenFile, Stamp};

/// This size is sharp at a scale factor of 2 in the side panel.
const SIZE: [u32; 2] = [320, 180];
/// The moment shown of a user's shader.
const USUAL_TIME: f64 = 2.0;
const MAX_BYTES: u64 = 128 * MIB;
/// A file takes whole blocks of about this size on disk.
const BLOCK: u64 = 4096;

/// The picture, or why there is none.
pub type Outcome = Result<ColorImage, String>;

#[derive(Clone)]
pub struct Cache {
    pub folder: PathBuf,
}

impl Cache {
    /// The path of a scene's files, without an extension. It changes when the shader is saved, or the program rebuilt.
    fn stem(&self, id: &SceneId) -> PathBuf {
        let mut hasher = DefaultHasher::new();
        id.hash(&mut hasher);
        if let SceneId::File(path) = id {
            Stamp::of(&files::split_part(path).0).hash(&mut hasher);
        }
        if let Ok(program) = std::env::current_exe() {
            Stamp::of(&program).hash(&mut hasher);
        }
        self.folder.join(format!("{:016x}", hasher.finish()))
    }

    pub fn read(&self, id: &SceneId) -> Option<Outcome> {
        let stem = self.stem(id);
        let note = stem.with_extension("json");
        let report: Report = serde_json::from_slice(&fs::read(&note).ok()?).ok()?;
        if report.files.iter().any(SeenFile::has_changed) {
            return None;
        }
        // The note's date says when it was last used. A cache that cannot be written still serves.
        if let Ok(note) = fs::File::options().write(true).open(note) {
            let _ = note.set_modified(SystemTime::now());
        }
        match report.error() {
            Some(error) => Some(Err(error)),
            None => decode(&stem).map(Ok),
        }
    }

    pub fn draw(&self, id: &SceneId, runner: &mut DryRunner) -> Outcome {
        let stem = self.stem(id);
        let time = if let SceneId::BuiltIn(name) = id { scenes::built_in(name)?.poster_time } else { USUAL_TIME };
        let picture = Some(stem.with_extension("jpg"));
        let report = runner.run(&Request { scene: id.clone(), size: SIZE, time, picture });

        // An error that is quick to find again is not kept, since its cause may lie in another file.
        let is_worth_keeping = report.error().is_none() || report.was_stopped;
        if is_worth_keeping && let Err(cause) = self.write_note(&stem, &report) {
            log::warn!("{}: a thumbnail was not kept: {cause}", self.folder.display());
        }
        match report.error() {
            Some(error) => Err(error),
            None => decode(&stem).ok_or("its thumbnail could not be kept".into()),
        }
    }

    fn write_note(&self, stem: &Path, report: &Report) -> io::Result<()> {
        fs::create_dir_all(&self.folder)?;
        fs::write(stem.with_extension("json"), serde_json::to_vec(report)?)
    }

    pub fn prune(&self) {
        self.prune_to(MAX_BYTES);
    }

    /// Deletes the longest unused until the rest fit in `limit` bytes.
    pub fn prune_to(&self, limit: u64) {
        let Ok(entries) = fs::read_dir(&self.folder) else { return };
        let mut notes: Vec<PathBuf> = entries.flatten().map(|entry| entry.path()).collect();
        notes.retain(|path| files::extension(path) == "json");
        notes.sort_by_cached_key(|note| fs::metadata(note).and_then(|metadata| metadata.modified()).ok());

        let mut total = 0;
        for note in notes.into_iter().rev() {
            let picture = note.with_extension("jpg");
            total += bytes_on_disk(&note) + bytes_on_disk(&picture);
            if total > limit {
                // Another viewer may be pruning too, and a note of an error has no picture.
                let _ = fs::remove_file(picture);
                let _ = fs::remove_file(note);
            }
        }
    }
}

fn bytes_on_disk(path: &Path) -> u64 {
    fs::metadata(path).map_or(0, |metadata| metadata.len().next_multiple_of(BLOCK))
}

fn decode(stem: &Path) -> Option<ColorImage> {
    let image = image::open(stem.with_extension("jpg")).ok()?.into_rgb8();
    Some(ColorImage::from_rgb([image.width() as usize, image.height() as usize], &image))
}
