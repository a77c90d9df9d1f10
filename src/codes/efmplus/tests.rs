use std::collections::HashSet;

use super::table::{Edge, STATES, TELLING_BITS, WORD_BITS};
use super::{LIMITS, model};
use crate::constraint::RunLimits;
use crate::{Bits, Core};

fn edges_of(state: usize) -> impl Iterator<Item = Edge> {
    (0..256).flat_map(move |byte| {
        Edge::substitute(state, byte).into_iter().chain([Edge::main(state, byte)])
    })
}

#[test]
fn every_walk_through_the_tables_keeps_the_run_limits() {
    let edges: Vec<Vec<_>> = (0..STATES)
        .map(|state| edges_of(state).map(|edge| (edge.word, edge.next)).collect())
        .collect();
    assert_eq!(RunLimits::of_paths(&edges, WORD_BITS), LIMITS);
}

#[test]
fn a_word_and_two_bits_of_the_next_give_the_byte() {
    let is_telling = |edge: Edge| TELLING_BITS.iter().any(|bit| edge.word >> bit & 1 == 1);
    assert!(!edges_of(1).any(is_telling) && edges_of(2).all(is_telling));
    for is_telling in [false, true] {
        let edges = || Edge::all().filter(|(_, edge)| edge.may_precede(is_telling));
        let words: HashSet<_> = edges().map(|(_, edge)| edge.word).collect();
        let pairs: HashSet<_> = edges().map(|(byte, edge)| (edge.word, byte)).collect();
        assert_eq!(words.len(), pairs.len());
    }
}

#[test]
fn the_tour_sends_every_word_that_can_be_chosen() {
    let channel = Core::new("efmplus".parse().unwrap()).encode(&model::tour().bits);
    let sent: HashSet<u32> = (0..channel.len())
        .step_by(WORD_BITS)
        .map(|start| channel.value(start, WORD_BITS) as u32)
        .collect();
    for (state, byte) in (0..STATES).flat_map(|state| (0..256).map(move |byte| (state, byte))) {
        let main = Edge::main(state, byte);
        let substitute =
            Edge::substitute(state, byte).filter(|other| other.swing().sum != main.swing().sum);
        assert!(
            substitute.iter().chain([&main]).all(|edge| sent.contains(&edge.word)),
            "{state} {byte}"
        );
    }
}

#[test]
fn the_choices_steer_the_sum() {
    let source = Bits::random(8 * 50_000, &mut fastrand::Rng::with_seed(1));
    let wander =
        crate::model::digital_sum_rms(&Core::new("efmplus".parse().unwrap()).encode(&source));
    println!("efmplus: {wander:.1}");
    assert!(wander < 4.7, "{wander}");
}
