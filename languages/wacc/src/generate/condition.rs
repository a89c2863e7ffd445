//! Truth values, characters and strings.

use super::Generator;
use super::kind::{Kind, Range};
use crate::edition::Edition;

pub(super) const COMPARISONS: [&str; 6] = ["<", "<=", ">", ">=", "==", "!="];

impl Generator {
    pub(super) fn condition(&mut self, depth: usize) -> String {
        if depth == 0 {
            return self.simple_condition();
        }
        match self.random.u8(..20) {
            0..9 => self.simple_condition(),
            9..16 => {
                // Mixed operators without parentheses test the precedence too.
                let (left, right) = (self.condition(depth - 1), self.condition(depth - 1));
                let operator = self.pick(&["&&", "||"]);
                match self.random.bool() {
                    true => format!("{left} {operator} {right}"),
                    false => format!("({left}) {operator} ({right})"),
                }
            }
            16..18 => format!("!({})", self.condition(depth - 1)),
            18 => {
                let (left, right) = (self.condition(depth - 1), self.condition(depth - 1));
                format!("({left}) {} ({right})", self.pick(&["==", "!="]))
            }
            _ => self.short_circuit().unwrap_or_else(|| self.simple_condition()),
        }
    }

    fn simple_condition(&mut self) -> String {
        let operator = self.pick(&COMPARISONS);
        let special = match self.random.u8(..20) {
            0 => Some(self.random.bool().to_string()),
            1..5 => self.operand(1, |kind| *kind == Kind::Bool).map(|place| place.text),
            5 => Some(format!("{} {operator} {}", self.character(), self.character())),
            6..8 => self.identity_test(),
            _ => None,
        };
        special.unwrap_or_else(|| self.comparison(operator))
    }

    /// The sides are often equal, or off by one: only then does `<` differ from `<=`.
    fn comparison(&mut self, operator: &str) -> String {
        let depth = self.random.usize(..3);
        let left = self.integer(depth);
        match self.random.u8(..10) {
            0 => format!("{left} {operator} {left}"),
            1..3 => {
                let few = Range::new(0, self.random.i64(1..4));
                format!("{} {operator} {}", self.fit(left, few), self.integer_in(few, 1))
            }
            3..6 => format!("{left} {operator} {}", self.number(left.range)),
            6 => format!("{} {operator} {left}", self.number(left.range)),
            _ => format!("{left} {operator} {}", self.integer(1)),
        }
    }

    /// Whether two references are the same. Whether equal strings are is up to the compiler.
    fn identity_test(&mut self) -> Option<String> {
        let with_strings = !self.is_portable;
        let left =
            self.variable(|v| v.kind.is_object() || with_strings && v.kind == Kind::String)?;
        let right = match &left.kind {
            Kind::List | Kind::Pair(_) if self.chance(40) => "null".into(),
            Kind::String if self.chance(50) => self.string(),
            kind => self.variable(|other| other.kind == *kind)?.text,
        };
        Some(format!("{} {} {right}", left.text, self.pick(&["==", "!="])))
    }

    /// A right side that would fail if the left side did not keep it from running.
    fn short_circuit(&mut self) -> Option<String> {
        if self.is_portable || self.edition == Edition::Classic && !self.takes_risk(30) {
            return None;
        }
        let number = self.variable(|v| matches!(v.kind, Kind::Int(_)))?.text;
        let holds_numbers =
            |kind: &Kind| matches!(kind, Kind::Array(of, _) if matches!(**of, Kind::Int(_)));
        Some(match self.variable(|v| holds_numbers(&v.kind)).filter(|_| self.random.bool()) {
            Some(array) => {
                let (xs, i) = (array.text, number);
                format!("({i} >= 0 && {i} < len {xs} && {xs}[{i}] > {})", self.integer(0))
            }
            None => format!("({number} == 0 || 1000 / {number} < {})", self.integer(0)),
        })
    }

    /// A printable character.
    pub(super) fn character(&mut self) -> String {
        let place = self.operand(1, |kind| *kind == Kind::Char).filter(|_| self.chance(60));
        match (place, self.random.u8(..10)) {
            (Some(place), _) => place.text,
            (_, 0) => self.pick(&[r"'\''", r#"'\"'"#, r"'\\'", "'~'", "'%'", "'#'"]).into(),
            (_, 1..5) => format!("chr ({})", self.integer_in(Range::new(97, 122), 1)),
            _ => format!("'{}'", self.random.alphanumeric()),
        }
    }

    pub(super) fn string(&mut self) -> String {
        let literals = ["", "a", "a", "wacc", "%d%s", r#"\"q\" \\"#, r"x\ty", "two words", "#;@"];
        let literal =
            if !self.is_portable && self.chance(5) { r"cut\0off" } else { self.pick(&literals) };
        format!("\"{literal}\"")
    }
}
