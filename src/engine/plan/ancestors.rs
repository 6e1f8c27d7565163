//! What a stage takes from among its ancestors.

use super::instances::Stage;
use crate::engine::stage::Kind;
use std::collections::BTreeSet;

/// The nearest stage of a kind, among `needs` or above them, unless several are as near.
fn nearest(stages: &[Stage], needs: &BTreeSet<usize>, kind: &str) -> Option<usize> {
    let mut generation = needs.clone();
    while !generation.is_empty() {
        match generation.iter().filter(|&&stage| stages[stage].kind.name == kind).collect::<Vec<_>>()[..] {
            [] => generation = generation.iter().flat_map(|&stage| &stages[stage].needs).copied().collect(),
            [&only] => return Some(only),
            _ => return None,
        }
    }
    None
}

/// The stages that are listed, and those that the kind finds for itself.
pub fn with_found(stages: &[Stage], listed: &BTreeSet<usize>, kind: &Kind) -> Vec<usize> {
    let found: BTreeSet<usize> = kind.finds.iter().filter_map(|wanted| nearest(stages, listed, wanted)).collect();
    listed.union(&found).copied().collect()
}
