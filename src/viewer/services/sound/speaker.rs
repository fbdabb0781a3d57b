//! Plays the soundtrack. A thread holds the device, and decodes or renders the sound slightly ahead of it.

use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::player::{BLOCK_FRAMES, Player, SceneClock};
use crate::base::error::{Error, Result};
use crate::base::system::audio::{self, StreamError};
use crate::base::system::progress::Progress;
use crate::export::sound::SoundReader;
use crate::render::{Gpu, Renderer, Soundtrack};
use crate::viewer::services::tasks::Tasks;
use crate::viewer::state::State;

const PREFETCH_INTERVAL: Duration = Duration::from_millis(20);
/// The device is closed after this long a pause, so that an idle window does no work.
const IDLE_TIMEOUT: Duration = Duration::from_secs(1);

#[derive(Default)]
pub struct Speaker {
    playing: Option<ActiveTrack>,
}

struct ActiveTrack {
    track: Soundtrack,
    player: SharedPlayer,
    messages: Sender<Message>,
    progress: Progress,
}

#[derive(Clone, Default)]
struct SharedPlayer(Arc<Mutex<Player>>);

enum Message {
    Track(Soundtrack),
    ClockChanged,
    StreamStopped(StreamError),
    Stop,
}

impl SharedPlayer {
    fn lock(&self) -> MutexGuard<'_, Player> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Speaker {
    /// Call at the end of each frame, which began at `frame_start`.
    pub fn sync(&mut self, state: &mut State, tasks: &mut Tasks, gpu: &Gpu, frame_start: Instant) {
        let loaded = state.workspace.tab.loaded();
        let track = if state.volume.is_muted { None } else { loaded.job().soundtrack() };
        state.playback.keeps_up_with_sound = track.is_some();
        let Some(track) = track else {
            self.playing = None;
            return;
        };

        let playing = self.playing.get_or_insert_with(|| ActiveTrack::start(track.clone(), tasks, gpu));
        if playing.track != track {
            playing.track = track.clone();
            playing.send(Message::Track(track));
        }
        let clock = SceneClock { time: loaded.document.time, at: frame_start, speed: state.playback.speed };
        let mut player = playing.player.lock();
        player.gain = state.volume.gain();
        // While a slow frame is drawn, the document's time stops but the sound continues.
        let has_changed = player.clock.is_none_or(|known| known.time != clock.time);
        if !state.playback.is_running() {
            player.clock = None;
        } else if has_changed {
            player.clock = Some(clock);
            playing.send(Message::ClockChanged);
        }
    }
}

impl ActiveTrack {
    fn start(track: Soundtrack, tasks: &mut Tasks, gpu: &Gpu) -> Self {
        let (messages, inbox) = channel();
        let playing =
            Self { track: track.clone(), player: SharedPlayer::default(), messages, progress: Progress::default() };
        let audio_thread = AudioThread {
            player: playing.player.clone(),
            inbox,
            sender: playing.messages.clone(),
            progress: playing.progress.clone(),
            gpu: gpu.clone(),
        };
        tasks.spawn_detached(
            move || audio_thread.run(&track),
            |state, outcome| match outcome {
                Ok(()) | Err(Error::Cancelled) => {}
                Err(error) => {
                    state.notices.warning(format!("the sound is not played: {error}. Unmute it to try again"));
                    state.volume.is_muted = true;
                }
            },
        );
        playing
    }

    fn send(&self, message: Message) {
        // The thread may have ended with an error, which it reports itself.
        let _ = self.messages.send(message);
    }
}

impl Drop for ActiveTrack {
    fn drop(&mut self) {
        self.player.lock().clock = None;
        self.progress.cancel();
        self.send(Message::Stop);
    }
}

struct AudioThread {
    player: SharedPlayer,
    inbox: Receiver<Message>,
    sender: Sender<Message>,
    progress: Progress,
    gpu: Gpu,
}

impl AudioThread {
    fn run(&self, track: &Soundtrack) -> Result<()> {
        let mut reader = SoundReader::new(track, || self.new_renderer())?;
        let mut stream: Option<audio::Stream> = None;
        let mut last_played = Instant::now();
        loop {
            let wait = if stream.is_some() { PREFETCH_INTERVAL } else { Duration::MAX };
            let first = match self.inbox.recv_timeout(wait) {
                Err(RecvTimeoutError::Disconnected) => return Ok(()),
                other => other.ok(),
            };
            let mut new_track = None;
            for message in first.into_iter().chain(self.inbox.try_iter()) {
                match message {
                    Message::Track(track) => new_track = Some(track),
                    Message::ClockChanged => {}
                    Message::StreamStopped(StreamError::Invalidated) => {
                        stream = None;
                        std::thread::sleep(audio::REOPEN_DELAY);
                    }
                    Message::StreamStopped(StreamError::Failed(cause)) => {
                        return Err(Error::Failed(format!("its device has gone ({cause})")));
                    }
                    Message::Stop => return Ok(()),
                }
            }
            if let Some(track) = &new_track {
                let renderer = reader.into_renderer();
                reader = SoundReader::new(track, || renderer.map_or_else(|| self.new_renderer(), Ok))?;
            }

            if self.prepare_blocks(&mut reader, new_track.is_some())? {
                last_played = Instant::now();
                if stream.is_none() {
                    stream = Some(self.open_device()?);
                }
            } else if last_played.elapsed() > IDLE_TIMEOUT {
                stream = None;
            }
        }
    }

    /// Returns whether any blocks are due. If the track `is_new`, its blocks replace the old ones one by one, with no
    /// gap.
    fn prepare_blocks(&self, reader: &mut SoundReader, is_new: bool) -> Result<bool> {
        let due = self.player.lock().blocks_due(Instant::now());
        // The device may still be fading out of a block that is no longer due.
        if !due.is_empty() || is_new {
            self.player.lock().blocks.retain(|block, _| due.contains(block));
        }
        for block in due.clone() {
            if is_new || !self.player.lock().blocks.contains_key(&block) {
                let frames = reader.frames(block * BLOCK_FRAMES..(block + 1) * BLOCK_FRAMES, &self.progress)?;
                self.player.lock().blocks.insert(block, frames);
            }
        }
        Ok(!due.is_empty())
    }

    fn open_device(&self) -> Result<audio::Stream> {
        let player = self.player.clone();
        let fill = move |frames: &mut [[f32; 2]], rate, delay| player.lock().fill(frames, rate, Instant::now() + delay);
        let messages = self.sender.clone();
        let on_failure: audio::ErrorCallback =
            Arc::new(move |error| drop(messages.send(Message::StreamStopped(error))));
        audio::open_speaker(Arc::new(fill), on_failure)
            .map_err(|cause| Error::Failed(format!("no sound device could be opened ({cause})")))
    }

    /// An OpenGL device is single-threaded, so there the sound gets a device of its own.
    fn new_renderer(&self) -> Result<Renderer> {
        Ok(if self.gpu.is_single_threaded() { Renderer::new(&Gpu::headless()?) } else { Renderer::new(&self.gpu) })
    }
}
