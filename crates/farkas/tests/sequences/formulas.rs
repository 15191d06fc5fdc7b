//! Random small formulas, each built twice: as SMT-LIB text and as a term of the library.

use farkas::{Bool, Int, Real};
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
        let (r, n) = (&self.reals[rng.usize(..self.reals.len())], self.int(rng, depth.min(1)));
        match rng.u8(..4) {
            0 => twin(format!("(/ {} 2)", n.text), Real::from(n.term) / 2),
            1 => twin(format!("(+ {} {})", r.text, n.text), &r.term + n.term),
            2 => twin(format!("(to_real (to_int {}))", r.text), r.term.floor()),
            _ => r.clone(),
        }
    }
}
