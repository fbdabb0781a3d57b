//! A sound's spectrum at any time, as Web Audio's `AnalyserNode` defines it.
//!
//! Hosts smooth the spectrum from frame to frame, which makes it depend on what was drawn before. Here the smoothing is
//! expanded into a weighted sum over recent steps of 1/60 s, so the spectrum is a function of time alone.

use std::collections::HashMap;
use std::f32::consts::TAU;
use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use realfft::{RealFftPlanner, RealToComplex};

use super::frame::{AudioFrame, RATE};
use crate::base::error::Result;

const STEP_FRAMES: i64 = RATE as i64 / 60;
/// A step whose weight is less than this is left out of the sum.
const MIN_WEIGHT: f32 = 1e-6;
/// The spectra of this many steps take 4 MB.
const CACHED_SPECTRA: usize = 1024;
/// A running sum starts again each hour, which bounds the work of a seek.
const SUMMED_STEPS: i64 = 60 * 3600;

pub const WEB_AUDIO: FftOptions = FftOptions { size: 2048, is_windowed: true, channel: None };
pub const WEB_AUDIO_SMOOTHING: f32 = 0.8;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct FftOptions {
    /// The number of samples. The spectrum has half as many bins.
    pub size: usize,
    /// Whether the samples are multiplied by the Blackman window.
    pub is_windowed: bool,
    /// The channel to analyse. With `None`, the two are mixed.
    pub channel: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Band {
    All,
    Bass,
    Mid,
    Treble,
}

/// Caches the FFT plans and recent spectra of one sound.
#[derive(Default)]
pub struct Analyser(Mutex<AnalyserCache>);

#[derive(Default)]
struct AnalyserCache {
    plans: HashMap<usize, Arc<FftPlan>>,
    /// The magnitudes at the end of each step.
    spectra: HashMap<(FftOptions, i64), Arc<[f32]>>,
    sum: Option<RunningSum>,
}

struct FftPlan {
    fft: Arc<dyn RealToComplex<f32>>,
    window: Vec<f32>,
}

struct RunningSum {
    steps: Range<i64>,
    bins: Vec<f64>,
}

/// A view of the samples that end at one audio frame.
pub struct AnalysisWindow<'a> {
    analyser: &'a Analyser,
    frames: &'a dyn Fn(i64, usize) -> Result<Vec<AudioFrame>>,
    end: i64,
}

impl Analyser {
    /// `frames(start, count)` reads the sound.
    pub fn window_at<'a>(
        &'a self,
        frames: &'a dyn Fn(i64, usize) -> Result<Vec<AudioFrame>>,
        end: i64,
    ) -> AnalysisWindow<'a> {
        AnalysisWindow { analyser: self, frames, end }
    }
}

impl Band {
    fn frequencies(self) -> Range<f32> {
        match self {
            Self::All => 20.0..20_000.0,
            Self::Bass => 20.0..250.0,
            Self::Mid => 250.0..4000.0,
            Self::Treble => 4000.0..16_000.0,
        }
    }
}

