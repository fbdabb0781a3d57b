//! Compiles a scene from its name or its file.

use std::sync::Arc;

use super::builtin::{PassSource, built_in};
use super::hosts;
use crate::assets::{Asset, AssetKind, Placeholder};
use crate::base::error::{Error, Result};
use crate::base::params::{Kind, Value, Values};
use crate::base::system::progress::Progress;
use crate::compiler::shader::{
    DocTarget, Docs, Language, Library, Notice, ReadText, SceneAnnotations, Shader, TextProvider,
};
use crate::compiler::{lesson, wgsl};
use crate::document::{Document, FileRole, InputId, LayerId, SceneId, SceneSource};
use crate::render::{Assets, DeclaredPass, RenderJob, Scene, Script};
use crate::scene::passes::{ParsedScene, PassDesc, Scripts};

/// Why a scene did not load.
enum LoadError {
    /// A file has an error that its author must fix.
    Invalid(Error),
    /// An edited copy of a built-in file lacks something that the program needs. It may be from an older release.
    Incompatible(Error),
}

/// Compiles a scene from its files, with no embedded text.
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
            // While the user is editing, the error is reported, instead of falling back to the original.
            Err(LoadError::Incompatible(cause)) if texts.reads().texts.iter().any(ReadText::is_unsaved) => {
                return Err(cause);
            }
            Err(LoadError::Incompatible(cause)) => cause,
            // The other edited copies may need the very library that has just been replaced.
            Err(LoadError::Invalid(cause))
                if !notices.is_empty() && texts.reads().folder_of_edited_copies().is_some() =>
            {
                cause
            }
            Err(LoadError::Invalid(error)) => return Err(error),
        };

        let failing_library = texts.reads().edited_library_of(&cause);
        if let Some(library) = failing_library {
            notices.push(Notice::new(format!(
                "the built-in shader is used instead of an edited copy, because of {cause}"
            )));
            *texts = texts.without_override(library);
        } else {
            // A built-in scene could compile with another release's libraries, but would draw a wrong image.
            let folder = texts.reads().folder_of_edited_copies().unwrap_or_default();
            let message =
                format!("the built-in shaders are used instead of those in {}, because of {cause}", folder.display());
            notices = vec![Notice::new(message)];
            *texts = texts.without_overrides();
        }
    }
}

fn try_loading(id: &SceneId, texts: &TextProvider, notices: &[Notice]) -> Result<Scene, LoadError> {
    let compiled = compile(id, texts);
    let reads = texts.reads().clone();
    let has_edited_copies = reads.paths_of(FileRole::BuiltIn).next().is_some();
    let CompiledScene { mut shader, simulate, compose, synthesise, declared_passes, uses_step_state } = match compiled {
        Ok(compiled) => compiled,
        // The embedded files always compile, so an error in one of them is caused by an edited copy.
        Err(error) if has_edited_copies && Library::is_embedded_file_of(&error) => {
            return Err(LoadError::Incompatible(error));
        }
        Err(error) => return Err(LoadError::Invalid(error)),
    };

    shader.notices.extend_from_slice(notices);
    let outside: Vec<String> = reads.outside_own_folder().iter().map(|path| path.display().to_string()).collect();
    if !outside.is_empty() {
        shader
            .notices
            .push(Notice::new(format!("the shader reads files outside its own folder: {}", outside.join(", "))));
    }
    let mut scene = Scene {
        id: id.clone(),
        name: id.name(),
        shader: Arc::new(shader),
        simulate,
        compose,
        synthesise,
        declared_passes: declared_passes.into(),
        uses_step_state,
        steps: Arc::default(),
        reads: Arc::new(reads),
        state_id: Arc::default(),
        views: Arc::default(),
    };

    // Planning a frame finds what is unbound or missing, before the new scene replaces the last good one.
    let has_script = matches!(id, SceneId::BuiltIn(_));
    if has_edited_copies && has_script {
        plan_every_mode(&scene).map_err(LoadError::Incompatible)?;
    } else {
        scene.passes().map_err(LoadError::Invalid)?;
    }
    scene.steps = lesson::read(&scene.shader, &|values| pass_names(&scene, values)).into();
    Ok(scene)
}

