//! Draws traced passes without waiting for the driver to compile them.
//!
//! A driver can take minutes to compile a traced program, and cannot be interrupted. So in the viewer, a plan with a
//! new program is first drawn for one pixel on another thread. Until that finishes, requests for it return
//! [`Error::NotReady`].

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use glam::UVec2;

use super::trace_device::{TraceDevice, TracePlan};
use crate::base::error::{Error, Result};
use crate::base::system::priority;
use crate::base::system::progress::Progress;
use crate::compiler::shader::Program;
use crate::render::{Format, Renderer};

/// A compile that takes no longer than this is waited for.
const QUICK_COMPILE: Duration = Duration::from_millis(50);
/// A compile that nothing wants is left to finish during this time, which keeps the device and its pipelines.
const ABANDON_AFTER: Duration = Duration::from_secs(1);
/// Each compile occupies a CPU core, even if it is abandoned. With this many running, none is abandoned for a new one.
const MAX_RUNNING_COMPILES: usize = 3;

static RUNNING_COMPILES: AtomicUsize = AtomicUsize::new(0);

/// Whether a driver may be compiling on one of our threads. Some crash if the process runs its exit handlers then.
pub fn is_compiling_in_background() -> bool {
    RUNNING_COMPILES.load(Relaxed) > 0
}

/// Repeats `attempt` while it is waiting for a compile. The window's thread must not call this.
pub fn retry_until_compiled<T>(progress: &Progress, mut attempt: impl FnMut() -> Result<T>) -> Result<T> {
    const POLL_INTERVAL: Duration = Duration::from_millis(20);
    loop {
        match attempt() {
            Err(Error::NotReady) => progress.check()?,
            outcome => return outcome,
        }
        std::thread::sleep(POLL_INTERVAL);
    }
}

#[derive(Default)]
pub struct Tracer {
    /// The device is made when it is first needed. During a compile, the compiling thread has it.
    device: Option<TraceDevice>,
    compile: Option<BackgroundCompile>,
    /// The pipelines that the device has compiled.
    compiled: Vec<PipelineKey>,
}

struct BackgroundCompile {
    pipelines: Vec<PipelineKey>,
    outcome: Receiver<Result<TraceDevice>>,
    started: Instant,
    /// Whether it has been requested since the last call of [`Tracer::abandon_unwanted`].
    is_wanted: bool,
}

#[derive(Clone)]
struct PipelineKey {
    program: Weak<Program>,
    fragment: usize,
    format: Format,
}

impl PartialEq for PipelineKey {
    fn eq(&self, other: &Self) -> bool {
        self.program.ptr_eq(&other.program) && self.fragment == other.fragment && self.format == other.format
    }
}

impl Tracer {
    /// Runs `work` with a device that has compiled `trace`, and with the plan as it is imported there.
    pub fn run<T>(
        &mut self,
        renderer: &Renderer,
        trace: TracePlan,
        slot: &str,
        work: impl FnOnce(&mut TraceDevice, TracePlan) -> Result<T>,
    ) -> Result<T> {
        if renderer.gpu.is_shared_with_window {
            self.precompile(renderer, &trace, slot)?;
        }
        let new_device = || TraceDevice::shared_with(&renderer.gpu, renderer.encoder.pipelines.clone());
        let device = self.device.get_or_insert_with(new_device);
        let gpu = device.gpu.clone();
        let outcome = gpu.checked(|| Ok(device.import(trace, slot).and_then(|trace| work(device, trace))));
        // After an error of the device, its caches may hold invalid objects.
        outcome.inspect_err(|_| *self = Self::default())?
    }

    pub fn retain_slots(&mut self, is_kept: impl Fn(&str) -> bool) {
        if let Some(device) = &mut self.device {
            device.retain_slots(is_kept);
        }
    }

    /// Stops waiting for a slow compile that has not been requested since the last call. It keeps running, with its
    /// device.
    pub fn abandon_unwanted(&mut self) {
        let Some(compile) = &mut self.compile else { return };
        let is_unwanted = !std::mem::take(&mut compile.is_wanted);
        if is_unwanted
            && compile.started.elapsed() > ABANDON_AFTER
            && RUNNING_COMPILES.load(Relaxed) < MAX_RUNNING_COMPILES
        {
            *self = Self::default();
        }
    }

    fn precompile(&mut self, renderer: &Renderer, trace: &TracePlan, slot: &str) -> Result<()> {
        let pipelines = pipelines_of(trace);
        self.collect(&pipelines, Duration::ZERO)?;
        self.compiled.retain(|key| key.program.strong_count() > 0);
        if pipelines.iter().all(|key| self.compiled.contains(key)) {
            return Ok(());
        }

        let mut device = self.device.take().unwrap_or_else(|| TraceDevice::separate_from(&renderer.gpu));
        let mut one_pixel = trace.clone();
        for pass in &mut one_pixel.plan.passes {
            pass.scissor_pixel = Some(UVec2::ZERO);
        }
        let gpu = device.gpu.clone();
        let imported = gpu.checked(|| device.import(one_pixel, slot)).inspect_err(|_| *self = Self::default())?;
        let outcome = compile_in_background(device, imported);
        self.compile =
            Some(BackgroundCompile { pipelines: pipelines.clone(), outcome, started: Instant::now(), is_wanted: true });
        self.collect(&pipelines, QUICK_COMPILE)
    }

    /// Takes the device back from a compile that has ended. A failure is reported only to whoever wants its pipelines.
    fn collect(&mut self, wanted: &[PipelineKey], timeout: Duration) -> Result<()> {
        let Some(mut compile) = self.compile.take() else { return Ok(()) };
        let is_own = compile.pipelines == wanted;
        let error = match compile.outcome.recv_timeout(timeout) {
            Ok(Ok(device)) => {
                self.device = Some(device);
                self.compiled.extend(compile.pipelines);
                return Ok(());
            }
            Err(RecvTimeoutError::Timeout) => {
                compile.is_wanted |= is_own;
                self.compile = Some(compile);
                return Err(Error::NotReady);
            }
            Ok(Err(error)) => error,
            Err(RecvTimeoutError::Disconnected) => Error::Failed("the thread that compiles traces has ended".into()),
        };
        self.compiled.clear();
        if is_own { Err(error) } else { Ok(()) }
    }
}

fn pipelines_of(trace: &TracePlan) -> Vec<PipelineKey> {
    let mut keys = Vec::new();
    for pass in &trace.plan.passes {
        for draw in &pass.draws {
            keys.push(PipelineKey {
                program: Arc::downgrade(&draw.program.0),
                fragment: draw.fragment,
                format: pass.format,
            });
        }
    }
    keys
}

/// Some drivers compile when the pipeline is made, and others at its first draw, so the plan is drawn.
fn compile_in_background(mut device: TraceDevice, trace: TracePlan) -> Receiver<Result<TraceDevice>> {
    const SLOT: &str = "precompile";
    let (sender, outcome) = channel();
    RUNNING_COMPILES.fetch_add(1, Relaxed);
    std::thread::spawn(move || {
        priority::lower_for_this_thread();
        let gpu = device.gpu.clone();
        let drawn = gpu.checked(|| device.draw(&trace, SLOT, Progress::unwatched()).and_then(|_| gpu.wait()));
        #[cfg(test)]
        drop(gpu.background_compile_lock.lock());
        device.retain_slots(|name| name != SLOT);
        // If the compile has been abandoned, the device is dropped here.
        let _ = sender.send(drawn.map(|()| device));
        drop((gpu, trace));
        RUNNING_COMPILES.fetch_sub(1, Relaxed);
    });
    outcome
}
