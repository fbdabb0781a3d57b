//! The GPU's copies of pictures and meshes, which live as long as their originals.

use std::collections::HashMap;
use std::sync::{Arc, Weak};

use wgpu::TextureFormat;

use super::mips::{Cube, MipMaker};
use super::moving::MovingTextures;
use super::texels::{flat_texture_for, format_of, with_all_levels, write_rows};
use super::{Gpu, Rows};
use crate::assets::model::Part;
use crate::assets::picture::Form;
use crate::assets::{Picture, cubemap};
use crate::error::{Error, Result};
use crate::system::files::MIB;

#[derive(Clone)]
pub struct MeshBuffers {
    pub vertices: wgpu::Buffer,
    pub indices: wgpu::Buffer,
}

/// The GPU's copies of things of one kind, by the address of each original.
struct Copies<Original, Copy>(HashMap<usize, Entry<Original, Copy>>);

struct Entry<Original, Copy> {
    /// This also keeps the original's address from being used again.
    original: Weak<Original>,
    copy: Copy,
}

pub struct Uploads {
    pub mips: MipMaker,
    pub moving: MovingTextures,
    top_first_pictures: Copies<Picture, wgpu::TextureView>,
    bottom_first_pictures: Copies<Picture, wgpu::TextureView>,
    meshes: Copies<Part, MeshBuffers>,
}

impl<Original, Copy: Clone> Copies<Original, Copy> {
    fn new() -> Self {
        Self(HashMap::new())
    }

    fn get(&mut self, original: &Arc<Original>, upload: impl FnOnce() -> Copy) -> Copy {
        let new_entry = || Entry { original: Arc::downgrade(original), copy: upload() };
        self.0.entry(Arc::as_ptr(original).addr()).or_insert_with(new_entry).copy.clone()
    }

    /// Drops the copies whose originals are gone, and returns how many those were.
    fn sweep(&mut self) -> usize {
        self.0.extract_if(|_, entry| entry.original.strong_count() == 0).count()
    }
}

impl Uploads {
    pub fn new() -> Self {
        Self {
            mips: MipMaker::default(),
            moving: MovingTextures::default(),
            top_first_pictures: Copies::new(),
            bottom_first_pictures: Copies::new(),
            meshes: Copies::new(),
        }
    }

    /// Drops the copies whose originals are gone. Says whether a texture was among them.
    pub fn sweep(&mut self) -> bool {
        self.meshes.sweep();
        let pictures = self.top_first_pictures.sweep() + self.bottom_first_pictures.sweep();
        self.moving.sweep() || pictures > 0
    }

    pub fn picture(&mut self, gpu: &Gpu, picture: &Arc<Picture>, rows: Rows) -> Result<wgpu::TextureView> {
        gpu.check_size(if picture.form == Form::Volume { picture.layer_size() } else { picture.size })?;
        let copies = match rows {
            Rows::TopFirst => &mut self.top_first_pictures,
            Rows::BottomFirst => &mut self.bottom_first_pictures,
        };
        Ok(copies.get(picture, || upload_picture(gpu, &mut self.mips, picture, rows)))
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

fn upload_picture(gpu: &Gpu, mips: &mut MipMaker, picture: &Picture, rows: Rows) -> wgpu::TextureView {
    if picture.form == Form::Volume {
        return upload_volume(gpu, picture, format_of(picture));
    }
    let texture = flat_texture_for(gpu, picture);
    write_rows(gpu, &texture, picture, rows);

    let mut commands = gpu.encoder("mip levels");
    if texture.mip_level_count() > 1 {
        mips.chain(gpu, &texture).fill(&mut commands);
    }
    let view = if picture.form == Form::Cube {
        let cube = Cube::for_strip(gpu, &texture);
        cube.copy_from_strip(&mut commands, &texture);
        cube.view
    } else {
        texture.create_view(&Default::default())
    };
    gpu.submit(commands);
    view
}

/// A volume's levels are made on the CPU, since not every adapter can draw into one.
fn upload_volume(gpu: &Gpu, volume: &Picture, format: TextureFormat) -> wgpu::TextureView {
    let extent = |level: &Picture| {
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
        halved = Some(cubemap::halved_volume(level));
    }
    texture.create_view(&Default::default())
}
