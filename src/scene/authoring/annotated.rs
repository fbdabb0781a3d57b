//! Annotated WGSL. Each `@fragment` function is a pass, and each texture that it reads is a channel.
//!
//! A new channel is called `PASS_channelN`, so that it belongs to its pass before any code reads it. Its filter and its
//! wrap mode are annotations on a sampler of the same name, followed by `_sampler`.

use std::collections::BTreeSet;
use std::ops::Range;

use super::model::{
    Changes, Channel, ChannelFilter, ChannelSource, Notation, Part, PartKind, PassOutline, Sampling, ShaderEdit,
    ShaderTexts,
};
use super::new_files;
use crate::base::error::Result;
use crate::base::system::files;
use crate::compiler::glsl::tokens::{self, Token};
use crate::compiler::shader::{Wrap, is_identifier, public_name};
use crate::compiler::text::annotations::{self, with_spans_replaced};
use crate::document::TextId;

const BUFFER: &str = include_str!("../../../shaders/starters/parts/buffer.wgsl");
/// The annotations that say what a texture holds, or how a sampler reads.
const CHANNEL_ANNOTATIONS: [&str; 10] =
    ["input", "file", "flip", "default", "from", "previous", "keys", "sound", "filter", "wrap"];

#[derive(Clone, Copy, PartialEq)]
enum ItemKind {
    Pass,
    Function,
    Texture,
    Sampler,
}

/// A top-level declaration.
struct Item {
    kind: ItemKind,
    name: Token,
    /// Its doc comment, which ends where its code starts.
    doc: Range<usize>,
    /// The end of its last line.
    end: usize,
    mentioned: BTreeSet<String>,
}

struct Module<'a> {
    text: &'a str,
    items: Vec<Item>,
}

impl Item {
    fn read(code: &[Token], text: &str) -> Option<Self> {
        let keyword = code.iter().position(|token| token.is_any(&["fn", "var", "struct", "const"]))?;
        let kind = match code[keyword].text.as_str() {
            "fn" if tokens::mentions(&code[..keyword], &["fragment"]) => ItemKind::Pass,
            "fn" => ItemKind::Function,
            "var" if tokens::mentions(code, &["texture_2d"]) => ItemKind::Texture,
            "var" if tokens::mentions(code, &["sampler"]) => ItemKind::Sampler,
            _ => return None,
        };
        let code_start = text[..code[0].offset].trim_end_matches([' ', '\t']).len();
        let doc_lines =
            text[..code_start].split_inclusive('\n').rev().take_while(|line| line.trim_start().starts_with("///"));
        let doc = code_start - doc_lines.map(str::len).sum::<usize>()..code_start;
        let last = code.last()?.offset + 1;
        let end = last + usize::from(text.get(last..)?.starts_with('\n'));
        let mentioned = code[keyword + 1..].iter().skip(1).map(|token| token.text.to_string()).collect();
        Some(Self { kind, name: code.get(keyword + 1)?.clone(), doc, end, mentioned })
    }

    fn span(&self) -> Range<usize> {
        self.doc.start..self.end
    }
}

impl<'a> Module<'a> {
    fn of(text: &'a str) -> Self {
        let code = tokens::tokenize(text, 0);
        let mut items = Vec::new();
        let mut rest = code.as_slice();
        while !rest.is_empty() {
            let head = tokens::length_until(rest, &[";", "{"]);
            let (item, after) = rest.split_at((head + tokens::bracket_length(&rest[head..])).clamp(1, rest.len()));
            items.extend(Item::read(item, text));
            rest = after;
        }
        Self { text, items }
    }

    fn all(&self, kind: ItemKind) -> impl DoubleEndedIterator<Item = &Item> {
        self.items.iter().filter(move |item| item.kind == kind)
    }

    fn named(&self, name: &str) -> Option<&Item> {
        self.items
            .iter()
            .find(|item| item.name.is(name) || (item.kind == ItemKind::Pass && public_name(&item.name.text) == name))
    }

