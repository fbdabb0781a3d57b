//! `shaderscope render`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use super::arguments::Render;
use crate::assets::Asset;
use crate::document::{Address, LayerId, MAX_SIMULATED_TIME};
use crate::error::{Error, Result};
use crate::export::motion::{self, Container, Motion};
use crate::export::still;
use crate::loaded::LoadedDocument;
use crate::render::{Gpu, Renderer};
use crate::shader::FILTERED_INPUTS;
use crate::system::atomic::Existing;
use crate::system::files;
use crate::system::progress::Progress;

const STANDARD_OUTPUT: &str = "-";

pub fn run(arguments: &Render) -> Result<()> {
    let output = &arguments.output;
    let motion = motion(arguments)?;
    let has_alpha =
        motion.as_ref().map_or(still::has_alpha(&files::extension(output)), |motion| motion.container.has_alpha());
    if arguments.transparent && !has_alpha {
        return Err(Error::Usage(format!("{}: --transparent needs PNG, APNG, WebP or EXR", output.display())));
    }
    let holds_settings =
        matches!(files::extension(output).as_str(), "png" | "apng") || output == Path::new(STANDARD_OUTPUT);
    if arguments.with_source && !holds_settings {
        return Err(Error::Usage(format!("{}: --with-source needs PNG or APNG", output.display())));
    }
    let resolved = arguments.settings.resolve()?;
    let has_size = resolved.has_size;
    check_time(&resolved.loaded, motion.as_ref())?;

    let gpu = Gpu::headless()?;
    let mut loaded = resolved.load(gpu.max_side())?;
    if let (false, Some(Asset::Picture(image))) =
        (has_size, FILTERED_INPUTS.iter().find_map(|name| loaded.assets.get(&Address::new(LayerId::FIRST, name))))
    {
        loaded.document.size = image.size;
    }
    loaded.document.is_transparent = has_alpha && (arguments.transparent || loaded.document.is_transparent);
    let is_exr = files::extension(output) == "exr";
    loaded.document.pass = arguments.pass.clone().or(loaded.document.pass.take());
    let stored_supersample = if loaded.document.pass.is_some() || is_exr { 1 } else { loaded.document.supersample };
    loaded.document.supersample = arguments.supersample.unwrap_or(stored_supersample);
    gpu.check_size(loaded.document.size)?;
    gpu.check_size(loaded.job().size)?;
    loaded.check_pass(loaded.document.pass.as_deref())?;
    refuse_own_inputs(arguments, &loaded, motion.as_ref())?;

    let loaded = loaded.for_picture(arguments.with_source);
    let mut renderer = Renderer::new(&gpu);
    let progress = Progress::default();
    let written = match motion {
        Some(motion) => with_progress_bar(&motion, &progress, || {
            motion.export(&mut renderer, &loaded, output, Existing::Replace, &progress)
        })?,
        None if output == Path::new(STANDARD_OUTPUT) => {
            let picture = still::picture(&mut renderer, &loaded, &progress)?;
            return super::write_out(&still::png_bytes(&picture, &loaded.document, output, false)?);
        }
        None => still::export(&mut renderer, &loaded, output, Existing::Replace, &progress)?,
    };
    super::tell(&format!("wrote {}", written.display()));
    Ok(())
}

/// `None` for a still.
fn motion(arguments: &Render) -> Result<Option<Motion>> {
    let wrong = |cause: &str| Err(Error::Usage(format!("{}: {cause}", arguments.output.display())));
    match (arguments.frames, Container::of(&arguments.output), files::extension(&arguments.output).as_str()) {
        (Some(frames), Some(container), _) => Ok(Some(Motion {
            container,
            frames,
            fps: arguments.fps.unwrap_or(container.usual_rate()),
            first_frame: arguments.first_frame,
        })),
        (Some(_), None, _) => wrong("with --frames the output is .gif, .apng, .mp4, or a .png name with %04d"),
        (None, _, "exr") if arguments.supersample.is_some() => wrong("raw floats are not supersampled"),
        (None, _, known) if still::EXTENSIONS.contains(&known) || arguments.output == Path::new(STANDARD_OUTPUT) => {
            Ok(None)
        }
        (None, Some(_), _) => wrong("an animation needs --frames N"),
        (None, None, _) => wrong("the output is .png, .jpg, .webp or .exr, or with --frames .gif, .apng or .mp4"),
    }
}

pub fn check_time(loaded: &LoadedDocument, motion: Option<&Motion>) -> Result<()> {
    let end = loaded.document.time + motion.map_or(0.0, |motion| f64::from(motion.numbers().end - 1) / motion.fps);
    if loaded.is_simulation() && end > MAX_SIMULATED_TIME {
        return Err(Error::Usage(format!(
            "a simulation's time must be in the range 0 to {MAX_SIMULATED_TIME} seconds, not {end}"
        )));
    }
    Ok(())
}

fn refuse_own_inputs(arguments: &Render, loaded: &LoadedDocument, motion: Option<&Motion>) -> Result<()> {
    let inputs: Vec<PathBuf> =
        files_read(arguments, loaded).iter().filter_map(|file| file.canonicalize().ok()).collect();
    let outputs = match motion {
        Some(motion) if motion.container == Container::NumberedPngs => {
            motion.numbers().filter_map(|number| motion::numbered(&arguments.output, number)).collect()
        }
        _ => vec![arguments.output.clone()],
    };
    for output in outputs {
        if output.canonicalize().is_ok_and(|real| inputs.contains(&real)) {
            let cause = "is one of this render's own inputs; choose another output";
            return Err(Error::Usage(format!("{}: {cause}", output.display())));
        }
    }
    Ok(())
}

/// Every file that the picture is made from.
fn files_read(arguments: &Render, loaded: &LoadedDocument) -> Vec<PathBuf> {
    let mut read: Vec<PathBuf> = loaded.shader_files().map(|file| file.path.clone()).collect();
    read.extend(arguments.settings.scene.clone());
    read.extend(arguments.settings.then.clone());
    for (address, path) in loaded.document.look.inputs() {
        match loaded.input(&address) {
            Some(input) => read.extend(input.kind.files_of(&path)),
            None => read.push(path),
        }
    }
    for asset in loaded.assets.values() {
        if let Asset::Model(model) = asset {
            read.extend(model.texture_files.clone());
        }
    }
    read
}

/// The bar shows only when standard error is a terminal.
fn with_progress_bar<T>(motion: &Motion, progress: &Progress, work: impl FnOnce() -> T) -> T {
    motion.caveat().into_iter().for_each(super::warn);
    let style = ProgressStyle::with_template("{bar:40} {pos}/{len} frames, {eta} left")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = &ProgressBar::new(motion.frames.into()).with_style(style);
    std::thread::scope(|scope| {
        let (working, done) = std::sync::mpsc::channel::<()>();
        scope.spawn(move || {
            while done.recv_timeout(Duration::from_millis(100)) == Err(std::sync::mpsc::RecvTimeoutError::Timeout) {
                bar.set_position(progress.frames_done().into());
            }
            bar.finish_and_clear();
        });
        let outcome = work();
        drop(working);
        outcome
    })
}
