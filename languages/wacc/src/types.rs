//! Types, and when a value of one may stand where another is expected.

use std::fmt;
use std::rc::Rc;

/// The type of a variable or an expression.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Type {
    Int,
    Bool,
    Char,
    String,
    Array(Rc<Type>),
    Pair(Rc<[Type; 2]>),
    /// `pair` inside another pair, which forgets what it holds. Also the type of `null`.
    ErasedPair,
    /// An element of an erased pair, until the other side of an assignment says what it is.
    Unknown,
    /// Not checked yet, or wrong and already reported. It matches everything, so that one mistake
    /// gives one message.
    Error,
}

impl Type {
    pub fn array(element: Type) -> Type {
        Type::Array(Rc::new(element))
    }

    /// A pair of these elements, of which any that is itself a pair is erased.
    pub fn pair(elements: [Type; 2]) -> Type {
        let erase = |ty: Type| if ty.is_pair() { Type::ErasedPair } else { ty };
        Type::Pair(Rc::new(elements.map(erase)))
    }

    pub fn is_pair(&self) -> bool {
        matches!(self, Type::Pair(_) | Type::ErasedPair)
    }

    /// Whether `print` shows the characters of such a value.
    pub fn is_text(&self) -> bool {
        matches!(self, Type::String) || self.element() == Some(&Type::Char)
    }

    /// What an array of this type holds.
    pub fn element(&self) -> Option<&Type> {
        match self {
            Type::Array(element) => Some(element),
            _ => None,
        }
    }

    /// Whether a value of type `found` may stand where this type is expected. A `char[]` may stand
    /// for a `string`, but not inside an array or a pair: a write there could put a string back.
    pub fn accepts(&self, found: &Type) -> bool {
        self.matches(found) || matches!(self, Type::String) && found.is_text()
    }

    fn matches(&self, other: &Type) -> bool {
        match (self, other) {
            (Type::Error | Type::Unknown, _) | (_, Type::Error | Type::Unknown) => true,
            (Type::ErasedPair, other) | (other, Type::ErasedPair) => other.is_pair(),
            (Type::Array(a), Type::Array(b)) => Rc::ptr_eq(a, b) || a.matches(b),
            (Type::Pair(a), Type::Pair(b)) => {
                Rc::ptr_eq(a, b) || a[0].matches(&b[0]) && a[1].matches(&b[1])
            }
            _ => self == other,
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Type::Int => write!(out, "int"),
            Type::Bool => write!(out, "bool"),
            Type::Char => write!(out, "char"),
            Type::String => write!(out, "string"),
            Type::Array(element) => write!(out, "{element}[]"),
            Type::Pair(elements) => write!(out, "pair({}, {})", elements[0], elements[1]),
            Type::ErasedPair => write!(out, "pair"),
            Type::Unknown | Type::Error => write!(out, "_"),
        }
    }
}
