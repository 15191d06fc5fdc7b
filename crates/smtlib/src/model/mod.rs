//! Writes the values of a model, and the tables of its functions, as Z3 does.
//!
//! A value is a graph, and as a tree it can be exponentially larger. Such a value gets a `let` for
//! each shared part; all others are written in full, which more clients can read.

mod v2;

use crate::lexer::unquote;
use crate::print::{self, append};
use farkas_term::{
    EvaluationError, FunctionId, Meter, Model, Shape, Signature, Sort, Value, ValueId, Values,
    VarId,
};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// A value is written in full if that takes at most so many nodes, or so many for each of its edges.
const SMALL_TREE: u64 = 1000;
const NODES_PER_EDGE: u64 = 8;

type Result<T> = std::result::Result<T, EvaluationError>;

/// Writes parts of one model. It fails only if the meter says to stop, which takes large objects.
pub struct ModelPrinter<'a> {
    signature: &'a Signature,
    model: &'a Model,
    meter: Meter<'a>,
    /// The elements of uninterpreted sorts that have been written.
    elements: BTreeSet<(Sort, u64)>,
    /// In the layout of `:model.v2`, the arrays that have been referred to.
    arrays: Option<v2::Arrays>,
}

/// What is left to write of a value.
enum Piece {
    Value(ValueId, Sort),
    Text(&'static str),
}

impl<'a> ModelPrinter<'a> {
    /// A printer that has written nothing yet.
    pub fn new(signature: &'a Signature, model: &'a Model, meter: Meter<'a>) -> ModelPrinter<'a> {
        ModelPrinter { signature, model, meter, elements: BTreeSet::new(), arrays: None }
    }

    /// Writes the value of a term of the given sort, such as `true`, `(- 5)` or `(cons 2.0 nil)`.
    pub fn value(&mut self, out: &mut Vec<u8>, value: &Value, sort: Sort) -> Result<()> {
        match value {
            Value::Bool(truth) => print::truth(out, *truth),
            Value::Number(number) => print::number(out, &number.clone().into(), sort),
            Value::Object(id) => self.stored(out, *id, sort)?,
        }
        Ok(())
    }

    /// Writes the value of a variable. It allocates nothing for a number that fits a word.
    pub fn variable(&mut self, out: &mut Vec<u8>, var: VarId, sort: Sort) -> Result<()> {
        match sort {
            Sort::Bool => print::truth(out, self.model.bool(var)),
            Sort::Int | Sort::Real => print::number(out, self.model.number(var), sort),
            Sort::Array(_) | Sort::Datatype(_) | Sort::Uninterpreted(_) => {
                self.stored(out, self.model.object(self.signature, var, sort), sort)?;
            }
        }
        Ok(())
    }

    /// Writes the definition of a constant in a model.
    pub fn constant(
        &mut self,
        out: &mut Vec<u8>,
        name: &[u8],
        var: VarId,
        sort: Sort,
    ) -> Result<()> {
        out.extend_from_slice(b"  (define-fun ");
        print::symbol(out, name);
        out.extend_from_slice(b" () ");
        out.extend_from_slice(self.signature.sort_text(sort).as_bytes());
        out.extend_from_slice(b"\n    ");
        self.variable(out, var, sort)?;
        out.extend_from_slice(b")\n");
        Ok(())
    }

    /// Writes the definition of a declared function in a model, as a chain of `ite`.
    pub fn function(&mut self, out: &mut Vec<u8>, function: FunctionId) -> Result<()> {
        let (signature, info) = (self.signature, self.signature.function(function));
        append(out, format_args!("  (define-fun {} (", info.symbol));
        for (position, &sort) in info.domain.iter().enumerate() {
            let space = if position == 0 { "" } else { " " };
            append(out, format_args!("{space}(x!{position} {})", signature.sort_text(sort)));
        }
        append(out, format_args!(") {}\n", signature.sort_text(info.range)));
        let otherwise = self.model.values().simplest(signature, info.range);
        let mut cases = self.model.table(function);
        cases.retain(|&(_, result)| result != otherwise);
        let (open, close) = if info.domain.len() > 1 { (" (and", ") ") } else { ("", " ") };
        for &(args, result) in &cases {
            append(out, format_args!("    (ite{open}"));
            for (position, (&arg, &sort)) in args.iter().zip(&info.domain).enumerate() {
                append(out, format_args!(" (= x!{position} "));
                self.stored(out, arg, sort)?;
                out.push(b')');
            }
            out.extend_from_slice(close.as_bytes());
            self.stored(out, result, info.range)?;
            out.push(b'\n');
        }
        out.extend_from_slice(if cases.is_empty() { b"    " } else { b"      " });
        self.stored(out, otherwise, info.range)?;
        append(out, format_args!("{})\n", ")".repeat(cases.len())));
        Ok(())
    }

    /// Declares the elements of uninterpreted sorts that have been written.
    pub fn universe(&self, out: &mut Vec<u8>) {
        for &(sort, position) in &self.elements {
            out.extend_from_slice(b"  (declare-fun ");
            self.element(out, sort, position);
            append(out, format_args!(" () {})\n", self.signature.sort_text(sort)));
        }
    }

    fn element(&self, out: &mut Vec<u8>, sort: Sort, position: u64) {
        let mut name = unquote(self.signature.sort_text(sort).as_bytes()).to_vec();
        name.retain(|&byte| byte != b'|');
        append(&mut name, format_args!("!val!{position}"));
        print::careful_symbol(out, &name);
    }

    /// Writes a value of the model's store.
    pub fn stored(&mut self, out: &mut Vec<u8>, root: ValueId, sort: Sort) -> Result<()> {
        let values = self.model.values();
        let shared = if self.arrays.is_some() {
            Vec::new()
        } else {
            self.worth_naming(&values, root, sort)?
        };
        let mut names = FxHashMap::default();
        for (&(value, sort), number) in shared.iter().zip(1..) {
            append(out, format_args!("(let ((a!{number} "));
            self.tree(out, &values, value, sort, &names)?;
            out.extend_from_slice(b")) ");
            names.insert(value, number);
        }
        self.tree(out, &values, root, sort, &names)?;
        out.resize(out.len() + shared.len(), b')');
        Ok(())
    }

    /// The parts that get a `let`, each after those in it.
    fn worth_naming(
        &mut self,
        values: &Values,
        root: ValueId,
        sort: Sort,
    ) -> Result<Vec<(ValueId, Sort)>> {
        let (mut uses, mut found) = (FxHashMap::<ValueId, u64>::default(), Vec::new());
        let mut open = vec![(root, sort)];
        while let Some((value, sort)) = open.pop() {
            let parts = values.parts(self.signature, value);
            if !parts.is_empty() {
                self.charge(16 * parts.len())?;
                for &(part, sort) in &parts {
                    let count = uses.entry(part).or_default();
                    open.extend((*count == 0).then_some((part, sort)));
                    *count += 1;
                }
                found.push((value, sort, parts));
            }
        }
        // Parts are older than the values that have them.
        found.sort_unstable_by_key(|&(value, ..)| value);
        let mut sizes = FxHashMap::<ValueId, u64>::default();
        for (value, _, parts) in &found {
            let of_parts = parts.iter().map(|(part, _)| sizes.get(part).copied().unwrap_or(1));
            sizes.insert(*value, of_parts.fold(1, u64::saturating_add));
        }
        let allowed = SMALL_TREE.max(NODES_PER_EDGE * uses.values().sum::<u64>());
        let is_large = sizes.get(&root).is_some_and(|&size| size > allowed);
        found.retain(|(value, ..)| is_large && uses.get(value).is_some_and(|&count| count > 1));
        Ok(found.into_iter().map(|(value, sort, _)| (value, sort)).collect())
    }

    fn tree(
        &mut self,
        out: &mut Vec<u8>,
        values: &Values,
        root: ValueId,
        sort: Sort,
        names: &FxHashMap<ValueId, usize>,
    ) -> Result<()> {
        let mut open = vec![Piece::Value(root, sort)];
        while let Some(piece) = open.pop() {
            let start = out.len();
            match piece {
                Piece::Text(text) => out.extend_from_slice(text.as_bytes()),
                Piece::Value(value, sort) => match names.get(&value) {
                    Some(number) => append(out, format_args!("a!{number}")),
                    None => self.node(out, values, value, sort, &mut open),
                },
            }
            self.charge(out.len() - start)?;
        }
        Ok(())
    }

    /// Writes the start of a value, and leaves the rest on `open`.
    fn node(
        &mut self,
        out: &mut Vec<u8>,
        values: &Values,
        value: ValueId,
        sort: Sort,
        open: &mut Vec<Piece>,
    ) {
        let parts = values.parts(self.signature, value);
        let mut close = |args: &[(ValueId, Sort)]| {
            open.push(Piece::Text(")"));
            for &(part, sort) in args.iter().rev() {
                open.extend([Piece::Value(part, sort), Piece::Text(" ")]);
            }
        };
        match values.shape(value) {
            Shape::Bool(truth) => print::truth(out, *truth),
            Shape::Number(number) => print::number(out, number, sort),
            &Shape::Element(sort, position) => {
                self.elements.insert((sort, position));
                self.element(out, sort, position);
            }
            Shape::Construct(constructor, fields) => {
                if !fields.is_empty() {
                    out.push(b'(');
                    close(&parts);
                }
                out.extend_from_slice(self.signature.function(*constructor).symbol.as_bytes());
            }
            Shape::Array { .. } if let Some(arrays) = &mut self.arrays => {
                append(out, format_args!("(_ as-array k!{})", arrays.number(value)));
            }
            Shape::Array { .. } => {
                let stores = "(store ".repeat(parts.len() / 2);
                append(out, format_args!("{stores}((as const {})", self.signature.sort_text(sort)));
                parts.rchunks(2).for_each(close);
            }
        }
    }

    fn charge(&mut self, work: usize) -> Result<()> {
        if self.meter.exceeded_after(work as u64) { Err(EvaluationError::Stopped) } else { Ok(()) }
    }
}
