//! Video and animated images as inputs, and MP4s that carry sound.

use image::RgbImage;

use crate::support::{Sandbox, fails, succeeds};

const COPY: &str = "/// @input\nvar image: texture_2d<f32>;
    @fragment fn draw(pixel: Pixel) -> @location(0) vec4f { return textureLoad(image, vec2i(pixel.position.xy), 0); }";
/// Forty frames in four seconds. Frame n is a grey of 6 n.
const COUNTING: &str = "-f lavfi -i color=s=32x16:r=10:d=4,format=gbrp,geq=r=6*N:g=6*N:b=6*N";

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("copy.wgsl", COPY);
    sandbox
}

fn ffmpeg(sandbox: &Sandbox, arguments: &str) {
    succeeds(sandbox.start("ffmpeg").args(["-v", "error", "-y"]).args(arguments.split_whitespace()));
}

fn number_of(frame: &RgbImage) -> u8 {
    (frame[(3, 3)][1] + 3) / 6
}

fn shown_at(sandbox: &Sandbox, file: &str, time: f64) -> u8 {
    number_of(&sandbox.render(&format!("copy.wgsl {file} --time {time}")))
}

#[test]
fn each_time_shows_the_last_frame_that_has_started_and_the_video_loops() {
    let sandbox = sandbox();
    ffmpeg(&sandbox, &format!("{COUNTING} -pix_fmt yuv420p -crf 4 -g 15 a.mp4"));
    for (time, number) in [(0.0, 0), (0.099, 0), (0.1, 1), (2.35, 23), (3.99, 39), (4.0, 0), (9.7, 17)] {
        assert_eq!(shown_at(&sandbox, "a.mp4", time), number, "at {time}");
    }
    // An export drops no frame, through the loop too.
    sandbox.run("render copy.wgsl a.mp4 --time 3.5 --duration 1 --fps 20 -o %d.png");
    let numbers: Vec<u8> = (0..20).map(|frame| number_of(&sandbox.image(&format!("{frame}.png")))).collect();
    assert_eq!(numbers, (0..20).map(|frame| (35 + frame / 2) % 40).collect::<Vec<u8>>());

    // Here frame n starts at n² / 100 seconds.
    ffmpeg(&sandbox, &format!("{COUNTING} -vf settb=1/1000,setpts=10*N*N -enc_time_base 1/1000 -c:v ffv1 uneven.mkv"));
    assert_eq!([0.24, 0.25, 8.99, 9.0].map(|time| shown_at(&sandbox, "uneven.mkv", time)), [4, 5, 29, 30]);
}

#[test]
fn animated_images_play_without_ffmpeg_and_are_static_in_old_settings() {
    let sandbox = sandbox();
    ffmpeg(&sandbox, &format!("{COUNTING} -filter_complex split[a][b];[a]palettegen[p];[b][p]paletteuse a.gif"));
    ffmpeg(&sandbox, &format!("{COUNTING} -pix_fmt rgb24 a.apng"));
    ffmpeg(&sandbox, &format!("{COUNTING} -pix_fmt bgra -lossless 1 a.webp"));
    for name in ["a.gif", "a.apng", "a.webp"] {
        succeeds(sandbox.command(&format!("render copy.wgsl {name} --time 6.25 -o a.png")).env("PATH", ""));
        assert_eq!(number_of(&sandbox.image("a.png")), 22, "{name}");
    }
    sandbox.write("old.toml", "format = 2\nscene = \"copy.wgsl\"\ntime = 2.0\n[inputs]\nimage = \"a.gif\"");
    sandbox.run("render old.toml -o saved.png");
    assert_eq!([number_of(&sandbox.image("saved.png")), number_of(&sandbox.render("saved.png"))], [0, 0]);
    assert_eq!(number_of(&sandbox.render("old.toml a.gif")), 20);
}

