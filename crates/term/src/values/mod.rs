//! The values of all sorts, hash-consed and in a canonical form, so that two values are equal
//! exactly if their identifiers are. A value may be nested to any depth.

mod arrays;
mod enumerate;

use crate::{FunctionId, Signature, Sort};
use farkas_base::{Index, hash};
use farkas_num::Rat;

pub use arrays::Entries;

/// A value in a [`Values`]. The parts of a value are older than it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ValueId(u32);

/// What a value is made of.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    /// A truth value.
    Bool(bool),
    /// An `Int` or a `Real`.
    Number(Rat),
    /// One of the infinitely many elements of an uninterpreted sort.
    Element(Sort, u64),
    /// A constructor and its fields.
    Construct(FunctionId, Box<[ValueId]>),
    /// An array that has `default` at all indices but those of [`Values::entries`].
    Array {
        /// Its sort.
        sort: Sort,
        /// Its most frequent element.
        default: ValueId,
        /// The exceptions.
        entries: Entries,
    },
}

/// A list in which no item occurs twice.
#[derive(Clone, Debug)]
struct Interned<T> {
    items: Vec<T>,
    table: Index<u32>,
}

impl<T> Default for Interned<T> {
    fn default() -> Interned<T> {
        Interned { items: Vec::new(), table: Index::default() }
    }
}

impl<T: PartialEq + std::hash::Hash> Interned<T> {
    fn intern(&mut self, item: T) -> u32 {
        let hash = hash(&item);
        self.table.find(hash, |place| self.items[place as usize] == item).unwrap_or_else(|| {
            let place = u32::try_from(self.items.len()).expect("too many values");
            self.items.push(item);
            self.table.insert(hash, place);
            place
        })
    }
}

/// A store of values.
#[derive(Clone, Debug, Default)]
pub struct Values {
    shapes: Interned<Shape>,
    tries: Interned<arrays::Trie>,
}

impl Values {
    /// What a value is made of.
    #[inline]
    pub fn shape(&self, value: ValueId) -> &Shape {
        &self.shapes.items[value.0 as usize]
    }

    /// What each value is made of.
    pub fn shapes(&self) -> impl Iterator<Item = &Shape> {
        self.shapes.items.iter()
    }

    /// The value that was added last. Any that is added later is greater.
    pub fn newest(&self) -> Option<ValueId> {
        self.shapes.items.len().checked_sub(1).map(|place| ValueId(place as u32))
    }

    /// The fields of a value; for an array its default, and then each index with its element.
    pub fn parts(&self, signature: &Signature, value: ValueId) -> Vec<(ValueId, Sort)> {
        match self.shape(value) {
            Shape::Bool(_) | Shape::Number(_) | Shape::Element(..) => Vec::new(),
            Shape::Construct(constructor, fields) => {
                let domain = &signature.function(*constructor).domain;
                fields.iter().copied().zip(domain.iter().copied()).collect()
            }
            &Shape::Array { sort, default, entries } => {
                let array = signature.array(sort).expect("a sort of arrays");
                let entries = self.entries(entries).into_iter();
                let entries = entries.flat_map(|(i, e)| [(i, array.index), (e, array.element)]);
                [(default, array.element)].into_iter().chain(entries).collect()
            }
        }
    }

    /// A truth value.
    pub fn bool(&mut self, truth: bool) -> ValueId {
        self.intern(Shape::Bool(truth))
    }

    /// A number.
    pub fn number(&mut self, number: Rat) -> ValueId {
        self.intern(Shape::Number(number))
    }

    /// A constructor applied to its fields.
    pub fn construct(&mut self, constructor: FunctionId, fields: &[ValueId]) -> ValueId {
        self.intern(Shape::Construct(constructor, fields.into()))
    }

    /// Whether a value is `true`.
    pub fn holds(&self, value: ValueId) -> bool {
        *self.shape(value) == Shape::Bool(true)
    }

    /// The number that a value is. Panics for other values.
    pub fn as_number(&self, value: ValueId) -> &Rat {
        let Shape::Number(number) = self.shape(value) else { panic!("not a number") };
        number
    }

    fn intern(&mut self, shape: Shape) -> ValueId {
        ValueId(self.shapes.intern(shape))
    }
}
