//! The paper's constructions: each is a core code and a place for it in the word.

use super::enumeration::Enumeration;
use super::profile::{Profile, edge_limits};
use super::rules::Table;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Construction {
    A,
    B,
    C,
    D,
    E,
    F1,
    F2,
    G,
    Enumerative,
}

/// What fills the constrained positions.
pub(super) enum CoreCode {
    /// This many ones.
    Ones(usize),
    Table(Table),
    /// A table with its source words and cores both read backwards.
    Mirrored(Table),
    Enumerated(Enumeration),
}

impl Construction {
    pub const NAMES: &[(&str, Self)] = &[
        ("a", Self::A),
        ("b", Self::B),
        ("c", Self::C),
        ("d", Self::D),
        ("e", Self::E),
        ("f1", Self::F1),
        ("f2", Self::F2),
        ("g", Self::G),
        ("enumerative", Self::Enumerative),
    ];

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize].0
    }

    /// The best construction of rate (n-1)/n for this k, if any reaches `n`. A shorter core wins,
    /// and among equal cores the one that allows longer words.
    pub fn best(k: usize, n: usize) -> Option<Self> {
        let ranked = Self::NAMES.iter().filter_map(|&(_, construction)| {
            let longest = construction.longest_profile(k)?;
            let core_bits = longest.constrained().len();
            let rank = (core_bits, std::cmp::Reverse(longest.len()));
            (core_bits..=longest.len()).contains(&n).then_some((rank, construction))
        });
        ranked.min_by_key(|(rank, _)| *rank).map(|(_, construction)| construction)
    }

    pub fn least_k(self) -> usize {
        match self {
            Self::A | Self::Enumerative => 1,
            Self::B => 2,
            Self::C | Self::D => 3,
            Self::E | Self::F1 | Self::G => 4,
            Self::F2 => 6,
        }
    }

    /// The longest profile of rate (n-1)/n, if the construction has a layout for this k.
    pub fn longest_profile(self, k: usize) -> Option<Profile> {
        let (gaps, groups) = self.layout(k)?;
        Some(Profile::of_groups(&gaps, &groups))
    }

    /// Shortens the longest gaps, the earliest first, until the word has `n` bits. Construction A
    /// reaches any length by adding ones.
    pub fn profile(self, k: usize, n: usize) -> Option<Profile> {
        let (mut gaps, mut groups) = self.layout(k)?;
        if self == Self::A {
            groups = vec![1; n.div_ceil(k + 1)];
            gaps.splice(1..1, vec![k; groups.len() - 1]);
        }
        let unconstrained = n.checked_sub(groups.iter().sum())?;
        for _ in 0..gaps.iter().sum::<usize>().checked_sub(unconstrained)? {
            *gaps.iter_mut().rev().max()? -= 1;
        }
        Some(Profile::of_groups(&gaps, &groups))
    }

    /// The core code of this construction, for a profile with these `run_limits`.
    pub fn core(self, k: usize, run_limits: &[usize]) -> CoreCode {
        let enumerated = |limits: &[usize]| CoreCode::Enumerated(Enumeration::new(limits.to_vec()));
        match self {
            Self::A => CoreCode::Ones(run_limits.len()),
            Self::B => CoreCode::Table(Table::B),
            Self::C => CoreCode::Table(Table::C),
            Self::D if k == 3 => CoreCode::Mirrored(Table::D),
            Self::D => CoreCode::Table(Table::D),
            Self::E => CoreCode::Table(Table::E),
            Self::F1 => enumerated(&[2, 3, 2, 2, 3, 2, 2, 3, 2, 2, 1]),
            Self::F2 => enumerated(&[2, 4, 3, 2, 4, 3, 2, 3, 2, 1, 1]),
            Self::G => enumerated(&[2, 3, 3, 2, 3, 3, 2, 2, 2, 2, 2, 1]),
            Self::Enumerative => enumerated(run_limits),
        }
    }

    /// The longest profile, as the lengths of its gaps of unconstrained positions and of the groups
    /// of constrained ones between them.
    fn layout(self, k: usize) -> Option<(Vec<usize>, Vec<usize>)> {
        let (kl, kr) = edge_limits(k);
        Some(match self {
            _ if k < self.least_k() => return None,
            Self::Enumerative => return None,
            Self::A => (vec![kl, kr], vec![1]),
            Self::B => (vec![kl - 1, k - 1, kr - 1], vec![2, 2]),
            Self::C => (vec![kl - 1, k - 2, kr - 2], vec![2, 5]),
            Self::D if k == 3 => (vec![0, 1, 0], vec![2, 6]),
            Self::D => (vec![kl - 2, k - 3, k - 2, kr - 1], vec![3, 3, 2]),
            Self::E => (vec![kl - 2, k - 2, k - 2, kr - 2], vec![3, 3, 3]),
            Self::F1 if k == 4 => (vec![0, 1, 1, 1, 0], vec![3, 2, 3, 3]),
            Self::F1 => (vec![kl - 2, k - 3, 1, 1, k - 3, kr - 2], vec![3, 2, 1, 2, 3]),
            Self::F2 => (vec![kl - 2, k - 4, k - 4, k - 3, kr - 1], vec![3, 3, 3, 2]),
            Self::G => (vec![kl - 2, k - 3, k - 3, k - 2, kr - 2], vec![3, 3, 3, 3]),
        })
    }
}

impl CoreCode {
    pub fn len(&self) -> usize {
        match self {
            Self::Ones(length) => *length,
            Self::Table(table) | Self::Mirrored(table) => table.len(),
            Self::Enumerated(enumeration) => enumeration.run_limits.len(),
        }
    }

    pub fn source_bits(&self) -> usize {
        match self {
            Self::Ones(_) => 0,
            Self::Table(table) | Self::Mirrored(table) => table.len() - 1,
            Self::Enumerated(enumeration) => enumeration.source_bits,
        }
    }

    /// Whether this bit of the core counts as redundant, so that the layout gives its place no
    /// source bit.
    pub fn is_added(&self, bit: usize) -> bool {
        match self {
            Self::Table(table) => bit == table.pivot(),
            Self::Mirrored(table) => bit == table.len() - 1 - table.pivot(),
            _ => bit < self.len() - self.source_bits(),
        }
    }

    /// The source words to test. These are all words if they have at most `exhaustive_bits` bits,
    /// and otherwise those at each weight and just below it, where a comparison that is off by one
    /// shows.
    pub fn hard_sources(&self, exhaustive_bits: usize) -> Vec<u64> {
        let words = 1 << self.source_bits();
        match self {
            Self::Enumerated(enumeration) if self.source_bits() > exhaustive_bits => {
                let around = enumeration.weights().iter().flat_map(|&weight| [weight - 1, weight]);
                around.filter(|&word| word < words).collect()
            }
            _ => (0..words).collect(),
        }
    }
}