impl AnalysisWindow<'_> {
    /// The last `count` samples.
    pub fn wave(&self, count: usize, channel: Option<usize>) -> Result<Vec<f32>> {
        let frames = (self.frames)(self.end - count as i64, count)?;
        let sample = |frame: AudioFrame| channel.map_or(0.5 * (frame[0] + frame[1]), |channel| frame[channel]);
        Ok(frames.into_iter().map(sample).collect())
    }

    /// Each bin's magnitude, divided by the number of samples.
    pub fn magnitudes(&self, options: FftOptions) -> Result<Vec<f32>> {
        let plan = self.cache().plans.entry(options.size).or_insert_with(|| FftPlan::new(options.size)).clone();
        let mut wave = self.wave(options.size, options.channel)?;
        if options.is_windowed {
            for (sample, weight) in wave.iter_mut().zip(&plan.window) {
                *sample *= weight;
            }
        }
        let mut bins = plan.fft.make_output_vec();
        // The transform fails only for buffers of another size than its own.
        let _ = plan.fft.process(&mut wave, &mut bins);
        Ok(bins[..options.size / 2].iter().map(|bin| bin.norm_sqr().sqrt() / options.size as f32).collect())
    }

    /// The spectrum after exponential smoothing, in which each step keeps the fraction `smoothing` of the previous one.
    pub fn smoothed(&self, options: FftOptions, smoothing: f32) -> Result<Vec<f32>> {
        let mut weight = 1.0 - smoothing;
        let mut sum: Vec<f32> = self.magnitudes(options)?.iter().map(|magnitude| weight * magnitude).collect();
        let mut step = (self.end - 1).div_euclid(STEP_FRAMES);
        while weight > MIN_WEIGHT {
            weight *= smoothing;
            for (total, magnitude) in sum.iter_mut().zip(self.step_magnitudes(options, step)?.iter()) {
                *total += weight * magnitude;
            }
            step -= 1;
        }
        Ok(sum)
    }

    /// The sum of the smoothed spectra of all steps so far. Only the sum for the latest `options` is cached.
    pub fn integrated(&self, options: FftOptions, smoothing: f32) -> Result<Vec<f64>> {
        let last = self.end.div_euclid(STEP_FRAMES);
        let first = last - last.rem_euclid(SUMMED_STEPS);
        let known = self.cache().sum.take().filter(|sum| sum.steps.start == first && sum.steps.end <= last);
        let mut sum = known.unwrap_or(RunningSum { steps: first..first, bins: vec![0.0; options.size / 2] });
        for step in sum.steps.end..last {
            for (total, magnitude) in sum.bins.iter_mut().zip(self.at_step(step + 1).magnitudes(options)?) {
                *total += f64::from(magnitude);
            }
        }
        let mut bins = sum.bins.clone();
        self.cache().sum = Some(RunningSum { steps: first..last, ..sum });

        // Smoothing only delays the signal, so the smoothed sum differs from the plain one by a term at each end.
        let held_at_first = self.at_step(first).smoothed(options, smoothing)?;
        let held_at_last = self.at_step(last).smoothed(options, smoothing)?;
        for (bin, total) in bins.iter_mut().enumerate() {
            *total += f64::from(smoothing / (1.0 - smoothing) * (held_at_first[bin] - held_at_last[bin]));
        }
        Ok(bins)
    }

    pub fn loudness(&self, band: Band) -> Result<f32> {
        /// The squares of the magnitudes of a sine at full scale sum to this, through the Blackman window.
        const POWER_OF_SINE: f32 = 0.076_15;
        let mut power = 0.0;
        for (bin, magnitude) in self.smoothed(WEB_AUDIO, WEB_AUDIO_SMOOTHING)?.into_iter().enumerate() {
            if band.frequencies().contains(&(bin as f32 * RATE as f32 / WEB_AUDIO.size as f32)) {
                power += magnitude * magnitude;
            }
        }
        // The square root of the amplitude approximates perceived loudness.
        Ok((power / POWER_OF_SINE).powf(0.25).min(1.0))
    }

    fn step_magnitudes(&self, options: FftOptions, step: i64) -> Result<Arc<[f32]>> {
        if let Some(known) = self.cache().spectra.get(&(options, step)) {
            return Ok(known.clone());
        }
        let spectrum: Arc<[f32]> = self.at_step(step).magnitudes(options)?.into();
        let spectra = &mut self.cache().spectra;
        if spectra.len() >= CACHED_SPECTRA {
            spectra.retain(|(_, cached_step), _| cached_step.abs_diff(step) < CACHED_SPECTRA as u64 / 8);
        }
        spectra.insert((options, step), spectrum.clone());
        Ok(spectrum)
    }

    fn at_step(&self, step: i64) -> Self {
        Self { end: step * STEP_FRAMES, ..*self }
    }

    fn cache(&self) -> MutexGuard<'_, AnalyserCache> {
        self.analyser.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl FftPlan {
    fn new(size: usize) -> Arc<Self> {
        let blackman = |index: usize| {
            let angle = TAU * index as f32 / size as f32;
            0.42 - 0.5 * angle.cos() + 0.08 * (2.0 * angle).cos()
        };
        Arc::new(Self { fft: RealFftPlanner::new().plan_fft_forward(size), window: (0..size).map(blackman).collect() })
    }
}
