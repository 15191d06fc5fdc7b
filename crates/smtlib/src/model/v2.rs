//! The layout that Z3 calls `:model.v2`, which Boogie reads. Names have no bars, and an array refers
//! to a table:
//!
//! ```text
//! a -> (_ as-array k!0)
//! k!0 -> {
//!   1 -> 5
//!   else -> 0
//! }
//! ```

use super::{ModelPrinter, Result};
use crate::print::append;
use farkas_term::{FunctionId, Sort, ValueId, VarId};
use rustc_hash::FxHashMap;

/// Arrays, numbered in the order in which they were met.
#[derive(Default)]
pub struct Arrays {
    order: Vec<ValueId>,
    numbers: FxHashMap<ValueId, usize>,
}

impl Arrays {
    pub fn number(&mut self, array: ValueId) -> usize {
        *self.numbers.entry(array).or_insert_with(|| {
            self.order.push(array);
            self.order.len() - 1
        })
    }
}

type Typed = (ValueId, Sort);

impl ModelPrinter<'_> {
    /// Writes constants and functions, each with its name, in the layout of `:model.v2`.
    pub fn v2<'n>(
        mut self,
        constants: impl Iterator<Item = (&'n [u8], VarId, Sort)>,
        functions: impl Iterator<Item = (&'n [u8], FunctionId)>,
    ) -> Result<Vec<u8>> {
        let (signature, model, mut out) = (self.signature, self.model, Vec::new());
        self.arrays = Some(Arrays::default());
        for (name, var, sort) in constants {
            out.extend([name, b" -> "].concat());
            self.variable(&mut out, var, sort)?;
            out.push(b'\n');
        }
        for (name, function) in functions {
            let info = signature.function(function);
            let otherwise = model.values().simplest(signature, info.range);
            let cases = model.table(function).into_iter().map(|(args, result)| {
                let args = args.iter().copied().zip(info.domain.iter().copied());
                args.chain([(result, info.range)]).collect()
            });
            out.extend_from_slice(name);
            self.table(&mut out, cases, (otherwise, info.range))?;
        }
        for number in 0.. {
            let Some(&array) = self.arrays.as_ref().and_then(|it| it.order.get(number)) else {
                break;
            };
            let parts = model.values().parts(signature, array);
            append(&mut out, format_args!("k!{number}"));
            self.table(&mut out, parts[1..].chunks(2).map(<[Typed]>::to_vec), parts[0])?;
        }
        out.pop();
        Ok(out)
    }

    /// Each case is its arguments and then its result.
    fn table(
        &mut self,
        out: &mut Vec<u8>,
        cases: impl Iterator<Item = Vec<Typed>>,
        otherwise: Typed,
    ) -> Result<()> {
        out.extend_from_slice(b" -> {\n");
        for case in cases {
            out.push(b' ');
            for (position, &(value, sort)) in case.iter().enumerate() {
                out.extend_from_slice(if position + 1 == case.len() { b" -> " } else { b" " });
                self.stored(out, value, sort)?;
            }
            out.push(b'\n');
        }
        out.extend_from_slice(b"  else -> ");
        self.stored(out, otherwise.0, otherwise.1)?;
        out.extend_from_slice(b"\n}\n");
        Ok(())
    }
}
