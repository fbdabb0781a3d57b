//! Stored settings: in PNGs and in presets.

use std::path::Path;

use glam::{UVec2, Vec2, Vec3};
use proptest::prelude::*;

use super::support::{Fixture, built_in, detailed, first_layer_address, seeded, write};
use crate::base::params::{Kind, Value, Values};
use crate::base::system::atomic::{self, IfExists};
use crate::base::system::progress::Progress;
use crate::compiler::shader::Library;
use crate::document::{
    Composition, Document, Orbit, PathSearch, PathStyle, PointerSample, Setting, SettingsChange, SettingsFile,
    SettingsHistory,
};
use crate::export::still;
use crate::scene::builtin::BUILT_IN;
use crate::scene::loaded::LoadedDocument;
use crate::scene::loaded::open::SceneFile;
use crate::scene::loaded::presets::{Config, write_settings};

pub fn reopen(path: &Path) -> (LoadedDocument, Vec<String>) {
    let mut warnings = Vec::new();
    let mut loaded =
        SceneFile::recognise(path, &[]).unwrap().unwrap().open(&Library::default(), &mut warnings).unwrap();
    loaded.load_inputs(4096, &[], &mut warnings).unwrap();
    (loaded, warnings)
}

pub fn compiled(composition: &Composition) -> LoadedDocument {
    LoadedDocument::open_for_viewer(
        composition.scene(),
        Some(composition.clone()),
        &Library::default(),
        Progress::unwatched(),
    )
    .unwrap()
}

/// The value at `fraction` of the range that `kind` allows.
fn value_at(kind: &Kind, fraction: f32) -> Value {
    let between = |fraction: f32| {
        kind.range().map_or(0.0, |range| (range.min + fraction * (range.max - range.min)).min(range.max))
    };
    match kind {
        Kind::Float(_) => Value::Number(between(fraction)),
        Kind::Integer(_) => Value::Number(between(fraction).round()),
        Kind::Vector(length, _) => Value::Vector(vec![between(fraction); *length]),
        Kind::Color(..) => Value::Vector(vec![fraction, 1.0 - fraction, fraction * fraction]),
        Kind::Bool => Value::Bool(fraction > 0.25),
        Kind::Choice(choices) => {
            Value::Choice(choices[(fraction * choices.len() as f32) as usize % choices.len()].name.clone())
        }
        Kind::Objects => Value::Objects(fraction.to_bits()),
    }
}

#[test]
fn every_scene_reopens_from_its_png_to_the_same_pixels() {
    for scene in &BUILT_IN {
        let mut fixture = Fixture::new(scene.name, 121, 77);
        let default = fixture.at(0.217).image();
        if fixture.loaded.shader().input("image").is_ok() && scene.name != "bloom" {
            fixture.input("image", detailed(50, 40));
        }
        let loaded = &mut fixture.stroke(&[(0.01, 0.2, 0.3), (0.217, 0.7, 0.61)]).loaded;
        let defaults = loaded.settings();
        let values =
            loaded.shader().params.iter().map(|param| (param.name.clone(), value_at(&param.kind, 0.3137))).collect();
        loaded.set_values(0, values);
        let document = &mut loaded.document;
        document.composition.orbit = Orbit { yaw: 12.3, pitch: 4.56, zoom: 1.1, pan: Vec3::splat(0.01) };
        document.history.record(SettingsChange { until: 5, values: defaults, size: Some(UVec2::new(90, 90)) });
        document.supersample = 2;
        let changed = fixture.set("").image();

        let path = fixture.folder.path().join("shots/shot.png");
        still::write_png(&changed.clone().into(), &fixture.loaded.for_image(false).document, &path, IfExists::Reject)
            .unwrap();
        let (loaded, warnings) = reopen(&path);
        let size = loaded.document.size;
        assert_eq!(warnings, Vec::<String>::new());
        assert!(changed != default && Fixture::of(loaded, size.x, size.y).image() == changed, "{}", scene.name);
    }
}

