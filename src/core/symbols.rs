//! Bytes and control symbols, for programs that send or receive both.

use super::{Core, Decoded};
use crate::bits::Bits;
use crate::design::{Control, Side};
use crate::error::{Result, ensure, invalid};
use crate::model::{CONTROL, Stream};

/// One byte on the data side of a code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Symbol {
    /// An ordinary byte.
    Data(u8),
    /// A K character, an address mark or the like, by the byte that stands for it on `tdata`.
    Control(u8),
}

impl Core {
    /// The control symbol of this name, such as `K28.5` or `A1`, in any letter case.
    pub fn control(&self, name: &str) -> Result<Symbol> {
        let control = self.controls.iter().find(|control| control.name.eq_ignore_ascii_case(name));
        control.map(|control| Symbol::Control(control.byte)).ok_or_else(|| {
            invalid!("{} has no control symbol {name:?}; {}", self.code, self.known_controls())
        })
    }

    /// As [`Core::encode`], for a frame that may hold control symbols.
    ///
    /// ```
    /// use rllforge::{Core, Symbol};
    ///
    /// let core = Core::new("8b10b".parse()?);
    /// let idle = [core.control("K28.5")?, Symbol::Data(0x50)];
    /// let channel = core.encode_symbols(&idle)?;
    /// assert_eq!(channel.to_string(), "00111110101001000101");
    /// assert_eq!(core.decode(&channel).symbols(), idle);
    /// # Ok::<(), rllforge::Error>(())
    /// ```
    pub fn encode_symbols(&self, symbols: &[Symbol]) -> Result<Bits> {
        let mut source = Stream::default();
        for (place, &symbol) in symbols.iter().enumerate() {
            match symbol {
                Symbol::Data(byte) => source.push_value(byte.into(), Control::BITS, 0),
                Symbol::Control(byte) => {
                    self.check_control(byte, place)?;
                    source.push_value(byte.into(), Control::BITS, CONTROL);
                }
            }
        }
        Ok(self.model(Side::Encoder).frame(&source).bits)
    }

    fn check_control(&self, byte: u8, place: usize) -> Result<()> {
        let control =
            self.controls.iter().find(|control| control.byte == byte).ok_or_else(|| {
                let known = self.known_controls();
                invalid!("symbol {place}: {} has no control symbol {byte:02x}; {known}", self.code)
            })?;
        ensure!(
            (place * Control::BITS).is_multiple_of(control.alignment),
            "symbol {place}: {} may stand only at a multiple of {} bytes from the start of a frame",
            control.name,
            control.alignment / Control::BITS
        );
        Ok(())
    }

    fn known_controls(&self) -> String {
        let names = Vec::from_iter(self.controls.iter().map(|control| control.name.as_str()));
        if names.is_empty() {
            "it has none".to_owned()
        } else {
            format!("it has {}", names.join(", "))
        }
    }
}

impl Decoded {
    /// `data` as bytes and control symbols. Zeros complete a last byte.
    pub fn symbols(&self) -> Vec<Symbol> {
        let mut symbols = Vec::from_iter(self.data.to_bytes().into_iter().map(Symbol::Data));
        for bits in &self.controls {
            let first = bits.start.div_ceil(Control::BITS);
            for symbol in symbols.iter_mut().take(bits.end / Control::BITS).skip(first) {
                let (Symbol::Data(byte) | Symbol::Control(byte)) = *symbol;
                *symbol = Symbol::Control(byte);
            }
        }
        symbols
    }
}
