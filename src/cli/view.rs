//! `shaderscope [SCENE] [FILE…]`: works out what the window starts with.

use std::path::PathBuf;

use glam::UVec2;

use super::arguments::{Settings, View};
use super::settings::recognise;
use crate::document::SceneId;
use crate::error::{Error, Result};
use crate::loaded::LoadedDocument;
use crate::loaded::open::SceneFile;
use crate::loaded::presets::Config;
use crate::scenes::{self, BUILT_IN};
use crate::shader::Library;
use crate::system::files;
use crate::system::progress::Progress;
use crate::viewer::{self, Launch, RecoveryFolder, Remembered};

const WINDOW_SIZE: UVec2 = UVec2::new(1280, 720);
/// A remembered window is brought within these two sizes, so that it can be found and used.
const SMALLEST_WINDOW: UVec2 = UVec2::new(640, 400);
const LARGEST_WINDOW: UVec2 = UVec2::new(7680, 4320);
const MAX_WINDOW_SIDE: u32 = 16_384;

/// The document that the SCENE argument leads to, before any option is applied.
struct Start<'a> {
    loaded: LoadedDocument,
    is_saved_picture: bool,
    /// A picture or a model that was given in place of a scene.
    first_file: Option<&'a PathBuf>,
}

pub fn run(arguments: &View) -> Result<()> {
    let settings = &arguments.settings;
    if settings.size.is_some_and(|size| size.max_element() > MAX_WINDOW_SIDE) {
        return Err(Error::Usage(format!("each side of a window must be in the range 1 to {MAX_WINDOW_SIDE}")));
    }
    let config = Config::of_user();
    let mut warnings = Vec::new();
    let remembered = Remembered::load(&config, &mut warnings);
    let recovery_folder = RecoveryFolder::new(&config);
    let recovered = recovery_folder.scan(&[]);
    let library = Library { unsaved: recovered.unsaved_texts(), ..settings.library()? };

    let Start { mut loaded, is_saved_picture, first_file } =
        start(settings, &library, &config, &remembered, &mut warnings)?;
    loaded.name_host(0, settings.host_of_group(0))?;
    loaded.compile(&library, Progress::unwatched())?;
    match loaded.error(0) {
        None => loaded = with_options(loaded, arguments, first_file, &mut warnings)?,
        // The window opens all the same, to show the error and wait for the file to be mended.
        Some(_) if loaded.document.look.scene().is_available() => {
            if !settings.is_bare() {
                warnings.push("the options were not applied, because the shader does not compile".into());
            }
        }
        Some(error) => return Err(error.clone()),
    }

    let given_size = settings.size.filter(|_| !is_saved_picture);
    let remembered_size = remembered.window_size.map(|size| size.clamp(SMALLEST_WINDOW, LARGEST_WINDOW));
    let launch = Launch {
        loaded,
        is_saved_picture,
        inspected_pass: arguments.pass.clone(),
        opens_editor: arguments.edit,
        window_size: given_size.or(remembered_size).unwrap_or(WINDOW_SIZE),
        is_size_given: given_size.is_some(),
        screenshot_dir: arguments.screenshot_dir.as_deref().map(files::absolute),
        browsed: settings.folder(),
        library,
        config,
        remembered,
        recovered,
        warnings,
    };
    viewer::run(launch, recovery_folder)
}

fn start<'a>(
    settings: &'a Settings,
    library: &Library,
    config: &Config,
    remembered: &Remembered,
    warnings: &mut Vec<String>,
) -> Result<Start<'a>> {
    let Some(argument) = settings.scene.as_ref().filter(|_| settings.folder().is_none()) else {
        let loaded = last_scene(remembered, library, warnings)?;
        return Ok(Start { loaded, is_saved_picture: false, first_file: None });
    };

    let mut first_file = None;
    let id = match recognise(argument, &remembered.places.familiar_folders(config))? {
        Some(SceneFile::Settings(stored)) => {
            let loaded = LoadedDocument::of_settings(&stored, library, Progress::unwatched(), warnings)?;
            return Ok(Start { loaded, is_saved_picture: stored.is_picture(), first_file });
        }
        Some(SceneFile::Shader(id)) => id,
        None => {
            first_file = Some(argument);
            scenes::scene_for(argument)
        }
    };
    let look = remembered.looks.get(&id).filter(|_| settings.is_bare());
    let loaded = LoadedDocument::live(&id, look.cloned(), library, Progress::unwatched())?;
    Ok(Start { loaded, is_saved_picture: false, first_file })
}

/// The scene of the last run with its settings, or else the first built-in one.
fn last_scene(remembered: &Remembered, library: &Library, warnings: &mut Vec<String>) -> Result<LoadedDocument> {
    let mut id = BUILT_IN[0].id();
    match &remembered.last_scene {
        Some(SceneId::BuiltIn(name)) => match scenes::built_in(name) {
            Ok(scene) => id = scene.id(),
            Err(cause) => warnings.push(format!("cannot reopen the last scene: {cause}")),
        },
        Some(last) if last.is_available() => id = last.clone(),
        Some(SceneId::File(path)) => warnings.push(format!("cannot reopen the last scene: {} is gone", path.display())),
        None => {}
    }
    LoadedDocument::live(&id, remembered.looks.get(&id).cloned(), library, Progress::unwatched())
}

/// Applies the options, and checks them while a mistake can still be answered in the terminal.
fn with_options(
    loaded: LoadedDocument,
    arguments: &View,
    first_file: Option<&PathBuf>,
    warnings: &mut Vec<String>,
) -> Result<LoadedDocument> {
    let resolved = arguments.settings.apply(loaded, first_file, Vec::new())?;
    warnings.extend(resolved.warnings);
    for (address, path) in resolved.loaded.document.look.inputs() {
        if resolved.given_inputs.contains(&address) {
            files::open(&path, u64::MAX)?;
        }
    }
    // A remembered value that does not compile is shown in the window, where it can be changed.
    if arguments.pass.is_some() {
        resolved.loaded.check_pass(arguments.pass.as_deref())?;
    }
    super::render::check_time(&resolved.loaded, None)?;
    Ok(resolved.loaded)
}
