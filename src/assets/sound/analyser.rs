//! A sound's spectrum at any moment, as Web Audio's `AnalyserNode` defines it.
//!
//! Hosts smooth a spectrum from frame to frame, which makes it depend on what was drawn before. Here the smoothing
//! is written out as a sum over the last steps of 1/60 s, so the spectrum is a function of time alone.

use std::collections::HashMap;
use std::f32::consts::TAU;
use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use realfft::{RealFftPlanner, RealToComplex};

use super::frame::{Frame, RATE};
use crate::error::Result;

const STEP_FRAMES: i64 = RATE as i64 / 60;
/// A step whose weight is less than this is left out of the sum.
const LEAST_WEIGHT: f32 = 1e-6;
/// The spectra of this many steps take 4 MB.
const KEPT_SPECTRA: usize = 1024;
/// A running sum starts again each hour, which bounds the work of a seek.
const SUMMED_STEPS: i64 = 60 * 3600;

pub const WEB_AUDIO: Transform = Transform { size: 2048, is_windowed: true, channel: None };
pub const WEB_AUDIO_SMOOTHING: f32 = 0.8;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Transform {
    /// The number of samples. The spectrum has half as many bins.
    pub size: usize,
    /// The samples are multiplied by the Blackman window.
    pub is_windowed: bool,
    /// Without a channel, the two are mixed.
    pub channel: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Band {
    All,
    Bass,
    Mid,
    Treble,
}

/// What has been worked out of one sound, and may be asked for again.
#[derive(Default)]
pub struct Analyser(Mutex<Kept>);

#[derive(Default)]
struct Kept {
    plans: HashMap<usize, Arc<Plan>>,
    /// The magnitudes at the end of each step.
    spectra: HashMap<(Transform, i64), Arc<[f32]>>,
    sum: Option<RunningSum>,
}

struct Plan {
    fft: Arc<dyn RealToComplex<f32>>,
    window: Vec<f32>,
}

struct RunningSum {
    steps: Range<i64>,
    bins: Vec<f64>,
}

/// Listens to the sound before one frame.
pub struct Ear<'a> {
    analyser: &'a Analyser,
    frames: &'a dyn Fn(i64, usize) -> Result<Vec<Frame>>,
    end: i64,
}

impl Analyser {
    /// `frames` gives a number of frames, from the one with some index on.
    pub fn ear<'a>(&'a self, frames: &'a dyn Fn(i64, usize) -> Result<Vec<Frame>>, end: i64) -> Ear<'a> {
        Ear { analyser: self, frames, end }
    }
}

impl Band {
    fn hertz(self) -> Range<f32> {
        match self {
            Self::All => 20.0..20_000.0,
            Self::Bass => 20.0..250.0,
            Self::Mid => 250.0..4000.0,
            Self::Treble => 4000.0..16_000.0,
        }
    }
}

impl Ear<'_> {
    /// The last `count` samples.
    pub fn wave(&self, count: usize, channel: Option<usize>) -> Result<Vec<f32>> {
        let frames = (self.frames)(self.end - count as i64, count)?;
        let sample = |frame: Frame| channel.map_or(0.5 * (frame[0] + frame[1]), |channel| frame[channel]);
        Ok(frames.into_iter().map(sample).collect())
    }

    /// Each bin's magnitude, divided by the number of samples.
    pub fn magnitudes(&self, transform: Transform) -> Result<Vec<f32>> {
        let plan = self.kept().plans.entry(transform.size).or_insert_with(|| Plan::new(transform.size)).clone();
        let mut wave = self.wave(transform.size, transform.channel)?;
        if transform.is_windowed {
            for (sample, weight) in wave.iter_mut().zip(&plan.window) {
                *sample *= weight;
            }
        }
        let mut bins = plan.fft.make_output_vec();
        // The transform fails only for buffers of another size than its own.
        let _ = plan.fft.process(&mut wave, &mut bins);
        Ok(bins[..transform.size / 2].iter().map(|bin| bin.norm_sqr().sqrt() / transform.size as f32).collect())
    }

    /// Each step keeps the share `smoothing` of the spectrum before it.
    pub fn smoothed(&self, transform: Transform, smoothing: f32) -> Result<Vec<f32>> {
        let mut weight = 1.0 - smoothing;
        let mut sum: Vec<f32> = self.magnitudes(transform)?.iter().map(|magnitude| weight * magnitude).collect();
        let mut step = (self.end - 1).div_euclid(STEP_FRAMES);
        while weight > LEAST_WEIGHT {
            weight *= smoothing;
            for (total, magnitude) in sum.iter_mut().zip(self.of_step(transform, step)?.iter()) {
                *total += weight * magnitude;
            }
            step -= 1;
        }
        Ok(sum)
    }

    /// The sum of the smoothed spectra of all steps so far. A sound keeps this for one transform only.
    pub fn summed(&self, transform: Transform, smoothing: f32) -> Result<Vec<f64>> {
        let last = self.end.div_euclid(STEP_FRAMES);
        let first = last - last.rem_euclid(SUMMED_STEPS);
        let known = self.kept().sum.take().filter(|sum| sum.steps.start == first && sum.steps.end <= last);
        let mut sum = known.unwrap_or(RunningSum { steps: first..first, bins: vec![0.0; transform.size / 2] });
        for step in sum.steps.end..last {
            for (total, magnitude) in sum.bins.iter_mut().zip(self.at_step(step + 1).magnitudes(transform)?) {
                *total += f64::from(magnitude);
            }
        }
        let mut bins = sum.bins.clone();
        self.kept().sum = Some(RunningSum { steps: first..last, ..sum });

        // Smoothing only delays what is summed, so the two sums differ by what is held back at each end.
        let held_at_first = self.at_step(first).smoothed(transform, smoothing)?;
        let held_at_last = self.at_step(last).smoothed(transform, smoothing)?;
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
            if band.hertz().contains(&(bin as f32 * RATE as f32 / WEB_AUDIO.size as f32)) {
                power += magnitude * magnitude;
            }
        }
        // The root of the amplitude is close to how loud it seems.
        Ok((power / POWER_OF_SINE).powf(0.25).min(1.0))
    }

    fn of_step(&self, transform: Transform, step: i64) -> Result<Arc<[f32]>> {
        if let Some(known) = self.kept().spectra.get(&(transform, step)) {
            return Ok(known.clone());
        }
        let spectrum: Arc<[f32]> = self.at_step(step).magnitudes(transform)?.into();
        let spectra = &mut self.kept().spectra;
        if spectra.len() >= KEPT_SPECTRA {
            spectra.retain(|(_, kept), _| kept.abs_diff(step) < KEPT_SPECTRA as u64 / 8);
        }
        spectra.insert((transform, step), spectrum.clone());
        Ok(spectrum)
    }

    fn at_step(&self, step: i64) -> Self {
        Self { end: step * STEP_FRAMES, ..*self }
    }

    fn kept(&self) -> MutexGuard<'_, Kept> {
        self.analyser.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Plan {
    fn new(size: usize) -> Arc<Self> {
        let blackman = |index: usize| {
            let angle = TAU * index as f32 / size as f32;
            0.42 - 0.5 * angle.cos() + 0.08 * (2.0 * angle).cos()
        };
        Arc::new(Self { fft: RealFftPlanner::new().plan_fft_forward(size), window: (0..size).map(blackman).collect() })
    }
}
