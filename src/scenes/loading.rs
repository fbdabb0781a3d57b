//! From a scene's name or file to a compiled scene.

use std::sync::Arc;

use super::catalogue::{PassSource, built_in};
use crate::assets::{Asset, AssetKind, StandIn};
use crate::diagnostic::Diagnostic;
use crate::document::{Address, LayerId, Role, SceneId, SceneSource};
use crate::error::{Error, Result};
use crate::params::{Kind, Value, Values};
use crate::recipes::{Opened, Scripts};
use crate::render::{Assets, Job, Scene, Script};
use crate::shader::{Declared, Docs, Documented, Library, ReadText, Shader, TextProvider};
use crate::system::progress::Progress;
use crate::{dialects, wgsl};

/// Why a scene did not load.
enum Failure {
    /// A file has a mistake that its author must mend.
    Mistake(Error),
    /// An edited copy of a built-in file lacks what the rest of the program needs. An older release may have made it.
    Mismatch(Error),
}

/// Compiles a scene from its files, with no text held in memory.
pub fn load(id: &SceneId, library: &Library) -> Result<Scene> {
    let mut texts = TextProvider::new(&SceneSource::new(id.clone()), library, Progress::unwatched());
    load_with(id, &mut texts)
}

/// Compiles a scene. Afterwards `texts` lists the files that were read, even if the scene failed.
pub fn load_with(id: &SceneId, texts: &mut TextProvider) -> Result<Scene> {
    let mut notices = Vec::new();
    loop {
        let cause = match try_loading(id, texts, &notices) {
            Ok(scene) => return Ok(scene),
            // Somebody who is typing wants to hear of the mistake, and not to see the original again.
            Err(Failure::Mismatch(cause)) if texts.reads().texts.iter().any(ReadText::is_unsaved) => return Err(cause),
            Err(Failure::Mismatch(cause)) => cause,
            // The other edited copies may need the very library that has just been replaced.
            Err(Failure::Mistake(cause))
                if !notices.is_empty() && texts.reads().folder_of_edited_copies().is_some() =>
            {
                cause
            }
            Err(Failure::Mistake(error)) => return Err(error),
        };

        let library_at_fault = texts.reads().edited_library_of(&cause);
        if let Some(library) = library_at_fault {
            notices.push(Diagnostic::warning(format!(
                "the built-in shader is used in place of an edited copy, because of {cause}"
            )));
            *texts = texts.refusing(library);
        } else {
            // A built-in scene would compile with another release's libraries, but would draw a wrong picture.
            let folder = texts.reads().folder_of_edited_copies().unwrap_or_default();
            let message =
                format!("the built-in shaders are used in place of those in {}, because of {cause}", folder.display());
            notices = vec![Diagnostic::warning(message)];
            *texts = texts.refusing_all();
        }
    }
}

fn try_loading(id: &SceneId, texts: &TextProvider, notices: &[Diagnostic]) -> Result<Scene, Failure> {
    let compiled = compile(id, texts);
    let reads = texts.reads().clone();
    let has_edited_copies = reads.paths_of(Role::BuiltIn).next().is_some();
    let Compiled { mut shader, simulate, compose, synthesise } = match compiled {
        Ok(compiled) => compiled,
        // The program's own files compile, so an error in one of them comes from an edited copy beside it.
        Err(error) if has_edited_copies && Library::is_embedded_file_of(&error) => {
            return Err(Failure::Mismatch(error));
        }
        Err(error) => return Err(Failure::Mistake(error)),
    };

    shader.notices.extend_from_slice(notices);
    let outside: Vec<String> = reads.outside_own_folder().iter().map(|path| path.display().to_string()).collect();
    if !outside.is_empty() {
        shader.notices.push(Diagnostic::warning(format!(
            "the shader reads files outside its own folder: {}",
            outside.join(", ")
        )));
    }
    let scene = Scene {
        id: id.clone(),
        name: id.name(),
        shader: Arc::new(shader),
        simulate,
        compose,
        synthesise,
        reads: Arc::new(reads),
        lineage: Arc::default(),
    };

    // Planning a frame finds what is unbound or missing, while the last good scene still stands.
    let has_script = matches!(id, SceneId::BuiltIn(_));
    if has_edited_copies && has_script {
        plan_every_mode(&scene).map_err(Failure::Mismatch)?;
    } else {
        scene.passes().map_err(Failure::Mistake)?;
    }
    Ok(scene)
}

