//! The viewer without its window. `frame` runs one tick, `actions` dispatches actions, and `scene` drives the preview.

mod actions;
mod frame;
mod scene;

use std::collections::VecDeque;
use std::sync::Arc;

use super::appearance::Appearance;
use super::preview::Preview;
use super::preview::screen::TargetPainter;
use super::services::compiler::Compiler;
use super::services::passes::Outliner;
use super::services::recovery::{self, RecoveryFolder};
use super::services::scanner::Scanner;
use super::services::sound::{Microphone, Speaker};
use super::services::state_file::StateFile;
use super::services::symbols::SymbolIndexer;
use super::services::tasks::Tasks;
use super::services::thumbnails::Thumbnails;
use super::services::watcher::Watcher;
use super::state::State;
use super::state::action::Action;
use super::theme;
use crate::document::SceneId;
use crate::render::Gpu;

pub struct App {
    pub state: State,
    pub preview: Preview,
    pub tasks: Tasks,
    pub thumbnails: Thumbnails,
    /// A file dialog whose parent is the window, so that it stays in front.
    pub dialog: rfd::AsyncFileDialog,
    context: egui::Context,
    screen: TargetPainter,
    compiler: Compiler,
    watcher: Watcher,
    scanner: Scanner,
    state_file: StateFile,
    recovery_folder: Arc<RecoveryFolder>,
    symbol_indexer: SymbolIndexer,
    outliner: Outliner,
    speaker: Speaker,
    microphone: Microphone,
    /// The actions that are waiting for earlier ones, or for a scene to open.
    queue: VecDeque<Action>,
    /// The scene that the preview was last asked to draw.
    drawn_scene: SceneId,
    /// Whether the scenes from before a reload also failed to draw, in which case there is nothing to roll back to.
    last_frame_failed: bool,
    /// Whether the document's size and history are up to date with the viewport, so that it can be captured.
    is_laid_out: bool,
}

impl App {
    pub fn new(
        context: &egui::Context,
        gpu: &Gpu,
        format: wgpu::TextureFormat,
        state: State,
        recovery_folder: RecoveryFolder,
    ) -> Self {
        theme::install(context);
        Self {
            preview: Preview::new(gpu, context),
            tasks: Tasks::new(context),
            thumbnails: Thumbnails::new(state.config.cache.join("thumbnails")),
            dialog: rfd::AsyncFileDialog::new(),
            context: context.clone(),
            screen: TargetPainter::new(gpu, format),
            compiler: Compiler::default(),
            watcher: Watcher::default(),
            scanner: Scanner::new(state.config.cache.clone()),
            state_file: StateFile::default(),
            recovery_folder: Arc::new(recovery_folder),
            symbol_indexer: SymbolIndexer::default(),
            outliner: Outliner::default(),
            speaker: Speaker::default(),
            microphone: Microphone::default(),
            queue: VecDeque::new(),
            drawn_scene: state.workspace.id().clone(),
            last_frame_failed: false,
            is_laid_out: false,
            state,
        }
    }

    /// Call this after each frame. If the device was lost, or the user chose another adapter, `replace_device` must
    /// follow.
    pub fn needs_new_device(&mut self) -> bool {
        let gpu = self.preview.gpu();
        gpu.poll();
        gpu.loss().is_some() || std::mem::take(&mut self.state.changes_adapter)
    }

    /// Continues on another device, with all other state unchanged.
    pub fn replace_device(&mut self, context: &egui::Context, gpu: &Gpu, format: wgpu::TextureFormat) {
        theme::install(context);
        if let Some(cause) = self.preview.gpu().loss() {
            self.state.record_device_loss(&cause);
            StateFile::write_now(&mut self.state);
        }
        self.speaker = Speaker::default();
        self.context = context.clone();
        self.tasks.context = context.clone();
        self.preview = Preview::new(gpu, context);
        self.screen = TargetPainter::new(gpu, format);
        self.thumbnails = Thumbnails::new(self.state.config.cache.join("thumbnails"));
    }

    /// Call this once after a frame, with egui's output.
    pub fn take_appearance(&mut self, output: &egui::FullOutput) -> Appearance {
        let serials = self.preview.sides().filter_map(|side| Some(side.frame.as_ref()?.serial)).collect();
        Appearance::new(output, std::mem::take(&mut self.screen.shown), serials)
    }

    /// Whether quitting now would lose something that the user has asked to save.
    pub fn has_unfinished_saves(&self) -> bool {
        self.tasks.is_saving() || self.queue.iter().any(Action::draws_scene)
    }

    /// Waits for the saves in progress, and persists the state.
    pub fn shut_down(&mut self) {
        self.speaker = Speaker::default();
        self.microphone = Microphone::default();
        self.preview.stop();
        self.compiler.cancel_opening(&mut self.state);
        self.tasks.wait_for_saves();
        self.tasks.complete(&mut self.state);
        self.state.flush_edits();
        recovery::close(&mut self.state, &self.recovery_folder);
        StateFile::write_now(&mut self.state);
    }
}
