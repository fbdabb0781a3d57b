//! APNG. Each frame is compressed as a PNG of its own, so that many can be compressed at once.

use std::io::Write;
use std::path::Path;

use image::DynamicImage;
use png::chunk::{IDAT, acTL, fcTL, fdAT};

use crate::base::error::{InFile, Result};
use crate::document::Document;
use crate::export::still;

const SIGNATURE_BYTES: usize = 8;
const CHECKSUM_BYTES: usize = 4;
const LOOP_FOR_EVER: u32 = 0;

/// `first` gives the size and colour type, and `pngs` are all `count` frames.
pub fn write(
    mut file: impl Write,
    path: &Path,
    first: &DynamicImage,
    document: &Document,
    count: u32,
    fps: f64,
    pngs: impl Iterator<Item = Result<Vec<u8>>>,
) -> Result<()> {
    let mut writer = still::begin_png(&mut file, first, document, path, true)?;
    writer.write_chunk(acTL, &big_endian(&[count, LOOP_FOR_EVER])).in_file(path)?;

    // The chunks that begin a frame and those that hold its data are numbered in one sequence.
    let mut sequence = 0;
    for (index, png) in pngs.enumerate() {
        let png = png?;
        writer.write_chunk(fcTL, &frame_control(sequence, first, fps)).in_file(path)?;
        sequence += 1;
        for data in image_data(&png) {
            // The first frame is also the image that a plain PNG reader shows.
            if index == 0 {
                writer.write_chunk(IDAT, data).in_file(path)?;
            } else {
                writer.write_chunk(fdAT, &[&sequence.to_be_bytes(), data].concat()).in_file(path)?;
                sequence += 1;
            }
        }
    }
    writer.finish().in_file(path)?;
    file.flush().in_file(path)
}

fn big_endian(numbers: &[u32]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_be_bytes()).collect()
}

/// The chunk that begins a frame which replaces the whole image.
fn frame_control(sequence: u32, image: &DynamicImage, fps: f64) -> Vec<u8> {
    const KEEP_AND_REPLACE: [u8; 2] = [0, 0];
    // The delay is a fraction of two 16-bit numbers. The largest that fit are the most exact.
    let numerator = [1000, 100, 10].into_iter().find(|&scale| f64::from(scale) * fps <= f64::from(u16::MAX));
    let numerator: u16 = numerator.unwrap_or(1);
    let denominator = (f64::from(numerator) * fps).round() as u16;

    let mut bytes = big_endian(&[sequence, image.width(), image.height(), 0, 0]);
    bytes.extend(numerator.to_be_bytes());
    bytes.extend(denominator.to_be_bytes());
    bytes.extend(KEEP_AND_REPLACE);
    bytes
}

/// The data of a PNG's `IDAT` chunks. A chunk is a length, a name, its data and a checksum.
fn image_data(png: &[u8]) -> Vec<&[u8]> {
    let mut found = Vec::new();
    let mut rest = &png[SIGNATURE_BYTES..];
    while let Some((length, after_length)) = rest.split_first_chunk::<4>() {
        let (name, after_name) = after_length.split_at(4);
        let (data, after_data) = after_name.split_at(u32::from_be_bytes(*length) as usize);
        if name == IDAT.0 {
            found.push(data);
        }
        rest = &after_data[CHECKSUM_BYTES..];
    }
    found
}
