//! Editing, on texts in which `|` is the caret and `^` the other end of the selection.

use std::path::Path;

use proptest::prelude::*;

use super::colors;
use super::completion::SymbolIndex;
use super::motion::Motion;
use super::numbers::NumberLiteral;
use super::search::Search;
use super::wrap::WrapLayout;
use super::{Buffer, Selection, UndoGrouping, brackets, commands, lexer};
use crate::compiler::shader::Language;
use crate::document::TextId;
use crate::tests::support::seeded;

fn buffer_from(text: &str) -> Buffer {
    let caret = text.replace('^', "").find('|').unwrap();
    let anchor = text.replace('|', "").find('^').unwrap_or(caret);
    let mut buffer = Buffer::new(&text.replace(['|', '^'], ""));
    buffer.selection = Selection { anchor, caret };
    buffer
}

/// Checks a command's result, and that one undo reverts all of it.
#[track_caller]
fn assert_becomes(before: &str, command: impl Fn(&mut Buffer), after: &str) {
    let state = |buffer: &Buffer| (buffer.text().to_owned(), buffer.selection);
    let mut buffer = buffer_from(before);
    command(&mut buffer);
    assert_eq!(state(&buffer), state(&buffer_from(after)));
    buffer.undo();
    assert_eq!(state(&buffer), state(&buffer_from(before)));
}

#[test]
fn a_new_line_keeps_the_indent_and_follows_braces() {
    assert_becomes("  a; |", commands::new_line, "  a;\n  |");
    assert_becomes("f() {|}", commands::new_line, "f() {\n    |\n}");
    assert_becomes("f() {\n\tif (a) {|", commands::new_line, "f() {\n\tif (a) {\n\t\t|");
    assert_becomes("  if (a) {\n      |", |buffer| commands::type_text(buffer, "}"), "  if (a) {\n  }|");
    assert_becomes("a\n      |b", |buffer| commands::delete(buffer, Motion::Left), "a\n    |b");
}

#[test]
fn brackets_close_themselves_and_wrap_a_selection() {
    let typing = |text: &'static str| move |buffer: &mut Buffer| commands::type_text(buffer, text);
    assert_becomes("f|;", typing("("), "f(|);");
    assert_becomes("f|x", typing("("), "f(|x");
    assert_becomes("^a + b| * c", typing("("), "(^a + b|) * c");

    let mut buffer = buffer_from("|");
    for letter in "f(g(1), 2);".chars() {
        commands::type_text(&mut buffer, &letter.to_string());
    }
    assert_eq!(buffer.text(), "f(g(1), 2);");
}

#[test]
fn blocks_are_indented_commented_and_moved() {
    assert_becomes("a^a\n\nbb\n|c", commands::indent, "^    aa\n\n    bb|\nc");
    assert_becomes("^\ta\n      b|", commands::outdent, "^a\n  b|");
    assert_becomes("^  a\n    // b|", commands::toggle_comment, "^  // a\n  //   // b|");
    assert_becomes("  // a|b", commands::toggle_comment, "  a|b");
    assert_becomes("a\nb|\nc", |buffer| commands::move_lines(buffer, true), "b|\na\nc");
    assert_becomes("a|\nb", commands::duplicate_lines, "a\na|\nb");
}

#[test]
fn typing_is_undone_a_word_at_a_time() {
    let mut buffer = buffer_from("|");
    for letter in "float x".chars() {
        commands::type_text(&mut buffer, &letter.to_string());
    }
    buffer.undo();
    assert_eq!(buffer.text(), "float");
    buffer.redo();
    assert_eq!(buffer.text(), "float x");
}

#[test]
fn brackets_in_comments_are_not_matched() {
    let buffer = buffer_from("f(a /* ) */, (b))| // (");
    assert_eq!(brackets::pair_at(&buffer, buffer.selection.caret), Some([16, 1]));
    assert_eq!(brackets::pair_at(&buffer, buffer.text().len()), None);
}

