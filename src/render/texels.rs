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
    let turned = (order == Rows::BottomFirst).then(|| upside_down(picture, row_bytes));

    let band_rows = (BAND_BYTES / row_bytes).max(1);
    for (index, band) in turned.as_deref().unwrap_or(bytes).chunks(band_rows * row_bytes).enumerate() {
        let origin = wgpu::Origin3d { y: (index * band_rows) as u32, ..Default::default() };
        let place = wgpu::TexelCopyTextureInfo { origin, ..texture.as_image_copy() };
        let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(row_bytes as u32), ..Default::default() };
        let extent = wgpu::Extent3d { height: (band.len() / row_bytes) as u32, ..texture.size() };
        gpu.queue.write_texture(place, band, layout, extent);
    }
}

/// Each face of a cube is turned over by itself.
fn upside_down(picture: &Picture, row_bytes: usize) -> Vec<u8> {
    let mut rows: Vec<&[u8]> = picture.texels.bytes().chunks(row_bytes).collect();
    for face in rows.chunks_mut(picture.layer_size().y as usize) {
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
