//! `shaderscope render`.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use glam::UVec2;
use indicatif::{ProgressBar, ProgressStyle};

use super::arguments::Render;
use super::settings::Resolved;
use crate::assets::Video;
use crate::base::error::{Error, Result};
use crate::base::system::atomic::IfExists;
use crate::base::system::progress::Progress;
use crate::base::system::{files, interrupt};
use crate::compiler::shader::FILTER_INPUT_NAMES;
use crate::document::{Document, InputId, LayerId, MAX_SIMULATED_TIME, STEPS_PER_SECOND, TraceView};
use crate::export::motion::{self, Container, FPS_RANGE, MAX_FRAMES, MotionExport};
use crate::export::sound::{self, SHADER_SECONDS};
use crate::export::{blank_frame, still};
use crate::render::{Gpu, Renderer};
use crate::scene::loaded::LoadedDocument;

const STANDARD_OUTPUT: &str = "-";
const NEEDS_LENGTH: &str = "an animation needs --frames N or --duration SECONDS, or --loop SECONDS";

pub fn run(arguments: &Render) -> Result<()> {
    let output = &arguments.output;
    if files::extension(output) == "wav" {
        return write_sound(arguments);
    }
    let resolved = arguments.settings.resolve()?;
    let container = container(arguments, &resolved.loaded.document)?;
    let has_alpha = match container {
        Some(container) => container.has_alpha(),
        None => still::has_alpha(&files::extension(output)),
    };
    if arguments.transparent && !has_alpha {
        return Err(output_error(output, "--transparent needs PNG, APNG, WebP or EXR"));
    }
    if arguments.with_source && !holds_settings(output) {
        return Err(output_error(output, "--with-source needs PNG or APNG"));
    }
    check_time(&resolved.loaded, None)?;

    let gpu = Gpu::headless()?;
    let has_size = resolved.has_size;
    let mut loaded = load_at_size(resolved, &gpu)?;
    let motion = container.map(|container| motion(arguments, container, &loaded)).transpose()?;
    check_time(&loaded, motion.as_ref())?;
    if !has_size && let Some(video) = whole_video(arguments, container, &loaded) {
        loaded.document.size = video.size;
    }
    apply_options(arguments, has_alpha, &mut loaded.document);
    let fits = gpu.check_size(loaded.document.size).and(gpu.check_size(loaded.job().size));
    if fits.is_err() && (motion.is_some() || files::extension(output) == "exr" || !still::can_be_tiled(&loaded)) {
        return fits;
    }
    loaded.check_pass(loaded.document.pass.as_deref())?;
    check_output_is_not_an_input(arguments, &loaded, motion.as_ref())?;

    let mut loaded = loaded.for_image(arguments.with_source);
    let mut renderer = Renderer::new(&gpu);
    let progress = Progress::default();
    interrupt::clean_up_on_signal(&progress);
    let written = match &motion {
        Some(motion) => with_progress_bar(motion, &progress, || {
            motion.export(&mut renderer, &loaded, output, IfExists::Replace, &progress)
        })?,
        None if output == Path::new(STANDARD_OUTPUT) => {
            let image = still::image(&mut renderer, &loaded, &progress)?;
            warn_if_blank(&mut renderer, &loaded, &progress);
            return super::write_out(&still::png_bytes(&image, &loaded.document, output, false)?);
        }
        None => still::export(&mut renderer, &loaded, output, IfExists::Replace, &progress)?,
    };
    // An animation may begin with a fade, so its last frame is checked, which its simulations have reached too.
    if let Some(motion) = motion {
        let time = loaded.document.time + f64::from(motion.numbers().end - 1) / motion.fps;
        loaded.document.set_time(time);
    }
    warn_if_blank(&mut renderer, &loaded, &progress);
    super::print_message(&format!("wrote {}", written.display()));
    Ok(())
}

/// The image has been drawn, so a failure to explain it is not an error.
fn warn_if_blank(renderer: &mut Renderer, loaded: &LoadedDocument, progress: &Progress) {
    if let Ok(Some(diagnosis)) = blank_frame::check(renderer, loaded, progress) {
        super::warn(&diagnosis.with_option());
    }
}

