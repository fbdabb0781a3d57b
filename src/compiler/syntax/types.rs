//! The types of GLSL.

use smol_str::SmolStr;

/// An index into a module's symbols.
pub type SymbolId = usize;

/// In the order in which desktop GLSL converts them implicitly.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Scalar {
    Bool,
    Int,
    Uint,
    Float,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    Void,
    /// A scalar is a vector of one component.
    Vector(Scalar, usize),
    Matrix {
        columns: usize,
        rows: usize,
    },
    Sampler(SmolStr),
    Struct(SymbolId),
    Array(Box<Type>, usize),
}

impl Scalar {
    pub const ALL: [Self; 4] = [Self::Bool, Self::Int, Self::Uint, Self::Float];

    pub fn name(self) -> &'static str {
        match self {
            Self::Bool => "bool",
            Self::Int => "int",
            Self::Uint => "uint",
            Self::Float => "float",
        }
    }

    pub fn vector_prefix(self) -> &'static str {
        match self {
            Self::Bool => "bvec",
            Self::Int => "ivec",
            Self::Uint => "uvec",
            Self::Float => "vec",
        }
    }
}

impl Type {
    pub const BOOL: Self = Self::Vector(Scalar::Bool, 1);
    pub const INT: Self = Self::Vector(Scalar::Int, 1);
    pub const FLOAT: Self = Self::Vector(Scalar::Float, 1);
    pub const VEC2: Self = Self::Vector(Scalar::Float, 2);
    pub const VEC4: Self = Self::Vector(Scalar::Float, 4);

    /// One of the language's own types.
    pub fn named(name: &str) -> Option<Self> {
        let side = |digit: &u8| usize::from(digit - b'0');
        for scalar in Scalar::ALL {
            if name == scalar.name() {
                return Some(Self::Vector(scalar, 1));
            }
            if let Some([length @ b'2'..=b'4']) = name.strip_prefix(scalar.vector_prefix()).map(str::as_bytes) {
                return Some(Self::Vector(scalar, side(length)));
            }
        }
        match (name, name.strip_prefix("mat").map(str::as_bytes)) {
            ("void", _) => Some(Self::Void),
            ("sampler2D" | "sampler3D" | "samplerCube", _) => Some(Self::Sampler(name.into())),
            (_, Some([both @ b'2'..=b'4'])) => Some(Self::Matrix { columns: side(both), rows: side(both) }),
            (_, Some([columns @ b'2'..=b'4', b'x', rows @ b'2'..=b'4'])) => {
                Some(Self::Matrix { columns: side(columns), rows: side(rows) })
            }
            _ => None,
        }
    }

    pub fn scalar(&self) -> Option<Scalar> {
        match self {
            Self::Vector(scalar, _) => Some(*scalar),
            Self::Matrix { .. } => Some(Scalar::Float),
            _ => None,
        }
    }

    /// How many scalars a vector or a matrix has.
    pub fn components(&self) -> usize {
        match self {
            Self::Vector(_, length) => *length,
            Self::Matrix { columns, rows } => columns * rows,
            _ => 0,
        }
    }

    pub fn with_scalar(&self, scalar: Scalar) -> Self {
        if let Self::Vector(_, length) = self { Self::Vector(scalar, *length) } else { self.clone() }
    }

    /// The type that indexing gives.
    pub fn element(&self) -> Option<Self> {
        match self {
            Self::Vector(scalar, _) => Some(Self::Vector(*scalar, 1)),
            Self::Matrix { rows, .. } => Some(Self::Vector(Scalar::Float, *rows)),
            Self::Array(element, _) => Some((**element).clone()),
            _ => None,
        }
    }

    pub fn is_scalar(&self) -> bool {
        matches!(self, Self::Vector(_, 1))
    }

    pub fn is_matrix(&self) -> bool {
        matches!(self, Self::Matrix { .. })
    }

    pub fn is_array(&self) -> bool {
        matches!(self, Self::Array(..))
    }

    pub fn is_sampler(&self) -> bool {
        matches!(self, Self::Sampler(_))
    }

    pub fn is_aggregate(&self) -> bool {
        matches!(self, Self::Struct(_) | Self::Array(..))
    }
}
