//! A matrix of containers and codecs, with numbered frames and a beep, at seeks and in whole exports.

use std::process::Stdio;

use image::RgbImage;

use crate::small_shaders::{assert_color, toy, with};
use crate::support::{Sandbox, eventually, succeeds};

const RATE: f64 = 25.0;
const FRAMES: usize = 75;
const BEEP_FRAME: usize = 40;
const SIZE: [usize; 2] = [176, 144];

/// Frame n shows n in binary as eight bars, the lowest bit on the left.
const NUMBERED: &str = "-f lavfi -i color=s=8x1:r=25:d=3,format=gray,geq=255*mod(floor(N/pow(2\\,X))\\,2),scale=176x144:flags=neighbor,setsar=1";
const BEEP: &str = "-f lavfi -i aevalsrc=0.5*sin(6000*t)*gt(t\\,1.6):d=3:s=48000";

const MATRIX: [(&str, &str); 14] = [
    ("h264.mp4", "-c:v libx264 -g 30"),
    ("h264.mkv", "-c:v libx264 -g 30 -c:a flac"),
    ("h264.avi", "-c:v libx264 -g 30 -c:a pcm_s16le"),
    ("h264.ts", "-c:v libx264 -g 30 -sc_threshold 0 -c:a aac"),
    ("h264.m2ts", "-c:v libx264 -g 250 -sc_threshold 0 -c:a ac3"),
    ("h264.flv", "-c:v libx264 -g 30 -c:a aac"),
    ("hevc.mov", "-c:v libx265 -x265-params keyint=30:log-level=none"),
    ("vp9.webm", "-c:v libvpx-vp9 -g 30 -deadline realtime -c:a libopus"),
    ("mpeg2.mpg", "-c:v mpeg2video -g 15 -bf 2 -q:v 2"),
    ("mpeg2.mxf", "-c:v mpeg2video -g 15 -q:v 2"),
    ("mpeg4.3gp", "-c:v mpeg4 -g 30 -q:v 2 -c:a aac"),
    ("mjpeg.avi", "-c:v mjpeg -strict -1 -q:v 2 -c:a pcm_s16le"),
    ("wmv2.wmv", "-c:v wmv2 -g 30 -q:v 2"),
    ("prores.mov", "-c:v prores -pix_fmt yuv422p10le -c:a pcm_s16le"),
];

fn sandbox() -> Sandbox {
    with(&[("show.glsl", &toy("", "c = texture(iChannel0, p / iResolution.xy);"))])
}

fn ffmpeg(sandbox: &Sandbox, arguments: &str) {
    succeeds(sandbox.start("ffmpeg").args(["-v", "error", "-y"]).args(arguments.split_whitespace()));
}

fn number_in(row: impl Fn(usize) -> u8) -> usize {
    (0..8).filter(|bit| row((2 * bit + 1) * SIZE[0] / 16) > 127).map(|bit| 1 << bit).sum()
}

fn number_of(frame: &RgbImage) -> usize {
    number_in(|x| frame[(x as u32, 9)][1])
}

/// Exports the whole of `file`. Returns each frame's number, and the time of the beep in frames.
fn export(sandbox: &Sandbox, file: &str) -> (Vec<usize>, f64) {
    sandbox.run(&format!("render show.glsl {file} -o out.mp4"));
    ffmpeg(sandbox, "-i out.mp4 -f rawvideo -pix_fmt gray frames");
    let numbers =
        sandbox.read("frames").chunks(SIZE[0] * SIZE[1]).map(|frame| number_in(|x| frame[9 * SIZE[0] + x])).collect();
    let has_sound =
        sandbox.start("ffmpeg").args("-y -i out.mp4 -ac 1 -ar 8000 -f s8 samples".split(' ')).output().unwrap();
    let samples = if has_sound.status.success() { sandbox.read("samples") } else { Vec::new() };
    let first_loud = samples.iter().position(|sample| sample.cast_signed() > 25);
    (numbers, first_loud.map_or(f64::NAN, |index| index as f64 / 8000.0 * RATE))
}

