//! Converted pages in real Chromium, on its software renderer. `CHROMIUM` names the browser.

use std::io::{BufRead, BufReader, Read};
use std::process::Stdio;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use image::{Rgb, RgbImage};

use crate::support::{Sandbox, mean_difference};

const FRAME: &str = "--size 96x54 --time 0.5";
const THREE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/web/node_modules/three/build");
const FLAGS: &str = "--headless --no-sandbox --use-angle=swiftshader --enable-unsafe-swiftshader \
    --allow-file-access-from-files --enable-logging=stderr --remote-debugging-port=0 --user-data-dir=profile";

/// Opens the page, runs `script` once it is ready, and returns its canvas. The timeout only ends a test that would hang.
#[track_caller]
fn canvas_after(sandbox: &Sandbox, page: &str, script: &str) -> RgbImage {
    let probe = format!(
        "<script>setTimeout(() => console.log('RESULT timeout'), 120000);
        onerror = (message) => console.log('RESULT ' + message);
        onload = async () => {{
            try {{ await effect.ready; {script}; console.log('RESULT ' + effect.canvas.toDataURL()); }}
            catch (error) {{ console.log('RESULT ' + error); }}
        }};</script>"
    );
    let text = String::from_utf8(sandbox.read(page)).unwrap();
    let library = text.split('"').find(|part| part.ends_with("/three.module.js")).unwrap_or("three.module.js");
    sandbox.write(page, text.replace(library, &format!("file://{THREE}/three.module.js")) + &probe);

    let mut command = sandbox.start(&std::env::var("CHROMIUM").unwrap_or_else(|_| "chromium".into()));
    command.args(FLAGS.split_whitespace()).arg(format!("file://{}?size=96x54&paused", sandbox.path(page).display()));
    let mut browser = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let mut log = BufReader::new(browser.stderr.take().unwrap());
    let result = log.by_ref().lines().map_while(Result::ok).find(|line| line.contains("RESULT")).unwrap_or_default();
    browser.kill().unwrap();
    browser.wait().unwrap();
    // The browser's other processes hold the pipe until they have ended.
    std::io::copy(&mut log, &mut std::io::sink()).unwrap();

    let (_, data) = result.split_once("base64,").unwrap_or_else(|| panic!("{page}: {result}"));
    let png = BASE64_STANDARD.decode(data.split('"').next().unwrap()).unwrap();
    image::load_from_memory(&png).unwrap().into_rgb8()
}

/// After `script`, both web targets of `source` must draw what `render` draws for `expected`.
#[track_caller]
fn assert_draws(sandbox: &Sandbox, source: &str, script: &str, expected: &str) {
    let expected = sandbox.render(&format!("{expected} {FRAME}"));
    for (target, output, page) in [("html", "out/page.html", "out/page.html"), ("three", "out", "out/index.html")] {
        sandbox.run(&format!("convert {source} --to {target} -o {output}"));
        let drawn = canvas_after(sandbox, page, &format!("{script}; effect.renderAt(0.5)"));
        let difference = mean_difference(&drawn, &expected);
        assert!(difference < 1.5, "{source} as {target} is {difference} levels off");
        std::fs::remove_dir_all(sandbox.path("out")).unwrap();
    }
}

#[test]
fn a_page_steps_buffers_with_the_pointer_and_its_sliders() {
    let sandbox = Sandbox::new();
    sandbox.copy_folder("tests/fixtures/conversions/source");
    let source = "ripples.glsl --set STRIPES=4 --pointer 0.1,0.8,0.7 --pointer 0.4,0.5,0.6";
    let script = "effect.set('tint', [1, 0.5, 0]); effect.set('DAMPING', 0.9)";
    assert_draws(&sandbox, source, script, &format!("{source} --set tint=1,0.5,0 --set DAMPING=0.9"));
}

#[test]
fn a_page_plays_stacks_meshes_and_wgsl_feedback() {
    let sandbox = Sandbox::new();
    sandbox.copy_folder("examples/shaders");
    sandbox.copy_folder("shaders/starters");
    for source in ["orbit.glsl --then bloom --amount 0.5 --then crt.fs", "pearl.frag", "feedback.wgsl --set radius=0.2"]
    {
        assert_draws(&sandbox, source, "", source);
    }
}

#[test]
fn a_page_recovers_a_lost_context_with_its_values() {
    let sandbox = Sandbox::new();
    sandbox.copy_folder("tests/fixtures/conversions/source");
    let script = "effect.set('STRIPES', 2);
        const extension = effect.canvas.getContext('webgl2').getExtension('WEBGL_lose_context');
        const after = (name) => new Promise((done) => effect.canvas.addEventListener(name, () => setTimeout(done)));
        extension.loseContext();
        await after('webglcontextlost');
        extension.restoreContext();
        await after('webglcontextrestored')";
    assert_draws(&sandbox, "ripples.glsl", script, "ripples.glsl --set STRIPES=2");
}

#[test]
fn titles_and_comments_stay_text_in_a_page() {
    let sandbox = Sandbox::new();
    let text = "--> </title></script><script>window.ran = 1</script> <!--<script> `${window.ran = 1}` \\ $SCRIPT";
    sandbox.write(
        "a.glsl",
        format!(
            "// Title: {text}\nuniform float level; // = 0.2; {text}\n\
            void mainImage(out vec4 color, in vec2 at) {{ color = vec4(level, 0.4, 1, 1); }}"
        ),
    );
    let script = format!(
        "if (window.ran || document.title !== atob('{}')) throw 'the text was not kept as text: ' + document.title",
        BASE64_STANDARD.encode(text)
    );
    for (target, output, page) in [("html", "page.html", "page.html"), ("three", "out", "out/index.html")] {
        sandbox.run(&format!("convert a.glsl --to {target} -o {output}"));
        assert_eq!(canvas_after(&sandbox, page, &script)[(48, 27)], Rgb([51, 102, 255]));
    }
}
