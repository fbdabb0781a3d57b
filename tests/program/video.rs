//! Video and animated pictures as inputs, and MP4s that carry sound.

use image::RgbImage;

use crate::support::{Place, fails, succeeds};

const COPY: &str = "/// @input\nvar image: texture_2d<f32>;
    @fragment fn picture(pixel: Pixel) -> @location(0) vec4f { return textureLoad(image, vec2i(pixel.position.xy), 0); }";
/// Forty frames in four seconds. Frame n is a grey of 6 n.
const COUNTING: &str = "-f lavfi -i color=s=32x16:r=10:d=4,format=gbrp,geq=r=6*N:g=6*N:b=6*N";

fn place() -> Place {
    let place = Place::new();
    place.write("copy.wgsl", COPY);
    place
}

fn ffmpeg(place: &Place, arguments: &str) {
    succeeds(place.start("ffmpeg").args(["-v", "error", "-y"]).args(arguments.split_whitespace()));
}

fn number_of(frame: &RgbImage) -> u8 {
    (frame[(3, 3)][1] + 3) / 6
}

fn shown_at(place: &Place, file: &str, time: f64) -> u8 {
    number_of(&place.render(&format!("copy.wgsl {file} --time {time}")))
}

#[test]
fn each_time_shows_the_last_frame_that_has_started_and_the_video_loops() {
    let place = place();
    ffmpeg(&place, &format!("{COUNTING} -pix_fmt yuv420p -crf 4 -g 15 a.mp4"));
    for (time, number) in [(0.0, 0), (0.099, 0), (0.1, 1), (2.35, 23), (3.99, 39), (4.0, 0), (9.7, 17)] {
        assert_eq!(shown_at(&place, "a.mp4", time), number, "at {time}");
    }
    // An export drops no frame, through the loop too.
    place.run("render copy.wgsl a.mp4 --time 3.5 --duration 1 --fps 20 -o %d.png");
    let numbers: Vec<u8> = (0..20).map(|frame| number_of(&place.image(&format!("{frame}.png")))).collect();
    assert_eq!(numbers, (0..20).map(|frame| (35 + frame / 2) % 40).collect::<Vec<u8>>());

    // Here frame n starts at n² / 100 seconds.
    ffmpeg(
        &place,
        &format!(
            "{COUNTING} -vf settb=1/1000,setpts=10*N*N -vsync passthrough -enc_time_base 1/1000 -c:v ffv1 uneven.mkv"
        ),
    );
    assert_eq!([0.24, 0.25, 8.99, 9.0].map(|time| shown_at(&place, "uneven.mkv", time)), [4, 5, 29, 30]);
}

#[test]
fn animated_pictures_play_without_ffmpeg_and_stand_still_in_old_settings() {
    let place = place();
    ffmpeg(&place, &format!("{COUNTING} -filter_complex split[a][b];[a]palettegen[p];[b][p]paletteuse a.gif"));
    ffmpeg(&place, &format!("{COUNTING} -pix_fmt rgb24 a.apng"));
    ffmpeg(&place, &format!("{COUNTING} -pix_fmt bgra -lossless 1 a.webp"));
    for name in ["a.gif", "a.apng", "a.webp"] {
        succeeds(place.command(&format!("render copy.wgsl {name} --time 6.25 -o a.png")).env("PATH", ""));
        assert_eq!(number_of(&place.image("a.png")), 22, "{name}");
    }
    place.write("old.toml", "format = 2\nscene = \"copy.wgsl\"\ntime = 2.0\n[inputs]\nimage = \"a.gif\"");
    place.run("render old.toml -o saved.png");
    assert_eq!([number_of(&place.image("saved.png")), number_of(&place.render("saved.png"))], [0, 0]);
    assert_eq!(number_of(&place.render("old.toml a.gif")), 20);
}

