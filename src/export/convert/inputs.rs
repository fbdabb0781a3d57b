//! Reduces a pass's uniforms to sliders, constants and the few quantities that every engine can give.

use super::chain::identifier;
use super::effect::{Texture, Uniform};
use super::heading::inert;
use super::stage::{BoundUniform, StageReader};
use crate::base::error::Result;
use crate::base::params::Param;
use crate::compiler::glsl::tokens::NOWHERE;
use crate::compiler::shader::{UniformSource, VideoProperty};
use crate::compiler::syntax::printer::{Language, type_name};
use crate::compiler::syntax::tree::{Declaration, Expression, Module, Operator, Statement, Storage};
use crate::compiler::syntax::types::{Scalar, SymbolId, Type};

/// Each has the meaning of the Shadertoy uniform that it is named after.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Quantity {
    Time,
    /// The size of the pass. It is a `vec2` or a `vec3`.
    Resolution,
    Frame,
    Mouse,
    Date,
}

#[derive(Default)]
pub struct Inputs<'a> {
    pub quantities: Vec<(Quantity, SymbolId)>,
    pub sliders: Vec<SliderUniform<'a>>,
}

pub struct SliderUniform<'a> {
    pub symbol: SymbolId,
    pub param: &'a Param,
    pub numbers: Vec<f64>,
}

impl Quantity {
    const ALL: [Self; 5] = [Self::Time, Self::Resolution, Self::Frame, Self::Mouse, Self::Date];

    pub fn name(self) -> &'static str {
        match self {
            Self::Time => "iTime",
            Self::Resolution => "iResolution",
            Self::Frame => "iFrame",
            Self::Mouse => "iMouse",
            Self::Date => "iDate",
        }
    }

    pub fn ty(self) -> Type {
        match self {
            Self::Time => Type::FLOAT,
            Self::Resolution => Type::Vector(Scalar::Float, 3),
            Self::Frame => Type::INT,
            Self::Mouse | Self::Date => Type::VEC4,
        }
    }

    fn of(source: &UniformSource, ty: &Type) -> Option<Self> {
        let quantity = match source {
            UniformSource::Time | UniformSource::Video(VideoProperty::Time, _) => Self::Time,
            UniformSource::PassSize if *ty == Type::VEC2 => return Some(Self::Resolution),
            UniformSource::PassSize => Self::Resolution,
            UniformSource::Step => Self::Frame,
            UniformSource::ShadertoyMouse => Self::Mouse,
            UniformSource::Date { january: 0 } => Self::Date,
            _ => return None,
        };
        (quantity.ty() == *ty).then_some(quantity)
    }
}

impl<'a> Inputs<'a> {
    pub fn of(reader: &mut StageReader<'a>) -> Result<Self> {
        let mut inputs = Self::default();
        let mut derived = Vec::new();
        for bound in std::mem::take(&mut reader.uniforms) {
            let ty = &reader.parser.module.symbols[bound.symbol].ty;
            if let UniformSource::Param(name) = &bound.uniform.source
                && let Some(param) = reader.layer.param(name)
            {
                remove_annotations(reader.module(), bound.symbol, &param.doc);
                inputs.sliders.push(SliderUniform { symbol: bound.symbol, param, numbers: bound.uniform.numbers });
            } else if let Some(quantity) =
                Quantity::of(&bound.uniform.source, ty).filter(|own| inputs.symbol(*own).is_none())
            {
                inputs.quantities.push((quantity, bound.symbol));
            } else {
                derived.push(bound);
            }
        }
        for bound in derived {
            inputs.derive(reader, &bound)?;
        }
        // The values of the other uniforms are computed from these.
        for (_, symbol) in inputs.quantities.iter().rev() {
            let items = &mut reader.parser.module.items;
            let declaration = items.iter().position(|item| item.declared() == Some(*symbol)).unwrap_or(0);
            if items[..declaration].iter().any(|item| item.mentioned().contains(symbol)) {
                items[..=declaration].rotate_right(1);
            }
        }
        Ok(inputs)
    }

