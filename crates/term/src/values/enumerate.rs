//! Makes up values of any sort: a plain one for what nothing constrains, each one of a finite sort,
//! and ever new ones of the others. The recursion is on sorts, whose depth is limited.

use super::{Shape, ValueId, Values};
use crate::{FunctionId, Signature, Sort};
use farkas_num::Rat;
use rustc_hash::{FxHashMap, FxHashSet};

impl Values {
    /// The elements of uninterpreted sorts in the store, each with its sort.
    pub fn elements(&self) -> Vec<(ValueId, Sort)> {
        let element = |(shape, place): (&Shape, u32)| match shape {
            Shape::Element(sort, _) => Some((ValueId(place), *sort)),
            _ => None,
        };
        self.shapes.items.iter().zip(0..).filter_map(element).collect()
    }
    /// The value that a sort's terms have unless a model says otherwise: `false`, 0, the first
    /// element, and the shallowest array or tree of those.
    pub fn simplest(&mut self, signature: &Signature, sort: Sort) -> ValueId {
        Maker { values: self, signature, known: FxHashMap::default() }.make(sort, None)
    }

    /// The values of a finite sort, each once as `n` runs up to its size. For another sort there is
    /// no end to new values as `n` grows, though some may repeat.
    pub fn nth(&mut self, signature: &Signature, sort: Sort, n: u64) -> ValueId {
        Maker { values: self, signature, known: FxHashMap::default() }.make(sort, Some(n))
    }
}

struct Maker<'a> {
    values: &'a mut Values,
    signature: &'a Signature,
    /// A record of two records of two records, and so on, would otherwise take exponential time.
    known: FxHashMap<(Sort, Option<u64>), ValueId>,
}

impl Maker<'_> {
    /// The `n`th value, or the simplest.
    fn make(&mut self, sort: Sort, n: Option<u64>) -> ValueId {
        let position = n.unwrap_or(0);
        match sort {
            Sort::Bool => self.values.bool(position != 0),
            Sort::Int | Sort::Real => self.values.number(Rat::from(position as i64)),
            Sort::Uninterpreted(_) => self.values.intern(Shape::Element(sort, position)),
            Sort::Array(_) => self.remembered(sort, n, Maker::array),
            Sort::Datatype(_) => self.remembered(sort, n, Maker::tree),
        }
    }

    fn remembered(
        &mut self,
        sort: Sort,
        n: Option<u64>,
        make: fn(&mut Self, Sort, Option<u64>) -> ValueId,
    ) -> ValueId {
        let value = self.known.get(&(sort, n)).copied().unwrap_or_else(|| make(self, sort, n));
        self.known.insert((sort, n), value);
        value
    }

    /// With finitely many elements, the digits of `n` are those at the first few indices.
    fn array(&mut self, sort: Sort, n: Option<u64>) -> ValueId {
        let array = *self.signature.array(sort).expect("a sort of arrays");
        let (Some(mut digits), Some(base)) = (n, self.signature.size(array.element).finite())
        else {
            let element = self.make(array.element, n);
            return self.values.constant_array(sort, element);
        };
        let mut changes = Vec::new();
        if self.signature.size(array.index).finite().is_none() && base > 1 {
            changes.push((self.make(array.index, n), self.make(array.element, Some(1))));
            digits = 0;
        }
        while digits > 0 {
            let index = self.make(array.index, Some(changes.len() as u64));
            changes.push((index, self.make(array.element, Some(digits % base))));
            digits /= base;
        }
        let zero = self.make(array.element, Some(0));
        let blank = self.values.constant_array(sort, zero);
        self.values.store(self.signature, blank, changes)
    }

    fn tree(&mut self, sort: Sort, n: Option<u64>) -> ValueId {
        match (n, self.signature.size(sort).finite()) {
            (None, _) => self.around(self.signature.simplest_constructor(sort).function, None),
            (Some(n), Some(_)) => self.finite_tree(sort, n),
            (Some(n), None) => self.growing_tree(sort, n),
        }
    }

    /// Constructors take consecutive ranges of `n`, and their fields are the digits of what is left.
    fn finite_tree(&mut self, sort: Sort, mut n: u64) -> ValueId {
        let signature = self.signature;
        let size = |sort| signature.size(sort).finite().expect("a field of a finite sort");
        let mut constructors = signature.constructors(sort);
        // An enumeration may be long, and each of its constructors has one value.
        if size(sort) == constructors.len() as u64 {
            constructors = &constructors[std::mem::take(&mut n) as usize..];
        }
        for constructor in constructors {
            let domain = &signature.function(constructor.function).domain;
            let count = domain.iter().map(|&field| size(field)).fold(1, u64::saturating_mul);
            if n < count {
                let mut fields = Vec::new();
                for &field in domain {
                    fields.push(self.make(field, Some(n % size(field))));
                    n /= size(field);
                }
                return self.values.construct(constructor.function, &fields);
            }
            n -= count;
        }
        unreachable!("the sort has no more values")
    }

    /// Descends through fields that are not finite. A number, an element or an array at the end
    /// takes `n`; if the way is a cycle, as for `zero` and `succ`, it is followed for `n` steps.
    fn growing_tree(&mut self, mut sort: Sort, n: u64) -> ValueId {
        let (mut path, mut seen) = (Vec::new(), FxHashSet::default());
        let end = loop {
            if !matches!(sort, Sort::Datatype(_)) {
                break self.make(sort, Some(n));
            } else if !seen.insert(sort) && path.len() as u64 > n {
                break self.make(sort, None);
            }
            let (constructor, field) = self.growing_field(sort);
            path.push((constructor, field));
            sort = self.signature.function(constructor).domain[field];
        };
        let wrap = |inner, (constructor, field)| self.around(constructor, Some((field, inner)));
        path.into_iter().rev().fold(end, wrap)
    }

    fn growing_field(&self, sort: Sort) -> (FunctionId, usize) {
        let fields = self.signature.constructors(sort).iter().flat_map(|constructor| {
            let domain = self.signature.function(constructor.function).domain.iter();
            domain.enumerate().map(|(field, &sort)| (sort, (constructor.function, field)))
        });
        let growing = fields.filter(|&(sort, _)| self.signature.size(sort).finite().is_none());
        let best = growing.min_by_key(|(sort, _)| matches!(sort, Sort::Datatype(_)));
        best.expect("a datatype that is not finite has such a field").1
    }

    /// A constructor applied to the simplest values, but for one field that may be given.
    fn around(&mut self, constructor: FunctionId, given: Option<(usize, ValueId)>) -> ValueId {
        let domain = self.signature.function(constructor).domain.iter().enumerate();
        let field = |(field, &sort)| match given {
            Some((place, value)) if place == field => value,
            _ => self.make(sort, None),
        };
        let fields: Vec<_> = domain.map(field).collect();
        self.values.construct(constructor, &fields)
    }
}
