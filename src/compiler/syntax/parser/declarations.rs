//! Types, variables, structs and functions.

use std::ops::Range;

use smol_str::SmolStr;

use super::{Parsed, Parser};
use crate::compiler::glsl::demangle;
use crate::compiler::glsl::tokens::Token;
use crate::compiler::syntax::tree::{Declaration, Direction, Expression, Operator, Statement, Storage};
use crate::compiler::syntax::types::{SymbolId, Type};

const QUALIFIERS: [&str; 11] =
    ["const", "uniform", "in", "out", "inout", "flat", "smooth", "centroid", "noperspective", "invariant", "precise"];
const MAX_ARRAY_LENGTH: f64 = 1e6;

/// A type, with the expression for its length if it is an array.
#[derive(Clone)]
pub(super) struct WrittenType {
    pub ty: Type,
    length: Option<Expression>,
}

impl Parser {
    pub(super) fn items(&mut self, binding_of: &dyn Fn(&str) -> String) -> Parsed<()> {
        loop {
            let trivia = self.take_trivia();
            self.module.items.extend(trivia);
            if self.position >= self.tokens.len() {
                return Ok(());
            }
            if self.accept(";") {
                continue;
            }
            // Only the qualifier is declared here, and no target needs it.
            if self.peek(0) == "invariant" && self.peek(2) == ";" {
                self.position += 3;
                continue;
            }
            let (start, first_symbol) = (self.position, self.module.symbols.len());
            let item = self.declaration()?;
            let mut statements = std::mem::take(&mut self.local_structs);
            statements.extend(item);
            if !self.reuse_known_item(start..self.position, first_symbol, &statements, binding_of) {
                self.module.items.extend(statements);
            }
        }
    }

    /// If an earlier stage has the same item, binds its symbols instead of the new ones, and returns true.
    fn reuse_known_item(
        &mut self,
        tokens: Range<usize>,
        first_symbol: SymbolId,
        item: &[Statement],
        binding_of: &dyn Fn(&str) -> String,
    ) -> bool {
        let mut key = String::new();
        let mut declared: Vec<(SmolStr, SymbolId)> = Vec::new();
        for token in &self.tokens[tokens] {
            key += &format!("{} ", token.text);
            for &symbol in self.lookup(&token.text) {
                if symbol < first_symbol {
                    key += &format!("#{symbol} ");
                } else if !declared.iter().any(|(_, known)| *known == symbol) {
                    declared.push((token.text.clone(), symbol));
                }
            }
        }
        for (name, symbol) in &declared {
            if self.module.symbols[*symbol].storage == Storage::Uniform {
                key += &binding_of(&demangle(name));
            }
        }
        // A prototype's function may differ between the stages.
        if declared.is_empty() || matches!(item, [Statement::Prototype(_)]) {
            return false;
        }
        let Some(known) = self.known_items.get(&key).cloned() else {
            self.known_items.insert(key, declared);
            return false;
        };
        for ((name, old), (_, new)) in known.into_iter().zip(declared) {
            for symbol in self.scopes[0].entry(name).or_default().iter_mut().filter(|symbol| **symbol == new) {
                *symbol = old;
            }
        }
        true
    }

    pub(super) fn type_named(&self, name: &str) -> Option<Type> {
        match self.lookup(name).last() {
            Some(&symbol) if self.module.symbols[symbol].storage == Storage::Struct => Some(Type::Struct(symbol)),
            _ => Type::named(name),
        }
    }

    pub(super) fn starts_declaration(&self) -> bool {
        if QUALIFIERS.contains(&self.peek(0)) || self.peek(0) == "struct" {
            return true;
        }
        let Some(rest) = self.tokens.get(self.position + 1..).filter(|_| self.type_named(self.peek(0)).is_some())
        else {
            return false;
        };
        let brackets = if self.peek(1) == "[" { crate::compiler::glsl::tokens::bracket_length(rest) } else { 0 };
        self.peek(1 + brackets) != "("
    }

    fn qualifiers(&mut self) -> Parsed<Vec<SmolStr>> {
        let mut qualifiers = Vec::new();
        while QUALIFIERS.contains(&self.peek(0)) {
            qualifiers.push(self.next()?.text);
        }
        Ok(qualifiers)
    }

