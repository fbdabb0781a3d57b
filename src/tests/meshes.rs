//! Users' shaders on meshes, repeated passes, and files beside a shader.

use glam::Vec3;

use super::support::{Fixture, SQUARE_OBJ, assert_near, assert_ratio, try_files, write};
use crate::document::Orbit;

/// These settings cancel the default camera's rotation, so that it looks down -z from a distance of 4.
const HEAD_ON: Orbit = Orbit { yaw: -25.0, pitch: -20.0, zoom: 1.0, pan: Vec3::ZERO };

fn staged(files: &[(&str, &str)]) -> Fixture {
    let mut fixture = try_files(files).unwrap_or_else(|error| panic!("{error}"));
    fixture.loaded.document.size = glam::UVec2::splat(200);
    fixture.loaded.document.composition.orbit = HEAD_ON;
    fixture
}

/// The projected area, in pixels, of a sphere at the origin.
fn area_of_sphere(radius: f32) -> f32 {
    std::f32::consts::PI * (100.0 * (radius / 4.0).asin().tan() / 17.5_f32.to_radians().tan()).powi(2)
}

#[test]
fn a_vertex_function_moves_a_shape_with_depth_and_smooth_edges_and_feeds_a_later_pass() {
    let text = "//! @use(mesh)
        @vertex fn shrink(vertex: Vertex, instance: Instance) -> Surface {
            var moved = vertex;
            moved.position *= 0.5;
            return placed(moved, instance);
        }
        /// @mesh(shrink) @shape(sphere)
        @fragment fn ball(surface: Surface) -> @location(0) vec4f { return vec4f(1.0, surface.world.z, 0.0, 1.0); }
        /// @from(ball)
        var drawn: texture_2d<f32>;
        @fragment fn twice(pixel: Pixel) -> @location(0) vec4f { return 2.0 * texel_under(drawn, pixel); }";
    let image = staged(&[("ball.wgsl", text)]).pass("twice");
    assert_ratio(image.moments().0, 2.0 * area_of_sphere(0.5), 0.01);
    assert_near(image.center(), [2.0, 1.0, 0.0], 0.01);
    assert!(image.texels.iter().any(|texel| (0.4..1.6).contains(&texel.x)));
}

#[test]
fn a_three_js_material_runs_on_a_shape_and_on_a_model() {
    let vertex =
        "varying vec2 vUv; varying float vFacing; void main() { vUv = uv; vFacing = normalize(normalMatrix * normal).z;
        gl_Position = projectionMatrix * modelViewMatrix * vec4(position, 1.0); }";
    let fragment = "varying vec2 vUv; varying float vFacing; void main() { gl_FragColor = vec4(1.0, vUv.y, vFacing * cameraPosition.z, 1.0); }";
    let mut fixture = staged(&[("skin.frag", fragment), ("skin.vert", vertex)]);
    assert_near(fixture.set("shape=torus").pass("image").center(), Vec3::ZERO, 0.0);
    let ball = fixture.set("shape=sphere").pass("image");
    assert_ratio(ball.moments().0, area_of_sphere(1.0), 0.01);
    assert_near(ball.center(), [1.0, 0.5, 4.0], 0.02);
    assert!(ball.at(100, 40).y > 0.7);

    let square = write(fixture.folder.path(), "square.obj", SQUARE_OBJ);
    let side = 200.0 * 0.5_f32.sqrt() / 4.0 / 17.5_f32.to_radians().tan();
    assert_ratio(fixture.file("model", &square).pass("image").moments().0, side * side, 0.01);
}

#[test]
fn a_three_js_filter_covers_the_frame() {
    let vertex = "varying vec2 vUv; void main() { vUv = uv; gl_Position = projectionMatrix * modelViewMatrix * vec4(position, 1.0); }";
    let fragment =
        "uniform sampler2D tDiffuse; varying vec2 vUv; void main() { gl_FragColor = texture2D(tDiffuse, vUv); }";
    let image = super::support::detailed(200, 200);
    assert!(
        staged(&[("copy.frag", fragment), ("copy.vert", vertex)]).input("tDiffuse", image.clone()).image() == image
    );
}

#[test]
fn repeated_passes_alternate_and_can_import_a_neighbouring_file() {
    let text = "//! @use(parts/double.wgsl)
        struct Params {
            /// @range(0, 9) @default(3)
            rounds: u32,
        }
        var<uniform> params: Params;
        /// @from(start, grow, add)
        var latest: texture_2d<f32>;
        @fragment fn start(pixel: Pixel) -> @location(0) vec4f { return vec4f(1.0); }
        /// @repeat(rounds)
        @fragment fn grow(pixel: Pixel) -> @location(0) vec4f { return doubled(texel_under(latest, pixel)); }
        /// @repeat(rounds)
        @fragment fn add(pixel: Pixel) -> @location(0) vec4f { return texel_under(latest, pixel) + f32(frame.iteration); }
        @fragment fn end(pixel: Pixel) -> @location(0) vec4f { return texel_under(latest, pixel); }";
    let mut fixture = staged(&[
        ("loop.wgsl", text),
        ("parts/double.wgsl", "//! @use(../loop.wgsl)\nfn doubled(a: vec4f) -> vec4f { return 2.0 * a; }"),
    ]);
    assert_eq!(["add_1", "add_2", "add", "end"].map(|pass| fixture.pass(pass).center().x), [2.0, 5.0, 12.0, 12.0]);
    assert_eq!(fixture.set("rounds=0").pass("end").center().x, 1.0);
    assert_eq!(fixture.loaded.first_scene().reads.contents.len(), 2);
    assert!(try_files(&[("loop.wgsl", text)]).err().unwrap().to_string().contains("double.wgsl"));
}

#[test]
fn the_tutorials_material_is_displaced_and_blooms() {
    let page = include_str!("../../docs/tutorial.md");
    let mut fixture = staged(&[("ember.wgsl", page.rsplit("```wgsl").next().unwrap().split("```").next().unwrap())]);
    let covered = |fixture: &mut Fixture| {
        fixture.pass("skin").texels.iter().filter(|texel| texel.truncate() != Vec3::ZERO).count() as f32
    };
    assert_ratio(covered(fixture.set("shape=sphere swell=0")), area_of_sphere(1.0), 0.03);
    assert!(covered(fixture.set("swell=0.1")) > 1.05 * area_of_sphere(1.0));
    let lit = |fixture: &mut Fixture| fixture.image().pixels().filter(|pixel| pixel[0] > 4).count();
    let bare = lit(fixture.set("shape=torus"));
    fixture.loaded.add_layer(super::support::built_in("bloom").first_scene().clone());
    assert!(lit(&mut fixture) > bare * 3 / 2);
}
