//! Each awkward form of OBJ and MTL gives the same image as its clean equivalent.

use std::path::Path;

use glam::Vec3;
use image::RgbImage;
use proptest::prelude::*;

use super::support::{Fixture, detailed, mean_difference, seeded, write};
use crate::assets::Model;
use crate::base::error::Result;

const POINTS: [[f64; 3]; 5] =
    [[-1.0, -0.5, 1.0], [1.0, -0.5, 1.0], [1.0, -0.5, -1.0], [-1.0, -0.5, -1.0], [0.25, 1.0, 0.0]];
const UVS: &str = "vt 0.25 0\nvt 1 0\nvt 0.5 0\n";
const FACES: &str =
    "usemtl paint\nf 1/1 2/2 5/3\nf 2/1 3/2 5/3\nusemtl plain\nf 3/1 4/2 5/3\nf 4/1 1/2 5/3\nf 4/1 3/2 2/3 1/1\n";
const MTL: &str = "newmtl paint\nKd 1 1 1\nmap_Kd art/wall paint.png\nnewmtl plain\nKd 0.5 0.5 0.5\nKe 0.25 0 0\n";

fn pyramid(vertex: impl Fn([f64; 3]) -> String) -> String {
    format!("mtllib look.mtl\no pyramid\n{}{UVS}{FACES}", POINTS.map(|point| format!("v {}\n", vertex(point))).concat())
}

fn placed(scale: f64, shift: f64) -> String {
    pyramid(|point| point.map(|value| format!("{:e}", value * scale + shift)).join(" "))
}

fn with_suffix(suffix: &str) -> String {
    pyramid(|[x, y, z]| format!("{x} {y} {z}{suffix}"))
}

struct ModelFixture(Fixture);

impl ModelFixture {
    fn new() -> Self {
        let mut fixture = Fixture::new("fog", 96, 96);
        fixture.set("layout=single mode=constant amount=0").at(0.9);
        std::fs::create_dir(fixture.folder.path().join("art")).unwrap();
        detailed(300, 4).save(fixture.folder.path().join("art/wall paint.png")).unwrap();
        Self(fixture)
    }

    fn image(&mut self, obj: impl AsRef<[u8]>, mtl: impl AsRef<[u8]>) -> RgbImage {
        write(self.0.folder.path(), "look.mtl", mtl);
        let path = write(self.0.folder.path(), "model.obj", obj);
        let mut warnings = Vec::new();
        Model::open(&path, None, 4096, &mut warnings).unwrap();
        assert_eq!(warnings, Vec::<String>::new());
        self.0.file("model", &path).image()
    }
}

fn load(obj: impl AsRef<[u8]>) -> (Result<Model>, Vec<String>) {
    let folder = tempfile::tempdir().unwrap();
    let mut warnings = Vec::new();
    (Model::open(&write(folder.path(), "model.obj", obj), None, 4096, &mut warnings), warnings)
}

#[test]
fn encodings_and_syntax_variants() {
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let legacy = |text: &str, name: &str, encoding: &'static encoding_rs::Encoding| {
        encoding.encode(&format!("# {name}\n{}", text.replace("plain", name).replace("pyramid", name))).0.into_owned()
    };
    type Transform<'a> = &'a dyn Fn(&str) -> Vec<u8>;
    let forms: [(&str, Transform<'_>); 13] = [
        ("byte-order mark", &|text| format!("\u{feff}{text}").into()),
        ("UTF-16 LE", &|text| utf16(&format!("\u{feff}{text}"), u16::to_le_bytes)),
        ("UTF-16 BE", &|text| utf16(&format!("\u{feff}{text}"), u16::to_be_bytes)),
        ("UTF-16 with no mark", &|text| utf16(text, u16::to_le_bytes)),
        ("Latin-1", &|text| legacy(text, "matériau", encoding_rs::WINDOWS_1252)),
        // The last character's second byte is a backslash.
        ("GBK", &|text| legacy(text, "材质乗", encoding_rs::GBK)),
        ("CRLF", &|text| text.replace('\n', "\r\n").into()),
        ("CR", &|text| text.replace('\n', "\r").into()),
        ("tabs", &|text| text.replace(' ', "\t").replace("wall\t", "wall ").replace('\n', "\t\n\t").into()),
        ("trailing comments", &|text| text.replace('\n', " # from C:\\models\\\n").into()),
        ("continuation", &|text| text.replace(" 1", " \\\r\n 1").into()),
        ("decimal commas", &|text| text.replace("0.", "0,").into()),
        ("a # in a name", &|text| {
            text.replace("mtl plain", "mtl Material #25").replace("mtl paint", "mtl Material #26").into()
        }),
    ];
    let mut twins = ModelFixture::new();
    let clean = twins.image(with_suffix(""), MTL);
    assert!(
        clean != twins.image(with_suffix(""), MTL.replace("Ke 0.25", "Ke 0"))
            && clean != twins.image(with_suffix(""), MTL.replace("map_Kd", "#"))
    );
    for (name, form) in forms {
        assert!(twins.image(form(&with_suffix("")), form(MTL)) == clean, "{name}");
    }
}

