//! Compiles a conversion's HLSL with glslang, and turns the result into GLSL with SPIRV-Cross, so that it can be drawn.

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

use super::Outcome;

/// The values of Shadertoy's uniforms, in terms of the time, the frame, the width and the height.
const QUANTITIES: [(&str, &str); 6] = [
    ("iTime", "given.x"),
    ("iChannelTime", "given.x"),
    ("iFrame", "(int)given.y"),
    ("iResolution", "float3(given.zw, 1)"),
    ("iDate", "float4(2026, 0, 1, 36630 + given.x)"),
    ("iMouse", "0"),
];

/// Writes the shader again, with each tab's code replaced by what its HLSL compiles to.
pub fn as_shadertoy(folder: &Path, original: &Value, name: &str) -> Outcome<PathBuf> {
    let mut shader = original.clone();
    let tabs = shader["renderpass"].as_array_mut().ok_or("it has no tabs")?;
    tabs.retain(|tab| tab["type"] == "image" || tab["type"] == "buffer");
    for tab in tabs {
        let letter =
            tab["outputs"][0]["id"].as_u64().and_then(|id| ["a", "b", "c", "d"].get(id.checked_sub(257)? as usize));
        let stem = letter.map_or(name.into(), |letter| format!("{name}_buffer_{letter}"));
        // A buffer that nothing reads is not converted.
        if folder.join(format!("{stem}.hlsl")).exists() {
            tab["code"] = compiled(&folder.join(stem))?.into();
        } else {
            tab["code"] = "void mainImage(out vec4 color, vec2 pixel) {}".into();
        }
    }
    let path = folder.join("compiled.json");
    std::fs::write(&path, shader.to_string())?;
    Ok(path)
}

fn compiled(stem: &Path) -> Outcome<String> {
    let [source, binary] = ["frag", "spv"].map(|extension| stem.with_extension(extension));
    let wrapper = std::fs::read_to_string(stem.with_extension("shader"))?;
    std::fs::write(&source, with_entry_point(&std::fs::read_to_string(stem.with_extension("hlsl"))?, &wrapper))?;
    run(Command::new("glslangValidator")
        .args(["-D", "-V", "-Od", "--auto-map-bindings", "-e", "main", "-o"])
        .args([&binary, &source]))?;
    let to_glsl = || {
        run(Command::new("spirv-cross")
            .args(["--version", "330", "--no-420pack-extension", "--flatten-ubo"])
            .arg(&binary))
    };
    // A texture that is passed to a function must be inlined. That is done only then, since it miscompiles some loops.
    let glsl = match to_glsl() {
        Ok(glsl) if !glsl.contains("Combinedparam") => glsl,
        _ => {
            run(Command::new("spirv-opt")
                .args(["--legalize-hlsl", "--skip-validation", "-o"])
                .args([&binary, &binary]))?;
            to_glsl()?
        }
    };
    // The code that feeds it needs Shadertoy's own meaning of these names.
    let names = QUANTITIES.iter().map(|(name, _)| *name).chain(["mainImage"]);
    let glsl = names.fold(glsl, |text, name| text.replace(name, &format!("own_{name}")));

    let mut code = String::from("vec4 Given[1];\n");
    for line in glsl.lines().filter(|line| !line.starts_with('#') && !line.starts_with("uniform vec4 Given")) {
        if let Some((_, combined)) = line.split_once(" SPIRV_Cross_Combined").filter(|_| line.starts_with("uniform ")) {
            code += &format!(
                "#define SPIRV_Cross_Combined{} {}\n",
                combined.trim_end_matches(';'),
                &combined[.."iChannel0".len()]
            );
        } else {
            code += &format!(
                "{}\n",
                line.replace("layout(location = 0) out ", "").replace("void main()", "void compiled()")
            );
        }
    }
    Ok(
        code + "void mainImage(out vec4 color, vec2 pixel) { Given[0] = vec4(iTime, iFrame, iResolution.xy); compiled(); color = _entryPointOutput; }"
    )
}

/// Each uniform becomes a static that `main` sets, a slider to the default that the wrapper's properties give it.
fn with_entry_point(code: &str, wrapper: &str) -> String {
    let mut text = String::new();
    let mut assignments = String::new();
    for line in code.lines() {
        let words: Vec<&str> =
            line.split(';').next().unwrap_or_default().trim_start_matches("static ").split(' ').collect();
        if let [ty, name] = words[..]
            && line.contains(';')
            && ["float", "int", "uint", "bool"].iter().any(|scalar| ty.starts_with(scalar))
        {
            let property = wrapper
                .lines()
                .find(|own| own.contains(&format!(" {name} (\"")))
                .and_then(|own| own.rsplit_once(" = "));
            let default = property.map(|(_, value)| format!("({ty}){}", value.replace('(', "float4(")));
            let quantity =
                QUANTITIES.iter().find(|(known, _)| name == *known || name.starts_with(&format!("{known}_")));
            if let Some(value) = quantity.map(|(_, value)| value.to_string()).or(default) {
                assignments += &format!("{name} = {value};\n");
                text += &format!("static {ty} {name};\n");
                continue;
            }
        }
        text += &format!("{line}\n");
    }
    format!(
        "cbuffer Given {{ float4 given; }};\n{text}\nfloat4 main(float4 given_pixel : SV_Position) : SV_Target {{\n{assignments}return shade((float2)given_pixel);\n}}"
    )
}

fn run(command: &mut Command) -> Outcome<String> {
    let output = command.output()?;
    let text = String::from_utf8_lossy(&output.stdout).into_owned();
    if output.status.success() {
        return Ok(text);
    }
    let log = format!("{text}{}", String::from_utf8_lossy(&output.stderr));
    Err(log.lines().find(|line| line.contains("ERROR")).unwrap_or(&log).into())
}