    pub fn symbol(&self, quantity: Quantity) -> Option<SymbolId> {
        self.quantities.iter().find(|(known, _)| *known == quantity).map(|(_, symbol)| *symbol)
    }

    pub fn add_quantity(&mut self, module: &mut Module, quantity: Quantity) -> SymbolId {
        let symbol = module.add_symbol(quantity.name(), quantity.ty(), Storage::Uniform, true);
        module.items.insert(0, Statement::declare(symbol, None));
        self.quantities.push((quantity, symbol));
        symbol
    }

    /// Makes the uniform a constant, or a global that is computed from the quantities.
    fn derive(&mut self, reader: &mut StageReader<'_>, bound: &BoundUniform) -> Result<()> {
        let ty = reader.parser.module.symbols[bound.symbol].ty.clone();
        let Some(formula) = formula(reader, &bound.uniform) else {
            set_value(reader.module(), bound.symbol, Storage::Const, constant(&ty, &bound.uniform.numbers));
            return Ok(());
        };
        for quantity in Quantity::ALL.into_iter().filter(|quantity| formula.contains(&format!("{}_", quantity.name())))
        {
            let symbol = self.symbol(quantity).unwrap_or_else(|| self.add_quantity(reader.module(), quantity));
            reader.parser.bind_global(&format!("{}_", quantity.name()), symbol);
        }
        let mut value = reader.parser.generated_expression(&formula).map_err(|error| reader.error(error))?;
        let missing = ty.components().saturating_sub(value.ty.components());
        if missing > 0 {
            let zeros = std::iter::repeat_n(Expression::number(Scalar::Float, 0.0), missing);
            value = Expression::new(Operator::Construct, std::iter::once(value).chain(zeros).collect(), ty.clone());
        }
        let value = value.slice(0, ty.components()).converted(ty.scalar().unwrap_or(Scalar::Float));
        set_value(reader.module(), bound.symbol, Storage::Variable, value);
        Ok(())
    }

