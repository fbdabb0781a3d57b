use proptest::prelude::*;

use super::parser::Parser;
use super::printer::{self, Language};
use super::tree::{Expression, Module, Operator, Statement};
use crate::tests::support::seeded;

const GLOBALS: &str = "float a, b; int i; vec2 v; mat2 m; float list[3]; float f(float x, vec2 y) { return x; }";

fn parsed(text: &str) -> Module {
    let mut parser = Parser::default();
    parser.add_generated(text).unwrap_or_else(|error| panic!("{error:?} in {text}"));
    parser.module
}

fn printed(module: &Module) -> String {
    printer::print(module, Language::Glsl, &|_| false)
}

fn strip_parentheses(module: &mut Module) {
    module.rewrite(|_, expression| *expression = expression.clone().without_parentheses());
}

/// Every operand is in parentheses, so the text has one reading whatever the precedences are.
fn floats() -> impl Strategy<Value = String> {
    let leaves = prop::sample::select(vec!["a", "b", "1.5", "2e3", ".25", "v.x", "m[1].y", "list[i]", "a++", "--b"]);
    let forms = vec![
        "$0 + $1",
        "$0 - $1",
        "$0 * $1",
        "$0 / $1",
        "-$0",
        "+$0",
        "a = $0",
        "b -= $0",
        "$0, $1",
        "($0 < $1) ? $2 : $0",
        "((!($0 >= $1)) || (($1 == $2) && ($0 != $2))) ? $1 : $2",
        "(($0 > $1) ^^ ($1 > $2)) ? $0 : $1",
        "f($0, vec2($1, $2))",
        "(vec2($0) * m).y",
        "list[(int($0) << (i & 1)) % (3 | (~i))]",
        "max($0, $1)",
    ];
    leaves.prop_map(String::from).prop_recursive(5, 40, 3, move |inner| {
        (prop::sample::select(forms.clone()), [inner.clone(), inner.clone(), inner]).prop_map(filled_with_parentheses)
    })
}

fn filled_with_parentheses((form, parts): (&str, [String; 3])) -> String {
    filled(form, &parts.map(|part| format!("({part})")))
}

fn filled(form: &str, parts: &[String]) -> String {
    parts.iter().enumerate().fold(form.into(), |text, (index, part)| text.replace(&format!("${index}"), part))
}

fn statements() -> impl Strategy<Value = String> {
    let forms = vec![
        "$0 $1",
        "if ($2 > a) { $0 }",
        "if ($2 > a) { if (b > a) { $0 } } else { $1 }",
        "if (a > b) { $0 } else if ($2 > b) { $1 } else { discard; }",
        "for (int j = 0, k = 2; j < k; j++, k--) { $0 continue; }",
        "for (;;) { $0 break; }",
        "while ($2 < b) { $0 }",
        "do { $0 } while ($2 < a);",
        "switch (i) { case 0: case 1: $0 break; default: $1 }",
        "{ float local = $2, pair[2] = float[2](local, $2); $0 }",
    ];
    floats().prop_map(|value| format!("a = ({value});")).prop_recursive(3, 10, 2, move |inner| {
        (prop::sample::select(forms.clone()), inner.clone(), inner, floats())
            .prop_map(|(form, first, second, value)| filled(form, &[first, second, format!("({value})")]))
    })
}

proptest! {
    #![proptest_config(seeded(200))]

    /// The printer must put back exactly the parentheses that the tree's shape needs.
    #[test]
    fn printing_and_parsing_gives_the_same_tree(body in statements()) {
        let mut module = parsed(&format!("{GLOBALS} void main() {{ {body} }}"));
        strip_parentheses(&mut module);
        let text = printed(&module);
        let mut again = parsed(&text);
        prop_assert_eq!(&printed(&again), &text);
        strip_parentheses(&mut again);
        for own in [&mut module, &mut again] {
            own.items.retain(|item| *item != Statement::BlankLine);
        }
        prop_assert_eq!(module.items, again.items, "{}", text);
    }

    #[test]
    fn damaged_code_is_an_error_and_never_a_panic(body in statements(), cuts in any::<[prop::sample::Index; 3]>()) {
        let [from, to, other] = cuts.map(|cut| cut.index(body.len()));
        let text = format!("{GLOBALS} void main() {{ {}{}{} }}", &body[..from], &body[other..=other], &body[to..]);
        let mut parser = Parser::default();
        match parser.add_generated(&text) {
            Ok(()) => prop_assert!(printed(&parser.module).contains("void main()")),
            Err(error) => prop_assert!(error.cause.starts_with("this cannot be converted")),
        }
    }
}

#[test]
fn operators_group_as_the_specification_says() {
    fn grouped(expression: &Expression, module: &Module) -> String {
        let operands: Vec<String> = expression.operands.iter().map(|operand| grouped(operand, module)).collect();
        match &expression.operator {
            Operator::Variable(symbol) => module.symbols[*symbol].name.to_string(),
            Operator::Binary(symbol) | Operator::Assign(symbol) => format!("({})", operands.join(symbol)),
            _ => format!("[{}]", operands.join(" ")),
        }
    }
    let mut parser = Parser::default();
    parser.add_generated("int a, b, c; bool p, q;").unwrap();
    for (text, expected) in [
        ("a - b - c", "((a-b)-c)"),
        ("a = b += c", "(a=(b+=c))"),
        ("a | b ^ c & a << b + c * a", "(a|(b^(c&(a<<(b+(c*a))))))"),
        ("p || q ^^ p && a < b == q", "(p||(q^^(p&&((a<b)==q))))"),
        ("p ? a : q ? b : c = a", "[p a [q b (c=a)]]"),
    ] {
        let expression = parser.generated_expression(text).unwrap();
        assert_eq!(grouped(&expression, &parser.module), expected);
    }
}
