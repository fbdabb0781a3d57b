//! GPU copies of images and meshes, which live as long as their originals.

use std::collections::HashMap;
use std::sync::{Arc, Weak};

use wgpu::TextureFormat;

use super::dynamic_textures::DynamicTextures;
use super::mips::{Cube, MipGenerator};
use super::texture_upload::{format_of, texture_2d_for, with_all_levels, write_rows};
use super::{Gpu, RowOrder};
use crate::assets::images::Dimension;
use crate::assets::model::Part;
use crate::assets::{Image, cubemap};
use crate::base::error::{Error, Result};
use crate::base::system::files::MIB;

#[derive(Clone)]
pub struct MeshBuffers {
    pub vertices: wgpu::Buffer,
    pub indices: wgpu::Buffer,
}

/// The GPU copies of one kind of asset, keyed by the address of each original.
struct UploadCache<Original, Uploaded>(HashMap<usize, Entry<Original, Uploaded>>);

struct Entry<Original, Uploaded> {
    /// The weak reference also keeps the original's address from being reused.
    original: Weak<Original>,
    copy: Uploaded,
}

pub struct Uploads {
    pub mips: MipGenerator,
    pub dynamic: DynamicTextures,
    top_first_images: UploadCache<Image, wgpu::TextureView>,
    bottom_first_images: UploadCache<Image, wgpu::TextureView>,
    meshes: UploadCache<Part, MeshBuffers>,
}

impl<Original, Uploaded: Clone> UploadCache<Original, Uploaded> {
    fn new() -> Self {
        Self(HashMap::new())
    }

    fn get(&mut self, original: &Arc<Original>, upload: impl FnOnce() -> Uploaded) -> Uploaded {
        let new_entry = || Entry { original: Arc::downgrade(original), copy: upload() };
        self.0.entry(Arc::as_ptr(original).addr()).or_insert_with(new_entry).copy.clone()
    }

    /// Evicts the copies whose originals have been dropped, and returns their number.
    fn evict_unused(&mut self) -> usize {
        self.0.extract_if(|_, entry| entry.original.strong_count() == 0).count()
    }
}

impl Uploads {
    pub fn new() -> Self {
        Self {
            mips: MipGenerator::default(),
            dynamic: DynamicTextures::default(),
            top_first_images: UploadCache::new(),
            bottom_first_images: UploadCache::new(),
            meshes: UploadCache::new(),
        }
    }

    /// Evicts the copies whose originals have been dropped, and returns whether a texture was among them.
    pub fn evict_unused(&mut self) -> bool {
        self.meshes.evict_unused();
        let images = self.top_first_images.evict_unused() + self.bottom_first_images.evict_unused();
        self.dynamic.evict_unused() || images > 0
    }

    pub fn image(&mut self, gpu: &Gpu, image: &Arc<Image>, rows: RowOrder) -> Result<wgpu::TextureView> {
        gpu.check_size(if image.dimension == Dimension::Volume { image.layer_size() } else { image.size })?;
        let copies = match rows {
            RowOrder::TopFirst => &mut self.top_first_images,
            RowOrder::BottomFirst => &mut self.bottom_first_images,
        };
        Ok(copies.get(image, || upload_image(gpu, &mut self.mips, image, rows)))
    }

    pub fn mesh(&mut self, gpu: &Gpu, part: &Arc<Part>) -> Result<MeshBuffers> {
        let vertices: &[u8] = bytemuck::cast_slice(&part.vertices);
        let indices: &[u8] = bytemuck::cast_slice(&part.indices);
        let limit = gpu.device.limits().max_buffer_size;
        if vertices.len().max(indices.len()) as u64 > limit {
            let cause = format!("the model is over this adapter's limit of {} MiB in one mesh", limit / MIB);
            return Err(Error::Failed(cause));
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

fn upload_image(gpu: &Gpu, mips: &mut MipGenerator, image: &Image, rows: RowOrder) -> wgpu::TextureView {
    if image.dimension == Dimension::Volume {
        return upload_volume(gpu, image, format_of(image));
    }
    let texture = texture_2d_for(gpu, image);
    write_rows(gpu, &texture, image, rows);

    let mut commands = gpu.encoder("mip levels");
    if texture.mip_level_count() > 1 {
        mips.chain(gpu, &texture).fill(&mut commands);
    }
    let view = if image.dimension == Dimension::Cube {
        let cube = Cube::for_strip(gpu, &texture);
        cube.copy_from_strip(&mut commands, &texture);
        cube.view
    } else {
        texture.create_view(&Default::default())
    };
    gpu.submit(commands);
    view
}

/// A volume's mip levels are generated on the CPU, since not every adapter can render to a 3D texture.
fn upload_volume(gpu: &Gpu, volume: &Image, format: TextureFormat) -> wgpu::TextureView {
    let extent = |level: &Image| {
        let size = level.layer_size();
        wgpu::Extent3d { width: size.x, height: size.y, depth_or_array_layers: level.layers }
    };
    let texture =
        with_all_levels(gpu, extent(volume), wgpu::TextureDimension::D3, format, wgpu::TextureUsages::empty());
    let mut halved = None;
    for mip_level in 0..texture.mip_level_count() {
        let level = halved.as_ref().unwrap_or(volume);
        let size = extent(level);
        let bytes = level.texels.bytes();
        let bytes_per_row = Some(bytes.len() as u32 / level.size.y);
        let layout = wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row, rows_per_image: Some(size.height) };
        gpu.queue.write_texture(
            wgpu::TexelCopyTextureInfo { mip_level, ..texture.as_image_copy() },
            bytes,
            layout,
            size,
        );
        halved = Some(cubemap::downsample_volume(level));
    }
    texture.create_view(&Default::default())
}
