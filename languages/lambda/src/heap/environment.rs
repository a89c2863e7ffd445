//! Environments: stacks of bindings that share their older part.
//!
//! Each link points to its parent, and also jumps further back, by distances that follow the skew
//! binary numbers (Myers, "An applicative random-access stack", 1983). Extending takes constant
//! time, and reaching any binding takes logarithmic time, however long the chain of `let`s.

use ir::Span;

use super::{Handle, Heap, Object, Value};

/// An environment. Extending it makes a new one, and leaves this one as it was.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Env(u32);

impl Env {
    pub const EMPTY: Env = Env(u32::MAX);

    pub(super) fn handle(self) -> Option<Handle> {
        (self != Env::EMPTY).then_some(Handle(self.0))
    }
}

pub(super) struct Link {
    pub value: Value,
    pub parent: Env,
    jump: Env,
    name: Span,
    /// The number of bindings up to and with this one.
    length: u32,
}

impl Heap {
    /// `env`, with the name that is written at `name` bound to `value`.
    pub fn extend(&mut self, env: Env, name: Span, value: Value) -> Env {
        let once = self.jump(env);
        let twice = self.jump(once);
        let [near, middle, far] = [env, once, twice].map(|env| self.length(env));
        let jump = if near - middle == middle - far { twice } else { env };
        let link = Link { value, parent: env, jump, name, length: near as u32 + 1 };
        Env(self.allocate(Object::Link(link)).0)
    }

    /// The number of bindings, the hidden ones too.
    pub fn length(&self, env: Env) -> usize {
        self.link(env).map_or(0, |link| link.length as usize)
    }

    /// The environment of the oldest `length` bindings.
    pub fn prefix(&self, mut env: Env, length: usize) -> Env {
        while let Some(link) = self.link(env).filter(|link| link.length as usize > length) {
            env = if self.length(link.jump) >= length { link.jump } else { link.parent };
        }
        env
    }

    /// The value of a binding, counted from the oldest.
    pub fn lookup(&self, env: Env, level: usize) -> Value {
        self.link(self.prefix(env, level + 1)).expect("the checker resolved the name").value
    }

    /// The names and values, the newest first.
    pub fn bindings(&self, env: Env) -> impl Iterator<Item = (Span, Value)> {
        let links = std::iter::successors(self.link(env), |link| self.link(link.parent));
        links.map(|link| (link.name, link.value))
    }

    fn jump(&self, env: Env) -> Env {
        self.link(env).map_or(Env::EMPTY, |link| link.jump)
    }

    fn link(&self, env: Env) -> Option<&Link> {
        match self.objects.get(env.0 as usize) {
            Some(Object::Link(link)) => Some(link),
            _ => None,
        }
    }
}
