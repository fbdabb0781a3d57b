//! Loading the files that the document's inputs name.

use super::tasks::Tasks;
use crate::viewer::state::State;

/// `max_side` is the GPU's limit on a texture.
pub fn follow_inputs(state: &mut State, tasks: &mut Tasks, max_side: u32) {
    for (input, path, kind) in state.workspace.tab.follow_inputs() {
        let (id, up) = (state.workspace.id().clone(), state.workspace.tab.look().up);
        let load = move || {
            let mut warnings = Vec::new();
            (kind.load(&path, up, max_side, &mut warnings), warnings, path)
        };
        tasks.spawn(load, move |state, (asset, warnings, path)| {
            state.notices.warnings(warnings);
            let asset = match asset {
                Err(error) if !path.exists() => {
                    state.notices.warnings([format!("the input `{input}` is missing and was left out: {error}")]);
                    None
                }
                loaded => state.notices.check(loaded),
            };
            if let Some(tab) = state.workspace.tab_mut(&id) {
                tab.finish_load(input, path, asset);
            }
        });
    }
}
