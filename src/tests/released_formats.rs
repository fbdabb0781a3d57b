//! What each release stored still opens whole.

use std::path::Path;

use glam::{UVec2, Vec2};

use super::documents::{compiled, reopen};
use super::support::{Fixture, without_layer_ids, write};
use crate::base::params::Value;
use crate::document::{CameraAxis, KeyCode, KeyPress, Loop, SceneId, SoundChoice, TraceView, TunedValue};
use crate::scene::loaded::LoadedDocument;
use crate::scene::loaded::presets::Config;

/// These files were written by the release that made format 1. They are never regenerated.
#[test]
fn format_1_files_open_whole() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/format-1");
    let (preset, warnings) = reopen(&folder.join("preset.toml"));
    let composition = &preset.document.composition;
    assert_eq!(warnings.len(), 0);
    assert_eq!(composition.orbit.yaw, 20.5);
    assert_eq!(preset.assets.len(), 1);
    assert_eq!(
        ["strength", "tint_2", "selection", "tone_map", "selective"].map(|name| preset.value(0, name)),
        ["0.75", "1,0.5,0.25", "2,5", "aces", "true"]
    );

    let (shot, warnings) = reopen(&folder.join("shot.png"));
    let document = &shot.document;
    assert_eq!(warnings.len(), 0);
    assert_eq!(document.time, 0.5);
    assert_eq!(document.supersample, 2);
    assert_eq!(document.pointer.sample_count(), 4);
    assert_eq!(document.history.earlier.len(), 1);
    let (early, early_size) = document.history.settings_at(11, &document.composition, document.size);
    assert_eq!(document.size.to_array(), [96, 54]);
    assert_eq!(shot.value(0, "color"), "1,0.8,0.6");
    assert_eq!(early_size.to_array(), [60, 60]);
    assert_eq!(early.layers[0].tuned["wind_speed"].value, Value::Number(0.8));
    assert_eq!(document.pointer.position(0.3), Some(Vec2::splat(0.8)));

    let copy = tempfile::tempdir().unwrap();
    let mut warnings = Vec::new();
    std::fs::copy(folder.join("state.toml"), copy.path().join("state.toml")).unwrap();
    let state = crate::viewer::PersistedState::load(&Config::at(copy.path()), &mut warnings);
    assert_eq!(state.window_size, Some(UVec2::new(1100, 700)));
    assert_eq!(state.last_scene.unwrap().name(), "fog");
    assert_eq!(state.compositions.len(), 2);
    for composition in state.compositions.values() {
        let loaded = compiled(composition);
        warnings.extend(loaded.unused_settings());
        assert!(loaded.document.composition != loaded.first_scene().document().composition);
    }
    assert_eq!(warnings, Vec::<String>::new());
}

#[test]
fn a_format_1_file_that_names_no_parameter_gets_the_old_defaults() {
    let folder = tempfile::tempdir().unwrap();
    let old_looks = [
        ("lava", "motion=tumble radiance=0"),
        ("glow", "motif=triangles aura=0"),
        ("fog", "ground=false"),
        ("foam", "lacework=0"),
        ("smoke", "wisps=0 plume=false"),
        ("fluid", "opening=burst"),
    ];
    for (scene, old_look) in old_looks {
        let composition = |format: &str| {
            reopen(&write(folder.path(), "few.toml", format!("{format}\nscene = \"{scene}\""))).0.document.composition
        };
        let mut fixture = Fixture::new(scene, 1, 1);
        fixture.loaded.document.composition.sound = crate::document::SoundChoice::None;
        fixture.loaded.document.composition.is_still = true;
        assert_eq!(composition("format = 2"), fixture.loaded.document.composition);
        assert_eq!(
            [&composition("format = 1"), &composition("")],
            [&fixture.set(old_look).loaded.document.composition; 2]
        );
    }
}

