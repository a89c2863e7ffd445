//! From the names of values and blocks to their ids.
//!
//! A name like `%7` or `b7` keeps its number, and any other gets one that was never used. Ids index
//! tables, so each unused one below the largest costs memory: that is rationed.

use ir::Id;
use rustc_hash::FxHashMap;

use super::{Read, Reader};
use crate::schema::Word;

/// More ids than the largest source can need.
const MAX_ID: usize = 99_999_999;

pub fn check_size(id: usize) -> Result<(), String> {
    if id > MAX_ID { Err(format!("an id is too large: the largest is {MAX_ID}")) } else { Ok(()) }
}

/// How many more unused ids a document may keep.
pub struct Spare(usize);

impl Spare {
    pub fn for_text(text: &str) -> Spare {
        Spare(200_000 + text.len() / 8)
    }

    pub fn take(&mut self, count: usize) -> bool {
        self.0.checked_sub(count).map(|left| self.0 = left).is_some()
    }
}

/// The ids of one kind in one function.
pub struct Ids<'a, K> {
    pub by_name: FxHashMap<&'a str, K>,
    /// One more than the largest id that is or was in use.
    pub bound: usize,
}

impl<'a, K: Id> Ids<'a, K> {
    /// `next` is the first number that the function has never used. If there are too few spare ids
    /// to keep the numbers, all start afresh from 0.
    pub fn new(
        reader: &Reader,
        names: &[&'a Word],
        prefix: char,
        next: u32,
        spare: &mut Spare,
    ) -> Read<Ids<'a, K>> {
        let mut next = next as usize;
        check_size(next).map_err(|why| reader.error(&"".into(), why))?;
        let mut numbers = Vec::from_iter(names.iter().map(|name| number(&name.0, prefix)));
        for (name, number) in names.iter().zip(&numbers) {
            check_size(number.unwrap_or(0)).map_err(|why| reader.error(name, why))?;
            next = next.max(number.map_or(0, |number| number + 1));
        }
        if !spare.take(next.saturating_sub(numbers.iter().flatten().count())) {
            numbers.fill(None);
            next = 0;
        }
        let mut ids = Ids { by_name: FxHashMap::default(), bound: next };
        for (name, number) in names.iter().zip(numbers) {
            let id = number.map_or_else(|| ids.fresh(), K::new);
            if ids.by_name.insert(&name.0, id).is_some() {
                return Err(reader.twice(name));
            }
        }
        Ok(ids)
    }

    fn fresh(&mut self) -> K {
        self.bound += 1;
        K::new(self.bound - 1)
    }
}

/// The 7 of `%7`. `%07` has none, or two names could ask for one id.
fn number(name: &str, prefix: char) -> Option<usize> {
    let digits = name.strip_prefix(prefix)?;
    let is_plain = digits == "0" || digits.starts_with(|first| matches!(first, '1'..='9'));
    (is_plain && digits.bytes().all(|byte| byte.is_ascii_digit()))
        .then(|| digits.parse().unwrap_or(usize::MAX))
}