#[test]
fn long_lines_break_between_words_and_the_caret_moves_by_rows() {
    let buffer = Buffer::new("  first = second + third * fourth;\nend");
    let mut wrapped = WrapLayout::default();
    wrapped.update(&buffer, 20);
    let rows: Vec<_> = wrapped.rows.iter().map(|row| (row.margin, &buffer.text()[row.span.clone()])).collect();
    assert_eq!(rows, [(0, "  first = second + "), (4, "third * fourth;"), (0, "end")]);
    assert_eq!([1, 2, 3].map(|count| wrapped.below(buffer.text(), 6, count, 6)), [21, 38, 38]);
}

#[test]
fn search_can_match_case_and_whole_words() {
    let search = Search { query: "uv".into(), replacement: "st".into(), ..Search::default() };
    assert_becomes("|uv vUv uv2", |buffer| search.replace_all(buffer), "|st vst st2");
    let strict = Search { is_whole_word: true, ..search.clone() };
    assert_becomes("|uv vUv uv2", |buffer| strict.replace_all(buffer), "|st vUv uv2");
    assert_eq!(Search { matches_case: true, ..search }.all(&Buffer::new("uv vUv")).len(), 1);
}

fn last_number(line: &str) -> (Buffer, NumberLiteral) {
    let buffer = Buffer::new(line);
    let spans = lexer::spans(&buffer, buffer.line(0), Language::Glsl);
    let number = spans.iter().rev().find_map(|span| NumberLiteral::of(&buffer, span)).unwrap();
    (buffer, number)
}

#[test]
fn a_dragged_number_keeps_its_type_and_never_makes_two_minus_signs() {
    let cases = [
        ("a = 2.0;", 50.0, "a = 3.00;"),
        ("a = -.5f;", 200.0, "a = 0.50f;"),
        ("a = b-1.0;", -150.0, "a = b- -0.50;"),
        ("#define A -4", 16.0, "#define A -2"),
        ("vec2 v2 = f(3u);", -80.0, "vec2 v2 = f(0u);"),
        ("a = 1e-3;", 100.0, "a = 0.00200;"),
    ];
    for (line, points, expected) in cases {
        let (mut buffer, number) = last_number(line);
        buffer.replace(number.span.clone(), &number.dragged(points, false), UndoGrouping::Separate);
        assert_eq!(buffer.text(), expected);
    }
}

#[test]
fn only_what_could_be_a_color_gets_a_swatch() {
    let count = |line: &str| {
        let buffer = Buffer::new(line);
        colors::in_row(&buffer, &lexer::spans(&buffer, buffer.line(0), Language::Glsl)).len()
    };
    assert_eq!(count("a = vec3(.2, .4, 1) + vec4(0.1, 0, 0, b);"), 2);
    assert_eq!(count("col = vec3(1, 0, 0);"), 1);
    assert_eq!(count("light += vec3(1.3, 1.0, 0.7) * dif;"), 1);
    assert_eq!(count("d = sdBox(p - vec3(0.5, 0.2, 0.1), vec3(0.3, 0.2, 0.4));"), 0);
    assert_eq!(count("up = vec3(0, 1, 0) + vec3(2., .1, .1) + vec3(.1, .1, .1 * x); // vec3(.1, .2, .3)"), 0);
}

fn suggestions(language: Language, text: &str) -> Vec<String> {
    let buffer = buffer_from(text);
    let id = TextId::new(Path::new("a"), None);
    let names =
        SymbolIndex::new(language, &[(id.clone(), buffer.text())], "uniform float iTime; float own_shaderscope;");
    let suggestions = names.complete(&id, &buffer).map(|completion| completion.suggestions).unwrap_or_default();
    suggestions.into_iter().map(|symbol| symbol.signature).collect()
}

