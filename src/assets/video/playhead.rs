//! One reader's place in a video. A thread decodes a little ahead of it, so only a few frames are ever in memory.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::time::{Duration, Instant};

use super::frames::{Frame, SLACK};
use super::source::{Decoding, Video};
use crate::assets::Picture;
use crate::error::{Error, Result};
use crate::system::ffmpeg;
use crate::system::panics;
use crate::system::progress::Progress;
use crate::system::spawned::Spawned;

const FRAMES_AHEAD: usize = 2;
/// A frame that is more seconds ahead than this is sought, and not played up to.
const FURTHEST_PLAYED: f64 = 2.0;
/// How often a wait looks at whether it was cancelled.
const CANCEL_INTERVAL: Duration = Duration::from_millis(50);

#[derive(Default)]
pub struct Playhead {
    run: Option<Run>,
    /// The latest frame that has been taken, from this run or an earlier one.
    shown: Option<Arc<Picture>>,
}

/// One stretch of decoding.
struct Run {
    frames: Receiver<Result<Decoded>>,
    /// The index of the frame that it was started at.
    first: usize,
    /// When the latest frame that was taken from it starts.
    position: Option<f64>,
    /// A frame that came, and is not due yet.
    waiting: Option<Decoded>,
    _process: Option<Spawned>,
}

struct Decoded {
    start: f64,
    picture: Arc<Picture>,
}

pub struct Shown {
    pub picture: Arc<Picture>,
    /// The decoder was too slow, so this is another frame than the one that was asked for.
    pub is_late: bool,
}

enum Outcome {
    Arrived,
    Late,
    /// The run has ended without one frame.
    Empty,
}

impl Playhead {
    /// The frame `index`. With some `patience`, the latest frame will do once that has run out.
    pub fn frame(
        &mut self,
        video: &Video,
        index: usize,
        patience: Option<Duration>,
        progress: &Progress,
    ) -> Result<Shown> {
        let wanted = video.timing.starts[index];
        let deadline = patience.filter(|_| self.shown.is_some()).map(|patience| Instant::now() + patience);
        let mut run = match self.run.take() {
            Some(run) if run.leads_to(index, video) => run,
            // A seek may take longer than a frame. Giving each up for the next would never show anything.
            Some(run) if deadline.is_some() && run.position.is_none() => run,
            _ => Run::start(video, index)?,
        };

        let is_on_course = run.leads_to(index, video);
        let target = if is_on_course { wanted } else { video.timing.starts[run.first] };
        loop {
            let is_late = match run.play_to(target, &mut self.shown, deadline, video, progress)? {
                Outcome::Arrived => !is_on_course,
                Outcome::Late => true,
                // The last frames of a file that is cut off may be listed, and yet not decode.
                Outcome::Empty if run.first > 0 => {
                    let earlier =
                        video.timing.index_at((video.timing.starts[run.first] - FURTHEST_PLAYED / 2.0).max(0.0));
                    run = Run::start(video, earlier.min(run.first - 1))?;
                    continue;
                }
                Outcome::Empty => return Err(Error::file(&video.path, "none of its frames can be decoded any more")),
            };
            self.run = Some(run);
            let picture = self.shown.clone().ok_or_else(|| Error::file(&video.path, "it has no frame"))?;
            return Ok(Shown { picture, is_late });
        }
    }
}

impl Run {
    fn start(video: &Video, first: usize) -> Result<Self> {
        let first = if video.can_seek() { first } else { 0 };
        let Decoding { process, frames: start_decoder } = video.decode(first)?;
        let (sender, frames) = sync_channel(FRAMES_AHEAD);
        let size = video.size;
        let encoding = video.encoding;
        let decode = move |sender: &SyncSender<Result<Decoded>>| {
            for frame in start_decoder()? {
                let Frame { start, mut image } = frame?;
                if image.dimensions() != size.into() {
                    image = image::imageops::thumbnail(&image, size.x, size.y);
                }
                let picture = Arc::new(Picture::convert(image.into(), encoding));
                if sender.send(Ok(Decoded { start, picture })).is_err() {
                    break;
                }
            }
            Ok(())
        };
        std::thread::spawn(move || {
            if let Err(error) = panics::catch_as_error(|| decode(&sender)) {
                // Nobody may be listening any more.
                let _ = sender.send(Err(error));
            }
        });
        Ok(Self { frames, first, position: None, waiting: None, _process: process })
    }

    fn leads_to(&self, index: usize, video: &Video) -> bool {
        let starts = &video.timing.starts;
        let position = self.position.unwrap_or(starts[self.first]);
        let is_passed = position > starts[index] + SLACK;
        let is_far = video.can_seek() && starts[index.saturating_sub(1)] - position > FURTHEST_PLAYED;
        !is_passed && !is_far
    }

    /// Takes frames into `shown`, up to the one that starts at `target`.
    fn play_to(
        &mut self,
        target: f64,
        shown: &mut Option<Arc<Picture>>,
        deadline: Option<Instant>,
        video: &Video,
        progress: &Progress,
    ) -> Result<Outcome> {
        let mut last_heard = Instant::now();
        while self.position.is_none_or(|position| position < target - SLACK) {
            let left = deadline.map_or(CANCEL_INTERVAL, |deadline| deadline.saturating_duration_since(Instant::now()));
            if left.is_zero() {
                return Ok(Outcome::Late);
            }
            progress.check()?;
            let received = match self.waiting.take() {
                Some(waiting) => Ok(Ok(waiting)),
                None => self.frames.recv_timeout(left),
            };
            let next = match received {
                Ok(next) => next?,
                Err(RecvTimeoutError::Disconnected) if self.position.is_none() => return Ok(Outcome::Empty),
                Err(RecvTimeoutError::Disconnected) => break,
                Err(RecvTimeoutError::Timeout) if last_heard.elapsed() < ffmpeg::LONGEST_SILENCE => continue,
                Err(RecvTimeoutError::Timeout) => return Err(ffmpeg::hung(&video.path)),
            };
            last_heard = Instant::now();
            if next.start > target + SLACK && self.position.is_some() {
                self.waiting = Some(next);
                break;
            }
            // Where the frame that was sought is damaged, the next one has to do for it.
            self.position = Some(next.start.min(target));
            *shown = Some(next.picture);
        }
        Ok(Outcome::Arrived)
    }
}