    pub(super) fn written_type(&mut self) -> Parsed<WrittenType> {
        let ty = if self.accept("struct") {
            self.struct_definition()?
        } else {
            let name = self.peek(0).to_owned();
            let ty = self.type_named(&name).ok_or_else(|| self.error(&format!("`{name}` is not a type of WebGL")))?;
            self.position += 1;
            ty
        };
        self.array_suffix(WrittenType { ty, length: None })
    }

    /// An array with empty brackets has the length 0, until its initializer has been read.
    fn array_suffix(&mut self, element: WrittenType) -> Parsed<WrittenType> {
        if !self.accept("[") {
            return Ok(element);
        }
        if element.ty.is_array() || self.peek(2) == "[" {
            return Err(self.error("the targets have no arrays of arrays"));
        }
        if self.accept("]") {
            return Ok(WrittenType { ty: Type::Array(Box::new(element.ty), 0), length: None });
        }
        let length = self.expression()?;
        let count = self.constant_value(&length).filter(|count| (1.0..=MAX_ARRAY_LENGTH).contains(count));
        let count = count.ok_or_else(|| self.error("the length of this array is too intricate"))?;
        self.expect("]")?;
        self.module.required_constants.push(length.clone());
        Ok(WrittenType { ty: Type::Array(Box::new(element.ty), count as usize), length: Some(length) })
    }

    fn struct_definition(&mut self) -> Parsed<Type> {
        let name = if self.peek(0) == "{" { self.tokens[self.position].with_text("Unnamed") } else { self.name()? };
        let symbol = self.new_symbol(&name, Type::Void, Storage::Struct);
        self.module.symbols[symbol].is_global = true;
        self.expect("{")?;
        let mut body = self.take_trivia();
        while !self.accept("}") {
            let shared = self.nested(Self::written_type)?;
            loop {
                let member_name = self.name()?;
                let WrittenType { ty, length } = self.array_suffix(shared.clone())?;
                let member = self.new_symbol(&member_name, ty, Storage::Member);
                self.module.symbols[member].is_global = false;
                self.module.symbols[symbol].members.push(member);
                // A local constant is not visible where the struct moves to.
                let length = length.filter(|_| self.scopes.len() == 1);
                body.push(Statement::Declare(Declaration { symbol: member, length, value: None }));
                if !self.accept(",") {
                    break;
                }
            }
            self.expect(";")?;
            body.extend(self.take_trivia());
        }
        self.bind(&name, symbol);
        self.local_structs.push(Statement::Struct(symbol, body));
        Ok(Type::Struct(symbol))
    }

    /// A function, or any number of variables.
    pub(super) fn declaration(&mut self) -> Parsed<Vec<Statement>> {
        let qualifiers = self.qualifiers()?;
        let shared = self.written_type()?;
        if self.peek(1) == "(" && self.peek(0) != ";" {
            return Ok(vec![self.function(shared.ty)?]);
        }
        let has = |qualifier: &str| qualifiers.iter().any(|known| known == qualifier);
        let flat = if has("flat") || shared.ty.scalar() < Type::FLOAT.scalar() { "flat " } else { "" };
        let storage = match ["const", "uniform", "in", "out"].into_iter().find(|qualifier| has(qualifier)) {
            Some("const") => Storage::Const,
            Some("uniform") => Storage::Uniform,
            Some(direction) => Storage::Interface(format!("{flat}{direction}").into()),
            None => Storage::Variable,
        };

        let mut statements = Vec::new();
        while !self.accept(";") {
            if !statements.is_empty() {
                self.expect(",")?;
                statements.extend(self.take_trivia());
            }
            statements.push(self.declarator(shared.clone(), storage.clone())?);
        }
        Ok(statements)
    }

