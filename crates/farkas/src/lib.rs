//! An SMT solver for linear integer and real arithmetic, with exact answers.
//!
//! An [`Interpreter`] runs SMT-LIB scripts:
//!
//! ```
//! use farkas::{Interpreter, Options};
//!
//! let script = "
//!     (declare-const x Int)
//!     (assert (< 10 (* 3 x) 14))
//!     (check-sat)
//!     (get-value (x))";
//! let mut replies = Vec::new();
//! let mut interpreter = Interpreter::new(Options::default());
//! interpreter.run(script.as_bytes(), &mut replies)?;
//! assert_eq!(replies, b"sat\n((x 4))\n");
//! assert_eq!(interpreter.error_count(), 0);
//! # Ok::<(), farkas::StreamError>(())
//! ```

mod context;
mod execute;
mod interpreter;
mod options;
mod output;
mod set_option;

pub use interpreter::{Interpreter, StreamError};
pub use options::{LiaStrategy, Options};
