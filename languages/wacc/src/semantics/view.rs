//! The machine's state as a trace shows it: the variables in scope, and the objects they reach.

use std::collections::VecDeque;

use frontend::trace::{Entry, Part, State};

use super::Machine;
use super::heap::{Object, Value};
use crate::ast::{ExprKind, Stmt, StmtKind};

const MOST_ENTRIES: usize = 24;
const MOST_ELEMENTS: usize = 12;
const MOST_CHARACTERS: usize = 40;

impl Machine<'_, '_, '_> {
    /// The state after `statement`, when control has `reached` this offset of the source.
    pub(super) fn state(&self, statement: &Stmt, reached: u32) -> State {
        let locals = self.frame.body.locals.iter().zip(&self.variables[self.frame.base..]);
        let visible: Vec<_> = locals
            .filter(|(local, _)| (local.scope.start..=local.scope.end).contains(&reached))
            .collect();
        // The newest variables are the most likely to matter.
        let (omitted, shown) = visible.split_at(visible.len().saturating_sub(MOST_ENTRIES));
        let entries = shown.iter().map(|(local, value)| Entry {
            key: Some(self.program.text(local.declaration.name).into()),
            value: self.show(**value),
            points_to: self.location(**value).into_iter().collect(),
        });
        let variables =
            Part { title: "variables", entries: entries.collect(), omitted: omitted.len() };
        let heap = self.heap_part(shown.iter().map(|(_, value)| **value));
        let rule = match self.depth {
            0 => rule(statement).to_owned(),
            depth => format!("{} (depth {depth})", rule(statement)),
        };
        State { number: self.steps - 1, rule, span: statement.span, parts: vec![variables, heap] }
    }

    /// The objects nearest to the roots.
    fn heap_part(&self, roots: impl Iterator<Item = Value>) -> Part {
        let mut queue: VecDeque<Value> = roots.collect();
        let mut entries: Vec<Entry> = Vec::new();
        while let Some(reference) = queue.pop_front().filter(|_| entries.len() < MOST_ENTRIES) {
            let key = self.location(reference);
            let is_new = entries.iter().all(|entry| entry.key != key);
            let Some(object) = self.heap.get(reference).filter(|_| is_new) else { continue };
            let all = object.elements();
            let shown = &all[..all.len().min(MOST_ELEMENTS)];
            let mut texts: Vec<String> = shown.iter().map(|&value| self.show(value)).collect();
            texts.extend((shown.len() < all.len()).then(|| "…".into()));
            let value = match object {
                Object::Array(_) => format!("[{}]", texts.join(", ")),
                Object::Pair(_) => format!("({})", texts.join(", ")),
            };
            let points_to = shown.iter().filter_map(|&value| self.location(value)).collect();
            entries.push(Entry { key, value, points_to });
            queue.extend(shown);
        }
        Part { title: "heap", omitted: self.heap.count - entries.len(), entries }
    }

    /// The name of the live object that a value refers to.
    fn location(&self, value: Value) -> Option<String> {
        let Value::Object { slot, .. } = value else { return None };
        self.heap.get(value).map(|_| format!("@{slot}"))
    }

    fn show(&self, value: Value) -> String {
        match value {
            Value::Int(number) => number.to_string(),
            Value::Bool(truth) => truth.to_string(),
            Value::Char(code) => format!("'{}'", code.escape_ascii()),
            Value::String(number) => {
                let bytes = &self.program.strings[number as usize];
                let (shown, rest) = bytes.split_at(bytes.len().min(MOST_CHARACTERS));
                format!("\"{}{}\"", shown.escape_ascii(), if rest.is_empty() { "" } else { "…" })
            }
            Value::Null => "null".into(),
            Value::Object { .. } => self.location(value).unwrap_or_else(|| "freed".into()),
        }
    }
}

/// An assignment of a call's result is two steps, of which the second is the `return`.
fn rule(statement: &Stmt) -> &'static str {
    match &statement.kind {
        StmtKind::Declare { value, .. } | StmtKind::Assign { value, .. }
            if matches!(value.kind, ExprKind::Call(_)) =>
        {
            "call"
        }
        other => other.name(),
    }
}
