//! Handles the sampler and image types that we cannot bind directly.

use std::collections::{HashMap, HashSet};

use smol_str::SmolStr;

use super::items::Item;
use super::macros::error_at;
use super::repairs::{self, SUFFIX};
use super::tokens::Token;
use crate::compiler::shader::SourceError;

const SUPPORTED: [&str; 3] = ["sampler2D", "sampler3D", "samplerCube"];
/// The sampler types that become a `sampler2D`, each with the infix of the header's functions that emulate it. Not every
/// adapter has one-dimensional textures, and none has rectangle textures, whose coordinates are in texels.
const EMULATED: [(&str, &str); 2] = [("sampler1D", "row"), ("sampler2DRect", "rectangle")];
const EMULATED_FUNCTIONS: [&str; 4] = ["texture", "textureLod", "texelFetch", "textureSize"];

pub fn lower_emulated_samplers(tokens: &mut [Token]) {
    let mut emulated: HashMap<SmolStr, &str> = HashMap::new();
    for index in 0..tokens.len() {
        match &mut tokens[index..] {
            [ty, name, after @ ..] if let Some((_, infix)) = EMULATED.iter().find(|(known, _)| ty.is(known)) => {
                *ty = ty.with_text("sampler2D");
                emulated.insert(name.text.clone(), infix);
                let mut list = &*after;
                while let [comma, further, end, ..] = list
                    && comma.is(",")
                    && end.is_any(&[",", ";"])
                {
                    emulated.insert(further.text.clone(), infix);
                    list = &list[2..];
                }
            }
            // Parameters of two functions may share a name.
            [ty, name, ..] if ty.is_any(&SUPPORTED) => {
                emulated.remove(&name.text);
            }
            [function, open, first, ..] if function.is_any(&EMULATED_FUNCTIONS) && open.is("(") => {
                if let Some(infix) = emulated.get(&first.text) {
                    *function = function.with_text(format!("{}_of_{infix}{SUFFIX}", function.text));
                }
            }
            _ => {}
        }
    }
}

/// Drops the samplers and images that we cannot bind, or fails if the code uses one.
pub fn drop_unbindable(items: &mut Vec<Item>, mentions: &HashSet<SmolStr>) -> Result<(), SourceError> {
    for item in std::mem::take(items) {
        let Some(uniform) = item.uniform().filter(|uniform| is_opaque(&uniform.ty) && !uniform.ty.is_any(&SUPPORTED))
        else {
            items.push(item);
            continue;
        };
        if mentions.contains(&uniform.name.text) {
            let name = repairs::demangle(&uniform.name.text);
            let ty = repairs::demangle(&uniform.ty.text);
            let cause = if ty.contains("image") {
                format!("`{name}` is a storage image, and shaderscope does not run shaders that read or write those")
            } else {
                format!(
                    "`{name}` is a {ty}, and shaderscope binds only sampler1D, sampler2D, sampler2DRect, sampler3D and samplerCube"
                )
            };
            return Err(error_at(&uniform.name, cause));
        }
    }
    Ok(())
}

fn is_opaque(ty: &Token) -> bool {
    ["sampler", "isampler", "usampler", "image", "iimage", "uimage"].iter().any(|start| {
        let shape = ty.text.strip_prefix(start).unwrap_or_default();
        shape.starts_with(['1', '2', '3']) || ["Cube", "Buffer", "External"].iter().any(|word| shape.starts_with(word))
    })
}