struct Compiled {
    shader: Shader,
    simulate: Option<Script>,
    compose: Script,
    synthesise: Option<Script>,
}

impl From<Opened> for Compiled {
    fn from(opened: Opened) -> Self {
        let Scripts { simulate, compose, synthesise } = opened.scripts();
        Self { shader: opened.shader, simulate, compose, synthesise }
    }
}

fn compile(id: &SceneId, texts: &TextProvider) -> Result<Compiled> {
    let name = match id {
        SceneId::File(path) => return Ok(dialects::open(path, texts)?.into()),
        SceneId::BuiltIn(name) => name,
    };
    let passes = built_in(name).map_err(Error::Usage)?.passes;
    let file = texts.built_in(&format!("{name}.wgsl"))?;
    let mut compiled = match passes {
        PassSource::Annotations => dialects::open_annotated(file, texts)?.into(),
        PassSource::Picture(picture) => Compiled {
            shader: wgsl::load(file, texts)?.shader,
            simulate: None,
            compose: Arc::new(picture),
            synthesise: None,
        },
        PassSource::Simulation { step, picture } => {
            let shader = wgsl::load(file, texts)?.shader;
            Compiled { shader, simulate: Some(Arc::new(step)), compose: Arc::new(picture), synthesise: None }
        }
    };
    if compiled.shader.declared == Declared::default() {
        compiled.shader.declared = declared_by_original(name, &compiled.shader).unwrap_or_default();
    }
    Ok(compiled)
}

/// A copy that an earlier release ejected declares nothing, and is taken to be like the built-in file.
fn declared_by_original(name: &str, copy: &Shader) -> Option<Declared> {
    let original = Library::embedded(&format!("{name}.wgsl")).ok()?;
    let docs = Docs::scan(&original.text, 0).ok()?;
    Declared::read(&docs.of(&Documented::Module), &copy.params).ok()
}

/// A script needs other parts of its shader in each mode, so each mode is planned once.
fn plan_every_mode(scene: &Scene) -> Result<()> {
    let scenes = scene.alone();
    let mut with_pictures = Assets::new();
    for input in &scene.shader.inputs {
        if matches!(input.kind, AssetKind::Picture(_)) {
            let picture = Asset::Picture(StandIn::Clear.picture()?);
            with_pictures.insert(Address::new(LayerId::FIRST, &input.name), picture);
        }
    }

    for changes in modes_of(&scene.shader) {
        let mut document = scene.document();
        for (name, value) in changes {
            document.look.layers[0].impose(&name, value);
        }
        for is_transparent in [false, true] {
            document.is_transparent = is_transparent;
            for assets in [&Assets::new(), &with_pictures] {
                Job::new(&scenes, &document, assets).plans()?;
            }
        }
    }
    Ok(())
}

/// The defaults, each preset, and each switch and choice changed by itself.
fn modes_of(shader: &Shader) -> Vec<Values> {
    let mut modes = vec![Values::new()];
    modes.extend(shader.presets.iter().map(|preset| preset.values.clone()));
    for param in &shader.params {
        let values = match &param.kind {
            Kind::Bool => vec![Value::Bool(false), Value::Bool(true)],
            Kind::Choice(choices) => choices.iter().map(|choice| Value::Choice(choice.name.clone())).collect(),
            _ => Vec::new(),
        };
        for value in values {
            modes.push(Values::from([(param.name.clone(), value)]));
        }
    }
    modes
}
