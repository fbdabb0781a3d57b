//! `--loop` and `--blend`.

use image::RgbImage;

use crate::support::{Sandbox, fails, mean_difference, succeeds};

const CLOCK: &str = "void mainImage(out vec4 c, vec2 p) { c = vec4(iTime / 4., 1. - iTime / 3., 0, iTime / 3.); }";

fn to_linear(encoded: f64) -> f64 {
    if encoded <= 0.04045 { encoded / 12.92 } else { ((encoded + 0.055) / 1.055).powf(2.4) }
}

fn to_encoded(light: f64) -> f64 {
    if light <= 0.003_130_8 { 12.92 * light } else { 1.055 * light.powf(1.0 / 2.4) - 0.055 }
}

/// The frames that a run has written into a folder of its own.
fn frames(sandbox: &Sandbox, folder: &str) -> Vec<RgbImage> {
    let count = sandbox.path(folder).read_dir().unwrap().count();
    (0..count).map(|number| sandbox.image(&format!("{folder}/{number}.png"))).collect()
}

#[test]
fn an_export_is_exactly_one_loop_with_no_frame_twice() {
    let sandbox = Sandbox::new();
    sandbox.write("clock.glsl", "void mainImage(out vec4 c, vec2 p) { c = vec4(100. * iTime / 255.); }");
    let reds = |folder: &str, options: &str| -> Vec<u8> {
        sandbox.run(&format!("render clock.glsl --size 1x1 {options} -o {folder}/%d.png"));
        frames(&sandbox, folder).iter().map(|frame| frame[(0, 0)][0]).collect()
    };
    assert_eq!(reds("whole", "--loop 1.6 --fps 2.5"), [0, 40, 80, 120]);
    assert_eq!(reds("uneven", "--loop 1.6 --fps 2.7"), [0, 40, 80, 120]);
    assert_eq!(reds("late", "--loop 1.6 --fps 2.5 --time 2.4"), [80, 120, 0, 40]);
    assert_eq!(reds("long", "--loop 0.8 --fps 2.5 --frames 5"), [0, 40, 0, 40, 0]);

    // A saved image brings its loop. No frame of a GIF may last under two hundredths of a second.
    sandbox.run("render whole/1.png --loop 0.35 -o a.gif");
    let mut decoder = gif::Decoder::new(std::io::Cursor::new(sandbox.read("a.gif"))).unwrap();
    let mut delays = Vec::new();
    while let Some(frame) = decoder.read_next_frame().unwrap() {
        delays.push(frame.delay);
    }
    assert!(delays.iter().sum::<u16>() == 35 && delays.iter().all(|delay| *delay >= 2), "{delays:?}");

    fails(&mut sandbox.command("render lava --blend 1 -o a.gif"), 2, "needs a loop");
    fails(&mut sandbox.command("render lava --loop 2 --blend 3 -o a.gif"), 2, "0 to the loop's 2 seconds");
    fails(&mut sandbox.command("render lava --loop 0 -o a.gif"), 2, "0.01 to 3600");
}

#[test]
fn the_blend_mixes_in_linear_light_and_by_alpha() {
    let sandbox = Sandbox::new();
    sandbox.write("clock.glsl", CLOCK);
    let color_at = |time: f64| [time / 4.0, 1.0 - time / 3.0];
    for time in [0.0_f64, 0.2, 0.6, 0.8, 1.5] {
        let fraction = (time / 0.8).min(1.0);
        let settings = format!("render clock.glsl --size 1x1 --loop 2 --blend 0.8 --time {time}");
        sandbox.run(&format!("{settings} -o opaque.png"));
        sandbox.run(&format!("{settings} --transparent -o clear.png"));
        sandbox.run(&format!("{settings} -o light.exr"));
        let clear = image::open(sandbox.path("clear.png")).unwrap().into_rgba8()[(0, 0)];
        let light = image::open(sandbox.path("light.exr")).unwrap().into_rgba32f()[(0, 0)];

        let later_alpha = (1.0 - fraction) * ((time + 2.0) / 3.0).min(1.0);
        let present_alpha = fraction * time / 3.0;
        assert!((f64::from(clear[3]) - 255.0 * (later_alpha + present_alpha)).abs() < 1.0, "at {time}");
        for channel in 0..2 {
            let later = to_linear(color_at(time + 2.0)[channel]);
            let present = to_linear(color_at(time)[channel]);
            let mixed = (1.0 - fraction) * later + fraction * present;
            let by_alpha = (later_alpha * later + present_alpha * present) / (later_alpha + present_alpha);
            let opaque = f64::from(sandbox.image("opaque.png")[(0, 0)][channel]);
            assert!((opaque - 255.0 * to_encoded(mixed)).abs() < 1.1, "at {time}: {opaque}");
            assert!((f64::from(clear[channel]) - 255.0 * to_encoded(by_alpha)).abs() < 1.1, "at {time}: {clear:?}");
            assert!((f64::from(light[channel]) - mixed).abs() < 2e-3, "at {time}: {light:?}");
        }
    }
}

#[test]
fn a_blended_simulation_loops_seamlessly_and_repeats_exactly() {
    let sandbox = Sandbox::new();
    let fluid = "fluid --size 64x36 --set grid=48 --set dye_grid=64";
    sandbox.run(&format!("render {fluid} --loop 1 --blend 0.5 --fps 20 --frames 30 -o run/%d.png"));
    let run = frames(&sandbox, "run");
    assert!(run[20..] == run[..10] && run[3] == sandbox.render("run/3.png"));

    let plain = |time: f64| sandbox.render(&format!("{fluid} --time {time}"));
    let later = plain(1.15);
    let present = plain(0.15);
    for (mixed, (later, present)) in run[3].iter().zip(later.iter().zip(present.iter())) {
        let light = 0.7 * to_linear(f64::from(*later) / 255.0) + 0.3 * to_linear(f64::from(*present) / 255.0);
        assert!((f64::from(*mixed) - 255.0 * to_encoded(light)).abs() < 0.6);
    }

    let largest_step = (1..20).map(|number| mean_difference(&run[number - 1], &run[number])).fold(0.0, f64::max);
    assert!(mean_difference(&run[19], &run[0]) <= largest_step);
    assert!(mean_difference(&run[19], &plain(0.0)) > largest_step, "without a blend, this loop would close too");
}

#[test]
fn an_mp4s_sound_wraps_with_its_loop() {
    let sandbox = Sandbox::new();
    let burst = "aevalsrc='0.5*sin(2*PI*440*t)*lt(t,0.25)':s=44100:d=3";
    succeeds(sandbox.start("ffmpeg").args(["-v", "error", "-f", "lavfi", "-i", burst, "burst.wav"]));
    sandbox.run("render blur burst.wav --size 16x16 --loop 1 --time 0.5 --fps 10 -o a.mp4");
    succeeds(sandbox.start("ffmpeg").args(["-v", "error", "-i", "a.mp4", "-ac", "1", "-f", "s16le", "a.raw"]));

    let bytes = sandbox.read("a.raw");
    let samples: Vec<i16> = bytes.as_chunks().0.iter().map(|sample| i16::from_le_bytes(*sample)).collect();
    let is_loud = |time: f64| samples[(time * 44_100.0) as usize..][..400].iter().any(|sample| *sample > 8000);
    assert_eq!([0.1, 0.45, 0.55, 0.7, 0.8].map(is_loud), [false, false, true, true, false]);
}
