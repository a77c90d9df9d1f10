//! `lanes=L`: a long code at L channel bits a clock, from L words in lockstep.

use super::Parameter;
use crate::error::Result;
use crate::spec::Params;

pub(crate) const LANES: Parameter = Parameter {
    name: "lanes",
    summary: "bits a clock, from as many words in lockstep, 1 to 64; default: 1",
};

pub(crate) fn read_lanes(params: &Params) -> Result<usize> {
    Ok(params.number(LANES.name, 1..=64)?.unwrap_or(1))
}
