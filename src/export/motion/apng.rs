//! APNG. Each frame is compressed as a PNG of its own, so that many can be at once, and its data is moved over.

use std::io::Write;
use std::path::Path;

use image::DynamicImage;
use png::chunk::{IDAT, acTL, fcTL, fdAT};

use crate::document::Document;
use crate::error::{InFile, Result};
use crate::export::still;

const SIGNATURE_BYTES: usize = 8;

/// `first` gives the shape, and `pngs` are all `count` frames.
pub fn write(
    mut file: impl Write,
    path: &Path,
    first: &DynamicImage,
    document: &Document,
    count: u32,
    fps: f64,
    pngs: impl Iterator<Item = Result<Vec<u8>>>,
) -> Result<()> {
    let numbers = |numbers: &[u32]| numbers.iter().flat_map(|number| number.to_be_bytes()).collect::<Vec<u8>>();
    let mut writer = still::begin_png(&mut file, first, document, path, true)?;
    writer.write_chunk(acTL, &numbers(&[count, 0])).in_file(path)?;
    // A delay is a fraction of two 16-bit numbers: take the finest that fits.
    let scale = [1000.0, 100.0, 10.0].into_iter().find(|scale| scale * fps <= f64::from(u16::MAX)).unwrap_or(1.0);
    let delay = (scale as u32) << 16 | (scale * fps).round() as u32;
    let mut sequence = 0..;
    let mut next = || sequence.next().unwrap_or_default();
    for (index, png) in pngs.enumerate() {
        let (png, replaces_all) = (png?, [0, 0]);
        let control = [numbers(&[next(), first.width(), first.height(), 0, 0, delay]), replaces_all.into()].concat();
        writer.write_chunk(fcTL, &control).in_file(path)?;
        for data in image_data(&png) {
            if index == 0 {
                writer.write_chunk(IDAT, data)
            } else {
                writer.write_chunk(fdAT, &[&numbers(&[next()]), data].concat())
            }
            .in_file(path)?;
        }
    }
    writer.finish().in_file(path)?;
    file.flush().in_file(path)
}

/// A chunk is a length, a name, its data and a checksum.
fn image_data(png: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut rest = &png[SIGNATURE_BYTES..];
    let chunks = std::iter::from_fn(move || {
        let length = u32::from_be_bytes(*rest.first_chunk()?) as usize;
        rest.split_off(..12 + length).map(|chunk| (&chunk[4..8], &chunk[8..8 + length]))
    });
    chunks.filter(|(name, _)| *name == IDAT.0).map(|(_, data)| data)
}
