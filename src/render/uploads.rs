//! The GPU's copies of pictures and meshes, which live as long as their originals.

use std::collections::HashMap;
use std::sync::{Arc, Weak};

use wgpu::TextureFormat;
use wgpu::util::TextureBlitterBuilder;

use super::Gpu;
use crate::assets::model::Part;
use crate::assets::picture::Texels;
use crate::assets::{Encoding, Picture};
use crate::error::{Error, Result};
use crate::files::MIB;

#[derive(Clone)]
pub struct MeshBuffers {
    pub vertices: wgpu::Buffer,
    pub indices: wgpu::Buffer,
}

/// Keyed by the original's address, which the `Weak` keeps from being used again.
struct Copies<T, G>(HashMap<usize, (Weak<T>, G)>);

pub struct Uploads {
    pictures: Copies<Picture, wgpu::TextureView>,
    meshes: Copies<Part, MeshBuffers>,
}

impl<T, G: Clone> Copies<T, G> {
    fn get(&mut self, original: &Arc<T>, upload: impl FnOnce() -> G) -> G {
        self.0.entry(Arc::as_ptr(original).addr()).or_insert_with(|| (Arc::downgrade(original), upload())).1.clone()
    }

    fn sweep(&mut self) -> bool {
        self.0.extract_if(|_, (original, _)| original.strong_count() == 0).count() > 0
    }
}

impl Uploads {
    pub fn new() -> Self {
        Self { pictures: Copies(HashMap::new()), meshes: Copies(HashMap::new()) }
    }

    /// Drops the copies whose originals are gone. Says whether a texture was among them.
    pub fn sweep(&mut self) -> bool {
        self.meshes.sweep();
        self.pictures.sweep()
    }

    pub fn picture(&mut self, gpu: &Gpu, picture: &Arc<Picture>) -> Result<wgpu::TextureView> {
        gpu.check_size(picture.size)?;
        Ok(self.pictures.get(picture, || upload_picture(gpu, picture)))
    }

    pub fn mesh(&mut self, gpu: &Gpu, part: &Arc<Part>) -> Result<MeshBuffers> {
        let (vertices, indices): (&[u8], &[u8]) =
            (bytemuck::cast_slice(&part.vertices), bytemuck::cast_slice(&part.indices));
        let limit = gpu.device.limits().max_buffer_size;
        if vertices.len().max(indices.len()) as u64 > limit {
            return Err(Error::Failed(format!(
                "the model is over this adapter's limit of {} MiB in one mesh",
                limit / MIB
            )));
        }
        let upload = |label, bytes: &[u8], usage| {
            let buffer = gpu.buffer(label, bytes.len().max(4) as u64, usage);
            gpu.queue.write_buffer(&buffer, 0, bytes);
            buffer
        };
        Ok(self.meshes.get(part, || MeshBuffers {
            vertices: upload("vertices", vertices, wgpu::BufferUsages::VERTEX),
            indices: upload("indices", indices, wgpu::BufferUsages::INDEX),
        }))
    }
}

fn upload_picture(gpu: &Gpu, picture: &Picture) -> wgpu::TextureView {
    let (format, bytes): (_, &[u8]) = match &picture.texels {
        Texels::Bytes(bytes) if picture.encoding == Encoding::Linear => (TextureFormat::Rgba8UnormSrgb, bytes),
        Texels::Bytes(bytes) => (TextureFormat::Rgba8Unorm, bytes),
        Texels::Halves(halves) => (TextureFormat::Rgba16Float, bytemuck::cast_slice(halves)),
    };
    let size = wgpu::Extent3d { width: picture.size.x, height: picture.size.y, depth_or_array_layers: 1 };
    let texture = gpu.texture(&wgpu::TextureDescriptor {
        label: Some("picture"),
        size,
        mip_level_count: size.max_mips(wgpu::TextureDimension::D2),
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage: wgpu::TextureUsages::TEXTURE_BINDING
            | wgpu::TextureUsages::COPY_DST
            | wgpu::TextureUsages::RENDER_ATTACHMENT,
        view_formats: &[],
    });
    // In bands, because each write is staged through a buffer and buffers have a size limit.
    let row_bytes = bytes.len() / size.height as usize;
    let band_rows = (64 * MIB as usize / row_bytes).max(1);
    for (index, band) in bytes.chunks(band_rows * row_bytes).enumerate() {
        let origin = wgpu::Origin3d { y: (index * band_rows) as u32, ..Default::default() };
        let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(row_bytes as u32), ..Default::default() };
        let extent = wgpu::Extent3d { height: (band.len() / row_bytes) as u32, ..size };
        gpu.queue.write_texture(wgpu::TexelCopyTextureInfo { origin, ..texture.as_image_copy() }, band, layout, extent);
    }
    if texture.mip_level_count() > 1 {
        fill_mip_levels(gpu, &texture);
    }
    texture.create_view(&Default::default())
}

fn fill_mip_levels(gpu: &Gpu, texture: &wgpu::Texture) {
    let level = |base_mip_level| {
        texture.create_view(&wgpu::TextureViewDescriptor {
            base_mip_level,
            mip_level_count: Some(1),
            ..Default::default()
        })
    };
    let blitter =
        TextureBlitterBuilder::new(&gpu.device, texture.format()).sample_type(wgpu::FilterMode::Linear).build();
    let mut encoder = gpu.encoder("mip levels");
    for smaller in 1..texture.mip_level_count() {
        blitter.copy(&gpu.device, &mut encoder, &level(smaller - 1), &level(smaller));
    }
    gpu.queue.submit([encoder.finish()]);
}
