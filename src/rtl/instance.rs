//! Modules placed in other modules.

use std::sync::Arc;

use super::netlist::{Child, Direction, Driver, Item, Module, NetId};
use super::{Builder, Operand, Sig};

impl Builder {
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

pub(super) fn is_connected(child: &Child) -> bool {
    child.inputs.len()
        == child.module.ports().filter(|port| port.direction == Direction::Input).count()
}
