//! Icons, drawn as shapes so that they are sharp at any scale and need no font.

use std::f32::consts::PI;

use egui::{Color32, Painter, Pos2, Shape, Stroke, Vec2, vec2};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Icon {
    Play,
    Pause,
    Step,
    Restart,
    Undo,
    Redo,
    Close,
    Plus,
    Help,
    Folder,
    Edit,
    Layers,
    Up,
    Down,
    More,
    Speaker,
    Muted,
    Wave,
    Loop,
}

impl Icon {
    /// Paints the icon, which is about 12 points wide at `scale` 1.
    #[expect(clippy::too_many_lines, reason = "it is one table, with an entry for each icon")]
    pub fn paint(self, painter: &Painter, center: Pos2, scale: f32, color: Color32) {
        let mirror = if self == Self::Redo { -1.0 } else { 1.0 };
        let to_screen =
            |points: &[[f32; 2]]| points.iter().map(|&[x, y]| center + scale * vec2(mirror * x, y)).collect::<Vec<_>>();
        let line = |points: &[[f32; 2]]| painter.add(Shape::line(to_screen(points), Stroke::new(1.5 * scale, color)));
        let solid = |points: &[[f32; 2]]| painter.add(Shape::convex_polygon(to_screen(points), color, Stroke::NONE));
        let bar = |left: f32, right: f32| solid(&[[left, -5.0], [right, -5.0], [right, 5.0], [left, 5.0]]);
        let arc = |middle: [f32; 2], radius: f32, from: f32, to: f32| -> Vec<[f32; 2]> {
            let angles = (0..=14).map(|step| (from + (to - from) * step as f32 / 14.0).to_radians());
            angles.map(|angle| (Vec2::from(middle) + radius * Vec2::angled(angle)).into()).collect()
        };
        match self {
            Self::Play => solid(&[[-3.5, -5.5], [5.5, 0.0], [-3.5, 5.5]]),
            Self::Pause => {
                bar(-4.0, -1.0);
                bar(1.0, 4.0)
            }
            Self::Step => {
                solid(&[[-5.0, -5.0], [2.5, 0.0], [-5.0, 5.0]]);
                bar(3.0, 5.0)
            }
            Self::Restart => {
                line(&arc([0.0, 0.3], 4.8, -135.0, 160.0));
                solid(&[[-5.8, -5.6], [-1.0, -0.8], [-5.8, -0.8]])
            }
            Self::Undo | Self::Redo => {
                line(&[&[[-5.0, -2.0]], &arc([2.0, 1.5], 3.5, -90.0, 90.0)[..], &[[-2.0, 5.0]]].concat());
                line(&[[-2.0, -5.2], [-5.2, -2.0], [-2.0, 1.2]])
            }
            Self::Close => {
                line(&[[-4.0, -4.0], [4.0, 4.0]]);
                line(&[[4.0, -4.0], [-4.0, 4.0]])
            }
            Self::More => {
                let dot = |x: f32| Shape::circle_filled(center + scale * vec2(x, 0.0), 1.3 * scale, color);
                painter.add(Shape::Vec([-4.5, 0.0, 4.5].map(dot).into()))
            }
            Self::Plus => {
                line(&[[-4.5, 0.0], [4.5, 0.0]]);
                line(&[[0.0, -4.5], [0.0, 4.5]])
            }
            Self::Folder => {
                line(&[[-6.0, -4.5], [-2.0, -4.5], [-0.5, -2.5], [6.0, -2.5], [6.0, 4.5], [-6.0, 4.5], [-6.0, -4.5]])
            }
            Self::Edit => line(&[[3.0, -5.5], [5.5, -3.0], [-2.0, 4.5], [-5.5, 5.5], [-4.5, 2.0], [3.0, -5.5]]),
            Self::Layers => {
                line(&[[0.0, -5.5], [6.5, -2.0], [0.0, 1.5], [-6.5, -2.0], [0.0, -5.5]]);
                line(&[[-6.5, 2.0], [0.0, 5.5], [6.5, 2.0]])
            }
            Self::Speaker | Self::Muted => {
                solid(&[[-7.0, -2.0], [-3.0, -2.0], [-3.0, 2.0], [-7.0, 2.0]]);
                solid(&[[-4.5, -1.5], [0.0, -5.5], [0.0, 5.5], [-4.5, 1.5]]);
                if self == Self::Muted {
                    line(&[[2.5, -2.5], [7.5, 2.5]]);
                    line(&[[7.5, -2.5], [2.5, 2.5]])
                } else {
                    line(&arc([0.0, 0.0], 3.3, -45.0, 45.0));
                    line(&arc([0.0, 0.0], 6.5, -45.0, 45.0))
                }
            }
            Self::Wave => {
                let point = |step: i8| [0.75 * f32::from(step), 4.0 * (f32::from(step) * PI / 8.0).sin()];
                line(&(-8..=8).map(point).collect::<Vec<_>>())
            }
            Self::Loop => {
                let angles = (0..=32_u8).map(|step| f32::from(step) * PI / 16.0);
                line(&angles.map(|angle| [7.5 * angle.sin(), 3.5 * (2.0 * angle).sin()]).collect::<Vec<_>>())
            }
            Self::Up => line(&[[-4.0, 2.0], [0.0, -2.0], [4.0, 2.0]]),
            Self::Down => line(&[[-4.0, -2.0], [0.0, 2.0], [4.0, -2.0]]),
            Self::Help => {
                line(&[&arc([0.0, -2.6], 3.0, -170.0, 60.0)[..], &[[0.0, 1.0], [0.0, 2.4]]].concat());
                painter.circle_filled(center + scale * vec2(0.0, 5.0), scale, color)
            }
        };
    }
}
