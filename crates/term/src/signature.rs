//! The signature: all sorts and function symbols beyond those of arithmetic.
//!
//! Every function has one domain and one range. `select` on two array sorts is two functions, and
//! so is `cons` on two kinds of list. The search therefore knows nothing of polymorphism, and treats
//! an array read, a selector and a declared function alike until it asks for their [`Role`].

use crate::sort::Small;
use crate::{Family, Op, Size, Sort};
use std::sync::{Arc, LazyLock};

/// A function symbol. Identifiers are dense.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FunctionId(pub(crate) Small);

const DIVISIONS: [Op; 3] = [Op::Div, Op::IntDiv, Op::Mod];

const NONLINEAR: [(Op, Sort); 5] = [
    (Op::Mul, Sort::Int),
    (Op::Mul, Sort::Real),
    (Op::Div, Sort::Real),
    (Op::IntDiv, Sort::Int),
    (Op::Mod, Sort::Int),
];

/// The functions that every signature has: the divisions by zero, `distinct`, and the nonlinear ones.
const BUILT_IN_COUNT: usize = DIVISIONS.len() + 1 + NONLINEAR.len();

static BUILT_IN: LazyLock<Vec<Function>> = LazyLock::new(|| {
    let by_zero = DIVISIONS.map(|op| {
        let range = if op == Op::Div { Sort::Real } else { Sort::Int };
        let symbol = format!("{op}0").into();
        Function { symbol, domain: [range].into(), range, role: Role::ByZero(op) }
    });
    let (symbol, domain) = (Op::Distinct.name().into(), [].into());
    let distinct = Function { symbol, domain, range: Sort::Bool, role: Role::Distinct };
    let nonlinear = NONLINEAR.map(|(op, range)| Function {
        symbol: op.name().into(),
        domain: [range; 2].into(),
        range,
        role: Role::Nonlinear(op),
    });
    by_zero.into_iter().chain([distinct]).chain(nonlinear).collect()
});

impl FunctionId {
    /// The function with [`Role::Nonlinear`] for an operator and the sort of its result.
    pub fn nonlinear(op: Op, sort: Sort) -> FunctionId {
        let place =
            NONLINEAR.iter().position(|&it| it == (op, sort)).expect("a product or a division");
        FunctionId(Small::new(DIVISIONS.len() + 1 + place))
    }
    /// The function with [`Role::Distinct`].
    pub fn distinct() -> FunctionId {
        FunctionId(Small::new(DIVISIONS.len()))
    }
    /// The function that gives `op` of a dividend and 0, for `/`, `div` or `mod`.
    pub fn by_zero(op: Op) -> FunctionId {
        let place = DIVISIONS.iter().position(|&division| division == op);
        FunctionId(Small::new(place.expect("a division")))
    }

    /// The position of the function, below [`Signature::function_count`].
    #[inline]
    pub fn index(self) -> usize {
        self.0.index()
    }
}

/// What a function means. Constructors and fields are counted from 0, in the order of declaration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Uninterpreted, from `declare-fun`.
    Free,
    /// A division by zero, which SMT-LIB leaves uninterpreted. Only the search applies it: a stored
    /// term has the operator itself.
    ByZero(Op),
    /// A long `distinct`, over any number of arguments of one sort. Only the search applies it.
    Distinct,
    /// `*`, `/`, `div` or `mod` of two terms that are not constant. Only the search applies it.
    Nonlinear(Op),
    /// Builds a value of a datatype.
    Constructor(u32),
    /// Reads a field. On a value that another constructor built it is uninterpreted.
    Selector {
        /// The constructor that has the field.
        constructor: u32,
        /// Which of its fields.
        field: u32,
    },
    /// Whether this constructor built the value.
    Tester(u32),
    /// `(select a i)`.
    Select,
    /// `(store a i v)`.
    Store,
    /// `((as const (Array I E)) v)`.
    Constant,
    /// `(@diff a b)`: an index at which two arrays differ, if there is one. Only proofs have it.
    Diff,
    /// `(@default a)`: for an infinite index sort, an element that stores leave as it is, and that
    /// is `v` for the constant array of `v`. Only proofs have it.
    Default,
}

/// A function symbol with its sorts.
#[derive(Clone, Debug)]
pub struct Function {
    /// The head of an application in SMT-LIB, such as `f`, `|a b|` or `(_ is cons)`.
    pub symbol: Box<str>,
    /// The sorts of the arguments. Only a constructor may have none.
    pub domain: Box<[Sort]>,
    /// The sort of the result.
    pub range: Sort,
    /// What it means.
    pub role: Role,
}

/// The functions that come with a constructor of a datatype.
#[derive(Clone, Debug)]
pub struct Constructor {
    /// The constructor itself.
    pub function: FunctionId,
    /// Its tester.
    pub tester: FunctionId,
    /// A selector for each field.
    pub selectors: Box<[FunctionId]>,
}

