// Where a NaN or an infinity came from, and which lines have undefined arguments.
//
// Each variable has a shadow that holds its origin: 0 while it is finite, and else a kind and a line's index.

const INFINITE = 0x200000u;
const NOT_A_NUMBER = 0x400000u;
const KIND_BITS = 0x600000u;
/// The bit between the kind and the line says that the value was read from a texture.
const LINE_BITS = 0x0fffffu;

const ABS_MASK = 0x7fffffffu;
const INFINITY_BITS = 0x7f800000u;

const NAN_COLOR = vec3f(1.0, 0.0, 1.0);
const INFINITY_COLOR = vec3f(0.0, 1.0, 1.0);
const UNDEFINED_COLOR = vec3f(1.0, 0.69, 0.36);
const LUMA = vec3f(0.2126, 0.7152, 0.0722);

/// Each line has three words: its count of pixels, its first pixel with the bits inverted, and its reasons.
@group(0) @binding(1) var<storage, read_write> undefined: array<atomic<u32>>;

var<private> pixel: vec2u;
var<private> output_origin: u32;
var<private> is_marked: bool;

fn begin(position: vec4f) {
    pixel = vec2u(position.xy);
}

/// The test for NaN is on the bits, because compilers may assume that floats are finite.
fn worse(magnitude: u32, bits: u32) -> u32 {
    return max(magnitude, bits & ABS_MASK);
}

/// The origin of a value whose worst number has this magnitude. It is `line`, unless an operand had the same fault.
fn blame(magnitude: u32, inherited: u32, line: u32) -> u32 {
    let kind = select(INFINITE, NOT_A_NUMBER, magnitude > INFINITY_BITS);
    let is_inherited = (inherited & KIND_BITS) == kind && (inherited & LINE_BITS) != 0u;
    return select(0u, select(kind | line, inherited, is_inherited), magnitude >= INFINITY_BITS);
}

fn set_output_origin(origin: u32) {
    output_origin = origin;
}

fn with_reason(reasons: u32, holds: bool, reason: u32) -> u32 {
    return reasons | (reason * u32(holds) * alive());
}

/// A report has the line's index in its upper bits, and the reasons in its lowest byte.
fn with_line(line: u32, reasons: u32) -> u32 {
    return (line << 8u) | reasons;
}

fn report_undefined(index: u32, report: u32) {
    let line = report >> 8u;
    let reasons = report & 0xffu;
    if reasons != 0u {
        let offset = request.first_word + 3u * line;
        atomicAdd(&undefined[offset], 1u);
        atomicMax(&undefined[offset + 1u], ~((pixel.y << 16u) | pixel.x));
        atomicOr(&undefined[offset + 2u], reasons);
        is_marked |= line == request.selector;
    }
}

/// The image in grey, with the faults in colour. Alpha holds the origin, with the line counted over all draws.
fn finish(color: vec4f, position: vec4f) -> vec4f {
    if is_discarded {
        discard;
    }
    if output_origin != 0u {
        let mark = select(INFINITY_COLOR, NAN_COLOR, output_origin >= NOT_A_NUMBER);
        return vec4f(mark, f32(output_origin + request.first_word / 3u));
    }
    let grey = vec3f(0.6 * dot(saturate(color.rgb), LUMA));
    return vec4f(select(grey, mix(grey, UNDEFINED_COLOR, 0.6), is_marked), 0.0);
}