    fn annotation(&self, item: &Item, name: &str) -> Option<&'a str> {
        let found = annotations::find(&self.text[item.doc.clone()]).into_iter().find(|found| found.name == name);
        found.map(|found| found.arguments.trim())
    }

    fn is_mentioned(&self, name: &str) -> bool {
        self.items.iter().any(|item| item.mentioned.contains(name))
    }

    /// The textures that a pass or its callees mention, and those that are named after it.
    fn textures_of(&self, pass: &Item) -> Vec<&Item> {
        let mut reached = pass.mentioned.clone();
        let mut uncalled: Vec<&Item> = self.all(ItemKind::Function).collect();
        while let Some(index) = uncalled.iter().position(|function| reached.contains(function.name.text.as_str())) {
            reached.extend(uncalled.swap_remove(index).mentioned.iter().cloned());
        }
        let prefix = channel_prefix(&pass.name.text);
        let is_own =
            |texture: &&Item| reached.contains(texture.name.text.as_str()) || texture.name.text.starts_with(&prefix);
        self.all(ItemKind::Texture).filter(is_own).collect()
    }

    fn channel(&self, texture: &Item) -> Channel {
        let has = |name: &str| self.annotation(texture, name);
        let pass = |names: &str, is_previous| {
            let name = public_name(names.split(',').next().unwrap_or_default().trim()).into();
            ChannelSource::Pass { name, is_previous }
        };
        let sources = [
            has("from").map(|names| pass(names, false)),
            has("previous").map(|names| pass(names, true)),
            has("file").map(|name| ChannelSource::File(name.into())),
            has("keys").map(|_| ChannelSource::Keyboard),
            has("sound").map(|_| ChannelSource::Sound),
        ];
        let sampler = self.named(&sampler_of(&texture.name.text));
        let setting = |name: &str| sampler.and_then(|sampler| self.annotation(sampler, name)).unwrap_or_default();
        let sampling = Sampling {
            filter: ChannelFilter::named(setting("filter")),
            wrap: Sampling::wrap_named(setting("wrap")).unwrap_or(Wrap::Clamp),
            is_flipped: has("flip").is_some(),
        };
        let source = sources.into_iter().flatten().next().unwrap_or(ChannelSource::None);
        Channel { variable: texture.name.text.to_string(), source, sampling }
    }

    /// The text with an item's channel annotations replaced. Its prose stays.
    fn with_annotations(&self, item: &Item, new: &str) -> String {
        let doc = &self.text[item.doc.clone()];
        let old = annotations::find(doc).into_iter().filter(|found| CHANNEL_ANNOTATIONS.contains(&found.name));
        let stripped = with_spans_replaced(doc, old.map(|found| found.span).collect(), "");
        let prose = stripped.lines().map(str::trim_end).filter(|line| line.trim_start() != "///");
        let prose: String = prose.map(|line| format!("{line}\n")).collect();
        let (before, after) = (&self.text[..item.doc.start], &self.text[item.doc.end..]);
        let line_break = if before.is_empty() || before.ends_with('\n') { "" } else { "\n" };
        format!("{before}{line_break}{prose}/// {new}\n{after}")
    }

    /// The text without these items, and without the blank lines that they leave doubled.
    fn without(&self, items: &[&Item]) -> String {
        let with_blank_line = |item: &&Item| {
            let ends_paragraph = self.text[item.end..].starts_with('\n') && item.kind != ItemKind::Texture;
            item.doc.start..item.end + usize::from(ends_paragraph)
        };
        with_spans_replaced(self.text, items.iter().map(with_blank_line).collect(), "")
    }
}

fn channel_prefix(pass: &str) -> String {
    format!("{}_channel", public_name(pass))
}

fn sampler_of(texture: &str) -> String {
    format!("{}_sampler", public_name(texture))
}

pub fn passes(shader: &ShaderTexts) -> Vec<PassOutline> {
    let module = Module::of(shader.text(&shader.main));
    let mut passes = Vec::new();
    for pass in module.all(ItemKind::Pass) {
        let mut channels: Vec<Channel> =
            module.textures_of(pass).into_iter().map(|texture| module.channel(texture)).collect();
        let mut variables = (0..).map(|slot| format!("{}{slot}", channel_prefix(&pass.name.text)));
        let free = variables.find(|variable| module.named(variable).is_none()).unwrap_or_default();
        channels.push(Channel::empty(free, Notation::Annotated));

        let name = public_name(&pass.name.text).to_owned();
        let text = shader.main.clone();
        passes.push(PassOutline { title: name.clone(), name, text, span: pass.span(), channels, is_readable: true });
    }
    passes
}

pub fn addable_parts(shader: &ShaderTexts) -> Vec<PartKind> {
    let has_common =
        shader.texts.iter().any(|(id, _)| *id != shader.main && id.name().contains(PartKind::Common.name()));
    let mut kinds = vec![PartKind::Buffer, PartKind::Common, PartKind::Include];
    kinds.retain(|kind| *kind != PartKind::Common || !has_common);
    kinds
}

/// The user's files among those that `@use` names.
pub fn used_files(text: &str) -> Vec<String> {
    let uses = annotations::find(text).into_iter().filter(|found| found.name == "use");
    let names = uses.flat_map(|found| found.arguments.split(',')).map(str::trim);
    names.filter(|name| name.ends_with(".wgsl")).map(String::from).collect()
}

