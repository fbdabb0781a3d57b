//! The quality of exports, and their further formats.

use image::{AnimationDecoder, RgbaImage};

use crate::support::{Sandbox, fails};

const GRADIENT: &str = "@fragment fn image(pixel: Pixel) -> @location(0) vec4f {
    if pixel.uv.x < 0.25 { return vec4f(0.5 + 0.5 * sin(4.0 * clock.time + 8.0 * pixel.uv.y + vec3f(0.0, 2.0, 4.0)), 1.0); }
    if distance(pixel.position.xy, vec2f(300.0, 20.0)) < 1.5 { return vec4f(0.2, 1.0, 0.6, 1.0); }
    return vec4f(0.7 * pixel.uv, 0.25, 0.5);
}";

fn with_gradient() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("ramp.wgsl", GRADIENT);
    sandbox
}

#[test]
fn a_gif_has_no_bands_no_flicker_its_small_lights_and_a_rate_that_browsers_keep() {
    let sandbox = with_gradient();
    sandbox.run("render ramp.wgsl --size 320x180 --frames 12 -o out.gif");
    let decoder = image::codecs::gif::GifDecoder::new(std::io::Cursor::new(sandbox.read("out.gif"))).unwrap();
    let frames = decoder.into_frames().collect_frames().unwrap();
    assert!(frames.len() == 12 && frames.iter().all(|frame| frame.delay().numer_denom_ms() == (20, 1)));
    let still = |image: &RgbaImage| image::imageops::crop_imm(image, 80, 0, 240, 180).to_image();
    assert!(frames.iter().all(|frame| still(frame.buffer()) == still(frames[0].buffer())));
    assert!(frames[11].buffer()[(300, 20)].0.iter().zip([51, 255, 153]).all(|(a, b)| a.abs_diff(b) <= 6));

    // The eye averages a dither, and would see a band in what is left.
    let averaged = |image: &RgbaImage| image::imageops::thumbnail(&still(image), 60, 45);
    let exact = image::DynamicImage::from(sandbox.render("ramp.wgsl --size 320x180")).into_rgba8();
    let [ours, exact] =
        [frames[11].buffer(), &exact].map(|image| image::DynamicImage::from(averaged(image)).into_rgb8());
    // The ramp gets about a hundred colours, 13 levels apart. Undithered, that is a mean error of over 2.
    let error = crate::support::mean_difference(&ours, &exact);
    assert!(error < 1.0, "{error}");
}

#[test]
fn jpeg_webp_standard_output_and_exr_hold_the_same_image() {
    let sandbox = with_gradient();
    let png = sandbox.render("ramp.wgsl --size 64x36");
    for name in ["out.jpg", "out.webp", "out.exr"] {
        sandbox.run(&format!("render ramp.wgsl --size 64x36 -o {name}"));
    }
    assert!(sandbox.image("out.webp") == png && crate::support::mean_difference(&sandbox.image("out.jpg"), &png) < 3.0);
    let piped = sandbox.command("render ramp.wgsl --size 64x36 -o -").output().unwrap().stdout;
    assert!(image::load_from_memory(&piped).unwrap().into_rgb8() == png);
    // The blue is 0.25, encoded.
    let blue = |name| image::open(sandbox.path(name)).unwrap().into_rgba32f()[(40, 30)].0[2..].to_vec();
    sandbox.run("render ramp.wgsl --size 64x36 --transparent -o clear.exr");
    sandbox.run("render ramp.wgsl --size 64x36 --pass image -o raw.exr");
    for (name, expected) in [("out.exr", [0.050_876, 1.0]), ("clear.exr", [0.025_438, 0.5]), ("raw.exr", [0.25, 0.5])] {
        assert!(blue(name).iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-4), "{name}: {:?}", blue(name));
    }
}

#[test]
fn alpha_is_kept_where_the_format_has_it() {
    let sandbox = with_gradient();
    for output in ["out.png", "out.webp", "out.apng --frames 2"] {
        sandbox.run(&format!("render ramp.wgsl --size 64x36 --transparent -o {output}"));
        let written = image::load_from_memory(&sandbox.read(output.split(' ').next().unwrap())).unwrap();
        assert_eq!(written.into_rgba8()[(40, 30)].0[2..], [64, 128]);
    }
    sandbox.run("render out.png -o again.png");
    assert!(sandbox.read("again.png") == sandbox.read("out.png"));
    fails(&mut sandbox.command("render ramp.wgsl --transparent -o out.jpg"), 2, "needs PNG");
}
