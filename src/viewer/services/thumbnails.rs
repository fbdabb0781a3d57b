//! The scene browser's pictures, drawn on another thread once the first frame is up.

use std::collections::HashMap;
use std::sync::mpsc::{Receiver, channel};
use std::thread::JoinHandle;

use egui::{ColorImage, TextureHandle, TextureOptions};
use glam::UVec2;

use crate::error::Result;
use crate::export::still;
use crate::render::{Gpu, Renderer};
use crate::scenes::{self, BUILT_IN, BuiltIn};
use crate::shader::Library;
use crate::subject::{Progress, Subject};

/// Sharp at a scale factor of 2.
const SIZE: UVec2 = UVec2::new(320, 180);

/// A scene's name and its picture.
type Drawn = (&'static str, ColorImage);

#[derive(Default)]
pub struct Thumbnails {
    pub textures: HashMap<&'static str, TextureHandle>,
    worker: Option<(JoinHandle<()>, Receiver<Drawn>)>,
    progress: Progress,
}

impl Thumbnails {
    pub fn poll(&mut self, context: &egui::Context) {
        let Some((_, drawn)) = &self.worker else { return };
        for (name, image) in drawn.try_iter() {
            self.textures.insert(name, context.load_texture(name, image, TextureOptions::LINEAR));
        }
    }

    /// No more are drawn after this.
    pub fn stop(&self) {
        self.progress.cancel();
    }

    /// Does nothing after the first call.
    pub fn start(&mut self, context: &egui::Context) {
        if self.worker.is_some() {
            return;
        }
        let ((sender, drawn), context, progress) = (channel(), context.clone(), self.progress.clone());
        let thread = std::thread::spawn(move || {
            // A device of its own, so that the window never waits for these pipelines. Without
            // one the browser simply shows names.
            let Ok(gpu) = Gpu::headless() else { return };
            let mut renderer = Renderer::new(&gpu);
            // Simulations take longest, and go last.
            let mut scenes: Vec<&BuiltIn> = BUILT_IN.iter().collect();
            scenes.sort_by_key(|scene| scene.is_simulation());
            for scene in scenes {
                if draw(&mut renderer, scene, &progress).is_ok_and(|image| sender.send((scene.name, image)).is_ok()) {
                    context.request_repaint();
                }
            }
        });
        self.worker = Some((thread, drawn));
    }
}

/// Some drivers crash if the process ends while they are drawing.
impl Drop for Thumbnails {
    fn drop(&mut self) {
        self.stop();
        self.worker.take().map(|(thread, _)| thread.join());
    }
}

fn draw(renderer: &mut Renderer, scene: &BuiltIn, progress: &Progress) -> Result<ColorImage> {
    let mut subject = Subject::new(scenes::load(&scene.id(), &Library::default())?);
    (subject.document.size, subject.document.time) = (SIZE, scene.poster_time);
    let image = still::picture(renderer, &subject, progress)?;
    Ok(ColorImage::from_rgb([SIZE.x as usize, SIZE.y as usize], &image))
}
