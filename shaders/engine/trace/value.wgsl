// A value as an image.

const LAST_VISIT = 0u;
/// With this selector, the number of visits is shown instead of the value.
const COUNT_VISITS = 0xffffffffu;
/// The target is cleared to this number too, which no shader comes to by chance.
const UNREACHED_BITS = 0xff7fff00u;

var<private> visits: u32;
var<private> shown: vec4f;
var<private> was_discarded: bool;

fn begin(position: vec4f) {}

fn begin_probe() {
    was_discarded = is_discarded;
}

fn end_probe() {
    is_discarded = was_discarded;
}

fn show_4(value: vec4f) {
    visits += alive();
    let is_chosen = request.selector == LAST_VISIT || request.selector == visits;
    shown = select(shown, value, is_chosen && !is_discarded);
}

fn show_3(value: vec3f) {
    show_4(vec4f(value, 1.0));
}

fn show_2(value: vec2f) {
    show_4(vec4f(value, 0.0, 1.0));
}

fn show_1(value: f32) {
    show_4(vec4f(vec3f(value), 1.0));
}

fn finish(color: vec4f, position: vec4f) -> vec4f {
    // A mesh must not hide what lies behind its holes.
    if is_discarded && visits == 0u {
        discard;
    }
    let is_counting = request.selector == COUNT_VISITS;
    let is_reached = visits >= select(max(request.selector, 1u), 1u, is_counting);
    let value = select(shown, vec4f(f32(visits)), is_counting);
    return select(vec4f(bitcast<f32>(UNREACHED_BITS)), value, is_reached);
}
