//! Keys, the sound that shaders analyse, and the output of `mainSound`.

use std::f64::consts::TAU;

use crate::support::{Sandbox, fails, succeeds};

const KEYS: &str = "/// @keys\nvar keys: texture_2d<f32>;
    @fragment fn image(pixel: Pixel) -> @location(0) vec4f { return textureLoad(keys, vec2i(pixel.position.xy), 0); }";
const SOUND: &str = "/// @sound\nvar sound: texture_2d<f32>;
    @fragment fn image(pixel: Pixel) -> @location(0) vec4f { return textureLoad(sound, vec2i(pixel.position.xy), 0); }";
/// This tone lies in the middle of bin 40.
const HERTZ: f64 = 40.0 * 44_100.0 / 2048.0;

fn make_sound(sandbox: &Sandbox, wave: &str, rate: u32, name: &str) {
    let source = format!("aevalsrc='{wave}':s={rate}:d=2");
    succeeds(sandbox.start("ffmpeg").args(["-v", "error", "-f", "lavfi", "-i", &source, name]));
}

fn samples(wav: &[u8]) -> Vec<f64> {
    wav[44..].as_chunks().0.iter().map(|bytes| f64::from(i16::from_le_bytes(*bytes)) / 32_767.0).collect()
}

#[test]
fn a_key_is_held_pressed_and_toggled_and_a_png_keeps_that() {
    let sandbox = Sandbox::new();
    sandbox.write("keys.wgsl", KEYS);
    let presses = "keys.wgsl --size 256x3 --key a,1,2 --key A,3,4 --key left,0,9";
    for (time, rows) in [(0.9, [0, 0, 0]), (1.0, [1, 1, 1]), (1.5, [1, 0, 1]), (2.0, [0, 0, 1]), (3.5, [1, 0, 0])] {
        let image = sandbox.render(&format!("{presses} --time {time}"));
        assert_eq!([0, 1, 2].map(|row| image[(65, row)][0] / 255), rows, "at {time}");
        assert_eq!([image[(37, 0)][0], image[(38, 0)][0]], [255, 0]);
    }
    sandbox.run(&format!("render {presses} --time 3 -o saved.png"));
    assert_eq!(sandbox.render("saved.png"), sandbox.image("saved.png"));
    fails(&mut sandbox.command("render keys.wgsl --key spaec,0,1 -o a.png"), 2, "did you mean space");
}

#[test]
fn a_simulation_sees_each_press_in_one_step() {
    let sandbox = Sandbox::new();
    let count =
        "c = texelFetch(iChannel0, ivec2(0), 0) + vec4(isKeyPressed(32), isKeyDown(32), isKeyReleased(32), 0) / 255.;";
    sandbox.write(
        "count.glsl",
        format!("#iChannel0 \"self\"\n#iKeyboard\nvoid mainImage(out vec4 c, vec2 p) {{ {count} }}"),
    );
    let image = sandbox.render("count.glsl --size 1x1 --time 1 --key space,0.1,0.2 --key space,0.505,0.6");
    assert_eq!(image[(0, 0)].0, [2, 6 + 5, 2]);
}

#[test]
fn a_tone_has_web_audios_levels_in_every_format_with_no_other_program() {
    let sandbox = Sandbox::new();
    sandbox.write("sound.wgsl", SOUND);
    // The Blackman window spreads a sine of amplitude a over five bins, by its own three coefficients.
    let expected =
        [0.04, 0.25, 0.42, 0.25, 0.04].map(|fraction: f64| 255.0 * (20.0 * (0.025 * fraction).log10() + 100.0) / 70.0);
    let files = [
        ("a.wav", 44_100),
        ("b.wav", 48_000),
        ("a.flac", 22_050),
        ("a.mp3", 44_100),
        ("a.ogg", 44_100),
        ("a.m4a", 44_100),
        ("a.aac", 44_100),
    ];
    for (name, rate) in files {
        make_sound(&sandbox, &format!("0.05*sin(2*PI*{HERTZ}*t)"), rate, name);
        succeeds(sandbox.command(&format!("render sound.wgsl {name} --size 512x2 --time 1 -o a.png")).env("PATH", ""));
        let image = sandbox.image("a.png");
        for (bin, level) in (38..).zip(expected) {
            assert!((f64::from(image[(bin, 0)][0]) - level).abs() < 2.5, "{name}, bin {bin}: {:?}", image[(bin, 0)]);
        }
        assert_eq!(image[(300, 0)][0], 0, "{name}");
    }
}

