//! Rules about the level of the line.

use super::{Graph, RunLimits};

impl Graph {
    /// Levels, as +1 and -1, whose running sum takes at most `values` different values.
    pub fn digital_sum(values: usize) -> Self {
        Self::explore(0..values, |&sum, high| {
            if high { Some(sum + 1).filter(|&sum| sum < values) } else { sum.checked_sub(1) }
        })
    }

    /// Levels that stay for d + 1 to k + 1 bits.
    pub fn level_runs(limits: RunLimits) -> Self {
        limits.graph().as_levels()
    }

    /// The levels whose transitions this graph allows, from either level.
    pub fn as_levels(&self) -> Self {
        let starts = (0..self.states()).flat_map(|state| [(state, false), (state, true)]);
        Self::explore(starts, |&(state, level), bit| Some((self.step(state, bit != level)?, bit)))
    }

    /// The transitions whose levels this graph allows, from either level.
    pub fn as_transitions(&self) -> Self {
        let starts = (0..self.states()).flat_map(|state| [(state, false), (state, true)]);
        Self::explore(starts, |&(state, level), turns| {
            Some((self.step(state, level != turns)?, level != turns))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn capacities_match_their_closed_forms() {
        // Chien's formula for a bounded digital sum.
        let bounded = (2.0 * (std::f64::consts::PI / 8.0).cos()).log2();
        assert!((Graph::digital_sum(7).capacity() - bounded).abs() < 1e-9);
        assert!((Graph::digital_sum(7).as_transitions().capacity() - bounded).abs() < 1e-9);
        let limits = RunLimits { d: 1, k: Some(7) };
        assert!((Graph::level_runs(limits).capacity() - limits.capacity()).abs() < 1e-9);
        assert!(
            (limits.graph().and(&RunLimits { d: 0, k: Some(3) }.graph()).capacity() - 0.5515).abs()
                < 1e-4
        );
    }
}
