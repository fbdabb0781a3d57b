//! OpenEXR, whose channels may have any names: `R`, `diffuse.R`, `Y`.

use std::io::Cursor;
use std::path::Path;

use exr::prelude::{MetaData, ReadChannels, ReadLayers, read};
use image::{DynamicImage, Rgba, Rgba32FImage};

use crate::error::{InFile, Result};

/// What renderers call the layer that holds the whole picture.
const WHOLE_LAYERS: [&str; 5] = ["", "rgba", "combined", "beauty", "composite"];

pub fn decode(bytes: &[u8], path: &Path) -> Result<DynamicImage> {
    for header in MetaData::read_from_buffered(bytes, false).in_file(path)?.headers {
        super::limit::check_size(header.layer_size.0 as u64, header.layer_size.1 as u64, path)?;
    }
    let reader = read().no_deep_data().largest_resolution_level().all_channels().first_valid_layer().all_attributes();
    let layer = reader.from_buffered(Cursor::new(bytes)).in_file(path)?.layer_data;
    let channels = &layer.channel_data.list;
    let names: Vec<String> = channels.iter().map(|channel| channel.name.to_string().to_lowercase()).collect();
    let chosen = choose(&names);
    let pixel = |x: u32, y: u32| {
        let index = y as usize * layer.size.0 + x as usize;
        let value = |channel: usize| channels[channel].sample_data.value_by_flat_index(index).to_f32();
        Rgba([0, 1, 2, 3].map(|slot| chosen[slot].map_or(f32::from(slot == 3), value)))
    };
    Ok(Rgba32FImage::from_fn(layer.size.0 as u32, layer.size.1 as u32, pixel).into())
}

/// The channels for red, green, blue and alpha. Without colours, one channel is grey.
fn choose(names: &[String]) -> [Option<usize>; 4] {
    let parts: Vec<(&str, &str)> = names.iter().map(|name| name.rsplit_once('.').unwrap_or(("", name))).collect();
    let find = |layer: &str, word: &str| {
        parts.iter().position(|&(of, name)| of == layer && (name == word || name == &word[..1]))
    };
    let colored = parts.iter().map(|(layer, _)| *layer).filter(|layer| find(layer, "red").is_some());
    match colored.min_by_key(|layer| !WHOLE_LAYERS.contains(&layer.rsplit('.').next().unwrap_or(layer))) {
        Some(layer) if find(layer, "green").is_some() => {
            ["red", "green", "blue", "alpha"].map(|word| find(layer, word))
        }
        _ => {
            let grey =
                find("", "y").or(parts.iter().position(|(_, name)| *name != "a")).or((!names.is_empty()).then_some(0));
            [grey, grey, grey, find("", "alpha").filter(|alpha| Some(*alpha) != grey)]
        }
    }
}
