//! The header of a WAV file, whose samples are those of `frame::to_bytes`.

use super::frame::RATE;

pub fn wav_header(frame_count: u32) -> Vec<u8> {
    const PCM: u16 = 1;
    const CHANNELS: u16 = 2;
    const SAMPLE_BITS: u16 = 16;
    const FRAME_BYTES: u16 = CHANNELS * SAMPLE_BITS / 8;
    let data_bytes = frame_count * u32::from(FRAME_BYTES);
    let fields: [&[u8]; 12] = [
        b"RIFF",
        &(36 + data_bytes).to_le_bytes(),
        b"WAVEfmt ",
        &16_u32.to_le_bytes(),
        &PCM.to_le_bytes(),
        &CHANNELS.to_le_bytes(),
        &RATE.to_le_bytes(),
        &(RATE * u32::from(FRAME_BYTES)).to_le_bytes(),
        &FRAME_BYTES.to_le_bytes(),
        &SAMPLE_BITS.to_le_bytes(),
        b"data",
        &data_bytes.to_le_bytes(),
    ];
    fields.concat()
}
