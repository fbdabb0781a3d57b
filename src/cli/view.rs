//! `shaderscope [SCENE] [FILE…]`: computes what the window starts with.

use std::path::PathBuf;

use glam::UVec2;

use super::arguments::{SceneArgs, ViewArgs};
use super::settings::recognise;
use crate::base::error::{Error, Result};
use crate::base::system::files;
use crate::base::system::progress::Progress;
use crate::compiler::shader::Library;
use crate::document::SceneId;
use crate::scene::builtin::{self, BUILT_IN};
use crate::scene::loaded::LoadedDocument;
use crate::scene::loaded::open::SceneFile;
use crate::scene::loaded::presets::Config;
use crate::viewer::{self, Launch, PersistedState, RecoveryFolder};

const WINDOW_SIZE: UVec2 = UVec2::new(1280, 720);
/// A persisted window size is clamped between these two, so that the window can be found and used.
const SMALLEST_WINDOW: UVec2 = UVec2::new(640, 400);
const LARGEST_WINDOW: UVec2 = UVec2::new(7680, 4320);
const MAX_WINDOW_SIDE: u32 = 16_384;

/// The document that the SCENE argument leads to, before any option is applied.
struct Start<'a> {
    loaded: LoadedDocument,
    is_saved_image: bool,
    /// An image or a model that was given instead of a scene.
    first_file: Option<&'a PathBuf>,
}

pub fn run(arguments: &ViewArgs) -> Result<()> {
    let settings = &arguments.settings;
    if settings.size.is_some_and(|size| size.max_element() > MAX_WINDOW_SIDE) {
        return Err(Error::Usage(format!("each side of a window must be in the range 1 to {MAX_WINDOW_SIDE}")));
    }
    let config = Config::of_user();
    let mut warnings = Vec::new();
    let persisted = PersistedState::load(&config, &mut warnings);
    let recovery_folder = RecoveryFolder::new(&config);
    let recovered = recovery_folder.scan(&[]);
    let library = Library { unsaved: recovered.unsaved_texts(), ..settings.library()? };

    let Start { mut loaded, is_saved_image, first_file } =
        start(settings, &library, &config, &persisted, &mut warnings)?;
    loaded.set_glsl_options(0, settings.glsl_options_of_group(0))?;
    loaded.compile(&library, Progress::unwatched())?;
    match loaded.error(0) {
        None => loaded = with_options(loaded, arguments, first_file, &mut warnings)?,
        // The window opens all the same, to show the error and wait for the file to be fixed.
        Some(_) if loaded.document.composition.scene().is_available() => {
            if !settings.has_no_scene_options() {
                warnings.push("the options were not applied, because the shader does not compile".into());
            }
        }
        Some(error) => return Err(error.clone()),
    }

    if let Some(number) = settings.step {
        loaded.numbered_step(number)?;
    }

    let given_size = settings.size.filter(|_| !is_saved_image);
    let persisted_size = persisted.window_size.map(|size| size.clamp(SMALLEST_WINDOW, LARGEST_WINDOW));
    let launch = Launch {
        loaded,
        is_saved_image,
        inspected_pass: arguments.pass.clone(),
        opens_editor: arguments.edit,
        step: settings.step.map(|number| number - 1),
        window_size: given_size.or(persisted_size).unwrap_or(WINDOW_SIZE),
        is_size_given: given_size.is_some(),
        screenshot_dir: arguments.screenshot_dir.as_deref().map(files::absolute),
        browsed: settings.folder(),
        library,
        config,
        persisted,
        recovered,
        warnings,
    };
    viewer::run(launch, recovery_folder)
}

fn start<'a>(
    settings: &'a SceneArgs,
    library: &Library,
    config: &Config,
    persisted: &PersistedState,
    warnings: &mut Vec<String>,
) -> Result<Start<'a>> {
    let Some(argument) = settings.scene.as_ref().filter(|_| settings.folder().is_none()) else {
        let loaded = last_scene(persisted, library, warnings)?;
        return Ok(Start { loaded, is_saved_image: false, first_file: None });
    };

    let mut first_file = None;
    let id = match recognise(argument, &persisted.recent_paths.search_folders(config))? {
        Some(SceneFile::Settings(stored)) => {
            let loaded = LoadedDocument::from_settings(&stored, library, Progress::unwatched(), warnings)?;
            return Ok(Start { loaded, is_saved_image: stored.is_image(), first_file });
        }
        Some(SceneFile::Shader(id)) => id,
        None => {
            first_file = Some(argument);
            builtin::scene_for(argument)
        }
    };
    let composition = persisted.compositions.get(&id).filter(|_| settings.has_no_scene_options());
    let loaded = LoadedDocument::open_for_viewer(&id, composition.cloned(), library, Progress::unwatched())?;
    Ok(Start { loaded, is_saved_image: false, first_file })
}

/// The scene of the last run with its settings, or else the first built-in one.
fn last_scene(persisted: &PersistedState, library: &Library, warnings: &mut Vec<String>) -> Result<LoadedDocument> {
    let mut id = BUILT_IN[0].id();
    match &persisted.last_scene {
        Some(SceneId::BuiltIn(name)) => match builtin::built_in(name) {
            Ok(scene) => id = scene.id(),
            Err(cause) => warnings.push(format!("cannot reopen the last scene: {cause}")),
        },
        Some(last) if last.is_available() => id = last.clone(),
        Some(SceneId::File(path)) => warnings.push(format!("cannot reopen the last scene: {} is gone", path.display())),
        None => {}
    }
    LoadedDocument::open_for_viewer(&id, persisted.compositions.get(&id).cloned(), library, Progress::unwatched())
}

/// Applies the options, and checks them while an error can still be reported in the terminal.
fn with_options(
    loaded: LoadedDocument,
    arguments: &ViewArgs,
    first_file: Option<&PathBuf>,
    warnings: &mut Vec<String>,
) -> Result<LoadedDocument> {
    let mut resolved = arguments.settings.apply(loaded, first_file, Vec::new())?;
    if resolved.ray.is_some() {
        resolved.attach_free_camera()?;
    }
    warnings.extend(resolved.warnings);
    for (address, path) in resolved.loaded.document.composition.inputs() {
        if resolved.given_inputs.contains(&address) {
            files::open(&path, u64::MAX)?;
        }
    }
    // A persisted value that does not compile is reported in the window, where it can be changed.
    if arguments.pass.is_some() {
        resolved.loaded.check_pass(arguments.pass.as_deref())?;
    }
    super::render::check_time(&resolved.loaded, None)?;
    Ok(resolved.loaded)
}
