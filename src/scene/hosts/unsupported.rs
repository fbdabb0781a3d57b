//! Detects shader formats that we do not run, so that the error can name the format.

use std::path::Path;

use crate::base::system::files;
use crate::compiler::glsl::tokens::{Token, mentions};

struct UnsupportedFormat {
    extensions: &'static [&'static str],
    recognises: fn(&str, &[Token]) -> bool,
    /// Whether the evidence is so weak that it counts only if no host has recognised the file.
    is_weak_evidence: bool,
    cause: &'static str,
}

const FORMATS: [UnsupportedFormat; 11] = [
    UnsupportedFormat {
        extensions: &["html", "htm"],
        recognises: |text, _| is_web_page(text),
        is_weak_evidence: false,
        cause: "this is a web page, not a shader; copy the shader's code from the page and paste it into the window",
    },
    UnsupportedFormat {
        extensions: &["klproj"],
        recognises: |_, _| false,
        is_weak_evidence: false,
        cause: "this is a KodeLife project, which shaderscope does not unpack; export or copy its fragment shader",
    },
    UnsupportedFormat {
        extensions: &["gdshader"],
        recognises: |_, tokens| tokens.first().is_some_and(|first| first.is("shader_type")),
        is_weak_evidence: false,
        cause: "this is in Godot's shading language, which shaderscope does not run",
    },
    UnsupportedFormat {
        extensions: &[],
        recognises: |_, tokens| has_pragma(tokens, "glslify") && mentions(tokens, &["require", "import"]),
        is_weak_evidence: false,
        cause: "this shader imports glslify modules, which shaderscope does not resolve; open what `glslify` makes of it",
    },
    UnsupportedFormat {
        extensions: &["slang"],
        recognises: |_, tokens| has_pragma(tokens, "stage"),
        is_weak_evidence: false,
        cause: "this is one of libretro's slang shaders, which shaderscope does not run; its GLSL shaders do open",
    },
    UnsupportedFormat {
        extensions: &[],
        recognises: |_, tokens| mentions(tokens, &["CGPROGRAM", "HLSLPROGRAM", "SubShader"]),
        is_weak_evidence: false,
        cause: "this is a Unity shader, which shaderscope does not run",
    },
    UnsupportedFormat {
        extensions: &["metal"],
        recognises: |_, tokens| mentions(tokens, &["metal_stdlib"]),
        is_weak_evidence: true,
        cause: "this is in Metal's shading language, and shaderscope runs only GLSL and WGSL",
    },
    UnsupportedFormat {
        extensions: &["hlsl", "fx"],
        recognises: |_, tokens| mentions(tokens, &["SV_Target", "SV_TARGET", "SV_Target0", "cbuffer"]),
        is_weak_evidence: true,
        cause: "this is HLSL, and shaderscope runs only GLSL and WGSL",
    },
    UnsupportedFormat {
        extensions: &["comp"],
        recognises: |_, tokens| mentions(tokens, &["local_size_x", "gl_GlobalInvocationID", "workgroup_size"]),
        is_weak_evidence: true,
        cause: "this is a compute shader, and shaderscope runs only fragment and vertex shaders",
    },
    UnsupportedFormat {
        extensions: &["geom", "gs", "tesc", "tese"],
        recognises: |_, tokens| mentions(tokens, &["EmitVertex", "gl_TessCoord", "gl_TessLevelOuter"]),
        is_weak_evidence: true,
        cause: "this is a geometry or tessellation shader, and shaderscope runs only fragment and vertex shaders",
    },
    UnsupportedFormat {
        extensions: &["vert", "vs", "vsh"],
        recognises: |_, tokens| mentions(tokens, &["gl_Position", "isf_vertShaderInit", "csm_Position"]),
        is_weak_evidence: true,
        cause: "this is a vertex shader; open its fragment shader, which finds this one beside it",
    },
];

/// The reason to reject a file with this name, whatever it contains.
pub fn by_name(path: &Path) -> Option<&'static str> {
    let extension = files::extension(path);
    FORMATS.iter().find(|format| format.extensions.contains(&extension.as_str())).map(|format| format.cause)
}

/// The reason to reject a text. `has_host` is true if some host has recognised it.
pub fn by_content(text: &str, tokens: &[Token], has_host: bool) -> Option<&'static str> {
    let applies =
        |format: &&UnsupportedFormat| !(format.is_weak_evidence && has_host) && (format.recognises)(text, tokens);
    FORMATS.iter().find(applies).map(|format| format.cause)
}

fn is_web_page(text: &str) -> bool {
    let start = text.trim_start().chars().take(16).collect::<String>().to_lowercase();
    ["<!doctype", "<html", "<head", "<!--", "<script"].iter().any(|tag| start.starts_with(tag))
}

fn has_pragma(tokens: &[Token], name: &str) -> bool {
    tokens.windows(3).any(|line| line[0].is("#") && line[1].is("pragma") && line[2].is(name))
}
