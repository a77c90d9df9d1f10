//! Searches all families for the codes that suit a channel, and keeps the best trade-offs.

mod candidate;
mod proposals;
mod report;

use report::SearchReport;

use super::{Limits, in_parallel};
use crate::error::{Result, ensure, invalid};
use candidate::{Candidate, Channel};

/// More rows than this are thinned out evenly, by rate.
const MAX_ROWS: usize = 12;

/// A channel, and what a code for it may cost.
pub(crate) struct Search {
    pub limits: Limits,
    /// The digital sum must stay small, with or without a fixed bound.
    pub dc_free: bool,
    pub min_efficiency: Option<f64>,
    pub max_rom_bytes: Option<usize>,
    pub max_word_bits: Option<usize>,
    pub max_luts: Option<usize>,
    pub synthesises: bool,
}

/// One of the user's limits on cost.
#[derive(Clone, Copy, PartialEq)]
enum Bound {
    Efficiency,
    Rom,
    Word,
    Luts,
}

impl Search {
    /// `progress` is told the work done and the work in all.
    pub fn run(&self, progress: &dyn Fn(u64, u64)) -> Result<SearchReport> {
        let constraint = self.limits.constraint()?.ok_or_else(|| {
            invalid!("no channel is given: add --d and --k, or --constraint FILE")
        })?;
        let channel = Channel::new(constraint, self.dc_free);
        ensure!(channel.capacity > 1e-9, "{} can carry no data: loosen it", channel.constraint);
        let texts = proposals::all(self, &channel);
        let mut candidates: Vec<Candidate> =
            in_parallel(&texts, |text| Candidate::new(text, &channel))
                .into_iter()
                .flatten()
                .collect();
        candidates.sort_by(|a, b| b.rate.total_cmp(&a.rate));
        candidates.dedup_by(|later, earlier| later.parameters == earlier.parameters);

        // Synthesis is slow, so only the present best are measured. That may let others in.
        let mut rows = self.best(&candidates);
        while let Some(&index) = rows.iter().find(|&&index| self.needs_area(&candidates[index])) {
            let measured = rows.iter().filter(|&&index| candidates[index].luts.is_some()).count();
            progress(measured as u64, rows.len() as u64);
            candidates[index].synthesise()?;
            rows = self.best(&candidates);
        }
        let advice = rows.is_empty().then(|| self.advice(&candidates));
        Ok(SearchReport {
            constraint: channel.constraint.to_string(),
            dc_free: self.dc_free,
            capacity: channel.capacity,
            considered: candidates.len(),
            codes: rows.into_iter().map(|index| candidates[index].clone()).collect(),
            advice,
        })
    }

    fn needs_area(&self, candidate: &Candidate) -> bool {
        (self.synthesises || self.max_luts.is_some()) && candidate.luts.is_none()
    }

    /// The limits that a candidate breaks. One that is not yet synthesised breaks none on area.
    fn broken(&self, candidate: &Candidate) -> Vec<Bound> {
        let over = |limit: Option<usize>, value: usize| limit.is_some_and(|limit| value > limit);
        let checks = [
            (
                Bound::Efficiency,
                self.min_efficiency.is_some_and(|least| candidate.efficiency < least),
            ),
            (Bound::Rom, over(self.max_rom_bytes, candidate.rom_bytes)),
            (Bound::Word, over(self.max_word_bits, candidate.channel_bits)),
            (
                Bound::Luts,
                over(
                    self.max_luts,
                    candidate.luts.map_or(0, |luts| luts.encoder.max(luts.decoder)),
                ),
            ),
        ];
        checks.into_iter().filter_map(|(bound, is_broken)| is_broken.then_some(bound)).collect()
    }

    /// The indices of the best trade-offs, by falling rate: the candidates within the limits that
    /// no other such candidate beats in every way.
    fn best(&self, candidates: &[Candidate]) -> Vec<usize> {
        let fitting: Vec<usize> = (0..candidates.len())
            .filter(|&index| self.broken(&candidates[index]).is_empty())
            .collect();
        let is_beaten = |index: usize| {
            let beats = |other: usize| candidates[other].is_as_good_as(&candidates[index]);
            fitting.iter().any(|&other| {
                other != index
                    && beats(other)
                    && (other < index || !candidates[index].is_as_good_as(&candidates[other]))
            })
        };
        let front: Vec<usize> =
            fitting.iter().copied().filter(|&index| !is_beaten(index)).collect();
        if front.len() <= MAX_ROWS {
            return front;
        }
        (0..MAX_ROWS).map(|row| front[row * (front.len() - 1) / (MAX_ROWS - 1)]).collect()
    }

    /// For each limit that alone stands in the way, the least change that lets a code through.
    fn advice(&self, candidates: &[Candidate]) -> Vec<String> {
        let Some(fewest) = candidates.iter().map(|candidate| self.broken(candidate).len()).min()
        else {
            return vec![
                "no family gives a code for this channel: raise --k or --dsv, or lower --d"
                    .to_owned(),
            ];
        };
        let shortfall = |candidate: &Candidate, bound: Bound| match bound {
            Bound::Efficiency => (
                -candidate.efficiency,
                format!("--min-efficiency {:.3}", (candidate.efficiency * 1e3).floor() / 1e3),
            ),
            Bound::Rom => {
                (candidate.rom_bytes as f64, format!("--max-rom {}", candidate.rom_bytes))
            }
            Bound::Word => {
                (candidate.channel_bits as f64, format!("--max-word {}", candidate.channel_bits))
            }
            Bound::Luts => {
                let luts = candidate.luts.map_or(0, |luts| luts.encoder.max(luts.decoder));
                (luts as f64, format!("--max-luts {luts}"))
            }
        };
        let nearest = |bound: Bound| {
            let near = candidates.iter().map(|candidate| (candidate, self.broken(candidate)));
            let near = near.filter(|(_, broken)| broken.len() == fewest && broken[0] == bound);
            let (candidate, broken) =
                near.min_by(|a, b| shortfall(a.0, bound).0.total_cmp(&shortfall(b.0, bound).0))?;
            let flags: Vec<String> =
                broken.into_iter().map(|bound| shortfall(candidate, bound).1).collect();
            Some(format!("relax to {} for {}", flags.join(" and "), candidate.code))
        };
        [Bound::Efficiency, Bound::Rom, Bound::Word, Bound::Luts]
            .into_iter()
            .filter_map(nearest)
            .collect()
    }
}
