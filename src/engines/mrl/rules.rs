//! The core codes of Constructions B to E: the paper's (13) and Tables II to IV.

use crate::bits::Bits;

/// One row of a table. A letter is a source bit that is carried over.
pub(super) struct Rule {
    source: &'static str,
    core: &'static str,
    /// The bits by which the decoder recognises the row. A dot matches either value.
    key: &'static str,
}

/// The table of one construction. In both directions, the first row that matches applies.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Table {
    B,
    C,
    D,
    E,
}

const fn rule(source: &'static str, core: &'static str, key: &'static str) -> Rule {
    Rule { source, core, key }
}

const B: &[Rule] = &[rule("00c", "c101", "..0."), rule("abc", "ab1c", "..1.")];
const C: &[Rule] = &[
    rule("00cdef", "d1c01ef", "...01.."),
    rule("abc000", "ab1001c", "...00.."),
    rule("abcdef", "abc1def", "...1..."),
];
const D: &[Rule] = &[
    rule("000de00", "e100011d", "..000..."),
    rule("abcde00", "abc10e1d", "...10..."),
    rule("000defg", "ed1001fg", "..100..."),
    rule("abcdefg", "abcd1efg", "....1..."),
];
const E: &[Rule] = &[
    rule("000de000", "1011011ed", ".0.101..."),
    rule("000defgh", "ed1001fgh", "...00...."),
    rule("abcde000", "abc1001ed", "...100..."),
    rule("1000efgh", "e10101fgh", ".10101..."),
    rule("abcd0001", "d11101abc", ".11101..."),
    rule("abcdefgh", "abcd1efgh", "....1...."),
];

impl Table {
    pub fn len(self) -> usize {
        self.rules()[0].core.len()
    }

    /// The place of the core bit that is 1 when the other bits are the source word unchanged.
    pub fn pivot(self) -> usize {
        let unchanged = self.rules().last().expect("a table has rows");
        unchanged.core.find('1').expect("the last row adds a one")
    }

    pub fn encode(self, source: &Bits) -> Bits {
        let rule = self.first_rule(source, |rule| rule.source);
        rewrite(source, rule.source, rule.core)
    }

    pub fn decode(self, core: &Bits) -> Bits {
        let rule = self.first_rule(core, |rule| rule.key);
        rewrite(core, rule.core, rule.source)
    }

    fn first_rule(self, word: &Bits, pattern: fn(&Rule) -> &'static str) -> &'static Rule {
        let agrees = |(symbol, bit): (u8, bool)| symbol != if bit { b'0' } else { b'1' };
        let matches = |rule: &&Rule| pattern(rule).bytes().zip(word.iter()).all(agrees);
        self.rules().iter().find(matches).expect("the rows cover every word")
    }

    fn rules(self) -> &'static [Rule] {
        match self {
            Self::B => B,
            Self::C => C,
            Self::D => D,
            Self::E => E,
        }
    }
}

fn rewrite(word: &Bits, from: &str, to: &str) -> Bits {
    let bit = |symbol: char| match symbol {
        '0' | '1' => symbol == '1',
        letter => word.bit(from.find(letter).expect("both sides of a row have each letter")),
    };
    to.chars().map(bit).collect()
}
