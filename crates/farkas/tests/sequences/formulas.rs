//! Random small formulas, each built twice: as SMT-LIB text and as a term of the library.

use crate::objects::Operation;
use farkas::{Bool, Int, Real, Sort, Term};
use fastrand::Rng;

/// A term in both forms.
#[derive(Clone)]
pub struct Twin<T> {
    pub text: String,
    pub term: T,
}

pub fn twin<T>(text: impl Into<String>, term: impl Into<T>) -> Twin<T> {
    Twin { text: text.into(), term: term.into() }
}

/// The names that a formula may use.
#[derive(Clone, Default)]
pub struct Names {
    pub bools: Vec<Twin<Bool>>,
    pub ints: Vec<Twin<Int>>,
    pub reals: Vec<Twin<Real>>,
    /// Functions that add their argument to the given term.
    pub adders: Vec<Twin<Int>>,
    /// The sorts beyond arithmetic. Each has a constant among the operations.
    pub sorts: Vec<Twin<Sort>>,
    pub operations: Vec<Operation>,
}

impl Names {
    pub fn formula(&self, rng: &mut Rng, depth: u32) -> Twin<Bool> {
        if depth == 0 || rng.bool() {
            return self.atom(rng, depth);
        }
        let [a, b] = [(); 2].map(|()| self.formula(rng, depth - 1));
        let (op, term) = match rng.u8(..6) {
            0 => return twin(format!("(not {})", a.text), !a.term),
            1 => ("and", a.term & b.term),
            2 => ("xor", a.term ^ b.term),
            3 => ("=>", a.term.implies(b.term)),
            _ => ("or", a.term | b.term),
        };
        twin(format!("({op} {} {})", a.text, b.text), term)
    }

    fn atom(&self, rng: &mut Rng, depth: u32) -> Twin<Bool> {
        if let Some(test) = self.application(rng, &Sort::BOOL, depth + 1, 4) {
            return twin(test.text, test.term);
        }
        if let Some(sort) = rng.choice(&self.sorts).filter(|_| rng.bool()) {
            let [a, b] = [(); 2].map(|()| self.term(rng, &sort.term, depth + 1));
            return twin(format!("(= {} {})", a.text, b.text), a.term.eq(b.term));
        }
        if let Some(name) = rng.choice(&self.bools).filter(|_| rng.u8(..4) == 0) {
            return name.clone();
        }
        if !self.reals.is_empty() && rng.u8(..3) == 0 {
            let [a, b] = [(); 2].map(|()| self.real(rng, depth));
            let (op, term) =
                if rng.bool() { ("<", a.term.lt(b.term)) } else { ("=", a.term.eq(b.term)) };
            return twin(format!("({op} {} {})", a.text, b.text), term);
        }
        let (a, b) = (self.int(rng, depth), self.int(rng, 0));
        let (op, term) = match rng.u8(..6) {
            0 | 1 => ("=", a.term.eq(b.term)),
            2 => ("distinct", a.term.ne(b.term)),
            3 => (">", a.term.gt(b.term)),
            _ => ("<=", a.term.le(b.term)),
        };
        twin(format!("({op} {} {})", a.text, b.text), term)
    }

    pub fn int(&self, rng: &mut Rng, depth: u32) -> Twin<Int> {
        if let Some(result) = self.application(rng, &Sort::INT, depth, 2) {
            return twin(result.text, result.term);
        }
        let k = rng.i64(2..5);
        if depth == 0 || rng.u8(..3) == 0 {
            let (name, number) =
                (rng.choice(&self.ints).filter(|_| rng.u8(..4) > 0), rng.i64(-3..6));
            return name.cloned().unwrap_or_else(|| twin(number.to_string(), number));
        }
        let [a, b] = [(); 2].map(|()| self.int(rng, depth - 1));
        match (rng.u8(..10), rng.choice(&self.adders)) {
            (0, _) => twin(format!("(mod {} {k})", a.text), a.term.rem_euclid(k)),
            (1, _) => twin(format!("(div {} (- {k}))", a.text), a.term.div_euclid(-k)),
            (2, _) => twin(format!("(abs {})", a.text), a.term.abs()),
            (3, _) => {
                let c = self.formula(rng, depth - 1);
                let text = format!("(ite {} {} {})", c.text, a.text, b.text);
                twin(text, Int::ite(c.term, a.term, b.term))
            }
            (4 | 5, Some(adder)) => {
                twin(format!("({} {})", adder.text, a.text), &adder.term + a.term)
            }
            (6 | 7, _) => twin(format!("(- {} {})", a.text, b.text), a.term - b.term),
            _ => twin(format!("(+ (* {k} {}) {})", a.text, b.text), k * a.term + b.term),
        }
    }

    fn real(&self, rng: &mut Rng, depth: u32) -> Twin<Real> {
        if let Some(result) = self.application(rng, &Sort::REAL, depth, 2) {
            return twin(result.text, result.term);
        }
        let n = self.int(rng, depth.min(1));
        match (rng.u8(..4), rng.choice(&self.reals)) {
            (0, _) | (_, None) => twin(format!("(/ {} 2)", n.text), Real::from(n.term) / 2),
            (1, Some(r)) => twin(format!("(+ {} {})", r.text, n.text), &r.term + n.term),
            (2, Some(r)) => twin(format!("(to_real (to_int {}))", r.text), r.term.floor()),
            (_, Some(r)) => r.clone(),
        }
    }

    fn term(&self, rng: &mut Rng, sort: &Sort, depth: u32) -> Twin<Term> {
        fn untyped(typed: Twin<impl Into<Term>>) -> Twin<Term> {
            twin(typed.text, typed.term)
        }
        match sort {
            _ if *sort == Sort::INT => untyped(self.int(rng, depth)),
            _ if *sort == Sort::REAL => untyped(self.real(rng, depth)),
            _ if *sort == Sort::BOOL && depth > 0 => untyped(self.atom(rng, depth - 1)),
            _ if *sort == Sort::BOOL => {
                let truth = rng.bool();
                let name = rng.choice(&self.bools).filter(|_| rng.bool());
                name.cloned().map_or_else(|| twin(truth.to_string(), truth), untyped)
            }
            _ if depth > 0 && rng.u8(..8) == 0 => {
                let [c, a, b] = [&Sort::BOOL, sort, sort].map(|it| self.term(rng, it, depth - 1));
                let text = format!("(ite {} {} {})", c.text, a.text, b.text);
                twin(text, Term::ite(c.term, a.term, b.term))
            }
            _ => self.application(rng, sort, depth, 1).expect("each sort has a constant"),
        }
    }

    /// One time in `odds`, a term with one of the operations at its root, if any fits.
    fn application(&self, rng: &mut Rng, sort: &Sort, depth: u32, odds: u8) -> Option<Twin<Term>> {
        let fits = |it: &&Operation| it.range == *sort && (depth > 0 || it.domain.is_empty());
        let fitting = Vec::from_iter(self.operations.iter().filter(fits));
        let Operation { head, domain, build, .. } =
            rng.choice(fitting).filter(|_| rng.u8(..odds) == 0)?;
        let args = domain.iter().map(|sort| self.term(rng, sort, depth - 1));
        let (texts, terms): (Vec<_>, Vec<_>) = args.map(|it| (it.text, it.term)).unzip();
        let text =
            if texts.is_empty() { head.clone() } else { format!("({head} {})", texts.join(" ")) };
        Some(twin(text, build(&terms)))
    }
}
