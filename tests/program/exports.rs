//! Stills that reopen, motion in each format, and writes that fail.

use std::io::Cursor;

use image::codecs::{gif::GifDecoder, png::PngDecoder};
use image::{AnimationDecoder, DynamicImage, Frame};

#[cfg(unix)]
use crate::support::{PROGRAM, eventually};
use crate::support::{Sandbox, fails, mean_difference, succeeds};

const MOVING: &str = "searchlight --size 65x48 --set sweep_speed=4";

#[test]
fn a_saved_png_renders_again_at_its_own_size_or_another() {
    let sandbox = Sandbox::new();
    sandbox
        .run("render fog --preset exp2 --set color=#ffd0a0 --camera -20,10,1.5 --time 2.5 --size 640x360 -o shot.png");
    assert!(sandbox.render("shot.png") == sandbox.image("shot.png"));
    sandbox.run("render lava --pass blur_x --size 200x120 -o pass.png");
    assert!(sandbox.render("pass.png") == sandbox.image("pass.png"));
    let larger = image::imageops::thumbnail(&sandbox.render("shot.png --size 1280x720"), 640, 360);
    assert!(mean_difference(&larger, &sandbox.image("shot.png")) < 1.5);
}

#[test]
fn supersampling_averages_in_linear_light() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "stripes.wgsl",
        "@fragment fn main(pixel: Pixel) -> @location(0) vec4f { return vec4f(floor(pixel.position.x) % 2.0); }",
    );
    assert!(
        sandbox.render("stripes.wgsl --size 5x3 --supersample 2")
            == image::RgbImage::from_pixel(5, 3, image::Rgb([188; 3]))
    );
}

#[test]
fn frames_30_to_59_alone_equal_those_of_a_full_run() {
    for scene in [
        "lava",
        "smoke --set grid=48 --pointer 0.1,0.2,0.2 --pointer 0.9,0.8,0.6",
        "fluid --set grid=32 --set dye_grid=64",
    ] {
        let sandbox = Sandbox::new();
        for options in [
            "--frames 60 -o all/%04d.png",
            "--frames 30 --first-frame 30 -o part/%04d.png",
            "--frames 30 --time 0.5 -o later/%d.png",
        ] {
            sandbox.run(&format!("render {scene} --size 64x36 {options}"));
        }
        assert_eq!(["all", "part"].map(|folder| sandbox.path(folder).read_dir().unwrap().count()), [60, 30]);
        for number in 30..60 {
            let frame = sandbox.image(&format!("all/{number:04}.png"));
            assert!(
                frame == sandbox.image(&format!("part/{number:04}.png"))
                    && frame == sandbox.image(&format!("later/{}.png", number - 30)),
                "{scene}: frame {number}"
            );
            assert!(frame != sandbox.image(&format!("all/{:04}.png", number - 1)));
        }
    }
}

#[test]
fn gif_and_apng_have_their_frames_size_and_timing() {
    let sandbox = Sandbox::new();
    for name in ["a.gif", "a.apng"] {
        sandbox.run(&format!("render {MOVING} --time 1 --frames 12 --fps 30 -o {name}"));
    }
    let gif = GifDecoder::new(Cursor::new(sandbox.read("a.gif"))).unwrap().into_frames();
    let apng = PngDecoder::new(Cursor::new(sandbox.read("a.apng"))).unwrap().apng().unwrap().into_frames();
    let tenth = sandbox.render(&format!("{MOVING} --time 1.3"));
    for (frames, tolerance) in [(gif, 6.0), (apng, 0.0)] {
        let frames: Vec<Frame> = frames.collect_frames().unwrap();
        let length: std::time::Duration = frames.iter().map(|frame| std::time::Duration::from(frame.delay())).sum();
        assert_eq!(frames.len(), 12);
        assert_eq!((length.as_secs_f64() * 1000.0).round(), 400.0);
        assert!(mean_difference(&DynamicImage::from(frames[9].buffer().clone()).into_rgb8(), &tenth) <= tolerance);
    }
}

#[test]
fn mp4_has_its_frames_size_timing_and_colors() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "flat.wgsl",
        "@fragment fn main() -> @location(0) vec4f { return vec4f(0.8, 0.5, 2.0 * clock.time, 1.0); }",
    );
    let name = "-a; b$(c):d.mp4";
    succeeds(sandbox.command("render flat.wgsl --size 65x48 --frames 12 --fps 24").arg(format!("--output={name}")));
    let query =
        "-v error -count_frames -show_entries stream=width,height,r_frame_rate,duration,nb_read_frames -of csv=p=0";
    assert_eq!(
        succeeds(sandbox.start("ffprobe").args(query.split(' ')).arg(sandbox.path(name))).trim(),
        "66,48,24/1,0.500000,12"
    );
    succeeds(sandbox.start("ffmpeg").arg("-i").arg(sandbox.path(name)).arg("%d.png"));
    assert!(sandbox.image("7.png")[(20, 20)].0.iter().zip([204_u8, 128, 128]).all(|(a, b)| a.abs_diff(b) <= 3));
}

