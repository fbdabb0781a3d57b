//! Prints expressions, with a macro's name wherever its definition would expand to the same text.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use super::spelling::{self, Language, type_name};
use crate::compiler::glsl::tokens;
use crate::compiler::syntax::tree::{ASSIGNMENT, COMMA, Expression, Mark, Module, Operator, POSTFIX, PREFIX, TERNARY};

/// A list that is longer than this, and that the author did not break, is wrapped.
const MAX_LIST_COLUMNS: usize = 96;

/// An expression, seen from inside the first `depth` of its marks.
#[derive(Clone, Copy)]
pub struct Marked<'a> {
    pub expression: &'a Expression,
    pub depth: usize,
}

/// What a macro is printed as.
pub struct Definition<'a> {
    pub name: String,
    /// The body, with every other macro expanded.
    pub expanded_body: String,
    /// One of the uses that has this body, and the number of that call.
    pub model: (Marked<'a>, usize),
}

/// One use of a macro, as the lowered code has it.
pub struct MacroUse {
    pub expanded_body: String,
    /// Whether the body and the arguments would give the same code again.
    pub is_foldable: bool,
}

pub struct ExpressionPrinter<'a> {
    pub module: &'a Module,
    pub language: Language,
    /// The macros to fold, and the indices of those that are defined by now.
    pub definitions: Option<(&'a BTreeMap<usize, Definition<'a>>, &'a BTreeSet<usize>)>,
    /// What follows a line break. Without it, everything goes on one line.
    pub indent: Option<String>,
    /// While a macro's body is printed, the call whose arguments become parameters, and the names of those.
    pub parameters: Option<(usize, Vec<String>)>,
    /// The expanded text of each argument that has been replaced by a parameter.
    pub arguments: RefCell<Vec<(usize, String)>>,
}

impl<'a> ExpressionPrinter<'a> {
    pub fn expanding(module: &'a Module, language: Language) -> Self {
        Self { module, language, definitions: None, indent: None, parameters: None, arguments: RefCell::default() }
    }

    /// Adds parentheses unless the expression binds at least as tightly as `precedence`.
    pub fn print(&self, expression: &Expression, precedence: u8) -> String {
        let text = self.marked(Marked { expression, depth: 0 });
        if expression.precedence() < precedence { format!("({text})") } else { text }
    }

    fn marked(&self, Marked { expression, depth }: Marked<'_>) -> String {
        for (index, mark) in expression.marks.iter().enumerate().skip(depth) {
            let inside = Marked { expression, depth: index + 1 };
            let text = match *mark {
                Mark::Argument { call, index } => self.parameter(inside, call, index),
                Mark::Use { call, definition } => self.folded(inside, call, definition),
            };
            if let Some(text) = text {
                return text;
            }
        }
        self.operation(expression)
    }

    fn parameter(&self, argument: Marked<'_>, call: usize, index: usize) -> Option<String> {
        let (_, names) = self.parameters.as_ref().filter(|(own_call, _)| *own_call == call)?;
        self.arguments.borrow_mut().push((index, Self::expanding(self.module, self.language).marked(argument)));
        names.get(index).cloned()
    }

    fn parameter_names(&self, definition: usize) -> Vec<String> {
        self.module.macros[definition].parameters.iter().flatten().map(ToString::to_string).collect()
    }

    pub fn macro_use(&self, body: Marked<'_>, call: usize, definition: usize) -> MacroUse {
        let names = self.parameter_names(definition);
        let placeholders = (0..names.len()).map(|index| format!("${index}$")).collect();
        let printer = Self { parameters: Some((call, placeholders)), ..Self::expanding(self.module, self.language) };
        let expanded_body = printer.marked(body);
        let arguments = printer.arguments.into_inner();

        let has_one_text = |index: usize| {
            let texts: BTreeSet<_> = arguments.iter().filter(|(own, _)| *own == index).collect();
            texts.len() == 1
        };
        let mentions = |text: &str, names: &[String]| {
            tokens::generated(text).iter().any(|token| names.iter().any(|name| token.is(name)))
        };
        // Godot substitutes one parameter after another, also within the arguments that it has already put in.
        let is_captured = arguments.iter().any(|(index, text)| mentions(text, &names[index + 1..]));
        let has_list = expanded_body.contains('{') || arguments.iter().any(|(_, text)| text.contains('{'));
        let is_foldable = (0..names.len()).all(has_one_text) && !mentions(&expanded_body, &names) && !has_list;
        MacroUse { expanded_body, is_foldable: is_foldable && !is_captured }
    }

    fn folded(&self, body: Marked<'_>, call: usize, index: usize) -> Option<String> {
        let (definitions, defined) = self.definitions?;
        let definition = definitions.get(&index).filter(|_| defined.contains(&index))?;
        let own = self.macro_use(body, call, index);
        if !own.is_foldable || own.expanded_body != definition.expanded_body || self.has_unfoldable_use(body) {
            return None;
        }
        let Some(parameters) = &self.module.macros[index].parameters else { return Some(definition.name.clone()) };
        let mut arguments = Vec::new();
        for parameter in 0..parameters.len() {
            let argument = find_argument(body.expression, Mark::Argument { call, index: parameter })?;
            let one_line =
                Self { indent: None, parameters: self.parameters.clone(), arguments: RefCell::default(), ..*self };
            arguments.push(one_line.marked(argument));
            if argument.expression.precedence() == COMMA {
                return None;
            }
        }
        Some(format!("{}({})", definition.name, arguments.join(", ")))
    }

