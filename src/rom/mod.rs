//! ROM images in the formats that simulators and FPGA tools load.

mod intel_hex;

use crate::error::{Result, ensure};
use crate::rtl::Rom;

const LATTICE_MAX_WIDTH: usize = 256;

/// The format of a ROM image.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum RomFormat {
    /// For `$readmemh`.
    Hex,
    /// For `$readmemb`.
    Bin,
    /// An AMD coefficient file.
    Coe,
    /// A Quartus memory initialisation file.
    Mif,
    /// Intel HEX with one address for each word, as Quartus wants.
    Ihex,
    /// Intel HEX with one address for each byte, as other readers want.
    IhexBytes,
    /// An AMD memory file.
    Mem,
    /// A Lattice memory file.
    Lattice,
    /// A Gowin memory initialisation file.
    Mi,
}

impl RomFormat {
    /// The ending of an image's name. Vendor tools insist on `.hex` and `.mem` for two formats
    /// each, so one of each pair gets a longer ending.
    pub(crate) fn extension(self) -> &'static str {
        match self {
            Self::Hex => "hex",
            Self::Bin => "bin",
            Self::Coe => "coe",
            Self::Mif => "mif",
            Self::Ihex => "intel.hex",
            Self::IhexBytes => "ihex",
            Self::Mem => "mem",
            Self::Lattice => "lattice.mem",
            Self::Mi => "mi",
        }
    }

    pub(crate) fn image(self, rom: &Rom) -> Result<String> {
        let (depth, width) = (rom.depth(), rom.width);
        let (digits, address_digits) = (width.div_ceil(4), rom.address_width().div_ceil(4));
        let words = || rom.image().map(|word| format!("{word:0digits$x}"));
        let addressed = |separator: &str, end: &str| -> String {
            words()
                .enumerate()
                .map(|(address, word)| {
                    format!("{address:0address_digits$x}{separator}{word}{end}\n")
                })
                .collect()
        };
        let lines = || words().map(|word| word + "\n").collect::<String>();
        Ok(match self {
            Self::Hex => lines(),
            Self::Bin => rom.image().map(|word| format!("{word:0width$b}\n")).collect(),
            Self::Coe => {
                format!(
                    "memory_initialization_radix=16;\nmemory_initialization_vector=\n{};\n",
                    words().collect::<Vec<_>>().join(",\n")
                )
            }
            Self::Mif => format!(
                "DEPTH = {depth};\nWIDTH = {width};\nADDRESS_RADIX = HEX;\nDATA_RADIX = HEX;\nCONTENT BEGIN\n{}END;\n",
                addressed(" : ", ";").to_uppercase()
            ),
            Self::Ihex => intel_hex::by_word(rom)?,
            Self::IhexBytes => intel_hex::by_byte(rom),
            Self::Mem => format!("@0\n{}", lines()),
            Self::Lattice => {
                ensure!(
                    width <= LATTICE_MAX_WIDTH,
                    "{} is {width} bits wide, and the lattice format holds at most {LATTICE_MAX_WIDTH}: use --format hex",
                    rom.name
                );
                format!(
                    "#Format=Hex\n#Depth={depth}\n#Width={width}\n#AddrRadix=3\n#DataRadix=3\n#Data\n{}",
                    lines()
                )
            }
            Self::Mi => format!(
                "#File_format=AddrHex\n#Address_depth={depth}\n#Data_width={width}\n{}",
                addressed(":", "")
            ),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_format_follows_its_vendors_rules() {
        let rom = Rom::new("table", "", 10, [0x3a_u32, 0x2ff]);
        let expected = [
            (RomFormat::Hex, "03a\n2ff\n"),
            (RomFormat::Bin, "0000111010\n1011111111\n"),
            (
                RomFormat::Coe,
                "memory_initialization_radix=16;\nmemory_initialization_vector=\n03a,\n2ff;\n",
            ),
            (
                RomFormat::Mif,
                "DEPTH = 2;\nWIDTH = 10;\nADDRESS_RADIX = HEX;\nDATA_RADIX = HEX;\nCONTENT BEGIN\n0 : 03A;\n1 : 2FF;\nEND;\n",
            ),
            (RomFormat::Mem, "@0\n03a\n2ff\n"),
            (
                RomFormat::Lattice,
                "#Format=Hex\n#Depth=2\n#Width=10\n#AddrRadix=3\n#DataRadix=3\n#Data\n03a\n2ff\n",
            ),
            (
                RomFormat::Mi,
                "#File_format=AddrHex\n#Address_depth=2\n#Data_width=10\n0:03a\n1:2ff\n",
            ),
        ];
        for (format, text) in expected {
            assert_eq!(format.image(&rom).unwrap(), text);
        }
    }

    #[test]
    fn words_too_wide_for_a_format_are_refused() {
        let rom = Rom::new("table", "", 2048, [1_u32, 2]);
        assert!(RomFormat::Lattice.image(&rom).is_err());
        assert!(RomFormat::Ihex.image(&rom).is_err());
        assert!(RomFormat::IhexBytes.image(&rom).is_ok());
    }
}
