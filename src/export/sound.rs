//! Reading a document's soundtrack, for the speaker, a video or a WAV file.

use std::io::Write;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::UVec2;

use crate::assets::sound::{self, AudioFrame, Sound, frame_at};
use crate::base::error::{Error, InFile, Result};
use crate::base::system::atomic::{IfExists, PendingFile};
use crate::base::system::progress::Progress;
use crate::document::{InputId, Layer, LayerId, time_of_step};
use crate::render::{Gpu, RenderJob, Renderer, Scene, SoundShader, Soundtrack};
use crate::scene::loaded::LoadedDocument;

/// Shadertoy's `mainSound` is silent after this many seconds.
pub const SHADER_SECONDS: f64 = 180.0;
/// A pass of this size is drawn for each block of a shader's sound, with one pixel for each frame.
const BLOCK_SIZE: UVec2 = UVec2::new(256, 128);
const BLOCK_FRAMES: i64 = (BLOCK_SIZE.x * BLOCK_SIZE.y) as i64;

pub enum SoundReader {
    /// A recording, and the index in it of the frame at time 0.
    Recorded(Arc<Sound>, i64),
    Synthesised(Box<Synthesiser>),
}

/// Renders `mainSound` as a scene of its own, with one step for each block.
pub struct Synthesiser {
    renderer: Renderer,
    loaded: LoadedDocument,
    /// The index of the block that was drawn last, and its frames.
    latest: Option<(i64, Vec<AudioFrame>)>,
}

impl SoundReader {
    /// Only a shader's sound needs the `renderer`.
    pub fn new(track: &Soundtrack, renderer: impl FnOnce() -> Result<Renderer>) -> Result<Self> {
        Ok(match track {
            Soundtrack::File(sound, start) => Self::Recorded(sound.0.clone(), frame_at(*start)),
            Soundtrack::Video(video) => Self::Recorded(video.sound()?, 0),
            Soundtrack::Shader(shader) => Self::Synthesised(Box::new(Synthesiser::new(shader, renderer()?))),
        })
    }

    /// Returns the renderer of a shader's sound, so that its pipelines can be reused.
    pub fn into_renderer(self) -> Option<Renderer> {
        if let Self::Synthesised(synthesiser) = self { Some(synthesiser.renderer) } else { None }
    }

    pub fn frames(&mut self, range: Range<i64>, progress: &Progress) -> Result<Vec<AudioFrame>> {
        match self {
            Self::Recorded(sound, offset) => sound.frames(range.start + *offset, (range.end - range.start) as usize),
            Self::Synthesised(synthesiser) => range.map(|index| synthesiser.frame(index, progress)).collect(),
        }
    }

    /// Writes the frames between two times as 16-bit samples. Errors name the file `path`.
    pub fn write(&mut self, seconds: Range<f64>, out: &mut impl Write, path: &Path, progress: &Progress) -> Result<()> {
        let end = frame_at(seconds.end);
        for start in (frame_at(seconds.start)..end).step_by(BLOCK_FRAMES as usize) {
            progress.check()?;
            let frames = self.frames(start..end.min(start + BLOCK_FRAMES), progress)?;
            out.write_all(&sound::to_bytes(&frames)).in_file(path)?;
        }
        out.flush().in_file(path)
    }
}

impl Synthesiser {
    fn new(SoundShader { layer, scene, assets }: &SoundShader, renderer: Renderer) -> Self {
        let compose = scene.synthesise.clone().unwrap_or_else(|| scene.compose.clone());
        let scene = Scene { compose, simulate: None, ..scene.clone() };
        let mut loaded = LoadedDocument { scenes: scene.as_only_layer(), ..LoadedDocument::new(scene.document()) };
        loaded.document.composition.layers[0] = Layer { id: LayerId::FIRST, ..layer.clone() };
        loaded.document.size = BLOCK_SIZE;
        for (name, asset) in assets {
            loaded.assets.insert(InputId::of_layer(LayerId::FIRST, name), asset.clone());
        }
        Self { renderer, loaded, latest: None }
    }

    fn frame(&mut self, index: i64, progress: &Progress) -> Result<AudioFrame> {
        if !(0..frame_at(SHADER_SECONDS)).contains(&index) {
            return Ok([0.0; 2]);
        }
        let block = index / BLOCK_FRAMES;
        if self.latest.as_ref().is_none_or(|(latest, _)| *latest != block) {
            self.loaded.document.time = time_of_step(block as u32);
            let pixels = self.renderer.render(&RenderJob { progress, ..self.loaded.job() })?.wait()?;
            self.latest = Some((block, pixels.bytes.as_chunks().0.iter().map(sound::to_frame).collect()));
        }
        let frames = self.latest.as_ref().map_or(&[][..], |(_, frames)| frames);
        Ok(frames.get((index % BLOCK_FRAMES) as usize).copied().unwrap_or_default())
    }
}

/// Writes the output of `mainSound` between two times, and returns the final path.
pub fn export_wav(
    gpu: &Gpu,
    loaded: &LoadedDocument,
    seconds: Range<f64>,
    path: &Path,
    if_exists: IfExists,
    progress: &Progress,
) -> Result<PathBuf> {
    let Some(shader) = loaded.job().sound_shader() else {
        return Err(Error::Usage(format!("{}: `{}` has no mainSound to write", path.display(), loaded.name())));
    };
    let mut reader = SoundReader::new(&Soundtrack::Shader(Box::new(shader)), || Ok(Renderer::new(gpu)))?;
    let pending = PendingFile::new(path, if_exists)?;
    let mut out = pending.writer();
    let frame_count = (frame_at(seconds.end) - frame_at(seconds.start)) as u32;
    out.write_all(&sound::wav_header(frame_count)).in_file(path)?;
    reader.write(seconds, &mut out, path, progress)?;
    drop(out);
    pending.commit()
}
