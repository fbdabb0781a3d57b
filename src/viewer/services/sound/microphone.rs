//! Keeps the microphone open for exactly as long as the current scene uses it.

use std::sync::Arc;
use std::sync::mpsc::{Sender, channel};

use crate::assets::sound::microphone;
use crate::base::error::Error;
use crate::base::system::audio;
use crate::document::SoundChoice;
use crate::viewer::services::tasks::Tasks;
use crate::viewer::state::State;
use crate::viewer::state::tab::Edit;

#[derive(Default)]
pub struct Microphone {
    /// This ends the thread that holds the device, with the cause of a failure or with none.
    stop: Option<Sender<Option<String>>>,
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
            let on_failure = Arc::new(move |cause| drop(stop.send(Some(cause))));
            let failure = match audio::open_microphone(Arc::new(microphone::push), on_failure) {
                Ok(_stream) => stopped.recv().ok().flatten(),
                Err(cause) => Some(cause),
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
