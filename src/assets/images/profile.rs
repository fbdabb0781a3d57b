//! Applying an image's ICC profile.

use image::DynamicImage;
use moxcms::{CmsError, ColorProfile, DataColorSpace, Layout, TransformOptions};

/// Floats are left as they are, and so is what the decoder has turned from CMYK into RGB already.
pub fn convert_to_srgb(image: &mut DynamicImage, icc: &[u8]) -> Result<(), CmsError> {
    let own = ColorProfile::new_from_slice(icc)?;
    let srgb = ColorProfile::new_srgb();
    let options = TransformOptions::default();
    let layout = match (own.color_space, image.color().has_color()) {
        (DataColorSpace::Rgb, _) => Layout::Rgba,
        (DataColorSpace::Gray, false) => Layout::GrayAlpha,
        _ => return Ok(()),
    };
    let is_grey = layout == Layout::GrayAlpha;

    let bytes_per_channel = image.color().bytes_per_pixel() / image.color().channel_count();
    match bytes_per_channel {
        1 => {
            let mut converted = image.to_rgba8();
            let source = if is_grey { image.to_luma_alpha8().into_raw() } else { converted.to_vec() };
            own.create_transform_8bit(layout, &srgb, Layout::Rgba, options)?.transform(&source, &mut converted)?;
            // Most profiles are sRGB under some other name, and then rounding is all that they would add.
            if is_grey || source.iter().zip(converted.iter()).any(|(before, after)| before.abs_diff(*after) > 1) {
                *image = converted.into();
            }
        }
        2 => {
            let mut converted = image.to_rgba16();
            let source = if is_grey { image.to_luma_alpha16().into_raw() } else { converted.to_vec() };
            own.create_transform_16bit(layout, &srgb, Layout::Rgba, options)?.transform(&source, &mut converted)?;
            *image = converted.into();
        }
        _ => {}
    }
    Ok(())
}
