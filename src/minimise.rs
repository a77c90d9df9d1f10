//! Two-level logic minimisation, by growing and then pruning product terms.

/// A product term: the inputs in `care` must have the values that they have in `value`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Cube {
    pub care: u32,
    pub value: u32,
}

impl Cube {
    pub fn contains(self, input: u32) -> bool {
        input & self.care == self.value
    }

    /// Each input that matters and the value that it must have, the highest first.
    pub fn literals(self) -> impl Iterator<Item = (usize, bool)> {
        let places = (0..u32::BITS as usize).rev().filter(move |place| self.care >> place & 1 == 1);
        places.map(move |place| (place, self.value >> place & 1 == 1))
    }

    fn without(self, bit: u32) -> Self {
        Self { care: self.care & !bit, value: self.value & !bit }
    }

    /// The other half of `self.without(bit)`.
    fn mirrored(self, bit: u32) -> Self {
        Self { value: self.value ^ bit, ..self }
    }

    /// Every input that it contains; `all` has a one for each bit of an input.
    pub fn inputs(self, all: u32) -> impl Iterator<Item = usize> {
        let free = all & !self.care;
        let subsets = std::iter::successors(Some(free), move |&subset| {
            (subset != 0).then(|| (subset - 1) & free)
        });
        subsets.map(move |subset| (self.value | subset) as usize)
    }
}

/// A sum of products, or the inverse of one.
pub(crate) struct Formula {
    pub terms: Vec<Cube>,
    pub inverted: bool,
}

impl Formula {
    /// A short formula for a truth table whose length is a power of two. `None` is a don't-care.
    pub fn of(table: &[Option<bool>]) -> Self {
        let inverse: Vec<_> = table.iter().map(|entry| entry.map(|bit| !bit)).collect();
        let (ones, zeros) = (minimise(table), minimise(&inverse));
        let inverted = cost(&zeros) < cost(&ones);
        Self { terms: if inverted { zeros } else { ones }, inverted }
    }

    fn at(&self, input: u32) -> bool {
        self.terms.iter().any(|term| term.contains(input)) != self.inverted
    }
}

/// Fills the gaps of a table of `width`-bit words with what its smallest logic gives there.
///
/// A model that reads the filled table equals the logic on every input, valid or not.
pub(crate) fn fill_for_least_logic(table: &[Option<u32>], width: usize) -> Vec<u32> {
    let column = |bit: usize| {
        table.iter().map(|word| word.map(|word| word >> bit & 1 == 1)).collect::<Vec<_>>()
    };
    let formulas: Vec<Formula> = (0..width).rev().map(|bit| Formula::of(&column(bit))).collect();
    let word =
        |input| formulas.iter().fold(0, |word, formula| word << 1 | u32::from(formula.at(input)));
    (0..table.len() as u32).map(word).collect()
}

fn minimise(table: &[Option<bool>]) -> Vec<Cube> {
    let all = table.len() as u32 - 1;
    let mut cover = Cover { table, all, cubes: Vec::new(), coverage: vec![0; table.len()] };
    cover.complete(0);
    cover.prune();
    let mut best = cover.cubes.clone();
    // Growing the terms again in another order often makes one of them needless. Large tables get
    // fewer rounds, to bound the work.
    for round in 1..=(1 << 16) / table.len().max(1 << 12) {
        cover.regrow(round as u32);
        cover.prune();
        if cost(&cover.cubes) < cost(&best) {
            best.clone_from(&cover.cubes);
        }
    }
    best.sort_by_key(|cube| (cube.care.count_ones(), *cube));
    best
}

/// The number of literals, plus one for each term.
fn cost(cubes: &[Cube]) -> u32 {
    cubes.iter().map(|cube| cube.care.count_ones() + 1).sum()
}

/// A set of terms that is being improved, which covers no zero of the table.
struct Cover<'a> {
    table: &'a [Option<bool>],
    all: u32,
    cubes: Vec<Cube>,
    /// For each input, how many of the cubes contain it.
    coverage: Vec<u32>,
}

impl Cover<'_> {
    fn add(&mut self, cube: Cube) {
        cube.inputs(self.all).for_each(|input| self.coverage[input] += 1);
        self.cubes.push(cube);
    }

    fn remove(&mut self, index: usize) -> Cube {
        let cube = self.cubes.remove(index);
        cube.inputs(self.all).for_each(|input| self.coverage[input] -= 1);
        cube
    }

    fn is_missing(&self, input: usize) -> bool {
        self.table[input] == Some(true) && self.coverage[input] == 0
    }

    /// Adds terms until every one of the table is covered.
    fn complete(&mut self, turn: u32) {
        for input in 0..self.table.len() {
            if self.is_missing(input) {
                self.add(self.grown(Cube { care: self.all, value: input as u32 }, turn));
            }
        }
    }

    /// Drops literals from `cube` for as long as it covers no zero of the table. Each time it drops
    /// the one that covers the most missing ones. `turn` changes how ties are broken.
    fn grown(&self, mut cube: Cube, turn: u32) -> Cube {
        let width = self.all.count_ones();
        let mut candidates: Vec<u32> = (0..width)
            .map(|place| 1 << ((place + turn) % width))
            .filter(|bit| cube.care & bit != 0)
            .collect();
        loop {
            candidates.retain(|&bit| {
                cube.mirrored(bit).inputs(self.all).all(|input| self.table[input] != Some(false))
            });
            let gain = |&index: &usize| {
                let half = || cube.mirrored(candidates[index]).inputs(self.all);
                (
                    half().filter(|&input| self.is_missing(input)).count(),
                    half().filter(|&input| self.table[input].is_some()).count(),
                )
            };
            let Some(best) = (0..candidates.len()).max_by_key(gain) else { return cube };
            cube = cube.without(candidates.remove(best));
        }
    }

    /// Removes the terms that the others cover, the longest first.
    fn prune(&mut self) {
        self.cubes.sort_by_key(|cube| cube.care.count_ones());
        for index in (0..self.cubes.len()).rev() {
            if self.cubes[index]
                .inputs(self.all)
                .all(|input| self.table[input].is_none() || self.coverage[input] > 1)
            {
                self.remove(index);
            }
        }
    }

    /// Shrinks each term to what only it covers, then grows each again.
    fn regrow(&mut self, turn: u32) {
        for _ in 0..self.cubes.len() {
            let cube = self.remove(0);
            let own = cube.inputs(self.all).filter(|&input| self.is_missing(input));
            let points = own.map(|input| Cube { care: self.all, value: input as u32 });
            if let Some(least) = points.reduce(|span, point| span.without(span.value ^ point.value))
            {
                self.add(least);
            }
        }
        for _ in 0..self.cubes.len() {
            let cube = self.remove(0);
            self.add(self.grown(cube, turn));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cover_equals_its_table_wherever_that_is_defined() {
        let mut rng = fastrand::Rng::with_seed(2);
        for _ in 0..200 {
            let table: Vec<_> = (0..1 << rng.usize(1..9))
                .map(|_| rng.choice([None, Some(false), Some(true)]).unwrap())
                .collect();
            let formula = Formula::of(&table);
            for (input, wanted) in table.iter().enumerate() {
                assert!(wanted.is_none_or(|wanted| wanted == formula.at(input as u32)));
            }
        }
    }

    #[test]
    fn dont_cares_shorten_the_terms() {
        // A decimal digit is 8 or 9 exactly when its top bit is set.
        let table: Vec<_> = (0..16).map(|digit| (digit < 10).then_some(digit >= 8)).collect();
        assert_eq!(minimise(&table), [Cube { care: 8, value: 8 }]);
    }
}
