//! Reading a target back, either waiting for it or asking again later.

use std::sync::{Arc, OnceLock};

use glam::UVec2;
use half::f16;

use super::{Format, Gpu, Rows, Target, memory};
use crate::error::{Error, Result};
use crate::math::color;
use crate::system::files::MIB;

/// A large target is copied in bands, since one buffer has a size limit.
const BAND_BYTES: u32 = 64 * MIB as u32;

/// Texels as the target held them, top row first, with no padding.
#[derive(Clone, Debug, PartialEq)]
pub struct Pixels {
    pub size: UVec2,
    pub format: Format,
    pub bytes: Vec<u8>,
}

impl Pixels {
    /// RGBA. One channel is spread to grey; a missing blue is 0, a missing alpha 1.
    pub fn floats(&self) -> impl ExactSizeIterator<Item = [f32; 4]> {
        self.bytes.chunks_exact(self.format.texel_bytes()).map(|texel| {
            let mut rgba = [0.0, 0.0, 0.0, 1.0];
            for (value, bytes) in rgba.iter_mut().zip(texel.chunks_exact(self.format.channel_bytes())) {
                *value = match *bytes {
                    [a, b, c, d] => f32::from_le_bytes([a, b, c, d]),
                    [a, b] => f16::from_le_bytes([a, b]).to_f32(),
                    _ => f32::from(bytes[0]) / 255.0,
                };
            }
            if self.format.channels() == 1 { [rgba[0], rgba[0], rgba[0], 1.0] } else { rgba }
        })
    }

    /// The opaque picture: each value as round(255 · clamp(v, 0, 1)).
    pub fn into_image(self) -> image::RgbImage {
        let bytes = match self.format {
            Format::Rgba8 => {
                self.bytes.as_chunks().0.iter().map(|&[r, g, b, _]| [r, g, b]).collect::<Vec<_>>().into_flattened()
            }
            _ => self.floats().flat_map(|[r, g, b, _]| [r, g, b].map(color::to_byte)).collect(),
        };
        image::RgbImage::from_raw(self.size.x, self.size.y, bytes).unwrap_or_default()
    }
}

/// A buffer on its way to the CPU.
pub struct Mapping {
    pub buffer: wgpu::Buffer,
    outcome: Arc<OnceLock<Result<(), wgpu::BufferAsyncError>>>,
}

impl Mapping {
    /// Call after submitting the copy into `buffer`.
    pub fn start(buffer: wgpu::Buffer) -> Self {
        let outcome = Arc::new(OnceLock::new());
        let reported = outcome.clone();
        buffer.map_async(wgpu::MapMode::Read, .., move |result| drop(reported.set(result)));
        Self { buffer, outcome }
    }

    pub fn has_arrived(&self) -> bool {
        self.outcome.get().is_some()
    }

    pub fn read<T>(&self, read: impl FnOnce(&[u8]) -> T) -> Result<T> {
        let failed =
            |cause: &dyn std::fmt::Display| Error::Failed(format!("reading from the graphics device failed: {cause}"));
        self.outcome.wait().as_ref().map_err(|cause| failed(cause))?;
        let value = read(&self.buffer.get_mapped_range(..).map_err(|cause| failed(&cause))?);
        self.buffer.unmap();
        Ok(value)
    }
}

pub struct Readback {
    gpu: Gpu,
    size: UVec2,
    format: Format,
    rows: Rows,
    bands: Vec<Mapping>,
}

impl Readback {
    pub fn whole(gpu: &Gpu, target: &Target) -> Result<Self> {
        // The staging buffers, the pixels, and the picture made from them.
        memory::ensure_room(3 * target.shape.bytes())?;
        Self::region(gpu, target, UVec2::ZERO, target.shape.size)
    }

    pub fn texel(gpu: &Gpu, target: &Target, at: UVec2) -> Result<Self> {
        let (last, at) = (target.shape.size - 1, at.min(target.shape.size - 1));
        let row = if target.shape.storage.rows == Rows::BottomFirst { last.y - at.y } else { at.y };
        Self::region(gpu, target, at.with_y(row), UVec2::ONE)
    }

    fn region(gpu: &Gpu, target: &Target, corner: UVec2, size: UVec2) -> Result<Self> {
        let format = target.shape.format;
        let stride = padded_row_bytes(size, format) as u32;
        let band_rows = (BAND_BYTES / stride).max(1);
        gpu.checked(|| {
            let mut encoder = gpu.encoder("readback");
            let copy_band = |top: u32| {
                let height = band_rows.min(size.y - top);
                let buffer = gpu.buffer("readback", u64::from(stride * height), wgpu::BufferUsages::MAP_READ);
                let origin = wgpu::Origin3d { x: corner.x, y: corner.y + top, z: 0 };
                let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(stride), ..Default::default() };
                encoder.copy_texture_to_buffer(
                    wgpu::TexelCopyTextureInfo { origin, ..target.texture.as_image_copy() },
                    wgpu::TexelCopyBufferInfo { buffer: &buffer, layout },
                    wgpu::Extent3d { width: size.x, height, depth_or_array_layers: 1 },
                );
                buffer
            };
            let buffers: Vec<wgpu::Buffer> = (0..size.y).step_by(band_rows as usize).map(copy_band).collect();
            gpu.count(|counts| counts.readbacks += 1);
            gpu.submit(encoder);
            Ok(Self {
                gpu: gpu.clone(),
                size,
                format,
                rows: target.shape.storage.rows,
                bands: buffers.into_iter().map(Mapping::start).collect(),
            })
        })
    }

    /// Whether [`Self::wait`] would return at once.
    pub fn has_arrived(&self) -> bool {
        self.gpu.poll();
        self.bands.iter().all(Mapping::has_arrived)
    }

    pub fn wait(self) -> Result<Pixels> {
        // Another thread may be the one that is told of it.
        while !self.has_arrived() {
            self.gpu.wait()?;
            std::thread::yield_now();
        }
        self.gpu.checked(|| self.collect())
    }

    fn collect(&self) -> Result<Pixels> {
        let row_bytes = self.size.x as usize * self.format.texel_bytes();
        let mut bytes = Vec::new();
        let no_room = |_| Error::Failed("not enough memory for the picture; try a smaller size".into());
        bytes.try_reserve_exact(row_bytes * self.size.y as usize).map_err(no_room)?;
        for band in &self.bands {
            band.read(|padded| {
                padded
                    .chunks_exact(padded_row_bytes(self.size, self.format))
                    .for_each(|row| bytes.extend_from_slice(&row[..row_bytes]));
            })?;
        }
        if self.rows == Rows::BottomFirst {
            let (upper, lower) = bytes.split_at_mut(row_bytes * (self.size.y as usize / 2));
            upper.chunks_mut(row_bytes).zip(lower.rchunks_mut(row_bytes)).for_each(|(a, b)| a.swap_with_slice(b));
        }
        Ok(Pixels { size: self.size, format: self.format, bytes })
    }
}

fn padded_row_bytes(size: UVec2, format: Format) -> usize {
    (size.x as usize * format.texel_bytes()).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT as usize)
}
