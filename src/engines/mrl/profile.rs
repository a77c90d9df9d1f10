//! Which positions of a word are constrained.

use std::fmt;

use crate::error::{Result, ensure, invalid};

/// The most zeros that may start a word and end one, so that words join within k.
pub(super) fn edge_limits(k: usize) -> (usize, usize) {
    (k / 2, k.div_ceil(2))
}

/// For each position of a word, earliest first, whether it is constrained.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Profile(pub Vec<bool>);

impl Profile {
    pub fn parse(text: &str) -> Result<Self> {
        let position = |letter: char| match letter.to_ascii_uppercase() {
            'C' => Ok(true),
            'U' => Ok(false),
            _ => Err(invalid!(
                "profile has {letter:?}: use C for a constrained position and U for an unconstrained one"
            )),
        };
        let letters = text.chars().filter(|letter| !letter.is_whitespace() && *letter != '_');
        let profile = Self(letters.map(position).collect::<Result<_>>()?);
        ensure!(profile.0.contains(&true), "profile needs at least one C");
        Ok(profile)
    }

    /// Groups of constrained positions, with a gap before each and one after the last.
    pub fn of_groups(gaps: &[usize], groups: &[usize]) -> Self {
        let mut positions = vec![false; gaps[0]];
        for (&group, &gap) in groups.iter().zip(&gaps[1..]) {
            positions.extend([vec![true; group], vec![false; gap]].concat());
        }
        Self(positions)
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn constrained(&self) -> Vec<usize> {
        (0..self.len()).filter(|&place| self.0[place]).collect()
    }

    pub fn unconstrained(&self) -> Vec<usize> {
        (0..self.len()).filter(|&place| !self.0[place]).collect()
    }

    /// The paper's kappa: for each bit of the core, the most zeros of the core that may start there
    /// when every unconstrained position holds a zero. `None` if a core of ones already breaks k.
    pub fn run_limits(&self, k: usize) -> Option<Vec<usize>> {
        let (leading, trailing) = edge_limits(k);
        let places = self.constrained();
        let length = places.len();
        let fits = |first: usize, end: usize| match (first.checked_sub(1), places.get(end)) {
            (None, None) => false,
            (None, Some(&next_one)) => next_one <= leading,
            (Some(one), None) => self.len() - 1 - places[one] <= trailing,
            (Some(one), Some(&next_one)) => next_one - 1 - places[one] <= k,
        };
        let longest = |first: usize| (first..=length).take_while(|&end| fits(first, end)).last();
        longest(length)?;
        (0..length).map(|first| Some(longest(first)? - first)).collect()
    }
}

impl fmt::Display for Profile {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let letter = |&is_constrained: &bool| if is_constrained { 'C' } else { 'U' };
        f.write_str(&self.0.iter().map(letter).collect::<String>())
    }
}
