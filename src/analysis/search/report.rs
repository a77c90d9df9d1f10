//! The result of a search.

use std::fmt;

use serde::Serialize;

use super::candidate::Candidate;

#[derive(Serialize)]
pub(crate) struct SearchReport {
    pub(super) constraint: String,
    pub(super) dc_free: bool,
    pub(super) capacity: f64,
    /// The codes that suit the channel, before the limits on cost.
    pub(super) considered: usize,
    pub(super) codes: Vec<Candidate>,
    /// What to change, if nothing fits.
    pub(super) advice: Option<Vec<String>>,
}

impl SearchReport {
    /// Why there are no codes, if there are none.
    pub fn failure(&self) -> Option<String> {
        Some(format!("no code fits these limits; {}", self.advice.as_ref()?.join("; or ")))
    }
}

impl fmt::Display for SearchReport {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { constraint, capacity, considered, .. } = self;
        let balance = if self.dc_free { ", DC-free" } else { "" };
        writeln!(
            f,
            "{constraint}{balance}: capacity {capacity:.4}. The best trade-offs among {considered} codes:\n"
        )?;
        let width = self.codes.iter().map(|row| row.code.len()).max().unwrap_or(0).max(4);
        let area_heading =
            if self.codes.iter().any(|row| row.luts.is_some()) { "  LUT4 enc/dec" } else { "" };
        writeln!(
            f,
            "{:width$}  {:>9}    rate  efficiency  ROM bytes  latency  errors  sum span{area_heading}",
            "CODE", "m/n"
        )?;
        for row in &self.codes {
            let Candidate { code, rate, rom_bytes, latency, error_propagation, sum_span, .. } = row;
            let (words, percent) =
                (format!("{}/{}", row.source_bits, row.channel_bits), 100.0 * row.efficiency);
            let area = row.luts.map_or(String::new(), |luts| {
                format!("{:>14}", format!("{}/{}", luts.encoder, luts.decoder))
            });
            writeln!(
                f,
                "{code:width$}  {words:>9}  {rate:.4}  {percent:>9.1}%  {rom_bytes:>9}  {latency:>7}  {error_propagation:>6.1}  {sum_span:>8}{area}"
            )?;
        }
        writeln!(
            f,
            "\nLatency is in channel bits. Errors are the wrong source bits for one wrong channel bit."
        )?;
        write!(f, "Next: rllforge gen CODE --verify")
    }
}