    fn declarator(&mut self, shared: WrittenType, storage: Storage) -> Parsed<Statement> {
        let name = self.name()?;
        let WrittenType { mut ty, length } = self.array_suffix(shared)?;
        let mut value = None;
        if self.accept("=") {
            let initializer = self.initializer(&ty)?;
            if ty.is_array() {
                ty = initializer.ty.clone();
            }
            value = Some(initializer);
        }
        // A uniform's initializer has become its parameter's default.
        self.module.needs_desktop_glsl |= value.take_if(|_| storage == Storage::Uniform).is_some();

        let known = value.as_ref().filter(|_| storage == Storage::Const).and_then(|value| self.constant_value(value));
        let symbol = self.new_symbol(&name, ty, storage);
        self.constants.extend(known.map(|known| (symbol, known)));
        self.bind(&name, symbol);
        Ok(Statement::Declare(Declaration { symbol, length, value }))
    }

    /// A list in braces becomes a constructor.
    fn initializer(&mut self, ty: &Type) -> Parsed<Expression> {
        if !self.accept("{") {
            let value = self.assignment()?;
            return Ok(self.coerced(value, ty));
        }
        self.module.needs_desktop_glsl = true;
        let mut operands = Vec::new();
        while !self.accept("}") {
            let part = self.part_type(ty, operands.len()).ok_or_else(|| self.error("the list is too long"))?;
            operands.push(self.nested(|parser| parser.initializer(&part))?);
            self.accept(",");
        }
        let ty =
            if let Type::Array(element, _) = ty { Type::Array(element.clone(), operands.len()) } else { ty.clone() };
        Ok(Expression::new(Operator::Construct, operands, ty))
    }

    pub(super) fn part_type(&self, ty: &Type, index: usize) -> Option<Type> {
        let symbols = &self.module.symbols;
        match ty {
            Type::Struct(name) => symbols[*name].members.get(index).map(|&member| symbols[member].ty.clone()),
            _ => ty.element(),
        }
    }

    fn function(&mut self, return_type: Type) -> Parsed<Statement> {
        let name = self.name()?;
        self.scopes.push(super::Scope::new());
        let parameters = self.parameters()?;
        let symbol = self.function_symbol(&name, &return_type, &parameters);
        self.module.symbols[symbol].members = parameters;
        let statement = if self.accept(";") {
            Statement::Prototype(symbol)
        } else {
            self.module.symbols[symbol].offset = name.offset;
            self.return_type = Some(return_type);
            self.expect("{")?;
            Statement::Function(symbol, self.rest_of_block()?)
        };
        self.scopes.pop();
        Ok(statement)
    }

    /// The symbol of the function's prototype, or else a new one.
    fn function_symbol(&mut self, name: &Token, return_type: &Type, parameters: &[SymbolId]) -> SymbolId {
        let symbols = &self.module.symbols;
        let types = |list: &[SymbolId]| list.iter().map(|&symbol| symbols[symbol].ty.clone()).collect::<Vec<_>>();
        let mut overloads = self.scopes[0].get(&name.text).into_iter().flatten().copied();
        let is_same = |known: &SymbolId| {
            symbols[*known].storage == Storage::Function && types(&symbols[*known].members) == types(parameters)
        };
        if let Some(declared) = overloads.find(is_same) {
            return declared;
        }
        let symbol = self.new_symbol(name, return_type.clone(), Storage::Function);
        self.module.symbols[symbol].is_global = true;
        self.scopes[0].entry(name.text.clone()).or_default().push(symbol);
        symbol
    }

    fn parameters(&mut self) -> Parsed<Vec<SymbolId>> {
        self.expect("(")?;
        self.accept("void");
        let mut parameters = Vec::new();
        while !self.accept(")") {
            if !parameters.is_empty() {
                self.expect(",")?;
            }
            let qualifiers = self.qualifiers()?;
            let has = |qualifier: &str| qualifiers.iter().any(|known| known == qualifier);
            let direction = match (has("inout") || (has("in") && has("out")), has("out")) {
                (true, _) => Direction::InOut,
                (false, true) => Direction::Out,
                (false, false) => Direction::In,
            };
            let shared = self.written_type()?;
            let is_unnamed = matches!(self.peek(0), "," | ")");
            let name = if is_unnamed { self.tokens[self.position].with_text("unused") } else { self.name()? };
            let ty = self.array_suffix(shared)?.ty;
            let parameter = self.new_symbol(&name, ty, Storage::Parameter(direction));
            self.bind(&name, parameter);
            parameters.push(parameter);
        }
        Ok(parameters)
    }
}