fn pass_names(scene: &Scene, values: &Values) -> Vec<String> {
    // A GLSL shader always has the same passes, and planning it with other constants would compile it again.
    let document = match scene.shader.language() {
        Language::Glsl => scene.document(),
        Language::Wgsl => document_with(scene, values.clone()),
    };
    let passes = RenderJob::new(&scene.as_only_layer(), &document, &Assets::new()).passes();
    passes.unwrap_or_default().into_iter().map(|pass| pass.name).collect()
}

fn document_with(scene: &Scene, changes: Values) -> Document {
    let mut document = scene.document();
    for (name, value) in changes {
        document.composition.layers[0].set_unconditionally(&name, value);
    }
    document
}

struct CompiledScene {
    shader: Shader,
    simulate: Option<Script>,
    compose: Script,
    synthesise: Option<Script>,
    declared_passes: Vec<DeclaredPass>,
    uses_step_state: bool,
}

impl CompiledScene {
    fn scripted(shader: Shader, simulate: Option<Script>, compose: Script) -> Self {
        Self { shader, simulate, compose, synthesise: None, declared_passes: Vec::new(), uses_step_state: false }
    }
}

impl From<ParsedScene> for CompiledScene {
    fn from(opened: ParsedScene) -> Self {
        let Scripts { simulate, compose, synthesise } = opened.scripts();
        let declared_passes = opened.descs.iter().map(PassDesc::declared).collect();
        let uses_step_state = opened.uses_step_state;
        Self { shader: opened.shader, simulate, compose, synthesise, declared_passes, uses_step_state }
    }
}

fn compile(id: &SceneId, texts: &TextProvider) -> Result<CompiledScene> {
    let name = match id {
        SceneId::File(path) => return Ok(hosts::open(path, texts)?.into()),
        SceneId::BuiltIn(name) => name,
    };
    let passes = built_in(name).map_err(Error::Usage)?.passes;
    let file = texts.built_in(&format!("{name}.wgsl"))?;
    let mut compiled = match passes {
        PassSource::Annotations => hosts::open_annotated(file, texts)?.into(),
        PassSource::Image(image) => CompiledScene::scripted(wgsl::load(file, texts)?.shader, None, Arc::new(image)),
        PassSource::Simulation { step, image } => {
            CompiledScene::scripted(wgsl::load(file, texts)?.shader, Some(Arc::new(step)), Arc::new(image))
        }
    };
    if compiled.shader.annotations == SceneAnnotations::default() {
        compiled.shader.annotations = original_annotations(name, &compiled.shader).unwrap_or_default();
    }
    Ok(compiled)
}

/// A copy that an earlier release ejected has no scene annotations, so it inherits those of the built-in file.
fn original_annotations(name: &str, copy: &Shader) -> Option<SceneAnnotations> {
    let original = Library::embedded(&format!("{name}.wgsl")).ok()?;
    let docs = Docs::scan(&original.text, 0).ok()?;
    SceneAnnotations::read(&docs.of(&DocTarget::Module), &copy.params).ok()
}

/// A script uses different parts of its shader in each mode, so each mode is planned once.
fn plan_every_mode(scene: &Scene) -> Result<()> {
    let scenes = scene.as_only_layer();
    let mut with_images = Assets::new();
    for input in &scene.shader.inputs {
        if matches!(input.kind, AssetKind::Image(_)) {
            let image = Asset::Image(Placeholder::Clear.image()?);
            with_images.insert(InputId::of_layer(LayerId::FIRST, &input.name), image);
        }
    }

    for changes in modes_of(&scene.shader) {
        let mut document = document_with(scene, changes);
        for is_transparent in [false, true] {
            document.is_transparent = is_transparent;
            for assets in [&Assets::new(), &with_images] {
                RenderJob::new(&scenes, &document, assets).plans()?;
            }
        }
    }
    Ok(())
}

/// The defaults, each preset, and each boolean and choice changed by itself.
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
