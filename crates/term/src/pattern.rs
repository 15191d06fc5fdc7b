//! Sort expressions with parameters, such as `(Array X (List X))` in a `define-sort` or in a field
//! of a parametric datatype. They are flat lists in prefix order, so none needs recursion.

use crate::{Signature, Sort, TermError, Terms};

/// The most symbols in a sort. A few nested definitions could otherwise double its size at will.
pub const MAX_SORT_SYMBOLS: usize = 4096;

/// What a compound or declared sort is an instance of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Family {
    /// `Array`, which takes the index sort and the element sort.
    Array,
    /// A declared sort or datatype, with or without parameters, counted in the order of declaration.
    Declared(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Piece {
    Sort(Sort),
    Parameter(usize),
    /// A family and its number of arguments, which follow.
    Apply(Family, usize),
}

/// A sort that may have parameters, numbered from 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SortPattern(pub(crate) Vec<Piece>);

impl From<Sort> for SortPattern {
    fn from(sort: Sort) -> SortPattern {
        SortPattern(vec![Piece::Sort(sort)])
    }
}

impl SortPattern {
    /// The pattern that is just a parameter.
    pub fn parameter(index: usize) -> SortPattern {
        SortPattern(vec![Piece::Parameter(index)])
    }

    /// A family applied to as many arguments as it takes.
    pub fn apply(family: Family, args: &[SortPattern]) -> Result<SortPattern, TermError> {
        let head = Piece::Apply(family, args.len());
        SortPattern::bounded([&head].into_iter().chain(args.iter().flat_map(|arg| &arg.0)))
    }

    /// The pattern with `args` in place of its parameters.
    pub fn substitute(&self, args: &[SortPattern]) -> Result<SortPattern, TermError> {
        SortPattern::bounded(self.0.iter().flat_map(|piece| match piece {
            Piece::Parameter(index) => &args[*index].0[..],
            Piece::Sort(_) | Piece::Apply(..) => std::slice::from_ref(piece),
        }))
    }

    /// The number of its symbols.
    pub fn size(&self) -> usize {
        self.0.len()
    }

    /// The families that it applies.
    pub fn families(&self) -> impl Iterator<Item = Family> {
        self.0.iter().filter_map(|piece| match piece {
            Piece::Apply(family, _) => Some(*family),
            Piece::Sort(_) | Piece::Parameter(_) => None,
        })
    }

    /// The pattern in SMT-LIB. The name of a parameter is `parameter` and its number.
    pub fn text(&self, terms: &Terms, parameter: &str) -> String {
        let mut texts = Vec::<String>::new();
        for &piece in self.0.iter().rev() {
            let text = match piece {
                Piece::Sort(sort) => terms.signature().sort_text(sort).to_owned(),
                Piece::Parameter(index) => format!("{parameter}{index}"),
                Piece::Apply(family, arity) => {
                    let args: Vec<_> = texts.drain(texts.len() - arity..).rev().collect();
                    terms.family_text(family, args.iter().map(String::as_str))
                }
            };
            texts.push(text);
        }
        texts.concat()
    }

    /// Whether a parameter occurs.
    pub fn mentions(&self, parameter: usize) -> bool {
        self.0.contains(&Piece::Parameter(parameter))
    }

    /// Matches the pattern against a sort, and gives a value to each parameter that has none yet. A
    /// parameter that meets both `Int` and `Real` becomes `Real`. Whatever does not match is passed
    /// over: applying the inferred function reports it.
    pub fn infer(&self, signature: &Signature, sort: Sort, parameters: &mut [Option<Sort>]) {
        let mut open = vec![Some(sort)];
        for &piece in &self.0 {
            let sort = open.pop().expect("a sort for each piece");
            match (piece, sort) {
                (Piece::Parameter(index), Some(sort)) => {
                    let known = &mut parameters[index];
                    *known = known.filter(|known| !known.fits(sort)).or(Some(sort));
                }
                (Piece::Apply(family, arity), _) => {
                    let found = sort.and_then(|sort| signature.family(sort));
                    let args = found.filter(|found| found.0 == family).map(|found| found.1);
                    open.extend((0..arity).rev().map(|index| args.map(|args| args[index])));
                }
                (Piece::Sort(_) | Piece::Parameter(_), _) => {}
            }
        }
    }

    fn bounded<'a>(pieces: impl Iterator<Item = &'a Piece>) -> Result<SortPattern, TermError> {
        let pieces: Vec<_> = pieces.copied().take(MAX_SORT_SYMBOLS + 1).collect();
        let fits = pieces.len() <= MAX_SORT_SYMBOLS;
        fits.then_some(SortPattern(pieces)).ok_or(TermError::SortTooLarge)
    }
}