#[test]
fn geometry_forms() {
    let mut twins = ModelFixture::new();
    let plain = with_suffix("");
    let negative = (1..=5)
        .fold(FACES.to_owned(), |faces, index| faces.replace(&format!(" {index}/"), &format!(" {}/", index - 6)));
    let colored = with_suffix(" 1 0.2 0.6");
    let cases = [
        ("negative indices", plain.replace(FACES, &negative.replace("/3", "/-1")), &plain),
        ("a weight", with_suffix(" 1.0"), &plain),
        ("white vertex colours", with_suffix(" 1 1 1"), &plain),
        ("RGBA", with_suffix(" 1 0.2 0.6 0.5"), &colored),
        ("colours to 255", with_suffix(" 255 51 153"), &colored),
        ("one vertex with a colour", plain.replace("v 1 -0.5 -1", "v 1 -0.5 -1 1 1 1"), &plain),
        ("one-component vt", plain.replace(UVS, &UVS.replace(" 0\n", "\n")), &plain),
        ("three-component vt", plain.replace(UVS, &UVS.replace('\n', " 0\n")), &plain),
        ("an empty usemtl", plain.replace("o pyramid", "usemtl\no pyramid"), &plain),
        ("faces first", format!("{FACES}{}", plain.replace(FACES, "")), &plain),
        ("lines and points", format!("{plain}l 1 2\np 3\nf 1 2\ns 1\n"), &plain),
        ("tiny", placed(2_f64.powi(-80), 0.0), &plain),
        ("huge", placed(2_f64.powi(200), 0.0), &plain),
        ("far away", placed(1.0, 1e12), &plain),
    ];
    assert!(twins.image(&colored, MTL) != twins.image(&plain, MTL));
    for (name, odd, clean) in cases {
        assert!(twins.image(odd, MTL) == twins.image(clean, MTL), "{name}");
    }
}

#[test]
fn material_forms() {
    let mut twins = ModelFixture::new();
    let clean = twins.image(with_suffix(""), MTL);
    let textures = [
        "-s 1 1 1 -o 0 0 -clamp off -bm 0.5 art/wall paint.png",
        r"art\wall paint.png",
        r".\art\\wall paint.png",
        "ART/Wall Paint.PNG",
        r"C:\Users\someone\old\art\wall paint.png",
        "/gone/for/good/art/wall paint.png",
        "\"art/wall paint.png\"",
    ];
    for mtl in textures
        .map(|texture| MTL.replace("art/wall paint.png", texture))
        .into_iter()
        .chain([MTL.replace("Kd 0.5 0.5 0.5", "Kd 0.5\nKs 1\nillum")])
    {
        assert!(twins.image(with_suffix(""), &mtl) == clean, "{mtl}");
    }
    assert!(twins.image(with_suffix("").replace("look.mtl", r"D:\x\LOOK.mtl"), MTL) == clean);
}

