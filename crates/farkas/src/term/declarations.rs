//! Declares the user's sorts and functions in a store when they are first met, and finds them again.

use super::NodeId;
use super::intern::refusal;
use crate::sort::{Field, Group, Kind};
use crate::{Error, Function, Sort};
use farkas_smtlib::Namer;
use farkas_term::{self as stored, Declaration, Family, FunctionId, SortPattern, TermError, Terms};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// What sorts and functions have become in one store, which has no other declarations.
#[derive(Clone, Default)]
pub struct Declarations {
    /// The index of the first family of each group.
    groups: FxHashMap<NodeId, u32>,
    /// By the index of a family, its sort.
    sorts: Vec<Sort>,
    images: FxHashMap<NodeId, FunctionId>,
    /// In increasing order of their images.
    functions: Vec<(FunctionId, Function)>,
    /// Gives all of them distinct symbols.
    pub namer: Namer,
    /// Instead, each symbol is the user's name between bars, which need not be readable.
    is_verbatim: bool,
}

/// The size of [`Declarations`], to return to when their store is truncated.
#[derive(Clone, Copy)]
pub struct DeclarationsMark {
    sorts: usize,
    functions: usize,
    names: usize,
}

impl Declarations {
    pub fn verbatim() -> Declarations {
        Declarations { is_verbatim: true, ..Declarations::default() }
    }

    pub fn mark(&self) -> DeclarationsMark {
        let (sorts, functions) = (self.sorts.len(), self.functions.len());
        DeclarationsMark { sorts, functions, names: self.namer.count() }
    }

    pub fn truncate(&mut self, mark: DeclarationsMark) {
        for sort in self.sorts.drain(mark.sorts..) {
            let Kind::Declared(group, _) = sort.0 else { unreachable!("a family is declared") };
            self.groups.remove(&group.id);
        }
        for (_, function) in self.functions.drain(mark.functions..) {
            self.images.remove(&function.0.id);
        }
        self.namer.truncate(mark.names);
    }

    /// The image of a sort.
    #[inline]
    pub fn sort(&mut self, terms: &mut Terms, sort: &Sort) -> Result<stored::Sort, Error> {
        let (family, args) = match &sort.0 {
            Kind::Bool => return Ok(stored::Sort::Bool),
            Kind::Int => return Ok(stored::Sort::Int),
            Kind::Real => return Ok(stored::Sort::Real),
            Kind::Invalid => return Err(refusal(TermError::SortTooLarge)),
            Kind::Array(array) => (
                Family::Array,
                vec![self.sort(terms, &array.index)?, self.sort(terms, &array.element)?],
            ),
            Kind::Declared(group, position) => {
                (Family::Declared(self.declare(terms, group)? + *position as u32), Vec::new())
            }
        };
        terms.instance(family, &args).map_err(refusal)
    }

    /// The index of the first family of a group.
    pub fn declare(&mut self, terms: &mut Terms, group: &Arc<Group>) -> Result<u32, Error> {
        if let Some(&first) = self.groups.get(&group.id) {
            return Ok(first);
        }
        // Declaring what the fields need moves the group's own families, so it comes first.
        let variants = group.members.iter().flat_map(|member| &member.variants);
        for (_, field) in variants.flat_map(|variant| &variant.fields) {
            self.pattern(terms, field)?;
        }
        let mut declarations = Vec::new();
        for member in &group.members {
            let (symbol, mut variants) = (self.symbol(&member.name), Vec::new());
            for variant in &member.variants {
                let (symbol, mut fields) = (self.symbol(&variant.name), Vec::new());
                for (name, field) in &variant.fields {
                    fields.push((self.symbol(name), self.pattern(terms, field)?));
                }
                variants.push(stored::Variant { symbol, fields });
            }
            declarations.push(Declaration { symbol, arity: 0, variants });
        }
        let first = self.sorts.len() as u32;
        debug_assert_eq!(terms.future_family(0), Family::Declared(first));
        terms.declare_sorts(declarations).map_err(refusal)?;
        self.groups.insert(group.id, first);
        self.sorts.extend((0..group.members.len()).map(|position| group.sort(position)));
        Ok(first)
    }

    /// The image of a function with arguments.
    pub fn function(
        &mut self,
        terms: &mut Terms,
        function: &Function,
    ) -> Result<FunctionId, Error> {
        let declared = &function.0;
        if let Some(&image) = self.images.get(&declared.id) {
            return Ok(image);
        }
        let domain = declared.domain.iter().map(|sort| self.sort(terms, sort));
        let domain = domain.collect::<Result<Vec<_>, _>>()?;
        let (range, symbol) = (self.sort(terms, &declared.range)?, self.symbol(&declared.name));
        let image = terms.declare_function(&symbol, &domain, range).map_err(refusal)?;
        self.images.insert(declared.id, image);
        self.functions.push((image, function.clone()));
        Ok(image)
    }

    /// The user's sort that has an image.
    pub fn original_sort(&self, terms: &Terms, image: stored::Sort) -> Sort {
        match (terms.signature().family(image), image) {
            (Some((Family::Declared(index), _)), _) => self.sorts[index as usize].clone(),
            (Some((Family::Array, args)), _) => Sort::array(
                &self.original_sort(terms, args[0]),
                &self.original_sort(terms, args[1]),
            ),
            (None, stored::Sort::Bool) => Sort::BOOL,
            (None, stored::Sort::Int) => Sort::INT,
            (None, _) => Sort::REAL,
        }
    }

    /// The user's function that has an image.
    pub fn original_function(&self, image: FunctionId) -> Option<&Function> {
        let position = self.functions.binary_search_by_key(&image, |entry| entry.0).ok()?;
        Some(&self.functions[position].1)
    }

    fn pattern(&mut self, terms: &mut Terms, field: &Field<usize>) -> Result<SortPattern, Error> {
        match field {
            Field::Known(sort) => self.sort(terms, sort).map(SortPattern::from),
            Field::Recursive(position) => {
                SortPattern::apply(terms.future_family(*position), &[]).map_err(refusal)
            }
        }
    }

    fn symbol(&mut self, name: &str) -> Box<str> {
        if self.is_verbatim { format!("|{name}|").into() } else { self.namer.declared(name) }
    }
}