#[test]
fn a_png_is_tagged_srgb_names_no_folder_above_it_and_warns_of_a_missing_input() {
    let mut fixture = Fixture::new("blur", 16, 16);
    let image = fixture.input("image", detailed(8, 8)).image();
    let path = fixture.folder.path().join("shots/shot.png");
    still::write_png(&image.into(), &fixture.loaded.document, &path, IfExists::Reject).unwrap();
    let reader = png::Decoder::new(std::io::Cursor::new(std::fs::read(&path).unwrap())).read_info().unwrap();
    assert!(reader.info().srgb.is_some());
    assert!(reader.info().utf8_text[0].get_text().unwrap().contains("image = \"../image.png\""));

    std::fs::remove_file(fixture.folder.path().join("image.png")).unwrap();
    let (loaded, warnings) = reopen(&path);
    assert!(loaded.assets.is_empty() && warnings.len() == 1 && warnings[0].contains("image.png"), "{warnings:?}");
}

#[test]
fn a_long_history_is_kept_and_one_past_the_limit_warns() {
    let folder = tempfile::tempdir().unwrap();
    let mut document = built_in("smoke").document;
    let sample = |index: u16| PointerSample {
        time: f64::from(index) / 7.0,
        position: Vec2::splat(1.0 / (1.0 + f32::from(index))),
    };
    document.pointer.strokes = vec![(0..50_000).map(sample).collect()].into();
    let change = |until: usize| SettingsChange {
        until: until as u32,
        values: [(Setting::Param(first_layer_address("rise")), Value::Number(2.0))].into(),
        size: None,
    };
    for until in 0..SettingsHistory::MAX_CHANGES {
        document.history.record(change(until));
    }
    let save = |document: &Document| {
        reopen(
            &still::write_png(&detailed(2, 2).into(), document, &folder.path().join("long.png"), IfExists::Replace)
                .unwrap(),
        )
    };
    let (whole, warnings) = save(&document);
    assert!(whole.document == document && warnings.is_empty());
    document.history.record(change(SettingsHistory::MAX_CHANGES));
    assert!(save(&document).1[0].contains("too long to keep whole"));
}

#[test]
fn invalid_entries_are_warnings_and_the_rest_loads() {
    let folder = tempfile::tempdir().unwrap();
    let text = "format = 1\nscene = \"fog\"\ncolour = 1\ntime = -4\n[parameters]\nnear = 99\nfarr = 3\nfov = 45\ncolor = \"#ff0000\"\n[camera]\nzoom = nan\nyaw = 10\n";
    let windows = format!("\u{feff}{text}").replace('\n', "\r\n");
    for bytes in [
        text.into(),
        windows.clone().into_bytes(),
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>(),
    ] {
        let (loaded, warnings) = reopen(&write(folder.path(), "mine.toml", bytes));
        let composition = &loaded.document.composition;
        assert_eq!(["near", "fov", "color"].map(|name| loaded.value(0, name)), ["1.1", "45", "1,0,0"]);
        assert_eq!(composition.orbit.yaw, 10.0);
        assert_eq!(composition.orbit.zoom, 1.0);
        let expected = ["unknown key `colour`", "`time = -4`", "range 0 to 40", "did you mean far?", "`zoom = nan`"];
        assert!(
            warnings.len() == 5
                && expected
                    .iter()
                    .all(|part| warnings.iter().any(|warning| warning.contains(part) && warning.contains("mine.toml"))),
            "{warnings:?}"
        );
    }
}

#[test]
fn a_newer_format_is_rejected_and_left_untouched() {
    let folder = tempfile::tempdir().unwrap();
    let text = "format = 5\nscene = \"fog\"\n";
    let path = write(folder.path(), "future.toml", text);
    assert!(SettingsFile::open(&path, PathSearch::Exact).unwrap_err().to_string().contains("format 5 is newer"));
    assert!(write_settings(&toml::Table::new(), &path, IfExists::Replace).is_err());
    assert_eq!(std::fs::read_to_string(path).unwrap(), text);
}

