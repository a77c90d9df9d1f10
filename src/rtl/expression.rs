//! Prints expressions as Verilog.

use std::ops::Range;

use num_bigint::BigUint;

use super::netlist::{Binary, Module, NetId, NodeId, Op};

/// A sized literal, in the base in which a reader would look for it.
pub(super) fn literal(value: &BigUint, width: usize) -> String {
    match width {
        1 => format!("1'b{value}"),
        _ if value.bits() > 12 || (width > 3 && value.count_ones() as usize == width) => {
            format!("{width}'h{value:x}")
        }
        _ => format!("{width}'d{value}"),
    }
}

impl Binary {
    fn symbol(self, width: usize) -> &'static str {
        match self {
            Self::And if width == 1 => "&&",
            Self::Or if width == 1 => "||",
            Self::And => "&",
            Self::Or => "|",
            Self::Xor => "^",
            Self::Add => "+",
            Self::Sub => "-",
            Self::Mul => "*",
            Self::Equal => "==",
            Self::NotEqual => "!=",
            Self::Less => "<",
            Self::AtLeast => ">=",
        }
    }

    fn associates(self) -> bool {
        matches!(self, Self::And | Self::Or | Self::Xor | Self::Add)
    }

    fn compares(self) -> bool {
        matches!(self, Self::Equal | Self::NotEqual | Self::Less | Self::AtLeast)
    }
}

impl Module {
    pub(super) fn expression(&self, id: NodeId) -> String {
        self.pieces(id).join(" ")
    }

    /// The expression, cut where a line may best be broken.
    pub(super) fn pieces(&self, id: NodeId) -> Vec<String> {
        let node = &self.nodes[id];
        let args = &node.args;
        let whole = match &node.op {
            Op::Literal(value) => literal(value, node.width),
            Op::Net { net, low } => self.bits_of(*net, *low..low + node.width),
            Op::Window(net) if node.width == 1 => {
                format!("{}[{}]", self.nets[*net].name, self.expression(args[0]))
            }
            Op::Window(net) => {
                format!("{}[{} +: {}]", self.nets[*net].name, self.operand(args[0]), node.width)
            }
            Op::Read(memory) => {
                format!("{}[{}]", self.memories[*memory].name, self.expression(args[0]))
            }
            Op::Not => {
                format!("{}{}", if node.width == 1 { '!' } else { '~' }, self.primary(args[0]))
            }
            Op::Reduce(op) => format!("{}{}", op.symbol(2), self.primary(args[0])),
            Op::Repeat => format!(
                "{{{}{{{}}}}}",
                node.width / self.nodes[args[0]].width,
                self.expression(args[0])
            ),
            Op::Binary(op) => return self.chain(id, *op),
            Op::Product { net, cube } => {
                let factor = |(index, (place, is_one)): (usize, (usize, bool))| {
                    let lead = if index == 0 { "" } else { "&& " };
                    let not = if is_one { "" } else { "!" };
                    format!("{lead}{not}{}", self.bits_of(*net, place..place + 1))
                };
                return cube.literals().enumerate().map(factor).collect();
            }
            Op::Mux => return self.choices(id),
            Op::Concat => {
                let mut pieces: Vec<String> =
                    args.iter().map(|&arg| self.expression(arg) + ",").collect();
                pieces[0].insert(0, '{');
                let last = pieces.last_mut().expect("a concatenation has parts");
                last.replace_range(last.len() - 1.., "}");
                return pieces;
            }
        };
        vec![whole]
    }

    pub(super) fn bits_of(&self, net: NetId, bits: Range<usize>) -> String {
        let net = &self.nets[net];
        match bits.len() {
            width if width == net.width => net.name.clone(),
            1 => format!("{}[{}]", net.name, bits.start),
            _ => format!("{}[{}:{}]", net.name, bits.end - 1, bits.start),
        }
    }

    /// `a op b op c`, without the brackets that nesting would give.
    fn chain(&self, id: NodeId, op: Binary) -> Vec<String> {
        let symbol = op.symbol(self.nodes[id].width);
        let mut pieces = Vec::new();
        let mut pending: Vec<NodeId> = self.nodes[id].args.iter().rev().copied().collect();
        while let Some(arg) = pending.pop() {
            let text = match self.nodes[arg].op {
                Op::Binary(inner) if inner == op && op.associates() => {
                    pending.extend(self.nodes[arg].args.iter().rev());
                    continue;
                }
                Op::Binary(inner) if inner.compares() && matches!(symbol, "&&" | "||") => {
                    self.expression(arg)
                }
                _ => self.operand(arg),
            };
            pieces.push(if pieces.is_empty() { text } else { format!("{symbol} {text}") });
        }
        pieces
    }

    /// `a ? x : b ? y : z`.
    fn choices(&self, mut id: NodeId) -> Vec<String> {
        let mut pieces = Vec::new();
        let mut lead = "";
        while let (Op::Mux, &[condition, if_one, if_zero]) =
            (&self.nodes[id].op, &self.nodes[id].args[..])
        {
            pieces.push(format!("{lead}{} ? {}", self.operand(condition), self.operand(if_one)));
            (lead, id) = (": ", if_zero);
        }
        pieces.push(format!(": {}", self.operand(id)));
        pieces
    }

    fn operand(&self, id: NodeId) -> String {
        match self.nodes[id].op {
            Op::Binary(_) | Op::Product { .. } | Op::Mux | Op::Reduce(_) => {
                format!("({})", self.expression(id))
            }
            _ => self.expression(id),
        }
    }

    /// Verilog-2005 allows no unary operator directly after another.
    fn primary(&self, id: NodeId) -> String {
        match self.nodes[id].op {
            Op::Not => format!("({})", self.expression(id)),
            _ => self.operand(id),
        }
    }
}
