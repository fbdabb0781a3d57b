//! GLSL files for VS Code's Shader Toy extension. Each pass is a file, and its `#iChannel` lines are its channels.

use std::ops::Range;
use std::path::Path;

use super::model::{
    Changes, Channel, ChannelFilter, ChannelSource, Notation, Part, PartKind, PassOutline, Sampling, ShaderEdit,
    ShaderTexts,
};
use super::new_files;
use crate::assets;
use crate::base::error::Result;
use crate::base::system::files;
use crate::compiler::glsl::tokens;
use crate::compiler::shader::Wrap;
use crate::compiler::text::annotations::with_spans_replaced;
use crate::document::TextId;
use crate::scene::hosts::NO_FLIP;
use crate::scene::hosts::shadertoy::site::{CHANNEL_COUNT, channel_name};

/// The extension has this many channels, of which the site's four are always shown.
const MAX_CHANNELS: usize = 10;
/// The extension has no keyboard channel, so a channel's name becomes a macro for its keyboard texture.
const KEYBOARD: &str = "iKeyboard";

struct Directive<'a> {
    name: &'a str,
    /// The rest of the line after the name.
    rest: &'a str,
    /// The whole line, with its newline.
    span: Range<usize>,
}

impl Directive<'_> {
    /// The quoted or bare word that follows the name, or a setting's name.
    fn argument(&self) -> &str {
        let rest = self.rest.trim_start();
        let rest = rest.strip_prefix("::").map_or(rest, |setting| setting.trim_start_matches(char::is_alphanumeric));
        match rest.trim_start().strip_prefix(['"', '\'', '<']) {
            Some(quoted) => quoted.split(['"', '\'', '>']).next().unwrap_or_default(),
            None => rest.split_whitespace().next().unwrap_or_default(),
        }
    }

    fn is_setting(&self) -> bool {
        self.rest.trim_start().starts_with("::")
    }

    /// The file that an `#include` or a channel's first line names.
    fn file_name(&self) -> Option<&str> {
        let names_file = self.name == "include" || (self.name.starts_with("iChannel") && !self.is_setting());
        names_file.then(|| self.argument().trim_start_matches("file://").trim_start_matches("buf://"))
    }

    fn is_keyboard_alias(&self, variable: &str) -> bool {
        self.name == "define" && self.rest.split_whitespace().take(2).eq([variable, KEYBOARD])
    }

    fn is_about(&self, variable: &str) -> bool {
        self.name == variable || self.is_keyboard_alias(variable)
    }
}

fn directives(text: &str) -> Vec<Directive<'_>> {
    let mut found = Vec::new();
    for line in tokens::lines(&tokens::tokenize(text, 0)) {
        let [hash, name, ..] = line else { continue };
        let name_end = name.offset + name.text.len();
        if let (true, Some(name), Some(after)) = (hash.is("#"), text.get(name.offset..name_end), text.get(name_end..)) {
            let rest = after.lines().next().unwrap_or_default();
            let start = text[..hash.offset].trim_end_matches([' ', '\t']).len();
            found.push(Directive { name, rest, span: start..text.len().min(name_end + rest.len() + 1) });
        }
    }
    found
}

pub fn is_shadertoy(shader: &ShaderTexts) -> bool {
    let text = shader.text(&shader.main);
    let code = tokens::tokenize(text, 0);
    let has_channels = directives(text).iter().any(|line| line.name.starts_with("iChannel"));
    let has_main_image = tokens::mentions(&code, &["mainImage"]) && !tokens::mentions(&code, &["main"]);
    files::extension(&shader.main.path) != "json" && (has_channels || has_main_image)
}

pub fn named_shaders(line: &str) -> Vec<String> {
    let lines = directives(line);
    let names = lines.iter().filter_map(Directive::file_name);
    names.filter(|name| *name != "self" && !assets::has_known_extension(Path::new(name))).map(String::from).collect()
}

/// The text of the shader that the text `from` calls `name`.
fn resolve<'a>(shader: &'a ShaderTexts, from: &'a TextId, name: &str) -> Option<&'a TextId> {
    if name == "self" {
        return Some(from);
    }
    let ids = || shader.texts.iter().map(|(id, _)| id);
    let path = files::normalized(&files::folder(&from.path).join(name));
    ids().find(|id| id.path == path).or_else(|| ids().find(|id| id.name() == files::last_component(name)))
}