fn output_error(output: &Path, cause: &str) -> Error {
    Error::Usage(format!("{}: {cause}", output.display()))
}

fn holds_settings(output: &Path) -> bool {
    matches!(files::extension(output).as_str(), "png" | "apng") || output == Path::new(STANDARD_OUTPUT)
}

/// Loads the inputs. Unless a size was given, a filter takes that of its image.
pub fn load_at_size(resolved: Resolved, gpu: &Gpu) -> Result<LoadedDocument> {
    let has_size = resolved.has_size;
    let mut loaded = resolved.load(gpu.max_side())?;
    if !has_size && let Some(size) = size_of_filtered_image(&loaded) {
        loaded.document.size = size;
    }
    Ok(loaded)
}

fn size_of_filtered_image(loaded: &LoadedDocument) -> Option<UVec2> {
    let given = FILTER_INPUT_NAMES.iter().find_map(|name| loaded.assets.get(&InputId::of_layer(LayerId::FIRST, name)));
    given?.size()
}

/// An option overrides the setting in a reopened PNG.
fn apply_options(arguments: &Render, has_alpha: bool, document: &mut Document) {
    document.is_transparent = has_alpha && (arguments.transparent || document.is_transparent);
    if arguments.pass.is_some() {
        document.pass.clone_from(&arguments.pass);
        document.trace_view.take_if(|view| *view == TraceView::Pass);
    }
    document.trace_view = arguments.trace_view.trace_view().or(document.trace_view.take());
    let is_floats = files::extension(&arguments.output) == "exr";
    let default = if is_floats { 1 } else { document.supersample };
    document.supersample = if document.is_final_image() { arguments.supersample.unwrap_or(default) } else { 1 };
}

/// Returns `None` if the output is a still.
fn container(arguments: &Render, document: &Document) -> Result<Option<Container>> {
    let output = &arguments.output;
    let container = Container::of(output);
    let has_own_length =
        container.is_some_and(Container::is_video) || (container.is_some() && document.composition.looping.is_some());
    if !has_length(arguments) && !has_own_length {
        check_still(arguments)?;
        return Ok(None);
    }
    let wrong = "with --frames or --duration the output is .gif, .apng, .mp4, .webm, or a .png name with %04d";
    container.map(Some).ok_or_else(|| output_error(output, wrong))
}

fn has_length(arguments: &Render) -> bool {
    arguments.frames.is_some() || arguments.duration.is_some()
}

/// The video whose length, rate and size an MP4 or a WebM takes when no length is given.
fn whole_video(arguments: &Render, container: Option<Container>, loaded: &LoadedDocument) -> Option<Arc<Video>> {
    let video = loaded.job().videos().first().copied().cloned();
    let has_other_length = has_length(arguments) || loaded.document.composition.looping.is_some();
    video.filter(|_| container.is_some_and(Container::is_video) && !has_other_length)
}

fn motion(arguments: &Render, container: Container, loaded: &LoadedDocument) -> Result<MotionExport> {
    let video = whole_video(arguments, Some(container), loaded);
    let own_rate = video.as_ref().map(|video| video.timing.rate().clamp(*FPS_RANGE.start(), *FPS_RANGE.end()));
    let fps = arguments.fps.or(own_rate).unwrap_or(container.default_rate());
    let of_seconds = |seconds: f64| {
        let frames = (fps * seconds).round().max(1.0) as u32;
        MotionExport { container, frames, fps, first_frame: arguments.first_frame }
    };
    let motion = match (arguments.frames, arguments.duration, loaded.document.composition.looping, video) {
        (Some(frames), ..) => of_seconds(f64::from(frames) / fps),
        (_, Some(duration), ..) => of_seconds(duration),
        (.., Some(looping), _) => MotionExport::one_loop(container, looping, fps),
        (.., Some(video)) => of_seconds(video.timing.seconds),
        _ => {
            let whole = loaded.job().sound().seconds()?.ok_or_else(|| output_error(&arguments.output, NEEDS_LENGTH))?;
            if loaded.job().sound_start() >= whole {
                return Err(Error::Usage(format!("--sound-start is past the end of the sound, at {whole:.2} s")));
            }
            of_seconds(whole - loaded.job().sound_start())
        }
    };
    if motion.frames > MAX_FRAMES {
        let cause = format!("{} frames are over the limit of {MAX_FRAMES}", motion.frames);
        return Err(output_error(&arguments.output, &cause));
    }
    Ok(motion)
}

