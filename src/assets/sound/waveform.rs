//! A sound file's outline, for choosing a time in it.

use std::path::Path;

use super::decode;
use super::frame::RATE;
use crate::base::error::{InFile, Result};

const BARS: usize = 96;
const FRAMES_PER_BLOCK: usize = 441;

pub struct Waveform {
    pub seconds: f64,
    /// The loudness of equal parts of the file, with the loudest as 1.
    pub bars: Vec<f32>,
}

impl Waveform {
    /// This decodes the file by itself, so that its playback never has to wait.
    pub fn of(path: &Path) -> Result<Self> {
        let mut energies: Vec<f32> = Vec::new();
        let mut frame_count = 0;
        for chunk in decode::file(path)?.chunks {
            for [left, right] in chunk.in_file(path)? {
                let block = frame_count / FRAMES_PER_BLOCK;
                energies.resize(block + 1, 0.0);
                energies[block] += left * left + right * right;
                frame_count += 1;
            }
        }

        let count = BARS.min(energies.len());
        let loudness = |bar: usize| {
            let blocks = &energies[bar * energies.len() / count..(bar + 1) * energies.len() / count];
            (blocks.iter().sum::<f32>() / blocks.len() as f32).sqrt()
        };
        let loudest = (0..count).map(loudness).fold(f32::MIN_POSITIVE, f32::max);
        let bars = (0..count).map(|bar| loudness(bar) / loudest).collect();
        Ok(Self { seconds: frame_count as f64 / f64::from(RATE), bars })
    }
}
