//! Making a texture for a picture, and writing the picture into it.

use wgpu::TextureFormat;

use super::{Gpu, Rows};
use crate::assets::picture::Texels;
use crate::assets::{Encoding, Picture};
use crate::system::files::MIB;

/// Each write is staged through a buffer, and buffers have a size limit.
const BAND_BYTES: usize = 64 * MIB as usize;

pub fn format_of(picture: &Picture) -> TextureFormat {
    let is_read_as_light = matches!(picture.encoding, Encoding::Linear | Encoding::Surface);
    match &picture.texels {
        Texels::Bytes(_) if is_read_as_light => TextureFormat::Rgba8UnormSrgb,
        Texels::Bytes(_) => TextureFormat::Rgba8Unorm,
        Texels::Halves(_) => TextureFormat::Rgba16Float,
    }
}

/// An empty texture of the picture's size and format, whose mip levels can be drawn.
pub fn flat_texture_for(gpu: &Gpu, picture: &Picture) -> wgpu::Texture {
    let size = wgpu::Extent3d { width: picture.size.x, height: picture.size.y, depth_or_array_layers: 1 };
    let usage = wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::COPY_SRC;
    with_all_levels(gpu, size, wgpu::TextureDimension::D2, format_of(picture), usage)
}

/// Writes a picture into a texture's full-size level.
pub fn write_rows(gpu: &Gpu, texture: &wgpu::Texture, picture: &Picture, order: Rows) {
    let bytes = picture.texels.bytes();
    let row_bytes = bytes.len() / picture.size.y as usize;
    let mut rows: Vec<&[u8]> = bytes.chunks(row_bytes).collect();
    if order == Rows::BottomFirst {
        // Each face of a cube is turned over by itself.
        for face in rows.chunks_mut(picture.layer_size().y as usize) {
            face.reverse();
        }
    }

    let band_rows = (BAND_BYTES / row_bytes).max(1);
    for (index, band) in rows.chunks(band_rows).enumerate() {
        let origin = wgpu::Origin3d { y: (index * band_rows) as u32, ..Default::default() };
        let place = wgpu::TexelCopyTextureInfo { origin, ..texture.as_image_copy() };
        let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(row_bytes as u32), ..Default::default() };
        let extent = wgpu::Extent3d { height: band.len() as u32, ..texture.size() };
        gpu.queue.write_texture(place, &band.concat(), layout, extent);
    }
}

pub fn with_all_levels(
    gpu: &Gpu,
    size: wgpu::Extent3d,
    dimension: wgpu::TextureDimension,
    format: TextureFormat,
    usage: wgpu::TextureUsages,
) -> wgpu::Texture {
    gpu.texture(&wgpu::TextureDescriptor {
        label: Some("picture"),
        size,
        mip_level_count: size.max_mips(dimension),
        sample_count: 1,
        dimension,
        format,
        usage: usage | wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST,
        view_formats: &[],
    })
}
