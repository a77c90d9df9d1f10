//! Outside a build script `cc` must be told the target, so hand that on to the co-simulator.

fn main() {
    let target = std::env::var("TARGET").expect("Cargo sets TARGET");
    println!("cargo::rustc-env=RLLFORGE_TARGET={target}");
    println!("cargo::rerun-if-changed=build.rs");
}
