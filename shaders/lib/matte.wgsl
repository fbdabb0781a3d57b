// Leaving out the background. A built-in scene's colour is multiplied by its alpha.

/// `alpha` in a transparent image, and 1 in an opaque one.
fn kept_alpha(alpha: f32) -> f32 {
    return select(1.0, alpha, frame.is_transparent == 1u);
}

/// What gives `color` again when it is laid over `background`. It hides at least `cover` of that,
/// and more where it must: a halo cannot add more light than its alpha.
fn without_background(color: vec3f, background: vec3f, cover: f32) -> vec4f {
    let to_lighten = (color - background) / max(1.0 - background, vec3f(1e-4));
    let to_darken = (background - color) / max(background, vec3f(1e-4));
    let needed = max(to_lighten, to_darken);
    let alpha = kept_alpha(saturate(max(cover, max(needed.r, max(needed.g, needed.b)))));
    return vec4f(color - (1.0 - alpha) * background, alpha);
}

/// Does what `without_background` does, for a black background, in fewer steps.
fn without_black(color: vec3f, cover: f32) -> vec4f {
    return vec4f(color, kept_alpha(saturate(max(max(cover, color.r), max(color.g, color.b)))));
}
