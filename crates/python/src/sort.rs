//! The library's sorts and uninterpreted functions.

use crate::error;
use crate::term::{Term, untyped};
use farkas::Datatype;
use pyo3::prelude::*;

/// A sort.
#[pyclass(frozen, module = "farkas._native")]
pub struct Sort(pub farkas::Sort);

/// The sort of a field, or the name of a datatype that is being created.
#[derive(FromPyObject)]
enum Field<'py> {
    Known(Bound<'py, Sort>),
    Recursive(String),
}

/// A name, and the name and sort of each field.
type Constructor<'py> = (String, Vec<(String, Field<'py>)>);

#[pymethods]
impl Sort {
    #[staticmethod]
    fn basic(name: &str) -> PyResult<Sort> {
        Ok(Sort(match name {
            "Bool" => farkas::Sort::BOOL,
            "Int" => farkas::Sort::INT,
            "Real" => farkas::Sort::REAL,
            _ => return Err(error(format!("there is no sort {name}"))),
        }))
    }

    #[staticmethod]
    fn uninterpreted(name: String) -> Sort {
        Sort(farkas::Sort::uninterpreted(name))
    }

    #[staticmethod]
    fn array(index: &Sort, element: &Sort) -> Sort {
        Sort(farkas::Sort::array(&index.0, &element.0))
    }

    #[staticmethod]
    fn datatypes(group: Vec<(String, Vec<Constructor>)>) -> PyResult<Vec<Sort>> {
        let with_field = |datatype: Datatype, (name, field): (String, Field)| match field {
            Field::Known(sort) => datatype.field(name, &sort.get().0),
            Field::Recursive(other) => datatype.recursive_field(name, other),
        };
        let with_constructor = |datatype: Datatype, (name, fields): Constructor| {
            fields.into_iter().fold(datatype.constructor(name), with_field)
        };
        let group = group.into_iter().map(|(name, constructors)| {
            constructors.into_iter().fold(Datatype::new(name), with_constructor)
        });
        Ok(Datatype::create_all(group).map_err(error)?.into_iter().map(Sort).collect())
    }

    /// A constructor of this datatype, applied to its fields.
    fn construct(&self, name: &str, fields: Vec<Bound<Term>>) -> Term {
        farkas::Term::construct(&self.0, name, untyped(&fields)).into()
    }

    /// The array with indices of this sort that has one element everywhere.
    fn constant_array(&self, element: &Term) -> Term {
        farkas::Term::constant_array(&self.0, element.0.as_term()).into()
    }

    /// An element of this uninterpreted sort, as models give it.
    fn element(&self, position: u64) -> Term {
        farkas::listing::element(&self.0, position).into()
    }
}

/// An uninterpreted function.
#[pyclass(frozen, module = "farkas._native")]
pub struct Function(pub farkas::Function);

#[pymethods]
impl Function {
    #[new]
    fn new(name: String, domain: Vec<Bound<Sort>>, range: &Sort) -> Function {
        let domain = domain.iter().map(|sort| sort.get().0.clone());
        Function(farkas::Function::new(name, domain, &range.0))
    }

    fn apply(&self, args: Vec<Bound<Term>>) -> Term {
        self.0.apply(untyped(&args)).into()
    }
}
