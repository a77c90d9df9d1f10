//! Simulates a netlist clock by clock, with no outside tool.
//!
//! What Verilog leaves undefined is noise here: registers and RAMs before they are written, reads
//! out of range, and reads that collide with a write. A circuit that relies on any of it fails.

mod compile;
mod operators;

use std::collections::HashMap;

use num_bigint::BigUint;

use super::Module;
use super::netlist::Binary;
use operators::{low_bits, mask};

/// A place that holds one value, such as a port.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Pin {
    index: usize,
    width: usize,
}

/// Values of up to 64 bits are machine words, and the rest are big integers.
#[derive(Default)]
struct Values {
    narrow: Vec<u64>,
    wide: Vec<BigUint>,
}

enum Operation {
    /// The argument, shifted right.
    Slice(usize),
    Window,
    Read(usize),
    Not,
    Binary(Binary),
    Reduce(Binary),
    Mux,
    Concat,
    /// Arguments: the selector, the default, then the arms, which the map indexes by label.
    Case(HashMap<u64, usize>),
}

struct Step {
    operation: Operation,
    args: Vec<Pin>,
    result: Pin,
    is_narrow: bool,
}

/// Copies `value` to `target` at the clock edge if `guard` is 1.
struct Transfer {
    guard: Pin,
    value: Pin,
    target: Pin,
}

struct Write {
    guard: Pin,
    address: Pin,
    value: Pin,
}

struct Store {
    words: Vec<Pin>,
    writes: Vec<Write>,
    collisions_are_noise: bool,
}

/// A module and all below it, ready to run.
pub(crate) struct Evaluator {
    values: Values,
    steps: Vec<Step>,
    /// Into the shadows of the registers, in order of rising priority.
    transfers: Vec<Transfer>,
    /// Each register's shadow, and the register.
    registers: Vec<(Pin, Pin)>,
    stores: Vec<Store>,
    ports: HashMap<String, Pin>,
    noise: fastrand::Rng,
}

impl Evaluator {
    pub fn new(module: &Module) -> Self {
        compile::compile(module)
    }

    /// A port of the top module; `rst` is one too.
    pub fn port(&self, name: &str) -> Option<Pin> {
        self.ports.get(name).copied()
    }

    /// Sets an input from limbs, the least significant first.
    pub fn poke(&mut self, pin: Pin, limbs: &[u64]) {
        if pin.width <= 64 {
            self.values.narrow[pin.index] = limbs[0] & mask(pin.width);
        } else {
            self.values.set(
                pin,
                limbs
                    .iter()
                    .rev()
                    .fold(BigUint::ZERO, |high, &limb| high << 64 | BigUint::from(limb)),
            );
        }
    }

    /// Limb `index` of a value, as of the last [`Self::settle`].
    pub fn peek(&self, pin: Pin, index: usize) -> u64 {
        if pin.width <= 64 {
            self.values.narrow[pin.index]
        } else {
            self.values.wide[pin.index].iter_u64_digits().nth(index).unwrap_or(0)
        }
    }

    /// Lets the inputs and the registers reach every wire.
    pub fn settle(&mut self) {
        for step in &self.steps {
            match step.operation {
                Operation::Read(store) => {
                    let address = self.values.narrow[step.args[0].index];
                    match self.stores[store].words.get(address as usize) {
                        Some(&word) if !self.stores[store].collides(address, &self.values) => {
                            self.values.copy(word, step.result)
                        }
                        _ => self.values.scramble(step.result, &mut self.noise),
                    }
                }
                _ if step.is_narrow => {
                    self.values.narrow[step.result.index] = step.narrow(&self.values.narrow)
                }
                _ => self.values.set(step.result, step.wide(&self.values)),
            }
        }
    }

    /// A rising edge. Call [`Self::settle`] first.
    pub fn clock(&mut self) {
        let values = &mut self.values;
        for transfer in &self.transfers {
            if values.narrow[transfer.guard.index] == 1 {
                values.copy(transfer.value, transfer.target);
            }
        }
        for store in &self.stores {
            for write in &store.writes {
                let word = store.words.get(values.narrow[write.address.index] as usize);
                if let (1, Some(&word)) = (values.narrow[write.guard.index], word) {
                    values.copy(write.value, word);
                }
            }
        }
        for &(shadow, register) in &self.registers {
            values.copy(shadow, register);
        }
    }
}

impl Store {
    fn collides(&self, address: u64, values: &Values) -> bool {
        let hits = |write: &Write| {
            values.narrow[write.guard.index] == 1 && values.narrow[write.address.index] == address
        };
        self.collisions_are_noise && self.writes.iter().any(hits)
    }
}

impl Values {
    fn add(&mut self, width: usize) -> Pin {
        let index = if width <= 64 {
            self.narrow.push(0);
            self.narrow.len()
        } else {
            self.wide.push(BigUint::ZERO);
            self.wide.len()
        };
        Pin { index: index - 1, width }
    }

    fn get(&self, pin: Pin) -> BigUint {
        if pin.width <= 64 { self.narrow[pin.index].into() } else { self.wide[pin.index].clone() }
    }

    fn set(&mut self, pin: Pin, value: BigUint) {
        if pin.width <= 64 {
            self.narrow[pin.index] = value.iter_u64_digits().next().unwrap_or(0) & mask(pin.width);
        } else {
            self.wide[pin.index] = low_bits(value, pin.width);
        }
    }

    #[inline]
    fn copy(&mut self, from: Pin, to: Pin) {
        if to.width <= 64 {
            self.narrow[to.index] = self.narrow[from.index];
        } else {
            self.wide[to.index] = self.wide[from.index].clone();
        }
    }

    fn scramble(&mut self, pin: Pin, noise: &mut fastrand::Rng) {
        if pin.width <= 64 {
            self.narrow[pin.index] = noise.u64(..) & mask(pin.width);
        } else {
            self.set(
                pin,
                BigUint::new((0..pin.width.div_ceil(32)).map(|_| noise.u32(..)).collect()),
            );
        }
    }
}
