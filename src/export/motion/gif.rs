//! GIF, with one palette. A frame holds only the pixels that differ from the one before.

use std::io::Write;
use std::path::Path;

use super::palette::{COLORS, Palette};
use crate::base::error::{Error, InFile, Result};

/// Browsers stretch a delay of under two hundredths of a second to ten.
pub const MAX_ACCURATE_FPS: f64 = 50.0;
const UNCHANGED: u8 = COLORS as u8;

pub fn size(width: u32, height: u32, path: &Path) -> Result<[u16; 2]> {
    let side = |side| u16::try_from(side).map_err(|_| Error::file(path, "a GIF has at most 65535 pixels a side"));
    Ok([side(width)?, side(height)?])
}

/// `previous` holds the indices of the previous frame, and is empty for the first.
pub fn compress(mut indices: Vec<u8>, previous: &[u8], [width, _]: [u16; 2]) -> gif::Frame<'static> {
    let mut last = UNCHANGED;
    for (index, old) in indices.iter_mut().zip(previous) {
        // An unchanged pixel that continues a run of one colour keeps that colour, because long runs compress best.
        if index == old && *index != last {
            *index = UNCHANGED;
        }
        last = *index;
    }

    let rows: Vec<&[u8]> = indices.chunks(width.into()).collect();
    let has_changed = |row: &&[u8]| row.iter().any(|&index| index != UNCHANGED);
    let top = rows.iter().position(has_changed).unwrap_or(0);
    let bottom = rows.iter().rposition(has_changed).unwrap_or(0);
    let changed_rows = &rows[top..=bottom];
    let height = changed_rows.len() as u16;
    let mut frame = gif::Frame::from_indexed_pixels(width, height, changed_rows.concat(), Some(UNCHANGED));
    frame.top = top as u16;
    frame.dispose = gif::DisposalMethod::Keep;
    frame.make_lzw_pre_encoded();
    frame
}

pub fn write(
    file: impl Write,
    path: &Path,
    [width, height]: [u16; 2],
    palette: &Palette,
    fps: f64,
    frames: impl Iterator<Item = Result<gif::Frame<'static>>>,
) -> Result<()> {
    let mut colors = palette.bytes.clone();
    colors.resize(COLORS + 1, [0; 3]);
    let mut encoder = gif::Encoder::new(file, width, height, colors.as_flattened()).in_file(path)?;
    encoder.set_repeat(gif::Repeat::Infinite).in_file(path)?;
    // GIF delays are in hundredths of a second. Rounding each frame's end time keeps the total exact.
    let hundredths = |index: u32| (100.0 * f64::from(index) / fps).round();
    for (frame, index) in frames.zip(0..) {
        let delay = (hundredths(index + 1) - hundredths(index)) as u16;
        encoder.write_lzw_pre_encoded_frame(&gif::Frame { delay, ..frame? }).in_file(path)?;
    }
    encoder.into_inner().in_file(path)?.flush().in_file(path)
}
