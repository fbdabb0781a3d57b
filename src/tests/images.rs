//! Images of every format and colour type show the right colours.

use std::io::Cursor;

use glam::Vec3;
use image::{DynamicImage, ImageBuffer, ImageEncoder, ImageFormat, Luma, LumaA, Rgb, RgbImage};

use super::support::{Fixture, FloatImage, assert_near, solid, write};
use crate::assets::{Encoding, Image};

fn encoded(image: impl Into<DynamicImage>, format: ImageFormat) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    image.into().write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

/// The file as `blur` and as `bloom` show it with no effect; the two must agree.
struct ImageFixture([Fixture; 2]);

impl ImageFixture {
    fn new() -> Self {
        let mut benches = [Fixture::new("blur", 16, 16), Fixture::new("bloom", 16, 16)];
        benches[0].set("iterations=0");
        benches[1].set("strength=0 tone_map=none");
        Self(benches)
    }

    #[track_caller]
    fn assert_shows(&mut self, name: &str, bytes: &[u8], expected: [u8; 3], tolerance: u8) {
        for fixture in &mut self.0 {
            let path = write(fixture.folder.path(), name, bytes);
            let shown = fixture.file("image", &path).image()[(8, 8)].0;
            assert!(
                shown.iter().zip(expected).all(|(a, b)| a.abs_diff(b) <= tolerance),
                "{name} shows {shown:?}, not {expected:?}"
            );
        }
    }
}

#[test]
fn every_format_is_recognised_by_its_content() {
    let mut viewer = ImageFixture::new();
    let orange = RgbImage::from_pixel(16, 16, Rgb([230, 128, 20]));
    for (format, tolerance) in [
        (ImageFormat::Png, 0),
        (ImageFormat::Jpeg, 2),
        (ImageFormat::WebP, 0),
        (ImageFormat::Bmp, 0),
        (ImageFormat::Gif, 0),
    ] {
        viewer.assert_shows("wrong name.tga", &encoded(orange.clone(), format), [230, 128, 20], tolerance);
    }
    viewer.assert_shows("图片.TGA", &encoded(orange, ImageFormat::Tga), [230, 128, 20], 0);
    let light = ImageBuffer::from_pixel(16, 16, Rgb([1.0_f32, 0.215_86, 0.0]));
    for format in [ImageFormat::Hdr, ImageFormat::OpenExr] {
        viewer.assert_shows("no extension", &encoded(light.clone(), format), [255, 128, 0], 1);
    }
}

#[test]
fn grey_palette_deep_and_transparent_images() {
    let mut viewer = ImageFixture::new();
    let png = ImageFormat::Png;
    viewer.assert_shows("grey.png", &encoded(ImageBuffer::from_pixel(8, 8, Luma([128_u8])), png), [128; 3], 0);
    viewer.assert_shows("grey16.png", &encoded(ImageBuffer::from_pixel(8, 8, Luma([128 * 257_u16])), png), [128; 3], 0);
    viewer.assert_shows(
        "rgb16.png",
        &encoded(ImageBuffer::from_pixel(8, 8, Rgb([65535, 100 * 257, 0_u16])), png),
        [255, 100, 0],
        0,
    );
    viewer.assert_shows("half.png", &encoded(solid([255, 100, 0, 128]), png), [128, 50, 0], 0);
    viewer.assert_shows("clear.png", &encoded(solid([255, 0, 255, 0]), png), [0; 3], 0);
    viewer.assert_shows(
        "half16.png",
        &encoded(ImageBuffer::from_pixel(8, 8, LumaA([200 * 257, 32768_u16])), png),
        [100; 3],
        0,
    );

    let mut palette = Vec::new();
    let mut encoder = png::Encoder::new(&mut palette, 2, 2);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_palette(&[0, 0, 0, 10, 200, 90][..]);
    encoder.write_header().unwrap().write_image_data(&[1; 4]).unwrap();
    viewer.assert_shows("palette.png", &palette, [10, 200, 90], 0);
}

