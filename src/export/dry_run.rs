//! Finds shaders, and compiles and draws them in a child process, where a driver hang or crash does no harm.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use glam::UVec2;
use image::codecs::jpeg::JpegEncoder;
use serde::{Deserialize, Serialize};
use walkdir::{DirEntry, WalkDir};

use crate::base::diagnostic::{Diagnostic, Severity};
use crate::base::error::{Error, Result};
use crate::base::system::atomic::{self, IfExists};
use crate::base::system::child_process::{self, ChildProcess, Failure};
use crate::base::system::files::{self, FileSnapshot};
use crate::base::system::panics;
use crate::base::system::progress::Progress;
use crate::compiler::shader::Library;
use crate::document::{SceneId, time_of_step};
use crate::export::{blank_frame, still};
use crate::render::{Gpu, Renderer};
use crate::scene::hosts;
use crate::scene::loaded::LoadedDocument;

pub const CHILD_JOB: &str = "draw";
const CHECK_SIZE: [u32; 2] = [64, 36];
/// The thumbnail of a user's simulation shows the step that it reaches in this much time.
const SIMULATION_TIME_BUDGET: Duration = Duration::from_secs(2);
const JPEG_QUALITY: u8 = 88;
/// Folders that hold other people's libraries, or what a build made.
const SKIPPED_FOLDERS: [&str; 3] = ["node_modules", "target", "__pycache__"];

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct DryRunRequest {
    pub scene: SceneId,
    pub size: [u32; 2],
    pub time: f64,
    /// Where to write the image, as a JPEG. With no path, the shader is checked for Metal and DirectX 12 instead.
    pub image: Option<PathBuf>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct DryRunReport {
    pub diagnostics: Vec<Diagnostic>,
    /// Whether the shader crashed the child process or timed out.
    pub was_stopped: bool,
    /// Every file that the shader was made from, in the state in which it was read.
    pub files: Vec<FileSnapshot>,
}

impl DryRunReport {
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

impl DryRunRequest {
    /// A check draws two frames, so that feedback is read too.
    pub fn check(path: &Path) -> Self {
        Self { scene: SceneId::File(path.into()), size: CHECK_SIZE, time: time_of_step(1), image: None }
    }
}

/// The files under `folder` whose names could be a shader's, in order.
pub fn candidates_in(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let is_searched = |entry: &DirEntry| entry.depth() == 0 || !is_skipped(entry.file_name());
    let is_candidate = |entry: &DirEntry| {
        entry.file_type().is_file() && hosts::EXTENSIONS.contains(&files::extension(entry.path()).as_str())
    };
    let walk = WalkDir::new(folder).follow_links(true).sort_by_key(|entry| entry.file_name().to_ascii_lowercase());
    let readable = walk.into_iter().filter_entry(is_searched).flatten();
    readable.filter(is_candidate).map(DirEntry::into_path)
}

/// Whether a search for shaders skips a file or folder of this name.
pub fn is_skipped(name: &std::ffi::OsStr) -> bool {
    let name = name.to_string_lossy();
    name.starts_with('.') || SKIPPED_FOLDERS.contains(&&*name)
}

/// Every complete shader in a folder or a file. A file that has none is returned itself, so that it fails with a
/// reason.
pub fn shaders_in(path: &Path) -> Vec<PathBuf> {
    let paths_in = |file: &Path| hosts::shaders_in(file).into_iter().map(|shader| shader.path);
    if path.is_dir() {
        return candidates_in(path).flat_map(|file| paths_in(&file)).collect();
    }
    let found: Vec<PathBuf> = paths_in(path).collect();
    if found.is_empty() { vec![path.into()] } else { found }
}

pub struct DryRunner {
    child: ChildProcess,
    timeout: Duration,
    /// Does the work in this process, where no child process can be started.
    fallback: Worker,
}

impl DryRunner {
    pub fn new(timeout: Duration) -> Self {
        Self { child: ChildProcess::new(CHILD_JOB), timeout, fallback: Worker::default() }
    }

    pub fn run(&mut self, request: &DryRunRequest) -> DryRunReport {
        match self.child.request(request, self.timeout, Progress::unwatched()) {
            Ok(report) => report,
            Err(Failure::Unavailable) => self.fallback.run(request),
            Err(failure) => {
                let diagnostics = vec![Diagnostic::error(format!("it {failure}"))];
                DryRunReport { diagnostics, was_stopped: true, files: Vec::new() }
            }
        }
    }
}

/// What the child process runs.
pub fn serve() {
    let mut worker = Worker::default();
    child_process::serve(|request: DryRunRequest| worker.run(&request));
}

#[derive(Default)]
struct Worker {
    /// Kept from one shader to the next, because opening a device is slow.
    gpu: Option<Gpu>,
}

impl Worker {
    fn run(&mut self, request: &DryRunRequest) -> DryRunReport {
        let mut report = DryRunReport::default();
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

    fn draw(&mut self, request: &DryRunRequest, report: &mut DryRunReport) -> Result<()> {
        let mut loaded = LoadedDocument::of_scene(&request.scene, &Library::default())?;
        report.diagnostics = loaded.notices(0).into_iter().cloned().collect();
        report.files = loaded.shader_files().cloned().collect();
        loaded.document.size = UVec2::from(request.size);
        loaded.document.time = request.time;

        let mut renderer = Renderer::new(self.working_gpu()?);
        if loaded.is_simulation() && matches!(request.scene, SceneId::File(_)) {
            step_within_limit(&mut renderer, &mut loaded)?;
        }
        let image = still::image(&mut renderer, &loaded, &Progress::default())?.into_rgb8();

        match &request.image {
            Some(path) => {
                atomic::write(path, IfExists::Replace, |file| {
                    image.write_with_encoder(JpegEncoder::new_with_quality(file, JPEG_QUALITY))
                })?;
            }
            None => {
                let blank = blank_frame::check(&mut renderer, &loaded, Progress::unwatched())?;
                report.diagnostics.extend(blank.map(|diagnosis| Diagnostic::warning(diagnosis.with_option())));
                report.diagnostics.extend(portability_error(&loaded)?.map(Diagnostic::warning));
            }
        }
        Ok(())
    }
}

/// Steps a simulation towards the document's time, and sets that time to the step that it reached.
fn step_within_limit(renderer: &mut Renderer, loaded: &mut LoadedDocument) -> Result<()> {
    const MIN_STEPS: u32 = 2;
    let started = Instant::now();
    for step in 0..=loaded.document.step() {
        if step >= MIN_STEPS && started.elapsed() >= SIMULATION_TIME_BUDGET {
            break;
        }
        loaded.document.time = time_of_step(step);
        renderer.simulate(&loaded.job())?;
        renderer.gpu.wait()?;
    }
    Ok(())
}

fn portability_error(loaded: &LoadedDocument) -> Result<Option<String>> {
    let passes = loaded.job().passes()?;
    let mut programs: Vec<_> = passes.iter().flat_map(|pass| &pass.draws).map(|draw| &draw.program).collect();
    programs.dedup();
    Ok(programs.iter().find_map(|program| program.portability_error()))
}
