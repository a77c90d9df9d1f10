//! Prints a module and all below it as Verilog-2005, one module a file.

mod body;
mod case;
mod expression;
mod page;
mod phrase;

use std::sync::Arc;

use super::netlist::{Contents, Direction, Driver, Module};
use super::usage::Usage;
use super::{Rom, RomStyle};
use body::Body;
use page::Page;

/// One printed module. Its file is `{module}.v`.
#[derive(Clone, Debug)]
pub(crate) struct VerilogFile {
    pub module: String,
    pub text: String,
}

/// The choices that hold for every file of a core.
pub(crate) struct Printer<'a> {
    /// The user's name, which starts the name of every module and ROM image.
    pub prefix: &'a str,
    pub rom_style: RomStyle,
    /// Paragraphs for the header of the top module.
    pub details: &'a [String],
    /// Paragraphs for the end of every header.
    pub colophon: &'a [String],
}

/// The modules of one hierarchy with their Verilog names, each once, the top first.
struct Names<'a>(Vec<Named<'a>>);

struct Named<'a> {
    module: &'a Module,
    name: String,
    clocking: Clocking,
}

impl<'a> Names<'a> {
    /// Adds `module` and those below it that are new.
    fn add(&mut self, module: &'a Module, name: String) {
        let index = self.0.len();
        self.0.push(Named { module, name, clocking: Clocking::own(module) });
        for child in &module.children {
            let child: &Module = &child.module;
            if self.find(child).is_none() {
                let stem = format!("{}_{}", self.0[0].name, child.name);
                let namesakes =
                    self.0[1..].iter().filter(|known| known.module.name == child.name).count();
                self.add(
                    child,
                    if namesakes == 0 { stem } else { format!("{stem}_{}", namesakes + 1) },
                );
            }
            let below = self.of(child).clocking;
            self.0[index].clocking.clock |= below.clock;
            self.0[index].clocking.reset |= below.reset;
        }
    }

    fn find(&self, module: &Module) -> Option<&Named<'a>> {
        self.0.iter().find(|known| std::ptr::eq(known.module, module) || known.module == module)
    }

    fn of(&self, module: &Module) -> &Named<'a> {
        self.find(module).expect("every child has a name")
    }
}

impl Printer<'_> {
    /// The files of `top`, its own first. It is named `{prefix}_{top.name}`.
    pub fn print(&self, top: &Module) -> Vec<VerilogFile> {
        let mut names = Names(Vec::new());
        names.add(top, format!("{}_{}", self.prefix, top.name));
        let file = |(index, named): (usize, &Named)| VerilogFile {
            module: named.name.clone(),
            text: self.module(named.module, &names, index == 0),
        };
        names.0.iter().enumerate().map(file).collect()
    }

    /// The name of the file that `$readmemh` loads by default.
    pub fn image_file(&self, rom: &Rom) -> String {
        format!("{}_{}.hex", self.prefix, rom.name)
    }

    /// The parameter that holds the path of a ROM's image.
    pub fn image_parameter(rom: &Rom) -> String {
        format!("{}_FILE", rom.name.to_uppercase())
    }

    /// The ROMs that `module` and those below it load from files.
    pub fn loaded_roms(&self, module: &Module) -> Vec<Arc<Rom>> {
        if self.rom_style != RomStyle::File {
            return Vec::new();
        }
        let used = module.memories.iter().zip(Usage::of(module).memories);
        let own = used.filter_map(|(memory, used)| match &memory.contents {
            Contents::Rom(rom) if used => Some(rom.clone()),
            _ => None,
        });
        Rom::distinct(
            own.chain(module.children.iter().flat_map(|child| self.loaded_roms(&child.module))),
        )
    }

    fn module(&self, module: &Module, names: &Names, is_top: bool) -> String {
        let mut page = Page::default();
        page.comment(&format!("{}: {}", names.of(module).name, module.purpose));
        for paragraph in self.details.iter().filter(|_| is_top).chain(self.colophon) {
            page.line("//");
            page.comment(paragraph);
        }
        page.gap();
        page.line("`timescale 1ns / 1ps");
        page.line("`default_nettype none");
        page.gap();

        let needs = names.of(module).clocking;
        let has = if is_top { Clocking { clock: true, reset: true } } else { needs };
        let usage = Usage::of(module);
        self.interface(&mut page, module, &names.of(module).name, has, &usage);
        let idle = has.ports().into_iter().filter(|port| !needs.ports().contains(port)).collect();
        page.indented(|page| Body { printer: self, names, module, usage }.print(page, idle));
        page.gap();
        page.line("endmodule");
        page.gap();
        page.line("`resetall");
        page.into_text()
    }

    fn interface(
        &self,
        page: &mut Page,
        module: &Module,
        name: &str,
        clocking: Clocking,
        usage: &Usage,
    ) {
        let roms = self.loaded_roms(module);
        if roms.is_empty() {
            page.line(&format!("module {name} ("));
        } else {
            page.line(&format!("module {name} #("));
            let parameter = |rom: &Arc<Rom>| {
                let text = format!(
                    "parameter {} = \"{}\"",
                    Self::image_parameter(rom),
                    self.image_file(rom)
                );
                (text, "Path of the ROM image, from where the tool runs".to_owned())
            };
            page.list(roms.iter().map(parameter).collect());
            page.line(") (");
        }

        let widest = module.ports().map(|port| range(port.width).len()).max().unwrap_or(0);
        let clock_ports = clocking.ports().into_iter().map(|port| {
            let doc = if port == "rst" {
                "Synchronous, active high"
            } else {
                "The one clock, used on its rising edge"
            };
            (format!("input  wire {:widest$}{port}", ""), doc.to_owned())
        });
        let ports = module.nets.iter().enumerate().filter_map(|(id, net)| {
            let kind = match (net.port?, &net.driver) {
                (Direction::Input, _) => "input  wire",
                (Direction::Output, Driver::Register { .. }) => "output reg ",
                (Direction::Output, _) => "output wire",
            };
            let is_idle = !usage.is_read(id) && !net.doc.is_empty();
            let doc = format!("{}{}", if is_idle { "Unused here. " } else { "" }, net.doc);
            Some((format!("{kind} {:widest$}{}", range(net.width), net.name), doc))
        });
        page.list(clock_ports.chain(ports).collect());
        page.line(");");
    }
}

/// Whether a module uses `clk` and `rst`.
#[derive(Clone, Copy)]
struct Clocking {
    clock: bool,
    reset: bool,
}

impl Clocking {
    /// What the module's own registers and RAMs use, leaving its children out.
    fn own(module: &Module) -> Self {
        let usage = Usage::of(module);
        let mut statements = module.sections.iter().flat_map(|section| &section.clocked);
        let mut nets = module.nets.iter().zip(&usage.nets);
        let reset = nets.any(|(net, &used)| {
            used && matches!(net.driver, Driver::Register { reset: Some(_), .. })
        });
        let clock = reset || statements.any(|statement| usage.has_effect(statement));
        Self { clock, reset }
    }

    fn ports(self) -> Vec<&'static str> {
        [("clk", self.clock), ("rst", self.reset)]
            .into_iter()
            .filter_map(|(port, has)| has.then_some(port))
            .collect()
    }
}

/// The `[7:0] ` of a declaration; nothing for one bit.
fn range(width: usize) -> String {
    if width == 1 { String::new() } else { format!("[{}:0] ", width - 1) }
}