fn write_sound(arguments: &Render) -> Result<()> {
    let output = &arguments.output;
    let gpu = Gpu::headless()?;
    let loaded = arguments.settings.resolve()?.load(gpu.max_side())?;
    check_output_is_not_an_input(arguments, &loaded, None)?;

    let start = loaded.document.time;
    let of_frames = arguments.frames.map(|frames| f64::from(frames) / arguments.fps.unwrap_or(STEPS_PER_SECOND));
    let end = arguments.duration.or(of_frames).map_or(SHADER_SECONDS, |seconds| start + seconds);
    if start >= SHADER_SECONDS || end > SHADER_SECONDS {
        return Err(output_error(output, &format!("mainSound ends after {SHADER_SECONDS} seconds")));
    }
    let progress = Progress::default();
    interrupt::clean_up_on_signal(&progress);
    let written = sound::export_wav(&gpu, &loaded, start..end, output, IfExists::Replace, &progress)?;
    super::print_message(&format!("wrote {}", written.display()));
    Ok(())
}

fn check_still(arguments: &Render) -> Result<()> {
    let output = &arguments.output;
    let extension = files::extension(output);
    if extension == "exr" && arguments.supersample.is_some() {
        Err(output_error(output, "raw floats are not supersampled"))
    } else if still::EXTENSIONS.contains(&extension.as_str()) || output == Path::new(STANDARD_OUTPUT) {
        Ok(())
    } else if Container::of(output).is_some() {
        Err(output_error(output, NEEDS_LENGTH))
    } else {
        Err(output_error(
            output,
            "the output is .png, .jpg, .webp or .exr; with a length .gif, .apng, .mp4 or .webm; or .wav",
        ))
    }
}

pub fn check_time(loaded: &LoadedDocument, motion: Option<&MotionExport>) -> Result<()> {
    let end = loaded.document.time + motion.map_or(0.0, |motion| f64::from(motion.numbers().end - 1) / motion.fps);
    let end = loaded.document.composition.looping.map_or(end, |looping| end.min(looping.seconds));
    if loaded.is_simulation() && end > MAX_SIMULATED_TIME {
        return Err(Error::Usage(format!(
            "a simulation's time must be in the range 0 to {MAX_SIMULATED_TIME} seconds, not {end}"
        )));
    }
    Ok(())
}

fn check_output_is_not_an_input(
    arguments: &Render,
    loaded: &LoadedDocument,
    motion: Option<&MotionExport>,
) -> Result<()> {
    let inputs: Vec<PathBuf> =
        arguments.settings.files_read(loaded).iter().filter_map(|file| file.canonicalize().ok()).collect();
    let outputs = match motion {
        Some(motion) if motion.container == Container::NumberedPngs => {
            motion.numbers().filter_map(|number| motion::numbered(&arguments.output, number)).collect()
        }
        _ => vec![arguments.output.clone()],
    };
    for output in outputs {
        if output.canonicalize().is_ok_and(|canonical| inputs.contains(&canonical)) {
            return Err(output_error(&output, "is one of this render's own inputs; choose another output"));
        }
    }
    Ok(())
}

/// The bar shows only when standard error is a terminal.
fn with_progress_bar<T>(motion: &MotionExport, progress: &Progress, work: impl FnOnce() -> T) -> T {
    if let Some(warning) = motion.warning() {
        super::warn(warning);
    }
    let style = ProgressStyle::with_template("{bar:40} {pos}/{len} frames, {eta} left")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = &ProgressBar::new(motion.frames.into()).with_style(style);
    std::thread::scope(|scope| {
        // Nothing is ever sent: the thread ends when `working` is dropped.
        let (working, done) = channel::<()>();
        scope.spawn(move || {
            while done.recv_timeout(Duration::from_millis(100)) == Err(RecvTimeoutError::Timeout) {
                bar.set_position(progress.frames_done().into());
            }
            bar.finish_and_clear();
        });
        let outcome = work();
        drop(working);
        outcome
    })
}
