//! Streaming conversion from any sample rate to ours.

use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{Fft, FixedSync, Resampler as _};

use super::frame::{AudioFrame, RATE};

const CHUNK: usize = 1024;
const RATES: std::ops::RangeInclusive<u32> = 1_000..=768_000;

pub struct Resampler {
    pub rate: u32,
    /// Sound that has our rate already needs no filter.
    filter: Option<Fft<f32>>,
    pending: Vec<AudioFrame>,
    /// How many output frames are still to be dropped to cancel the filter's delay.
    to_skip: usize,
    frames_in: u64,
    frames_out: u64,
}

impl Resampler {
    pub fn new(rate: u32) -> Result<Self, String> {
        if !RATES.contains(&rate) {
            return Err(format!("its rate of {rate} Hz is outside {} to {}", RATES.start(), RATES.end()));
        }
        let build = || Fft::new(rate as usize, RATE as usize, CHUNK, 2, FixedSync::Both);
        let filter = (rate != RATE).then(build).transpose().map_err(|cause| cause.to_string())?;
        let to_skip = filter.as_ref().map_or(0, |filter| filter.output_delay());
        Ok(Self { rate, filter, pending: Vec::new(), to_skip, frames_in: 0, frames_out: 0 })
    }

    /// Returns as many frames as are ready.
    pub fn push(&mut self, frames: Vec<AudioFrame>) -> Vec<AudioFrame> {
        let Some(filter) = &mut self.filter else { return frames };
        self.frames_in += frames.len() as u64;
        self.pending.extend(frames);

        let mut ready = Vec::new();
        while self.pending.len() >= filter.input_frames_next() {
            let input: Vec<AudioFrame> = self.pending.drain(..filter.input_frames_next()).collect();
            ready.extend(filtered(filter, &input).unwrap_or_default());
        }
        let skipped = self.to_skip.min(ready.len());
        self.to_skip -= skipped;
        ready.drain(..skipped);
        self.frames_out += ready.len() as u64;
        ready
    }

    /// Returns the frames that the filter still holds.
    pub fn finish(mut self) -> Vec<AudioFrame> {
        let chunk = self.filter.as_ref().map_or(0, |filter| filter.input_frames_next());
        let remaining = (self.frames_in * u64::from(RATE) / u64::from(self.rate)).saturating_sub(self.frames_out);
        let mut rest = self.push(vec![[0.0; 2]; 3 * chunk]);
        rest.truncate(remaining as usize);
        rest
    }
}

fn filtered(filter: &mut Fft<f32>, input: &[AudioFrame]) -> Option<Vec<AudioFrame>> {
    let room = filter.output_frames_max();
    let mut output = vec![[0.0; 2]; room];
    let from = InterleavedSlice::new(input.as_flattened(), 2, input.len()).ok()?;
    let mut to = InterleavedSlice::new_mut(output.as_flattened_mut(), 2, room).ok()?;
    let (_, written) = filter.process_into_buffer(&from, &mut to, None).ok()?;
    output.truncate(written);
    Some(output)
}
