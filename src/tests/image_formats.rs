//! Images as cameras, renderers and paint programs write them.

use std::io::Cursor;

use exr::prelude::{AnyChannel, AnyChannels, FlatSamples, Image, WritableImage};
use glam::Vec3;
use image::{DynamicImage, ImageEncoder, ImageFormat, Rgb, RgbImage, Rgba, RgbaImage};

use super::support::{Fixture, assert_near, detailed, from_text, quarters, toy};
use crate::assets::images::decode;

fn decoded(bytes: &[u8]) -> (DynamicImage, Vec<String>) {
    let mut warnings = Vec::new();
    (decode(bytes, "any".as_ref(), &mut warnings).unwrap(), warnings)
}

fn encoded(image: &RgbImage, format: ImageFormat) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    image.write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

#[test]
fn a_shrunken_image_is_its_mean_at_odd_sizes_too() {
    for side in [256, 243] {
        let stripes = RgbImage::from_fn(side, side, |x, _| Rgb([255 * (x % 2) as u8; 3]));
        let image = Fixture::new("blur", 16, 16).input("image", stripes).set("spread=0").image();
        assert!(image.iter().all(|level| level.abs_diff(127) <= if side == 256 { 1 } else { 5 }), "{side}");
    }
}

#[test]
fn a_shaders_mip_levels_average_each_channel_by_itself() {
    let image = RgbaImage::from_fn(8, 8, |x, _| Rgba(if x % 2 == 0 { [255, 0, 0, 255] } else { [0, 255, 0, 0] }));
    let mut fixture = from_text("far.glsl", &toy("", "c = textureLod(iChannel0, vec2(0.5), 2.0); c.b = c.a;"));
    assert_near(fixture.input("iChannel0", image).pass("image").center(), [0.5, 0.5, 0.5], 0.01);
}

#[test]
fn sharp_uses_nearest_neighbour_filtering() {
    let mut fixture = Fixture::new("blur", 64, 64);
    fixture.input("image", quarters()).set("iterations=0").loaded.document.composition.is_sharp = true;
    let image = fixture.image();
    assert_eq!([image[(31, 31)].0, image[(32, 31)].0], [[255, 0, 0], [0, 255, 0]]);
}

#[test]
fn a_display_p3_image_becomes_srgb() {
    let mut png = Vec::new();
    let mut encoder = image::codecs::png::PngEncoder::new(&mut png);
    encoder.set_icc_profile(moxcms::ColorProfile::new_display_p3().encode().unwrap()).unwrap();
    encoder.write_image(&[200, 80, 60], 1, 1, image::ExtendedColorType::Rgb8).unwrap();
    // The expected colour comes from the matrix between the two sets of primaries.
    let light = Vec3::new(200.0, 80.0, 60.0).map(|byte| crate::base::math::color::to_linear(byte / 255.0));
    let rows = [[1.2249, -0.2249, 0.0], [-0.0421, 1.0421, 0.0], [-0.0196, -0.0786, 1.0983]];
    let expected = rows.map(|row| crate::base::math::color::to_srgb(Vec3::from(row).dot(light)));
    assert_near(decoded(&png).0.into_rgb32f()[(0, 0)].0.into(), expected, 1.0 / 255.0);
}

#[test]
fn exr_channels_are_found_under_any_names() {
    let cases: [(&[&str], _); 4] = [
        (&["Y"], [1.0, 1.0, 1.0, 1.0]),
        (&["A", "depth"], [2.0, 2.0, 2.0, 1.0]),
        (&["lit.B", "lit.G", "lit.R"], [3.0, 2.0, 1.0, 1.0]),
        (
            &["View.AO.G", "View.AO.R", "View.Combined.A", "View.Combined.B", "View.Combined.G", "View.Combined.R"],
            [6.0, 5.0, 4.0, 3.0],
        ),
    ];
    for (names, expected) in cases {
        let channels = names
            .iter()
            .zip(1_u8..)
            .map(|(name, value)| AnyChannel::new(*name, FlatSamples::F32(vec![value.into(); 6])));
        let mut bytes = Cursor::new(Vec::new());
        Image::from_channels((3, 2), AnyChannels::sort(channels.collect())).write().to_buffered(&mut bytes).unwrap();
        assert_eq!(decoded(bytes.get_ref()).0.into_rgba32f()[(2, 1)].0, expected, "{names:?}");
    }
}

#[test]
fn tiff_and_every_hdr_header_load() {
    assert!(decoded(&encoded(&detailed(9, 7), ImageFormat::Tiff)).0.into_rgb8() == detailed(9, 7));
    for header in [
        "#?RGBE\nFORMAT=32-bit_rle_rgbe\n",
        "#?AUTOPANO\n# a note\nGAMMA=1\n",
        "#?RADIANCE\r\nFORMAT=32-bit_rle_rgbe\r\n\r",
    ] {
        let bytes = [format!("{header}\n-Y 1 +X 1\n").as_bytes(), &[128, 64, 32, 130]].concat();
        assert_eq!(decoded(&bytes).0.into_rgb32f()[(0, 0)].0, [2.0, 1.0, 0.5]);
    }
}

#[test]
fn an_unsupported_format_is_named_and_a_truncated_file_warns() {
    for (bytes, name) in
        [(&b"\0\0\0\x1cftypavif"[..], "AVIF"), (b"\0\0\0\x18ftypheic", "HEIC"), (b"8BPS\0\x01", "Photoshop")]
    {
        let error = decode(bytes, "photo.jpg".as_ref(), &mut Vec::new()).unwrap_err().to_string();
        assert!(error.contains(name) && error.contains("magick photo.jpg"), "{error}");
    }
    let jpeg = encoded(&detailed(200, 200), ImageFormat::Jpeg);
    assert!(decoded(&jpeg).1.is_empty() && decoded(&jpeg[..jpeg.len() / 2]).1[0].contains("cut off"));
}