/// The components and functions of an array sort.
#[derive(Clone, Copy, Debug)]
pub struct ArraySort {
    /// The sort of the indices.
    pub index: Sort,
    /// The sort of the elements.
    pub element: Sort,
    /// See [`Role::Select`].
    pub select: FunctionId,
    /// See [`Role::Store`].
    pub store: FunctionId,
    /// See [`Role::Constant`].
    pub constant: FunctionId,
    /// See [`Role::Diff`].
    pub diff: FunctionId,
    /// See [`Role::Default`].
    pub default: FunctionId,
}

#[derive(Clone, Debug)]
pub(crate) struct SortInfo {
    pub sort: Sort,
    pub text: Box<str>,
    pub family: Family,
    pub args: Box<[Sort]>,
    pub array: Option<ArraySort>,
    pub constructors: Box<[Constructor]>,
    pub size: Size,
    /// How deeply its text is nested.
    pub depth: u32,
    pub rank: u32,
    /// Bounds the recursion that builds the simplest value, or any value of a finite sort.
    pub height: u32,
    pub simplest: usize,
}

/// The sorts and functions of a store of terms. Entries are shared, so a copy is cheap.
#[derive(Clone, Debug, Default)]
pub struct Signature {
    pub(crate) sorts: Vec<Arc<SortInfo>>,
    /// All but those that every signature has.
    pub(crate) functions: Vec<Arc<Function>>,
}

impl Signature {
    /// Whether there is nothing but arithmetic.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.sorts.is_empty() && self.functions.is_empty()
    }

    /// The number of functions.
    pub fn function_count(&self) -> usize {
        BUILT_IN_COUNT + self.functions.len()
    }

    /// A function's symbol, sorts and role.
    #[inline]
    pub fn function(&self, function: FunctionId) -> &Function {
        match function.index().checked_sub(BUILT_IN_COUNT) {
            Some(index) => &self.functions[index],
            None => &BUILT_IN[function.index()],
        }
    }

    /// What a function means.
    #[inline]
    pub fn role(&self, function: FunctionId) -> Role {
        self.function(function).role
    }

    /// All functions that terms can apply, oldest first.
    pub fn functions(&self) -> impl Iterator<Item = FunctionId> + use<> {
        (BUILT_IN_COUNT..self.function_count()).map(|index| FunctionId(Small::new(index)))
    }

    /// All sorts of objects, oldest first.
    pub fn sorts(&self) -> impl Iterator<Item = Sort> {
        self.sorts.iter().map(|info| info.sort)
    }

    /// A sort in SMT-LIB, such as `(Array Int Bool)`.
    pub fn sort_text(&self, sort: Sort) -> &str {
        match sort {
            Sort::Bool => "Bool",
            Sort::Int => "Int",
            Sort::Real => "Real",
            Sort::Array(id) | Sort::Datatype(id) | Sort::Uninterpreted(id) => {
                &self.sorts[id.0.index()].text
            }
        }
    }

    /// The family of a sort of objects, and the sorts to which that is applied.
    pub fn family(&self, sort: Sort) -> Option<(Family, &[Sort])> {
        self.info(sort).map(|info| (info.family, &*info.args))
    }

    /// The components and functions of a sort, if it is one of arrays.
    #[inline]
    pub fn array(&self, sort: Sort) -> Option<&ArraySort> {
        self.info(sort)?.array.as_ref()
    }

    /// The constructors of a sort; none unless it is a datatype.
    #[inline]
    pub fn constructors(&self, sort: Sort) -> &[Constructor] {
        self.info(sort).map_or(&[], |info| &info.constructors)
    }

    /// The constructor of a datatype that builds its shallowest value.
    pub fn simplest_constructor(&self, sort: Sort) -> &Constructor {
        let info = self.info(sort).expect("a datatype");
        &info.constructors[info.simplest]
    }

    /// How many values a sort has.
    #[inline]
    pub fn size(&self, sort: Sort) -> Size {
        let basic = if sort == Sort::Bool { Size::Finite(2) } else { Size::Infinite };
        self.info(sort).map_or(basic, |info| info.size)
    }

    /// The order in which values can be built. Arrays have odd ranks, above their components.
    /// Datatypes have even ranks from 2, no lower than their fields. Other sorts have rank 0.
    #[inline]
    pub fn rank(&self, sort: Sort) -> u32 {
        self.info(sort).map_or(0, |info| info.rank)
    }

    /// Makes this a copy of `original`, in time proportional to what has changed since it last was.
    #[inline]
    pub fn follow(&mut self, original: &Signature) {
        if !(self.is_empty() && original.is_empty()) {
            follow(&mut self.sorts, &original.sorts);
            follow(&mut self.functions, &original.functions);
        }
    }

    #[inline]
    pub(crate) fn info(&self, sort: Sort) -> Option<&SortInfo> {
        sort.id().map(|id| &*self.sorts[id.0.index()])
    }
}

/// Entries come and go at the end only, so two lists agree up to their last shared entry.
fn follow<T>(copy: &mut Vec<Arc<T>>, original: &[Arc<T>]) {
    let shared = copy.iter().zip(original).rposition(|(a, b)| Arc::ptr_eq(a, b));
    copy.truncate(shared.map_or(0, |last| last + 1));
    copy.extend_from_slice(&original[copy.len()..]);
}
