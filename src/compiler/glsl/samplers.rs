//! Handles the sampler and image types that we cannot bind directly.

use std::collections::HashSet;

use smol_str::SmolStr;

use super::items::Item;
use super::macros::error_at;
use super::repairs::{self, SUFFIX};
use super::tokens::Token;
use crate::compiler::shader::SourceError;

const SUPPORTED: [&str; 3] = ["sampler2D", "sampler3D", "samplerCube"];
/// The functions that a stage's header overloads for one-dimensional textures.
const FUNCTIONS_1D: [&str; 4] = ["texture", "textureLod", "texelFetch", "textureSize"];

/// Not every adapter has one-dimensional textures, so a `sampler1D` becomes a `sampler2D` of one row.
pub fn lower_1d_samplers(tokens: &mut [Token]) {
    let mut rows: HashSet<SmolStr> = HashSet::new();
    for index in 0..tokens.len() {
        match &mut tokens[index..] {
            [ty, name, after @ ..] if ty.is("sampler1D") => {
                *ty = ty.with_text("sampler2D");
                rows.insert(name.text.clone());
                let mut list = &*after;
                while let [comma, further, end, ..] = list
                    && comma.is(",")
                    && end.is_any(&[",", ";"])
                {
                    rows.insert(further.text.clone());
                    list = &list[2..];
                }
            }
            // Parameters of two functions may share a name.
            [ty, name, ..] if ty.is_any(&SUPPORTED) => {
                rows.remove(&name.text);
            }
            [function, open, first, ..]
                if function.is_any(&FUNCTIONS_1D) && open.is("(") && rows.contains(&first.text) =>
            {
                *function = function.with_text(format!("{}_of_row{SUFFIX}", function.text));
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
                    "`{name}` is a {ty}, and shaderscope binds only sampler1D, sampler2D, sampler3D and samplerCube"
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