/// These files were written by the release that made format 2. They are never regenerated.
#[test]
fn format_2_files_open_whole() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/format-2");
    let (shot, warnings) = reopen(&folder.join("shot.png"));
    let document = &shot.document;
    let layers = &shot.document.composition.layers;
    assert!(warnings.is_empty() && document.is_transparent && document.composition.is_sharp, "{warnings:?}");
    assert_eq!(document.composition.up, Some(crate::base::math::axis::Axis::Z));
    assert_eq!(document.date.to_string(), "2030-02-03T04:05:06");
    assert_eq!(layers[1].amount, 0.5);
    assert_eq!(shot.value(1, "GAIN"), "0.25");
    assert_eq!(shot.value(2, "spread"), "3");
    let stored = image::open(folder.join("shot.png")).unwrap().into_rgb8();
    assert!(super::support::mean_difference(&Fixture::of(shot, 96, 54).image(), &stored) < 0.5);

    let (preset, warnings) = reopen(&folder.join("preset.toml"));
    assert_eq!(warnings.len(), 0);
    assert_eq!(preset.scenes.len(), 3);
    assert!(!preset.document.composition.layers[2].is_enabled);
    let copy = tempfile::tempdir().unwrap();
    let mut warnings = Vec::new();
    std::fs::copy(folder.join("state.toml"), copy.path().join("state.toml")).unwrap();
    let state = crate::viewer::PersistedState::load(&Config::at(copy.path()), &mut warnings);
    let fog = compiled(&state.compositions[&SceneId::BuiltIn("fog".into())]);
    warnings.extend(fog.unused_settings());
    assert_eq!(warnings.len(), 0);
    assert_eq!(fog.scenes.len(), 3);
    assert_eq!(state.compositions.len(), 2);
}

/// These files were written by the release that made format 3. They are never regenerated.
#[test]
fn format_3_images_open_whole() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/format-3");
    let redraws = |loaded: LoadedDocument, name: &str| {
        let stored = image::open(folder.join(name)).unwrap().into_rgb8();
        super::support::mean_difference(&Fixture::of(loaded, 96, 54).image(), &stored) < 0.5
    };

    // This image's shader is nowhere but inside it.
    let (shot, warnings) = reopen(&folder.join("shot.png"));
    let document = &shot.document;
    let layers = &document.composition.layers;
    assert_eq!(warnings, Vec::<String>::new());
    assert_eq!(layers[0].source.host.as_deref(), Some("vscode"));
    assert_eq!(layers[0].animations["GAIN"].to_string(), "0.2..1 triangle 0.5");
    assert_eq!(layers[1].animations[":amount"].to_string(), "0..1 bass");
    assert!(document.at_step(5).composition.layers[0].animations.is_empty());
    assert_eq!(document.composition.looping, Some(Loop { seconds: 0.5, blend: 0.4 }));
    assert_eq!(document.composition.sound, SoundChoice::File(folder.join("hum.wav")));
    assert_eq!(*document.keys.0, [KeyPress { key: KeyCode(b'A'), from: 0.05, to: 0.15 }]);
    assert!(redraws(shot, "shot.png"));

    let (inside, warnings) = reopen(&folder.join("inside.png"));
    assert!(warnings.is_empty() && inside.document.composition.is_still, "{warnings:?}");
    let Some(TraceView::Value { at, expression, visit }) = &inside.document.trace_view else {
        panic!("it has no value")
    };
    assert!(at.line == 4 && expression == "sum" && visit.is_some_and(|visit| visit.get() == 2));
    assert!(redraws(inside, "inside.png"));
}

#[test]
fn format_3_presets_state_and_unsaved_text_open_whole() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/format-3");
    let (preset, mut warnings) = reopen(&folder.join("preset.toml"));
    let copy = tempfile::tempdir().unwrap();
    for name in ["state.toml", "unsaved/3ff84e60e22f0950.json"] {
        write(copy.path(), name, std::fs::read(folder.join(name)).unwrap());
    }
    let state = crate::viewer::PersistedState::load(&Config::at(copy.path()), &mut warnings);
    let fog = compiled(&state.compositions[&SceneId::BuiltIn("fog".into())]);
    warnings.extend(fog.unused_settings());
    assert_eq!(warnings, Vec::<String>::new());

    let composition = &fog.document.composition;
    assert_eq!(without_layer_ids(composition), without_layer_ids(&preset.document.composition));
    assert_eq!(fog.value(0, "fov"), "50");
    assert_eq!(composition.layers[0].animations["color"].to_string(), "1,1,1..1,0.5,0.25 sine 2");
    assert_eq!(composition.layers[1].animations[":amount"].to_string(), "0.25..1 once");
    assert_eq!(composition.camera_animations[&CameraAxis::Yaw].to_string(), "0..360 saw");
    assert_eq!(composition.looping, Some(Loop { seconds: 6.0, blend: 1.5 }));
    assert_eq!(composition.sound, SoundChoice::None);

    let own = &state.compositions[state.last_scene.as_ref().unwrap()].layers[0];
    let gain = TunedValue { value: Value::Number(0.75), base_default: Some(Value::Number(0.5)), is_overridden: true };
    assert!(own.tuned["GAIN"] == gain && own.source.host.as_deref() == Some("shadertoy"));
    assert_eq!([state.code_width, state.code_size, state.volume], [482.0, 13.0, 1.0].map(Some));
    let unsaved = crate::viewer::RecoveryFolder::new(&Config::at(copy.path())).scan(&[]).claimed.remove(0).record;
    assert!(unsaved.text.ends_with("// kept") && unsaved.saved.ends_with("}\n"));
}

