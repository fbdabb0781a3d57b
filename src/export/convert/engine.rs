//! Prepares each pass as a shader of its own, as Godot and Unity both need.

use super::chain::Chain;
use super::inputs::Inputs;
use super::stage::{StageOptions, StageReader};
use crate::base::error::Result;
use crate::compiler::syntax::lower::textures;
use crate::compiler::syntax::tree::{Expression, Operator, Statement, Storage};
use crate::compiler::syntax::types::{SymbolId, Type};

const OPTIONS: StageOptions = StageOptions { built_ins: &[], has_sliders: true, splits_arrays: true };

pub struct EnginePass<'a> {
    pub reader: StageReader<'a>,
    /// The function `shade`.
    pub entry: SymbolId,
    /// How many of its statements run before the globals are initialized.
    pub prologue: usize,
    pub inputs: Inputs<'a>,
}

/// The image gets the sliders of the buffers too, so that the user finds them all in one material.
pub fn read_passes<'a>(chain: &Chain<'a>) -> Result<Vec<EnginePass<'a>>> {
    let mut passes = Vec::new();
    let mut sliders = Vec::new();
    for pass in &chain.passes {
        let mut reader = StageReader::new(chain.effect, chain.layer, OPTIONS);
        let entry = pass.add_to(&mut reader)?;
        let prologue = reader.finish(entry);
        let mut inputs = Inputs::of(&mut reader)?;
        let module = reader.module();
        if pass.is_image {
            inputs.add_missing_sliders(module, &sliders);
        }
        sliders.extend(
            inputs.sliders.iter().map(|own| (module.symbols[own.symbol].ty.clone(), own.param, own.numbers.clone())),
        );
        let mut own = EnginePass { reader, entry, prologue, inputs };
        own.orient_derivatives();
        passes.push(own);
    }
    Ok(passes)
}

impl EnginePass<'_> {
    /// An engine's screen may run either way, which the derivative of `fragCoord` tells.
    fn orient_derivatives(&mut self) {
        let module = self.reader.module();
        let mut is_needed = false;
        for item in &module.items {
            item.walk_expressions(&mut |part| is_needed |= part.operator == Operator::BuiltIn("dFdy".into()));
        }
        if !is_needed {
            return;
        }
        let direction = module.add_symbol("y_direction", Type::FLOAT, Storage::Variable, true);
        textures::orient_derivatives(module, &module.variable(direction));
        let height = module.variable(module.symbols[self.entry].members[0]).slice(1, 1);
        let sign =
            Expression::built_in("sign", vec![Expression::built_in("dFdy", vec![height], Type::FLOAT)], Type::FLOAT);
        module.items.insert(0, Statement::declare(direction, Some(sign)));
    }

    /// The name of a symbol, once names have been assigned.
    pub fn name(&self, symbol: SymbolId) -> &str {
        &self.reader.parser.module.symbols[symbol].name
    }

    pub fn slider_name(&self, param: &str) -> Option<&str> {
        self.inputs.sliders.iter().find(|slider| slider.param.name == param).map(|slider| self.name(slider.symbol))
    }
}
