//! Writes each uniform as a JavaScript function of the player's `frame`, or as plain numbers if it never changes.

use super::js::Js;
use super::parameters::Parameters;
use super::program::{WebProgram, WebUniform};
use crate::base::params::widen;
use crate::compiler::shader::{UniformSource, VideoProperty};
use crate::export::convert::chain::covers_frame;
use crate::export::convert::effect::{Layer, SizedPlan, Texture};
use crate::render::{Binding, Draw, Pass, TextureSource};
use crate::scene::effects::gaussian::UV_UNIFORMS;
use crate::scene::passes::mesh_pass::{FAR_EYE_FACTOR, FIRST_PERSON, RIG};

pub struct UniformWriter<'a, 'e> {
    pub layer: &'a Layer<'a>,
    pub plan: &'a SizedPlan,
    pub pass: &'a Pass,
    pub draw: &'a Draw,
    pub program: &'a WebProgram,
    pub parameters: &'a mut Parameters<'e>,
    pub has_camera: bool,
}

impl UniformWriter<'_, '_> {
    pub fn all(&mut self) -> Js {
        let mut fields = Vec::new();
        for own in &self.program.uniforms {
            let value = match self.expression(own) {
                Some((code, count)) if count == own.count => Js::Code(format!("(frame) => {code}")),
                Some((code, _)) => Js::Code(format!("(frame) => fit({code}, {})", own.count)),
                None => Js::of(
                    (0..own.count).map(|index| own.uniform.numbers.get(index).unwrap_or(&0.0)).collect::<Vec<_>>(),
                ),
            };
            fields.push((own.name.clone(), value));
        }
        Js::Object(fields)
    }

    /// The parameter of each uniform that was a constant.
    pub fn constants(&mut self) -> Option<Js> {
        let mut fields = Vec::new();
        for own in self.program.uniforms.iter().filter(|own| own.was_constant) {
            let param = self.layer.param(&own.uniform.name)?;
            fields.push((own.name.clone(), Js::of(self.parameters.add_param(self.layer, param))));
        }
        (!fields.is_empty()).then_some(Js::Object(fields))
    }

    /// The code for an array of numbers, and its length. A constant has none.
    fn expression(&mut self, own: &WebUniform) -> Option<(String, usize)> {
        let text = |name: &str| Js::of(name).text("");
        let (code, count) = match &own.uniform.source {
            UniformSource::Param(name) => {
                let name = self.parameters.add_param(self.layer, self.layer.param(name)?);
                return Some((format!("frame.value({})", text(&name)), own.uniform.numbers.len()));
            }
            UniformSource::Script(name) => return self.script(name, own),
            UniformSource::FrameSize => ("frame.frameSize", 2),
            UniformSource::PassSize if own.count == 2 => ("frame.size", 2),
            UniformSource::PassSize => ("[...frame.size, 1]", 3),
            UniformSource::PixelSize => ("frame.size.map((side) => 1 / side)", 2),
            UniformSource::PixelHeight => ("[1 / frame.size[1]]", 1),
            UniformSource::Aspect => ("[frame.frameSize[0] / frame.frameSize[1]]", 1),
            UniformSource::AspectVector => ("[frame.frameSize[0] / frame.frameSize[1], 1]", 2),
            UniformSource::Unit => ("[frame.frameSize[1] / 512]", 1),
            UniformSource::Time => ("[frame.time]", 1),
            UniformSource::Video(VideoProperty::Time, _) => {
                return Some((format!("Array({}).fill(frame.time)", own.count), own.count));
            }
            UniformSource::Step => ("[frame.step]", 1),
            UniformSource::SinceLastStep => ("[Math.min(frame.step, 1) / 60]", 1),
            UniformSource::Date { january } => return Some((format!("frame.date({january})"), 4)),
            UniformSource::Pointer => ("frame.path.at(-1)?.slice(2) ?? [0.5, 0.5]", 2),
            UniformSource::SegmentCount => ("[frame.path.length]", 1),
            UniformSource::Segments => ("frame.path.flat()", 0),
            UniformSource::LastPointer | UniformSource::ShadertoyMouse => ("frame.mouse", 4),
            UniformSource::IsPointerHeld => ("[+(frame.mouse[2] > 0)]", 1),
            UniformSource::LastPointerNormalized { initial } => {
                return Some((
                    format!("frame.press ? [frame.press.last[0], 1 - frame.press.last[1]] : [{initial}, {initial}]"),
                    2,
                ));
            }
            UniformSource::TextureSizes(names) => {
                let sizes = names.iter().enumerate().map(|(index, name)| {
                    format!("...{}", self.size_of(name, own.uniform.numbers.chunks(3).nth(index)))
                });
                return Some((format!("[{}]", sizes.collect::<Vec<_>>().join(", ")), 3 * names.len()));
            }
            UniformSource::TexelSize(name) => {
                return Some((format!("{}.map((side) => 1 / side)", self.size_of_pass(name)?), 3));
            }
            UniformSource::TextureRect(name) => return Some((format!("[0, 0, ...{}]", self.size_of_pass(name)?), 5)),
            _ => return None,
        };
        Some((code.into(), count))
    }

