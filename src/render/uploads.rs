//! The GPU's copies of pictures and meshes, which live as long as their originals.

use std::collections::HashMap;
use std::sync::{Arc, Weak};

use wgpu::TextureFormat;

use super::mips::{self, MipMaker};
use super::{Gpu, Rows};
use crate::assets::model::Part;
use crate::assets::picture::{Form, Texels};
use crate::assets::{Encoding, Picture};
use crate::error::{Error, Result};
use crate::system::files::MIB;

#[derive(Clone)]
pub struct MeshBuffers {
    pub vertices: wgpu::Buffer,
    pub indices: wgpu::Buffer,
}

/// Keyed by the original's address, which the `Weak` keeps from being used again.
struct Copies<T, G>(HashMap<usize, (Weak<T>, G)>);

pub struct Uploads {
    pub mips: MipMaker,
    /// For each order of rows.
    pictures: [Copies<Picture, wgpu::TextureView>; 2],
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
        Self {
            mips: MipMaker::default(),
            pictures: [(); 2].map(|()| Copies(HashMap::new())),
            meshes: Copies(HashMap::new()),
        }
    }

    /// Drops the copies whose originals are gone. Says whether a texture was among them.
    pub fn sweep(&mut self) -> bool {
        self.meshes.sweep();
        self.pictures[0].sweep() | self.pictures[1].sweep()
    }

    pub fn picture(&mut self, gpu: &Gpu, picture: &Arc<Picture>, rows: Rows) -> Result<wgpu::TextureView> {
        gpu.check_size(if picture.form == Form::Volume { picture.layer_size() } else { picture.size })?;
        Ok(self.pictures[rows as usize].get(picture, || upload_picture(gpu, &mut self.mips, picture, rows)))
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

fn upload_picture(gpu: &Gpu, mips: &mut MipMaker, picture: &Picture, rows: Rows) -> wgpu::TextureView {
    let format = match &picture.texels {
        Texels::Bytes(_) if matches!(picture.encoding, Encoding::Linear | Encoding::Surface) => {
            TextureFormat::Rgba8UnormSrgb
        }
        Texels::Bytes(_) => TextureFormat::Rgba8Unorm,
        Texels::Halves(_) => TextureFormat::Rgba16Float,
    };
    if picture.form == Form::Volume {
        return upload_volume(gpu, picture, format);
    }
    let size = wgpu::Extent3d { width: picture.size.x, height: picture.size.y, depth_or_array_layers: 1 };
    let usage = wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::COPY_SRC;
    let texture = with_all_levels(gpu, size, wgpu::TextureDimension::D2, format, usage);
    let bytes = picture.texels.bytes();
    let row_bytes = bytes.len() / size.height as usize;
    let mut all_rows: Vec<&[u8]> = bytes.chunks(row_bytes).collect();
    if rows == Rows::BottomFirst {
        all_rows.chunks_mut(picture.layer_size().y as usize).for_each(<[_]>::reverse);
    }
    // In bands, because each write is staged through a buffer and buffers have a size limit.
    let band_rows = (64 * MIB as usize / row_bytes).max(1);
    for (index, band) in all_rows.chunks(band_rows).enumerate() {
        let origin = wgpu::Origin3d { y: (index * band_rows) as u32, ..Default::default() };
        let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(row_bytes as u32), ..Default::default() };
        let place = wgpu::TexelCopyTextureInfo { origin, ..texture.as_image_copy() };
        gpu.queue.write_texture(place, &band.concat(), layout, wgpu::Extent3d { height: band.len() as u32, ..size });
    }
    let mut encoder = gpu.encoder("mip levels");
    if texture.mip_level_count() > 1 {
        mips.chain(gpu, &texture, picture.encoding == Encoding::Straight).fill(&mut encoder);
    }
    let cube = (picture.form == Form::Cube).then(|| mips::cube_for(gpu, &texture));
    cube.iter().for_each(|(cube, _)| mips::fold_into_cube(&mut encoder, &texture, cube));
    gpu.submit(encoder);
    cube.map_or_else(|| texture.create_view(&Default::default()), |(_, view)| view)
}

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
        let (size, bytes) = (extent(level), level.texels.bytes());
        let bytes_per_row = Some(bytes.len() as u32 / level.size.y);
        let layout = wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row, rows_per_image: Some(size.height) };
        gpu.queue.write_texture(
            wgpu::TexelCopyTextureInfo { mip_level, ..texture.as_image_copy() },
            bytes,
            layout,
            size,
        );
        halved = Some(crate::assets::cubemap::halved_volume(level));
    }
    texture.create_view(&Default::default())
}

fn with_all_levels(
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
