//! The largest eigenvalue of a graph's adjacency matrix, and its two eigenvectors.
//!
//! The results choose the start state of some codes, and so their bits. Every sum and quotient must
//! therefore be formed in the order that it has here, and the iteration must stop where it does.

/// The iteration stops here even if it has not settled, as on two long cycles of similar length.
const MAX_ROUNDS: usize = 1_000_000;
/// It has settled when a round changes the weights by less than this in all.
const TOLERANCE: f64 = 1e-13;

/// How the number of paths through a graph grows with their length, and where they start and end.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Eigen {
    /// The factor by which each further bit multiplies the number of paths.
    pub growth: f64,
    /// For each state, the share of all long paths that start in it.
    pub starting: Vec<f64>,
    /// For each state, the share of all long paths that end in it.
    pub ending: Vec<f64>,
}

impl Eigen {
    /// Solves a graph in which every state reaches every state. An edge is its state and its target.
    pub fn of(states: usize, edges: &[(usize, usize)]) -> Self {
        let mut starting = Iteration::new(states, edges.iter().copied());
        let mut ending = Iteration::new(states, edges.iter().map(|&(from, to)| (to, from)));
        // Each addition of a sum waits for the one before, while the processor's divider is idle.
        // So the two vectors run half a round apart, and one divides while the other adds.
        starting.multiply();
        starting.sum = starting.product.iter().sum();
        while !(starting.is_done && ending.is_done) {
            Iteration::half_round(&mut starting, &mut ending);
            Iteration::half_round(&mut ending, &mut starting);
        }
        Self { growth: starting.sum - 1.0, starting: starting.weights, ending: ending.weights }
    }
}

/// Ones that follow each other on a diagonal of the matrix. The graphs that settle most slowly are
/// long chains of states, which make long diagonals, and those are added several at a time.
struct Diagonal {
    row: usize,
    column: usize,
    length: usize,
}

/// The power iteration for one vector. The identity is added to the matrix, so that it converges on
/// periodic graphs too.
struct Iteration {
    /// The ones of any one row come in the order in which they were given.
    diagonals: Vec<Diagonal>,
    weights: Vec<f64>,
    /// The product of the matrix and `weights`.
    product: Vec<f64>,
    /// The sum of `product`.
    sum: f64,
    rounds: usize,
    is_done: bool,
}

impl Iteration {
    /// `ones` gives the row and column of each one in the matrix.
    fn new(states: usize, ones: impl Iterator<Item = (usize, usize)>) -> Self {
        let mut seen = vec![0; states];
        let mut ones = Vec::from_iter(ones.map(|(row, column)| {
            seen[row] += 1;
            (seen[row], row, column)
        }));
        ones.sort_unstable();
        let diagonals = ones
            .chunk_by(|one, next| (one.1 + 1, one.2 + 1) == (next.1, next.2))
            .map(|run| Diagonal { row: run[0].1, column: run[0].2, length: run.len() })
            .collect();
        let weights = vec![1.0 / states as f64; states];
        Self { diagonals, product: weights.clone(), weights, sum: 0.0, rounds: 0, is_done: false }
    }

    /// Ends a round of `dividing`, and starts one of `adding`.
    fn half_round(dividing: &mut Self, adding: &mut Self) {
        if !adding.is_done {
            adding.multiply();
        }
        // A vector that is done goes through this loop too, which touches only its spare product.
        let (divisor, mut sum) = (if dividing.is_done { 1.0 } else { dividing.sum }, 0.0);
        let (quotients, odd_quotient) = dividing.product.as_chunks_mut::<2>();
        let (terms, odd_term) = adding.product.as_chunks::<2>();
        for (quotients, [first, second]) in quotients.iter_mut().zip(terms) {
            *quotients = [quotients[0] / divisor, quotients[1] / divisor];
            sum = sum + first + second;
        }
        if let ([quotient], [term]) = (odd_quotient, odd_term) {
            *quotient /= divisor;
            sum += term;
        }
        if !adding.is_done {
            adding.sum = sum;
        }
        if !dividing.is_done {
            dividing.end_round();
        }
    }

    fn multiply(&mut self) {
        let (weights, product) = (&self.weights[..], &mut self.product[..]);
        product.copy_from_slice(weights);
        for &Diagonal { row, column, length } in &self.diagonals {
            if length == 1 {
                product[row] += weights[column];
            } else {
                let entries = product[row..row + length].iter_mut();
                entries.zip(&weights[column..column + length]).for_each(|(sum, term)| *sum += term);
            }
        }
    }

    /// Takes the product, which has been divided by its sum, as the new weights.
    fn end_round(&mut self) {
        std::mem::swap(&mut self.weights, &mut self.product);
        self.rounds += 1;
        let mut change = 0.0;
        let stays_small = |(new, old): (&f64, &f64)| {
            change += (new - old).abs();
            change < TOLERANCE
        };
        self.is_done =
            self.rounds == MAX_ROUNDS || self.weights.iter().zip(&self.product).all(stays_small);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The iteration written plainly. Its values are the ones that stored data depends on.
    fn plain(states: usize, ones: &[(usize, usize)]) -> (f64, Vec<f64>) {
        let mut weights = vec![1.0 / states as f64; states];
        loop {
            let mut next = weights.clone();
            ones.iter().for_each(|&(row, column)| next[row] += weights[column]);
            let sum: f64 = next.iter().sum();
            next.iter_mut().for_each(|weight| *weight /= sum);
            let change: f64 = next.iter().zip(&weights).map(|(new, old)| (new - old).abs()).sum();
            weights = next;
            if change < TOLERANCE {
                return (sum - 1.0, weights);
            }
        }
    }

    #[test]
    fn every_bit_is_that_of_the_plain_iteration() {
        let mut rng = fastrand::Rng::with_seed(1);
        for states in 1..=40 {
            let mut edges = Vec::new();
            for state in 0..states {
                edges.push((state, (state + 1) % states));
                edges.extend(rng.bool().then(|| (state, rng.usize(..states))));
            }
            let reversed = Vec::from_iter(edges.iter().map(|&(from, to)| (to, from)));
            let ((growth, starting), (_, ending)) =
                (plain(states, &edges), plain(states, &reversed));
            assert_eq!(Eigen::of(states, &edges), Eigen { growth, starting, ending });
        }
    }
}
