//! Between transitions and line levels.

use crate::bits::Bits;

/// The levels that start low and turn at each 1.
pub(crate) fn levels_of(transitions: &Bits) -> Bits {
    to_levels(transitions, &mut false)
}

/// The inverse of [`levels_of`].
pub(crate) fn transitions_of(levels: &Bits) -> Bits {
    to_transitions(levels, &mut false)
}

/// The levels that these transitions make of a line at `level`, which is left at the last of them.
pub(crate) fn to_levels(transitions: &Bits, level: &mut bool) -> Bits {
    map_pieces(transitions, |piece, width| {
        let turned = [1, 2, 4, 8, 16, 32].iter().fold(piece, |low, shift| low ^ low >> shift);
        let levels = if *level { !turned } else { turned };
        *level = levels >> (64 - width) & 1 == 1;
        levels
    })
}

/// The inverse of [`to_levels`].
pub(crate) fn to_transitions(levels: &Bits, level: &mut bool) -> Bits {
    map_pieces(levels, |piece, width| {
        let before = u64::from(*level) << 63 | piece >> 1;
        *level = piece >> (64 - width) & 1 == 1;
        piece ^ before
    })
}

/// `step` gets up to 64 bits at the top of an integer, and their number.
fn map_pieces(bits: &Bits, mut step: impl FnMut(u64, usize) -> u64) -> Bits {
    let mut result = Bits::new();
    result.push_values((0..bits.len()).step_by(64).map(|start| {
        let width = (bits.len() - start).min(64);
        (step(bits.value(start, 64), width) >> (64 - width), width)
    }));
    result
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_level_is_the_parity_of_the_transitions_so_far() {
        let mut rng = fastrand::Rng::with_seed(1);
        for length in 0..200 {
            let (transitions, first) = (Bits::random(length, &mut rng), rng.bool());
            let [mut expected, mut sent, mut received] = [first; 3];
            let levels = Bits::from_iter(transitions.iter().map(|turns| {
                expected ^= turns;
                expected
            }));
            assert_eq!(to_levels(&transitions, &mut sent), levels);
            assert_eq!(to_transitions(&levels, &mut received), transitions);
            assert_eq!([sent, received], [expected; 2]);
        }
    }
}