#[test]
fn a_concave_polygon_keeps_its_notch() {
    let arrow = "v -1 -1 0\nv 0 0.2 0\nv 1 -1 0\nv 0 1 0\n";
    let mut twins = ModelFixture::new();
    let clean = twins.image(format!("{arrow}f 1 2 4\nf 2 3 4\n"), "");
    for face in ["f 1 2 3 4", "f 4 3 2 1", "f 2 3 4 1"] {
        assert!(mean_difference(&twins.image(format!("{arrow}{face}\n"), ""), &clean) < 0.01, "{face}");
    }
}

#[test]
fn missing_normals_and_uvs_are_generated_also_for_some_faces_only() {
    let points = POINTS.map(|[x, y, z]| format!("v {x} {y} {z}\n")).concat();
    let model = load(format!(
        "{points}vn 0 0 7\nvn nan nan nan\nvt 0.5 0.5\nvt 0.5 1\nvt 1 0\nf 1/1/1 2/2/1 5/3/1\nf 4 3 2 1\nf 2//2 3//2 5//2\n"
    ))
    .0
    .unwrap();
    let corners = |part: usize| {
        model.parts[part]
            .indices
            .iter()
            .map(move |&index| index as usize)
            .map(|index| model.parts[part].vertices[index])
            .collect::<Vec<_>>()
    };
    assert!(corners(0).iter().all(|vertex| vertex.normal == [0.0, 0.0, 1.0]) && corners(0)[0].uv == [0.5, 0.5]);
    assert!(corners(1).iter().all(|vertex| vertex.normal == [0.0, -1.0, 0.0]
        && vertex.uv == [0.5 + 0.5 * vertex.position[0], 0.5 + 0.5 * vertex.position[2]]));
    assert!(
        corners(2)
            .iter()
            .all(|vertex| Vec3::from(vertex.normal).abs_diff_eq(Vec3::new(2.0, 1.0, 0.0).normalize(), 1e-6))
    );
}

#[test]
fn generated_normals_are_smooth_on_a_torus_and_sharp_on_a_cube() {
    let open = |name: &str| {
        Model::open(&Path::new(env!("CARGO_MANIFEST_DIR")).join("assets/models").join(name), None, 1, &mut Vec::new())
            .unwrap()
    };
    for vertex in &open("torus.obj").parts[0].vertices {
        let position = Vec3::from(vertex.position) * 0.95;
        assert!(
            Vec3::from(vertex.normal).dot((position - 0.65 * position.with_z(0.0).normalize()).normalize()) > 0.995
        );
    }
    let cube = &open("cube.obj").parts[0];
    assert!(
        cube.indices.iter().all(|&index| Vec3::from(cube.vertices[index as usize].normal).abs().max_element() == 1.0)
    );
}

#[test]
fn every_3d_scene_shows_the_model() {
    for scene in ["lava", "bloom", "fog", "foam"] {
        let mut fixture = Fixture::new(scene, 96, 54);
        let own = fixture.image();
        let model = write(fixture.folder.path(), "model.obj", with_suffix(""));
        assert!(mean_difference(&fixture.file("model", &model).image(), &own) > 1.0, "{scene}");
    }
}

