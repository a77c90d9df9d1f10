//! Clears away temporary files and running tools when a signal ends the command.
//!
//! A signal runs no destructors, so whatever must not outlive the process is listed here.

use std::collections::BTreeMap;
use std::io;
use std::ops::{Deref, DerefMut};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};

/// Something that an interrupt would leave behind.
#[cfg_attr(not(unix), allow(dead_code))]
pub(crate) enum Leftover {
    /// A file or a folder.
    Path(PathBuf),
    Process(u32),
}

static LEFTOVERS: Mutex<BTreeMap<u64, Leftover>> = Mutex::new(BTreeMap::new());
/// Held while outputs are put in place, so that an interrupt comes before all of them or after.
static FINISHING: Mutex<()> = Mutex::new(());
/// The signal that has arrived, or 0.
static SIGNAL: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

/// A value whose [`Leftover`] an interrupt clears away.
pub(crate) struct Tracked<T> {
    // The value is dropped first, so it is listed for as long as it exists.
    value: T,
    _listing: Listing,
}

struct Listing(u64);

impl<T> Tracked<T> {
    /// No interrupt can come between making the value and listing it.
    pub fn new<E>(
        make: impl FnOnce() -> Result<T, E>,
        leftover: impl FnOnce(&T) -> Leftover,
    ) -> Result<Self, E> {
        static NEXT_KEY: AtomicU64 = AtomicU64::new(0);
        let mut leftovers = lock(&LEFTOVERS);
        let (value, key) = (make()?, NEXT_KEY.fetch_add(1, Ordering::Relaxed));
        leftovers.insert(key, leftover(&value));
        Ok(Self { value, _listing: Listing(key) })
    }

    /// Ends the tracking once `finish` has dealt with the value.
    pub fn finish<R>(self, finish: impl FnOnce(T) -> R) -> R {
        finish(self.value)
    }
}

impl<T: AsRef<Path>> Tracked<T> {
    /// A temporary file or folder.
    pub fn temporary(make: impl FnOnce() -> io::Result<T>) -> io::Result<Self> {
        Self::new(make, |made| Leftover::Path(made.as_ref().to_owned()))
    }
}

impl<T> Deref for Tracked<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T> DerefMut for Tracked<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.value
    }
}

impl<T: AsRef<Path>> AsRef<Path> for Tracked<T> {
    fn as_ref(&self) -> &Path {
        self.value.as_ref()
    }
}

impl Drop for Listing {
    fn drop(&mut self) {
        lock(&LEFTOVERS).remove(&self.0);
    }
}

/// Runs `finish` to its end, unless an interrupt has come already. Calls must not nest.
///
/// Ctrl-C also ends the program that feeds our input, which then looks complete. That is why an
/// interrupt that has arrived must win here.
pub(crate) fn uninterrupted<T>(finish: impl FnOnce() -> T) -> T {
    // The watching thread is about to end the process.
    while SIGNAL.load(Ordering::SeqCst) != 0 {
        std::thread::park();
    }
    let _finishing = lock(&FINISHING);
    finish()
}

/// Starts to watch for signals. Only the command does so: a program that uses the library has its own.
pub(crate) fn watch() {
    // If this fails, the command still works, and an interrupt only leaves temporary files.
    #[cfg(unix)]
    let _ = unix::watch();
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(unix)]
mod unix {
    use std::{fs, io, mem, ptr, thread};

    use libc::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, c_int};
    use signal_hook::iterator::Signals;

    use super::{FINISHING, LEFTOVERS, Leftover, SIGNAL, lock};

    pub fn watch() -> io::Result<()> {
        let mut watched = vec![SIGINT, SIGTERM, SIGHUP, SIGQUIT];
        // `nohup`, and a shell that starts a background job, ask for some to be ignored.
        watched.retain(|&signal| !is_ignored(signal));
        let mut signals = Signals::new(&watched)?;
        thread::Builder::new().spawn(move || signals.forever().for_each(end_by))?;
        watched.into_iter().try_for_each(|signal| {
            signal_hook::flag::register_usize(signal, SIGNAL.clone(), signal as usize).map(drop)
        })
    }

    fn is_ignored(signal: c_int) -> bool {
        // SAFETY: all zeros is a valid `sigaction`, and with no new action the call only fills it in.
        unsafe {
            let mut action: libc::sigaction = mem::zeroed();
            libc::sigaction(signal, ptr::null(), &mut action) == 0
                && action.sa_sigaction == libc::SIG_IGN
        }
    }

    /// Dies of the signal itself, since a shell script stops only for a command that did.
    fn end_by(signal: c_int) {
        let (_finishing, leftovers) = (lock(&FINISHING), lock(&LEFTOVERS));
        // The newest first, so that a tool stops before its folder goes.
        for leftover in leftovers.values().rev() {
            match leftover {
                Leftover::Path(path) => {
                    let _ = fs::remove_file(path).or_else(|_| fs::remove_dir_all(path));
                }
                // SAFETY: `kill` touches no memory, and the process is a child of ours.
                Leftover::Process(id) => unsafe {
                    libc::kill(*id as libc::pid_t, SIGTERM);
                },
            }
        }
        let _ = signal_hook::low_level::emulate_default_handler(signal);
    }
}
