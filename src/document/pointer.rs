//! The pointer's drags, as a function of scene time.

use glam::Vec2;

use super::Recording;

pub const STEPS_PER_SECOND: f64 = 60.0;
/// Stored times are rounded to microseconds, so comparisons allow for that much.
pub(super) const EPSILON: f64 = 1e-6;
/// The maximum number of line segments that one simulation step receives.
pub const MAX_SEGMENTS: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PointerSample {
    pub time: f64,
    /// The position, from 0 to 1 from the top left.
    pub position: Vec2,
}

/// The recorded strokes. Each runs from a press to a release, with linear motion between its samples.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct PointerPath {
    pub strokes: Recording<Vec<PointerSample>>,
}

/// The state of the latest stroke at some time.
#[derive(Clone, Copy)]
pub struct Press {
    pub start: Vec2,
    pub last: Vec2,
    pub is_held: bool,
    /// Whether the stroke began in the current step.
    pub is_new: bool,
}

impl PointerPath {
    /// The most samples a document keeps.
    pub const MAX_SAMPLES: usize = 50_000;

    pub fn sample_count(&self) -> usize {
        self.strokes.iter().map(Vec::len).sum()
    }

    /// Where the pointer is held at `time`, if it is.
    pub fn position(&self, time: f64) -> Option<Vec2> {
        self.strokes_within(time - EPSILON, time + EPSILON).last().map(|stroke| position_in(stroke, time))
    }

    pub fn latest_press(&self, time: f64) -> Option<Press> {
        let stroke =
            self.strokes.iter().rfind(|stroke| stroke.first().is_some_and(|first| first.time <= time + EPSILON))?;
        let first = stroke.first()?;
        let last = stroke.last()?;
        let step_start = time - 1.0 / STEPS_PER_SECOND + EPSILON;
        Some(Press {
            start: first.position,
            last: position_in(stroke, time),
            is_held: last.time > step_start,
            is_new: first.time > step_start,
        })
    }

    /// The path covered after `from` and up to `to`, corners included.
    pub fn segments(&self, from: f64, to: f64) -> Vec<[Vec2; 2]> {
        let mut segments = Vec::new();
        for stroke in self.strokes_within(from, to) {
            let start = stroke.partition_point(|sample| sample.time <= from);
            let end = stroke.partition_point(|sample| sample.time <= to).max(start);
            let mut points = vec![position_in(stroke, from)];
            // If there are too many samples, an even subset is kept, so that the line stays connected.
            let stride = (end - start).div_ceil(MAX_SEGMENTS - 1).max(1);
            points.extend(stroke[start..end].iter().step_by(stride).map(|sample| sample.position));
            points.push(position_in(stroke, to));
            points.dedup();
            match points[..] {
                [resting] => segments.push([resting, resting]),
                _ => segments.extend(points.windows(2).map(|pair| [pair[0], pair[1]])),
            }
        }
        segments.truncate(MAX_SEGMENTS);
        segments
    }

    /// Discards all but the end of the last stroke, which the next step continues from.
    pub fn compact(&mut self) {
        let last = self.strokes.last().and_then(|stroke| stroke.last()).copied();
        self.strokes = last.into_iter().map(|sample| vec![sample]).collect();
    }

    fn strokes_within(&self, from: f64, to: f64) -> impl Iterator<Item = &Vec<PointerSample>> {
        self.strokes.iter().filter(move |stroke| {
            stroke.first().is_some_and(|first| first.time <= to) && stroke.last().is_some_and(|last| last.time > from)
        })
    }
}

fn position_in(stroke: &[PointerSample], time: f64) -> Vec2 {
    let (past, future) = stroke.split_at(stroke.partition_point(|sample| sample.time <= time));
    match (past.last(), future.first()) {
        (Some(a), Some(b)) if a.time < time => {
            a.position.lerp(b.position, ((time - a.time) / (b.time - a.time)) as f32)
        }
        (Some(only), _) | (None, Some(only)) => only.position,
        (None, None) => Vec2::ZERO,
    }
}
