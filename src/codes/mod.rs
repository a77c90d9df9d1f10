//! The families of codes, each in a folder named as users type it. None imports another.

pub(crate) mod ach;
pub(crate) mod block;
pub(crate) mod dcrll;
pub(crate) mod dklr;
pub(crate) mod efm;
pub(crate) mod efmplus;
#[path = "8b10b/mod.rs"]
pub(crate) mod eight_ten;
#[cfg(test)]
pub(crate) mod example;
#[path = "fixed-weight/mod.rs"]
pub(crate) mod fixed_weight;
pub(crate) mod forbid;
pub(crate) mod fsm;
pub(crate) mod knuth;
pub(crate) mod moment;
pub(crate) mod mrl;
pub(crate) mod nibble;
pub(crate) mod overlap;
pub(crate) mod pearson;
pub(crate) mod quasi;
pub(crate) mod roth;
pub(crate) mod rs;
pub(crate) mod seqrep;
pub(crate) mod spectrum;
pub(crate) mod table;
#[path = "two-step/mod.rs"]
pub(crate) mod two_step;