/// The pass files, each after those that it reads, as the host draws them.
fn pass_files(shader: &ShaderTexts) -> Vec<&TextId> {
    fn visit<'a>(shader: &'a ShaderTexts, id: &'a TextId, seen: &mut Vec<&'a TextId>, order: &mut Vec<&'a TextId>) {
        seen.push(id);
        let mut channels = directives(shader.text(id));
        channels.retain(|line| line.name.starts_with("iChannel"));
        channels.sort_by_key(|line| line.name);
        for read in channels.iter().filter_map(|line| resolve(shader, id, line.file_name()?)) {
            if !seen.contains(&read) {
                visit(shader, read, seen, order);
            }
        }
        order.push(id);
    }
    let mut order = Vec::new();
    visit(shader, &shader.main, &mut Vec::new(), &mut order);
    order
}

pub fn passes(shader: &ShaderTexts) -> Vec<PassOutline> {
    let order = pass_files(shader);
    let mut names: Vec<String> = Vec::new();
    for (index, id) in order.iter().enumerate() {
        let stem = files::stem(&id.path);
        let is_taken = stem == "image" || names.contains(&stem);
        names.push(match (**id == shader.main, is_taken) {
            (true, _) => "image".into(),
            (false, true) => format!("{stem}_{index}"),
            (false, false) => stem,
        });
    }

    let mut passes = Vec::new();
    for (reader, id) in order.iter().enumerate() {
        let lines = directives(shader.text(id));
        let pass_in = |name: &str| {
            let writer = order.iter().position(|pass| Some(*pass) == resolve(shader, id, name))?;
            Some(ChannelSource::Pass { name: names[writer].clone(), is_previous: writer >= reader })
        };
        let mut channels = Vec::new();
        for slot in 0..MAX_CHANNELS {
            let channel = channel(&lines, channel_name(slot), pass_in);
            channels
                .extend(Some(channel).filter(|channel| slot < CHANNEL_COUNT || channel.source != ChannelSource::None));
        }
        let name = names[reader].clone();
        let text = (*id).clone();
        passes.push(PassOutline {
            name,
            title: title_of(shader, id),
            text,
            span: 0..usize::MAX,
            channels,
            is_readable: true,
        });
    }
    passes
}

/// `trail-buffer-a.glsl` is `buffer-a` within the shader `trail.glsl`.
fn title_of(shader: &ShaderTexts, id: &TextId) -> String {
    let stem = files::stem(&id.path);
    stem.strip_prefix(&format!("{}-", files::stem(&shader.main.path))).unwrap_or(&stem).into()
}

