//! A file that holds both stages, and tests a macro such as `VERTEX` to tell which one is being compiled.

use std::collections::BTreeSet;

use crate::compiler::glsl::tokens::{self, Token, mentions};

const VERTEX_WORDS: [&str; 4] = ["vertex", "vert", "vs", "vsh"];
const FRAGMENT_WORDS: [&str; 6] = ["fragment", "frag", "fs", "fsh", "pixel", "ps"];
/// A stage's macro may have any of these words too, as in `COMPILING_VS` or `SHADER_STAGE_VERTEX`.
const OTHER_WORDS: [&str; 10] =
    ["shader", "stage", "program", "type", "compiling", "compile", "build", "is", "in", "gl"];

/// The host's code that defines each stage's macros. Returns `None` unless the file has both stages.
pub fn definitions(code: &[Token]) -> Option<String> {
    let mains = code.windows(3).filter(|head| head[0].is("void") && head[1].is("main") && head[2].is("("));
    if mains.count() < 2 || !mentions(code, &["gl_Position"]) {
        return None;
    }
    let mut tested = BTreeSet::new();
    for line in tokens::lines(code) {
        if let [hash, directive, condition @ ..] = line
            && hash.is("#")
            && directive.is_any(&["if", "ifdef", "ifndef", "elif"])
        {
            tested.extend(condition.iter().map(|token| token.text.as_str()));
        }
    }

    let define = |stage_words: &[&str]| -> String {
        let macros = tested.iter().filter(|name| names_stage(name, stage_words));
        macros.map(|name| format!("#define {name} 1\n")).collect()
    };
    let [vertex, fragment] = [define(&VERTEX_WORDS), define(&FRAGMENT_WORDS)];
    let has_macro = !(vertex.is_empty() && fragment.is_empty());
    has_macro.then(|| format!("#ifdef FRAGMENT_STAGE_shaderscope\n{fragment}#else\n{vertex}#endif\n"))
}

fn names_stage(name: &str, stage_words: &[&str]) -> bool {
    let name = name.to_lowercase();
    let mut words = name.split('_').filter(|word| !word.is_empty() && !OTHER_WORDS.contains(word));
    words.next().is_some_and(|word| stage_words.contains(&word)) && words.next().is_none()
}