    /// `planned` is the size at the size that the pass was planned for.
    fn size_of(&self, variable: &str, planned: Option<&[f64]>) -> String {
        let mut planned = planned.unwrap_or_default().to_vec();
        planned.resize(3, 0.0);
        let is_frame_sized = planned[..2] == self.plan.size.as_dvec2().to_array() && !self.is_image(variable);
        self.size_of_pass(variable)
            .unwrap_or_else(|| if is_frame_sized { "[...frame.frameSize, 1]".into() } else { Js::of(planned).text("") })
    }

    fn is_image(&self, variable: &str) -> bool {
        let is_named = |number: usize| self.draw.program.resources[number].name == variable;
        self.draw
            .bindings
            .iter()
            .any(|(number, binding)| is_named(*number) && matches!(binding, Binding::Texture(TextureSource::Image(..))))
    }

    /// The code for the width, height and depth of a texture, if that is a pass.
    fn size_of_pass(&self, variable: &str) -> Option<String> {
        match &self.program.textures.iter().find(|texture| texture.variable == variable)?.texture {
            Texture::Pass { name, .. } => Some(format!("frame.sizeOf({})", Js::of(name).text(""))),
            Texture::Below => Some("[...frame.frameSize, 1]".into()),
            Texture::Image(..) | Texture::Keys(_) => None,
        }
    }

    fn script(&mut self, name: &str, own: &WebUniform) -> Option<(String, usize)> {
        let numbers = &own.uniform.numbers;
        if name == "mixing.amount" && self.pass.is_internal() {
            return Some((format!("frame.value({})", Js::of(self.parameters.add_amount(self.layer)).text("")), 1));
        }
        if let Some((_, period)) = UV_UNIFORMS.iter().find(|(known, _)| *known == name && self.layer.is_scripted()) {
            let (variable, size) = self.smallest_pass()?;
            let code =
                format!("rescale({}, {period}, {size:?}, {})", Js::of(numbers).text(""), self.size_of_pass(variable)?);
            return Some((code, numbers.len()));
        }

        let is_on_mesh = !covers_frame(self.pass, self.draw);
        let is_fixed = name == "mesh.is_points" || (!is_on_mesh && matches!(name, "mesh.model" | "mesh.to_clip"));
        if is_fixed || !(name.starts_with("camera.") || name.starts_with("mesh.")) {
            return None;
        }
        self.has_camera = true;
        Some((
            format!("cameraValue(frame, {}, {})", self.rig(is_on_mesh).text(""), Js::of(name).text("")),
            numbers.len(),
        ))
    }

    /// The variable and the planned size of the texture that a blur reads, which is the smallest of its draw.
    fn smallest_pass(&self) -> Option<(&str, [u32; 2])> {
        let size_of = |texture: &Texture| match texture {
            Texture::Pass { name, .. } => self.plan.image.iter().find(|pass| pass.name == *name).map(|pass| pass.size),
            Texture::Below => Some(self.plan.size),
            _ => None,
        };
        let sized = self
            .program
            .textures
            .iter()
            .filter_map(|own| Some((own.variable.as_str(), size_of(&own.texture)?.to_array())));
        sized.min_by_key(|(_, [width, height])| width * height)
    }

    /// The numbers that `camera.js` calls a `Rig`.
    fn rig(&self, is_on_mesh: bool) -> Js {
        let is_first_person =
            !is_on_mesh && self.layer.declared(self.pass).is_some_and(|declared| declared.is_first_person);
        let rig = if is_first_person { FIRST_PERSON } else { RIG };
        let instance = self.draw.meshes.iter().flatten().flat_map(|mesh| &mesh.instances).next().filter(|_| is_on_mesh);
        let aspect = self.plan.size.x as f32 / self.plan.size.y as f32;
        let scale = instance
            .map_or(0.0, |instance| instance.transform[0] * RIG.visible_radius(1.0) / RIG.visible_radius(aspect));
        let pan = self.parameters.pan();
        let numbers = [
            rig.yaw,
            rig.pitch,
            rig.distance,
            rig.eye_offset,
            RIG.fov,
            RIG.near,
            RIG.far,
            scale,
            FAR_EYE_FACTOR,
            pan.x,
            pan.y,
            pan.z,
        ];
        Js::of(numbers.map(widen))
    }
}
