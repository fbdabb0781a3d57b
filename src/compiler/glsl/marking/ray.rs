//! Inserts the statements through which a free camera moves a ray.

use super::probe_points::ProbePoint;
use super::statements::MarkerInserter;
use crate::compiler::glsl::tokens::{self, Token};
use crate::compiler::shader::markers::{RAY_FUNCTIONS, RayInsertion};

/// Returns whether the line has a statement that mentions one of the variables, and the origin can be restored if asked.
pub fn insert_ray(marker: &mut MarkerInserter<'_>, ray: &RayInsertion) -> bool {
    let roots = ray.variables.each_ref().map(|path| path.split(['.', '[']).next().unwrap_or_default());
    let Some(point) = last_write(marker, ray, &roots) else { return false };

    let [origin, direction] = &ray.variables;
    let [move_origin, move_direction, restore_origin] = RAY_FUNCTIONS;
    let separator = if marker.is_glsl() { "," } else { ";" };
    let code = format!(" {origin} = {move_origin}({origin}){separator} {direction} = {move_direction}({direction})");
    marker.insert_at(&point, tokens::generated(&code));

    let mut end = point.position;
    if ray.restores_origin {
        let Some(body) = start_of_block(marker, end) else { return false };
        if declaration(marker, roots[0], end).is_none_or(|index| index >= body) {
            return false;
        }
        let restore = tokens::generated(&format!(" {origin} = {restore_origin}({origin});"));
        end += restore.len();
        marker.splice(body..body, restore);
    }

    let mut declarations: Vec<usize> = roots.iter().filter_map(|root| declaration(marker, root, end)).collect();
    declarations.sort_unstable();
    declarations.dedup();
    for &index in declarations.iter().rev() {
        make_mutable(marker, index);
    }
    true
}

/// A golfed line may hold the whole march too, so only its outermost statements count.
fn last_write(marker: &MarkerInserter<'_>, ray: &RayInsertion, roots: &[&str]) -> Option<ProbePoint> {
    let text = &marker.source.text;
    let code_of = |point: &ProbePoint| tokens::generated(text.get(point.span.clone()).unwrap_or_default());
    let depth_of = |point: &ProbePoint| marker.tokens[..point.position].iter().map(Token::nesting).sum::<isize>();
    let is_write = |point: &&&ProbePoint| {
        code_of(point).iter().find(|token| !token.is_any(&["let", "var"])).is_some_and(|first| first.is_any(roots))
    };

    let all = marker.probe_points.iter().chain(&marker.loop_starts);
    let mut points: Vec<&ProbePoint> = all.filter(|point| ray.line.contains(&point.span.start)).collect();
    points.sort_by_key(|point| point.position);
    // A macro hides the names, and then the line's last statement is the best guess.
    let last = points.last().copied();
    points.retain(|point| tokens::mentions(&code_of(point), roots));
    let outermost = points.iter().map(|point| depth_of(point)).min();
    points.retain(|point| Some(depth_of(point)) == outermost);
    points.iter().rfind(is_write).or(points.first()).copied().or(last).cloned()
}

/// The index after the brace that opens the innermost block around the token at `position`.
fn start_of_block(marker: &MarkerInserter<'_>, position: usize) -> Option<usize> {
    let mut depth = 0;
    let brace = marker.tokens[..position].iter().rposition(|token| {
        depth += isize::from(token.is("{")) - isize::from(token.is("}"));
        depth > 0
    });
    brace.map(|index| index + 1)
}

/// The index of the name in the latest declaration of `name` before the token at `end`.
fn declaration(marker: &MarkerInserter<'_>, name: &str, end: usize) -> Option<usize> {
    let declares = |words: &[Token]| {
        let is_parameter = !marker.is_glsl() && words[0].is_any(&["(", ","]) && words[2].is(":");
        words[1].is(name) && (is_parameter || words[0].is_any(&["vec3", "let", "var"]))
    };
    marker.tokens[..=end].windows(3).rposition(declares).map(|index| index + 1)
}

fn make_mutable(marker: &mut MarkerInserter<'_>, index: usize) {
    let name = marker.tokens[index].text.clone();
    if marker.is_glsl() {
        let qualifiers = marker.tokens[..index - 1].iter().rev().take_while(|token| token.is_any(&["const", "in"]));
        marker.splice(index - 1 - qualifiers.count()..index - 1, Vec::new());
    } else if marker.tokens[index - 1].is_any(&["let", "var"]) {
        marker.splice(index - 1..index, tokens::generated(" var"));
    } else if let Some(brace) = marker.tokens[index..].iter().position(|token| token.is("{")) {
        let body = index + brace + 1;
        marker.splice(body..body, tokens::generated(&format!(" var {name} = {name}_shaderscope;")));
        marker.splice(index..index + 1, tokens::generated(&format!(" {name}_shaderscope")));
    }
}
