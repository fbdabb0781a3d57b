//! A Gaussian blur is separable: blurring sideways and then up and down equals a round blur, for
//! 18 taps instead of 81. Classic repeats a nine-tap pair between two targets, and shows ghost
//! copies once its taps spread out. Tuned reaches the same width by blurring a smaller image.
//!
//! @preset(frosted glass: spread=5 iterations=4) Wide and smooth, for less than the narrow blur costs.
//! @preset(ghosts: method=classic spread=9 iterations=1) Nine taps far apart are nine copies.
//! @preset(streaks: axes=x spread=8 iterations=3) One half of the separable pair.
//! @preset(published: method=classic) Two iterations of nine taps, one unit apart.
//! @off(iterations=0)
//! @classic(method=classic) @tuned(method=tuned)
//! @premultiplied
//! @use(pattern, nine_taps)

struct Params {
    /// Classic is the published algorithm, tap for tap. Tuned is a true Gaussian of the same width.
    /// @group(Blur) @choices(tuned, classic)
    method: u32,
    /// The distance between taps, in units of 1/512 of the height. Above 2, classic shows ghosts.
    /// @range(0, 16) @log @default(1)
    spread: f32,
    /// How many times the pair of passes runs. The width grows with the square root.
    /// @range(0, 16) @default(2)
    iterations: u32,
    /// Which directions are blurred.
    /// @choices(both, x, y)
    axes: u32,
    /// Cells over the frame's height.
    /// @group(Pattern) @range(1, 40) @default(10) @when(image = none)
    cells: u32,
    /// Picks another arrangement of triangles.
    /// @range(0, 999) @default(0) @when(image = none)
    seed: u32,
}

var<uniform> params: Params;

/// An image to blur instead of the pattern.
/// @input
var image: texture_2d<f32>;
