//! What real GPUs do: lose the device, time out, and compile with FXC.

use super::support::{Fixture, from_text, toy};
use crate::base::error::Error;
use crate::base::system::atomic::IfExists;
use crate::base::system::progress::Progress;
use crate::compiler::trace::{self, TraceCache, TraceMode};
use crate::document::TracePoint;
use crate::export::motion::{Container, MotionExport};
use crate::export::still;
use crate::render::{Gpu, Renderer, adapters};

#[test]
fn a_device_that_is_lost_at_any_stage_gives_an_error_and_no_file() {
    let mut fixture = Fixture::new("smoke", 300, 240);
    fixture.set("grid=16").at(0.02);
    for name in ["still.png", "run.gif"] {
        let path = fixture.folder.path().join(name);
        let is_written = |stage: usize| {
            let mut renderer = Renderer::new(&Gpu::headless().unwrap());
            let progress = Progress::default();
            renderer.gpu.lose_after(stage);
            let outcome = match Container::of(&path) {
                Some(container) => MotionExport { container, frames: 2, fps: 60.0, first_frame: 0 }.export(
                    &mut renderer,
                    &fixture.loaded,
                    &path,
                    IfExists::Reject,
                    &progress,
                ),
                None => still::export(&mut renderer, &fixture.loaded, &path, IfExists::Reject, &progress),
            };
            assert_eq!(outcome.is_ok(), path.exists());
            outcome.inspect_err(|error| assert!(error.to_string().contains("device"), "stage {stage}: {error}")).is_ok()
        };
        assert!((0..200).position(is_written).unwrap() > 5);
        assert!(image::open(&path).unwrap().into_rgb8().iter().any(|level| *level > 50));
    }
}

#[test]
fn the_next_adapter_is_tried_when_one_fails() {
    let all = || adapters::candidates(&adapters::headless_instance(), None).unwrap();
    let mut rejections = [Err(Error::Failed("no".into())), Ok(())].into_iter();
    assert!(
        Gpu::first_working([all(), all()].concat(), |_| rejections.next().unwrap()).is_ok() && rejections.len() == 0
    );
    let error = Gpu::first_working(all(), |_| Err(Error::Failed("too old".into()))).err().unwrap().to_string();
    assert!(error.contains(&format!("{}: too old", adapters::name(&all()[0]))));
}

#[test]
fn a_tiled_pass_has_every_row_and_correct_derivatives() {
    let mut fixture = from_text("rows.glsl", &toy("", "c = vec4(p, dFdy(p.y), 1.0);"));
    fixture.loaded.document.size = [701, 403].into();
    let drawn = fixture.pass("image");
    assert!(fixture.renderer.gpu.counts().tiles > 1);
    assert_eq!(drawn.distance(&drawn.map(|x, y| glam::vec3(x as f32 + 0.5, 402.5 - y as f32, 1.0))), 0.0);
}

#[test]
fn what_fxc_rejects_is_rewritten_to_the_same_values() {
    let text = "uniform sampler2D tDiffuse; void main() { vec4 v = vec4(0.0);
        for (int i = 0; i < 3; i++) { if (texture2D(tDiffuse, v.xy).x > 9.0) break; v[2 - i] = float(i + 1); }
        gl_FragColor = v; }";
    let mut fixture = from_text("indexed.frag", text);
    assert_eq!(fixture.pass("image").center(), glam::vec3(3.0, 2.0, 1.0));
    let mut gpu = Gpu::headless().unwrap();
    gpu.rewrites_for_fxc = true;
    fixture.renderer = Renderer::new(&gpu);
    assert_eq!(fixture.pass("image").center(), glam::vec3(3.0, 2.0, 1.0));

    let program = &fixture.loaded.job().passes().unwrap()[0].draws[0].program;
    let hlsl = |module: &naga::Module| {
        let mut text = String::new();
        let options = Default::default();
        let pipeline = Default::default();
        naga::back::hlsl::Writer::new(&mut text, &options, &pipeline)
            .write(module, &crate::compiler::shader::validate(module).unwrap(), None)
            .unwrap();
        [text.contains(".Sample("), text.lines().any(|line| line.contains("] = ") && line.contains("uint("))]
    };
    let module = program.modules.last().unwrap();
    assert_eq!(
        [hlsl(module), hlsl(&crate::compiler::shader::fxc::rewritten(module, &program.resources))],
        [[true; 2], [false; 2]]
    );
}

#[test]
fn wgsl_for_other_programs_gets_a_hint() {
    let pass = "@fragment fn image(pixel: Pixel) -> @location(0) vec4f { return vec4f(VALUE); }";
    let cases = [
        ("", "i_time", "`clock.time`"),
        ("", "iMouse.x", "`pointer.uv`"),
        ("struct Inputs { time: f32 }\nvar<uniform> inputs: Inputs;", "inputs.time", "`frame.size`"),
        ("struct Frame { seconds: f32 }", "1.0", "the prelude"),
        ("#import common", "1.0", "@use("),
    ];
    for (declarations, value, hint) in cases {
        let error =
            super::support::try_files(&[("other.wgsl", &format!("{declarations}\n{}", pass.replace("VALUE", value)))])
                .err()
                .unwrap();
        assert!(error.to_string().contains(hint), "{error}");
    }
}

#[test]
fn a_submission_that_silently_fails_gives_an_error_and_not_a_black_image() {
    let mut fixture = from_text("a.glsl", &toy("", "c = vec4(1);"));
    let mut gpu = Gpu::headless().unwrap();
    gpu.use_completion_token();
    fixture.renderer = Renderer::new(&gpu);
    assert_eq!(fixture.image()[(0, 0)].0, [255; 3]);

    gpu.abort_a_submission();
    let outcome = still::image(&mut fixture.renderer, &fixture.loaded, Progress::unwatched());
    assert!(outcome.unwrap_err().to_string().contains("a frame did not finish"));
}

#[test]
fn traced_programs_translate_to_metal_and_hlsl() {
    let many_blocks = "if (p.x > c.r) c.r += pow(p.y, c.g);\n".repeat(40);
    let own = from_text(
        "a.glsl",
        &toy("void f(inout vec4 c) { if (c.r > 9.) discard; c++; }", &format!("{many_blocks}f(c);")),
    );
    for loaded in [own.loaded, super::support::built_in("fog"), super::support::built_in("smoke")] {
        let mut cache = TraceCache::default();
        for draw in loaded.job().passes().unwrap().iter().flat_map(|pass| &pass.draws) {
            let mut modes =
                vec![TraceMode::Value(None), TraceMode::Cost, TraceMode::Lines, TraceMode::History, TraceMode::Faults];
            if loaded.first_scene().has_user_code() {
                let point = TracePoint { file: None, line: 3, ..TracePoint::default() };
                modes.push(TraceMode::Value(Some(
                    trace::probe_at(&draw.program, draw.fragment, &point, Some("p")).unwrap(),
                )));
            }
            for mode in modes {
                let traced =
                    cache.traced(&draw.program.0, draw.fragment, &mode, Progress::unwatched()).unwrap().unwrap();
                assert_eq!(traced.program.portability_error(), None, "{} {mode:?}", loaded.name());
            }
        }
    }
}
