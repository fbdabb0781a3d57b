//! Loads a glTF's buffers and images from the GLB, from `data:` URIs, or from files beside it.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;

use crate::assets::model::names;
use crate::assets::model::parsed::MAX_MODEL_BYTES;
use crate::base::error::{Error, InFile, Result};
use crate::base::system::files;

pub struct BufferSources<'a> {
    pub path: &'a Path,
    buffers: Vec<Vec<u8>>,
}

impl<'a> BufferSources<'a> {
    pub fn load(document: &gltf::Document, mut blob: Option<Vec<u8>>, path: &'a Path) -> Result<Self> {
        let mut sources = Self { path, buffers: Vec::new() };
        for buffer in document.buffers() {
            let bytes = match buffer.source() {
                gltf::buffer::Source::Bin => blob.take().unwrap_or_default(),
                gltf::buffer::Source::Uri(uri) => sources.read(uri)?,
            };
            if bytes.len() < buffer.length() {
                let cause = format!(
                    "buffer {} is cut off: it has {} of {} bytes",
                    buffer.index(),
                    bytes.len(),
                    buffer.length()
                );
                return Err(Error::file(path, cause));
            }
            sources.buffers.push(bytes);
        }
        Ok(sources)
    }

    pub fn buffer(&self, buffer: &gltf::Buffer<'_>) -> Option<&[u8]> {
        self.buffers.get(buffer.index()).map(Vec::as_slice)
    }

    pub fn image(&self, image: &gltf::Image<'_>) -> Result<Cow<'_, [u8]>> {
        match image.source() {
            gltf::image::Source::Uri { uri, .. } => self.read(uri).map(Cow::from),
            gltf::image::Source::View { view, .. } => {
                let bytes =
                    self.buffer(&view.buffer()).and_then(|buffer| buffer.get(view.offset()..)?.get(..view.length()));
                bytes.map(Cow::from).ok_or_else(|| Error::file(self.path, "a texture lies outside its buffer"))
            }
        }
    }

    /// The files of the images that lie beside the model.
    pub fn files(&self, document: &gltf::Document) -> Vec<PathBuf> {
        let uris = document.as_json().images.iter().filter_map(|image| image.uri.as_deref());
        uris.filter(|uri| !uri.starts_with("data:")).filter_map(|uri| self.find(uri)).collect()
    }

    fn find(&self, uri: &str) -> Option<PathBuf> {
        let name: Vec<u8> = percent_encoding::percent_decode_str(uri).collect();
        [name.as_slice(), uri.as_bytes()].into_iter().find_map(|name| names::find_file(name, files::folder(self.path)))
    }

    fn read(&self, uri: &str) -> Result<Vec<u8>> {
        if let Some((_, encoded)) = uri.strip_prefix("data:").and_then(|rest| rest.split_once(',')) {
            return STANDARD_NO_PAD.decode(encoded.trim_end_matches('=')).in_file(self.path);
        }
        let file = self.find(uri).ok_or_else(|| Error::file(self.path, format!("`{uri}` was not found beside it")))?;
        files::read(&file, MAX_MODEL_BYTES)
    }
}
