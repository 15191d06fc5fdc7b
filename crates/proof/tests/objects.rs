//! Every refutation of random formulas with functions, arrays and datatypes gets a proof that the
//! checker accepts, and between them those proofs use every rule for these theories.

mod checked;

use checked::{refute, solver};
use farkas_portfolio::Tuning;
use farkas_smtlib::Parser;
use farkas_term::{Op, Role, Sort, TermId, Terms, VarId};
use fastrand::Rng;

const DATATYPES: &[&str] = &[
    "(declare-sort U 0)",
    "(declare-datatype Colour ((red) (green) (blue)))",
    "(declare-datatype Option (par (T) ((none) (some (value T)))))",
    "(declare-datatype List (par (T) ((nil) (cons (head T) (tail (List T))))))",
];

/// For each kind of problem, the sorts of its constants and then its functions.
const THEORIES: &[(&[&str], &[&str])] = &[
    (&["U", "Bool"], &["(U) U", "(U U) U", "(U) Bool", "(Bool) U", "(Bool U) Bool"]),
    (&["Int", "Bool"], &["(Int) Int", "(Int Int) Bool", "(Bool) Int"]),
    (&["Int", "Real", "U"], &["(Real) Real", "(Real) U", "(U Int) Int"]),
    (&["(Array Int Int)", "Int"], &["((Array Int Int)) Int"]),
    (&["(Array Real Bool)", "Int", "Real", "Bool"], &[]),
    (&["(Array Colour Bool)", "(Array Bool (Array Colour Bool))", "Colour", "Bool"], &[]),
    (&["(List Int)", "Int"], &["((List Int)) Bool"]),
    (&["(Option Real)", "(Option Int)", "Int", "Real"], &[]),
    (&["(List Bool)", "(Option Bool)", "Bool"], &["(Bool) (List Bool)"]),
    (&["(Array Int (Option Colour))", "(Option Colour)", "Colour", "Int"], &[]),
];

const VARIANTS: &[&str] = &[
    "solve_equalities=false",
    "eager_links=false",
    "eager_constructors=0",
    "shortcut_uses=1",
    "copy_limit=0",
    "complete_after=0",
    "fewest_differences=0",
];

const RULES: [&str; 10] = [
    "eq_reflexive",
    "eq_transitive",
    "eq_congruent",
    "array_read",
    "array_ext",
    "array_default",
    "datatype_select",
    "datatype_test",
    "datatype_cases",
    "datatype_clash",
];

struct Generator {
    terms: Terms,
    rng: Rng,
    variables: Vec<TermId>,
}

impl Generator {
    fn new(seed: u64, (sorts, functions): (&[&str], &[&str])) -> Generator {
        let (mut parser, mut terms) = (Parser::default(), Terms::new());
        let constants = sorts.iter().chain(sorts).map(|sort| format!("() {sort}"));
        let symbols = constants.chain(functions.iter().map(|it| it.to_string())).enumerate();
        let symbols = symbols.map(|(number, rank)| format!("(declare-fun s{number} {rank})"));
        for command in DATATYPES.iter().map(|it| it.to_string()).chain(symbols) {
            parser.parse(command.as_bytes(), &mut terms).unwrap();
        }
        let variables =
            (0..terms.var_count()).map(|at| terms.var_term(VarId::from_index(at))).collect();
        Generator { terms, rng: Rng::with_seed(seed), variables }
    }

    fn app(&mut self, op: Op, args: &[TermId]) -> TermId {
        self.terms.app(op, args).unwrap()
    }

    fn number(&mut self, sort: Sort) -> TermId {
        let sort = if self.rng.bool() { sort } else { Sort::Int };
        self.terms.number(self.rng.i64(0..3).into(), sort)
    }

