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
//! @fold(halving: blur_down_*)
//! @fold(doubling: blur_up_*)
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

// The lesson that "How it works" shows.

//! @step(Draw into a texture)
//! A blur replaces each pixel with a weighted mean of its neighbours. A fragment shader cannot see its neighbours'
//! results, so the sharp image is first drawn into a texture. One read of that texture is called a tap.
//! @try Raise Cells. The finer the detail, the more a blur will change it.
//! @set(method=classic iterations=0) @sliders(cells) @code(tap)

//! @step(Blur sideways) @effect
//! Each pixel takes nine taps along its row, `spread` units apart, where a unit is 1/512 of the frame's height. The
//! weights form a bell curve and add up to 1, so the image keeps its brightness. Edges that run up and down are now
//! soft, and level ones are still sharp.
//!     out = Σ w[|i|] · tap(x + i · spread, y)
//!     i   = −4 … 4
//!     w   = 0.227027, 0.1945946, 0.1216216,
//!           0.054054, 0.016216
//! @try Move Spread between 0 and 2.
//! @set(method=classic axes=x iterations=1 spread=2) @sliders(spread) @code(NINE_TAP_WEIGHTS, nine_taps.stride..sum)

//! @step(Then up and down)
//! A second pass blurs the first one's result along each column. A Gaussian is separable, so the two passes equal one
//! round blur of 9 × 9 taps. That is 18 taps instead of 81.
//!     out = blur_y(blur_x(image))
//! @try Switch Axes between x, y and both.
//! @set(method=classic iterations=1 spread=2) @sliders(axes, spread) @code(nine_taps_x, nine_taps_y)

//! @step(Repeat it)
//! For a wider blur, run both passes again on their own result. Two textures take turns as source and target, which is
//! called ping-pong. The width, sigma, grows only with the square root of the work.
//!     sigma = 1.6894 · spread · √iterations
//! @try Go from 1 to 4 to 16 Iterations. Each jump doubles the width.
//! @set(method=classic iterations=4 spread=2) @sliders(iterations) @code(nine_taps_x, nine_taps_y)

//! @step(Wide taps make ghosts)
//! Spreading the taps looks like a free way to a wide blur. But the pixels between two taps are never read, so the
//! result is nine faint copies of the image in each direction.
//! @try Lower Spread until the copies merge.
//! @set(method=classic iterations=1 spread=12) @sliders(spread, iterations) @code(nine_taps.stride..sum)

//! @step(Blur a smaller image)
//! Halve the image until the blur is only a texel or two wide, blur it there, and double it again. Every pixel counts,
//! and a wider blur costs less. A bilinear tap between two texels reads both, which halves the taps too.
//! @try Switch Method back and forth. The width is the same, and the ghosts are gone.
//! @set(iterations=1 spread=12) @sliders(method, spread) @code(halve_quickly, tap_pair)
