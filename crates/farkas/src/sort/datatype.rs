//! Declares datatypes: enumerations, records, and recursive and mutually recursive ones.

use super::{Kind, Sort};
use crate::Error;
use crate::term::{Declarations, NodeId, refusal};
use farkas_term::{MAX_SORT_DEPTH, TermError, Terms};
use rustc_hash::FxHashMap;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

/// The description of a sort whose values are finite trees of constructors.
///
/// Terms of the sort come from [`Term::construct`](crate::Term::construct) and
/// [`Term::variant`](crate::Term::variant), and are taken apart with [`Term::is`](crate::Term::is)
/// and [`Term::field`](crate::Term::field).
///
/// ```
/// use farkas::{Answer, Datatype, Solver, Sort, Term};
///
/// let list = Datatype::new("List")
///     .constructor("nil")
///     .constructor("cons")
///     .field("head", &Sort::INT)
///     .recursive_field("tail", "List")
///     .create()?;
/// let items = Term::var("items", &list);
/// let mut solver = Solver::new();
/// solver.assert(items.is("cons") & items.field("head").eq(7))?;
/// solver.assert(items.field("tail").eq(Term::variant(&list, "nil")))?;
/// assert_eq!(solver.check()?, Answer::Sat);
/// assert_eq!(solver.model()?.eval(&items)?.to_string(), "(cons 7 nil)");
/// # Ok::<(), farkas::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use = "it is only a description until it is created"]
pub struct Datatype {
    name: String,
    variants: Vec<Variant<String>>,
}

/// `R` refers to a datatype of the same group: by its name at first, and then by its position.
#[derive(Clone, Debug)]
pub(crate) struct Variant<R> {
    pub name: String,
    pub fields: Vec<(String, Field<R>)>,
}

#[derive(Clone, Debug)]
pub(crate) enum Field<R> {
    Known(Sort),
    Recursive(R),
}

/// Sorts that were declared together.
pub(crate) struct Group {
    pub id: NodeId,
    pub depth: u32,
    pub members: Vec<Member>,
}

/// A datatype, or without variants an uninterpreted sort.
#[derive(Default)]
pub(crate) struct Member {
    pub name: String,
    pub variants: Vec<Variant<usize>>,
    pub constructors: FxHashMap<String, u32>,
    /// The positions of each field's constructor, and of the field in that.
    pub fields: FxHashMap<String, (u32, u32)>,
}

impl Datatype {
    /// A datatype without constructors so far.
    pub fn new(name: impl Into<String>) -> Datatype {
        Datatype { name: name.into(), variants: Vec::new() }
    }

    /// Adds a constructor. An enumeration has nothing else.
    pub fn constructor(mut self, name: impl Into<String>) -> Datatype {
        self.variants.push(Variant { name: name.into(), fields: Vec::new() });
        self
    }

    /// Adds a field to the last constructor. If there is none, the datatype is a record, whose
    /// constructor has its own name.
    pub fn field(self, name: impl Into<String>, sort: &Sort) -> Datatype {
        self.with(name.into(), Field::Known(sort.clone()))
    }

    /// Adds a field whose sort is this datatype, or another that is
    /// [created with it](Datatype::create_all).
    pub fn recursive_field(self, name: impl Into<String>, datatype: impl Into<String>) -> Datatype {
        self.with(name.into(), Field::Recursive(datatype.into()))
    }

    /// A new sort, different from every other. It fails if the datatype has no finite value, or two
    /// constructors or two fields with one name.
    pub fn create(self) -> Result<Sort, Error> {
        Ok(Datatype::create_all([self])?.remove(0))
    }

