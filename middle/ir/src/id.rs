//! One small id type for each kind of entity, and a table indexed by them.
//!
//! Ids are never reused, so that an entity can be followed from stage to stage.

use std::fmt;
use std::marker::PhantomData;
use std::ops::{Index, IndexMut};

/// A dense index that names an entity.
pub trait Id: Copy {
    fn new(index: usize) -> Self;
    fn index(self) -> usize;
}

/// Declares an [`Id`] type, printed as a prefix and its number.
#[macro_export]
macro_rules! id_type {
    ($(#[$doc:meta])* $name:ident, $prefix:literal) => {
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(u32);

        impl $crate::Id for $name {
            #[inline]
            fn new(index: usize) -> Self {
                Self(index as u32)
            }

            #[inline]
            fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
                write!(out, concat!($prefix, "{}"), self.0)
            }
        }

        impl std::fmt::Debug for $name {
            fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
                std::fmt::Display::fmt(self, out)
            }
        }
    };
}

id_type!(
    /// An instruction or a block parameter, and so also the value that it yields.
    Value, "%"
);
id_type!(
    /// A basic block of a function.
    Block, "b"
);
id_type!(
    /// A mutable variable of a function. The `ssa` pass removes them all.
    Var, "$"
);
id_type!(
    /// A function of a module.
    FuncId, "function"
);
id_type!(
    /// A piece of a module's static data.
    DataId, "data"
);
id_type!(
    /// A kind of run-time error that a module can end with.
    TrapId, "trap"
);

impl TrapId {
    /// The stack is exhausted. Every module has this trap.
    pub const STACK: TrapId = TrapId(0);
    /// The heap is exhausted. Every module has this trap.
    pub const HEAP: TrapId = TrapId(1);
}

/// A vector indexed by one kind of id.
#[derive(Clone, PartialEq, Eq)]
pub struct IdMap<K, V> {
    items: Vec<V>,
    key: PhantomData<fn(K)>,
}

impl<K: Id, V> IdMap<K, V> {
    /// A table that holds `value` for each of the first `count` ids.
    pub fn filled(count: usize, value: V) -> Self
    where
        V: Clone,
    {
        IdMap { items: vec![value; count], key: PhantomData }
    }

    /// Makes room for the first `count` ids; the new ones hold `value`.
    pub fn grow(&mut self, count: usize, value: V)
    where
        V: Clone,
    {
        self.items.resize(count.max(self.items.len()), value);
    }

    pub fn push(&mut self, value: V) -> K {
        self.items.push(value);
        K::new(self.items.len() - 1)
    }

    pub fn get(&self, key: K) -> Option<&V> {
        self.items.get(key.index())
    }

    pub fn len(&self) -> usize {
        self.items.len()
    }

    pub fn is_empty(&self) -> bool {
        self.items.is_empty()
    }

    pub fn ids(&self) -> impl DoubleEndedIterator<Item = K> + use<K, V> {
        (0..self.items.len()).map(K::new)
    }

    pub fn iter(&self) -> impl Iterator<Item = (K, &V)> {
        self.ids().zip(&self.items)
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = (K, &mut V)> {
        self.ids().zip(&mut self.items)
    }

    pub fn values(&self) -> std::slice::Iter<'_, V> {
        self.items.iter()
    }

    pub fn values_mut(&mut self) -> std::slice::IterMut<'_, V> {
        self.items.iter_mut()
    }
}

impl<K, V> Default for IdMap<K, V> {
    fn default() -> Self {
        IdMap { items: Vec::new(), key: PhantomData }
    }
}

impl<K, V> FromIterator<V> for IdMap<K, V> {
    fn from_iter<I: IntoIterator<Item = V>>(items: I) -> Self {
        IdMap { items: items.into_iter().collect(), key: PhantomData }
    }
}

impl<K: Id, V> Index<K> for IdMap<K, V> {
    type Output = V;

    #[inline]
    fn index(&self, key: K) -> &V {
        &self.items[key.index()]
    }
}

impl<K: Id, V> IndexMut<K> for IdMap<K, V> {
    #[inline]
    fn index_mut(&mut self, key: K) -> &mut V {
        &mut self.items[key.index()]
    }
}

impl<K: Id + fmt::Debug, V: fmt::Debug> fmt::Debug for IdMap<K, V> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_map().entries(self.iter()).finish()
    }
}
