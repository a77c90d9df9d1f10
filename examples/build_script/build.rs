//! Generates two cores into Cargo's output folder.

use std::error::Error;
use std::path::PathBuf;

use rllforge::{Core, Cosim, Options, Simulator};

fn main() -> Result<(), Box<dyn Error>> {
    let folder = PathBuf::from(std::env::var("OUT_DIR")?).join("rtl");
    for (name, code) in [("disk", "rll27"), ("tape", "dklr:d=1,k=12,m=64")] {
        let core = Core::with_options(code.parse()?, Options::default().name(name).data_width(8))?;
        let report = Cosim::new(&core).simulator(Simulator::Builtin).words(16).run()?;
        if !report.passed() {
            return Err(report.to_string().into());
        }
        core.write(&folder)?;
    }
    println!("cargo::rustc-env=RTL_FOLDER={}", folder.display());
    println!("cargo::rerun-if-changed=build.rs");
    Ok(())
}