pub fn apply(shader: &ShaderTexts, edit: &ShaderEdit) -> Result<Changes> {
    let module = Module::of(shader.text(&shader.main));
    let pass_named = |name: &str| {
        module
            .named(name)
            .filter(|item| item.kind == ItemKind::Pass)
            .ok_or_else(|| shader.error(format!("it has no pass {name}")))
    };
    let text = match edit {
        ShaderEdit::Add { kind: PartKind::Buffer, .. } => return Ok(add_buffer(shader, &module)),
        ShaderEdit::Add { kind, .. } => return add_file(shader, *kind),
        ShaderEdit::Rename(Part::Text(id), _) | ShaderEdit::Remove(Part::Text(id)) if *id == shader.main => {
            return Err(shader.error("this is the shader's own file; use Save as"));
        }
        ShaderEdit::Rename(Part::Text(id), name) => {
            let path = new_files::renamed_path(id, name)?;
            return Ok(Changes {
                moved: Some((id.clone(), path.clone())),
                ..replace_uses(shader, id, Some(&files::name(&path)))
            });
        }
        ShaderEdit::Remove(Part::Text(id)) => {
            return Ok(replace_uses(shader, id, None).revealing(shader.main.clone(), 0));
        }
        ShaderEdit::Rename(Part::Pass(name), new) => {
            rename_pass(&module, pass_named(name)?, new.trim()).map_err(|cause| shader.error(cause))?
        }
        ShaderEdit::Remove(Part::Pass(_)) if module.all(ItemKind::Pass).count() < 2 => {
            return Err(shader.error("a shader needs one pass"));
        }
        ShaderEdit::Remove(Part::Pass(name)) => remove_pass(&module, pass_named(name)?),
        ShaderEdit::SetChannel { pass, channel } => {
            let file = new_files::image_name(&channel.source, shader.folder())?;
            set_channel(&module, pass_named(pass)?.doc.start, channel, file)
        }
    };
    Ok(Changes::of(&shader.main, text))
}

/// The last pass is the image, so a new one goes above that and its channels.
fn add_buffer(shader: &ShaderTexts, module: &Module<'_>) -> Changes {
    let names = ('a'..='z').map(|letter| format!("buffer_{letter}"));
    let name = names.into_iter().find(|name| module.named(name).is_none()).unwrap_or_default();
    let last = module.all(ItemKind::Pass).next_back();
    let mut position = last.map_or(module.text.len(), |last| last.doc.start);
    let prefix = last.map(|last| channel_prefix(&last.name.text)).unwrap_or_default();
    let above = module.items.iter().rev().skip_while(|item| item.doc.start >= position).collect::<Vec<_>>();
    for channel in above.into_iter().take_while(|item| item.name.text.starts_with(&prefix)) {
        position = channel.doc.start;
    }
    let (before, after) = module.text.split_at(position);
    let line_break = if before.is_empty() || before.ends_with('\n') { "" } else { "\n" };
    let pass = BUFFER.replace("fn buffer", &format!("fn {name}"));
    let caret = position + line_break.len() + pass.find("return").unwrap_or_default();
    Changes::of(&shader.main, format!("{before}{line_break}{pass}\n{after}")).revealing(shader.main.clone(), caret)
}

fn add_file(shader: &ShaderTexts, kind: PartKind) -> Result<Changes> {
    let new = new_files::write_part(shader, kind.name(), kind.template())?;
    let text = shader.text(&shader.main);
    let heading = text.split_inclusive('\n').take_while(|line| line.starts_with("//!") && line.ends_with('\n'));
    let (before, after) = text.split_at(heading.map(str::len).sum());
    let gap = if before.is_empty() { "\n" } else { "" };
    let changes = Changes::of(&shader.main, format!("{before}//! @use({})\n{gap}{after}", new.name()));
    Ok(changes.revealing(new, kind.template().len()))
}

/// Gives a used file another name in the same folder, or else stops using it.
fn replace_uses(shader: &ShaderTexts, used: &TextId, new_name: Option<&str>) -> Changes {
    let mut changes = Changes::default();
    for (id, old) in &shader.texts {
        let mut text = old.to_string();
        for found in annotations::find(old).iter().rev().filter(|found| found.name == "use") {
            let is_it = |name: &str| files::normalized(&files::folder(&id.path).join(name)) == used.path;
            let old_names: Vec<&str> = found.arguments.split(',').map(str::trim).collect();
            if !old_names.iter().any(|name| is_it(name)) {
                continue;
            }
            let replaced = |name: &&str| {
                if is_it(name) { Some(name.replace(&used.name(), new_name?)) } else { Some(name.to_string()) }
            };
            let names: Vec<String> = old_names.iter().filter_map(replaced).collect();
            let line_start = old[..found.span.start].trim_end_matches([' ', '/', '!']).len();
            if !names.is_empty() {
                text.replace_range(found.span.clone(), &format!("@use({})", names.join(", ")));
            } else if old[found.span.end..].starts_with('\n') && (line_start == 0 || old[..line_start].ends_with('\n'))
            {
                text.replace_range(line_start..=found.span.end, "");
            } else {
                text.replace_range(found.span.clone(), "");
            }
        }
        if text != **old {
            changes.texts.push((id.clone(), text));
        }
    }
    changes
}

