//! A read position in a video. A thread decodes a little ahead of it, so only a few frames are in memory.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::time::{Duration, Instant};

use super::clip::SeekMode;
use super::frames::{TIMESTAMP_TOLERANCE, VideoFrame};
use super::source::{PendingDecoder, Video};
use crate::assets::Image;
use crate::base::error::Result;
use crate::base::system::ffmpeg;
use crate::base::system::panics;
use crate::base::system::progress::Progress;
use crate::base::system::spawned::ChildGuard;

const FRAMES_AHEAD: usize = 2;
/// A frame that is further ahead than this is reached by a seek, and not by decoding up to it.
const SEEK_THRESHOLD_SECONDS: f64 = 2.0;
/// How often a wait checks for cancellation.
const CANCEL_INTERVAL: Duration = Duration::from_millis(50);

#[derive(Default)]
pub struct Playhead {
    run: Option<DecodeRun>,
    /// The latest frame that was received, from this run or an earlier one.
    current: Option<Arc<Image>>,
    seek_mode: SeekMode,
}

/// A decoder that runs forwards from one seek.
struct DecodeRun {
    frames: Receiver<Result<DecodedFrame>>,
    /// The index of the frame that it was started at.
    first: usize,
    /// The timestamp of the latest frame that was received from it.
    position: Option<f64>,
    /// A frame that was received but is not due yet.
    pending: Option<DecodedFrame>,
    process: Option<ChildGuard>,
    /// Whether a missing first frame may be the fault of the seek, and not of the file.
    can_seek_earlier: bool,
}

struct DecodedFrame {
    start: f64,
    image: Arc<Image>,
}

pub struct PlayheadFrame {
    pub image: Arc<Image>,
    /// Whether this is an earlier frame than the requested one, because the decoder was too slow.
    pub is_late: bool,
}

enum WaitResult {
    Arrived,
    Late,
    /// The run ended without any frame.
    Empty,
    /// The seek has gone past the frame that the run was started at.
    Overshot,
}

impl Playhead {
    /// Returns the frame at `index`, or the latest frame if `timeout` expires first.
    pub fn frame(
        &mut self,
        video: &Video,
        index: usize,
        timeout: Option<Duration>,
        progress: &Progress,
    ) -> Result<PlayheadFrame> {
        let wanted = video.timing.starts[index];
        let deadline = timeout.filter(|_| self.current.is_some()).map(|timeout| Instant::now() + timeout);
        let mut run = match self.run.take() {
            Some(run) if run.will_reach(index, video) => run,
            // A seek may take longer than a frame. If each were abandoned for the next, no frame would ever arrive.
            Some(run) if deadline.is_some() && run.position.is_none() => run,
            _ => DecodeRun::start(video, index, self.seek_mode)?,
        };

        let will_reach = run.will_reach(index, video);
        let target = if will_reach { wanted } else { video.timing.starts[run.first] };
        loop {
            let is_late = match run.play_to(target, &mut self.current, deadline, video, progress)? {
                WaitResult::Arrived => !will_reach,
                WaitResult::Late => true,
                WaitResult::Overshot => {
                    self.seek_mode = SeekMode::BeforeKeyframe;
                    run = DecodeRun::start(video, run.first, self.seek_mode)?;
                    continue;
                }
                // A truncated file may list final frames that do not decode.
                WaitResult::Empty if run.first > 0 => {
                    let earlier =
                        video.timing.index_at((video.timing.starts[run.first] - SEEK_THRESHOLD_SECONDS / 2.0).max(0.0));
                    run = DecodeRun::start(video, earlier.min(run.first - 1), self.seek_mode)?;
                    continue;
                }
                WaitResult::Empty => {
                    return Err(video.error("none of its frames can be decoded any more"));
                }
            };
            self.run = Some(run);
            let image = self.current.clone().ok_or_else(|| video.error("it has no frame"))?;
            return Ok(PlayheadFrame { image, is_late });
        }
    }
}