    /// Adds a uniform for each of `others` that this pass lacks, so that one material can hold every slider.
    pub fn add_missing_sliders(&mut self, module: &mut Module, others: &[(Type, &'a Param, Vec<f64>)]) {
        for (ty, param, numbers) in others {
            if self.sliders.iter().all(|own| own.param.name != param.name) {
                let symbol = module.add_symbol(&identifier(&param.name), ty.clone(), Storage::Uniform, true);
                module.items.insert(0, Statement::declare(symbol, None));
                self.sliders.push(SliderUniform { symbol, param, numbers: numbers.clone() });
            }
        }
    }
}

/// The GLSL for a source, in which each quantity's name ends with an underscore. A constant source has none.
fn formula(reader: &mut StageReader<'_>, Uniform { source, numbers, .. }: &Uniform) -> Option<String> {
    let formula = match source {
        UniformSource::Time | UniformSource::Video(VideoProperty::Time, _) => "iTime_",
        UniformSource::Step => "iFrame_",
        UniformSource::SinceLastStep => "iFrame_ == 0 ? 0.0 : 1.0 / 60.0",
        UniformSource::PassSize | UniformSource::FrameSize => "vec3(iResolution_.xy, 1.0)",
        UniformSource::PixelSize => "1.0 / iResolution_.xy",
        UniformSource::PixelHeight => "1.0 / iResolution_.y",
        UniformSource::Aspect | UniformSource::AspectVector => "vec2(iResolution_.x / iResolution_.y, 1.0)",
        UniformSource::Date { january } => return Some(format!("iDate_ + vec4(0.0, {january}.0, 0.0, 0.0)")),
        UniformSource::ShadertoyMouse | UniformSource::LastPointer => "iMouse_",
        UniformSource::IsPointerHeld => "float(iMouse_.z > 0.0)",
        UniformSource::LastPointerNormalized { initial } => {
            return Some(format!("iMouse_.xy == vec2(0.0) ? vec2({initial:?}) : iMouse_.xy / iResolution_.xy"));
        }
        UniformSource::TextureSizes(names) => {
            return Some(format!("vec3({}, 1.0)", texture_size(reader, names.first()?, numbers)?));
        }
        UniformSource::TexelSize(name) => return Some(format!("1.0 / {}", texture_size(reader, name, numbers)?)),
        UniformSource::TextureRect(name) => {
            return Some(format!("vec4(0.0, 0.0, {})", texture_size(reader, name, numbers)?));
        }
        _ => return None,
    };
    Some(formula.into())
}

/// A texture that the code does not read is not in the output, so its size is a constant, unless it is the frame's.
fn texture_size(reader: &mut StageReader<'_>, name: &str, numbers: &[f64]) -> Option<String> {
    let bound = reader.textures.iter().find(|bound| bound.variable == name);
    match bound.map(|bound| (bound.symbol, &bound.texture)) {
        Some((_, Texture::Image(image, _))) if image.layers > 1 || image.size == glam::UVec2::ONE => None,
        Some((symbol, Texture::Image(..) | Texture::Pass { .. })) => {
            reader.parser.bind_global("sized_shaderscope", symbol);
            // The texture must be declared before the value that depends on it.
            let items = &mut reader.parser.module.items;
            let declaration = items.iter().position(|item| item.declared() == Some(symbol))?;
            items[..=declaration].rotate_right(1);
            Some("vec2(textureSize(sized_shaderscope, 0))".into())
        }
        _ => (numbers.get(..2) == Some(&reader.layer.plans[0].size.as_dvec2().to_array()))
            .then(|| "iResolution_.xy".into()),
    }
}

pub fn set_value(module: &mut Module, symbol: SymbolId, storage: Storage, value: Expression) {
    module.symbols[symbol].storage = storage;
    module.symbols[symbol].offset = NOWHERE;
    for item in module.items.iter_mut().filter(|item| item.declared() == Some(symbol)) {
        *item = Statement::Declare(Declaration { symbol, length: None, value: Some(value.clone()) });
    }
}

/// A scalar, a vector or a matrix. The numbers that are missing are zero.
pub fn constant(ty: &Type, numbers: &[f64]) -> Expression {
    let scalar = ty.scalar().unwrap_or(Scalar::Float);
    let number = |index: usize| Expression::number(scalar, numbers.get(index).copied().unwrap_or(0.0));
    if ty.is_scalar() {
        return number(0);
    }
    Expression::new(Operator::Construct, (0..ty.components()).map(number).collect(), ty.clone())
}

/// The same constant, as GLSL.
pub fn constant_text(ty: &Type, numbers: &[f64]) -> String {
    let number = |index: usize| {
        let value = numbers.get(index).copied().unwrap_or(0.0);
        match ty.scalar() {
            Some(Scalar::Bool) => (value != 0.0).to_string(),
            Some(Scalar::Int) => format!("{}", value as i32),
            Some(Scalar::Uint) => format!("{}u", value as u32),
            _ => format!("{:?}", value as f32),
        }
    };
    let list = (0..ty.components()).map(number).collect::<Vec<_>>().join(", ");
    if ty.is_scalar() { list } else { format!("{}({list})", type_name(&Module::default(), ty, Language::Glsl)) }
}

/// The target has its own place for a slider's range and value, so the comment after it keeps only its description.
fn remove_annotations(module: &mut Module, slider: SymbolId, doc: &str) {
    let Some(position) = module.items.iter().position(|item| item.declared() == Some(slider)) else { return };
    let Some(Statement::Comment(comment)) = module.items.get_mut(position + 1) else { return };
    let has_annotations =
        comment.text.contains('@') || comment.text.trim_start_matches(['/', '*', ' ']).starts_with('=');
    if !comment.is_trailing || !has_annotations {
        return;
    }
    if !doc.is_empty() && comment.text.contains(doc) {
        comment.text = format!("// {}", inert(doc));
    } else {
        module.items.remove(position + 1);
    }
}
