//! What each `iChannel` of a Shadertoy pass reads.

use serde_json::Value as Json;

use super::site::{self, CHANNEL_COUNT, InputNames, PassKind};
use super::tabs::{Pass, buffer_index};
use crate::assets::live::Live;
use crate::assets::{AssetKind, StandIn};
use crate::glsl_scene::{Content, GlslBuilder, media};
use crate::recipes::Read;
use crate::render::Rows;
use crate::shader::{Filter, SOUND_NOTICE, Sampling, Wrap};
use crate::system::files;
use crate::text::json;

/// One of a pass's `inputs`.
struct Channel<'a> {
    json: &'a Json,
    variable: String,
    /// The site's word for what it holds: `texture`, `buffer`, `keyboard` and so on.
    medium: String,
    file: String,
}

pub fn bind_all(builder: &mut GlslBuilder, passes: &[Pass<'_>]) {
    let mut names = InputNames::default();
    // The image goes first, so that its inputs get the plain names.
    for (reader, pass) in passes.iter().enumerate().rev() {
        let mut kinds = [media::PICTURE; CHANNEL_COUNT];
        for (number, kind) in kinds.iter_mut().enumerate() {
            let Some(channel) = Channel::of(pass, number) else {
                builder.recipes[reader].reads.push((site::channel_name(number), Read::Blank(StandIn::Black)));
                continue;
            };
            let read = match passes.iter().position(|writer| channel.is_drawn_by(writer)) {
                Some(_) if pass.kind == PassKind::Sound => Read::Blank(StandIn::Black),
                Some(writer) => Read::newest(writer, reader),
                None => channel.read_medium(builder, reader, &mut names),
            };
            *kind = channel.kind();
            builder.units[reader].samplings.insert(channel.variable.clone(), channel.sampling());
            builder.recipes[reader].reads.push((channel.variable, read));
        }
        site::declare(&mut builder.units[reader], pass.kind, &kinds);
    }
}

impl<'a> Channel<'a> {
    fn of(pass: &Pass<'a>, number: usize) -> Option<Self> {
        let inputs = json::list(&pass.tab["inputs"]);
        let json = inputs.iter().rfind(|input| json::number(&input["channel"]) == Some(number as f32))?;
        // The API and an export name these fields differently.
        let either =
            |in_api: &str, in_export: &str| json::filled(&json[in_api]).unwrap_or(json::text(&json[in_export]));
        Some(Self {
            json,
            variable: site::channel_name(number),
            medium: either("ctype", "type"),
            file: either("src", "filepath"),
        })
    }

    fn kind(&self) -> AssetKind {
        match self.medium.as_str() {
            "cubemap" => media::CUBEMAP,
            "volume" => AssetKind::Volume,
            _ => media::PICTURE,
        }
    }

    fn sampling(&self) -> Sampling {
        let sampler = &self.json["sampler"];
        let filter = match json::text(&sampler["filter"]).as_str() {
            "nearest" => Filter::Nearest,
            "mipmap" => Filter::Trilinear,
            _ => Filter::Linear,
        };
        let wrap = if json::text(&sampler["wrap"]) == "clamp" { Wrap::Clamp } else { Wrap::Repeat };
        Sampling { filter, wrap }
    }

    fn is_drawn_by(&self, pass: &Pass<'_>) -> bool {
        let output = &pass.tab["outputs"][0];
        let has_same_id = json::text(&output["id"]) == json::text(&self.json["id"]);
        let has_same_letter = buffer_index(output).is_some() && buffer_index(output) == buffer_index(self.json);
        let is_same = has_same_id || has_same_letter;
        match pass.kind {
            PassKind::Buffer => self.medium == "buffer" && is_same,
            // The site shows the Cube tab's picture as the file `cubemap00`.
            PassKind::Cube => self.medium == "cubemap" && (is_same || self.file.contains("cubemap00")),
            PassKind::Sound | PassKind::Image => false,
        }
    }

    /// Binds a channel that no pass draws.
    fn read_medium(&self, builder: &mut GlslBuilder, reader: usize, names: &mut InputNames) -> Read {
        let Self { variable, medium, file, .. } = self;
        match medium.as_str() {
            "buffer" => return Read::Blank(StandIn::Black),
            "keyboard" => return Read::Live(Live::KEYS),
            "music" => return builder.named_sound(0, file),
            "musicstream" | "mic" => {
                let wish = if medium == "mic" { "the microphone" } else { "a stream" };
                builder.notice(format!("{SOUND_NOTICE}: the shader asks for {wish}, and a beat stands in"));
                return Read::Live(Live::SOUND);
            }
            _ => {}
        }

        let name = names.name(builder, reader, variable, &format!("{medium} {file}"));
        let doc = format!("The shader asks for {}.", files::last_part(file));
        if medium == "video" {
            builder.input(&name, self.kind(), builder.video_at(0, file), &doc);
        } else if medium == "webcam" {
            builder.notice(format!("{name}: a camera is not read, so a still picture stands in"));
            builder.input(&name, self.kind(), Content::Unsaid, &doc);
        } else {
            builder.input(&name, self.kind(), builder.named_at(0, file), &doc);
        }
        let is_flipped = self.kind() != AssetKind::Volume && json::is_true(&self.json["sampler"]["vflip"]);
        Read::Input(name, if is_flipped { Rows::BottomFirst } else { Rows::TopFirst })
    }
}
