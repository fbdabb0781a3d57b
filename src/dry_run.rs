//! Finding shaders, and trying them in a helper process, where one that hangs or crashes a driver harms nothing.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use glam::UVec2;
use image::codecs::jpeg::JpegEncoder;
use serde::{Deserialize, Serialize};

use crate::dialects;
use crate::document::{SceneId, time_of_step};
use crate::error::{Error, Result};
use crate::export::still;
use crate::loaded::LoadedDocument;
use crate::render::{Gpu, Renderer};
use crate::shader::Library;
use crate::system::atomic::{self, Existing};
use crate::system::child_process::{self, ChildProcess, Failure};
use crate::system::files::{self, SeenFile};
use crate::system::panics;
use crate::system::progress::Progress;

pub const CHILD_JOB: &str = "draw";
const CHECK_SIZE: [u32; 2] = [64, 36];
/// A user's simulation is pictured as far as it gets in this time.
const STEPPING_LIMIT: Duration = Duration::from_secs(2);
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
    /// It crashed its helper, or ran out of time.
    pub was_stopped: bool,
    /// Every file that it was made from, as that was then.
    pub files: Vec<SeenFile>,
}

impl Request {
    /// Two frames, so that feedback is read too.
    pub fn check(path: &Path) -> Self {
        Self { scene: SceneId::File(path.into()), size: CHECK_SIZE, time: time_of_step(1), picture: None }
    }
}

/// The files under `folder` whose names could be a shader's, in order.
pub fn candidates_in(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let is_wanted = |entry: &walkdir::DirEntry| entry.depth() == 0 || !is_skipped(entry.file_name());
    let walk =
        walkdir::WalkDir::new(folder).follow_links(true).sort_by_key(|entry| entry.file_name().to_ascii_lowercase());
    let found = walk.into_iter().filter_entry(is_wanted).flatten().filter(|entry| entry.file_type().is_file());
    found
        .map(walkdir::DirEntry::into_path)
        .filter(|path| dialects::EXTENSIONS.contains(&files::extension(path).as_str()))
}

/// Whether a search for shaders passes over a file or folder of this name.
pub fn is_skipped(name: &std::ffi::OsStr) -> bool {
    let name = name.to_string_lossy();
    name.starts_with('.') || SKIPPED_FOLDERS.contains(&&*name)
}

/// Every whole shader in a folder or a file. A file that has none is returned itself, to fail with a reason.
pub fn shaders_in(path: &Path) -> Vec<PathBuf> {
    let of_file = |file: &Path| dialects::shaders_in(file).into_iter().map(|(shader, _)| shader).collect::<Vec<_>>();
    if path.is_dir() {
        return candidates_in(path).flat_map(|file| of_file(&file)).collect();
    }
    Some(of_file(path)).filter(|found| !found.is_empty()).unwrap_or_else(|| vec![path.into()])
}

pub struct DryRunner {
    helper: ChildProcess,
    time_limit: Duration,
    /// Where no helper can be started.
    here: Bench,
}

impl DryRunner {
    pub fn new(time_limit: Duration) -> Self {
        Self { helper: ChildProcess::new(CHILD_JOB), time_limit, here: Bench::default() }
    }

    pub fn run(&mut self, request: &Request) -> Report {
        match self.helper.ask(request, self.time_limit, Progress::unwatched()) {
            Ok(report) => report,
            Err(Failure::Unavailable) => self.here.run(request),
            Err(failure) => Report { error: Some(format!("it {failure}")), was_stopped: true, ..Report::default() },
        }
    }
}

/// The helper's side.
pub fn serve() {
    let mut bench = Bench::default();
    child_process::serve(|request: Request| bench.run(&request));
}

#[derive(Default)]
struct Bench(Option<Gpu>);

impl Bench {
    fn run(&mut self, request: &Request) -> Report {
        let mut report = Report::default();
        let outcome = panics::on_large_stack(|| self.draw(request, &mut report), Error::Failed);
        Report { error: outcome.err().map(|error| error.to_string()), ..report }
    }

    fn draw(&mut self, request: &Request, report: &mut Report) -> Result<()> {
        let mut loaded = LoadedDocument::of_scene(&request.scene, &Library::default())?;
        report.notices = loaded.notices(0).into_iter().cloned().collect();
        report.files = loaded.shader_files().cloned().collect();
        (loaded.document.size, loaded.document.time) = (UVec2::from(request.size), request.time);
        let gpu = self.0.take().filter(|gpu| gpu.loss().is_none()).map_or_else(Gpu::headless, Ok)?;
        let mut renderer = Renderer::new(self.0.insert(gpu));
        if loaded.is_simulation() && matches!(request.scene, SceneId::File(_)) {
            let started = Instant::now();
            for step in (0..=loaded.document.step()).take_while(|step| *step < 2 || started.elapsed() < STEPPING_LIMIT)
            {
                loaded.document.time = time_of_step(step);
                renderer.simulate(&loaded.job()).and_then(|_| renderer.gpu.wait())?;
            }
        }
        let image = still::picture(&mut renderer, &loaded, &Progress::default())?.into_rgb8();
        let Some(path) = &request.picture else {
            let passes = loaded.job().passes()?;
            let mut programs: Vec<_> = passes.iter().flat_map(|pass| &pass.draws).map(|draw| &draw.program).collect();
            programs.dedup();
            report.notices.extend(programs.iter().find_map(|program| program.portability_fault()));
            return Ok(());
        };
        atomic::write(path, Existing::Replace, |file| image.write_with_encoder(JpegEncoder::new_with_quality(file, 88)))
            .map(drop)
    }
}
