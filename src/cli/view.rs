//! `shaderscope [SCENE] [FILE…]`: works out what the window starts with.

use glam::UVec2;

use super::arguments::View;
use crate::document::SceneId;
use crate::error::{Error, Result};
use crate::loaded::LoadedDocument;
use crate::loaded::open::SceneFile;
use crate::loaded::presets::Config;
use crate::scenes::{self, BUILT_IN};
use crate::shader::Library;
use crate::system::files;
use crate::viewer::{self, Launch, Remembered};

const WINDOW_SIZE: UVec2 = UVec2::new(1280, 720);
/// A remembered window is brought within these, so that it can be found and used.
const USABLE_WINDOW: [UVec2; 2] = [UVec2::new(640, 400), UVec2::new(7680, 4320)];
const MAX_WINDOW_SIDE: u32 = 16_384;

pub fn run(arguments: &View) -> Result<()> {
    let settings = &arguments.settings;
    let (library, config, mut warnings) = (settings.library()?, Config::of_user(), Vec::new());
    let remembered = Remembered::load(&config, &mut warnings);
    let mut first_file = None;
    let browsed = settings.folder();
    let asked = match (browsed.is_none().then(|| settings.scene_file()).transpose()?, &settings.scene) {
        (Some(None), Some(input)) => {
            first_file = Some(input);
            Some(SceneFile::Shader(viewer::scene_for(input)))
        }
        (file, _) => file.flatten().map(|file| file.searching(remembered.places.all_folders())),
    };
    let is_saved_picture = matches!(&asked, Some(SceneFile::Settings(stored)) if stored.table.contains_key("size"));

    let opened = match &asked {
        Some(SceneFile::Shader(id)) => scenes::load(id, &library).map(LoadedDocument::live),
        Some(file) => file.open(&library, &mut warnings),
        None => Ok(last_scene(&remembered, &library, &mut warnings)?),
    };
    let (loaded, broken) = match (opened, asked) {
        // The window opens all the same, to show the error and wait for the file to be mended.
        (Err(error @ Error::Shader { .. }), Some(SceneFile::Shader(id))) => {
            super::tell(&format!("error: {error}"));
            (last_scene(&remembered, &Library::default(), &mut warnings)?, Some((id, error)))
        }
        (opened, asked) => {
            let mut loaded = opened?;
            if let (Some(SceneFile::Shader(id)), true) = (asked, settings.is_bare()) {
                warnings.extend(
                    remembered.scenes.get(&id).map(|stored| loaded.apply(stored, &library)).unwrap_or_default(),
                );
            }
            let resolved = settings.apply(loaded, first_file, Vec::new())?;
            warnings.extend(resolved.warnings);
            let inputs = resolved.loaded.document.look.inputs();
            let given = resolved.given_inputs.iter().filter_map(|input| inputs.get(input));
            given.into_iter().try_for_each(|path| files::open(path, u64::MAX).map(drop))?;
            resolved.loaded.check_pass(arguments.pass.as_deref())?;
            (resolved.loaded, None)
        }
    };
    super::render::check_time(&loaded, None)?;

    if settings.size.is_some_and(|size| size.max_element() > MAX_WINDOW_SIDE) {
        return Err(Error::Usage(format!("each side of a window must be in the range 1 to {MAX_WINDOW_SIDE}")));
    }
    let remembered_size = remembered.window_size.map(|size| size.clamp(USABLE_WINDOW[0], USABLE_WINDOW[1]));
    viewer::run(Launch {
        loaded,
        is_saved_picture,
        broken,
        inspected_pass: arguments.pass.clone(),
        window_size: settings.size.filter(|_| !is_saved_picture).or(remembered_size).unwrap_or(WINDOW_SIZE),
        screenshot_dir: arguments.screenshot_dir.as_deref().map(files::absolute),
        library,
        config,
        state_path: remembered.path,
        remembered: remembered.scenes,
        places: remembered.places,
        machine: remembered.machine,
        is_size_given: settings.size.is_some() && !is_saved_picture,
        browsed,
        warnings,
    })
}

/// The scene of the last run with its settings, or else the first built-in one.
fn last_scene(remembered: &Remembered, library: &Library, warnings: &mut Vec<String>) -> Result<LoadedDocument> {
    let open = |id: &SceneId, warnings: &mut Vec<String>| {
        let mut loaded = LoadedDocument::live(scenes::load(id, library)?);
        warnings.extend(remembered.scenes.get(id).map(|stored| loaded.apply(stored, library)).unwrap_or_default());
        Ok::<_, Error>(loaded)
    };
    match remembered.last_scene.as_ref().map(|id| open(id, warnings)) {
        Some(Ok(loaded)) => return Ok(loaded),
        Some(Err(error)) => warnings.push(format!("cannot reopen the last scene: {error}")),
        None => {}
    }
    open(&BUILT_IN[0].id(), warnings)
}