    fn term(&mut self, sort: Sort, depth: u32) -> TermId {
        let fits = |&variable: &TermId| self.terms.sort(variable).fits(sort);
        let variables: Vec<_> = self.variables.iter().copied().filter(fits).collect();
        let (variable, inner) =
            (self.rng.choice(variables).unwrap_or(TermId::TRUE), depth.saturating_sub(1));
        match self.rng.u8(..16) {
            0 | 1 if sort.is_numeric() => self.number(sort),
            _ if depth == 0 => variable,
            2 => {
                let args = [self.literal(inner), self.term(sort, inner), variable];
                self.app(Op::Ite, &args)
            }
            3..=5 if sort == Sort::Bool => self.literal(inner),
            3..=5 if sort.is_numeric() => {
                let division = if sort == Sort::Int { Op::IntDiv } else { Op::Div };
                let (op, args) = (
                    self.rng.choice([Op::Add, Op::Mul, division]),
                    [self.term(sort, inner), self.number(sort)],
                );
                self.app(op.unwrap(), &args)
            }
            6..=12 => self.application(sort, inner).unwrap_or(variable),
            _ => variable,
        }
    }

    fn application(&mut self, sort: Sort, depth: u32) -> Option<TermId> {
        let signature = self.terms.signature().clone();
        let has_variable =
            |&sort: &Sort| self.variables.iter().any(|&it| self.terms.sort(it) == sort);
        let functions = signature.functions().filter(|&function| {
            let function = signature.function(function);
            function.range.fits(sort)
                && function.domain.iter().all(has_variable)
                && !matches!(function.role, Role::Diff | Role::Default)
        });
        let function = self.rng.choice(functions.collect::<Vec<_>>())?;
        let args: Vec<_> =
            signature.function(function).domain.iter().map(|&it| self.term(it, depth)).collect();
        Some(self.app(Op::Apply(function), &args))
    }

    fn literal(&mut self, depth: u32) -> TermId {
        let sort = self.terms.sort(*self.rng.choice(&self.variables).unwrap());
        let (op, count) = match self.rng.u8(..10) {
            0..=2 if sort.is_numeric() => (Op::Le, 2),
            3 => (Op::Distinct, 3),
            _ => (Op::Eq, 2),
        };
        let sides: Vec<_> = (0..count).map(|_| self.term(sort, depth)).collect();
        let predicate = self.rng.u8(..5) == 0 && depth > 0;
        let predicate = predicate.then(|| self.application(Sort::Bool, depth - 1)).flatten();
        let atom = predicate.unwrap_or_else(|| self.app(op, &sides));
        if self.rng.u8(..3) == 0 { self.app(Op::Not, &[atom]) } else { atom }
    }

    fn clause(&mut self) -> TermId {
        let depth = self.rng.u32(1..4);
        let literals: Vec<_> = (0..self.rng.usize(1..4)).map(|_| self.literal(depth)).collect();
        self.app(Op::Or, &literals)
    }
}

/// Each refuted scope is popped again, so the assertions that stay grow ever harder to satisfy.
#[test]
fn random_formulas() {
    let mut uses = [0; RULES.len()];
    for seed in 0..3000 {
        let mut generator = Generator::new(seed, THEORIES[seed as usize % THEORIES.len()]);
        let mut tuning = Tuning::default();
        if let Some(variant) = generator.rng.choice(VARIANTS).filter(|_| seed % 3 > 0) {
            tuning.set(variant).unwrap();
        }
        let (mut solver, mut assertions) = (solver(tuning, seed), Vec::new());
        for _ in 0..6 {
            solver.push();
            for _ in 0..4 {
                assertions.push(generator.clause());
                solver.assert(assertions[assertions.len() - 1]);
            }
            let assumptions: Vec<_> = (0..seed % 2).map(|_| generator.literal(2)).collect();
            if let Some(proof) = refute(&mut solver, &generator.terms, &assertions, &assumptions) {
                uses.iter_mut()
                    .zip(RULES)
                    .for_each(|(count, rule)| *count += u32::from(proof.contains(rule)));
                assertions.truncate(assertions.len() - 4);
                solver.pop();
            }
        }
    }
    assert!(uses.iter().all(|&count| count >= 5), "{uses:?}");
}

#[test]
fn more_terms_than_values() {
    let mut generator =
        Generator::new(0, (&["(Option (Option (Option (Option Colour))))"; 4], &[]));
    let all_differ = generator.app(Op::Distinct, &generator.variables.clone());
    let mut solver = solver(Tuning::default(), 0);
    solver.assert(all_differ);
    let proof = refute(&mut solver, &generator.terms, &[all_differ], &[]).unwrap();
    assert!(proof.contains("pigeonhole"));
}
