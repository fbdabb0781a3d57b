//! The disk cache of thumbnails: a JPEG and a metadata file for each scene, up to a size limit.

use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use egui::ColorImage;

use crate::assets::embedded;
use crate::base::system::files::{self, FileSnapshot, FileStamp, MIB};
use crate::document::SceneId;
use crate::export::dry_run::{DryRunReport, DryRunRequest, DryRunner};

/// This size is sharp at a scale factor of 2 in the side panel.
const SIZE: [u32; 2] = [320, 180];
/// The scene time that the thumbnail of a user's shader shows.
const TIME: f64 = 2.0;
const MAX_BYTES: u64 = 128 * MIB;
/// A file takes whole blocks of about this size on disk.
const BLOCK: u64 = 4096;

/// The image, or why there is none.
pub type ThumbnailResult = Result<ColorImage, String>;

#[derive(Clone)]
pub struct ThumbnailCache {
    pub folder: PathBuf,
}

impl ThumbnailCache {
    /// The path of a scene's files, without an extension. It changes when the shader is saved, or the program rebuilt.
    fn stem(&self, id: &SceneId) -> PathBuf {
        let mut hasher = DefaultHasher::new();
        id.hash(&mut hasher);
        if let SceneId::File(path) = id {
            FileStamp::of(&files::split_shader_id(path).0).hash(&mut hasher);
        }
        if let Ok(program) = std::env::current_exe() {
            FileStamp::of(&program).hash(&mut hasher);
        }
        self.folder.join(format!("{:016x}", hasher.finish()))
    }

    pub fn read(&self, id: &SceneId) -> Option<ThumbnailResult> {
        let stem = self.stem(id);
        let metadata_file = stem.with_extension("json");
        let report: DryRunReport = serde_json::from_slice(&fs::read(&metadata_file).ok()?).ok()?;
        if report.files.iter().any(FileSnapshot::has_changed) {
            return None;
        }
        // The metadata file's date records the last use. A read-only cache still works.
        if let Ok(metadata_file) = fs::File::options().write(true).open(metadata_file) {
            let _ = metadata_file.set_modified(SystemTime::now());
        }
        match report.error() {
            Some(error) => Some(Err(error)),
            None => decode(&stem).map(Ok),
        }
    }

    pub fn draw(&self, id: &SceneId, runner: &mut DryRunner) -> ThumbnailResult {
        let stem = self.stem(id);
        let image = Some(stem.with_extension("jpg"));
        let report = runner.run(&DryRunRequest { scene: id.clone(), size: SIZE, time: TIME, image });

        // An error that is quick to reproduce is not cached, since its cause may be in another file.
        let should_cache = report.error().is_none() || report.was_stopped;
        if should_cache && let Err(cause) = self.write_metadata(&stem, &report) {
            log::warn!("{}: a thumbnail was not kept: {cause}", self.folder.display());
        }
        match report.error() {
            Some(error) => Err(error),
            None => decode(&stem).ok_or("its thumbnail could not be kept".into()),
        }
    }

    fn write_metadata(&self, stem: &Path, report: &DryRunReport) -> io::Result<()> {
        fs::create_dir_all(&self.folder)?;
        fs::write(stem.with_extension("json"), serde_json::to_vec(report)?)
    }

    pub fn prune(&self) {
        self.prune_to(MAX_BYTES);
    }

    /// Deletes the least recently used entries until the rest fit in `limit` bytes.
    pub fn prune_to(&self, limit: u64) {
        let Ok(entries) = fs::read_dir(&self.folder) else { return };
        let mut metadata_files: Vec<PathBuf> = entries.flatten().map(|entry| entry.path()).collect();
        metadata_files.retain(|path| files::extension(path) == "json");
        metadata_files.sort_by_cached_key(|metadata_file| {
            fs::metadata(metadata_file).and_then(|metadata| metadata.modified()).ok()
        });

        let mut total = 0;
        for metadata_file in metadata_files.into_iter().rev() {
            let image = metadata_file.with_extension("jpg");
            total += bytes_on_disk(&metadata_file) + bytes_on_disk(&image);
            if total > limit {
                // Another viewer may be pruning too, and the entry for an error has no image.
                let _ = fs::remove_file(image);
                let _ = fs::remove_file(metadata_file);
            }
        }
    }
}

fn bytes_on_disk(path: &Path) -> u64 {
    fs::metadata(path).map_or(0, |metadata| metadata.len().next_multiple_of(BLOCK))
}

fn decode(stem: &Path) -> Option<ColorImage> {
    decode_jpeg(&fs::read(stem.with_extension("jpg")).ok()?)
}

/// A built-in scene's thumbnail is part of the program.
pub fn embedded(id: &SceneId) -> Option<ColorImage> {
    let SceneId::BuiltIn(name) = id else { return None };
    decode_jpeg(embedded::bytes(&format!("thumbnails/{name}.jpg")).ok()?)
}

fn decode_jpeg(bytes: &[u8]) -> Option<ColorImage> {
    let image = image::load_from_memory(bytes).ok()?.into_rgb8();
    Some(ColorImage::from_rgb([image.width() as usize, image.height() as usize], &image))
}
