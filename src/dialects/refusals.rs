//! The files that look like shaders and that we do not run. Each is refused by its name.

use std::path::Path;

use crate::glsl::tokens::{Token, mentions};
use crate::system::files;

struct Refusal {
    extensions: &'static [&'static str],
    recognises: fn(&str, &[Token]) -> bool,
    /// The sign is so weak that it counts only in a file which no host has recognised.
    is_last_resort: bool,
    cause: &'static str,
}

const REFUSALS: [Refusal; 11] = [
    Refusal {
        extensions: &["html", "htm"],
        recognises: |text, _| is_web_page(text),
        is_last_resort: false,
        cause: "this is a web page, not a shader; copy the shader's code from the page and paste it into the window",
    },
    Refusal {
        extensions: &["klproj"],
        recognises: |_, _| false,
        is_last_resort: false,
        cause: "this is a KodeLife project, which shaderscope does not unpack; export or copy its fragment shader",
    },
    Refusal {
        extensions: &["gdshader"],
        recognises: |_, tokens| tokens.first().is_some_and(|first| first.is("shader_type")),
        is_last_resort: false,
        cause: "this is in Godot's shading language, which shaderscope does not run",
    },
    Refusal {
        extensions: &[],
        recognises: |_, tokens| has_pragma(tokens, "glslify") && mentions(tokens, &["require", "import"]),
        is_last_resort: false,
        cause: "this shader imports glslify modules, which shaderscope does not resolve; open what `glslify` makes of it",
    },
    Refusal {
        extensions: &["slang"],
        recognises: |_, tokens| has_pragma(tokens, "stage"),
        is_last_resort: false,
        cause: "this is one of libretro's slang shaders, which shaderscope does not run; its GLSL shaders do open",
    },
    Refusal {
        extensions: &[],
        recognises: |_, tokens| mentions(tokens, &["CGPROGRAM", "HLSLPROGRAM", "SubShader"]),
        is_last_resort: false,
        cause: "this is a Unity shader, which shaderscope does not run",
    },
    Refusal {
        extensions: &["metal"],
        recognises: |_, tokens| mentions(tokens, &["metal_stdlib"]),
        is_last_resort: true,
        cause: "this is in Metal's shading language, and shaderscope runs only GLSL and WGSL",
    },
    Refusal {
        extensions: &["hlsl", "fx"],
        recognises: |_, tokens| mentions(tokens, &["SV_Target", "SV_TARGET", "SV_Target0", "cbuffer"]),
        is_last_resort: true,
        cause: "this is HLSL, and shaderscope runs only GLSL and WGSL",
    },
    Refusal {
        extensions: &["comp"],
        recognises: |_, tokens| mentions(tokens, &["local_size_x", "gl_GlobalInvocationID", "workgroup_size"]),
        is_last_resort: true,
        cause: "this is a compute shader, and shaderscope runs only fragment and vertex shaders",
    },
    Refusal {
        extensions: &["geom", "gs", "tesc", "tese"],
        recognises: |_, tokens| mentions(tokens, &["EmitVertex", "gl_TessCoord", "gl_TessLevelOuter"]),
        is_last_resort: true,
        cause: "this is a geometry or tessellation shader, and shaderscope runs only fragment and vertex shaders",
    },
    Refusal {
        extensions: &["vert", "vs", "vsh"],
        recognises: |_, tokens| mentions(tokens, &["gl_Position", "isf_vertShaderInit", "csm_Position"]),
        is_last_resort: true,
        cause: "this is a vertex shader; open its fragment shader, which finds this one beside it",
    },
];

/// Why a file with this name is refused, whatever it holds.
pub fn by_name(path: &Path) -> Option<&'static str> {
    let extension = files::extension(path);
    REFUSALS.iter().find(|refusal| refusal.extensions.contains(&extension.as_str())).map(|refusal| refusal.cause)
}

/// Why a text is refused. `has_host` says whether some host has recognised it.
pub fn by_content(text: &str, tokens: &[Token], has_host: bool) -> Option<&'static str> {
    let applies = |refusal: &&Refusal| !(refusal.is_last_resort && has_host) && (refusal.recognises)(text, tokens);
    REFUSALS.iter().find(applies).map(|refusal| refusal.cause)
}

fn is_web_page(text: &str) -> bool {
    let start = text.trim_start().chars().take(16).collect::<String>().to_lowercase();
    ["<!doctype", "<html", "<head", "<!--", "<script"].iter().any(|tag| start.starts_with(tag))
}

fn has_pragma(tokens: &[Token], name: &str) -> bool {
    tokens.windows(3).any(|line| line[0].is("#") && line[1].is("pragma") && line[2].is(name))
}
