//! Shadertoy's JSON. Every edit is a change to its pass list, in the spelling that the file has: the API's or an export's.

use std::path::Path;

use serde_json::{Value as Json, json};

use super::model::{
    Changes, Channel, ChannelFilter, ChannelSource, Notation, Part, PartKind, PassOutline, Sampling, ShaderEdit,
    ShaderTexts,
};
use super::stock::{self, SiteMedia};
use crate::base::error::Result;
use crate::base::system::files;
use crate::compiler::shader::Wrap;
use crate::compiler::text::json::{is_true, list, non_empty_text, number, text};
use crate::document::TextId;
use crate::scene::hosts::shadertoy::pass_list;
use crate::scene::hosts::shadertoy::site::{CHANNEL_COUNT, channel_name};
use crate::scene::hosts::shadertoy::tabs::{self, BUFFER_IDS};

const KEYBOARD: SiteMedia =
    SiteMedia { media_type: "keyboard", path: "/presets/tex00.jpg", api_id: 33, export_id: Some("4dXGRr") };
const MUSIC: SiteMedia = SiteMedia {
    media_type: "music",
    path: "/media/a/a6a1cf7a09adfed8c362492c88c30d74fb3d2f4f7ba180ba34b98556660fada1.mp3",
    api_id: 19,
    export_id: None,
};
const CUBE_ID: [&str; 2] = ["41", "4dX3Rr"];
const CUBE_PATH: &str = "/media/previz/cubemap00.png";

struct PassList {
    tabs: Vec<Json>,
    titles: Vec<String>,
    /// An export has words for ids, `type` for `ctype`, and `filepath` for `src`.
    is_export: bool,
}

impl PassList {
    fn of(shader: &ShaderTexts) -> Result<Self> {
        let tabs = pass_list::parse(shader.text(&shader.main)).map_err(|cause| shader.error(cause))?;
        let mut ports = tabs.iter().flat_map(|tab| list(&tab["inputs"]).iter().chain(list(&tab["outputs"])));
        let is_export = ports.any(|port| port["id"].is_string() && number(&port["id"]).is_none());
        Ok(Self { titles: tabs::titles(&tabs), tabs, is_export })
    }

    fn index_of(&self, shader: &ShaderTexts, part: &Part) -> Result<usize> {
        let is_it = |title: &String| match part {
            Part::Text(id) => id.tab.as_ref() == Some(title),
            Part::Pass(name) => tabs::pass_name(title) == *name,
        };
        self.titles.iter().position(is_it).ok_or_else(|| shader.error("it no longer has that tab"))
    }

    /// The index of the tab that draws what an input reads.
    fn writer_of(&self, input: &Json) -> Option<usize> {
        let media_type = field(input, "ctype", "type");
        self.tabs.iter().position(|tab| {
            let output = &tab["outputs"][0];
            let has_same_letter =
                tabs::buffer_index(output).is_some() && tabs::buffer_index(output) == tabs::buffer_index(input);
            let is_cube = media_type == "cubemap" && field(input, "src", "filepath").contains("cubemap00");
            tab["type"] == *media_type && (text(&output["id"]) == text(&input["id"]) || has_same_letter || is_cube)
        })
    }

    /// The site draws its sound, then its buffers in order, its cubemap and its image.
    fn draw_order(&self, index: usize) -> (usize, usize) {
        let types = ["sound", "buffer", "cubemap"];
        (types.iter().position(|known| self.tabs[index]["type"] == *known).unwrap_or(types.len()), index)
    }

    fn channel(&self, reader: usize, slot: usize) -> Channel {
        let inputs = list(&self.tabs[reader]["inputs"]);
        let Some(input) = inputs.iter().rfind(|input| number(&input["channel"]) == Some(slot as f32)) else {
            return Channel::empty(channel_name(slot), Notation::Json);
        };
        let source = match (self.writer_of(input), field(input, "ctype", "type").as_str()) {
            (Some(writer), _) => ChannelSource::Pass {
                name: tabs::pass_name(&self.titles[writer]),
                is_previous: self.draw_order(writer) >= self.draw_order(reader),
            },
            (_, "buffer") => ChannelSource::None,
            (_, "keyboard") => ChannelSource::Keyboard,
            (_, "music" | "musicstream" | "mic") => ChannelSource::Sound,
            _ => ChannelSource::File(field(input, "src", "filepath")),
        };
        let sampler = &input["sampler"];
        let sampling = Sampling {
            filter: ChannelFilter::named(&text(&sampler["filter"])),
            wrap: Sampling::wrap_named(&text(&sampler["wrap"])).unwrap_or(Wrap::Repeat),
            is_flipped: is_true(&sampler["vflip"]),
        };
        Channel { variable: channel_name(slot), source, sampling }
    }

