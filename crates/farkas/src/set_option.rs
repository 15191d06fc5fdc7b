//! The options that a script can set.

use crate::Interpreter;
use crate::execute::{Failure, Reply};
use crate::output::Channel;
use farkas_smtlib::Attribute;
use std::time::Duration;

/// Clients tune other solvers with options that start like this, and expect `success`.
const FOREIGN_PREFIXES: [&[u8]; 5] = [b":smt.", b":sat.", b":pp.", b":opt.", b":model."];

impl Interpreter {
    pub(crate) fn set_option(&mut self, option: Attribute) -> Result<Reply, Failure> {
        let invalid = |expected| {
            let keyword = String::from_utf8_lossy(option.keyword).into_owned();
            Failure::OptionValue { keyword, expected }
        };
        let flag = || option.as_bool().ok_or_else(|| invalid("true or false"));
        let numeral = || option.as_u64().ok_or_else(|| invalid("a numeral below 2^64"));
        let string = || option.as_string().ok_or_else(|| invalid("a string"));
        // Z3's clients lift a limit with 0 or with 2^32 - 1.
        let limit = || numeral().map(|n| (n != 0 && n != u64::from(u32::MAX)).then_some(n));

        match option.keyword {
            b":print-success" => self.print_success = flag()?,
            b":random-seed" => self.context.set_seed(numeral()?),
            b":timeout" => self.context.limits.time = limit()?.map(Duration::from_millis),
            b":rlimit" | b":reproducible-resource-limit" => self.context.limits.work = limit()?,
            b":regular-output-channel" => {
                let path = string()?;
                let channel = Channel::open(&path);
                self.output.channel = channel.map_err(|cause| Failure::Channel { path, cause })?;
            }
            // Models are always available, and a script never causes diagnostics.
            b":produce-models" => _ = flag()?,
            b":diagnostic-output-channel" => _ = string()?,
            b":verbosity" => _ = numeral()?,
            b":global-declarations"
            | b":produce-assertions"
            | b":produce-assignments"
            | b":produce-proofs"
            | b":produce-unsat-assumptions"
            | b":produce-unsat-cores" => {
                if flag()? {
                    return Ok(Reply::Unsupported);
                }
            }
            b":auto-config"
            | b":global-decls"
            | b":incremental"
            | b":interactive-mode"
            | b":smtlib2_compliant" => {}
            other if FOREIGN_PREFIXES.iter().any(|prefix| other.starts_with(prefix)) => {}
            _ => return Ok(Reply::Unsupported),
        }
        Ok(Reply::Success)
    }
}
