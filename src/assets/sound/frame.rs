//! The sample format of all sound: stereo, at 44,100 frames a second.

pub const RATE: u32 = 44_100;
/// The size of a stored frame: two little-endian 16-bit samples.
pub const FRAME_BYTES: usize = 4;
const FULL_SCALE: f32 = 32_768.0;

/// The left and right samples, from -1 to 1.
pub type AudioFrame = [f32; 2];

pub fn frame_at(time: f64) -> i64 {
    (time * f64::from(RATE)).round() as i64
}

pub fn to_bytes(frames: &[AudioFrame]) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(FRAME_BYTES * frames.len());
    for sample in frames.as_flattened() {
        bytes.extend(((sample * FULL_SCALE).round() as i16).to_le_bytes());
    }
    bytes
}

pub fn to_frame(&[a, b, c, d]: &[u8; FRAME_BYTES]) -> AudioFrame {
    [[a, b], [c, d]].map(|sample| f32::from(i16::from_le_bytes(sample)) / FULL_SCALE)
}
