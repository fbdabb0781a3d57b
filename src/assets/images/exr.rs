//! OpenEXR, whose channels may have any names: `R`, `diffuse.R`, `Y`.

use std::io::Cursor;
use std::path::Path;

use exr::prelude::{MetaData, ReadChannels, ReadLayers, read};
use image::{DynamicImage, Rgba, Rgba32FImage};

use crate::base::error::{InFile, Result};

/// The names that renderers give to the layer with the final image.
const BEAUTY_LAYERS: [&str; 5] = ["", "rgba", "combined", "beauty", "composite"];

pub fn decode(bytes: &[u8], path: &Path) -> Result<DynamicImage> {
    for header in MetaData::read_from_buffered(bytes, false).in_file(path)?.headers {
        for size in [header.layer_size, header.shared_attributes.display_window.size] {
            super::limit::check_size(size.0 as u64, size.1 as u64, path)?;
        }
    }
    let reader = read().no_deep_data().largest_resolution_level().all_channels().first_valid_layer().all_attributes();
    let image = reader.from_buffered(Cursor::new(bytes)).in_file(path)?;
    let window = image.attributes.display_window;
    let layer = image.layer_data;
    let channels = &layer.channel_data.list;
    let names: Vec<String> = channels.iter().map(|channel| channel.name.to_string().to_lowercase()).collect();
    let chosen = choose_channels(&names);
    let pixel = |x: u32, y: u32| {
        // The image is the display window. The stored pixels may cover only a part of it, or reach beyond it.
        let column = i64::from(x) + i64::from(window.position.0) - i64::from(layer.attributes.layer_position.0);
        let row = i64::from(y) + i64::from(window.position.1) - i64::from(layer.attributes.layer_position.1);
        if !(0..layer.size.0 as i64).contains(&column) || !(0..layer.size.1 as i64).contains(&row) {
            let has_alpha = chosen[3].is_some();
            return Rgba([0.0, 0.0, 0.0, f32::from(!has_alpha)]);
        }

        let index = row as usize * layer.size.0 + column as usize;
        let mut texel = [0.0, 0.0, 0.0, 1.0];
        for (value, channel) in texel.iter_mut().zip(chosen) {
            if let Some(channel) = channel {
                *value = channels[channel].sample_data.value_by_flat_index(index).to_f32();
            }
        }
        Rgba(texel)
    };
    Ok(Rgba32FImage::from_fn(window.size.0 as u32, window.size.1 as u32, pixel).into())
}

/// The channels for red, green, blue and alpha. Without colours, one channel is grey.
fn choose_channels(names: &[String]) -> [Option<usize>; 4] {
    // Each name is a layer and a channel, as in `diffuse.r`.
    let parts: Vec<(&str, &str)> = names.iter().map(|name| name.rsplit_once('.').unwrap_or(("", name))).collect();
    let find = |layer: &str, word: &str| {
        parts.iter().position(|&(of, name)| of == layer && (name == word || name == &word[..1]))
    };

    let is_beauty_layer = |layer: &str| BEAUTY_LAYERS.contains(&layer.rsplit('.').next().unwrap_or(layer));
    let colored = || parts.iter().map(|(layer, _)| *layer).filter(|layer| find(layer, "red").is_some());
    if let Some(layer) = colored().find(|layer| is_beauty_layer(layer)).or(colored().next())
        && find(layer, "green").is_some()
    {
        return ["red", "green", "blue", "alpha"].map(|word| find(layer, word));
    }

    let alpha = find("", "alpha");
    let first_but_alpha = parts.iter().position(|(_, name)| *name != "a");
    let first = if names.is_empty() { None } else { Some(0) };
    let grey = find("", "y").or(first_but_alpha).or(first);
    [grey, grey, grey, if alpha == grey { None } else { alpha }]
}
