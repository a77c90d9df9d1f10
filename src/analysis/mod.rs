//! Measures codes, constraints and captured streams.

mod capacity;
mod check;
mod code;
mod ideal;
mod identify;
mod limits;
mod propagation;
mod report;
mod search;
mod signal;
mod spectrum;
#[cfg(test)]
mod tests;
mod violations;

use std::sync::Mutex;

pub(crate) use capacity::{CapacityReport, CapacityTable};
pub(crate) use check::{Capture, CheckReport};
pub(crate) use code::{Comparison, Effort};
pub(crate) use limits::{Limits, Numbers};
use propagation::error_propagation;
pub(crate) use search::Search;

/// `work` on each item, on all cores. The results keep the order of the items.
fn in_parallel<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let mut results: Vec<Option<R>> = items.iter().map(|_| None).collect();
    let queue = Mutex::new(items.iter().zip(&mut results));
    let next = || queue.lock().expect("nothing panics under the lock").next();
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    std::thread::scope(|scope| {
        for _ in 0..cores.min(items.len()) {
            scope.spawn(|| {
                std::iter::from_fn(next).for_each(|(item, result)| *result = Some(work(item)))
            });
        }
    });
    results.into_iter().flatten().collect()
}
