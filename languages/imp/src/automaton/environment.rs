//! Environments, with constant time for every operation.
//!
//! An environment is a chain of bindings, which it shares with the environments that it extends.
//! A function is no value, so no closure outlives its block, and all bindings fit on one stack.
//! For the same reason a name always means the *latest* binding that its binder has made: a
//! function can be called only from inside the scope of its declaration. So a lookup need not
//! walk the chain.

use ir::IdMap;

use super::value::Value;
use crate::term::Binder;

/// An environment: the position of its last binding, counted from 1. Zero is the empty one.
#[derive(Clone, Copy, Default)]
pub struct Env(u32);

/// An environment to come back to, and the number of bindings that were then alive.
#[derive(Clone, Copy)]
pub struct SavedEnv {
    pub env: Env,
    height: u32,
}

struct Binding<'t> {
    binder: Binder,
    value: Value<'t>,
    /// The environment that this binding extends.
    rest: Env,
    /// The position of the same binder's binding before this one.
    earlier: u32,
}

pub struct Environments<'t> {
    /// E.
    pub current: Env,
    bindings: Vec<Binding<'t>>,
    latest: IdMap<Binder, u32>,
}

impl<'t> Environments<'t> {
    pub fn new(binders: usize) -> Environments<'t> {
        let latest = IdMap::filled(binders, 0);
        Environments { current: Env::default(), bindings: Vec::new(), latest }
    }

    /// `E[W]`, for a name that is in scope.
    #[inline]
    pub fn get(&self, binder: Binder) -> &Value<'t> {
        &self.bindings[self.latest[binder] as usize].value
    }

    /// Makes E into `E/[W ↦ value]`.
    #[inline]
    pub fn bind(&mut self, binder: Binder, value: Value<'t>) {
        let position = self.bindings.len() as u32;
        let earlier = std::mem::replace(&mut self.latest[binder], position);
        self.bindings.push(Binding { binder, value, rest: self.current, earlier });
        self.current = Env(position + 1);
    }

    pub fn save(&self) -> SavedEnv {
        SavedEnv { env: self.current, height: self.bindings.len() as u32 }
    }

    #[inline]
    pub fn restore(&mut self, saved: SavedEnv) {
        for binding in self.bindings.drain(saved.height as usize..).rev() {
            self.latest[binding.binder] = binding.earlier;
        }
        self.current = saved.env;
    }

    /// The bindings of an environment from the last to the first, hidden ones included.
    pub fn chain(&self, env: Env) -> impl Iterator<Item = (Binder, &Value<'t>)> {
        let last = |Env(position): Env| Some(&self.bindings[position.checked_sub(1)? as usize]);
        let chain = std::iter::successors(last(env), move |binding| last(binding.rest));
        chain.map(|binding| (binding.binder, &binding.value))
    }

    pub fn values(&self) -> impl Iterator<Item = &Value<'t>> {
        self.bindings.iter().map(|binding| &binding.value)
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.bindings[..])
    }
}
