//! Detects shader formats that we do not run, so that the error can name the format.

use std::path::Path;

use crate::base::system::files;
use crate::compiler::glsl::tokens::{Token, defines, mentions, uses_undeclared};

struct UnsupportedFormat {
    extensions: &'static [&'static str],
    recognises: fn(&str, &[Token]) -> bool,
    /// Whether the evidence is so weak that it counts only if no host has recognised the file.
    is_weak_evidence: bool,
    cause: &'static str,
}

const GLSLIFY: &str =
    "this shader imports glslify modules, which shaderscope does not resolve; open what `glslify` makes of it";

const FORMATS: [UnsupportedFormat; 24] = [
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
        recognises: |_, tokens| imports_with_glslify(tokens),
        is_weak_evidence: false,
        cause: GLSLIFY,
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
        extensions: &["hook"],
        recognises: |text, _| has_line_starting(text, &["//!HOOK"]),
        is_weak_evidence: false,
        cause: "this is a user shader for mpv, which shaderscope does not run",
    },
    UnsupportedFormat {
        extensions: &[],
        recognises: |text, _| has_line_starting(text, &["//!MAGPIE"]),
        is_weak_evidence: false,
        cause: "this is an effect for Magpie, which shaderscope does not run",
    },
    UnsupportedFormat {
        extensions: &[],
        recognises: |text, _| {
            has_line_starting(text, &["#import bevy", "#define_import_path"]) || text.contains("#{MATERIAL_BIND_GROUP}")
        },
        is_weak_evidence: false,
        cause: "this WGSL needs Bevy's imports, which shaderscope does not resolve",
    },
    UnsupportedFormat {
        extensions: &[],
        recognises: |text, _| has_line_starting(text, &["#moj_import"]),
        is_weak_evidence: false,
        cause: "this is one of Minecraft's shaders, whose imports shaderscope does not resolve",
    },
    UnsupportedFormat {
        extensions: &[],
        recognises: |_, tokens| mentions(tokens, &["CCEffect", "CCProgram"]),
        is_weak_evidence: false,
        cause: "this is an effect for Cocos Creator, which shaderscope does not run",
    },
    UnsupportedFormat {
        extensions: &[],
        recognises: |_, tokens| {
            uses_undeclared(tokens, &["sTD2DInputs", "TDOutputSwizzle", "TDWorldToProj", "TDCheckDiscard"])
                && !mentions(tokens, &["ifdef", "ifndef"])
        },
        is_weak_evidence: false,
        cause: "this is a shader for TouchDesigner, which shaderscope does not run",
    },
    UnsupportedFormat {
        extensions: &[],
        recognises: |text, _| has_line_starting(text, &["#include <flutter/runtime_effect.glsl>"]),
        is_weak_evidence: false,
        cause: "this is a shader for Flutter, which shaderscope does not run",
    },
    UnsupportedFormat {
        extensions: &["sksl", "agsl"],
        recognises: |_, tokens| defines(tokens, "half4", "main"),
        is_weak_evidence: true,
        cause: "this is in Skia's shading language, which shaderscope does not run",
    },
    UnsupportedFormat {
        extensions: &[],
        recognises: |_, tokens| defines(tokens, "vec4", "effect") && mentions(tokens, &["Image", "Texel"]),
        is_weak_evidence: true,
        cause: "this is a shader for LÖVE, which shaderscope does not run",
    },
    UnsupportedFormat {
        extensions: &[],
        recognises: |_, tokens| defines(tokens, "vec4", "renderMain"),
        is_weak_evidence: true,
        cause: "this is a scene for Synesthesia, which shaderscope does not run",
    },
    UnsupportedFormat {
        extensions: &[],
        recognises: |_, tokens| defines(tokens, "vec4", "materialColorForPixel"),
        is_weak_evidence: false,
        cause: "this is a material for MadMapper, which shaderscope does not run",
    },
    UnsupportedFormat {
        extensions: &["effect"],
        recognises: |_, tokens| mentions(tokens, &["technique", "texture2d"]) && mentions(tokens, &["float4"]),
        is_weak_evidence: true,
        cause: "this is an HLSL effect, as ReShade's and OBS's are, and shaderscope runs only GLSL and WGSL",
    },
    UnsupportedFormat {
        extensions: &[],
        recognises: |text, tokens| {
            let could_be_declared =
                text.contains("\"resolution\"") || mentions(tokens, &["include", "mainImage", "mainUv", "ifdef"]);
            defines(tokens, "void", "main") && !could_be_declared && uses_undeclared(tokens, &["resolution"])
        },
        is_weak_evidence: false,
        cause: "this shader expects its program to declare `resolution`, as three.js's GPUComputationRenderer does; \
            add `uniform vec2 resolution;` and its other uniforms",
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

/// The reason to reject a vertex shader that a fragment shader would be drawn with.
pub fn of_vertex_shader(tokens: &[Token]) -> Option<&'static str> {
    imports_with_glslify(tokens).then_some(GLSLIFY)
}

fn imports_with_glslify(tokens: &[Token]) -> bool {
    has_pragma(tokens, "glslify") && mentions(tokens, &["require", "import"])
}

fn has_line_starting(text: &str, prefixes: &[&str]) -> bool {
    text.lines().any(|line| prefixes.iter().any(|prefix| line.trim_start().starts_with(prefix)))
}

fn is_web_page(text: &str) -> bool {
    let start = text.trim_start().chars().take(16).collect::<String>().to_lowercase();
    ["<!doctype", "<html", "<head", "<!--", "<script"].iter().any(|tag| start.starts_with(tag))
}

fn has_pragma(tokens: &[Token], name: &str) -> bool {
    tokens.windows(3).any(|line| line[0].is("#") && line[1].is("pragma") && line[2].is(name))
}
