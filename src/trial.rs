//! Finding shaders, and trying them in a helper process, where one that hangs or crashes a driver harms nothing.

use std::path::{Path, PathBuf};
use std::time::Duration;

use glam::UVec2;
use image::codecs::jpeg::JpegEncoder;
use serde::{Deserialize, Serialize};

use crate::atomic::{self, Existing};
use crate::document::{SceneId, time_of_step};
use crate::error::{Error, Result};
use crate::export::still;
use crate::helper::{self, Failure, Helper};
use crate::render::{Gpu, Renderer};
use crate::shader::{Credit, Library};
use crate::subject::{Progress, Subject};
use crate::{dialects, files, scenes, stack};

pub const HELPER_JOB: &str = "draw";
const CHECK_SIZE: [u32; 2] = [64, 36];
/// Folders that hold other people's libraries, or what a build made.
const SKIPPED_FOLDERS: [&str; 3] = ["node_modules", "target", "__pycache__"];

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Request {
    pub scene: SceneId,
    pub size: [u32; 2],
    pub time: f64,
    /// Where to write the picture, as a JPEG. Without one, it is also written for the other systems' drivers.
    pub picture: Option<PathBuf>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Report {
    pub error: Option<String>,
    pub notices: Vec<String>,
    pub credit: Credit,
    /// Every file that it was made from.
    pub files: Vec<PathBuf>,
}

impl Request {
    /// Two frames, so that feedback is read too.
    pub fn check(path: &Path) -> Self {
        Self { scene: SceneId::File(path.into()), size: CHECK_SIZE, time: time_of_step(1), picture: None }
    }
}

/// The files under `folder` whose names could be a shader's, in order.
pub fn candidates_in(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let is_wanted = |entry: &walkdir::DirEntry| {
        let name = entry.file_name().to_string_lossy();
        entry.depth() == 0 || !(name.starts_with('.') || SKIPPED_FOLDERS.contains(&&*name))
    };
    let walk =
        walkdir::WalkDir::new(folder).follow_links(true).sort_by_key(|entry| entry.file_name().to_ascii_lowercase());
    let found = walk.into_iter().filter_entry(is_wanted).flatten().filter(|entry| entry.file_type().is_file());
    found
        .map(walkdir::DirEntry::into_path)
        .filter(|path| dialects::EXTENSIONS.contains(&files::extension(path).as_str()))
}

/// Every whole shader under `folder`.
pub fn shaders_in(folder: &Path) -> Vec<PathBuf> {
    candidates_in(folder).filter(|path| dialects::holds_shader(path)).flat_map(|path| shaders_of(&path)).collect()
}

/// The file itself, or `FILE#ID` for each of several shaders in it.
pub fn shaders_of(file: &Path) -> Vec<PathBuf> {
    let parts = dialects::parts(file).into_iter().map(|id| file.with_file_name(format!("{}#{id}", files::name(file))));
    Some(parts.collect::<Vec<_>>()).filter(|parts| !parts.is_empty()).unwrap_or_else(|| vec![file.into()])
}

pub struct Examiner {
    helper: Helper,
    time_limit: Duration,
    /// Where no helper can be started.
    here: Bench,
}

impl Examiner {
    pub fn new(time_limit: Duration) -> Self {
        Self { helper: Helper::new(HELPER_JOB), time_limit, here: Bench::default() }
    }

    pub fn examine(&mut self, request: &Request) -> Report {
        match self.helper.ask(request, self.time_limit) {
            Ok(report) => report,
            Err(Failure::Unavailable) => self.here.examine(request),
            Err(failure) => Report { error: Some(format!("it {failure}")), ..Report::default() },
        }
    }
}

/// The helper's side.
pub fn serve() {
    let mut bench = Bench::default();
    helper::serve(|request: Request| bench.examine(&request));
}

#[derive(Default)]
struct Bench(Option<Gpu>);

impl Bench {
    fn examine(&mut self, request: &Request) -> Report {
        let mut report = Report::default();
        let outcome = stack::deep(|| self.draw(request, &mut report), Error::Failed);
        Report { error: outcome.err().map(|error| error.to_string()), ..report }
    }

    fn draw(&mut self, request: &Request, report: &mut Report) -> Result<()> {
        let mut subject = Subject::new(scenes::load(&request.scene, &Library::default())?);
        let shader = subject.scene.shader.clone();
        (report.notices, report.credit, report.files) =
            (shader.notices.clone(), shader.credit.clone(), shader.paths().cloned().collect());
        (subject.document.size, subject.document.time) = (UVec2::from(request.size), request.time);
        let gpu = self.0.take().filter(|gpu| gpu.loss().is_none()).map_or_else(Gpu::headless, Ok)?;
        let image = still::picture(&mut Renderer::new(self.0.insert(gpu)), &subject, &Progress::default())?;
        let Some(path) = &request.picture else {
            let passes = subject.job().passes()?;
            let mut programs: Vec<_> = passes.iter().flat_map(|pass| &pass.draws).map(|draw| &draw.program).collect();
            programs.dedup();
            report.notices.extend(programs.iter().find_map(|program| program.portability_fault()));
            return Ok(());
        };
        atomic::write(path, Existing::Replace, |file| image.write_with_encoder(JpegEncoder::new_with_quality(file, 88)))
            .map(drop)
    }
}
