//! Each host's own layout of a sound's spectrum and wave.

use glam::UVec2;

use super::analyser::{AnalysisWindow, FftOptions, WEB_AUDIO, WEB_AUDIO_SMOOTHING};
use crate::assets::live_texture::{LiveTexels, LiveTexture};
use crate::base::error::Result;

const SHADERTOY_WIDTH: usize = 512;
const DECIBELS: std::ops::Range<f32> = -100.0..-30.0;

const BONZOMATIC: FftOptions = FftOptions { is_windowed: false, ..WEB_AUDIO };
/// Bonzomatic divides a magnitude by 512, and not by the 2,048 samples.
const BONZOMATIC_GAIN: f32 = 4.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SoundTexture {
    /// Shadertoy's: a row of spectrum, and a row of wave.
    Analyser,
    /// ISF's two have a row for each channel, of this width.
    Wave(u32),
    Spectrum(u32),
    /// Bonzomatic's three.
    Fft,
    FftSmoothed,
    FftIntegrated,
}

pub fn make(kind: SoundTexture, window: &AnalysisWindow<'_>, is_mono: bool) -> Result<LiveTexture> {
    match kind {
        SoundTexture::Analyser => for_shadertoy(window),
        SoundTexture::Wave(width) => by_channel(width, is_mono, |channel| wave_row(window, width as usize, channel)),
        SoundTexture::Spectrum(width) => {
            by_channel(width, is_mono, |channel| spectrum_row(window, width as usize, channel))
        }
        SoundTexture::Fft => Ok(for_bonzomatic(window.magnitudes(BONZOMATIC)?)),
        SoundTexture::FftSmoothed => Ok(for_bonzomatic(window.smoothed(BONZOMATIC, 0.9)?)),
        SoundTexture::FftIntegrated => {
            // Each bin wraps at 1,024, before an `f32` would lose its fractional precision.
            let wrapped = |sum: f64| (sum % f64::from(1024.0 / BONZOMATIC_GAIN)) as f32;
            Ok(for_bonzomatic(window.integrated(BONZOMATIC, 0.6)?.into_iter().map(wrapped).collect()))
        }
    }
}

/// twigl sums a coarse spectrum, with more weight on the low notes.
pub fn weighted_level(window: &AnalysisWindow<'_>) -> Result<f32> {
    let spectrum = window.smoothed(FftOptions { size: 256, ..WEB_AUDIO }, WEB_AUDIO_SMOOTHING)?;
    let mut sum = 0.0;
    for (bin, &magnitude) in spectrum.iter().enumerate() {
        sum += f32::from(decibel_byte(magnitude)) / 255.0 / (bin as f32 + 2.0).ln();
    }
    Ok(sum / (spectrum.len() as f32).ln().powi(2))
}

pub fn mean_spectrum(window: &AnalysisWindow<'_>) -> Result<f32> {
    let spectrum = window.smoothed(WEB_AUDIO, WEB_AUDIO_SMOOTHING)?;
    let sum: f32 = spectrum.iter().map(|&magnitude| f32::from(decibel_byte(magnitude))).sum();
    Ok(sum / spectrum.len() as f32)
}

fn for_shadertoy(window: &AnalysisWindow<'_>) -> Result<LiveTexture> {
    let spectrum = window.smoothed(WEB_AUDIO, WEB_AUDIO_SMOOTHING)?;
    let wave = window.wave(WEB_AUDIO.size, None)?;
    let mut bytes: Vec<u8> = spectrum.into_iter().take(SHADERTOY_WIDTH).map(decibel_byte).collect();
    bytes.extend(wave.into_iter().take(SHADERTOY_WIDTH).map(wave_byte));
    Ok(LiveTexture { size: UVec2::new(SHADERTOY_WIDTH as u32, 2), texels: LiveTexels::Red(bytes) })
}

fn for_bonzomatic(magnitudes: Vec<f32>) -> LiveTexture {
    let floats: Vec<f32> = magnitudes.into_iter().map(|magnitude| BONZOMATIC_GAIN * magnitude).collect();
    LiveTexture { size: UVec2::new(floats.len() as u32, 1), texels: LiveTexels::RedFloats(floats) }
}

fn by_channel(width: u32, is_mono: bool, row: impl Fn(usize) -> Result<Vec<u8>>) -> Result<LiveTexture> {
    let rows = if is_mono { 1 } else { 2 };
    let mut bytes = Vec::new();
    for channel in 0..rows {
        bytes.extend(row(channel)?);
    }
    Ok(LiveTexture { size: UVec2::new(width, rows as u32), texels: LiveTexels::Grey(bytes) })
}

/// A narrow row still spans as many samples as Shadertoy's, or it would show no wave at all.
fn wave_row(window: &AnalysisWindow<'_>, width: usize, channel: usize) -> Result<Vec<u8>> {
    let wave = window.wave(width.max(SHADERTOY_WIDTH), Some(channel))?;
    Ok((0..width).map(|column| wave_byte(wave[column * wave.len() / width])).collect())
}

/// Each column has the loudest of its bins.
fn spectrum_row(window: &AnalysisWindow<'_>, width: usize, channel: usize) -> Result<Vec<u8>> {
    let spectrum = window.smoothed(FftOptions { channel: Some(channel), ..WEB_AUDIO }, WEB_AUDIO_SMOOTHING)?;
    let mut row = Vec::new();
    for column in 0..width {
        let first = column * spectrum.len() / width;
        let end = ((column + 1) * spectrum.len() / width).max(first + 1);
        row.push(decibel_byte(spectrum[first..end].iter().copied().fold(0.0, f32::max)));
    }
    Ok(row)
}

fn decibel_byte(magnitude: f32) -> u8 {
    (255.0 * (20.0 * magnitude.log10() - DECIBELS.start) / (DECIBELS.end - DECIBELS.start)) as u8
}

fn wave_byte(sample: f32) -> u8 {
    (128.0 * (1.0 + sample)) as u8
}
