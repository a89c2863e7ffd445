//! Working on the functions of a module side by side.
//!
//! The results come in the order of the items, so the output is the same on any number of cores.

use rayon::iter::{IndexedParallelIterator, IntoParallelIterator, ParallelIterator};

/// With fewer instructions than this, waking a thread takes longer than the work.
const LEAST_WORK: usize = 2000;

/// Maps `work` over items that hold `size` instructions each, on several cores if that pays.
///
/// Only a thread of a rayon pool shares its work. It starts at once, and takes back what no other
/// thread has taken, so a pass never waits for a thread that a busy machine has not let run.
pub fn in_parallel<T: Send, R: Send>(
    items: Vec<T>,
    size: impl Fn(&T) -> usize,
    work: impl Fn(T) -> R + Sync,
) -> Vec<R> {
    // The largest item keeps one core busy anyway, so only the rest can be shared out.
    let (total, largest) =
        items.iter().map(size).fold((0, 0), |(sum, most), size| (sum + size, size.max(most)));
    // A browser has no threads, and its download is smaller without the code for them.
    let has_helpers = !cfg!(target_family = "wasm") && rayon::current_thread_index().is_some();
    if has_helpers && total - largest >= LEAST_WORK {
        items.into_par_iter().with_max_len(1).map(&work).collect()
    } else {
        items.into_iter().map(work).collect()
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn results_keep_the_order_of_the_items() {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(4).build().unwrap();
        let numbers = Vec::from_iter(0..5000_u64);
        let squares = pool.install(|| super::in_parallel(numbers, |_| 100, |n| n * n));
        assert_eq!(squares, Vec::from_iter((0..5000).map(|n| n * n)));
    }
}
