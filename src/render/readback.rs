//! Reads a target back to the CPU, by blocking or by polling.

use std::sync::{Arc, OnceLock};

use glam::UVec2;
use half::f16;

use super::{Format, Gpu, RowOrder, Target, memory};
use crate::base::error::{Error, Result};
use crate::base::math::color;
use crate::base::system::files::MIB;

/// A large target is copied in bands of this size, since one buffer has a size limit.
const BAND_BYTES: u32 = 64 * MIB as u32;

/// Texels as the target held them, top row first, with no padding.
#[derive(Clone, Debug, PartialEq)]
pub struct Pixels {
    pub size: UVec2,
    pub format: Format,
    pub bytes: Vec<u8>,
}

impl Pixels {
    /// Each texel as RGBA. A single channel is replicated to grey. A missing blue is 0, and a missing alpha is 1.
    pub fn floats(&self) -> impl ExactSizeIterator<Item = [f32; 4]> {
        self.bytes.chunks_exact(self.format.texel_bytes()).map(|texel| decode_texel(texel, self.format))
    }

    /// The opaque image, with each value v stored as round(255 · clamp(v, 0, 1)).
    pub fn into_image(self) -> image::RgbImage {
        let mut bytes = vec![0; 3 * self.floats().len()];
        let pixels = bytes.as_chunks_mut::<3>().0;
        if self.format == Format::Rgba8 {
            for (pixel, &[r, g, b, _]) in pixels.iter_mut().zip(self.bytes.as_chunks().0) {
                *pixel = [r, g, b];
            }
        } else {
            for (pixel, [r, g, b, _]) in pixels.iter_mut().zip(self.floats()) {
                *pixel = [r, g, b].map(color::to_byte);
            }
        }
        image::RgbImage::from_raw(self.size.x, self.size.y, bytes).unwrap_or_default()
    }
}

fn decode_texel(texel: &[u8], format: Format) -> [f32; 4] {
    let mut rgba = [0.0, 0.0, 0.0, 1.0];
    for (value, bytes) in rgba.iter_mut().zip(texel.chunks_exact(format.channel_bytes())) {
        *value = match *bytes {
            [a, b, c, d] => f32::from_le_bytes([a, b, c, d]),
            [a, b] => f16::from_le_bytes([a, b]).to_f32(),
            _ => f32::from(bytes[0]) / 255.0,
        };
    }
    if format.channels() == 1 { [rgba[0], rgba[0], rgba[0], 1.0] } else { rgba }
}

/// A buffer whose `map_async` may not have completed yet.
pub struct PendingMap {
    buffer: wgpu::Buffer,
    outcome: Arc<OnceLock<Result<(), wgpu::BufferAsyncError>>>,
}

impl PendingMap {
    /// Call this after submitting the copy into `buffer`.
    pub fn start(buffer: wgpu::Buffer) -> Self {
        let outcome = Arc::new(OnceLock::new());
        let reported = outcome.clone();
        buffer.map_async(wgpu::MapMode::Read, .., move |result| {
            reported.get_or_init(|| result);
        });
        Self { buffer, outcome }
    }

    pub fn is_ready(&self) -> bool {
        self.outcome.get().is_some()
    }

    pub fn read<T>(&self, read: impl FnOnce(&[u8]) -> T) -> Result<T> {
        self.outcome.wait().as_ref().map_err(readback_error)?;
        let value = read(&self.buffer.get_mapped_range(..).map_err(readback_error)?);
        self.buffer.unmap();
        Ok(value)
    }
}

fn readback_error(cause: impl std::fmt::Display) -> Error {
    Error::Failed(format!("reading from the graphics device failed: {cause}"))
}

/// A readback in progress.
pub struct Readback {
    gpu: Gpu,
    size: UVec2,
    format: Format,
    rows: RowOrder,
    bands: Vec<PendingMap>,
    receipt: Option<PendingMap>,
}

