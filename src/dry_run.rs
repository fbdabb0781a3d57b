//! Finding shaders, and trying them in a child process, where one that hangs or crashes a driver harms nothing.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use glam::UVec2;
use image::codecs::jpeg::JpegEncoder;
use serde::{Deserialize, Serialize};
use walkdir::{DirEntry, WalkDir};

use crate::diagnostic::{Diagnostic, Severity};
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
const JPEG_QUALITY: u8 = 88;
/// Folders that hold other people's libraries, or what a build made.
const SKIPPED_FOLDERS: [&str; 3] = ["node_modules", "target", "__pycache__"];

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Request {
    pub scene: SceneId,
    pub size: [u32; 2],
    pub time: f64,
    /// Where to write the picture, as a JPEG. With no path, the shader is checked for Metal and DirectX 12 instead.
    pub picture: Option<PathBuf>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Report {
    pub diagnostics: Vec<Diagnostic>,
    /// The shader crashed the child process, or ran out of time.
    pub was_stopped: bool,
    /// Every file that the shader was made from, in the state in which it was read.
    pub files: Vec<SeenFile>,
}

impl Report {
    /// The first error, as the terminal shows it.
    pub fn error(&self) -> Option<String> {
        self.messages(Severity::Error).next()
    }

    pub fn warnings(&self) -> Vec<String> {
        self.messages(Severity::Warning).collect()
    }

    fn messages(&self, severity: Severity) -> impl Iterator<Item = String> {
        let matching = self.diagnostics.iter().filter(move |diagnostic| diagnostic.severity == severity);
        matching.map(Diagnostic::to_string)
    }
}

impl Request {
    /// A check draws two frames, so that feedback is read too.
    pub fn check(path: &Path) -> Self {
        Self { scene: SceneId::File(path.into()), size: CHECK_SIZE, time: time_of_step(1), picture: None }
    }
}

/// The files under `folder` whose names could be a shader's, in order.
pub fn candidates_in(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let is_searched = |entry: &DirEntry| entry.depth() == 0 || !is_skipped(entry.file_name());
    let is_candidate = |entry: &DirEntry| {
        entry.file_type().is_file() && dialects::EXTENSIONS.contains(&files::extension(entry.path()).as_str())
    };
    let walk = WalkDir::new(folder).follow_links(true).sort_by_key(|entry| entry.file_name().to_ascii_lowercase());
    let readable = walk.into_iter().filter_entry(is_searched).flatten();
    readable.filter(is_candidate).map(DirEntry::into_path)
}

/// Whether a search for shaders passes over a file or folder of this name.
pub fn is_skipped(name: &std::ffi::OsStr) -> bool {
    let name = name.to_string_lossy();
    name.starts_with('.') || SKIPPED_FOLDERS.contains(&&*name)
}

/// Every whole shader in a folder or a file. A file that has none is returned itself, to fail with a reason.
pub fn shaders_in(path: &Path) -> Vec<PathBuf> {
    let paths_in = |file: &Path| dialects::shaders_in(file).into_iter().map(|shader| shader.path);
    if path.is_dir() {
        return candidates_in(path).flat_map(|file| paths_in(&file)).collect();
    }
    let found: Vec<PathBuf> = paths_in(path).collect();
    if found.is_empty() { vec![path.into()] } else { found }
}

pub struct DryRunner {
    child: ChildProcess,
    time_limit: Duration,
    /// Does the work in this process, where no child process can be started.
    fallback: Worker,
}

impl DryRunner {
    pub fn new(time_limit: Duration) -> Self {
        Self { child: ChildProcess::new(CHILD_JOB), time_limit, fallback: Worker::default() }
    }

    pub fn run(&mut self, request: &Request) -> Report {
        match self.child.ask(request, self.time_limit, Progress::unwatched()) {
            Ok(report) => report,
            Err(Failure::Unavailable) => self.fallback.run(request),
            Err(failure) => {
                let diagnostics = vec![Diagnostic::error(format!("it {failure}"))];
                Report { diagnostics, was_stopped: true, files: Vec::new() }
            }
        }
    }
}

/// What the child process runs.
pub fn serve() {
    let mut worker = Worker::default();
    child_process::serve(|request: Request| worker.run(&request));
}

#[derive(Default)]
struct Worker {
    /// Kept from one shader to the next, because opening a device is slow.
    gpu: Option<Gpu>,
}

impl Worker {
    fn run(&mut self, request: &Request) -> Report {
        let mut report = Report::default();
        if let Err(error) = panics::on_large_stack(|| self.draw(request, &mut report), Error::Failed) {
            report.diagnostics.extend(error.diagnostics());
        }
        report
    }

    fn working_gpu(&mut self) -> Result<&Gpu> {
        let gpu = match self.gpu.take() {
            Some(gpu) if gpu.loss().is_none() => gpu,
            _ => Gpu::headless()?,
        };
        Ok(self.gpu.insert(gpu))
    }

    fn draw(&mut self, request: &Request, report: &mut Report) -> Result<()> {
        let mut loaded = LoadedDocument::of_scene(&request.scene, &Library::default())?;
        report.diagnostics = loaded.notices(0).into_iter().cloned().collect();
        report.files = loaded.shader_files().cloned().collect();
        loaded.document.size = UVec2::from(request.size);
        loaded.document.time = request.time;

        let mut renderer = Renderer::new(self.working_gpu()?);
        if loaded.is_simulation() && matches!(request.scene, SceneId::File(_)) {
            step_within_limit(&mut renderer, &mut loaded)?;
        }
        let image = still::picture(&mut renderer, &loaded, &Progress::default())?.into_rgb8();

        match &request.picture {
            Some(path) => {
                atomic::write(path, Existing::Replace, |file| {
                    image.write_with_encoder(JpegEncoder::new_with_quality(file, JPEG_QUALITY))
                })?;
            }
            None => report.diagnostics.extend(portability_fault(&loaded)?.map(Diagnostic::warning)),
        }
        Ok(())
    }
}

/// Steps a simulation towards the document's time, and sets that time to the step that it reached.
fn step_within_limit(renderer: &mut Renderer, loaded: &mut LoadedDocument) -> Result<()> {
    const FEWEST_STEPS: u32 = 2;
    let started = Instant::now();
    for step in 0..=loaded.document.step() {
        if step >= FEWEST_STEPS && started.elapsed() >= STEPPING_LIMIT {
            break;
        }
        loaded.document.time = time_of_step(step);
        renderer.simulate(&loaded.job())?;
        renderer.gpu.wait()?;
    }
    Ok(())
}

fn portability_fault(loaded: &LoadedDocument) -> Result<Option<String>> {
    let passes = loaded.job().passes()?;
    let mut programs: Vec<_> = passes.iter().flat_map(|pass| &pass.draws).map(|draw| &draw.program).collect();
    programs.dedup();
    Ok(programs.iter().find_map(|program| program.portability_fault()))
}
