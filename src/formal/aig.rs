//! And-inverter graphs: reading, symbolic simulation, and writing. The files are in AIGER format.

use std::collections::HashMap;
use std::ops::Not;

/// Twice the number of a node, plus one if it is inverted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Literal(u32);

impl Literal {
    /// Its value, if it is a constant.
    pub fn known(self) -> Option<bool> {
        (self.0 < 2).then_some(self.0 == 1)
    }

    /// Its value, given the value of each node.
    fn under(self, nodes: &[Self]) -> Self {
        Self(nodes[self.0 as usize / 2].0 ^ (self.0 & 1))
    }
}

impl From<bool> for Literal {
    fn from(bit: bool) -> Self {
        Self(bit.into())
    }
}

impl Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// Gates over some variables. The same gate is made only once, so equal circuits give equal literals.
pub(super) struct Gates {
    variables: usize,
    operands: Vec<[Literal; 2]>,
    made: HashMap<[Literal; 2], Literal>,
}

impl Gates {
    /// Starts with no gates, and gives a list of new variables for each of `sizes`.
    pub fn over<const N: usize>(sizes: [usize; N]) -> (Self, [Vec<Literal>; N]) {
        let mut nodes = (1..).map(|node| Literal(2 * node));
        let groups = sizes.map(|size| nodes.by_ref().take(size).collect());
        (Self { variables: sizes.iter().sum(), operands: Vec::new(), made: HashMap::new() }, groups)
    }

    #[inline]
    pub fn and(&mut self, one: Literal, other: Literal) -> Literal {
        let (low, high) = (one.min(other), one.max(other));
        if low == false.into() || low == !high {
            return false.into();
        }
        if low == true.into() || low == high {
            return high;
        }
        *self.made.entry([high, low]).or_insert_with(|| {
            self.operands.push([high, low]);
            Literal(2 * (self.variables + self.operands.len()) as u32)
        })
    }

    pub fn or(&mut self, one: Literal, other: Literal) -> Literal {
        !self.and(!one, !other)
    }

    pub fn any(&mut self, bits: impl IntoIterator<Item = Literal>) -> Literal {
        bits.into_iter().fold(false.into(), |any, bit| self.or(any, bit))
    }

    pub fn differ(&mut self, ones: &[Literal], others: &[Literal]) -> Literal {
        ones.iter().zip(others).fold(false.into(), |any, (&one, &other)| {
            let (falls, rises) = (self.and(one, !other), self.and(!one, other));
            self.any([any, falls, rises])
        })
    }

    /// A binary file, whose last variables are registers that start at 0 and then take `next`.
    pub fn file(&self, next: &[Literal], output: Literal) -> Vec<u8> {
        let (gates, inputs) = (self.operands.len(), self.variables - next.len());
        let header = format!("aig {} {inputs} {} 1 {gates}\n", self.variables + gates, next.len());
        let lines = next.iter().chain([&output]).map(|literal| format!("{}\n", literal.0));
        let mut bytes = lines.fold(header, |text, line| text + &line).into_bytes();
        for ([high, low], node) in self.operands.iter().zip(self.variables as u32 + 1..) {
            for mut distance in [2 * node - high.0, high.0 - low.0] {
                while distance >= 0x80 {
                    bytes.push(distance as u8 | 0x80);
                    distance >>= 7;
                }
                bytes.push(distance as u8);
            }
        }
        bytes
    }
}

/// A circuit with one clock.
pub(super) struct Circuit {
    /// The port of each input. Those that stand for undefined values have none.
    pub inputs: Vec<String>,
    pub outputs: Vec<String>,
    next: Vec<Literal>,
    results: Vec<Literal>,
    gates: Vec<[Literal; 2]>,
}

impl Circuit {
    /// Reads the text that Yosys writes, whose nodes are in order: inputs, registers, gates.
    pub fn parse(text: &str) -> Option<Self> {
        let mut lines = text.lines();
        let counts = lines.next()?.split(' ').skip(2).take(4).map(|count| count.parse().ok());
        let [inputs, registers, outputs, gates] = counts.collect::<Option<Vec<usize>>>()?[..]
        else {
            return None;
        };
        let field = |line: &str, place| Some(Literal(line.split(' ').nth(place)?.parse().ok()?));
        let mut lines = lines.skip(inputs);
        let next =
            lines.by_ref().take(registers).map(|line| field(line, 1)).collect::<Option<_>>()?;
        let results =
            lines.by_ref().take(outputs).map(|line| field(line, 0)).collect::<Option<_>>()?;
        let operands = |line| Some([field(line, 1)?, field(line, 2)?]);
        let gates = lines.by_ref().take(gates).map(operands).collect::<Option<_>>()?;

        let (mut inputs, mut outputs) = (vec![String::new(); inputs], vec![String::new(); outputs]);
        for (place, name) in lines.map_while(|line| line.split_once(' ')) {
            let names = match place.get(..1)? {
                "i" => &mut inputs,
                "o" => &mut outputs,
                _ => continue,
            };
            *names.get_mut(place[1..].parse::<usize>().ok()?)? = name.split('[').next()?.to_owned();
        }
        Some(Self { inputs, outputs, next, results, gates })
    }

    pub fn registers(&self) -> usize {
        self.next.len()
    }

    pub fn size(&self) -> usize {
        self.gates.len()
    }

    /// Moves `state` on by a clock, and gives the outputs during that clock.
    pub fn clock(
        &self,
        gates: &mut Gates,
        state: &mut Vec<Literal>,
        inputs: &[Literal],
    ) -> Vec<Literal> {
        let mut nodes = [&[false.into()], inputs, state].concat();
        nodes.reserve(self.gates.len());
        for [one, other] in &self.gates {
            nodes.push(gates.and(one.under(&nodes), other.under(&nodes)));
        }
        *state = self.next.iter().map(|next| next.under(&nodes)).collect();
        self.results.iter().map(|result| result.under(&nodes)).collect()
    }

    /// For each register, whether any input that `is_source` can ever affect it.
    pub fn reached_from(&self, is_source: impl Fn(&str) -> bool) -> Vec<bool> {
        let mut reached = vec![false; self.registers()];
        loop {
            let sources = self.inputs.iter().map(|name| is_source(name));
            let mut nodes: Vec<bool> =
                [false].into_iter().chain(sources).chain(reached.clone()).collect();
            for operands in &self.gates {
                nodes.push(operands.iter().any(|operand| nodes[operand.0 as usize / 2]));
            }
            let further: Vec<bool> =
                self.next.iter().map(|next| nodes[next.0 as usize / 2]).collect();
            if further == reached {
                return reached;
            }
            reached = further;
        }
    }
}