impl Readback {
    pub fn whole(gpu: &Gpu, target: &Target) -> Result<Self> {
        // The texels will be held three times: in the buffers, as pixels, and as the image made from those.
        memory::ensure_available(3 * target.desc.bytes())?;
        gpu.checked(|| Ok(Self::start(gpu, target, UVec2::ZERO, target.desc.size)))
    }

    /// Reads one texel. `position` counts from the top left, whatever the target's row order.
    pub fn texel(gpu: &Gpu, target: &Target, position: UVec2) -> Result<Self> {
        let last = target.desc.size - 1;
        let mut position = position.min(last);
        if target.desc.storage.rows == RowOrder::BottomFirst {
            position.y = last.y - position.y;
        }
        gpu.checked(|| Ok(Self::start(gpu, target, position, UVec2::ONE)))
    }

    fn start(gpu: &Gpu, target: &Target, corner: UVec2, size: UVec2) -> Self {
        let format = target.desc.format;
        let stride = padded_row_bytes(size, format) as u32;
        let band_rows = (BAND_BYTES / stride).max(1);

        let mut commands = gpu.encoder("readback");
        let mut buffers = Vec::new();
        for top in (0..size.y).step_by(band_rows as usize) {
            let height = band_rows.min(size.y - top);
            let buffer = gpu.buffer("readback", u64::from(stride * height), wgpu::BufferUsages::MAP_READ);
            let origin = wgpu::Origin3d { x: corner.x, y: corner.y + top, z: 0 };
            let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(stride), ..Default::default() };
            commands.copy_texture_to_buffer(
                wgpu::TexelCopyTextureInfo { origin, ..target.texture.as_image_copy() },
                wgpu::TexelCopyBufferInfo { buffer: &buffer, layout },
                wgpu::Extent3d { width: size.x, height, depth_or_array_layers: 1 },
            );
            buffers.push(buffer);
        }
        gpu.count(|counts| counts.readbacks += 1);
        let receipt = gpu.new_receipt();
        gpu.submit_with_receipt(commands, receipt.as_ref());
        let receipt = receipt.map(PendingMap::start);

        let bands = buffers.into_iter().map(PendingMap::start).collect();
        Self { gpu: gpu.clone(), size, format, rows: target.desc.storage.rows, bands, receipt }
    }

    /// Whether [`Self::wait`] would return at once.
    pub fn is_ready(&self) -> bool {
        self.gpu.poll();
        self.bands.iter().chain(&self.receipt).all(PendingMap::is_ready)
    }

    pub fn wait(self) -> Result<Pixels> {
        self.gpu.wait_until(|| self.is_ready())?;
        self.gpu.checked(|| self.collect())
    }

    fn collect(&self) -> Result<Pixels> {
        if let Some(receipt) = &self.receipt {
            receipt.read(|receipt| self.gpu.check_receipt(receipt))??;
        }
        let row_bytes = self.size.x as usize * self.format.texel_bytes();
        let mut bytes = Vec::new();
        if bytes.try_reserve_exact(row_bytes * self.size.y as usize).is_err() {
            return Err(Error::Failed("not enough memory for the image; try a smaller size".into()));
        }
        for band in &self.bands {
            band.read(|padded| {
                for row in padded.chunks_exact(padded_row_bytes(self.size, self.format)) {
                    bytes.extend_from_slice(&row[..row_bytes]);
                }
            })?;
        }
        if self.rows == RowOrder::BottomFirst {
            flip_rows(&mut bytes, row_bytes);
        }
        Ok(Pixels { size: self.size, format: self.format, bytes })
    }
}

fn flip_rows(bytes: &mut [u8], row_bytes: usize) {
    let half_of_rows = bytes.len() / row_bytes / 2;
    let (upper, lower) = bytes.split_at_mut(half_of_rows * row_bytes);
    for (upper_row, lower_row) in upper.chunks_mut(row_bytes).zip(lower.rchunks_mut(row_bytes)) {
        upper_row.swap_with_slice(lower_row);
    }
}

fn padded_row_bytes(size: UVec2, format: Format) -> usize {
    (size.x as usize * format.texel_bytes()).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT as usize)
}
