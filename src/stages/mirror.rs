//! `--bit-order lsb`: wires that turn each beat round.

use crate::blocks::axis::Axis;
use crate::blocks::bus::Bus;
use crate::blocks::circuit::{Circuit, CircuitBuilder};
use crate::design::Stage;
use crate::model::{Chain, Coder};
use crate::rtl::concat;

pub(crate) struct Mirror {
    /// Names the module, since a circuit has one at each port.
    pub name: &'static str,
    pub bus: Bus,
}

impl Stage for Mirror {
    fn description(&self) -> String {
        "Wires turn each beat round, so that the port has the first bit in time as bit 0.".into()
    }

    /// A model's bits are in the order of time, which this stage does not change.
    fn model(&self) -> Box<dyn Coder> {
        Box::new(Chain(Vec::new()))
    }

    fn circuit(&self) -> Circuit {
        let hw = CircuitBuilder::new(self.name, "turns the bit order of each beat round.");
        let (input, output) = (Axis::input(&hw, &self.bus), Axis::output(&hw, &self.bus));
        let lanes = input.user.map(|user| user.chunks(user.width() / self.bus.parts));
        let user = lanes.map(|lanes| concat(lanes.into_iter().rev()));
        Axis { user, ..input }.pass_to(output, input.data.reversed());
        hw.finish_wiring()
    }
}