    fn id(&self, [api_id, export_id]: [&str; 2]) -> Json {
        if self.is_export { export_id.into() } else { api_id.parse::<u32>().unwrap_or_default().into() }
    }

    fn input(&self, media_type: &str, path: &str, id: Json) -> Json {
        let [type_key, path_key] = if self.is_export { ["type", "filepath"] } else { ["ctype", "src"] };
        json!({ "id": id, type_key: media_type, path_key: path, "published": 1 })
    }

    fn site_input(&self, media: &SiteMedia) -> Json {
        let id = media.export_id.filter(|_| self.is_export).map_or(media.api_id.into(), Json::from);
        self.input(media.media_type, media.path, id)
    }

    /// Returns the new tab's title.
    fn add(&mut self, kind: PartKind) -> String {
        let is_free = |letter: &usize| !self.titles.contains(&format!("Buffer {}", char::from(b'A' + *letter as u8)));
        let letter = (0..BUFFER_IDS.len()).find(is_free).unwrap_or_default();
        let outputs = match kind {
            PartKind::Buffer => vec![json!({ "channel": 0, "id": self.id(BUFFER_IDS[letter]) })],
            PartKind::Cubemap => vec![json!({ "channel": 0, "id": self.id(CUBE_ID) })],
            _ => Vec::new(),
        };
        // Buffers are drawn in the order of the list, which must be that of their letters.
        let is_later = |tab: &Json| kind == PartKind::Buffer && tabs::buffer_index(&tab["outputs"][0]) > Some(letter);
        let index = self.tabs.iter().position(is_later).unwrap_or(self.tabs.len());
        self.tabs.insert(index, json!({ "type": kind.name(), "description": "", "inputs": [], "outputs": outputs }));
        self.titles = tabs::titles(&self.tabs);
        self.tabs[index]["name"] = self.titles[index].as_str().into();
        self.titles[index].clone()
    }

    fn remove(&mut self, index: usize) {
        for reader in 0..self.tabs.len() {
            let mut inputs = list(&self.tabs[reader]["inputs"]).to_vec();
            let count = inputs.len();
            inputs.retain(|input| self.writer_of(input) != Some(index));
            if inputs.len() < count {
                self.tabs[reader]["inputs"] = inputs.into();
            }
        }
        self.tabs.remove(index);
    }

    fn set_channel(&mut self, shader: &ShaderTexts, reader: usize, channel: &Channel) -> Result<()> {
        let slot = (0..CHANNEL_COUNT).find(|slot| channel_name(*slot) == channel.variable).unwrap_or_default();
        let mut inputs = list(&self.tabs[reader]["inputs"]).to_vec();
        let old = inputs.extract_if(.., |input| number(&input["channel"]) == Some(slot as f32)).last();
        let new = match &channel.source {
            ChannelSource::None => None,
            // Only the sampler changes, so the input keeps whatever else it has.
            source if *source == self.channel(reader, slot).source => old,
            ChannelSource::Pass { name, .. } => {
                Some(self.pass_input(self.index_of(shader, &Part::Pass(name.clone()))?))
            }
            ChannelSource::File(path) => {
                let media_type = if crate::assets::is_video(Path::new(path)) { "video" } else { "texture" };
                Some(self.input(media_type, &files::relative(shader.folder(), &shader.folder().join(path)), 0.into()))
            }
            ChannelSource::Stock(title) => Some(self.site_input(&stock::titled(title)?.on_site)),
            ChannelSource::Keyboard => Some(self.site_input(&KEYBOARD)),
            ChannelSource::Sound => Some(self.site_input(&MUSIC)),
        };
        if let Some(mut input) = new {
            let sampling = channel.sampling;
            input["channel"] = slot.into();
            input["sampler"] = json!({
                "filter": sampling.filter.name(),
                "wrap": sampling.wrap_name(),
                "vflip": sampling.is_flipped.to_string(),
                "srgb": input["sampler"]["srgb"].as_str().unwrap_or("false"),
                "internal": "byte",
            });
            inputs.push(input);
        }
        self.tabs[reader]["inputs"] = inputs.into();
        Ok(())
    }