#[test]
fn render_refuses_to_overwrite_its_own_inputs() {
    let sandbox = Sandbox::new();
    sandbox.run("render blur --size 8x8 -o 1.png");
    sandbox.write("m.mtl", "newmtl a\nmap_Kd 1.png");
    sandbox.write("m.obj", "mtllib m.mtl\nusemtl a\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3");
    let before = sandbox.read("1.png");
    for arguments in
        ["glow 1.png -o ./1.png", "1.png -o 1.png", "glow 1.png --frames 3 -o %d.png", "fog m.obj -o 1.png"]
    {
        fails(&mut sandbox.command(&format!("render {arguments}")), 2, "own inputs");
    }
    assert!(sandbox.read("1.png") == before && !sandbox.path("0.png").exists());
}

#[cfg(unix)]
#[test]
fn an_absent_or_failing_ffmpeg_is_explained_and_leaves_the_old_file() {
    use std::os::unix::fs::symlink;
    let sandbox = Sandbox::new();
    sandbox.write("a.mp4", "old");
    let render = || {
        let mut command = sandbox.command(&format!("render {MOVING} --frames 200 -o a.mp4"));
        command.env("PATH", sandbox.path(""));
        command
    };
    fails(&mut render(), 1, "needs ffmpeg");
    symlink("/usr/bin/false", sandbox.path("ffmpeg")).unwrap();
    fails(&mut render(), 1, "ffmpeg failed");
    assert_eq!(sandbox.files(), vec!["a.mp4".to_owned(), "ffmpeg".into()]);
    assert_eq!(sandbox.read("a.mp4"), b"old");
}

/// Runs the program under a shell's resource limits.
#[cfg(unix)]
fn limited(sandbox: &Sandbox, limits: &str, arguments: &str) -> std::process::Command {
    let mut command = sandbox.start("sh");
    command
        .args(["-c", &format!("{limits}; exec \"$0\" {arguments}"), PROGRAM])
        .env("MESA_SHADER_CACHE_DISABLE", "true");
    command
}

#[cfg(unix)]
#[test]
fn a_full_disk_leaves_the_old_file_whole() {
    let sandbox = Sandbox::new();
    for (name, options) in [("a.png", ""), ("a.exr", ""), ("a.gif", "--frames 3"), ("a.apng", "--frames 3")] {
        sandbox.write(name, "old");
        // A limit on file size makes a write fail part-way, as a full disk does.
        fails(
            &mut limited(
                &sandbox,
                "trap '' XFSZ; ulimit -f 8",
                &format!("render searchlight --size 300x200 {options} -o {name}"),
            ),
            1,
            name,
        );
        assert_eq!(sandbox.files(), vec![name.to_owned()]);
        assert_eq!(sandbox.read(name), b"old");
        std::fs::remove_file(sandbox.path(name)).unwrap();
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_read_only_folder_or_file_is_left_as_it_is() {
    use std::os::unix::fs::{MetadataExt, PermissionsExt};
    let sandbox = Sandbox::new();
    std::fs::create_dir(sandbox.path("locked")).unwrap();
    for (name, locked, mode) in [("locked/a.png", "locked", 0o555), ("b.png", "b.png", 0o444)] {
        sandbox.write(name, "old");
        std::fs::set_permissions(sandbox.path(locked), std::fs::Permissions::from_mode(mode)).unwrap();
        // Root may write anywhere, so a test run as root gives that power up.
        let is_root = sandbox.path(name).metadata().unwrap().uid() == 0;
        let mut command = sandbox.start(if is_root { "setpriv" } else { PROGRAM });
        command.args(if is_root { &["--bounding-set=-dac_override", PROGRAM][..] } else { &[] });
        fails(command.args(["render", "blur", "--size", "8x8", "-o", name]), 1, name);
        assert_eq!(sandbox.read(name), b"old");
        std::fs::set_permissions(sandbox.path(locked), std::fs::Permissions::from_mode(0o755)).unwrap();
    }
}

#[cfg(unix)]
#[test]
fn a_kill_leaves_the_old_file_whole() {
    let sandbox = Sandbox::new();
    sandbox.write("a.apng", "old");
    let mut render = sandbox.command(&format!("render {MOVING} --frames 100000 -o a.apng")).spawn().unwrap();
    eventually("some frames are written", || {
        sandbox.files().iter().any(|name| sandbox.path(name).metadata().unwrap().len() > 20_000)
    });
    render.kill().unwrap();
    render.wait().unwrap();
    assert_eq!(sandbox.read("a.apng"), b"old");
}

#[cfg(target_os = "linux")]
#[test]
fn a_size_that_memory_cannot_hold_is_a_clear_error() {
    let sandbox = Sandbox::new();
    let wide: String = (0..100).map(|pass| format!("/// @previous(p{pass})\nvar t{pass}: texture_2d<f32>;\n@fragment fn p{pass}(p: Pixel) -> @location(0) vec4f {{ return tap(t{pass}, p.uv); }}\n")).collect();
    sandbox.write("wide.wgsl", wide);
    // A hundred targets of 2 GiB each.
    fails(&mut sandbox.command("render wide.wgsl --size 16384x16384 -o a.png"), 1, "memory");
    assert!(!sandbox.path("a.png").exists());
}