    /// Whether the body of a macro calls another one with arguments that cannot be passed to it safely.
    fn has_unfoldable_use(&self, body: Marked<'_>) -> bool {
        let Some((definitions, _)) = self.definitions else { return false };
        for (depth, mark) in body.expression.marks.iter().enumerate().skip(body.depth) {
            let inside = Marked { depth: depth + 1, ..body };
            if let Mark::Use { call, definition } = *mark
                && definitions.contains_key(&definition)
                && !self.macro_use(inside, call, definition).is_foldable
            {
                return true;
            }
        }
        body.expression.operands.iter().any(|expression| self.has_unfoldable_use(Marked { expression, depth: 0 }))
    }

    /// The `#define` line of one of the macros to fold.
    pub fn directive(&self, index: usize) -> String {
        let Some(Definition { name, model: (body, call), .. }) = self.definitions.and_then(|(all, _)| all.get(&index))
        else {
            return String::new();
        };
        let names = self.parameter_names(index);
        let list = if self.module.macros[index].parameters.is_some() {
            format!("({})", names.join(", "))
        } else {
            String::new()
        };
        let printer = Self { indent: None, parameters: Some((*call, names)), arguments: RefCell::default(), ..*self };
        format!("#define {name}{list} {}", printer.marked(*body))
    }

    fn operation(&self, expression: &Expression) -> String {
        let operands = expression.operands.as_slice();
        let own = expression.precedence();
        let operand = |index: usize, precedence: u8| self.print(&operands[index], precedence);
        let name = |symbol: &usize| &self.module.symbols[*symbol].name;
        let ty = || type_name(self.module, &expression.ty, self.language);
        match &expression.operator {
            Operator::Literal(text) => text.to_string(),
            Operator::Variable(symbol) => name(symbol).to_string(),
            Operator::Parentheses => format!("({})", operand(0, COMMA)),
            // Two signs together would be an increment.
            Operator::Prefix(symbol) if symbol != "!" => format!("{symbol}{}", operand(0, POSTFIX)),
            Operator::Prefix(symbol) => format!("{symbol}{}", operand(0, PREFIX)),
            Operator::Postfix(symbol) => format!("{}{symbol}", operand(0, POSTFIX)),
            Operator::Binary(symbol) => {
                format!("{}{}{symbol} {}", operand(0, own), self.gap(&operands[1]), operand(1, own + 1))
            }
            Operator::Assign(symbol) => format!("{} {symbol} {}", operand(0, PREFIX), operand(1, ASSIGNMENT)),
            Operator::Comma => self.list(operands),
            Operator::Ternary => {
                let [first_gap, second_gap] = [1, 2].map(|index| self.gap(&operands[index]));
                format!(
                    "{}{first_gap}? {}{second_gap}: {}",
                    operand(0, own + 1),
                    operand(1, TERNARY),
                    operand(2, TERNARY)
                )
            }
            Operator::Call(function) => format!("{}({})", name(function), self.list(operands)),
            Operator::BuiltIn(function) => format!("{function}({})", self.list(operands)),
            Operator::Construct => format!("{}({})", ty(), self.list(operands)),
            Operator::Member(member) => format!("{}.{}", operand(0, POSTFIX), name(member)),
            Operator::Swizzle(letters) => format!("{}.{letters}", operand(0, POSTFIX)),
            Operator::Index => format!("{}[{}]", operand(0, POSTFIX), operand(1, ASSIGNMENT)),
            Operator::Cast => format!("({}){}", ty(), operand(0, POSTFIX)),
            Operator::Method(method) => format!("{}.{method}({})", operand(0, POSTFIX), self.list(&operands[1..])),
            Operator::List => format!("{{{}}}", self.list(operands)),
        }
    }

    /// The author's line break before `next`, with its comments, or else a space.
    fn gap(&self, next: &Expression) -> String {
        let (Some(comments), Some(indent)) = (&next.line_break, &self.indent) else { return " ".into() };
        let mut gap = String::new();
        for comment in comments {
            let lead = if comment.is_trailing && gap.is_empty() { " ".into() } else { format!("\n{indent}") };
            gap += &format!("{lead}{}", spelling::comment(&comment.text));
        }
        format!("{gap}\n{indent}")
    }

    fn list(&self, elements: &[Expression]) -> String {
        let wraps = elements.len() > 4 && elements.iter().all(|element| element.line_break.is_none());
        let mut text = String::new();
        let mut line_start = 0;
        for (index, element) in elements.iter().enumerate() {
            let printed = self.print(element, ASSIGNMENT);
            let mut gap = self.gap(element);
            if let Some(indent) = self.indent.as_ref().filter(|_| wraps && index > 0)
                && text.len() - line_start + printed.len() > MAX_LIST_COLUMNS
            {
                gap = format!("\n{indent}");
                line_start = text.len();
            }
            match index {
                0 if gap == " " => text += &printed,
                0 => text += &format!("{gap}{printed}"),
                _ => text += &format!(",{gap}{printed}"),
            }
        }
        text
    }
}

fn find_argument(expression: &Expression, wanted: Mark) -> Option<Marked<'_>> {
    match expression.marks.iter().position(|mark| *mark == wanted) {
        Some(index) => Some(Marked { expression, depth: index + 1 }),
        None => expression.operands.iter().find_map(|operand| find_argument(operand, wanted)),
    }
}
