//! The types of state, and the paper's conditions on their numbers.

use std::fmt;

use crate::engines::designer::words::Codeword;

/// The paper's r1, r2 and so on: entry i counts the states whose words start with d - i zeros or more.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Types(pub Vec<usize>);

/// The sizes of the paper's sets E: words by leading and by trailing zeros, each counted up to d.
pub(crate) struct Census(pub Vec<Vec<usize>>);

impl Types {
    /// Every way to share `states` states among the d + 1 types.
    pub fn all(d: usize, states: usize) -> Vec<Self> {
        if d == 0 {
            return vec![Self(vec![states])];
        }
        let starting_with = |first: usize| {
            let rests = Self::all(d - 1, states - first).into_iter();
            rests.map(move |rest| Self([vec![first], rest.0].concat()))
        };
        (0..=states).flat_map(starting_with).collect()
    }

    pub fn states(&self) -> usize {
        self.0.iter().sum()
    }

    /// For each state, the fewest leading zeros that its words may have, in rising order.
    pub fn least_leading(&self) -> Vec<usize> {
        let counts = self.0.iter().rev().enumerate();
        counts.flat_map(|(zeros, &count)| vec![zeros; count]).collect()
    }

    /// The number of states that may follow a word that ends in `zeros` zeros.
    fn following(&self, zeros: usize) -> usize {
        self.0[..=zeros].iter().sum()
    }
}

impl fmt::Display for Types {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&Vec::from_iter(self.0.iter().map(usize::to_string)).join("+"))
    }
}

impl Census {
    pub fn of(words: &[Codeword], d: usize) -> Self {
        let mut counts = vec![vec![0; d + 1]; d + 1];
        words.iter().for_each(|word| counts[word.leading.min(d)][word.trailing.min(d)] += 1);
        Self(counts)
    }

    /// The most source words that conditions (2) to (6) allow, which take no account of k.
    pub fn code_size(&self, types: &Types) -> usize {
        let mut edges = 0;
        let sizes = self.0.iter().rev().enumerate().filter_map(|(last_type, by_trailing)| {
            let uses = |(zeros, count): (usize, &usize)| count * types.following(zeros);
            edges += by_trailing.iter().enumerate().map(uses).sum::<usize>();
            edges.checked_div(types.following(last_type))
        });
        sizes.min().unwrap_or(0)
    }
}
