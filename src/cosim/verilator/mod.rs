//! Verilated models, loaded into this process through `sim/shim.cpp`.

mod build;
mod cache;

use std::error::Error as _;
use std::ffi::{CStr, c_char, c_void};
use std::path::Path;

use super::driver::{Dut, Pins};
use super::sources::Sources;
use crate::core::Core;
use crate::design::Side;
use crate::error::{Error, Result};
use build::Toolchain;

pub(super) use build::check_usable;

struct Model {
    handle: *mut c_void,
    tick: unsafe extern "C" fn(*mut c_void, *mut Pins) -> *const c_char,
    close: unsafe extern "C" fn(*mut c_void),
}

/// The encoder and the decoder, and how many of them were not in the cache.
pub(super) fn start(core: &Core, sources: &Sources) -> Result<(Vec<Box<dyn Dut>>, usize)> {
    let toolchain = Toolchain::find()?;
    let libraries = std::thread::scope(|scope| {
        let toolchain = &toolchain;
        let builds =
            Side::BOTH.map(|side| scope.spawn(move || toolchain.library(core, side, sources)));
        builds
            .into_iter()
            .map(|build| build.join().expect("a build does not panic"))
            .collect::<Result<Vec<_>>>()
    })?;
    let load = |path: &Path| match Model::load(path) {
        Ok(model) => Ok(Box::new(model) as Box<dyn Dut>),
        Err(error) => Err(Error::Tool(format!(
            "cannot load a compiled circuit: {}; delete {} to have it built again",
            error.source().unwrap_or(&error),
            path.parent().unwrap_or(path).display()
        ))),
    };
    let models = libraries.iter().map(|library| load(&library.path)).collect::<Result<_>>()?;
    Ok((models, libraries.iter().filter(|library| library.is_new).count()))
}

impl Model {
    fn load(path: &Path) -> Result<Self, libloading::Error> {
        // SAFETY: we built this library from the shim, whose functions have these types. It is
        // never unloaded, because Verilator's runtime leaves thread-local destructors behind.
        unsafe {
            let library = Box::leak(Box::new(libloading::Library::new(path)?));
            let open = library.get::<unsafe extern "C" fn() -> *mut c_void>("rllforge_open")?;
            Ok(Self {
                tick: *library.get("rllforge_tick")?,
                close: *library.get("rllforge_close")?,
                handle: open(),
            })
        }
    }
}

impl Dut for Model {
    #[inline]
    fn tick(&mut self, pins: &mut Pins) -> Result<()> {
        // SAFETY: the handle is open, and `Pins` has the shim's layout.
        let failure = unsafe { (self.tick)(self.handle, pins) };
        if failure.is_null() {
            return Ok(());
        }
        // SAFETY: the shim gives a C string that lasts until its next call.
        let message = unsafe { CStr::from_ptr(failure) }.to_string_lossy();
        Err(Error::Tool(format!("the Verilated model stopped: {message}")))
    }
}

impl Drop for Model {
    fn drop(&mut self) {
        // SAFETY: the handle is open and is not used again.
        unsafe { (self.close)(self.handle) }
    }
}
