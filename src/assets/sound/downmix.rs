//! Mixes any channel layout down to stereo.

use symphonia::core::audio::{Channels, Position};

use super::frame::AudioFrame;

/// A centre or surround channel is mixed in at half its power, as in ITU-R BS.775.
const HALF_POWER: f32 = std::f32::consts::FRAC_1_SQRT_2;
const LOW_FREQUENCY_GAIN: f32 = 0.5;

/// The left and right gain of each channel, in the order of the samples.
pub fn gains(channels: &Channels) -> Vec<AudioFrame> {
    match (channels, channels.count()) {
        (_, 1) => vec![[1.0; 2]],
        (Channels::Positioned(positions), 3..) => positions.iter().map(gain_at).collect(),
        (_, count) => [[1.0, 0.0], [0.0, 1.0]].into_iter().cycle().take(count).collect(),
    }
}

fn gain_at(position: Position) -> AudioFrame {
    let on_the_left = Position::REAR_LEFT | Position::SIDE_LEFT | Position::FRONT_LEFT_CENTER;
    let on_the_right = Position::REAR_RIGHT | Position::SIDE_RIGHT | Position::FRONT_RIGHT_CENTER;
    match position {
        Position::FRONT_LEFT => [1.0, 0.0],
        Position::FRONT_RIGHT => [0.0, 1.0],
        Position::LFE1 => [LOW_FREQUENCY_GAIN; 2],
        _ if on_the_left.contains(position) => [HALF_POWER, 0.0],
        _ if on_the_right.contains(position) => [0.0, HALF_POWER],
        _ => [HALF_POWER; 2],
    }
}

pub fn mix(samples: &[f32], gains: &[AudioFrame]) -> AudioFrame {
    [0, 1].map(|side| samples.iter().zip(gains).map(|(sample, gain)| sample * gain[side]).sum())
}
