//! The shape of a document: one type for each kind of JSON object.
//!
//! Users keep these files, so a field that is added needs a default, and none may change.

use std::borrow::Cow;
use std::fmt;

use serde::de::{self, Deserializer, Unexpected, Visitor};
use serde::{Deserialize, Serialize};

/// A string that is read as a slice of the text where it can be, which then tells its place.
#[derive(Serialize, Deserialize)]
#[serde(transparent)]
pub struct Word<'a>(#[serde(borrow)] pub Cow<'a, str>);

impl<'a, Text: Into<Cow<'a, str>>> From<Text> for Word<'a> {
    fn from(text: Text) -> Word<'a> {
        Word(text.into())
    }
}

impl fmt::Display for Word<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.0.escape_debug().fmt(out)
    }
}

/// The offsets of the first byte, and of the one after the last.
pub type Span = Option<[u32; 2]>;

/// The part that every version shares.
#[derive(Deserialize)]
pub struct Header {
    pub version: u32,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, bound(deserialize = "'de: 'a"), expecting = "a module")]
pub struct Module<'a> {
    pub version: u32,
    pub level: Word<'a>,
    pub entry: Word<'a>,
    #[serde(default)]
    pub traps: Vec<Trap<'a>>,
    #[serde(default)]
    pub data: Vec<Data<'a>>,
    pub functions: Vec<Function<'a>>,
    #[serde(default)]
    pub remarks: Vec<Remark<'a>>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, bound(deserialize = "'de: 'a"), expecting = "a trap")]
pub struct Trap<'a> {
    pub name: Word<'a>,
    pub stream: Word<'a>,
    pub message: Word<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub handler: Option<Word<'a>>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, bound(deserialize = "'de: 'a"), expecting = "a piece of data")]
pub struct Data<'a> {
    pub name: Word<'a>,
    pub contents: Contents<'a>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, bound(deserialize = "'de: 'a"), rename_all = "lowercase")]
pub enum Contents<'a> {
    Text(Word<'a>),
    /// A text that is not UTF-8.
    Bytes(Vec<u8>),
    /// In decimal, since many JSON libraries round large numbers.
    Exact(Word<'a>),
    Object {
        shape: Word<'a>,
        fields: Vec<Operand<'a>>,
    },
    Words {
        origin: u32,
        items: Vec<Operand<'a>>,
    },
    Zeros(u32),
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, bound(deserialize = "'de: 'a"), expecting = "a function")]
pub struct Function<'a> {
    pub name: Word<'a>,
    pub id: Option<u32>,
    pub result: Option<Word<'a>>,
    #[serde(default)]
    pub hints: Vec<Word<'a>>,
    pub span: Span,
    #[serde(default)]
    pub next_value: u32,
    #[serde(default)]
    pub next_block: u32,
    #[serde(default)]
    pub variables: Vec<Declaration<'a>>,
    pub blocks: Vec<Block<'a>>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, bound(deserialize = "'de: 'a"), expecting = "a block")]
pub struct Block<'a> {
    pub id: Word<'a>,
    #[serde(default)]
    pub params: Vec<Declaration<'a>>,
    /// The last one is the terminator.
    pub insts: Vec<Inst<'a>>,
}

/// A variable, or a parameter of a block.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, bound(deserialize = "'de: 'a"), expecting = "a declaration")]
pub struct Declaration<'a> {
    pub id: Word<'a>,
    #[serde(rename = "type")]
    pub ty: Word<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<Word<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub span: Span,
}

/// An instruction or a terminator, so that one loop can visit both.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, bound(deserialize = "'de: 'a"), expecting = "an instruction")]
pub struct Inst<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub id: Option<Word<'a>>,
    pub op: Word<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub var: Option<Word<'a>>,
    #[serde(default)]
    pub args: Vec<Operand<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub trap: Option<Word<'a>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub edges: Vec<Edge<'a>>,
    #[serde(rename = "type", skip_serializing_if = "Option::is_none")]
    pub ty: Option<Word<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<Word<'a>>,
    pub span: Span,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, bound(deserialize = "'de: 'a"), expecting = "an edge")]
pub struct Edge<'a> {
    pub target: Word<'a>,
    #[serde(default)]
    pub args: Vec<Operand<'a>>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, bound(deserialize = "'de: 'a"), expecting = "a remark")]
pub struct Remark<'a> {
    pub span: Span,
    pub message: Word<'a>,
    #[serde(default)]
    pub missed: bool,
}

/// A number is an `int` constant. Everything else is a string, as the text form spells it.
#[derive(Serialize)]
#[serde(untagged)]
pub enum Operand<'a> {
    Int(i32),
    Word(Word<'a>),
}

impl<'de: 'a, 'a> Deserialize<'de> for Operand<'a> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(OperandVisitor)
    }
}

/// Written out, because a derived one could not say what is wrong with `2147483648` or `2.0`.
struct OperandVisitor;

impl<'de> Visitor<'de> for OperandVisitor {
    type Value = Operand<'de>;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("an operand: a signed 32-bit integer, or a string such as \"%1\"")
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<Self::Value, E> {
        let too_large = |_| E::invalid_value(Unexpected::Signed(number), &self);
        number.try_into().map(Operand::Int).map_err(too_large)
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<Self::Value, E> {
        let too_large = |_| E::invalid_value(Unexpected::Unsigned(number), &self);
        number.try_into().map(Operand::Int).map_err(too_large)
    }

    fn visit_borrowed_str<E>(self, text: &'de str) -> Result<Self::Value, E> {
        Ok(Operand::Word(text.into()))
    }

    fn visit_str<E>(self, text: &str) -> Result<Self::Value, E> {
        Ok(Operand::Word(text.to_owned().into()))
    }
}
