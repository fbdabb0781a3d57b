//! Decodes the outline of the sound file, for the control that chooses its start.

use std::path::Path;

use crate::assets::sound::waveform::Waveform;
use crate::viewer::services::tasks::Tasks;
use crate::viewer::state::State;

pub fn sync(state: &mut State, tasks: &mut Tasks) {
    let path = state.workspace.tab.loaded().job().sound().path();
    if path == state.waveform.path.as_deref() {
        return;
    }
    state.waveform.path = path.map(Path::to_owned);
    state.waveform.outline = None;
    let Some(path) = state.waveform.path.clone() else { return };
    let decoded = path.clone();
    tasks.spawn(
        move || Waveform::of(&decoded),
        move |state, outline| {
            // A file that cannot be decoded is reported when it is played.
            if state.waveform.path == Some(path) {
                state.waveform.outline = outline.ok();
            }
        },
    );
}