/// No code can call a pass, so only annotations name it. The channels that are named after it follow.
fn rename_pass(module: &Module<'_>, pass: &Item, new: &str) -> Result<String, String> {
    let code = tokens::tokenize(module.text, 0);
    if !new.chars().all(is_identifier) || !new.starts_with(char::is_alphabetic) || tokens::mentions(&code, &[new]) {
        return Err(format!("`{new}` is not a free name"));
    }
    let old = public_name(&pass.name.text);
    let prefix = channel_prefix(old);
    let mut spans = annotations::mentions(module.text, old);
    spans.extend(annotations::code_mentions(module.text, None, &pass.name.text));
    spans.push(pass.name.offset..pass.name.offset + pass.name.text.len());
    let channels = code.iter().filter(|token| token.text.starts_with(&prefix));
    spans.extend(channels.map(|token| token.offset..token.offset + old.len()));
    Ok(with_spans_replaced(module.text, spans, new))
}

fn remove_pass(module: &Module<'_>, pass: &Item) -> String {
    let name = public_name(&pass.name.text);
    let prefix = channel_prefix(name);
    let is_own = |item: &&Item| item.span() == pass.span() || item.name.text.starts_with(&prefix);
    let mut text = module.without(&module.items.iter().filter(is_own).collect::<Vec<_>>());
    loop {
        let rest = Module::of(&text);
        let reads_it =
            |channel: &Channel| matches!(&channel.source, ChannelSource::Pass { name: read, .. } if read == name);
        let Some(reader) = rest.all(ItemKind::Texture).map(|texture| rest.channel(texture)).find(reads_it) else {
            return text;
        };
        text = set_channel(&rest, 0, &Channel { source: ChannelSource::None, ..reader }, None);
    }
}

/// A new channel is declared at `position`. `file` is the name of its image, if it has one.
fn set_channel(module: &Module<'_>, position: usize, channel: &Channel, file: Option<String>) -> String {
    let Channel { variable, source, sampling } = channel;
    let sampler = sampler_of(variable);
    if *source == ChannelSource::None && !module.is_mentioned(variable) && !module.is_mentioned(&sampler) {
        return module
            .without(&[variable, &sampler].into_iter().filter_map(|name| module.named(name)).collect::<Vec<_>>());
    }
    let old = module.named(variable);
    // An input keeps its encoding.
    let encoding = old.and_then(|old| module.annotation(old, "input")).unwrap_or("data");
    let input = if encoding.is_empty() { "@input".into() } else { format!("@input({encoding})") };
    let holds = match (source, file) {
        (_, Some(file)) => format!("{input} @file({file}){}", if sampling.is_flipped { " @flip" } else { "" }),
        (ChannelSource::Pass { name, is_previous: true }, _) => format!("@previous({name})"),
        (ChannelSource::Pass { name, is_previous: false }, _) => format!("@from({name})"),
        (ChannelSource::Keyboard, _) => "@keys".into(),
        (ChannelSource::Sound, _) => "@sound".into(),
        _ => input,
    };
    let reads = format!("@filter({}) @wrap({})", sampling.filter.name(), sampling.wrap_name());
    let new_sampler = format!("/// {reads}\nvar {sampler}: sampler;\n");

    let Some(old) = old else {
        let (before, after) = module.text.split_at(position);
        let line_break = if before.is_empty() || before.ends_with('\n') { "" } else { "\n" };
        return format!("{before}{line_break}/// {holds}\nvar {variable}: texture_2d<f32>;\n{new_sampler}\n{after}");
    };
    let current = module.channel(old);
    let is_same_texture = current.source == *source && current.sampling.is_flipped == sampling.is_flipped;
    let mut text = if is_same_texture { module.text.into() } else { module.with_annotations(old, &holds) };
    let changed = Module::of(&text);
    match (changed.named(&sampler), changed.named(variable).map(|texture| texture.end)) {
        (Some(sampler), _) => changed.with_annotations(sampler, &reads),
        // A texture that the author declared gets a sampler only when its filter or its wrap mode is chosen.
        (None, Some(end)) if is_same_texture => {
            let line_break = if text[..end].ends_with('\n') { "" } else { "\n" };
            text.insert_str(end, &format!("{line_break}{new_sampler}"));
            text
        }
        _ => text,
    }
}