#[test]
fn errors_name_the_file_line_and_cause() {
    let triangle = "v 0 0 0\nv 1 0 0\nv 0 1 0\n";
    let cases = [
        (triangle.to_owned(), "model.obj: the file has no faces"),
        (format!("{triangle}f 1 2 3\nf 1 2 4\n"), "model.obj:5: vertex index 4 is out of range"),
        (format!("{triangle}f 1 2 -4\n"), "model.obj:4: vertex index -4 is out of range"),
        (format!("{triangle}f 0 1 2\n"), "model.obj:4: vertex index 0 is out of range"),
        (format!("{triangle}f 1//1 2//1 3//2\nvn 0 0 1"), "model.obj:4: normal index 2 is out of range"),
        (format!("{triangle}f 1 2 x\n"), "model.obj:4: `x` is not a face corner"),
        (
            format!("# a\r\nv 1 \\\n2 3\nv nan 0 0\n{triangle}f 1 2 3"),
            "model.obj:4: the coordinate `nan` is not finite",
        ),
        (format!("v 1e999 0 0\n{triangle}f 1 2 3"), "model.obj:1: the coordinate `1e999` is not finite"),
        ("v 1 1 1\nf 1 1 1\n".to_owned(), "lie at one point"),
        (format!("{triangle}f{}\n", " 1 2 3".repeat(30_000)), "over the limit of 65536 corners"),
    ];
    for (obj, expected) in cases {
        let error = load(obj).0.unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn a_missing_library_or_texture_is_a_warning() {
    let (model, warnings) = load(with_suffix(""));
    assert!(model.is_ok() && warnings.len() == 1 && warnings[0].contains("`look.mtl` was not found"), "{warnings:?}");
    let folder = tempfile::tempdir().unwrap();
    let mut warnings = Vec::new();
    write(folder.path(), "look.mtl", MTL);
    Model::open(&write(folder.path(), "model.obj", with_suffix("")), None, 1, &mut warnings).unwrap();
    assert!(warnings.len() == 1 && warnings[0].contains("`art/wall paint.png` was not found"), "{warnings:?}");
}

#[test]
fn a_translucent_material_is_a_warning() {
    for (opacity, count) in [("d 0.3", 1), ("d 1", 0)] {
        let folder = tempfile::tempdir().unwrap();
        let mut warnings = Vec::new();
        write(folder.path(), "look.mtl", format!("newmtl pane\nKd 0 0 1\n{opacity}\n"));
        let obj = format!("mtllib look.mtl\nusemtl pane\n{}", super::support::SQUARE_OBJ);
        Model::open(&write(folder.path(), "model.obj", obj), None, 1, &mut warnings).unwrap();
        assert!(
            warnings.len() == count && warnings.iter().all(|text| text.contains("`pane` is translucent")),
            "{warnings:?}"
        );
    }
}

#[test]
fn a_file_over_the_limit_is_rejected_unread() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("vast.obj");
    std::fs::File::create(&path).unwrap().set_len(3 << 30).unwrap();
    assert!(
        Model::open(&path, None, 1, &mut Vec::new()).unwrap_err().to_string().contains("over the limit of 2048 MiB")
    );
}

fn lines_of(keywords: &'static [&'static str]) -> impl Strategy<Value = Vec<u8>> {
    const WORDS: &[&str] = &[
        "1",
        "2",
        "3",
        "4",
        "1",
        "2",
        "3",
        "-1",
        "0",
        "0,5",
        "1e308",
        "-1e308",
        "1e-320",
        "nan",
        ".",
        "-",
        "1/1",
        "2//1",
        "3/1/1",
        "//",
        "\\",
        "#",
        "-s",
        "é",
        "99999999999999999999999",
        "m.mtl",
    ];
    let line = (proptest::sample::select(keywords), proptest::collection::vec(proptest::sample::select(WORDS), 0..8));
    let text =
        proptest::collection::vec(line.prop_map(|(keyword, words)| format!("{keyword} {}\n", words.join(" "))), 0..5);
    prop_oneof![4 => text.prop_map(|lines| lines.concat().into_bytes()), 1 => proptest::collection::vec(any::<u8>(), 0..60)]
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn any_text_loads_as_a_valid_model_or_is_rejected(
        obj in lines_of(&["v", "vt", "vn", "f", "f", "f", "o", "g", "usemtl", "mtllib", ""]),
        mtl in lines_of(&["newmtl", "Kd", "Ke", "map_Kd", "Ks"]),
    ) {
        let folder = tempfile::tempdir().unwrap();
        write(folder.path(), "m.mtl", [b"newmtl 1\n", &mtl[..]].concat());
        let start = b"mtllib m.mtl\nusemtl 1\nv 0 0 0\nv 1 0 0\nv 1 1 1\nv 0.7 0.2 0\nvt 0 0\nvn 0 0 1\nf 1 2 3\n";
        match Model::open(&write(folder.path(), "m.obj", [start, &obj[..]].concat()), None, 64, &mut Vec::new()) {
            Err(error) => prop_assert!(error.to_string().contains("m.obj")),
            Ok(model) => for part in &model.parts {
                for &index in &part.indices {
                    let vertex = part.vertices[index as usize];
                    prop_assert!(Vec3::from(vertex.position).abs().max_element() <= 1.0 && Vec3::from(vertex.normal).is_normalized());
                }
            },
        }
    }
}
