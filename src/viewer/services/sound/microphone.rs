//! Keeps the microphone open for exactly as long as the current scene uses it.

use std::sync::Arc;
use std::sync::mpsc::{Sender, channel};

use crate::assets::sound::microphone;
use crate::base::error::Error;
use crate::base::system::audio::{self, StreamError};
use crate::document::SoundChoice;
use crate::viewer::services::tasks::Tasks;
use crate::viewer::state::State;
use crate::viewer::state::tab::Edit;

#[derive(Default)]
pub struct Microphone {
    /// This tells the thread that holds the device why its stream has stopped, or with `None`, to end.
    stop: Option<Sender<Option<StreamError>>>,
}

impl Microphone {
    pub fn is_on(&self) -> bool {
        self.stop.is_some()
    }

    pub fn sync(&mut self, state: &State, tasks: &mut Tasks) {
        let is_chosen = state.workspace.tab.composition().sound == SoundChoice::Microphone;
        if !is_chosen || state.browser.shows_grid {
            return self.close();
        }
        if self.is_on() {
            return;
        }

        let (stop, stopped) = channel();
        self.stop = Some(stop.clone());
        let listen = move || {
            let on_failure: audio::ErrorCallback = Arc::new(move |error| drop(stop.send(Some(error))));
            let failure = loop {
                let error = match audio::open_microphone(Arc::new(microphone::push), on_failure.clone()) {
                    Ok(_stream) => stopped.recv().ok().flatten(),
                    Err(cause) => break Some(cause),
                };
                match error {
                    Some(StreamError::Invalidated) => std::thread::sleep(audio::REOPEN_DELAY),
                    Some(StreamError::Failed(cause)) => break Some(cause),
                    None => break None,
                }
            };
            microphone::clear();
            failure.map_or(Ok(()), |cause| Err(Error::Failed(cause)))
        };
        tasks.spawn_detached(listen, |state, outcome| {
            let Err(error) = outcome else { return };
            state.notices.warning(format!("the microphone cannot be used: {error}"));
            if state.workspace.tab.composition().sound == SoundChoice::Microphone {
                state.apply(Edit::SetSound(SoundChoice::Default));
            }
        });
    }

    fn close(&mut self) {
        if let Some(stop) = self.stop.take() {
            // The thread may have ended by itself.
            let _ = stop.send(None);
        }
    }
}

impl Drop for Microphone {
    fn drop(&mut self) {
        self.close();
    }
}
