//! Stream stages in series.

use super::axis::{Axis, Bus};
use super::register_slice::register_slice;
use crate::rtl::{Builder, Module};

/// One stage made of `stages`, the first nearest the input. A single stage is only renamed.
///
/// Flags reach the next stage if it has a `tuser` input, cut or extended with zeros to fit it.
pub(crate) fn series(name: &str, purpose: &str, mut stages: Vec<Module>) -> Module {
    if let [only] = &mut stages[..] {
        only.name = name.to_owned();
        only.purpose = purpose.to_owned();
        return stages.remove(0);
    }
    let m = Builder::new(name, purpose);
    let input = Axis::input(&m, &bus(&stages[0], "s_axis"));
    let output = Axis::output(&m, &bus(&stages[stages.len() - 1], "m_axis"));
    let sides: Vec<(Bus, Bus)> =
        stages.iter().map(|stage| (bus(stage, "s_axis"), bus(stage, "m_axis"))).collect();
    m.section("The stages, from input to output.");
    let stages: Vec<_> =
        stages.into_iter().map(|stage| m.instance(&m.fresh_name(&stage.name), stage)).collect();

    input.ready.drive(stages[0].output("s_axis_tready"));
    let mut stream = input;
    for (index, (stage, (takes, gives))) in stages.iter().zip(sides).enumerate() {
        let ready = stages.get(index + 1).map_or(output.ready, |next| next.output("s_axis_tready"));
        if takes.user_width() > 0 {
            let width = takes.user_width();
            stage.connect(
                "s_axis_tuser",
                stream.user.map_or(m.zeros(width), |user| user.resize(width)),
            );
        }
        stage
            .connect("s_axis_tdata", stream.data)
            .connect("s_axis_tvalid", stream.valid)
            .connect("s_axis_tlast", stream.last)
            .connect("m_axis_tready", ready);
        stream = Axis {
            data: stage.output("m_axis_tdata"),
            valid: stage.output("m_axis_tvalid"),
            ready,
            last: stage.output("m_axis_tlast"),
            user: (gives.user_width() > 0).then(|| stage.output("m_axis_tuser")),
        };
    }
    output.data.drive(stream.data);
    output.valid.drive(stream.valid);
    output.last.drive(stream.last);
    if let Some(user) = output.user {
        user.drive(stream.user());
    }
    let mut module = m.finish();
    module.is_series = true;
    module
}

/// A register slice for the input of a stage.
pub(crate) fn slice_before(stage: &Module) -> Module {
    register_slice("input_slice", &bus(stage, "s_axis"))
}

/// The stage, or those that it is made of, each followed by a register slice.
pub(crate) fn slice_after(stage: Module) -> impl Iterator<Item = Module> {
    stage.into_stages().into_iter().flat_map(|stage| {
        let slice = register_slice(&format!("{}_slice", stage.name), &bus(&stage, "m_axis"));
        [stage, slice]
    })
}

/// A bus with the widths of one side of a stage.
fn bus(stage: &Module, side: &str) -> Bus {
    let width = |signal: &str| stage.port_width(&format!("{side}_{signal}"));
    Bus {
        width: width("tdata").expect("a stage has stream ports"),
        flags: 0..width("tuser").unwrap_or(0),
        lanes: 1,
    }
}