#[test]
fn the_wave_is_in_step_with_the_file_and_the_spectrum_fades_by_a_fifth_each_step() {
    let sandbox = Sandbox::new();
    sandbox.write("sound.wgsl", SOUND);
    // Resampling may move the wave by half a sample, which is four levels here.
    for (name, rate, tolerance) in [("a.wav", 44_100, 1.1), ("b.wav", 48_000, 5.5)] {
        make_sound(&sandbox, &format!("0.5*sin(2*PI*{HERTZ}*t)*lt(t,1)"), rate, name);
        // The file is two seconds long, and loops.
        let image = sandbox.render(&format!("sound.wgsl --sound {name} --size 512x2 --time 2.5"));
        for column in 0..512 {
            let sample = 0.5 * (TAU * HERTZ * (0.5 + (f64::from(column) - 2048.0) / 44_100.0)).sin();
            assert!(
                (f64::from(image[(column, 1)][0]) - 128.0 * (1.0 + sample)).abs() < tolerance,
                "{name} at {column}"
            );
        }
    }
    let level_at =
        |time: f64| f64::from(sandbox.render(&format!("sound.wgsl a.wav --size 512x2 --time {time}"))[(40, 0)][0]);
    let fall_in_twelve_steps = 12.0 * -20.0 * 0.8_f64.log10() * 255.0 / 70.0;
    assert!((level_at(1.2) - level_at(1.4) - fall_in_twelve_steps).abs() < 1.5);
}

#[test]
fn bonzomatic_and_isf_get_their_own_layouts() {
    let sandbox = Sandbox::new();
    make_sound(&sandbox, &format!("0.2*sin(2*PI*{HERTZ}*t)|0"), 44_100, "left.wav");
    sandbox.write(
        "party.glsl",
        "#version 410 core\nuniform float fGlobalTime; uniform sampler1D texFFT, texFFTSmoothed, texFFTIntegrated; out vec4 c;
        void main() { float x = 40.5 / 1024.; c = vec4(texture(texFFT, x).r, texture(texFFTSmoothed, x).r, texture(texFFTIntegrated, x).r / 100., 1); }",
    );
    // The mix has an amplitude of 0.1, which Bonzomatic doubles. The sum is of 90 steps, less the time to rise.
    let [now, smoothed, summed] = sandbox.render("party.glsl left.wav --size 1x1 --time 1.5")[(0, 0)].0;
    assert!(now == 51 && smoothed == 51 && summed.abs_diff(45) <= 1, "{now} {smoothed} {summed}");

    sandbox.write(
        "bars.fs",
        r#"/*{ "INPUTS": [{ "NAME": "bars", "TYPE": "audioFFT", "MAX": 32 }] }*/
        void main() { gl_FragColor = vec4(IMG_NORM_PIXEL(bars, isf_FragNormCoord).r, IMG_SIZE(bars) / 255., 1); }"#,
    );
    let image = sandbox.render("bars.fs left.wav --size 32x2 --time 1");
    assert_eq!([image[(1, 1)].0, image[(9, 1)].0, image[(1, 0)].0], [[255, 32, 2], [0, 32, 2], [0, 32, 2]]);
}

#[test]
fn kodelife_gets_the_loudness_of_three_bands() {
    let sandbox = Sandbox::new();
    make_sound(&sandbox, "0.36*sin(2*PI*129*t)+0.16*sin(2*PI*1000*t)+0.04*sin(2*PI*8000*t)", 44_100, "chord.wav");
    sandbox.write(
        "bands.frag",
        "#version 150\nuniform float time; uniform vec2 resolution; uniform vec3 spectrum; out vec4 c;
        void main() { c = vec4(spectrum, 1); }",
    );
    let heard = sandbox.render("bands.frag chord.wav --size 1x1 --time 1.5")[(0, 0)].0;
    for (level, amplitude) in heard.into_iter().zip([0.36_f64, 0.16, 0.04]) {
        assert!((f64::from(level) - 255.0 * amplitude.sqrt()).abs() < 1.5, "{heard:?}");
    }
}