fn channel(lines: &[Directive<'_>], variable: String, pass_in: impl Fn(&str) -> Option<ChannelSource>) -> Channel {
    let own: Vec<&Directive<'_>> = lines.iter().filter(|line| line.is_about(&variable)).collect();
    let Some(first) = own.iter().rfind(|line| !line.is_setting()) else {
        return Channel::empty(variable, Notation::Directives);
    };
    let source = match first.file_name() {
        None => ChannelSource::Keyboard,
        Some(name) if assets::is_sound(Path::new(name)) => ChannelSource::Sound,
        Some(name) => pass_in(name).unwrap_or_else(|| ChannelSource::File(name.into())),
    };
    let setting =
        |name: &str| own.iter().rfind(|line| line.is_setting() && line.rest.contains(name)).map(|line| line.argument());
    let sampling = Sampling {
        filter: ChannelFilter::named(setting("MinFilter").or(setting("MagFilter")).unwrap_or_default()),
        wrap: setting("WrapMode").and_then(Sampling::wrap_named).unwrap_or(Wrap::Repeat),
        is_flipped: !first.rest.contains(NO_FLIP),
    };
    Channel { variable, source, sampling }
}

fn part_of(shader: &ShaderTexts, kind: PartKind) -> Option<&TextId> {
    let is_it = |id: &&TextId| match kind {
        PartKind::Sound => shader.text(id).contains("mainSound"),
        _ => files::stem(&id.path).to_lowercase().contains(kind.name()) && **id != shader.main,
    };
    shader.texts.iter().map(|(id, _)| id).find(is_it)
}

pub fn addable_parts(shader: &ShaderTexts) -> Vec<PartKind> {
    let mut kinds = vec![PartKind::Buffer, PartKind::Common, PartKind::Sound, PartKind::Include];
    kinds.retain(|kind| matches!(kind, PartKind::Buffer | PartKind::Include) || part_of(shader, *kind).is_none());
    kinds
}

pub fn unused_buffers(shader: &ShaderTexts) -> Vec<String> {
    let prefix = files::stem(&new_files::part_path(shader, PartKind::Buffer.name()));
    let entries = std::fs::read_dir(shader.folder()).into_iter().flatten().flatten();
    let mut names: Vec<String> = entries.map(|entry| files::name(&entry.path())).collect();
    names.retain(|name| {
        name.starts_with(&prefix) && name.ends_with(".glsl") && resolve(shader, &shader.main, name).is_none()
    });
    names.sort();
    names
}

pub fn apply(shader: &ShaderTexts, edit: &ShaderEdit) -> Result<Changes> {
    let passes = passes(shader);
    match edit {
        ShaderEdit::Add { kind: PartKind::Buffer, .. } => add_buffer(shader, &passes),
        ShaderEdit::Add { kind, beside } => {
            let includers = match kind {
                PartKind::Common => passes.iter().map(|pass| &pass.text).collect(),
                PartKind::Include => vec![beside],
                _ => vec![&shader.main],
            };
            let new = new_files::write_part(shader, kind.name(), kind.template())?;
            let mut changes = Changes::default();
            for id in includers {
                changes.texts.push((id.clone(), with_include(shader.text(id), files::folder(&id.path), &new)?));
            }
            Ok(changes.revealing(new, kind.template().len()))
        }
        ShaderEdit::SetChannel { pass, channel } => {
            let reader = &shader.pass_named(&passes, pass)?.text;
            let lines = lines_for(shader, &passes, reader, channel)?;
            Ok(Changes::of(reader, with_channel(shader.text(reader), &channel.variable, &lines)))
        }
        ShaderEdit::Rename(Part::Text(id), name) if *id != shader.main => rename(shader, id, name),
        ShaderEdit::Remove(Part::Text(id)) if *id != shader.main => Ok(remove(shader, id)),
        ShaderEdit::Rename(..) | ShaderEdit::Remove(_) => {
            Err(shader.error("this is the shader's own file; use Save as"))
        }
    }
}

/// The extension draws only the files that some channel reads, so the image's first free channel reads the new one.
fn add_buffer(shader: &ShaderTexts, passes: &[PassOutline]) -> Result<Changes> {
    let text = shader.text(&shader.main);
    let lines = directives(text);
    let is_free = |variable: &String| lines.iter().all(|line| !line.is_about(variable));
    let variable =
        (0..MAX_CHANNELS).map(channel_name).find(is_free).ok_or_else(|| shader.error("it has no free channel"))?;

    let mut template = PartKind::Buffer.template().to_owned();
    if let Some(common) = part_of(shader, PartKind::Common) {
        template = with_include(&template, shader.folder(), common)?;
    }
    let suffixes = ('a'..='z').map(|letter| format!("buffer-{letter}"));
    let suffix = suffixes.into_iter().find(|suffix| !new_files::part_path(shader, suffix).exists());
    let new = new_files::write_part(shader, suffix.as_deref().unwrap_or("buffer"), &template)?;

    let source = ChannelSource::File(new.name());
    let channel = Channel { sampling: Sampling::default_for(&source, Notation::Directives), source, variable };
    let lines = lines_for(shader, passes, &shader.main, &channel)?;
    Ok(Changes::of(&shader.main, with_channel(text, &channel.variable, &lines)).revealing(new, 0))
}

fn lines_for(shader: &ShaderTexts, passes: &[PassOutline], reader: &TextId, channel: &Channel) -> Result<String> {
    let Channel { variable, source, sampling } = channel;
    let folder = files::folder(&reader.path);
    let old_lines = directives(shader.text(reader));
    let old_lines = || old_lines.iter().filter(|line| line.name == variable);
    let name = match source {
        ChannelSource::None => return Ok(String::new()),
        ChannelSource::Keyboard => {
            let is_declared = directives(shader.text(reader)).iter().any(|line| line.name == KEYBOARD);
            let declaration = if is_declared { String::new() } else { format!("#{KEYBOARD}\n") };
            return Ok(format!("{declaration}#define {variable} {KEYBOARD}\n"));
        }
        ChannelSource::Pass { name, .. } => match &shader.pass_named(passes, name)?.text {
            writer if writer == reader => "self".into(),
            writer => new_files::reference(folder, &writer.path)?,
        },
        ChannelSource::Sound => {
            match old_lines().filter_map(Directive::file_name).find(|name| assets::is_sound(Path::new(name))) {
                Some(name) => name.into(),
                None => new_files::write_beat(folder)?,
            }
        }
        ChannelSource::File(_) | ChannelSource::Stock(_) => new_files::image_name(source, folder)?.unwrap_or_default(),
    };

    let scheme = if name == "self" || name.contains("://") || name.starts_with("data:") { "" } else { "file://" };
    let comment = if sampling.is_flipped { String::new() } else { format!(" // {NO_FLIP}") };
    let mut lines = format!("#{variable} \"{scheme}{name}\"{comment}\n");
    let mut set = |setting: &str, value: &str| lines += &format!("#{variable}::{setting} \"{value}\"\n");
    match sampling.filter {
        ChannelFilter::Linear => {}
        ChannelFilter::Mipmap => set("MinFilter", "LinearMipMapLinear"),
        ChannelFilter::Nearest => {
            set("MinFilter", "Nearest");
            set("MagFilter", "Nearest");
        }
    }
    match sampling.wrap {
        Wrap::Repeat => {}
        Wrap::Mirror => set("WrapMode", "Mirror"),
        Wrap::Clamp | Wrap::FromMaterial => set("WrapMode", "Clamp"),
    }
    let is_same_file = old_lines().any(|line| line.file_name() == Some(&name));
    for line in old_lines().filter(|line| is_same_file && line.is_setting() && line.rest.contains("Type")) {
        set("Type", line.argument());
    }
    Ok(lines)
}

/// Replaces the lines about a channel. New ones go among the other channels', in order.
fn with_channel(text: &str, variable: &str, new_lines: &str) -> String {
    let lines = directives(text);
    let old: Vec<Range<usize>> =
        lines.iter().filter(|line| line.is_about(variable)).map(|line| line.span.clone()).collect();
    let channels = || lines.iter().filter(|line| line.name.starts_with("iChannel"));
    let before_later = channels().find(|line| line.name > variable).map(|line| line.span.start);
    let position =
        old.first().map(|span| span.start).or(before_later).or(channels().next_back().map(|line| line.span.end));
    inserted(&with_spans_replaced(text, old, ""), position, new_lines)
}

fn with_include(text: &str, folder: &Path, included: &TextId) -> Result<String> {
    let lines = directives(text);
    let last = lines.iter().rfind(|line| line.name == "include" || line.name.starts_with("iChannel"));
    let line = format!("#include \"{}\"\n", new_files::reference(folder, &included.path)?);
    Ok(inserted(text, last.map(|line| line.span.end), &line))
}

/// With no `position`, the lines become a paragraph after the file's opening comment and its `#version`.
fn inserted(text: &str, position: Option<usize>, lines: &str) -> String {
    let (before, after) = text.split_at(position.unwrap_or_else(|| end_of_heading(text)).min(text.len()));
    let line_break = if before.is_empty() || before.ends_with('\n') { "" } else { "\n" };
    let is_paragraph = position.is_none() && !lines.is_empty() && !after.starts_with("#i");
    format!("{before}{line_break}{lines}{}{after}", if is_paragraph { "\n" } else { "" })
}

fn end_of_heading(text: &str) -> usize {
    if let Some(version) = directives(text).iter().find(|line| line.name == "version") {
        return version.span.end;
    }
    let first_token = tokens::tokenize(text, 0).first().map_or(text.len(), |token| token.offset);
    // A comment that touches the code describes that code, and not the file.
    let comments = &text[..first_token];
    let after_block_comments = comments.rfind("*/").unwrap_or(0);
    match comments[after_block_comments..].find("\n\n") {
        Some(blank_line) => after_block_comments + blank_line + "\n\n".len(),
        None if after_block_comments > 0 => first_token,
        None => 0,
    }
}

/// Each text that names `named`, with the lines that do so.
fn references<'a>(shader: &'a ShaderTexts, named: &TextId) -> Vec<(&'a TextId, &'a str, Vec<Directive<'a>>)> {
    let mut found = Vec::new();
    for (id, text) in shader.texts.iter().filter(|(id, _)| id != named) {
        let mut lines = directives(text);
        lines.retain(|line| line.file_name().and_then(|name| resolve(shader, id, name)) == Some(named));
        if !lines.is_empty() {
            found.push((id, &**text, lines));
        }
    }
    found
}

