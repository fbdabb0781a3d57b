//! Parsing and validating with naga, with errors placed in the author's own file.

use naga::valid::ModuleInfo;
use naga::{AddressSpace, Module, ResourceBinding, Span};

use crate::shader::{Fault, Source, instead_of, validate};

pub fn compile(source: &Source) -> Result<(Module, ModuleInfo), Fault> {
    let mut module = naga::front::wgsl::parse_str(&source.text).map_err(|error| {
        if let Some(fault) = unclosed(source) {
            return fault;
        }
        let offset = place(source, error.labels().map(|(span, _)| span));
        let hint = hint(source, &error);
        let notes = error.notes().chain(hint.as_deref()).fold(String::new(), |all, note| all + "; " + note);
        Fault { offset, cause: format!("{}{notes}", error.message()) }
    })?;

    // Bindings are numbered here, so that shared files never clash with a scene's own.
    for (handle, variable) in module.global_variables.iter_mut() {
        if matches!(variable.space, AddressSpace::Uniform | AddressSpace::Handle | AddressSpace::Storage { .. }) {
            variable.binding = Some(ResourceBinding { group: 0, binding: handle.index() as u32 });
        }
    }

    let info = validate(&module).map_err(|(cause, spans)| Fault { offset: place(source, spans.into_iter()), cause })?;
    Ok((module, info))
}

/// For the errors of WGSL that was written for another program.
fn hint(source: &Source, error: &naga::front::wgsl::ParseError) -> Option<String> {
    let message = error.message();
    if message.starts_with("redefinition") {
        let shared = error
            .labels()
            .filter_map(|(span, _)| span.to_range())
            .find(|range| !source.is_in_scene_file(range.start))?;
        let owner =
            source.file_at(shared.start).and_then(|(_, file)| Some(file.path.file_stem()?.to_str()?.to_owned()));
        return Some(match owner.as_deref() {
            Some("prelude") => {
                "the prelude, which every scene gets, has that name: rename yours, or use the prelude's".into()
            }
            Some(file) => format!("`{file}`, which this scene uses, has that name: rename yours"),
            None => "that name is made from a @choices or an @input: rename yours".into(),
        });
    }
    match message.split('`').nth(1) {
        Some(name) if message.starts_with("no definition") => instead_of(name).map(String::from),
        _ => source.text[error.labels().next()?.0.to_range()?].starts_with('#').then(|| {
            "WGSL has no preprocessor here: write //! @use(file.wgsl) for #import, and `const` for #define".into()
        }),
    }
}

/// The first of `spans` in the scene's own file, else the first of all.
fn place(source: &Source, spans: impl Iterator<Item = Span>) -> usize {
    let starts: Vec<usize> = spans.filter_map(|span| Some(span.to_range()?.start)).collect();
    let own = starts.iter().find(|&&start| source.is_in_scene_file(start));
    own.or(starts.first()).copied().unwrap_or(usize::MAX)
}

/// A file that stops in mid-function would otherwise be blamed on the shared file after it.
fn unclosed(source: &Source) -> Option<Fault> {
    let own_text = &source.text[..source.end_of_scene_file()];
    let alone = naga::front::wgsl::parse_str(own_text).err()?;
    let offset = alone.labels().next()?.0.to_range().map_or(own_text.len(), |range| range.start);
    (offset >= own_text.len())
        .then(|| Fault { offset: own_text.len(), cause: format!("the file ends too soon: {}", alone.message()) })
}
