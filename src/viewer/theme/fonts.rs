//! The system's fonts, searched only when a name has a letter that ours lack.

use std::sync::OnceLock;

use egui::epaint::text::{FallbackRequest, FontData, FontInsert, FontProvider};
use skrifa::{FontRef, MetadataProvider};

#[derive(Default)]
pub struct SystemFonts(OnceLock<fontdb::Database>);

impl FontProvider for SystemFonts {
    fn font_for(&self, request: &FallbackRequest<'_>) -> Option<FontInsert> {
        let letter = request.cluster.chars().next()?;
        let fonts = self.0.get_or_init(|| {
            let mut fonts = fontdb::Database::new();
            fonts.load_system_fonts();
            fonts
        });
        let mut faces: Vec<&fontdb::FaceInfo> = fonts.faces().collect();
        // Upright sans-serif of normal weight matches ours best. macOS's LastResort font has only boxes.
        faces.retain(|face| !face.post_script_name.contains("LastResort"));
        faces.sort_by_key(|face| {
            (
                face.style != fontdb::Style::Normal,
                face.weight.0.abs_diff(400),
                face.monospaced,
                face.post_script_name.contains("Serif"),
            )
        });
        faces.into_iter().find_map(|face| {
            let with_letter = |bytes: &[u8], index| {
                let font = FontRef::from_index(bytes, index).ok()?;
                font.outline_glyphs().get(font.charmap().map(letter)?)?;
                Some(FontData { index, ..FontData::from_owned(bytes.to_vec()) })
            };
            let data = fonts.with_face_data(face.id, with_letter)??;
            Some(FontInsert { name: face.post_script_name.clone(), data, families: Vec::new() })
        })
    }
}