#[test]
fn every_container_gives_the_right_frame_and_keeps_its_sound_in_time() {
    let sandbox = sandbox();
    let mut failures = Vec::new();
    for (name, codecs) in MATRIX {
        ffmpeg(&sandbox, &format!("{NUMBERED} {BEEP} -pix_fmt yuv420p {codecs} {name}"));
        // The contents decide, and not the name.
        sandbox.write("clip.dat", sandbox.read(name));

        // At this rate every frame is a seek: to 5, 65, 50, 35, 20.
        sandbox.run("render show.glsl clip.dat --size 176x144 --time 0.2 --fps 0.41666666 --frames 5 -o %d.png");
        let sought = [0, 1, 2, 3, 4].map(|frame| number_of(&sandbox.image(&format!("{frame}.png"))));
        let (numbers, beep) = export(&sandbox, "clip.dat");
        // Some containers do not record the sound encoder's delay, which is up to one frame.
        let is_in_time = (beep - BEEP_FRAME as f64).abs() < 1.1;
        if sought != [5, 65, 50, 35, 20] || numbers != Vec::from_iter(0..FRAMES) || !is_in_time {
            failures.push(format!("{name}: seeks {sought:?}, beep at {beep}, frames {numbers:?}"));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn streams_that_start_at_different_times_stay_together() {
    let sandbox = sandbox();
    for name in ["late.ts", "late.mkv"] {
        ffmpeg(
            &sandbox,
            &format!("-itsoffset 0.52 {NUMBERED} {BEEP} -copyts -pix_fmt yuv420p -c:v libx264 -c:a aac {name}"),
        );
        let (numbers, beep) = export(&sandbox, name);
        assert_eq!(numbers, Vec::from_iter(0..FRAMES), "{name}");
        assert!((beep - 27.0).abs() < 0.7, "{name}: {beep}");
    }
    // A cut without re-encoding keeps the frames since the last keyframe, and hides them.
    ffmpeg(&sandbox, &format!("{NUMBERED} -pix_fmt yuv420p -g 30 -sc_threshold 0 whole.mp4"));
    ffmpeg(&sandbox, "-ss 0.4 -i whole.mp4 -c copy cut.mp4");
    assert_eq!(export(&sandbox, "cut.mp4").0, Vec::from_iter(10..FRAMES));
}

#[test]
fn an_export_of_a_variable_rate_shows_every_frame() {
    let sandbox = sandbox();
    ffmpeg(&sandbox, &format!("{NUMBERED},select=lt(n\\,5)+between(n\\,20\\,29) -pix_fmt yuv420p -c:v ffv1 a.mkv"));
    let expected: Vec<usize> = (0..30).map(|frame| if (5..20).contains(&frame) { 4 } else { frame }).collect();
    assert_eq!(export(&sandbox, "a.mkv").0, expected);
}

#[test]
fn alpha_wide_hd_and_a_cut_off_file_are_noticed() {
    let sandbox = sandbox();
    ffmpeg(
        &sandbox,
        "-f lavfi -i color=red@0.4:s=32x16:d=0.2,format=rgba -pix_fmt yuva420p -c:v libvpx-vp9 alpha.webm",
    );
    sandbox.run("render show.glsl alpha.webm --size 32x16 --transparent -o alpha.png");
    assert!(image::open(sandbox.path("alpha.png")).unwrap().into_rgba8()[(3, 3)][3].abs_diff(102) <= 2);

    ffmpeg(
        &sandbox,
        "-f lavfi -i color=0xc83c28:s=1280x536:d=0.1,format=rgb24 -vf scale=out_color_matrix=bt709,format=yuv420p,setparams=colorspace=unknown wide.y4m",
    );
    let shown = sandbox.small("show.glsl wide.y4m")[(3, 3)].0;
    assert!(shown.iter().zip([200, 60, 40]).all(|(a, b)| a.abs_diff(b) <= 3), "{shown:?}");

    ffmpeg(&sandbox, &format!("{NUMBERED} -pix_fmt yuv420p -movflags +faststart a.mp4"));
    assert_eq!(sandbox.warnings("show.glsl a.mp4"), "");
    let whole = sandbox.read("a.mp4");
    sandbox.write("cut.mp4", &whole[..whole.len() * 9 / 10]);
    assert!(sandbox.warnings("show.glsl cut.mp4").contains("cut.mp4: the file is cut off"));
}

#[test]
fn a_sound_has_the_same_level_in_any_container_and_channel_layout() {
    // The tone is at the centre of bin 46, with an amplitude of 0.01. That is -53.6 dB, or the byte 169.
    let tone = "0.01*sin(2*PI*46*44100/2048*t)";
    let shader = toy("#iChannel0 \"file://missing.flac\"", "c = texelFetch(iChannel0, ivec2(46, 0), 0).rrra;");
    let sandbox = with(&[("bin.glsl", &shader)]);
    for (name, codec) in
        [("a.mp4", "-c:a alac"), ("a.m4a", "-c:a alac"), ("a.aiff", ""), ("a.mkv", "-c:a flac"), ("a.dat", "-f wav")]
    {
        ffmpeg(&sandbox, &format!("-f lavfi -i aevalsrc={tone}:d=2 {codec} {name}"));
        sandbox.assert_center(&format!("bin.glsl {name} --time 1"), [169; 3]);
    }

    // A rear channel goes to one side at half its power, which is 9 dB less in the mean of both sides.
    ffmpeg(&sandbox, &format!("-f lavfi -i aevalsrc=0|0|0|0|{tone}|0:c=5.1:d=2 rear.flac"));
    assert_color(sandbox.small("bin.glsl rear.flac --time 1")[(3, 3)], [136; 3]);

    ffmpeg(&sandbox, "-f lavfi -i aevalsrc=0:d=1:s=22050 -c:a libvorbis first.ogg");
    ffmpeg(&sandbox, &format!("-f lavfi -i aevalsrc={tone}:d=2 -c:a libvorbis -q:a 10 -serial_offset 7 second.ogg"));
    sandbox.write("chained.ogg", [sandbox.read("first.ogg"), sandbox.read("second.ogg")].concat());
    sandbox.assert_center("bin.glsl chained.ogg --time 2.5", [169; 3]);
}

/// Starts a long export, and waits until it has begun to write.
#[cfg(unix)]
fn start_long_export(sandbox: &Sandbox) -> std::process::Child {
    ffmpeg(sandbox, "-f lavfi -i color=s=176x144:d=600:r=25 -preset ultrafast long.mp4");
    let child = sandbox.command("render show.glsl long.mp4 -o out.mp4").stderr(Stdio::piped()).spawn().unwrap();
    let has_begun = |name: &String| name.ends_with(".part") && std::fs::metadata(sandbox.path(name)).unwrap().len() > 0;
    eventually("the export to begin", || sandbox.files().iter().any(has_begun));
    child
}

#[cfg(unix)]
#[test]
fn an_export_that_is_interrupted_or_loses_its_decoder_leaves_no_file() {
    let sandbox = sandbox();
    let outputs = || sandbox.files().iter().filter(|name| name.ends_with(".part") || *name == "out.mp4").count();

    let child = start_long_export(&sandbox);
    succeeds(sandbox.start("pkill").args(["-KILL", "-P", &child.id().to_string(), "-f", "rgba"]));
    let output = child.wait_with_output().unwrap();
    assert!(
        !output.status.success() && String::from_utf8_lossy(&output.stderr).contains("long.mp4: ffmpeg was stopped")
    );
    assert_eq!(outputs(), 0);

    let mut child = start_long_export(&sandbox);
    succeeds(sandbox.start("kill").args(["-INT", &child.id().to_string()]));
    assert!(!child.wait().unwrap().success());
    assert_eq!(outputs(), 0);
}
