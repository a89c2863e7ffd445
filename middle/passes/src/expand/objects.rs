//! Expanding arrays and objects: their allocation, their elements and fields, and their kinds.

use ir::{
    BinOp, Cond, Contents, Edge, Element, Field, Kind, Op, Operand, Shape, Terminator, TrapId,
    Value, Width,
};

use super::layout::{self, CLASS_BYTES, EXACT_CLASS_BYTES, SHORT_ARRAY_WORDS, element_bytes};
use super::rewriter::Rewriter;

fn width(element: Element) -> Width {
    if element == Element::Byte { Width::Byte } else { Width::Word }
}

/// The words of an array literal, as far as they are constant. Unknown bytes are zero.
fn constant_words(element: Element, items: &[Operand]) -> Vec<Option<Operand>> {
    if element != Element::Byte {
        return items.iter().map(|&item| item.is_constant().then_some(item)).collect();
    }
    let pack = |bytes: &[Operand]| {
        let known = bytes.iter().rev().map(|byte| byte.int().unwrap_or(0) & 255);
        let word = known.fold(0, |word, byte| word << 8 | byte);
        bytes.iter().any(|byte| byte.int().is_some()).then_some(Operand::Int(word))
    };
    items.chunks(4).map(pack).collect()
}

impl Rewriter<'_> {
    pub fn new_array(&mut self, value: Value, element: Element, items: &[Operand]) {
        let words = constant_words(element, items);
        let class = layout::array_class(words.len());
        let args = [4 * class.index, 4 * class.words, items.len()].map(|n| Operand::Int(n as i32));
        self.keep_call(value, "@rt.new_array", &args);
        self.write_constants(value.into(), &words);
        for (index, &item) in items.iter().enumerate() {
            let is_written =
                item.int().is_some() || (item.is_constant() && element != Element::Byte);
            if !is_written {
                self.store(width(element), value.into(), index * element_bytes(element), item);
            }
        }
    }

    /// Stores a few constants one by one. Many are copied from data, or filled in if all alike.
    fn write_constants(&mut self, array: Operand, words: &[Option<Operand>]) {
        let known: Vec<Operand> = words.iter().flatten().copied().collect();
        if known.len() <= SHORT_ARRAY_WORDS.max(words.len() / 2) {
            for (index, word) in words.iter().enumerate() {
                word.iter().for_each(|&word| self.store(Width::Word, array, 4 * index, word));
            }
            return;
        }
        let count = words.len().next_multiple_of(8);
        let size = Operand::Int(4 * count as i32);
        if known.iter().all(|&word| word == known[0]) {
            return self.run("@rt.fill", &[array, size, known[0]]);
        }
        let word = |index| words.get(index).copied().flatten().unwrap_or(Operand::Int(0));
        let words = (0..count).map(word).collect();
        let literal = self.module.add_data("literal", Contents::Words { origin: 0, words });
        self.run("@rt.copy", &[array, size, Operand::Data(literal)]);
    }

    pub fn length(&mut self, value: Value, array: Operand) {
        let address = self.offset(array, -4);
        self.access(value, Width::Word, address, None);
    }

    pub fn access_element(
        &mut self,
        value: Value,
        element: Element,
        array: Operand,
        index: Operand,
        new: Option<Operand>,
    ) {
        let address = self.element_address(element, array, index);
        self.access(value, width(element), address, new);
    }

    pub fn fill(
        &mut self,
        value: Value,
        element: Element,
        array: Operand,
        ends: [Operand; 2],
        item: Operand,
    ) {
        let [start, end] = ends.map(|index| self.element_address(element, array, index));
        let routine = if element == Element::Byte { "@rt.fill_bytes" } else { "@rt.fill_words" };
        self.keep_call(value, routine, &[start, end, item]);
    }

    fn element_address(&mut self, element: Element, array: Operand, index: Operand) -> Operand {
        match (index, element) {
            (Operand::Int(index), _) => {
                self.offset(array, index.wrapping_mul(element_bytes(element) as i32))
            }
            (_, Element::Byte) => self.binary(BinOp::Add, array, index),
            _ => {
                let offset = self.binary(BinOp::Shl, index, 2);
                self.binary(BinOp::Add, array, offset)
            }
        }
    }

    pub fn new_object(&mut self, value: Value, shape: Shape, fields: &[Operand]) {
        let size = 4 * fields.len().next_multiple_of(2) as i32;
        let object = if shape == Shape::Pair {
            self.keep_call(value, "@rt.new_pair", &[]);
            value.into()
        } else if size <= EXACT_CLASS_BYTES {
            self.call("@rt.new_object", &[(size / 8 * CLASS_BYTES).into(), size.into()])
        } else {
            self.call("@rt.allocate", &[size.into(), 0.into()])
        };
        // A stale pointer in the spare word would keep garbage alive.
        let padding = (fields.len() % 2 == 1).then_some(Operand::Int(0));
        for (index, field) in fields.iter().copied().chain(padding).enumerate() {
            self.store(Width::Word, object, 4 * index, field);
        }
        if shape != Shape::Pair {
            self.keep(value, Op::Binary(BinOp::Add), &[object, layout::tag(shape).into()]);
        }
    }

    pub fn access_field(
        &mut self,
        value: Value,
        field: Field,
        object: Operand,
        new: Option<Operand>,
    ) {
        let address = self.offset(object, 4 * field.index as i32 - layout::tag(field.shape));
        self.access(value, Width::Word, address, new);
    }

    pub fn is(&mut self, value: Value, kind: Kind, item: Operand) {
        if let Some(test) = self.kind_test(kind, item) {
            return self.keep(value, Op::Compare(Cond::Eq), &test);
        }
        let join = self.join_for(value);
        let not_small = self.rare_block(|this| {
            Terminator::Jump(Edge::new(join, [this.call("@rt.is_big", &[item])]))
        });
        let tag = self.binary(BinOp::And, item, 1);
        self.branch(tag, not_small.into(), Edge::new(join, [1.into()]));
        self.continue_in(join);
    }

    pub fn check_is(&mut self, value: Value, kind: Kind, item: Operand, trap: TrapId) {
        if let Some(test) = self.kind_test(kind, item) {
            return self.keep(value, Op::Check(Cond::Eq, trap), &test);
        }
        let join = self.function.add_block();
        let not_small = self.rare_block(|this| {
            let is_big = this.call("@rt.is_big", &[item]);
            this.keep(value, Op::Check(Cond::Ne, trap), &[is_big, 0.into()]);
            Terminator::Jump(join.into())
        });
        let tag = self.binary(BinOp::And, item, 1);
        self.branch(tag, not_small.into(), join.into());
        self.continue_in(join);
    }

    /// Two words that are equal just if `item` is of the kind. Integers have no such test.
    fn kind_test(&mut self, kind: Kind, item: Operand) -> Option<[Operand; 2]> {
        let shape = match kind {
            Kind::Integer => return None,
            Kind::Unit => return Some([item, layout::UNIT.into()]),
            Kind::Bool => {
                let as_true = self.binary(BinOp::Or, item, layout::TRUE ^ layout::FALSE);
                return Some([as_true, layout::TRUE.into()]);
            }
            Kind::Cell => Shape::Cell,
            Kind::Tuple => Shape::Tuple,
            Kind::Closure => Shape::Closure,
        };
        Some([self.binary(BinOp::And, item, layout::TAG_MASK), layout::tag(shape).into()])
    }

    /// `value` becomes a store of `new`, or with none a load.
    fn access(&mut self, value: Value, width: Width, address: Operand, new: Option<Operand>) {
        match new {
            Some(new) => self.keep(value, Op::Store(width), &[address, new]),
            None => self.keep(value, Op::Load(width), &[address]),
        }
    }

    fn store(&mut self, width: Width, base: Operand, offset: usize, item: Operand) {
        let address = self.offset(base, offset as i32);
        self.emit(Op::Store(width), &[address, item]);
    }

    fn offset(&mut self, base: Operand, offset: i32) -> Operand {
        if offset == 0 { base } else { self.binary(BinOp::Add, base, offset) }
    }
}
