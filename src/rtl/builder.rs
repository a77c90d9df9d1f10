//! Declares the ports, registers, memories and children of a module.

use std::cell::RefCell;
use std::collections::HashSet;
use std::sync::Arc;

use num_bigint::BigUint;

use super::identifier::is_keyword;
use super::netlist::{
    Child, Contents, Direction, Driver, Item, Memory, Module, Net, NetId, Op, Section, Statement,
};
use super::signal::{Operand, Sig};
use super::{Rom, index_width};

/// A module under construction. Everything is printed in the order in which it is made.
pub(crate) struct Builder {
    pub(super) module: RefCell<Module>,
    names: RefCell<HashSet<String>>,
    /// The bodies of the `when`s that are being built, innermost last.
    open_blocks: RefCell<Vec<Vec<Statement>>>,
}

impl Builder {
    pub fn new(name: &str, purpose: &str) -> Self {
        let module = Module {
            name: name.to_owned(),
            purpose: purpose.to_owned(),
            sections: vec![Section::default()],
            ..Module::default()
        };
        let names = ["clk", "rst", "unused_bits"].map(String::from).into();
        Self {
            module: RefCell::new(module),
            names: RefCell::new(names),
            open_blocks: RefCell::default(),
        }
    }

    /// Starts a commented paragraph with its own clocked block. A register is set in only one.
    pub fn section(&self, comment: &str) {
        assert!(self.open_blocks.borrow().is_empty(), "a section cannot start inside `when`");
        self.module
            .borrow_mut()
            .sections
            .push(Section { comment: comment.to_owned(), ..Section::default() });
    }