#[test]
fn presets_are_saved_renamed_and_deleted_without_harming_others() {
    let folder = tempfile::tempdir().unwrap();
    let config = Config::at(folder.path());
    let mut loaded = built_in("fog");
    let id = loaded.first_scene().id.clone();
    config.save_preset(&loaded, 0, "other", IfExists::Reject).unwrap();
    loaded.set(0, "fov=33");
    config.save_preset(&loaded, 0, "晨雾 v1.2", IfExists::Reject).unwrap();
    assert!(
        config.rename_preset(&id, "晨雾 v1.2", "other").is_err()
            && config.save_preset(&loaded, 0, "../up", IfExists::Replace).is_err()
    );
    config.rename_preset(&id, "晨雾 v1.2", "dawn").unwrap();
    config.delete_preset(&id, "other").unwrap();
    assert_eq!(config.preset_names(&id), ["dawn"]);
    let mut fresh = built_in("fog");
    let mut warnings = Vec::new();
    config.apply_preset(&mut fresh, 0, "dawn", &mut warnings).unwrap();
    assert!(warnings.is_empty() && fresh.document == loaded.document);
}

#[test]
fn a_failed_write_leaves_the_old_file_and_nothing_else() {
    use std::io::Write;
    let folder = tempfile::tempdir().unwrap();
    let path = write(folder.path(), "shot.png", "old");
    let full_disk = |file: &mut std::io::BufWriter<&std::fs::File>| {
        file.write_all(&[0; 100_000]).and(Err(std::io::Error::from(std::io::ErrorKind::StorageFull)))
    };
    assert!(atomic::write(&path, IfExists::Replace, full_disk).unwrap_err().to_string().contains("shot.png"));
    assert!(atomic::write_bytes(&path, IfExists::Reject, b"new").is_err());
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
    assert!(atomic::write_bytes(&path, IfExists::Renumber, b"new").unwrap().ends_with("shot-2.png"));
    assert_eq!(std::fs::read(&path).unwrap(), b"old");
}

#[test]
fn arbitrary_settings_round_trip() {
    let documents = BUILT_IN.map(|scene| built_in(scene.name));
    let strategy = (
        (
            0..documents.len(),
            proptest::collection::vec(0_f32..=1.0, 40),
            0.0..1e6,
            (1..65_536_u32, 1..65_536_u32),
            1..=4_u32,
        ),
        (-360_f32..360.0, -180_f32..180.0, 0.05_f32..20.0, -100_f32..100.0),
        proptest::collection::vec(proptest::collection::vec((0.0..100.0, 0_f32..1.0, 0_f32..1.0), 1..5), 0..3),
        ("[^/\\\\\0.]{1,12}", 0..100_000_u32),
    );
    proptest!(seeded(300), |(((scene, shares, time, size, supersample), (yaw, pitch, zoom, pan), strokes, (file_name, until)) in strategy)| {
        let mut loaded = documents[scene].clone();
        let shader = loaded.shader().clone();
        let values = |skipped: usize| -> Values { shader.params.iter().zip(&shares[skipped..]).map(|(param, fraction)| (param.name.clone(), value_at(&param.kind, *fraction))).collect() };
        loaded.set_values(0, values(7));
        let earlier = loaded.settings();
        loaded.set_values(0, values(0));
        let mut document = Document { time, size: size.into(), supersample, ..loaded.document.clone() };
        document.composition.orbit = Orbit { yaw, pitch, zoom, pan: Vec3::new(pan, -pan, 0.0) };
        document.composition.layers[0].inputs.extend(shader.inputs.iter().map(|input| (input.name.clone(), crate::base::system::files::absolute(Path::new(&file_name)))));
        document.history.record(SettingsChange { until, values: earlier, size: Some(UVec2::new(size.1, size.0)) });
        for mut stroke in strokes {
            stroke.sort_by(|a: &(f64, f32, f32), b| a.0.total_cmp(&b.0));
            document.pointer.strokes.push(stroke.into_iter().map(|(time, x, y)| PointerSample { time, position: Vec2::new(x, y) }).collect());
        }
        let table = document.table(PathStyle::Absolute);
        let stored = SettingsFile::parse(&table.to_string(), Path::new("any.toml"), PathSearch::Exact).unwrap();
        let mut warnings = Vec::new();
        loaded.document = stored.document(&mut warnings).unwrap();
        warnings.extend(loaded.unused_settings());
        loaded.reconcile();
        prop_assert_eq!(warnings, Vec::<String>::new());
        // The record's values are read without their shader, so they are compared as they are written.
        prop_assert_eq!(loaded.document.table(PathStyle::Absolute), table);
        prop_assert_eq!(Document { history: document.history.clone(), ..loaded.document }, document);
    });
}
