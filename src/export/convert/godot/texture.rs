//! An image as a text resource. Unlike a PNG, Godot loads that without importing it, and so never compresses it.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use half::f16;
use image::{Rgba32FImage, imageops};

use crate::assets::Image;
use crate::assets::images::{Dimension, Texels};
use crate::base::math::color;
use crate::export::convert::effect::Effect;
use crate::export::convert::output::{self, OutputFile};

/// Returns the file, and the type of its resource.
pub fn resource(effect: &Effect<'_>, image: &Image, is_flipped: bool, has_mips: bool) -> (OutputFile, &'static str) {
    let size = image.layer_size();
    let has_mips = has_mips && image.dimension != Dimension::Volume;
    let format = if matches!(image.texels, Texels::Bytes(_)) { "RGBA8" } else { "RGBAHalf" };
    let mut images = String::new();
    let mut references = Vec::new();
    for (index, layer) in image.float_layers(is_flipped).into_iter().enumerate() {
        let data = BASE64_STANDARD.encode(levels(layer, has_mips, &image.texels));
        images += &format!(
            "[sub_resource type=\"Image\" id=\"layer_{index}\"]\ndata = {{\n\"data\": PackedByteArray(\"{data}\"),\n\
            \"format\": \"{format}\",\n\"height\": {},\n\"mipmaps\": {has_mips},\n\"width\": {}\n}}\n\n",
            size.y, size.x
        );
        references.push(format!("SubResource(\"layer_{index}\")"));
    }
    let list = format!("_images = Array[Image]([{}])", references.join(", "));
    let (kind, property) = match image.dimension {
        Dimension::Flat => ("ImageTexture", format!("image = {}", references.join(""))),
        Dimension::Cube => ("Cubemap", list),
        Dimension::Volume => ("ImageTexture3D", list),
    };
    let body = format!("[gd_resource type=\"{kind}\" format=4]\n\n{images}[resource]\n{property}\n");
    let name = format!("{}_texture_{}.tres", effect.name, output::hash(body.as_bytes(), 6));
    (OutputFile::text(name, &format!("{}\n{body}", effect.heading.comment(";", ""))), kind)
}

/// The bytes of a layer and of its mip levels, in the format of `like`.
fn levels(mut level: Rgba32FImage, has_mips: bool, like: &Texels) -> Vec<u8> {
    let mut bytes = Vec::new();
    loop {
        match like {
            Texels::Bytes(_) => bytes.extend(level.iter().copied().map(color::to_byte)),
            Texels::Halves(_) => bytes.extend(level.iter().flat_map(|value| f16::from_f32(*value).to_le_bytes())),
        }
        let (width, height) = level.dimensions();
        if !has_mips || width.max(height) == 1 {
            return bytes;
        }
        let (new_width, new_height) = ((width / 2).max(1), (height / 2).max(1));
        level = Rgba32FImage::from_fn(new_width, new_height, |x, y| {
            let centre = |index: u32, count: u32| (index as f32 + 0.5) / count as f32;
            imageops::sample_bilinear(&level, centre(x, new_width), centre(y, new_height))
                .unwrap_or(image::Rgba([0.0; 4]))
        });
    }
}
