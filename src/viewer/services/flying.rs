//! Finds a raymarcher's camera for the window, on a thread and a renderer of its own.

use super::tasks::Tasks;
use crate::document::{RayVariable, TextLine};
use crate::editor::motion::variable_at;
use crate::render::{Gpu, Renderer};
use crate::viewer::state::State;
use crate::viewer::state::action::Action;
use crate::viewer::state::editor::FileBuffer;
use crate::viewer::state::tab::Edit;

/// The camera is measured in a simulation's first second, since replaying all of it could take minutes.
const MAX_STEPS: u32 = 60;

pub fn toggle(state: &mut State, tasks: &mut Tasks, gpu: &Gpu) {
    if state.workspace.tab.composition().free_camera.is_some() {
        state.apply(Edit::SetFreeCamera(None));
    } else {
        find(state, tasks, gpu.clone(), None);
    }
}

/// Takes the variable at the caret as the ray's origin or its direction, for the `index` 0 or 1.
pub fn pick(state: &mut State, tasks: &mut Tasks, gpu: &Gpu, index: usize) {
    let Some(FileBuffer { buffer, usage: Some(usage), .. }) = state.editor.active() else { return };
    let span = variable_at(buffer.text(), buffer.selection.caret);
    let line = TextLine { text: usage.read.id.clone(), number: buffer.line_of(span.start) + 1 };
    let variable = RayVariable::at(&line, &buffer.text()[span]);

    let current = state.workspace.tab.composition().free_camera.as_ref().map(|camera| camera.variables().map(Some));
    let picked = state.flight.picked.get_or_insert(current.unwrap_or_default());
    picked[index] = Some(variable);
    match picked.clone() {
        [Some(origin), Some(direction)] => find(state, tasks, gpu.clone(), Some([origin, direction])),
        [Some(_), None] => state.notices.success("Now right-click the ray's direction"),
        _ => state.notices.success("Now right-click the ray's origin"),
    }
}

fn find(state: &mut State, tasks: &mut Tasks, gpu: Gpu, variables: Option<[RayVariable; 2]>) {
    let loaded = state.workspace.tab.loaded().clone();
    let scene = state.workspace.id().clone();
    state.flight.is_searching = true;
    let work = move || loaded.find_free_camera(&mut Renderer::new(&gpu), variables.as_ref(), MAX_STEPS);
    tasks.spawn(work, move |state, outcome| {
        if *state.workspace.id() != scene {
            return;
        }
        state.flight.is_searching = false;
        match outcome {
            Ok(camera) => {
                state.flight.picked = None;
                state.apply(Edit::SetFreeCamera(Some(camera)));
            }
            Err(error) => {
                state.flight.picked.get_or_insert_default();
                let text = format!("{error}. To choose the ray, right-click its origin and its direction in the code.");
                state.notices.error_with_offer(text, "Open the code", vec![Action::OpenEditor]);
            }
        }
    });
}
