//! What a core is made of.

use crate::blocks::circuit::Circuit;
use crate::model::Coder;

/// One step between the ports of an encoder or a decoder, as a model and as a circuit.
///
/// The two share the stage's parameters and nothing else: the model never runs the circuit.
pub(crate) trait Stage: Send + Sync {
    /// What the stage does to a stream, in whole sentences for the data sheet.
    fn description(&self) -> String;

    /// The golden model, as it is after reset.
    fn model(&self) -> Box<dyn Coder>;

    /// The circuit, with the stream ports `s_axis` and `m_axis`.
    fn circuit(&self) -> Circuit;

    /// Whether it cuts a frame into records, which every later stage takes for frames.
    fn makes_records(&self) -> bool {
        false
    }
}
