//! Finds the camera of a raymarcher, so that the document's orbit can move it.

use super::LoadedDocument;
use crate::base::error::{Error, Result};
use crate::compiler::shader::SourceMap;
use crate::document::{FreeCamera, RayVariable, Region, unqualified};
use crate::render::{PassChoice, RenderJob, Renderer, TraceRenderer, retry_until_compiled};

const NO_RAY: &str = "no ray was found: no `vec3` marches along a line from a camera";

impl LoadedDocument {
    /// The camera of the first layer's last pass that has one. This waits for the driver to compile each pass's history.
    /// A simulation runs at most `max_steps` for it.
    pub fn find_free_camera(
        &self,
        renderer: &mut Renderer,
        variables: Option<&[RayVariable; 2]>,
        max_steps: u32,
    ) -> Result<FreeCamera> {
        let mut own = self.without_views();
        let mut tracer = TraceRenderer::default();
        let passes = own.job().passes()?;
        for pass in passes.iter().rev().filter(|pass| unqualified(&pass.name).0 == 0 && !pass.is_internal()) {
            let mut job = RenderJob { max_steps, ..own.job() };
            let found = retry_until_compiled(job.progress, || {
                let outcome = tracer.free_camera(renderer, &job, PassChoice::Exactly(&pass.name), variables);
                job.max_steps = 0;
                outcome
            })?;
            let Some(camera) = found else { continue };
            own.document.composition.free_camera = Some(camera.clone());
            if own.can_fly() {
                return Ok(camera);
            }
            own.document.composition.free_camera = None;
        }
        Err(match variables {
            Some([origin, direction]) => Error::Usage(format!(
                "{origin} and {direction} cannot be moved as a ray: each must be a vec3 that its line writes, and both must be in scope there"
            )),
            None => Error::Failed(NO_RAY.into()),
        })
    }

    /// The document as its author wrote it, with the whole frame and the shader's own camera.
    pub fn without_views(&self) -> Self {
        let mut own = self.clone();
        own.document.composition.free_camera = None;
        own.document.composition.region = Region::WHOLE;
        own
    }

    /// Whether the orbit moves the first layer's camera. This may compile the shaders.
    pub fn can_fly(&self) -> bool {
        self.job().plans().is_ok_and(|plans| plans.first().is_some_and(|first| first.image.info.camera.is_some()))
    }
}

/// The text of the file that a ray's variable is in.
pub fn text_of<'a>(variable: &RayVariable, source: &'a SourceMap) -> Option<&'a str> {
    let (_, span) = source.texts().find(|(text, _)| variable.file.as_ref().is_none_or(|file| text.matches(file)))?;
    Some(&source.text[span])
}
