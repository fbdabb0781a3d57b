//! Fills an audio device's buffers, in sync with the scene's clock.
//!
//! The scene's clock is the master. A device's clock runs slightly fast or slow, which an inaudible change of pitch
//! corrects.

use std::collections::BTreeMap;
use std::ops::Range;
use std::time::{Duration, Instant};

use crate::assets::sound::{AudioFrame, RATE};

pub const BLOCK_FRAMES: i64 = 8192;
/// If the sound has drifted by more seconds than this, it seeks.
const MAX_DRIFT: f64 = 0.03;
/// The largest change of pitch that corrects drift, which is a twelfth of a semitone.
const MAX_PITCH_CORRECTION: f64 = 0.005;
/// Every start, stop and change of volume is faded over this many seconds, or it would click.
const FADE_SECONDS: f32 = 0.005;
/// A window that has been hidden draws no frames, and its time stands still.
const STALE_AFTER: Duration = Duration::from_secs(2);
/// This many seconds of sound are kept ready.
const PREFETCH_SECONDS: f64 = 0.5;

/// The scene's time was `time` at the instant `at`, and runs on from there.
#[derive(Clone, Copy, PartialEq)]
pub struct SceneClock {
    pub time: f64,
    pub at: Instant,
    pub speed: f64,
}

#[derive(Default)]
pub struct Player {
    /// There is no clock while the scene is paused.
    pub clock: Option<SceneClock>,
    pub gain: f32,
    /// The frames that are ready, by the index of their block.
    pub blocks: BTreeMap<i64, Vec<AudioFrame>>,
    /// The position of the next frame to play, in frames.
    cursor: f64,
    current_gain: f32,
}

impl SceneClock {
    fn frame_at(self, instant: Instant) -> f64 {
        (self.time + self.speed * instant.saturating_duration_since(self.at).as_secs_f64()) * f64::from(RATE)
    }
}

impl Player {
    /// The blocks that will soon be played.
    pub fn blocks_due(&self, now: Instant) -> Range<i64> {
        let Some(clock) = self.running_clock(now) else { return 0..0 };
        let block_at = |frame: f64| frame as i64 / BLOCK_FRAMES;
        let first = block_at(clock.frame_at(now) - MAX_DRIFT * f64::from(RATE));
        first..1 + block_at(clock.frame_at(now + Duration::from_secs_f64(PREFETCH_SECONDS)))
    }

    /// Fills frames for a device with this sample `rate`. The first will be audible at `output_time`.
    pub fn fill(&mut self, frames: &mut [AudioFrame], rate: u32, output_time: Instant) {
        let clock = self.running_clock(output_time);
        let due = clock.map_or(self.cursor, |clock| clock.frame_at(output_time));
        let speed = clock.map_or(1.0, |clock| clock.speed);
        let lag = (due - self.cursor) / f64::from(RATE);
        let mut must_jump = lag.abs() > MAX_DRIFT * speed.max(1.0);
        let bend = if must_jump { 0.0 } else { lag.clamp(-MAX_PITCH_CORRECTION, MAX_PITCH_CORRECTION) };
        let stride = (speed + bend) * f64::from(RATE) / f64::from(rate);
        let max_change = 1.0 / (FADE_SECONDS * rate as f32);

        for (index, frame) in frames.iter_mut().enumerate() {
            if self.current_gain == 0.0 {
                self.cursor = due + stride * index as f64;
                must_jump = false;
            }
            let gain = if must_jump || clock.is_none() { 0.0 } else { self.gain };
            self.current_gain += (gain - self.current_gain).clamp(-max_change, max_change);
            *frame = self.interpolate(self.cursor).map(|sample| self.current_gain * sample);
            self.cursor += stride;
        }
    }

    fn running_clock(&self, now: Instant) -> Option<SceneClock> {
        self.clock.filter(|clock| now.saturating_duration_since(clock.at) < STALE_AFTER)
    }

    /// The Catmull-Rom spline through the four nearest frames.
    fn interpolate(&self, position: f64) -> AudioFrame {
        let index = position.floor() as i64;
        let t = (position - position.floor()) as f32;
        let near = [-1, 0, 1, 2].map(|offset| self.frame(index + offset));
        [0, 1].map(|channel| {
            let [a, b, c, d] = near.map(|frame| frame[channel]);
            b + 0.5 * t * (c - a + t * (2.0 * a - 5.0 * b + 4.0 * c - d + t * (3.0 * (b - c) + d - a)))
        })
    }

    /// A frame that is not ready is silent.
    fn frame(&self, index: i64) -> AudioFrame {
        let block = self.blocks.get(&index.div_euclid(BLOCK_FRAMES));
        block.and_then(|block| block.get(index.rem_euclid(BLOCK_FRAMES) as usize)).copied().unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Plays a sound whose every sample is its own time, and returns the last sample of each buffer of 10 ms.
    fn play(player: &mut Player, start: Instant, buffers: Range<u32>, true_rate: f64) -> Vec<f32> {
        let mut heard = Vec::new();
        for buffer in buffers {
            let now = start + Duration::from_secs_f64(f64::from(buffer) * 480.0 / true_rate);
            if let Some(clock) = player.clock {
                player.clock = Some(SceneClock { time: clock.frame_at(now) / f64::from(RATE), at: now, ..clock });
            }
            for block in player.blocks_due(now) {
                let times =
                    (block * BLOCK_FRAMES..(block + 1) * BLOCK_FRAMES).map(|index| [index as f32 / RATE as f32; 2]);
                player.blocks.entry(block).or_insert_with(|| times.collect());
            }
            let mut frames = [[0.0; 2]; 480];
            player.fill(&mut frames, 48_000, now);
            heard.push(frames[479][0]);
        }
        heard
    }

    #[test]
    fn the_sound_follows_the_clock_through_drift_a_seek_and_a_pause() {
        let start = Instant::now();
        let mut player =
            Player { clock: Some(SceneClock { time: 3.0, at: start, speed: 1.0 }), gain: 1.0, ..Player::default() };
        // The device is 0.3% fast, which would put it 45 ms ahead by the end.
        let true_rate = 48_144.0;
        let heard = play(&mut player, start, 0..1500, true_rate);
        for (buffer, time) in heard.iter().enumerate() {
            let due = 3.0 + (buffer + 1) as f64 * 480.0 / true_rate;
            assert!((f64::from(*time) - due).abs() < 0.005, "{time} is heard at {due}");
        }

        player.clock = player.clock.map(|clock| SceneClock { time: 1.0, ..clock });
        let heard = play(&mut player, start, 1500..1503, true_rate);
        assert!((heard[2] - 1.04).abs() < 0.005, "{heard:?}");

        player.clock = None;
        assert_eq!(play(&mut player, start, 1503..1505, true_rate), [0.0; 2]);
    }
}