/// These files were written by the release that made format 4. They are never regenerated.
#[test]
fn format_4_images_state_and_unsaved_text_open_whole() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/format-4");
    let (shot, mut warnings) = reopen(&folder.join("shot.png"));
    assert_eq!(["bands", "warmth"].map(|name| shot.value(0, name)), ["16", "0.75"]);
    assert_eq!(shot.scene(0).unwrap().shader.vertex_shaders.used.as_deref(), Some("turned.vert"));
    let stored = image::open(folder.join("shot.png")).unwrap().into_rgb8();
    assert!(super::support::mean_difference(&Fixture::of(shot, 96, 54).image(), &stored) < 0.5);

    let copy = tempfile::tempdir().unwrap();
    for name in ["state.toml", "unsaved/18f65b4f7f00435ep17880-0.json"] {
        write(copy.path(), name, std::fs::read(folder.join(name)).unwrap());
    }
    let state = crate::viewer::PersistedState::load(&Config::at(copy.path()), &mut warnings);
    assert_eq!(warnings, Vec::<String>::new());
    let layer = &state.compositions[state.last_scene.as_ref().unwrap()].layers[0];
    assert_eq!(layer.source.vertex.as_deref(), Some("turned.vert"));
    assert_eq!(layer.tuned["warmth"].value, Value::Number(0.75));
    let unsaved = crate::viewer::RecoveryFolder::new(&Config::at(copy.path())).scan(&[]).claimed.remove(0).record;
    assert_eq!(unsaved.text, unsaved.saved + "// kept");
}

/// These files were written by the release that made format 4. They are never regenerated.
#[test]
fn format_4_views_steps_and_presets_open_whole() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/format-4");
    let mut warnings = Vec::new();
    for name in ["flown.png", "slice.png", "step.png"] {
        let (shot, own_warnings) = reopen(&folder.join(name));
        warnings.extend(own_warnings);
        let stored = image::open(folder.join(name)).unwrap().into_rgb8();
        assert!(super::support::mean_difference(&Fixture::of(shot, 96, 72).image(), &stored) < 1.0, "{name}");
    }

    let copy = tempfile::tempdir().unwrap();
    write(copy.path(), "state.toml", std::fs::read(folder.join("flown-state.toml")).unwrap());
    let state = crate::viewer::PersistedState::load(&Config::at(copy.path()), &mut warnings);
    assert!(state.is_maximized && state.code_wrap == Some(false));
    let remembered = state.compositions[state.last_scene.as_ref().unwrap()].clone();
    let [in_png, in_preset] =
        ["flown.png", "preset.toml"].map(|name| reopen(&folder.join(name)).0.document.composition);
    for composition in [remembered, in_png, in_preset] {
        let camera = composition.free_camera.unwrap();
        assert_eq!([camera.origin.name, camera.direction.name], ["eye", "ray"]);
        assert!((camera.distance - 3.0).abs() < 0.01 && composition.orbit.yaw == 40.0);
        assert_eq!((composition.region.zoom, composition.sound_start), (1.5, 0.25));
        assert_eq!(composition.frame, "4:3".parse().unwrap());
    }
    assert_eq!(warnings, Vec::<String>::new());
}
