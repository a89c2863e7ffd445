//! Places to read and write, and values of any kind.

use super::integer::Integer;
use super::kind::{Kind, Range};
use super::{Generator, Variable};
use crate::ast::SIDES;
use crate::edition::Edition;

/// How many random paths are tried in the search for a place.
const TRIES: usize = 8;

/// A variable, or something inside the object that it refers to.
pub(super) struct Place {
    pub text: String,
    pub kind: Kind,
    /// How many `fst` and `snd` lead to it. With one it is no expression, and with two the
    /// compiler does not know its type.
    pub fields: usize,
}

/// What a place is wanted for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    Operand,
    /// A whole right side.
    Value,
    Target,
}

enum Step {
    Index(Range),
    Side(usize),
}

impl Generator {
    /// A place that is an expression. `depth` bounds the expressions for its indices.
    pub(super) fn operand(&mut self, depth: usize, test: impl Fn(&Kind) -> bool) -> Option<Place> {
        self.place(Purpose::Operand, depth, test)
    }

    pub(super) fn place(
        &mut self,
        purpose: Purpose,
        depth: usize,
        test: impl Fn(&Kind) -> bool,
    ) -> Option<Place> {
        (0..TRIES).find_map(|_| {
            let root = self.variable(|_| true)?;
            let (steps, kind) = self.path(&root.kind, purpose);
            let is_barred =
                if purpose == Purpose::Target { root.is_frozen } else { root.is_private };
            (test(&kind) && !(steps.is_empty() && is_barred))
                .then(|| self.follow(root.text, &steps, kind, depth))
        })
    }

    /// A random way into a value of kind `root`, and the kind that it ends at.
    fn path(&mut self, root: &Kind, purpose: Purpose) -> (Vec<Step>, Kind) {
        let (mut steps, mut kind, mut fields) = (Vec::new(), root, 0);
        while self.chance(75) {
            let side = self.random.usize(..2);
            let may_nest = fields == 1 && self.edition == Edition::Current;
            let (step, inner) = match kind {
                Kind::Array(element, lengths) if fields == 0 && lengths.low > 0 => {
                    (Step::Index(*lengths), &**element)
                }
                Kind::Pair(sides)
                    if purpose != Purpose::Operand
                        && (fields == 0 || may_nest && !sides[side].is_object()) =>
                {
                    fields += 1;
                    (Step::Side(side), &sides[side])
                }
                _ => break,
            };
            steps.push(step);
            kind = inner;
        }
        (steps, kind.clone())
    }

    fn follow(&mut self, root: String, steps: &[Step], kind: Kind, depth: usize) -> Place {
        let mut place = Place { text: root, kind, fields: 0 };
        for step in steps {
            place.text = match *step {
                Step::Index(lengths) => {
                    format!("{}[{}]", place.text, self.index(&place.text, lengths, depth))
                }
                Step::Side(side) => {
                    place.fields += 1;
                    format!("{} {}", SIDES[side], place.text)
                }
            };
        }
        place
    }

    /// An index into an array that is not empty.
    fn index(&mut self, array: &str, lengths: Range, depth: usize) -> Integer {
        let length = Integer::atom(format!("len {array}"), lengths);
        let sure = Range::new(0, lengths.low - 1);
        if self.takes_risk(1) {
            return self.integer_in(Range::new(0, lengths.low), depth.saturating_sub(1));
        }
        match self.random.u8(..10) {
            0 => length.apply('-', &Integer::constant(1)),
            1..4 if depth > 0 => self.integer(depth - 1).modulo(&length),
            4..6 if depth > 0 && sure.high > 0 => self.integer_in(sure, depth - 1),
            _ => Integer::constant(self.number(sure)),
        }
    }

    /// An expression of the kind. For an object it may first declare a variable.
    pub(super) fn expression(&mut self, kind: &Kind, depth: usize) -> String {
        match kind {
            Kind::Int(range) => self.integer_in(*range, depth).to_string(),
            Kind::Bool => self.condition(depth.min(2)),
            Kind::Char => self.character(),
            Kind::String => {
                let is_text = |kind: &Kind| *kind == Kind::String;
                let place = self.operand(1, is_text).filter(|_| self.random.bool());
                place.map_or_else(|| self.string(), |place| place.text)
            }
            _ => match self.operand(1, |other| kind.accepts(other)).filter(|_| self.chance(80)) {
                Some(place) => place.text,
                None if *kind == Kind::List => "null".into(),
                None => {
                    let object = self.new_object(kind);
                    self.declare(kind, &object)
                }
            },
        }
    }

    /// A right side of the kind. Unless `target_is_typed`, it must have a known type itself.
    pub(super) fn value(&mut self, kind: &Kind, target_is_typed: bool) -> String {
        let choice = self.random.u8(..10);
        let special = match choice {
            0..2 => self.call_for(kind),
            2..5 => {
                // A `char[]` may stand for a string.
                let is_text =
                    |other: &Kind| matches!(other, Kind::Array(of, _) if **of == Kind::Char);
                let fits =
                    |other: &Kind| kind.accepts(other) || *kind == Kind::String && is_text(other);
                let place = self.place(Purpose::Value, 2, fits);
                let is_worthwhile = |place: &Place| place.fields > 0 || choice == 2;
                let is_typed = |place: &Place| target_is_typed || place.fields < 2;
                place.filter(is_worthwhile).filter(is_typed).map(|place| place.text)
            }
            _ => None,
        };
        special.unwrap_or_else(|| match kind.is_object() && self.chance(70) {
            true => self.new_object(kind),
            false => {
                let depth = self.pick(&[1, 2, 2, 3, 4]);
                self.expression(kind, depth)
            }
        })
    }

    pub(super) fn new_object(&mut self, kind: &Kind) -> String {
        match kind {
            Kind::Array(element, lengths) => {
                let is_constant = self.chance(if lengths.high > 8 { 80 } else { 35 });
                let length = self.random.i64(lengths.low..=lengths.high);
                let elements = (0..length).map(|_| match **element {
                    Kind::Int(range) if is_constant => self.number(range).to_string(),
                    _ => self.expression(element, usize::from(length < 5)),
                });
                format!("[{}]", elements.collect::<Vec<_>>().join(", "))
            }
            Kind::Pair(sides) => self.new_pair(&sides[0], &sides[1]),
            _ => self.new_pair(&Kind::ITEM, &Kind::List),
        }
    }

    fn new_pair(&mut self, first: &Kind, second: &Kind) -> String {
        format!("newpair({}, {})", self.expression(first, 2), self.expression(second, 1))
    }

    /// Emits the declaration of a new variable, and gives its name.
    pub(super) fn declare(&mut self, kind: &Kind, value: &str) -> String {
        let name = self.name_for(kind);
        self.emit(format!("{kind} {name} = {value}"));
        self.bind(Variable::new(&name, kind.clone()));
        name
    }

    pub(super) fn name_for(&mut self, kind: &Kind) -> String {
        self.fresh_name(match kind {
            Kind::Int(_) => "x",
            Kind::Bool => "b",
            Kind::Char => "c",
            Kind::String => "s",
            Kind::Array(..) => "a",
            Kind::Pair(_) => "p",
            Kind::List => "l",
        })
    }
}
