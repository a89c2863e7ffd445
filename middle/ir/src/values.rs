//! The table of a function's instructions.
//!
//! Ids are never reused, so after a few passes most are dead, and neighbours in a block have ids far
//! apart. In a long function every step of a pass would then miss the cache. So an id leads to a
//! slot, and the slots can be put back in order while the ids stay as they are.

use std::ops::{Index, IndexMut};

use crate::{IdMap, Inst, Op, Span, Value};

#[derive(Clone, Debug, Default)]
pub(crate) struct Values {
    slots: IdMap<Value, u32>,
    insts: Vec<Inst>,
}

impl Values {
    /// One more than the largest id.
    pub fn bound(&self) -> usize {
        self.slots.len()
    }

    /// The number of instructions held, dead or alive.
    pub fn held(&self) -> usize {
        self.insts.len()
    }

    pub fn push(&mut self, inst: Inst) -> Value {
        self.insts.push(inst);
        self.slots.push(self.insts.len() as u32 - 1)
    }

    /// Holds just these values from now on, in this order. The others share one blank slot.
    pub fn keep(&mut self, values: &[Value]) {
        // In place, since fresh memory of this size costs more than the moves.
        let mut owners = vec![None; self.insts.len()];
        values.iter().for_each(|&value| owners[self.slots[value] as usize] = Some(value));
        for (slot, &value) in values.iter().enumerate() {
            let old_slot = self.slots[value];
            self.insts.swap(slot, old_slot as usize);
            owners.swap(slot, old_slot as usize);
            if let Some(displaced) = owners[old_slot as usize] {
                self.slots[displaced] = old_slot;
            }
        }
        self.insts.truncate(values.len());
        self.insts.push(Inst::new(Op::Param, &[], None, Span::NONE));
        self.slots.values_mut().for_each(|slot| *slot = values.len() as u32);
        (0..).zip(values).for_each(|(slot, &value)| self.slots[value] = slot);
    }
}

impl Index<Value> for Values {
    type Output = Inst;

    #[inline]
    fn index(&self, value: Value) -> &Inst {
        &self.insts[self.slots[value] as usize]
    }
}

impl IndexMut<Value> for Values {
    #[inline]
    fn index_mut(&mut self, value: Value) -> &mut Inst {
        &mut self.insts[self.slots[value] as usize]
    }
}
