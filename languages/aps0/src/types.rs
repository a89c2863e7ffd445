//! Types. Equal types have one number, so comparing them costs nothing however large they are.

use std::fmt;

use frontend::trace::abridge;
use rustc_hash::FxHashMap;

/// The longest type that a message spells out.
const MOST_CHARACTERS: usize = 80;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Type {
    Int,
    Bool,
    /// An entry of [`Types`].
    Function(u32),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Signature {
    pub parameters: Vec<Type>,
    pub result: Type,
}

/// The function types of a program.
#[derive(Clone, Debug, Default)]
pub(crate) struct Types {
    signatures: Vec<Signature>,
    numbers: FxHashMap<Signature, u32>,
}

impl Types {
    pub fn function(&mut self, parameters: Vec<Type>, result: Type) -> Type {
        let entry = self.numbers.entry(Signature { parameters, result });
        Type::Function(*entry.or_insert_with_key(|signature| {
            self.signatures.push(signature.clone());
            self.signatures.len() as u32 - 1
        }))
    }

    pub fn signature(&self, ty: Type) -> Option<&Signature> {
        match ty {
            Type::Function(number) => Some(&self.signatures[number as usize]),
            Type::Int | Type::Bool => None,
        }
    }

    /// A type as a program writes it, abridged if it is long.
    pub fn show(&self, ty: Type) -> String {
        abridge(fmt::from_fn(|out| self.write(ty, out)), MOST_CHARACTERS)
    }

    fn write(&self, ty: Type, out: &mut fmt::Formatter) -> fmt::Result {
        let Some(Signature { parameters, result }) = self.signature(ty) else {
            return out.write_str(if ty == Type::Int { "int" } else { "bool" });
        };
        for (index, &parameter) in parameters.iter().enumerate() {
            out.write_str(if index == 0 { "(" } else { " * " })?;
            self.write(parameter, out)?;
        }
        out.write_str(" -> ")?;
        self.write(*result, out)?;
        out.write_str(")")
    }
}