impl DecodeRun {
    fn start(video: &Video, first: usize, mode: SeekMode) -> Result<Self> {
        let first = if video.can_seek() { first } else { 0 };
        let PendingDecoder { process, frames: start_decoder } = video.decode(first, mode)?;
        let (sender, frames) = sync_channel(FRAMES_AHEAD);
        let size = video.size;
        let encoding = video.encoding;
        let decode = move |sender: &SyncSender<Result<DecodedFrame>>| {
            for frame in start_decoder()? {
                let VideoFrame { start, mut image } = frame?;
                if image.dimensions() != size.into() {
                    image = image::imageops::thumbnail(&image, size.x, size.y);
                }
                let converted = Arc::new(Image::convert(image.into(), encoding));
                if sender.send(Ok(DecodedFrame { start, image: converted })).is_err() {
                    break;
                }
            }
            Ok(())
        };
        std::thread::spawn(move || {
            if let Err(error) = panics::catch_as_error(|| decode(&sender)) {
                // The receiver may have been dropped.
                let _ = sender.send(Err(error));
            }
        });
        let can_seek_earlier = first > 0 && process.is_some() && mode == SeekMode::AtKeyframe;
        Ok(Self { frames, first, position: None, pending: None, process, can_seek_earlier })
    }

    fn will_reach(&self, index: usize, video: &Video) -> bool {
        let starts = &video.timing.starts;
        let position = self.position.unwrap_or(starts[self.first]);
        let is_passed = position > starts[index] + TIMESTAMP_TOLERANCE;
        let is_far = video.can_seek() && starts[index.saturating_sub(1)] - position > SEEK_THRESHOLD_SECONDS;
        !is_passed && !is_far
    }

    /// What it means that the decoder has no more frames.
    fn end(&mut self, video: &Video) -> Result<WaitResult> {
        if let Some(cause) = self.process.as_mut().and_then(ffmpeg::interruption) {
            return Err(video.error(cause));
        }
        Ok(match self.position {
            Some(_) => WaitResult::Arrived,
            None if self.can_seek_earlier => WaitResult::Overshot,
            None => WaitResult::Empty,
        })
    }

    /// Receives frames into `current`, up to the one with the timestamp `target`.
    fn play_to(
        &mut self,
        target: f64,
        current: &mut Option<Arc<Image>>,
        deadline: Option<Instant>,
        video: &Video,
        progress: &Progress,
    ) -> Result<WaitResult> {
        let mut last_frame_at = Instant::now();
        while self.position.is_none_or(|position| position < target - TIMESTAMP_TOLERANCE) {
            let left = deadline.map_or(CANCEL_INTERVAL, |deadline| deadline.saturating_duration_since(Instant::now()));
            if left.is_zero() {
                return Ok(WaitResult::Late);
            }
            progress.check()?;
            let received = match self.pending.take() {
                Some(pending) => Ok(Ok(pending)),
                None => self.frames.recv_timeout(left),
            };
            let next = match received {
                Ok(next) => next?,
                Err(RecvTimeoutError::Disconnected) => return self.end(video),
                Err(RecvTimeoutError::Timeout) if last_frame_at.elapsed() < ffmpeg::IDLE_TIMEOUT => continue,
                Err(RecvTimeoutError::Timeout) => return Err(video.error(ffmpeg::timeout_cause())),
            };
            last_frame_at = Instant::now();
            let is_after_first = next.start > video.timing.starts[self.first] + TIMESTAMP_TOLERANCE;
            if self.position.is_none() && self.can_seek_earlier && is_after_first {
                return Ok(WaitResult::Overshot);
            }
            if next.start > target + TIMESTAMP_TOLERANCE && self.position.is_some() {
                self.pending = Some(next);
                break;
            }
            // If the target frame is damaged, the next one replaces it.
            self.position = Some(next.start.min(target));
            *current = Some(next.image);
        }
        Ok(WaitResult::Arrived)
    }
}
