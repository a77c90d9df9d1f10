//! A loopback in rust_hdl: a FIFO, an encoder, a decoder and a second FIFO.
//!
//! It simulates the loopback, then has Yosys check its Verilog: `cargo run --example rust_hdl_loopback`.

use std::error::Error;

use rllforge::{Core, CoreBlock, Options};
use rust_hdl::prelude::*;

/// As long as two words of the code, so that the frame needs no padding.
const MESSAGE: &[u8; 64] = b"Two words of a long run-length code carry these sixty-four bytes";

#[derive(LogicBlock)]
struct Loopback {
    pub clock: Signal<In, Clock>,
    pub write: Signal<In, Bit>,
    /// A byte, and in bit 8 whether it ends the frame.
    pub data_in: Signal<In, Bits<9>>,
    pub full: Signal<Out, Bit>,
    pub read: Signal<In, Bit>,
    pub data_out: Signal<Out, Bits<8>>,
    pub empty: Signal<Out, Bit>,
    /// Stays high once the decoder has flagged a channel error.
    pub error: Signal<Out, Bit>,
    power_on: AutoReset,
    to_send: SynchronousFIFO<Bits<9>, 4, 5, 1>,
    encoder: CoreBlock<8, 1>,
    decoder: CoreBlock<1, 8>,
    received: SynchronousFIFO<Bits<8>, 7, 8, 1>,
    seen_error: DFF<Bit>,
    running: Signal<Local, Bit>,
    delivers: Signal<Local, Bit>,
}

impl Loopback {
    fn new(core: &Core) -> Result<Self, rllforge::Error> {
        let mut loopback = Self {
            clock: Signal::default(),
            write: Signal::default(),
            data_in: Signal::default(),
            full: Signal::default(),
            read: Signal::default(),
            data_out: Signal::default(),
            empty: Signal::default(),
            error: Signal::default(),
            power_on: AutoReset::default(),
            to_send: SynchronousFIFO::default(),
            encoder: CoreBlock::encoder(core)?,
            decoder: CoreBlock::decoder(core)?,
            received: SynchronousFIFO::default(),
            seen_error: DFF::default(),
            running: Signal::default(),
            delivers: Signal::default(),
        };
        loopback.connect_all();
        Ok(loopback)
    }
}

impl Logic for Loopback {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, power_on, to_send, encoder, decoder, received);
        dff_setup!(self, clock, seen_error);
        self.encoder.reset.next = self.power_on.reset.val();
        self.decoder.reset.next = self.power_on.reset.val();
        // The FIFOs have no reset, so they must ignore the cores until it is over.
        self.running.next = !self.power_on.reset.val();

        self.to_send.write.next = self.write.val();
        self.to_send.data_in.next = self.data_in.val();
        self.full.next = self.to_send.full.val();

        self.encoder.s_axis_tdata.next = self.to_send.data_out.val().get_bits::<8>(0);
        self.encoder.s_axis_tlast.next = self.to_send.data_out.val().get_bit(8);
        self.encoder.s_axis_tvalid.next = self.running.val() & !self.to_send.empty.val();
        self.to_send.read.next =
            self.running.val() & !self.to_send.empty.val() & self.encoder.s_axis_tready.val();

        self.decoder.s_axis_tdata.next = self.encoder.m_axis_tdata.val();
        self.decoder.s_axis_tlast.next = self.encoder.m_axis_tlast.val();
        self.decoder.s_axis_tvalid.next = self.encoder.m_axis_tvalid.val();
        self.encoder.m_axis_tready.next = self.decoder.s_axis_tready.val();

        self.delivers.next =
            self.running.val() & self.decoder.m_axis_tvalid.val() & !self.received.full.val();
        self.decoder.m_axis_tready.next = !self.received.full.val();
        self.received.write.next = self.delivers.val();
        self.received.data_in.next = self.decoder.m_axis_tdata.val();
        if self.delivers.val() & self.decoder.m_axis_tuser.val().get_bit(0) {
            self.seen_error.d.next = true;
        }

        self.received.read.next = self.read.val();
        self.data_out.next = self.received.data_out.val();
        self.empty.next = self.received.empty.val();
        self.error.next = self.seen_error.q.val();
    }
}

fn send(mut sim: Sim<Loopback>) -> Result<(), SimError> {
    let mut loopback = sim.init()?;
    wait_clock_true!(sim, clock, loopback);
    for (index, &byte) in MESSAGE.iter().enumerate() {
        loopback = sim.watch(|loopback| !loopback.full.val(), loopback)?;
        loopback.data_in.next = byte.to_bits::<9>().replace_bit(8, index + 1 == MESSAGE.len());
        loopback.write.next = true;
        wait_clock_cycle!(sim, clock, loopback);
        loopback.write.next = false;
    }
    sim.done(loopback)
}

fn receive(mut sim: Sim<Loopback>) -> Result<(), SimError> {
    let mut loopback = sim.init()?;
    wait_clock_true!(sim, clock, loopback);
    for &byte in MESSAGE {
        loopback = sim.watch(|loopback| !loopback.empty.val(), loopback)?;
        sim_assert_eq!(sim, loopback.data_out.val(), byte.to_bits::<8>(), loopback);
        loopback.read.next = true;
        wait_clock_cycle!(sim, clock, loopback);
        loopback.read.next = false;
    }
    sim_assert!(sim, !loopback.error.val(), loopback);
    sim.done(loopback)
}

fn main() -> Result<(), Box<dyn Error>> {
    let core = Core::with_options("rll-256-371".parse()?, Options::default().data_width(8))?;

    let mut simulation = Simulation::new();
    simulation
        .add_clock(5, |loopback: &mut Box<Loopback>| loopback.clock.next = !loopback.clock.val());
    simulation.add_testbench(send);
    simulation.add_testbench(receive);
    simulation
        .run(Box::new(Loopback::new(&core)?), 100_000)
        .map_err(|error| format!("{error:?}"))?;
    println!("{} bytes came back with no error flag", MESSAGE.len());

    let verilog = generate_verilog(&Loopback::new(&core)?);
    yosys_validate("rllforge_link", &verilog).map_err(|error| format!("{error:?}"))?;
    println!("Yosys accepts the {} lines of Verilog", verilog.lines().count());
    Ok(())
}

#[test]
fn the_link_simulates_and_validates() {
    main().unwrap();
}
