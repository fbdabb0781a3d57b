//! Creates textures for images, and uploads their texels.

use wgpu::TextureFormat;

use super::{Gpu, RowOrder};
use crate::assets::images::Texels;
use crate::assets::{Encoding, Image};
use crate::base::system::files::MIB;

/// Each write is staged through a buffer, and buffers have a size limit.
const BAND_BYTES: usize = 64 * MIB as usize;

pub fn format_of(image: &Image) -> TextureFormat {
    let is_srgb = matches!(image.encoding, Encoding::Linear | Encoding::Surface);
    match &image.texels {
        Texels::Bytes(_) if is_srgb => TextureFormat::Rgba8UnormSrgb,
        Texels::Bytes(_) => TextureFormat::Rgba8Unorm,
        Texels::Halves(_) => TextureFormat::Rgba16Float,
    }
}

/// An empty texture with the image's size and format, whose mip levels can be rendered to.
pub fn texture_2d_for(gpu: &Gpu, image: &Image) -> wgpu::Texture {
    let size = wgpu::Extent3d { width: image.size.x, height: image.size.y, depth_or_array_layers: 1 };
    let usage = wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::COPY_SRC;
    with_all_levels(gpu, size, wgpu::TextureDimension::D2, format_of(image), usage)
}

/// Writes an image into a texture's base level.
pub fn write_rows(gpu: &Gpu, texture: &wgpu::Texture, image: &Image, order: RowOrder) {
    let bytes = image.texels.bytes();
    let row_bytes = bytes.len() / image.size.y as usize;
    let flipped = (order == RowOrder::BottomFirst).then(|| flip_rows(image, row_bytes));

    let band_rows = (BAND_BYTES / row_bytes).max(1);
    for (index, band) in flipped.as_deref().unwrap_or(bytes).chunks(band_rows * row_bytes).enumerate() {
        let origin = wgpu::Origin3d { y: (index * band_rows) as u32, ..Default::default() };
        let destination = wgpu::TexelCopyTextureInfo { origin, ..texture.as_image_copy() };
        let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(row_bytes as u32), ..Default::default() };
        let extent = wgpu::Extent3d { height: (band.len() / row_bytes) as u32, ..texture.size() };
        gpu.queue.write_texture(destination, band, layout, extent);
    }
}

/// Each face of a cubemap is flipped separately.
fn flip_rows(image: &Image, row_bytes: usize) -> Vec<u8> {
    let mut rows: Vec<&[u8]> = image.texels.bytes().chunks(row_bytes).collect();
    for face in rows.chunks_mut(image.layer_size().y as usize) {
        face.reverse();
    }
    rows.concat()
}

pub fn with_all_levels(
    gpu: &Gpu,
    size: wgpu::Extent3d,
    dimension: wgpu::TextureDimension,
    format: TextureFormat,
    usage: wgpu::TextureUsages,
) -> wgpu::Texture {
    gpu.texture(&wgpu::TextureDescriptor {
        label: Some("image"),
        size,
        mip_level_count: size.max_mips(dimension),
        sample_count: 1,
        dimension,
        format,
        usage: usage | wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST,
        view_formats: &[],
    })
}