#[test]
fn a_phones_rotation_and_each_colour_matrix_are_honoured() {
    let place = place();
    let orange = "-f lavfi -i color=0xe06020:d=0.2:s";
    for (size, matrix, tag) in
        [("32x16", "bt709", "bt709"), ("32x16", "bt601", "smpte170m"), ("1280x720", "bt709", "unknown")]
    {
        ffmpeg(
            &place,
            &format!(
                "{orange}={size},format=rgb24 -vf scale=out_color_matrix={matrix} -pix_fmt yuv420p -colorspace {tag} a.mp4"
            ),
        );
        let shown = place.render("copy.wgsl a.mp4")[(3, 3)].0;
        assert!(shown.iter().zip([0xe0, 0x60, 0x20]).all(|(a, b)| a.abs_diff(b) <= 4), "{matrix} as {tag}: {shown:?}");
    }

    // The track's matrix is set by hand, since ffmpeg's option for it differs between versions.
    ffmpeg(&place, "-f lavfi -i color=s=32x16:d=0.2,drawbox=w=16:h=16:c=white:t=fill -pix_fmt yuv420p flat.mp4");
    let mut bytes = place.read("flat.mp4");
    let matrix = 44 + bytes.windows(4).position(|name| name == b"tkhd").unwrap();
    let clockwise = [0, 1 << 16, 0, -1 << 16, 0].map(i32::to_be_bytes).concat();
    bytes[matrix..matrix + 20].copy_from_slice(&clockwise);
    place.write("phone.mp4", bytes);
    let upright = place.render("copy.wgsl phone.mp4");
    assert!(upright.dimensions() == (16, 32) && upright[(8, 4)][0] > 240 && upright[(8, 28)][0] < 16);
}

#[test]
fn an_mp4_takes_its_videos_length_rate_size_and_sound() {
    let place = place();
    ffmpeg(&place, &format!("{COUNTING} -f lavfi -i aevalsrc=0.5*sin(3000*t)*gt(t\\,2):d=4 -pix_fmt yuv420p a.mp4"));
    place.run("render copy.wgsl a.mp4 -o out.mp4");
    ffmpeg(&place, "-i out.mp4 -f rawvideo -pix_fmt gray frames -ac 1 -ar 44100 -f s8 samples");
    assert_eq!(place.read("frames").len(), 40 * 32 * 16);
    let first_loud = place.read("samples").iter().position(|sample| sample.cast_signed() > 30).unwrap();
    assert!(first_loud.abs_diff(88_200) < 220, "{first_loud}");

    ffmpeg(&place, "-f lavfi -i sine=d=0.5 short.wav");
    place.run("render searchlight short.wav --size 32x16 -o out.mp4");
    ffmpeg(&place, "-i out.mp4 -f rawvideo -pix_fmt gray frames -f s8 samples");
    assert_eq!(place.read("frames").len(), 30 * 32 * 16);
}

#[test]
fn odd_files_play_as_far_as_they_can_or_name_their_fault() {
    let place = place();
    ffmpeg(&place, &format!("{COUNTING} -pix_fmt yuv420p -crf 4 a.mp4 -c:v ffv1 a.mkv"));
    place.write("misnamed.jpg", place.read("a.mp4"));
    assert_eq!(shown_at(&place, "misnamed.jpg", 1.0), 10);
    let whole = place.read("a.mkv");
    place.write("cut.mkv", &whole[..whole.len() * 2 / 3]);
    assert_eq!(shown_at(&place, "cut.mkv", 1.0), 10);

    place.write("cut.mp4", &place.read("a.mp4")[..600]);
    fails(&mut place.command("render copy.wgsl cut.mp4 -o a.png"), 1, "cut.mp4: this is no whole MP4");
    place.write("list.mp4", "ffconcat version 1.0\nfile a.mp4\n");
    fails(&mut place.command("render copy.wgsl list.mp4 -o a.png"), 1, "playlist");
    fails(place.command("render copy.wgsl a.mp4 -o a.png").env("PATH", ""), 1, "needs ffmpeg");
}

#[test]
fn a_missing_video_has_a_stand_in_that_moves() {
    let place = Place::new();
    let code = "void mainImage(out vec4 c, vec2 p) { c = texture(iChannel0, p / iResolution.xy); }";
    place.write("a.glsl", format!("#iChannel0 \"file://clip.mp4\"\n{code}"));
    assert!(place.render("a.glsl --size 64x36") != place.render("a.glsl --size 64x36 --time 1"));
    ffmpeg(&place, &format!("{COUNTING} -pix_fmt yuv420p -crf 4 clip.mp4"));
    assert_eq!(number_of(&place.render("a.glsl --size 64x36 --time 1")), 10);
}
