//! What each `iChannel` of a Shadertoy pass reads.

use serde_json::Value as Json;

use super::site::{self, CHANNEL_COUNT, InputNames, PassKind};
use super::tabs::{TabPass, buffer_index};
use crate::assets::live::Live;
use crate::assets::{AssetKind, Placeholder};
use crate::base::system::files;
use crate::compiler::shader::{Filter, Notice, SamplerDesc, Wrap};
use crate::compiler::text::json;
use crate::render::RowOrder;
use crate::scene::hosts::common::{DefaultContent, GlslBuilder, media};
use crate::scene::passes::TextureInput;

/// One of a pass's `inputs`.
struct Channel<'a> {
    json: &'a Json,
    variable: String,
    /// The site's name for its type: `texture`, `buffer`, `keyboard` and so on.
    media_type: String,
    file: String,
}

pub fn bind_all(builder: &mut GlslBuilder, passes: &[TabPass<'_>]) {
    let mut names = InputNames::default();
    // The image goes first, so that its inputs get the plain names.
    for (reader, pass) in passes.iter().enumerate().rev() {
        let mut kinds = [media::IMAGE; CHANNEL_COUNT];
        for (number, kind) in kinds.iter_mut().enumerate() {
            let Some(channel) = Channel::of(pass, number) else {
                builder.descs[reader]
                    .reads
                    .push((site::channel_name(number), TextureInput::Placeholder(Placeholder::Black)));
                continue;
            };
            let read = match passes.iter().position(|writer| channel.is_drawn_by(writer)) {
                Some(_) if pass.kind == PassKind::Sound => TextureInput::Placeholder(Placeholder::Black),
                Some(writer) => TextureInput::newest(writer, reader),
                None => channel.bind_media(builder, reader, &mut names),
            };
            *kind = channel.kind();
            builder.units[reader].samplers.insert(channel.variable.clone(), channel.sampling());
            builder.descs[reader].reads.push((channel.variable, read));
        }
        site::declare(&mut builder.units[reader], pass.kind, &kinds);
    }
}

impl<'a> Channel<'a> {
    fn of(pass: &TabPass<'a>, number: usize) -> Option<Self> {
        let inputs = json::list(&pass.tab["inputs"]);
        let json = inputs.iter().rfind(|input| json::number(&input["channel"]) == Some(number as f32))?;
        // The API and an export name these fields differently.
        let either =
            |in_api: &str, in_export: &str| json::non_empty_text(&json[in_api]).unwrap_or(json::text(&json[in_export]));
        Some(Self {
            json,
            variable: site::channel_name(number),
            media_type: either("ctype", "type"),
            file: either("src", "filepath"),
        })
    }

    fn kind(&self) -> AssetKind {
        match self.media_type.as_str() {
            "cubemap" => media::CUBEMAP,
            "volume" => AssetKind::Volume,
            _ => media::IMAGE,
        }
    }

    fn sampling(&self) -> SamplerDesc {
        let sampler = &self.json["sampler"];
        let filter = match json::text(&sampler["filter"]).as_str() {
            "nearest" => Filter::Nearest,
            "mipmap" => Filter::Trilinear,
            _ => Filter::Linear,
        };
        let wrap = if json::text(&sampler["wrap"]) == "clamp" { Wrap::Clamp } else { Wrap::Repeat };
        SamplerDesc { filter, wrap }
    }

    fn is_drawn_by(&self, pass: &TabPass<'_>) -> bool {
        let output = &pass.tab["outputs"][0];
        let has_same_id = json::text(&output["id"]) == json::text(&self.json["id"]);
        let has_same_letter = buffer_index(output).is_some() && buffer_index(output) == buffer_index(self.json);
        let is_same = has_same_id || has_same_letter;
        match pass.kind {
            PassKind::Buffer => self.media_type == "buffer" && is_same,
            // The site shows the Cube tab's image as the file `cubemap00`.
            PassKind::Cube => self.media_type == "cubemap" && (is_same || self.file.contains("cubemap00")),
            PassKind::Sound | PassKind::Image => false,
        }
    }

    /// Binds a channel that no pass draws.
    fn bind_media(&self, builder: &mut GlslBuilder, reader: usize, names: &mut InputNames) -> TextureInput {
        let Self { variable, media_type, file, .. } = self;
        match media_type.as_str() {
            "buffer" => return TextureInput::Placeholder(Placeholder::Black),
            "keyboard" => return TextureInput::Live(Live::KEYS),
            "music" => return builder.named_sound(0, file),
            "musicstream" | "mic" => {
                let request = if media_type == "mic" { "the microphone" } else { "a stream" };
                builder.add_notice(Notice::missing_sound(&format!(
                    "the shader asks for {request}, and a beat is used instead"
                )));
                return TextureInput::Live(Live::SOUND);
            }
            _ => {}
        }

        let name = names.name(builder, reader, variable, &format!("{media_type} {file}"));
        let doc = format!("The shader asks for {}.", files::last_component(file));
        if media_type == "video" {
            builder.input(&name, self.kind(), builder.video_at(0, file), &doc);
        } else if media_type == "webcam" {
            builder.add_notice(Notice::missing_input(&name, "a camera is not read, so a still image is used instead"));
            builder.input(&name, self.kind(), DefaultContent::Unspecified, &doc);
        } else {
            builder.input(&name, self.kind(), builder.named_at(0, file), &doc);
        }
        let is_flipped = self.kind() != AssetKind::Volume && json::is_true(&self.json["sampler"]["vflip"]);
        TextureInput::Input(name, if is_flipped { RowOrder::BottomFirst } else { RowOrder::TopFirst })
    }
}