    fn pass_input(&self, writer: usize) -> Json {
        let output = &self.tabs[writer]["outputs"][0];
        if self.tabs[writer]["type"] == "cubemap" {
            return self.input("cubemap", CUBE_PATH, output["id"].clone());
        }
        let path = format!("/media/previz/buffer0{}.png", tabs::buffer_index(output).unwrap_or_default());
        self.input("buffer", &path, output["id"].clone())
    }
}

fn field(input: &Json, in_api: &str, in_export: &str) -> String {
    non_empty_text(&input[in_api]).unwrap_or_else(|| text(&input[in_export]))
}

fn tab_id(shader: &ShaderTexts, title: &str) -> TextId {
    TextId::new(&shader.main.path, Some(title.into()))
}

pub fn passes(shader: &ShaderTexts) -> Vec<PassOutline> {
    let Ok(list) = PassList::of(shader) else { return Vec::new() };
    let mut indices: Vec<usize> = (0..list.tabs.len()).filter(|index| list.tabs[*index]["type"] != "common").collect();
    indices.sort_by_key(|index| list.draw_order(*index));
    let outline = |index: usize| {
        let (tab, title) = (&list.tabs[index], &list.titles[index]);
        // Older shaders call their buffers `Buf A`.
        let own_name = non_empty_text(&tab["name"]).filter(|name| !name.starts_with("Buf "));
        PassOutline {
            name: tabs::pass_name(title),
            title: own_name.unwrap_or_else(|| title.clone()),
            text: tab_id(shader, title),
            span: 0..usize::MAX,
            channels: (0..CHANNEL_COUNT).map(|slot| list.channel(index, slot)).collect(),
            is_readable: tab["type"] == "buffer" || tab["type"] == "cubemap",
        }
    };
    indices.into_iter().map(outline).collect()
}

pub fn addable_parts(shader: &ShaderTexts) -> Vec<PartKind> {
    let Ok(list) = PassList::of(shader) else { return Vec::new() };
    let limits =
        [(PartKind::Buffer, BUFFER_IDS.len()), (PartKind::Common, 1), (PartKind::Sound, 1), (PartKind::Cubemap, 1)];
    let count = |kind: PartKind| list.tabs.iter().filter(|tab| tab["type"] == kind.name()).count();
    limits.into_iter().filter(|(kind, limit)| count(*kind) < *limit).map(|(kind, _)| kind).collect()
}

pub fn apply(shader: &ShaderTexts, edit: &ShaderEdit) -> Result<Changes> {
    let mut list = PassList::of(shader)?;
    let mut shown = None;
    match edit {
        ShaderEdit::Add { kind, .. } if !addable_parts(shader).contains(kind) => {
            return Err(shader.error(format!("Shadertoy has no room for another {}", kind.name())));
        }
        ShaderEdit::Add { kind, .. } => shown = Some(list.add(*kind)),
        ShaderEdit::Rename(part, name) => {
            let index = list.index_of(shader, part)?;
            list.tabs[index]["name"] = name.trim().into();
        }
        ShaderEdit::Remove(part) => {
            let index = list.index_of(shader, part)?;
            if list.tabs[index]["type"] == "image" {
                return Err(shader.error("a shader needs its Image tab"));
            }
            list.remove(index);
            shown = Some("Image".into());
        }
        ShaderEdit::SetChannel { pass, channel } => {
            let reader = list.index_of(shader, &Part::Pass(pass.clone()))?;
            list.set_channel(shader, reader, channel)?;
        }
    }
    let changes = Changes::of(&shader.main, pass_list::to_text(&list.tabs));
    Ok(match shown {
        Some(title) => changes.revealing(tab_id(shader, &title), 0),
        None => changes,
    })
}
