//! SMT-LIB scripts: running them, finding their commands, and splitting them.

use crate::watch::Watch;
use crate::{error, lock};
use farkas::Options;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use std::borrow::Cow;
use std::io::{self, Read};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

/// The most input to execute between two looks at Python's signals, if all checks are short.
const CHUNK: usize = 1024;

/// A time too long for the clock is no limit.
fn options(seconds: Option<f64>) -> Options {
    let mut options = Options::default();
    options.timeout = seconds.and_then(|it| Duration::try_from_secs_f64(it.max(0.0)).ok());
    options
}

/// Runs scripts, for so many seconds in all. `hook` is called now and then, and may raise.
#[pyclass(frozen, module = "farkas._native")]
pub struct Interpreter {
    interpreter: Mutex<farkas::Interpreter>,
    watch: Arc<Watch>,
}

#[pymethods]
impl Interpreter {
    #[new]
    fn new(seconds: Option<f64>, hook: Option<Py<PyAny>>) -> Interpreter {
        let mut interpreter = farkas::Interpreter::new(options(seconds));
        let watch = Watch::new(interpreter.interrupt_handle(), hook);
        interpreter.on_progress(watch.callback());
        Interpreter { interpreter: Mutex::new(interpreter), watch }
    }

    /// The replies, and the number of commands that have failed so far.
    fn run(&self, py: Python, script: &[u8]) -> PyResult<(String, u64)> {
        let (interpreter, mut replies) = (&mut *lock(&self.interpreter)?, Vec::new());
        let input = Input { rest: script, watch: &self.watch };
        self.watch.run(py, || interpreter.run(input, &mut replies))?.map_err(error)?;
        Ok((String::from_utf8_lossy(&replies).into_owned(), interpreter.error_count()))
    }
}

/// A script that breaks off when Python raises an exception.
struct Input<'a> {
    rest: &'a [u8],
    watch: &'a Watch,
}

impl Read for Input<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.watch.should_stop() {
            return Err(io::ErrorKind::Other.into());
        }
        let length = buffer.len().min(CHUNK);
        self.rest.read(&mut buffer[..length])
    }
}

/// A script as the interpreter sees it: in UTF-8, with line feeds.
#[pyfunction]
pub fn decode(script: &[u8]) -> Cow<'_, [u8]> {
    farkas::listing::decode(script)
}

/// Where each complete command of a decoded script starts and ends, if its name starts with one of
/// the `prefixes`.
#[pyfunction]
pub fn commands(script: &[u8], prefixes: Vec<String>) -> Vec<(usize, usize)> {
    let is_wanted = |name: &[u8]| prefixes.iter().any(|prefix| name.starts_with(prefix.as_bytes()));
    let wanted = farkas::listing::commands(script).filter(|(name, _)| is_wanted(name));
    wanted.map(|(_, place)| (place.start, place.end)).collect()
}

/// At least one and at most `parts` scripts that together cover one, found in about so many seconds.
#[pyfunction]
pub fn split<'py>(
    py: Python<'py>,
    script: &[u8],
    parts: usize,
    seconds: f64,
) -> PyResult<Vec<Bound<'py, PyBytes>>> {
    let (began, options) = (Instant::now(), options(Some(seconds)));
    let timeout = options.timeout;
    let parts = py.detach(|| farkas::split(script, parts, options)).map_err(error)?;
    // Each part is a copy of the whole script.
    let copy = |part: String| {
        py.check_signals()?;
        if timeout.is_some_and(|limit| began.elapsed() >= limit) {
            return Err(error(farkas::Error::Unknown(farkas::Reason::Timeout)));
        }
        Ok(PyBytes::new(py, part.as_bytes()))
    };
    parts.map(copy).collect()
}
