//! An image, with the import settings that keep its texels as they are.

use std::io::Cursor;

use image::{DynamicImage, ImageFormat, Rgba32FImage};

use crate::assets::Image;
use crate::assets::images::{Dimension, Texels};
use crate::base::error::{Error, Result};
use crate::export::convert::effect::Effect;
use crate::export::convert::output::{self, OutputFile};
use crate::render::RowOrder;

/// Returns the image's GUID.
pub fn add_files(effect: &Effect<'_>, image: &Image, rows: RowOrder, files: &mut Vec<OutputFile>) -> Result<String> {
    // Unity puts a file's bottom row first, except in the faces of a cubemap.
    let is_flipped = (rows == RowOrder::TopFirst) != (image.dimension == Dimension::Cube);
    let texels = image.float_layers(is_flipped).into_iter().flat_map(Rgba32FImage::into_raw).collect();
    let floats = DynamicImage::from(Rgba32FImage::from_raw(image.size.x, image.size.y, texels).unwrap_or_default());
    let (pixels, format) = match image.texels {
        Texels::Bytes(_) => (floats.into_rgba8().into(), ImageFormat::Png),
        Texels::Halves(_) => (floats, ImageFormat::OpenExr),
    };
    let mut bytes = Cursor::new(Vec::new());
    pixels.write_to(&mut bytes, format).map_err(|cause| Error::Failed(format!("cannot encode a texture: {cause}")))?;

    let name = format!("{}_texture_{}.{}", effect.name, output::hash(bytes.get_ref(), 6), format.extensions_str()[0]);
    let guid = output::hash(name.as_bytes(), 32);
    let shape = match image.dimension {
        Dimension::Flat => 1,
        Dimension::Cube => 2,
        Dimension::Volume => 8,
    };
    let settings = format!(
        "fileFormatVersion: 2\nguid: {guid}\nTextureImporter:\n  serializedVersion: 11\n  mipmaps:\n    enableMipMap: 1\n    sRGBTexture: 0\n  \
        nPOTScale: 0\n  alphaUsage: 1\n  textureShape: {shape}\n  flipbookRows: {}\n  flipbookColumns: 1\n  platformSettings:\n  \
        - serializedVersion: 3\n    buildTarget: DefaultTexturePlatform\n    maxTextureSize: 8192\n    textureCompression: 0\n{}",
        image.layers,
        effect.heading.comment("#", "")
    );
    output::add_once(files, OutputFile::text(format!("{name}.meta"), &settings));
    output::add_once(files, OutputFile::binary(name, bytes.into_inner()));
    Ok(guid)
}
