//! Switches a planned draw to a variant of its program with another view, and binds what that variant reads.

use glam::{DVec2, UVec2};

use super::{Binding, ByAddress, Draw, Pass, RowOrder};
use crate::base::error::Result;
use crate::base::system::progress::Progress;
use crate::compiler::shader::ResourceKind;
use crate::compiler::trace::{View, ViewCache, ViewKind, resource_name};

/// The part of a pass that a target shows. A UV of the target is `scale * uv + offset` in the pass, from the top left.
#[derive(Clone, Copy)]
pub struct UvTransform {
    pub scale: DVec2,
    pub offset: DVec2,
}

impl UvTransform {
    pub fn around(center: DVec2, scale: DVec2) -> Self {
        Self { scale, offset: center - 0.5 * scale }
    }

    /// The part `inner` of this part.
    pub fn of_part(self, inner: Self) -> Self {
        Self { scale: self.scale * inner.scale, offset: self.scale * inner.offset + self.offset }
    }

    /// The uniform `region` for a target of `size` that has the pass's row order.
    pub fn uniform(mut self, pass: &Pass, size: UVec2) -> Binding {
        if pass.storage.rows == RowOrder::BottomFirst {
            self.offset.y = 1.0 - self.scale.y - self.offset.y;
        }
        let pixels = pass.size.as_dvec2();
        let fields = [self.scale, self.offset, self.scale * pixels / size.as_dvec2(), self.offset * pixels];
        Binding::floats(fields.into_iter().flat_map(|field| field.as_vec2().to_array()))
    }
}

impl Binding {
    pub fn floats(numbers: impl IntoIterator<Item = f32>) -> Self {
        Self::Uniform(numbers.into_iter().map(f32::to_bits).collect())
    }
}

impl Draw {
    /// Moving an author's own vertices is exact, but they do not cover what lies outside the frame.
    pub(super) fn view(&self, kind: ViewKind, is_inside_frame: bool) -> View {
        let has_own_vertices = self.program.entries[self.vertex].vertex_count != 3;
        let moves_vertices = self.meshes.is_some() || (has_own_vertices && is_inside_frame);
        View { entries: [self.vertex, self.fragment], moves_vertices, kind }
    }

    /// The draw of a traced program has its region already.
    pub(super) fn with_region(&self, is_inside_frame: bool, views: &ViewCache, progress: &Progress) -> Result<Self> {
        let view = self.view(ViewKind::Region, is_inside_frame);
        let variant = if self.declares("region") { None } else { views.variant(&self.program.0, view, progress)? };
        Ok(Self { program: variant.map_or_else(|| self.program.clone(), ByAddress), ..self.clone() })
    }

    /// Whether the program has a runtime with this variable.
    fn declares(&self, variable: &str) -> bool {
        let name = resource_name(variable);
        self.program.resources.iter().any(|resource| resource.name == name)
    }

    /// Binds a variable of a runtime, in each stage that uses it. A uniform is padded with zeros.
    pub(super) fn bind(&mut self, variable: &str, binding: &Binding) {
        let name = resource_name(variable);
        let entries = &self.program.entries;
        for &number in entries[self.vertex].used_bindings.union(&entries[self.fragment].used_bindings) {
            let resource = &self.program.resources[number];
            if resource.name != name {
                continue;
            }
            let mut binding = binding.clone();
            if let (Binding::Uniform(words), ResourceKind::Uniform { size, .. }) = (&mut binding, &resource.kind) {
                words.resize(size / 4, 0);
            }
            self.bindings.retain(|(bound, _)| *bound != number);
            self.bindings.push((number, binding));
        }
        self.bindings.sort_by_key(|(number, _)| *number);
    }
}
