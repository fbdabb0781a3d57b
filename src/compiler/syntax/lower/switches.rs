//! Ends every case of a `switch` with a jump. FXC has no fall-through, and Godot misreads a last case without a jump.

use crate::compiler::syntax::tree::{Module, Statement};

/// A case that falls through gets a copy of the statements that it would run into.
pub fn remove_fall_through(module: &mut Module) {
    for item in &mut module.items {
        item.walk_mut(&mut |statement| {
            if let Statement::Switch { body, .. } = statement {
                *body = with_jumps(body);
            }
        });
    }
}

fn with_jumps(body: &[Statement]) -> Vec<Statement> {
    let mut cases: Vec<Vec<Statement>> =
        body.chunk_by(|_, next| !matches!(next, Statement::Case(_))).map(<[_]>::to_vec).collect();
    let mut rest = vec![Statement::Break];
    for (index, case) in cases.iter_mut().rev().enumerate() {
        let shares_next_body = index > 0 && code_of(case).is_empty();
        if shares_next_body {
            continue;
        }
        if !ends_in_jump(case) {
            case.append(&mut rest);
        }
        rest = code_of(case);
        // All cases share one scope, so a copy of a declaration needs a block.
        if rest.iter().any(|statement| statement.declared().is_some()) {
            rest = vec![Statement::Block(rest)];
        }
    }
    cases.concat()
}

fn code_of(case: &[Statement]) -> Vec<Statement> {
    let is_code = |statement: &&Statement| !statement.is_trivia() && !matches!(statement, Statement::Case(_));
    case.iter().filter(is_code).cloned().collect()
}

fn ends_in_jump(block: &[Statement]) -> bool {
    match block.iter().rfind(|statement| !statement.is_trivia()) {
        Some(Statement::Block(inner)) => ends_in_jump(inner),
        Some(Statement::Break | Statement::Continue | Statement::Return(_)) => true,
        _ => false,
    }
}
