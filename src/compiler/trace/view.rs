//! Variants of a draw's program that show it another way. Each reads a uniform, so moving a view compiles nothing.

use std::num::NonZeroUsize;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use lru::LruCache;
use naga::{Module, Scalar};

use super::entry::{self, Detached};
use super::runtime::{Runtime, remap_calls};
use super::{region, resource_name, trace_point};
use crate::base::error::{Error, Result};
use crate::base::system::panics;
use crate::base::system::progress::Progress;
use crate::compiler::shader::markers::{Insertions, Markable, RAY_FUNCTIONS, RayInsertion, VariableOrigin};
use crate::compiler::shader::{Program, SourceError};
use crate::document::RayVariable;

const FLIGHT: &str = include_str!("../../../shaders/engine/view/flight.wgsl");
const RAY_PROBE: &str = include_str!("../../../shaders/engine/view/ray_probe.wgsl");
/// This is room for every draw of a large scene, most of which only say that they have no ray.
const MAX_ENTRIES: NonZeroUsize = NonZeroUsize::new(96).unwrap();

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct View {
    /// The indices of the vertex and the fragment entry point.
    pub entries: [usize; 2],
    /// Whether a region moves the vertices. If not, they stay and their varyings are extrapolated.
    pub moves_vertices: bool,
    pub kind: ViewKind,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum ViewKind {
    /// Another part of the pass, as the uniform `region` says.
    Region,
    /// The pass with its ray moved, as the uniform `flight` and the texture `own_rays` say.
    Flight([RayVariable; 2]),
    /// A region of the pass, with the author's own ray instead of the colour.
    RayProbe([RayVariable; 2]),
}

type Variant = Result<Option<Arc<Program>>>;
/// The key has a program's address, which the weak reference keeps from being reused.
type Variants = LruCache<(usize, View), (Weak<Program>, Variant)>;

pub struct ViewCache(Mutex<Variants>);

impl Default for ViewCache {
    fn default() -> Self {
        Self(Mutex::new(LruCache::new(MAX_ENTRIES)))
    }
}

impl ViewCache {
    /// Returns `None` if the view moves a ray that the fragment function does not have.
    pub fn variant(&self, program: &Arc<Program>, view: View, progress: &Progress) -> Variant {
        let key = (Arc::as_ptr(program).addr(), view);
        if let Some((_, known)) = self.variants().get(&key) {
            return known.clone();
        }
        let on_panic = |cause| program.source.error(SourceError::in_file(format!("its view cannot be moved: {cause}")));
        let variant = panics::on_large_stack(|| compile(program, &key.1, progress), on_panic);
        if !matches!(variant, Ok(Some(_))) {
            progress.check()?;
        }
        let mut variants = self.variants();
        variants.retain(|_, (base, _)| base.strong_count() > 0);
        variants.put(key, (Arc::downgrade(program), variant.clone()));
        variant
    }

    fn variants(&self) -> MutexGuard<'_, Variants> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn compile(program: &Program, view: &View, progress: &Progress) -> Variant {
    let mut viewed = Viewed { base: program.markable.clone(), view: view.clone(), ray: None };
    let (ViewKind::Flight(variables) | ViewKind::RayProbe(variables)) = &view.kind else {
        let copy = viewed.linked(program.clone())?;
        return Ok(Some(Arc::new(Program { markable: Some(Arc::new(viewed)), ..copy })));
    };

    let fragment = view.entries[1];
    let [Ok(first), Ok(second)] = variables.each_ref().map(|own| trace_point::line_at(program, fragment, &own.point()))
    else {
        return Ok(None);
    };
    // Both move after the later write. Where that is in a helper, the other variable is in scope only at the earlier.
    let mut lines = [first, second];
    lines.sort_by_key(|line| std::cmp::Reverse(line.start));
    let names = variables.clone().map(|variable| variable.name);
    for (line, restores_origin) in lines.into_iter().flat_map(|line| [(line.clone(), true), (line, false)]) {
        viewed.ray = Some(RayInsertion { line, variables: names.clone(), restores_origin });
        if let Ok(Some(moved)) = viewed.with_markers(Insertions::default(), progress) {
            let is_flight = |&binding: &usize| moved.resources[binding].name == resource_name("flight");
            let is_reached = moved.entries[fragment].used_bindings.iter().any(is_flight);
            if let ViewKind::RayProbe(_) = view.kind {
                return Ok(Some(Arc::new(Program { markable: None, ..moved })));
            }
            return Ok(is_reached.then(|| Arc::new(Program { markable: Some(Arc::new(viewed)), ..moved })));
        }
    }
    Ok(None)
}

/// A program with a view. It can be traced, and the trace then has the view too.
struct Viewed {
    base: Option<Arc<dyn Markable>>,
    view: View,
    ray: Option<RayInsertion>,
}

impl Viewed {
    fn linked(&self, mut program: Program) -> Result<Program> {
        match self.link(&mut program) {
            Ok(()) => Ok(program),
            Err(cause) => Err(program.source.error(SourceError::in_file(format!("its view cannot be moved: {cause}")))),
        }
    }

    fn link(&self, program: &mut Program) -> Result<(), String> {
        let View { entries, moves_vertices, ref kind } = self.view;
        if let ViewKind::Flight(_) = kind {
            return entry::replace(program, entries[1], FLIGHT, |module, runtime| {
                redirect_ray_functions(module, runtime);
                Ok(())
            });
        }
        region::link(program, entries, moves_vertices, self)?;
        if *kind == ViewKind::Region {
            return Ok(());
        }
        entry::replace(program, entries[1], RAY_PROBE, |module, runtime| {
            redirect_ray_functions(module, runtime);
            Detached::from_module(module)?.wrap(module, runtime, self, |writer, arguments| {
                entry::replace_color(writer, &arguments, Scalar::F32, |writer, _, position| {
                    writer.call_for_result("finish", &[position])
                })
            })
        })
    }
}

impl Markable for Viewed {
    fn with_markers(&self, insertions: Insertions<'_>, progress: &Progress) -> Result<Option<Program>> {
        let base = self.base.as_ref().ok_or_else(|| Error::Failed("it is traced already".into()))?;
        let marked =
            base.with_markers(Insertions { ray: self.ray.as_ref().or(insertions.ray), ..insertions }, progress)?;
        marked.map(|program| self.linked(program)).transpose()
    }

    fn variable_origin(&self, variable: &str) -> VariableOrigin {
        self.base.as_ref().map_or(VariableOrigin::Generated, |base| base.variable_origin(variable))
    }
}

fn redirect_ray_functions(module: &mut Module, runtime: &Runtime) {
    let mut callees = Vec::new();
    for (handle, function) in module.functions.iter() {
        let name = function.name.as_deref().unwrap_or_default();
        let stub = RAY_FUNCTIONS.iter().find(|stub| name.starts_with(*stub));
        callees.push(stub.map_or(handle, |stub| runtime.function(stub)));
    }
    let entries = module.entry_points.iter_mut().map(|entry| &mut entry.function);
    for function in module.functions.iter_mut().map(|(_, function)| function).chain(entries) {
        remap_calls(function, &callees);
    }
}