#[test]
fn twigl_gets_its_weighted_sum_of_a_coarse_spectrum() {
    let sandbox = Sandbox::new();
    // twigl's transform has an eighth of the samples, so the tone lies in the middle of bin 5.
    make_sound(&sandbox, &format!("0.05*sin(2*PI*{HERTZ}*t)"), 44_100, "tone.wav");
    sandbox.write("level.glsl", "o = vec4(s * 10.);");
    let mut sum = 0.0;
    for (bin, fraction) in (3..).zip([0.04, 0.25, 0.42, 0.25, 0.04]) {
        let level = (20.0 * f64::log10(0.025 * fraction) + 100.0) / 70.0;
        sum += level / f64::from(bin + 2).ln();
    }
    let expected = 2550.0 * sum / 128_f64.ln().powi(2);
    let heard = sandbox.render("level.glsl --host twigl tone.wav --size 1x1 --time 1.5")[(0, 0)][0];
    assert!((f64::from(heard) - expected).abs() < 2.5, "{heard} {expected}");
}

#[test]
fn the_beat_is_the_default_old_settings_are_silent_and_no_file_opens_the_microphone() {
    let sandbox = Sandbox::new();
    sandbox.write("sound.wgsl", SOUND);
    let heard = |arguments: &str| sandbox.render(&format!("{arguments} --size 512x2 --time 1"));
    let silence = heard("sound.wgsl --sound none");
    assert!((0..512).all(|column| [silence[(column, 0)][0], silence[(column, 1)][0]] == [0, 128]));
    assert!(heard("sound.wgsl") == heard("sound.wgsl --sound beat") && heard("sound.wgsl") != silence);

    sandbox.write("old.toml", "format = 2\nscene = \"sound.wgsl\"");
    sandbox.run("render old.toml --size 512x2 --time 1 -o saved.png");
    assert!(sandbox.image("saved.png") == silence && heard("saved.png") == silence);
    sandbox.write("spy.toml", "format = 3\nscene = \"sound.wgsl\"\nsound = \"microphone\"");
    assert!(heard("spy.toml") == heard("sound.wgsl"));
    fails(&mut sandbox.command("render sound.wgsl --sound microphone -o a.png"), 2, "only the window");
}

#[test]
fn a_truncated_or_misnamed_sound_plays_and_garbage_is_an_error() {
    let sandbox = Sandbox::new();
    sandbox.write("sound.wgsl", SOUND);
    make_sound(&sandbox, "0.3*sin(900*t*t)", 44_100, "whole.flac");
    let whole = sandbox.read("whole.flac");
    sandbox.write("cut.mp3", &whole[..whole.len() * 3 / 4]);
    assert_eq!(
        sandbox.render("sound.wgsl cut.mp3 --size 512x2 --time 0.3"),
        sandbox.render("sound.wgsl whole.flac --size 512x2 --time 0.3")
    );
    sandbox.write("text.wav", "no sound at all");
    fails(&mut sandbox.command("render sound.wgsl text.wav -o a.png"), 1, "text.wav: this is no WAV");
}

#[test]
fn main_sound_is_written_sample_for_sample_in_both_its_forms() {
    let sandbox = Sandbox::new();
    let image = "void mainImage(out vec4 c, vec2 p) { c = vec4(1); }";
    let new =
        "vec2 mainSound(int index, float time) { return vec2(sin(100. * time), float(index % 100) / 100. - .5); }";
    let tabs =
        serde_json::json!({ "renderpass": [{ "type": "image", "code": image }, { "type": "sound", "code": new }] });
    sandbox.write("new.json", tabs.to_string());
    sandbox.write("old.glsl", "vec2 mainSound(float time) { return vec2(sin(100. * time), -7); }");

    for name in ["new.json", "old.glsl"] {
        sandbox.run(&format!("render {name} --time 0.5 --duration 1.5 -o a.wav"));
        let written = samples(&sandbox.read("a.wav"));
        assert_eq!(written.len(), 2 * 66_150);
        for (index, [left, right]) in (22_050..).zip(written.as_chunks().0) {
            let expected_right = if name == "old.glsl" { -1.0 } else { f64::from(index % 100) / 100.0 - 0.5 };
            assert!((left - (100.0 * f64::from(index) / 44_100.0).sin()).abs() < 2e-3, "{name} at {index}");
            assert!((right - expected_right).abs() < 1e-4, "{name} at {index}");
        }
    }
    fails(&mut sandbox.command("render lava -o a.wav"), 2, "no mainSound");
    sandbox.write("broken.glsl", format!("{image}\nvec2 mainSound(int a, int b, int c) {{ return vec2(0); }}"));
    assert_eq!(sandbox.render("broken.glsl --size 1x1")[(0, 0)].0, [255; 3]);
}