fn rename(shader: &ShaderTexts, id: &TextId, name: &str) -> Result<Changes> {
    let path = new_files::renamed_path(id, name)?;
    let mut changes = Changes::default();
    for (reader, text, lines) in references(shader, id) {
        let span_of_name = |line: &Directive<'_>| {
            let name = line.file_name()?;
            let start = line.span.start + text[line.span.clone()].rfind(name)?;
            Some(start..start + name.len())
        };
        let new_name = new_files::reference(files::folder(&reader.path), &path)?;
        changes.texts.push((
            reader.clone(),
            with_spans_replaced(text, lines.iter().filter_map(span_of_name).collect(), &new_name),
        ));
    }
    Ok(Changes { moved: Some((id.clone(), path)), ..changes })
}

fn remove(shader: &ShaderTexts, id: &TextId) -> Changes {
    let mut changes = Changes::default();
    for (reader, text, naming) in references(shader, id) {
        let is_removed = |line: &Directive<'_>| {
            naming.iter().any(|other| other.span == line.span || (other.name == line.name && line.is_setting()))
        };
        let spans = directives(text).into_iter().filter(is_removed).map(|line| line.span).collect();
        changes.texts.push((reader.clone(), with_spans_replaced(text, spans, "")));
    }
    changes.revealing(shader.main.clone(), 0)
}
