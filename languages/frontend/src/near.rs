//! Guessing the name that a typo was meant to be.

/// Longer words are no typos, and comparing them would take quadratic time.
const LONGEST: usize = 64;

/// The candidate that is nearest to `name`, if one is near enough to be what was meant: it differs
/// only in case, or by about one slip in three letters. Ties go to the first in the alphabet.
pub fn near_name<'c>(name: &str, candidates: impl IntoIterator<Item = &'c str>) -> Option<&'c str> {
    if name.len() > LONGEST {
        return None;
    }
    let lower = name.to_lowercase();
    let near = candidates.into_iter().filter_map(|candidate| {
        let allowed = name.len().max(candidate.len()) / 3;
        if candidate == name || candidate.len().abs_diff(name.len()) > allowed {
            return None;
        }
        let distance = strsim::osa_distance(&lower, &candidate.to_lowercase());
        (distance <= allowed).then_some((distance, candidate))
    });
    near.min().map(|(_, candidate)| candidate)
}