#[test]
fn a_phones_rotation_and_each_color_matrix_are_honoured() {
    let sandbox = sandbox();
    let orange = "-f lavfi -i color=0xe06020:d=0.2:s";
    for (size, matrix, tag) in
        [("32x16", "bt709", "bt709"), ("32x16", "bt601", "smpte170m"), ("1280x720", "bt709", "unknown")]
    {
        ffmpeg(
            &sandbox,
            &format!(
                "{orange}={size},format=rgb24 -vf scale=out_color_matrix={matrix} -pix_fmt yuv420p -colorspace {tag} a.mp4"
            ),
        );
        let shown = sandbox.render("copy.wgsl a.mp4")[(3, 3)].0;
        assert!(shown.iter().zip([0xe0, 0x60, 0x20]).all(|(a, b)| a.abs_diff(b) <= 4), "{matrix} as {tag}: {shown:?}");
    }

    // The track's matrix is set by hand, since ffmpeg's option for it differs between versions.
    ffmpeg(&sandbox, "-f lavfi -i color=s=32x16:d=0.2,drawbox=w=16:h=16:c=white:t=fill -pix_fmt yuv420p flat.mp4");
    let mut bytes = sandbox.read("flat.mp4");
    let matrix = 44 + bytes.windows(4).position(|name| name == b"tkhd").unwrap();
    let clockwise = [0, 1 << 16, 0, -1 << 16, 0].map(i32::to_be_bytes).concat();
    bytes[matrix..matrix + 20].copy_from_slice(&clockwise);
    sandbox.write("phone.mp4", bytes);
    let upright = sandbox.render("copy.wgsl phone.mp4");
    assert!(upright.dimensions() == (16, 32) && upright[(8, 4)][0] > 240 && upright[(8, 28)][0] < 16);
}

#[test]
fn an_mp4_takes_its_videos_length_rate_size_and_sound() {
    let sandbox = sandbox();
    ffmpeg(&sandbox, &format!("{COUNTING} -f lavfi -i aevalsrc=0.5*sin(3000*t)*gt(t\\,2):d=4 -pix_fmt yuv420p a.mp4"));
    sandbox.run("render copy.wgsl a.mp4 -o out.mp4");
    ffmpeg(&sandbox, "-i out.mp4 -f rawvideo -pix_fmt gray frames -ac 1 -ar 44100 -f s8 samples");
    assert_eq!(sandbox.read("frames").len(), 40 * 32 * 16);
    let first_loud = sandbox.read("samples").iter().position(|sample| sample.cast_signed() > 30).unwrap();
    assert!(first_loud.abs_diff(88_200) < 220, "{first_loud}");

    ffmpeg(&sandbox, "-f lavfi -i sine=d=0.5 short.wav");
    sandbox.run("render searchlight short.wav --size 32x16 -o out.mp4");
    ffmpeg(&sandbox, "-i out.mp4 -f rawvideo -pix_fmt gray frames -f s8 samples");
    assert_eq!(sandbox.read("frames").len(), 30 * 32 * 16);
}

#[test]
fn damaged_files_play_as_far_as_they_can_or_give_an_error() {
    let sandbox = sandbox();
    ffmpeg(&sandbox, &format!("{COUNTING} -pix_fmt yuv420p -crf 4 a.mp4 -c:v ffv1 a.mkv"));
    sandbox.write("misnamed.jpg", sandbox.read("a.mp4"));
    assert_eq!(shown_at(&sandbox, "misnamed.jpg", 1.0), 10);
    let whole = sandbox.read("a.mkv");
    sandbox.write("cut.mkv", &whole[..whole.len() * 2 / 3]);
    assert_eq!(shown_at(&sandbox, "cut.mkv", 1.0), 10);

    sandbox.write("cut.mp4", &sandbox.read("a.mp4")[..600]);
    fails(&mut sandbox.command("render copy.wgsl cut.mp4 -o a.png"), 1, "cut.mp4: this is no whole MP4");
    sandbox.write("list.mp4", "ffconcat version 1.0\nfile a.mp4\n");
    fails(&mut sandbox.command("render copy.wgsl list.mp4 -o a.png"), 1, "playlist");
    fails(sandbox.command("render copy.wgsl a.mp4 -o a.png").env("PATH", ""), 1, "needs ffmpeg");
}

#[test]
fn a_missing_video_has_a_placeholder_that_moves() {
    let sandbox = Sandbox::new();
    let code = "void mainImage(out vec4 c, vec2 p) { c = texture(iChannel0, p / iResolution.xy); }";
    sandbox.write("a.glsl", format!("#iChannel0 \"file://clip.mp4\"\n{code}"));
    assert!(sandbox.render("a.glsl --size 64x36") != sandbox.render("a.glsl --size 64x36 --time 1"));
    ffmpeg(&sandbox, &format!("{COUNTING} -pix_fmt yuv420p -crf 4 clip.mp4"));
    assert_eq!(number_of(&sandbox.render("a.glsl --size 64x36 --time 1")), 10);
}