#[test]
fn completion_offers_what_is_in_scope_with_its_signature() {
    let glsl = "float other(float smudge) { return 0.; }\nfloat smin(float a, float b) { float x, smear = 1.; return sm|; float smile; }";
    let expected = ["float smear = 1.", "float smin(float a, float b)", "T smoothstep(T low, T high, T x)"];
    assert_eq!(suggestions(Language::Glsl, glsl), expected);
    assert_eq!(suggestions(Language::Glsl, "void main() { iti| }"), ["float iTime", "vec4 gl_Position"]);
    assert_eq!(suggestions(Language::Glsl, "void main() { own| } // 1.|"), [""; 0]);

    let wgsl =
        "struct A { speed: f32, size: vec2f }\nstruct B { spin: f32 }\nvar<uniform> a: A;\nfn f() { let b = a.s|; }";
    assert_eq!(suggestions(Language::Wgsl, wgsl), ["speed: f32", "size: vec2f"]);
}

#[test]
fn go_to_definition_finds_the_innermost_one() {
    let text = "float d;\nfloat f(float d) { return d; }\nfloat g() { return d + f(1.); }";
    let id = TextId::new(Path::new("a"), None);
    let names = SymbolIndex::new(Language::Glsl, &[(id.clone(), text)], "");
    let defined_at = |used: &str| names.definition(&id, text, text.rfind(used).unwrap()).unwrap().0.unwrap().offset;
    assert_eq!([defined_at("d; }"), defined_at("d + "), defined_at("f(1")], [23, 6, 15]);
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn random_keys_keep_the_buffer_valid_and_can_be_undone(keys in proptest::collection::vec(0_usize..22, 1..60)) {
        let start = "é /* ∑\n\t*/ f(a) {\n  \"x//\" // 1.\n}";
        let mut buffer = Buffer::new(start);
        let motions = [Motion::Left, Motion::Right, Motion::WordLeft, Motion::WordRight, Motion::LineStart, Motion::TextEnd];
        for (turn, key) in keys.into_iter().enumerate() {
            match key {
                0..6 => motions[key].apply(&mut buffer, turn % 2 == 0),
                6..10 => commands::delete(&mut buffer, motions[key - 6]),
                10..14 => commands::type_text(&mut buffer, ["}", "ü", "/", "*"][key - 10]),
                14 => commands::new_line(&mut buffer),
                15 => commands::indent(&mut buffer),
                16 => commands::outdent(&mut buffer),
                17 => commands::toggle_comment(&mut buffer),
                18 | 19 => commands::move_lines(&mut buffer, key == 18),
                20 => buffer.sync("è ∏\n}", UndoGrouping::Separate),
                _ => buffer.undo(),
            }
            let lines: Vec<&str> = (0..buffer.line_count()).map(|line| &buffer.text()[buffer.line(line)]).collect();
            prop_assert_eq!(lines.join("\n"), buffer.text());
            prop_assert!(buffer.text().get(buffer.selection.range()).is_some());
            for language in [Language::Glsl, Language::Wgsl] {
                let id = TextId::new(Path::new("a"), None);
                SymbolIndex::new(language, &[(id.clone(), buffer.text())], "").complete(&id, &buffer);
                colors::in_row(&buffer, &lexer::spans(&buffer, buffer.line_at(buffer.selection.caret), language));
            }
        }
        for _ in 0..60 {
            buffer.undo();
        }
        prop_assert_eq!(buffer.text(), start);
    }
}

#[test]
fn a_line_is_found_again_after_edits_above_it_below_it_and_in_it() {
    let old = "float a = 1.0;\nfloat b = a * 2.0;\nreturn b;\ngone();";
    let new = "// note\nfloat a = 1.0;\nint other;\nfloat b = a * 3.0 + 1.0;\nif (x) {\n    return b;\n}";
    assert_eq!(super::line_map::map_lines(new, old), [Some(1), Some(3), Some(5), None]);
}

#[test]
fn a_clicked_field_includes_its_base_and_its_index() {
    let text = "x = lights[i].color.r + weights[k + 1] + f(a).y;";
    let at = |word: &str| &text[super::motion::variable_at(text, text.find(word).unwrap() + 1)];
    assert_eq!([at("color"), at("weights"), at("lights")], ["lights[i].color", "weights[k + 1]", "lights[i]"]);
}
