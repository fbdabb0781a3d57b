//! Random edits of passes and channels, each of which must leave a shader that compiles.

use std::path::Path;

use proptest::prelude::*;

use super::*;
use crate::compiler::shader::Library;
use crate::document::{SceneId, TextId};
use crate::scene::loaded::open::SceneFile;
use crate::tests::support::{seeded, toy, write};

/// Compiles the shader, and returns the texts that it read.
fn compile(path: &Path, notation: Notation, library: &Library) -> ShaderTexts {
    let loaded = SceneFile::Shader(SceneId::File(path.into())).open(library, &mut Vec::new()).unwrap();
    let own = loaded.first_scene().reads.texts.iter().filter(|read| read.built_in_name.is_none());
    let texts: Vec<_> = own.map(|read| (read.id.clone(), read.text.clone())).collect();
    let main = TextId::new(path, (notation == Notation::Json).then(|| "Passes".into()));
    ShaderTexts { notation, main, texts }
}

fn edit_for(shader: &ShaderTexts, [action, first, second]: [usize; 3]) -> ShaderEdit {
    let passes = shader.passes();
    let pass = &passes[first % passes.len()];
    let other = &passes[second % passes.len()];
    let part = if shader.notation == Notation::Annotated {
        Part::Pass(pass.name.clone())
    } else {
        Part::Text(pass.text.clone())
    };
    let set = |source: ChannelSource| {
        let variable = pass.channels[second % pass.channels.len()].variable.clone();
        let sampling = Sampling::default_for(&source, shader.notation);
        ShaderEdit::SetChannel { pass: pass.name.clone(), channel: Channel { variable, source, sampling } }
    };
    let kinds = shader.addable_parts();
    match action % 8 {
        0 | 1 if !kinds.is_empty() => {
            ShaderEdit::Add { kind: kinds[action % 8 * second % kinds.len()], beside: shader.main.clone() }
        }
        2 => ShaderEdit::Remove(part),
        3 if other.is_readable => set(ChannelSource::Pass { name: other.name.clone(), is_previous: true }),
        4 => set(ChannelSource::Stock("Bayer")),
        5 => set(ChannelSource::Keyboard),
        6 => set(ChannelSource::Sound),
        _ => set(ChannelSource::None),
    }
}

proptest! {
    #![proptest_config(seeded(6))]

    #[test]
    fn every_edit_leaves_a_shader_that_compiles(steps in prop::collection::vec(any::<[u8; 3]>(), 10)) {
        let glsl = toy("", "c = vec4(1.0);");
        let json = serde_json::json!({ "renderpass": [{ "type": "image", "code": glsl, "inputs": [] }] }).to_string();
        let wgsl = "@fragment\nfn image(pixel: Pixel) -> @location(0) vec4f { return vec4f(1.0); }".to_owned();
        for (name, text, notation) in [("a.glsl", &glsl, Notation::Directives), ("a.json", &json, Notation::Json), ("a.wgsl", &wgsl, Notation::Annotated)] {
            let folder = tempfile::tempdir().unwrap();
            let path = write(folder.path(), name, text);
            let mut library = Library::default();
            let mut shader = compile(&path, notation, &library);
            for step in &steps {
                let edit = edit_for(&shader, step.map(usize::from));
                let changes = match shader.apply(&edit) {
                    Err(_) if matches!(edit, ShaderEdit::Remove(_)) => continue,
                    outcome => outcome.unwrap(),
                };
                std::sync::Arc::make_mut(&mut library.unsaved).extend(changes.texts.into_iter().map(|(id, text)| (id, text.into())));
                shader = compile(&path, notation, &library);
            }
            prop_assert_eq!(&std::fs::read_to_string(path).unwrap(), text);
        }
    }
}