    pub fn input(&self, name: &str, width: usize) -> Sig<'_> {
        self.net(name, width, Some(Direction::Input), Driver::Input)
    }

    /// An output: a wire if it is given [`Sig::drive`], a register if it is given [`Sig::set`].
    pub fn output(&self, name: &str, width: usize) -> Sig<'_> {
        self.net(name, width, Some(Direction::Output), Driver::Open)
    }

    /// A register. It is undefined after reset unless it is given [`Sig::reset_to`].
    pub fn reg(&self, name: &str, width: usize) -> Sig<'_> {
        self.net(name, width, None, Driver::Register { reset: None, section: None })
    }

    /// A register that takes `value` in each clock with `enable`.
    pub fn held<'m>(&'m self, name: &str, enable: Sig<'m>, value: Sig<'m>) -> Sig<'m> {
        let register = self.reg(name, value.width());
        self.when(enable, || register.set(value));
        register
    }

    /// A wire to use now and [`Sig::drive`] later. Otherwise use [`Sig::named`].
    pub fn wire(&self, name: &str, width: usize) -> Sig<'_> {
        self.net(name, width, None, Driver::Open)
    }

    #[track_caller]
    pub fn literal(&self, value: impl Into<BigUint>, width: usize) -> Sig<'_> {
        let value = value.into();
        assert!(
            width > 0 && value.bits() as usize <= width,
            "{value} does not fit in {width} bits"
        );
        self.node(Op::Literal(value), &[], width)
    }

    pub fn zeros(&self, width: usize) -> Sig<'_> {
        self.literal(0_u8, width)
    }

    pub fn ones(&self, width: usize) -> Sig<'_> {
        !self.zeros(width)
    }

    /// A `localparam`.
    #[track_caller]
    pub fn constant(&self, name: &str, value: impl Into<BigUint>, width: usize) -> Sig<'_> {
        let value = value.into();
        assert!(value.bits() as usize <= width, "{name} = {value} does not fit in {width} bits");
        self.net(name, width, None, Driver::Constant(value))
    }

    /// A wire that takes the value of the arm that `selector` picks, printed as a `case`.
    #[track_caller]
    pub fn case<'m, V: Operand<'m>>(
        &'m self,
        name: &str,
        selector: Sig<'m>,
        arms: impl IntoIterator<Item = (u64, V)>,
        default: Sig<'m>,
    ) -> Sig<'m> {
        let width = default.width();
        let arms =
            arms.into_iter().map(|(label, value)| (label, value.sized(self, width).id)).collect();
        let wire = self.wire(name, width);
        wire.drive_with(Driver::Case { selector: selector.id, arms, default: default.id });
        wire
    }

    /// The AND of some bits; 1 if there are none.
    pub fn all<'m>(&'m self, bits: impl IntoIterator<Item = Sig<'m>>) -> Sig<'m> {
        bits.into_iter().fold(self.ones(1), |all, bit| all & bit)
    }

    /// The OR of some bits; 0 if there are none.
    pub fn any<'m>(&'m self, bits: impl IntoIterator<Item = Sig<'m>>) -> Sig<'m> {
        bits.into_iter().fold(self.zeros(1), |any, bit| any | bit)
    }

    /// Makes the `set`s and `write`s in `body` conditional. Of several that apply, the last wins.
    #[track_caller]
    pub fn when<'m>(&'m self, condition: Sig<'m>, body: impl FnOnce()) -> When<'m> {
        let mut when = When { builder: self, arms: Vec::new(), otherwise: Vec::new() };
        when.add_arm(condition, body);
        when
    }

    /// The word of `rom` at `address`. [`Sig::set`] a register without a reset to it for block RAM.
    #[track_caller]
    pub fn read_rom<'m>(&'m self, rom: &Rom, address: Sig<'m>) -> Sig<'m> {
        let holds_it =
            |memory: &Memory| matches!(&memory.contents, Contents::Rom(known) if **known == *rom);
        let known = self.module.borrow().memories.iter().position(holds_it);
        let memory = known.unwrap_or_else(|| {
            self.memory(
                &rom.name,
                &rom.doc,
                rom.width,
                rom.depth(),
                Contents::Rom(Arc::new(rom.clone())),
            )
        });
        self.read(memory, address)
    }

    /// A RAM in which a word is undefined when read in the clock that writes it, as in block RAM.
    pub fn ram(&self, name: &str, doc: &str, width: usize, depth: usize) -> Ram<'_> {
        Ram {
            builder: self,
            memory: self.memory(name, doc, width, depth.max(2), Contents::Ram { collides: false }),
        }
    }

    /// A RAM that gives the old word when read in the clock that writes it. That can cost logic.
    pub fn read_first_ram(&self, name: &str, doc: &str, width: usize, depth: usize) -> Ram<'_> {
        Ram {
            builder: self,
            memory: self.memory(name, doc, width, depth.max(2), Contents::Ram { collides: true }),
        }
    }

    /// Places another module in this one. Its outputs become wires named `{name}_{port}`.
    pub fn instance(&self, name: &str, module: impl Into<Arc<Module>>) -> Instance<'_> {
        let module: Arc<Module> = module.into();
        self.claim(name);
        let child = self.module.borrow().children.len();
        let outputs =
            module.nets.iter().enumerate().filter(|(_, net)| net.port == Some(Direction::Output));
        let outputs = outputs
            .map(|(port, net)| {
                let wire = self.net(
                    &format!("{name}_{}", net.name),
                    net.width,
                    None,
                    Driver::Child { child, port },
                );
                (net.name.clone(), wire)
            })
            .collect();
        self.module.borrow_mut().children.push(Child {
            name: name.to_owned(),
            module,
            inputs: Vec::new(),
        });
        let instance = Instance { builder: self, child, outputs };
        instance.place_if_connected();
        instance
    }

    #[track_caller]
    pub fn finish(self) -> Module {
        let module = self.module.into_inner();
        for net in &module.nets {
            let open = matches!(net.driver, Driver::Open | Driver::Register { section: None, .. });
            assert!(!open, "nothing drives {} in {}", net.name, module.name);
        }
        for child in &module.children {
            assert!(is_connected(child), "an input of {} in {} is open", child.name, module.name);
        }
        module
    }

    pub(super) fn node<'m>(&'m self, op: Op, args: &[Sig<'m>], width: usize) -> Sig<'m> {
        assert!(
            args.iter().all(|arg| std::ptr::eq(arg.builder, self)),
            "a signal of another module"
        );
        let id =
            self.module.borrow_mut().add_node(op, args.iter().map(|arg| arg.id).collect(), width);
        Sig { builder: self, id }
    }

    pub(super) fn add_item(&self, item: Item) {
        self.module
            .borrow_mut()
            .sections
            .last_mut()
            .expect("there is always a section")
            .items
            .push(item);
    }

    /// Joins two plain `if`s in a row that have one condition.
    pub(super) fn add_statement(&self, statement: Statement) {
        let (mut open, mut module) = (self.open_blocks.borrow_mut(), self.module.borrow_mut());
        let section = module.sections.last_mut().expect("there is always a section");
        let block = open.last_mut().unwrap_or(&mut section.clocked);
        match (block.last_mut(), statement) {
            (
                Some(Statement::If { condition, then, otherwise }),
                Statement::If { condition: same, then: more, otherwise: none },
            ) if *condition == same && otherwise.is_empty() && none.is_empty() => then.extend(more),
            (_, statement) => block.push(statement),
        }
    }

    /// `stem`, with a number added if that name is taken.
    pub fn fresh_name(&self, stem: &str) -> String {
        let numbered = (2..).map(|number| format!("{stem}_{number}"));
        let mut candidates = std::iter::once(stem.to_owned()).chain(numbered);
        candidates.find(|name| !self.names.borrow().contains(name)).expect("numbers do not run out")
    }

    fn claim(&self, name: &str) {
        assert!(!is_keyword(name), "{name} is a keyword");
        assert!(self.names.borrow_mut().insert(name.to_owned()), "two things are named {name}");
    }

    fn net(&self, name: &str, width: usize, port: Option<Direction>, driver: Driver) -> Sig<'_> {
        assert!(width > 0, "{name} has no bits");
        self.claim(name);
        let net = self.module.borrow().nets.len();
        self.module.borrow_mut().nets.push(Net {
            name: name.to_owned(),
            width,
            doc: String::new(),
            port,
            driver,
        });
        if port.is_none() {
            self.add_item(Item::Declare(net));
        }
        self.node(Op::Net { net, low: 0 }, &[], width)
    }

    fn memory(
        &self,
        name: &str,
        doc: &str,
        width: usize,
        depth: usize,
        contents: Contents,
    ) -> usize {
        self.claim(name);
        let index = self.module.borrow().memories.len();
        self.module.borrow_mut().memories.push(Memory {
            name: name.to_owned(),
            doc: doc.to_owned(),
            width,
            depth,
            contents,
        });
        self.add_item(Item::Memory(index));
        index
    }

    /// The width of a word, once `address` is known to fit the memory.
    #[track_caller]
    fn word_width(&self, memory: usize, address: Sig) -> usize {
        let Memory { name, width, depth, .. } = &self.module.borrow().memories[memory];
        assert_eq!(address.width(), index_width(*depth), "the address width of {name}");
        *width
    }

    #[track_caller]
    fn read<'m>(&'m self, memory: usize, address: Sig<'m>) -> Sig<'m> {
        let width = self.word_width(memory, address);
        self.node(Op::Read(memory), &[address], width)
    }

    fn block(&self, body: impl FnOnce()) -> Vec<Statement> {
        self.open_blocks.borrow_mut().push(Vec::new());
        body();
        self.open_blocks.borrow_mut().pop().expect("pushed above")
    }
}

