//! Values, and the arrays and pairs that they refer to.

/// What a variable or an element holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Value {
    Int(i32),
    Bool(bool),
    Char(u8),
    /// The number of a string literal.
    String(u32),
    Null,
    /// An array or a pair. A slot is used again after a `free`, in its next generation, so an old
    /// reference to it is known to dangle.
    Object {
        slot: u32,
        generation: u16,
    },
}

impl Value {
    /// The word that a machine would hold. Addresses are made up.
    pub(super) fn word(self) -> i32 {
        match self {
            Value::Int(number) => number,
            Value::Bool(truth) => truth.into(),
            Value::Char(code) => code.into(),
            Value::String(number) => number.wrapping_mul(8).wrapping_add(0x1_0000) as i32,
            Value::Null => 0,
            Value::Object { slot, .. } => slot.wrapping_mul(8).wrapping_add(0x1000_0000) as i32,
        }
    }
}

pub(super) enum Object {
    Array(Box<[Value]>),
    Pair([Value; 2]),
}

impl Object {
    pub(super) fn elements(&self) -> &[Value] {
        match self {
            Object::Array(elements) => elements,
            Object::Pair(elements) => elements,
        }
    }

    pub(super) fn elements_mut(&mut self) -> &mut [Value] {
        match self {
            Object::Array(elements) => elements,
            Object::Pair(elements) => elements,
        }
    }

    fn bytes(&self) -> usize {
        match self {
            Object::Array(elements) => size_of::<Slot>() + size_of_val(&**elements),
            Object::Pair(_) => size_of::<Slot>(),
        }
    }
}

struct Slot {
    generation: u16,
    object: Option<Object>,
}

#[derive(Default)]
pub(super) struct Heap {
    slots: Vec<Slot>,
    vacant: Vec<u32>,
    /// The number of live objects.
    pub count: usize,
    /// The memory that they take.
    pub bytes: usize,
}

impl Heap {
    pub(super) fn allocate(&mut self, object: Object) -> Value {
        self.count += 1;
        self.bytes += object.bytes();
        let slot = self.vacant.pop().unwrap_or_else(|| {
            self.slots.push(Slot { generation: 0, object: None });
            self.slots.len() as u32 - 1
        });
        let place = &mut self.slots[slot as usize];
        place.object = Some(object);
        Value::Object { slot, generation: place.generation }
    }

    /// The slot that a reference names, if its object is still alive.
    fn live_slot(&self, reference: Value) -> Option<usize> {
        let Value::Object { slot, generation } = reference else { return None };
        (self.slots[slot as usize].generation == generation).then_some(slot as usize)
    }

    pub(super) fn get(&self, reference: Value) -> Option<&Object> {
        self.slots[self.live_slot(reference)?].object.as_ref()
    }

    pub(super) fn get_mut(&mut self, reference: Value) -> Option<&mut Object> {
        let slot = self.live_slot(reference)?;
        self.slots[slot].object.as_mut()
    }

    /// Frees an object, unless it is gone already.
    pub(super) fn free(&mut self, reference: Value) -> Option<Object> {
        let slot = self.live_slot(reference)?;
        let place = &mut self.slots[slot];
        let object = place.object.take()?;
        self.count -= 1;
        self.bytes -= object.bytes();
        place.generation += 1;
        // A slot that has run out of generations is retired.
        if place.generation < u16::MAX {
            self.vacant.push(slot as u32);
        }
        Some(object)
    }
}
