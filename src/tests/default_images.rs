//! Compares each built-in scene's default image with the one that a release drew. These tests only guard against
//! change. The tests in `formulas` show that the images are right.

use std::path::Path;

use image::RgbImage;

use super::documents::reopen;
use super::support::{Fixture, mean_difference, write};
use crate::scene::builtin::BUILT_IN;

const WIDTH: u32 = 128;
const HEIGHT: u32 = 72;
const TIME: f64 = 0.25;
/// The mean difference over the image, in 8-bit levels. Drivers round and filter slightly differently.
const TOLERANCE: f32 = 1.0;
/// Format 1's release drew these scenes with sharper, aliased textures, which shows in so small an image.
const TEXTURED: [&str; 3] = ["lava", "fog", "foam"];
const TEXTURED_TOLERANCE: f32 = 4.0;

/// What the release that made `format` drew for `render SCENE --size 128x72 --time 0.25`.
fn released(format: u32, scene: &str) -> RgbImage {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/default-looks");
    image::open(folder.join(format!("format-{format}/{scene}.png"))).unwrap().into_rgb8()
}

#[test]
fn every_scene_starts_with_the_image_that_was_released() {
    for scene in &BUILT_IN {
        let image = Fixture::new(scene.name, WIDTH, HEIGHT).at(TIME).image();
        let difference = mean_difference(&image, &released(2, scene.name));
        assert!(difference < TOLERANCE, "{}: {difference}", scene.name);
    }
}

#[test]
fn a_format_1_file_that_names_no_parameter_draws_what_its_release_drew() {
    let folder = tempfile::tempdir().unwrap();
    for scene in &BUILT_IN {
        let path = write(folder.path(), "few.toml", format!("format = 1\nscene = \"{}\"", scene.name));
        let (loaded, _) = reopen(&path);
        let image = Fixture::of(loaded, WIDTH, HEIGHT).at(TIME).image();
        let difference = mean_difference(&image, &released(1, scene.name));
        if TEXTURED.contains(&scene.name) {
            let from_newer_look = mean_difference(&image, &released(2, scene.name));
            assert!(difference < TEXTURED_TOLERANCE.min(from_newer_look), "{}: {difference}", scene.name);
        } else {
            assert!(difference < TOLERANCE, "{}: {difference}", scene.name);
        }
    }
}