    /// New sorts, in order, for datatypes that may refer to each other.
    pub fn create_all(datatypes: impl IntoIterator<Item = Datatype>) -> Result<Vec<Sort>, Error> {
        let (datatypes, mut positions) = (Vec::from_iter(datatypes), FxHashMap::default());
        for (position, datatype) in datatypes.iter().enumerate() {
            enter(&mut positions, "datatypes", &datatype.name, position)?;
        }
        let members = datatypes.into_iter().map(|datatype| datatype.resolve(&positions));
        let members = members.collect::<Result<Vec<_>, _>>()?;
        let fields = members.iter().flat_map(|it| &it.variants).flat_map(|it| &it.fields);
        let depths = fields.map(|(_, field)| match field {
            Field::Known(sort) => sort.depth(),
            Field::Recursive(_) => 0,
        });
        let depth = 1 + depths.max().unwrap_or(0);
        if depth > MAX_SORT_DEPTH {
            return Err(refusal(TermError::SortTooLarge));
        }
        let group = Arc::new(Group { id: NodeId::new(), depth, members });
        Declarations::default().declare(&mut Terms::new(), &group)?;
        Ok((0..group.members.len()).map(|position| group.sort(position)).collect())
    }

    fn with(mut self, name: String, field: Field<String>) -> Datatype {
        match self.variants.last_mut() {
            Some(last) => last.fields.push((name, field)),
            None => {
                self.variants.push(Variant { name: self.name.clone(), fields: vec![(name, field)] })
            }
        }
        self
    }

    fn resolve(self, positions: &FxHashMap<String, usize>) -> Result<Member, Error> {
        if self.variants.is_empty() {
            return Err(Error::Invalid(format!("the datatype '{}' has no constructor", self.name)));
        }
        let mut member = Member { name: self.name, ..Member::default() };
        for (variant, constructor) in self.variants.into_iter().zip(0..) {
            enter(&mut member.constructors, "constructors", &variant.name, constructor)?;
            let mut fields = Vec::new();
            for ((name, field), position) in variant.fields.into_iter().zip(0..) {
                enter(&mut member.fields, "fields", &name, (constructor, position))?;
                fields.push((name, field.resolve(positions)?));
            }
            member.variants.push(Variant { name: variant.name, fields });
        }
        Ok(member)
    }
}

impl Field<String> {
    fn resolve(self, positions: &FxHashMap<String, usize>) -> Result<Field<usize>, Error> {
        match self {
            Field::Known(sort) => Ok(Field::Known(sort)),
            Field::Recursive(name) => positions
                .get(&name)
                .copied()
                .map(Field::Recursive)
                .ok_or_else(|| Error::Invalid(format!("no datatype '{name}' is being created"))),
        }
    }
}

fn enter<T>(
    table: &mut FxHashMap<String, T>,
    kind: &str,
    name: &str,
    value: T,
) -> Result<(), Error> {
    match table.insert(name.to_owned(), value) {
        Some(_) => Err(Error::Invalid(format!("two {kind} are named '{name}'"))),
        None => Ok(()),
    }
}

impl Group {
    pub fn uninterpreted(name: String) -> Arc<Group> {
        let members = vec![Member { name, ..Member::default() }];
        Arc::new(Group { id: NodeId::new(), depth: 1, members })
    }

    pub fn sort(self: &Arc<Group>, position: usize) -> Sort {
        Sort(Kind::Declared(Arc::clone(self), position))
    }
}

impl Sort {
    /// Its declaration, if it has one.
    pub(crate) fn member(&self) -> Option<&Member> {
        if let Kind::Declared(group, position) = &self.0 {
            Some(&group.members[*position])
        } else {
            None
        }
    }

    /// A constructor of a datatype.
    pub(crate) fn variant(&self, constructor: u32) -> &Variant<usize> {
        &self.member().expect("a datatype").variants[constructor as usize]
    }

    /// The sort of one of this datatype's fields.
    pub(crate) fn of_field(&self, field: &Field<usize>) -> Sort {
        match (field, &self.0) {
            (Field::Known(sort), _) => sort.clone(),
            (Field::Recursive(position), Kind::Declared(group, _)) => group.sort(*position),
            (Field::Recursive(_), _) => unreachable!("only a datatype has fields"),
        }
    }
}

impl PartialEq for Group {
    fn eq(&self, other: &Group) -> bool {
        self.id == other.id
    }
}

impl Eq for Group {}

impl Hash for Group {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.id.hash(state);
    }
}