/// An `if` in a clocked block. It is complete when it is dropped.
pub(crate) struct When<'m> {
    builder: &'m Builder,
    arms: Vec<(Sig<'m>, Vec<Statement>)>,
    otherwise: Vec<Statement>,
}

impl<'m> When<'m> {
    #[track_caller]
    pub fn else_when(mut self, condition: Sig<'m>, body: impl FnOnce()) -> Self {
        self.add_arm(condition, body);
        self
    }

    pub fn otherwise(mut self, body: impl FnOnce()) {
        self.otherwise = self.builder.block(body);
    }

    #[track_caller]
    fn add_arm(&mut self, condition: Sig<'m>, body: impl FnOnce()) {
        assert_eq!(condition.width(), 1, "the width of a condition");
        self.arms.push((condition, self.builder.block(body)));
    }
}

impl Drop for When<'_> {
    fn drop(&mut self) {
        let mut rest = std::mem::take(&mut self.otherwise);
        for (condition, then) in self.arms.drain(..).rev() {
            rest = match condition.known_bit() {
                Some(true) => then,
                Some(false) => rest,
                None => vec![Statement::If { condition: condition.id, then, otherwise: rest }],
            };
        }
        rest.into_iter().for_each(|statement| self.builder.add_statement(statement));
    }
}

/// A memory that is written in a clocked block.
#[derive(Clone, Copy)]
pub(crate) struct Ram<'m> {
    builder: &'m Builder,
    memory: usize,
}

impl<'m> Ram<'m> {
    /// The word at `address`. [`Sig::set`] a register without a reset to it for block RAM.
    #[track_caller]
    pub fn read(self, address: Sig<'m>) -> Sig<'m> {
        self.builder.read(self.memory, address)
    }

    #[track_caller]
    pub fn write(self, address: Sig<'m>, value: impl Operand<'m>) {
        let value = value.sized(self.builder, self.builder.word_width(self.memory, address));
        self.builder.add_statement(Statement::Write {
            memory: self.memory,
            address: address.id,
            value: value.id,
        });
    }
}

/// A module placed in another.
pub(crate) struct Instance<'m> {
    builder: &'m Builder,
    child: usize,
    outputs: Vec<(String, Sig<'m>)>,
}

impl<'m> Instance<'m> {
    #[track_caller]
    pub fn connect(&self, input: &str, value: impl Operand<'m>) -> &Self {
        let (port, width) = self.input(input);
        let value = value.sized(self.builder, width);
        self.builder.module.borrow_mut().children[self.child].inputs.push((port, value.id));
        self.place_if_connected();
        self
    }

    #[track_caller]
    pub fn output(&self, name: &str) -> Sig<'m> {
        let Some((_, wire)) = self.outputs.iter().find(|(port, _)| port == name) else {
            panic!("no output is named {name}");
        };
        *wire
    }

    #[track_caller]
    fn input(&self, name: &str) -> (NetId, usize) {
        let child = &self.builder.module.borrow().children[self.child];
        let is_open = |&port: &NetId| {
            child.module.nets[port].port == Some(Direction::Input)
                && child.inputs.iter().all(|(taken, _)| *taken != port)
        };
        let Some(port) = child.module.port_net(name).filter(is_open) else {
            panic!("{} has no open input named {name}", child.name);
        };
        (port, child.module.nets[port].width)
    }

    /// Verilog wants every signal declared before the instance that uses it.
    fn place_if_connected(&self) {
        if is_connected(&self.builder.module.borrow().children[self.child]) {
            self.builder.add_item(Item::Child(self.child));
        }
    }
}

fn is_connected(child: &Child) -> bool {
    child.inputs.len()
        == child.module.ports().filter(|port| port.direction == Direction::Input).count()
}
