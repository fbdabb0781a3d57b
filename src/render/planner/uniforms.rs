//! Filling uniforms by field name, at the offsets that naga reports. No Rust struct mirrors one.

use glam::{UVec2, Vec2};

use super::Planner;
use crate::document::{MAX_SEGMENTS, STEPS_PER_SECOND};
use crate::error::Result;
use crate::shader::{Resource, ResourceKind};

type Fields = Vec<(&'static str, Vec<f32>)>;

impl Planner<'_> {
    /// The contents of one uniform, for a pass of `pass_size` whose script set `from_script`.
    pub(super) fn uniform(&mut self, resource: &Resource, pass_size: UVec2, from_script: &Fields) -> Result<Vec<u32>> {
        let ResourceKind::Uniform { size, fields } = &resource.kind else { return Ok(Vec::new()) };
        let mut words = vec![0; size / 4];
        let mut write = |offset: usize, values: Vec<u32>| {
            words.iter_mut().skip(offset / 4).zip(values).for_each(|(word, value)| *word = value);
        };
        let supplied = match resource.name.as_str() {
            "params" => {
                for param in &self.shader().params {
                    write(
                        param.offset,
                        param.kind.words(self.moment.values.get(&param.name).unwrap_or(&param.default)),
                    );
                }
                return Ok(words);
            }
            "frame" => &self.frame_fields(pass_size),
            "clock" => &self.clock_fields(),
            "pointer" => &self.pointer_fields(),
            _ => from_script,
        };
        for field in fields {
            let is_this = |path: &str| path.split_once('.') == Some((&resource.name, &field.name));
            let Some((_, numbers)) = supplied.iter().find(|(path, _)| is_this(path)) else {
                let cause = format!(
                    "nothing sets `{}.{}`: a scene's own uniforms are the fields of `params`",
                    resource.name, field.name
                );
                return Err(self.shader().error(resource.doc.fault(cause)));
            };
            write(
                field.offset,
                numbers.iter().map(|&number| if field.is_integer { number as u32 } else { number.to_bits() }).collect(),
            );
        }
        Ok(words)
    }

    fn frame_fields(&self, pass_size: UVec2) -> Fields {
        let inputs = self.shader().inputs.iter().enumerate();
        let loaded: u32 = inputs.filter(|(_, input)| self.has_input(&input.name)).map(|(index, _)| 1 << index).sum();
        vec![
            ("frame.size", self.size().as_vec2().to_array().into()),
            ("frame.pass_size", pass_size.as_vec2().to_array().into()),
            ("frame.aspect", vec![self.aspect()]),
            ("frame.unit", vec![self.unit()]),
            ("frame.loaded_inputs", vec![loaded as f32]),
        ]
    }

    fn clock_fields(&self) -> Fields {
        vec![
            ("clock.time", vec![self.time()]),
            ("clock.dt", vec![(1.0 / STEPS_PER_SECOND) as f32]),
            ("clock.step", vec![self.moment.step as f32]),
        ]
    }

    fn pointer_fields(&mut self) -> Fields {
        self.plan.uses_pointer = true;
        let path = &self.moment.path;
        let position = path.last().map_or(Vec2::splat(0.5), |[_, end]| *end);
        vec![
            ("pointer.uv", position.to_array().into()),
            ("pointer.segment_count", vec![path.len() as f32]),
            ("pointer.segments", path.iter().take(MAX_SEGMENTS).flatten().flat_map(Vec2::to_array).collect()),
        ]
    }
}
