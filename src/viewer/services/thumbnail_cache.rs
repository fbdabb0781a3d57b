//! Thumbnails on disk: a JPEG and a note for each scene, up to a bound.

use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::PathBuf;
use std::time::SystemTime;

use egui::ColorImage;

use crate::document::SceneId;
use crate::dry_run::{DryRunner, Report, Request};
use crate::scenes;
use crate::system::files::{self, MIB, SeenFile, Stamp};

/// Sharp at a scale factor of 2 in the side panel.
const SIZE: [u32; 2] = [320, 180];
/// The moment shown of a user's shader.
const USUAL_TIME: f64 = 2.0;
const MAX_BYTES: u64 = 128 * MIB;
/// What a small file really takes.
const BLOCK: u64 = 4096;

/// The picture, or why there is none.
pub type Outcome = Result<ColorImage, String>;

#[derive(Clone)]
pub struct Cache {
    pub folder: PathBuf,
}

impl Cache {
    /// Less the extension. Another saving of the shader, or another build of the program, has another name.
    fn stem(&self, id: &SceneId) -> PathBuf {
        let file = if let SceneId::File(path) = id { Stamp::of(&files::split_part(path).0) } else { None };
        let mut hasher = DefaultHasher::new();
        (id, file, std::env::current_exe().ok().and_then(|program| Stamp::of(&program))).hash(&mut hasher);
        self.folder.join(format!("{:016x}", hasher.finish()))
    }

    pub fn read(&self, id: &SceneId) -> Option<Outcome> {
        let (stem, note) = (self.stem(id), self.stem(id).with_extension("json"));
        let report: Report = serde_json::from_slice(&fs::read(&note).ok()?).ok()?;
        if report.files.iter().any(SeenFile::has_changed) {
            return None;
        }
        // Marks it as used. A cache that cannot be written still serves.
        let _ = fs::File::options().write(true).open(note).and_then(|note| note.set_modified(SystemTime::now()));
        report.error.map(Err).or_else(|| decode(stem).map(Ok))
    }

    pub fn draw(&self, id: &SceneId, runner: &mut DryRunner) -> Outcome {
        let stem = self.stem(id);
        let time = if let SceneId::BuiltIn(name) = id { scenes::built_in(name)?.poster_time } else { USUAL_TIME };
        let report =
            runner.run(&Request { scene: id.clone(), size: SIZE, time, picture: Some(stem.with_extension("jpg")) });
        // An error that is quick to find again is not kept: its cause may lie in another file.
        if report.error.is_none() || report.was_stopped {
            let _ = serde_json::to_vec(&report).map(|note| {
                fs::create_dir_all(&self.folder).and_then(|()| fs::write(stem.with_extension("json"), note))
            });
        }
        report.error.map_or_else(|| decode(stem).ok_or("its thumbnail could not be kept".into()), Err)
    }

    pub fn prune(&self) {
        self.prune_to(MAX_BYTES);
    }

    /// Deletes the longest unused until the rest fit in `limit` bytes.
    pub fn prune_to(&self, limit: u64) {
        let notes = fs::read_dir(&self.folder).into_iter().flatten().flatten().map(|entry| entry.path());
        let used = |note: PathBuf| Some((fs::metadata(&note).and_then(|metadata| metadata.modified()).ok()?, note));
        let mut notes: Vec<_> = notes.filter(|path| files::extension(path) == "json").filter_map(used).collect();
        notes.sort();
        let mut total = 0;
        for pair in notes.into_iter().rev().map(|(_, note)| [note.with_extension("jpg"), note]) {
            total +=
                pair.iter().flat_map(fs::metadata).map(|metadata| metadata.len().next_multiple_of(BLOCK)).sum::<u64>();
            pair.iter().filter(|_| total > limit).for_each(|path| drop(fs::remove_file(path)));
        }
    }
}

fn decode(stem: PathBuf) -> Option<ColorImage> {
    let image = image::open(stem.with_extension("jpg")).ok()?.into_rgb8();
    Some(ColorImage::from_rgb([image.width() as usize, image.height() as usize], &image))
}