/// One block of flat colour, stored inverted as Adobe's programs do.
fn cmyk_jpeg(inks: [u8; 4]) -> Vec<u8> {
    let segment =
        |marker: u8, body: &[u8]| [&[0xff, marker], &(body.len() as u16 + 2).to_be_bytes()[..], body].concat();
    // Each table has one code, a single 0 bit: "eight bits follow" for DC, "end of block" for AC.
    let table = |class: u8, symbol: u8| segment(0xc4, &[&[class, 1], &[0; 15][..], &[symbol]].concat());
    // With a step of 4 the DC value is twice the level, and needs eight bits from 64 to 127 either way.
    let bits = inks.iter().fold(0_u64, |bits, ink| {
        let value = 2 * (127 - i32::from(*ink));
        assert!((128..256).contains(&value.abs()));
        bits << 10 | ((if value < 0 { value + 255 } else { value }) as u64) << 1
    });
    let scan: Vec<u8> = bits.to_be_bytes()[3..]
        .iter()
        .flat_map(|&byte| if byte == 0xff { vec![0xff, 0] } else { vec![byte] })
        .collect();
    let parts = [
        vec![0xff, 0xd8],
        segment(0xee, b"Adobe\0\x64\0\0\0\0\0"),
        segment(0xdb, &[&[0], &[4; 64][..]].concat()),
        segment(0xc0, &[8, 0, 8, 0, 8, 4, 1, 0x11, 0, 2, 0x11, 0, 3, 0x11, 0, 4, 0x11, 0]),
        table(0x00, 8),
        table(0x10, 0),
        segment(0xda, &[4, 1, 0, 2, 0, 3, 0, 4, 0, 0, 63, 0]),
        scan,
        vec![0xff, 0xd9],
    ];
    parts.concat()
}

#[test]
fn cmyk_jpeg_shows_its_inks() {
    // No cyan, 80% magenta, 20% yellow, 20% black.
    ImageFixture::new().assert_shows("print.jpg", &cmyk_jpeg([0, 204, 51, 51]), [204, 41, 163], 2);
}

#[test]
fn exif_orientation_is_honoured() {
    let mut bytes = Vec::new();
    let mut encoder = image::codecs::jpeg::JpegEncoder::new(&mut bytes);
    // One tag: orientation 6, a quarter turn clockwise.
    encoder.set_exif_metadata(b"MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\0\0\0\0".to_vec()).unwrap();
    encoder.encode_image(&RgbImage::from_fn(32, 16, |x, _| Rgb([if x < 16 { 255 } else { 0 }; 3]))).unwrap();
    let mut fixture = Fixture::new("blur", 16, 32);
    let path = write(fixture.folder.path(), "phone.jpg", bytes);
    let shown = fixture.file("image", &path).set("iterations=0").image();
    assert!(shown[(1, 4)][0] > 250 && shown[(14, 4)][0] > 250 && shown[(1, 28)][0] < 5);
}

#[test]
fn hdr_keeps_its_range_into_bloom() {
    let mut fixture = Fixture::new("bloom", 8, 8);
    let path = write(
        fixture.folder.path(),
        "sun.hdr",
        encoded(ImageBuffer::from_pixel(8, 8, Rgb([64.0_f32, 16.0, 2.0])), ImageFormat::Hdr),
    );
    assert_near(fixture.file("image", &path).pass("scene").center(), [64.0, 16.0, 2.0], 0.01);
}

#[test]
fn an_image_too_large_for_the_gpu_is_scaled_down_with_a_warning() {
    let folder = tempfile::tempdir().unwrap();
    let bright =
        DynamicImage::from(FloatImage::from_fn(100, 10, |x, _| Vec3::splat(if x == 7 { f32::NAN } else { 40.0 })));
    for (name, image, warning_count) in [("wide.png", RgbImage::new(100, 10).into(), 1), ("wide.exr", bright, 2)] {
        image.save(folder.path().join(name)).unwrap();
        let mut warnings = Vec::new();
        let image = Image::open(&folder.path().join(name), Encoding::Linear, 64, &mut warnings).unwrap();
        assert_eq!(image.size.to_array(), [50, 5]);
        assert_eq!(warnings.len(), warning_count);
        assert!(warnings.last().unwrap().contains("scaled down to 50x5"));
        if let crate::assets::images::Texels::Halves(halves) = image.texels {
            assert_eq!(halves[0].to_f32(), 40.0);
        }
    }
}

#[test]
fn bad_and_oversized_files_are_errors_that_name_them() {
    let folder = tempfile::tempdir().unwrap();
    let whole = encoded(super::support::detailed(64, 64), ImageFormat::Png);
    let mut vast = encoded(RgbImage::new(1, 1), ImageFormat::Bmp);
    vast[18..26].copy_from_slice(&[30_000_u32.to_le_bytes(); 2].concat());
    let cases = [
        ("empty.png", &[][..], "not a PNG"),
        ("notes.jpg", b"some words", "not a PNG"),
        ("cut.png", &whole[..200], ""),
        ("vast.bmp", &vast, "268 megapixels"),
    ];
    for (name, bytes, cause) in cases {
        let error = Image::open(&write(folder.path(), name, bytes), Encoding::Display, 4096, &mut Vec::new())
            .unwrap_err()
            .to_string();
        assert!(error.contains(name) && error.contains(cause), "{error}");
    }
}
