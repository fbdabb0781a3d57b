//! The synthesised loop that shaders analyse when there is no sound file: two bars of drums, bass and melody. It is
//! never played.

use std::f32::consts::TAU;
use std::sync::LazyLock;

use super::frame::{AudioFrame, RATE};

/// 120 beats a minute.
const BEAT_SECONDS: f32 = 0.5;
pub const LOOP_SECONDS: u32 = 4;
/// The bass note of each half bar, in hertz.
const ROOTS: [f32; 4] = [55.0, 43.65, 65.41, 49.0];
/// The melody's notes, as multiples of the bass note.
const ARPEGGIO: [f32; 8] = [8.0, 12.0, 16.0, 18.0, 24.0, 18.0, 16.0, 12.0];

static SAMPLES: LazyLock<Vec<f32>> = LazyLock::new(|| (0..LOOP_SECONDS * RATE).map(sample).collect());

/// The loop also extends before time 0, so that the first frame has a spectrum.
pub fn read(start: i64, frames: &mut [AudioFrame]) {
    let samples = SAMPLES.as_slice();
    for (index, frame) in (start..).zip(frames) {
        *frame = [samples[index.rem_euclid(samples.len() as i64) as usize]; 2];
    }
}

fn sample(index: u32) -> f32 {
    // The loop starts just after a kick, at its loudest.
    let time = (index as f32 / RATE as f32 + 0.06) % LOOP_SECONDS as f32;
    let root = ROOTS[(time / (2.0 * BEAT_SECONDS)) as usize % ROOTS.len()];
    let sixteenth = 0.25 * BEAT_SECONDS;
    let note = root * ARPEGGIO[(time / sixteenth) as usize % ARPEGGIO.len()];

    let kick = kick(time % BEAT_SECONDS);
    let snare = noise(index) * decay((time + BEAT_SECONDS) % (2.0 * BEAT_SECONDS), 14.0);
    let hat = (noise(index) - noise(index + 1)) * decay(time % (0.5 * BEAT_SECONDS), 50.0);
    let bass = pluck(2.0 * root, (time + 0.5 * BEAT_SECONDS) % BEAT_SECONDS, 6.0);
    let melody = pluck(note, time % sixteenth, 16.0);
    0.42 * kick + 0.2 * snare + 0.05 * hat + 0.12 * bass + 0.09 * melody
}

/// A sine that falls from 150 to 50 Hz.
fn kick(age: f32) -> f32 {
    const FALL: f32 = 30.0;
    let turns = 50.0 * age + 100.0 * (1.0 - decay(age, FALL)) / FALL;
    (TAU * turns).sin() * decay(age, 9.0)
}

/// A sine that bends its own phase, which gives it overtones (John Chowning's FM synthesis).
fn pluck(hertz: f32, age: f32, damping: f32) -> f32 {
    let phase = TAU * hertz * age;
    let strength = decay(age, damping);
    (phase + 2.5 * strength * phase.sin()).sin() * strength
}

fn decay(age: f32, rate: f32) -> f32 {
    (-rate * age).exp()
}

/// White noise from -1 to 1.
fn noise(index: u32) -> f32 {
    2.0 * (crate::assets::placeholder::hash(index, 0) as f32 / u32::MAX as f32) - 1.0
}
