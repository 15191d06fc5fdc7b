//! Turns the values of a model into the user's terms, and into tables of those.

use super::Table;
use super::evaluate::{Evaluation, Objects};
use crate::{Error, Function, Term};
use farkas_term::{Role, Shape, Sort, ValueId};
use rustc_hash::FxHashMap;

/// The terms that have been made. A number's sort is not part of its value.
type Made = FxHashMap<(ValueId, Sort), Term>;

impl Evaluation<'_> {
    pub fn literal(&mut self, value: ValueId, sort: Sort) -> Term {
        self.objects.literal(&mut Made::default(), value, sort)
    }

    pub fn constructor(&mut self, term: &Term) -> Result<String, Error> {
        let (value, _) = self.value(term)?;
        match self.objects.shape(value) {
            Shape::Construct(function, _) => {
                let Role::Constructor(position) = self.objects.terms.signature().role(function)
                else {
                    unreachable!("only constructors build values")
                };
                Ok(term.sort().variant(position).name.clone())
            }
            _ => Err(misfit("a datatype", term)),
        }
    }

    pub fn array(&mut self, term: &Term) -> Result<Table, Error> {
        let (value, sort) = self.value(term)?;
        if self.objects.terms.signature().array(sort).is_none() {
            return Err(misfit("an array", term));
        }
        let (parts, mut made) = (self.objects.parts(value), Made::default());
        let mut literal = |(part, sort)| self.objects.literal(&mut made, part, sort);
        let cases = parts[1..].chunks(2).map(|case| (vec![literal(case[0])], literal(case[1])));
        Ok(Table { cases: cases.collect(), otherwise: literal(parts[0]) })
    }

    pub fn function(&mut self, function: &Function) -> Result<Table, Error> {
        let Objects { terms, interner, assignment, .. } = &mut *self.objects;
        let image = interner.declarations.function(terms, function)?;
        let (info, model) = (terms.signature().function(image).clone(), &assignment.model);
        let otherwise = model.values().simplest(terms.signature(), info.range);
        let cases = model.table(image).into_iter().filter(|case| case.1 != otherwise);
        let cases: Vec<_> = cases.map(|(args, result)| (args.to_vec(), result)).collect();
        let mut made = Made::default();
        let mut literal = |value, sort| self.objects.literal(&mut made, value, sort);
        let cases = cases.into_iter().map(|(args, result)| {
            let args = args.into_iter().zip(&info.domain).map(|(arg, &sort)| literal(arg, sort));
            (args.collect(), literal(result, info.range))
        });
        Ok(Table { cases: cases.collect(), otherwise: literal(otherwise, info.range) })
    }
}

impl Objects {
    fn literal(&mut self, made: &mut Made, root: ValueId, sort: Sort) -> Term {
        let mut open = vec![(root, sort)];
        while let Some(&(value, sort)) = open.last() {
            if !made.contains_key(&(value, sort)) {
                let (height, parts) = (open.len(), self.parts(value));
                open.extend(parts.iter().filter(|part| !made.contains_key(part)));
                if open.len() > height {
                    continue;
                }
                let parts = parts.iter().map(|part| made[part].clone()).collect();
                made.insert((value, sort), self.assemble(value, sort, parts));
            }
            open.pop();
        }
        made[&(root, sort)].clone()
    }

    fn assemble(&mut self, value: ValueId, sort: Sort, parts: Vec<Term>) -> Term {
        let original = |sort| self.interner.declarations.original_sort(&self.terms, sort);
        match self.shape(value) {
            Shape::Bool(truth) => truth.into(),
            Shape::Number(number) => Term::number(original(sort), number),
            Shape::Element(_, position) => {
                let entry = self.elements.entry((original(sort), position));
                entry.or_insert_with_key(|(sort, _)| Term::element(sort, position)).clone()
            }
            Shape::Construct(function, _) => {
                self.interner.application(&self.terms, function, parts)
            }
            Shape::Array { .. } => {
                let index = self.terms.signature().array(sort).expect("a sort of arrays").index;
                let blank = Term::constant_array(&original(index), &parts[0]);
                parts[1..].chunks(2).fold(blank, |array, case| array.store(&case[0], &case[1]))
            }
        }
    }

    fn parts(&self, value: ValueId) -> Vec<(ValueId, Sort)> {
        self.assignment.model.values().parts(self.terms.signature(), value)
    }

    fn shape(&self, value: ValueId) -> Shape {
        self.assignment.model.values().shape(value).clone()
    }
}

fn misfit(wanted: &str, term: &Term) -> Error {
    Error::Invalid(format!("expected {wanted}, not a term of sort {}", term.sort()))
}
