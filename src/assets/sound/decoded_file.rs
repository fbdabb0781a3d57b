//! Random access to a sound file.
//!
//! The file is decoded lazily into a temporary file, so a long one opens at once and takes no memory.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};

use super::decode::Chunks;
use super::frame::{self, AudioFrame, FRAME_BYTES, RATE};

/// Three hours take 1.9 GB. A longer file loops there.
const MAX_FRAMES: u64 = 3 * 3600 * RATE as u64;

pub struct DecodedFile {
    /// What is still to be decoded.
    rest: Option<Chunks>,
    decoded: File,
    length: u64,
}

impl DecodedFile {
    pub fn new(chunks: Chunks) -> io::Result<Self> {
        Ok(Self { rest: Some(chunks), decoded: tempfile::tempfile().map_err(storage_error)?, length: 0 })
    }

    /// The number of frames. This decodes them all.
    pub fn length(&mut self) -> io::Result<u64> {
        self.decode_until(u64::MAX)?;
        Ok(self.length)
    }

    /// Fills `frames` from the frame `start` on. The sound loops.
    pub fn read(&mut self, mut start: u64, mut frames: &mut [AudioFrame]) -> io::Result<()> {
        self.decode_until(start + frames.len() as u64)?;
        while !frames.is_empty() && self.length > 0 {
            start %= self.length;
            let count = frames.len().min((self.length - start) as usize);
            let mut bytes = vec![0; FRAME_BYTES * count];
            self.decoded.seek(SeekFrom::Start(FRAME_BYTES as u64 * start))?;
            self.decoded.read_exact(&mut bytes)?;

            for (frame, stored) in frames.iter_mut().zip(bytes.as_chunks().0) {
                *frame = frame::to_frame(stored);
            }
            frames = &mut frames[count..];
            start += count as u64;
        }
        Ok(())
    }

    fn decode_until(&mut self, end: u64) -> io::Result<()> {
        while self.length < end {
            let Some(chunk) = self.rest.as_mut().and_then(Iterator::next).filter(|_| self.length < MAX_FRAMES) else {
                self.rest = None;
                break;
            };
            let chunk = chunk?;
            self.decoded.seek(SeekFrom::Start(FRAME_BYTES as u64 * self.length))?;
            self.decoded.write_all(&frame::to_bytes(&chunk)).map_err(storage_error)?;
            self.length += chunk.len() as u64;
        }
        Ok(())
    }
}

fn storage_error(cause: io::Error) -> io::Error {
    io::Error::other(format!("its samples cannot be kept in a temporary file: {cause}"))
}
