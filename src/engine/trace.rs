//! The file behind `--vcd`. rust-hdl panics if a write fails, so a failure is kept for later.

use std::io::Write;
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::files::Output;
use crate::{Error, Result};

struct State {
    output: Option<Output>,
    failure: Option<Error>,
}

#[derive(Clone)]
pub(super) struct Trace(Arc<Mutex<State>>);

impl Trace {
    pub fn create(path: &Path) -> Result<Self> {
        Ok(Self(Arc::new(Mutex::new(State { output: Some(Output::create(path)?), failure: None }))))
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn check(&self) -> Result<()> {
        self.state().failure.take().map_or(Ok(()), Err)
    }

    pub fn commit(self) -> Result<()> {
        self.check()?;
        self.state().output.take().map_or(Ok(()), Output::commit)
    }
}

impl Write for Trace {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        let mut state = self.state();
        if let Some(Err(failure)) = state.output.as_mut().map(|output| output.append(bytes)) {
            *state = State { output: None, failure: Some(failure) };
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}
