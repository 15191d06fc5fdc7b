//! Random formulas over a few variables, and their models by enumeration.

use farkas_num::Rat;
use farkas_term::{Evaluator, Model, Op, Sort, TermId, Terms, Value};
use fastrand::Rng;

/// Every numeric variable lies between minus this and this.
pub const RADIUS: i64 = 2;

pub struct Generator {
    pub terms: Terms,
    pub rng: Rng,
    booleans: Vec<TermId>,
    numbers: Vec<TermId>,
    /// Earlier subterms, for sharing.
    pub pool: Vec<TermId>,
}

impl Generator {
    pub fn new(seed: u64) -> Generator {
        let mut terms = Terms::new();
        let booleans = (0..2).map(|_| terms.new_var(Sort::Bool)).collect();
        let numbers = (0..3).map(|_| terms.new_var(Sort::Int)).collect();
        Generator { terms, rng: Rng::with_seed(seed), booleans, numbers, pool: Vec::new() }
    }

    fn app(&mut self, op: Op, args: &[TermId]) -> TermId {
        let term = self.terms.app(op, args).unwrap();
        self.pool.push(term);
        term
    }

    fn integer(&mut self, value: i64) -> TermId {
        self.terms.number(value.into(), Sort::Int)
    }

    /// The formula that keeps all variables within the radius.
    pub fn bounds(&mut self) -> TermId {
        let (low, high) = (self.integer(-RADIUS), self.integer(RADIUS));
        let bounds: Vec<_> =
            self.numbers.clone().into_iter().map(|x| self.app(Op::Le, &[low, x, high])).collect();
        self.app(Op::And, &bounds)
    }

    fn reuse(&mut self, sort: Sort) -> Option<TermId> {
        self.rng
            .choice(&self.pool)
            .copied()
            .filter(|&term| self.terms.sort(term) == sort && self.rng.u8(..3) == 0)
    }

    fn small(&mut self) -> TermId {
        let value = self.rng.i64(-3..=3);
        self.integer(value)
    }

    fn divisor(&mut self) -> TermId {
        let value = [-3, -2, 1, 2, 3, 4][self.rng.usize(..6)];
        self.integer(value)
    }

    fn constant_tree(&mut self, depth: u32) -> TermId {
        if depth == 0 {
            return self.small();
        }
        let args = [self.formula(0), self.constant_tree(depth - 1), self.constant_tree(depth / 2)];
        self.app(Op::Ite, &args)
    }

    fn number(&mut self, depth: u32) -> TermId {
        if let Some(term) = self.reuse(Sort::Int) {
            return term;
        }
        let below = depth.saturating_sub(1);
        let (op, args) = match self.rng.u8(..if depth == 0 { 3 } else { 13 }) {
            0 => return self.small(),
            1 | 2 => return *self.rng.choice(&self.numbers).unwrap(),
            3 => return self.constant_tree(depth),
            4 | 5 => (Op::Add, vec![self.number(below), self.number(below)]),
            6 => (Op::Sub, vec![self.number(below), self.number(below), self.number(0)]),
            7 => (Op::Mul, vec![self.small(), self.number(below)]),
            8 => (Op::Ite, vec![self.formula(below), self.number(below), self.number(below)]),
            9 => (Op::Abs, vec![self.number(below)]),
            10 => (Op::IntDiv, vec![self.number(below), self.divisor()]),
            11 => (Op::Mod, vec![self.number(below), self.divisor()]),
            _ => (Op::ToInt, vec![self.fraction(below)]),
        };
        self.app(op, &args)
    }

    fn fraction(&mut self, depth: u32) -> TermId {
        let args = [self.number(depth), self.divisor()];
        self.app(Op::Div, &args)
    }

    pub fn formula(&mut self, depth: u32) -> TermId {
        if let Some(term) = self.reuse(Sort::Bool) {
            return term;
        }
        let (below, arity) = (depth.saturating_sub(1), 2 + usize::from(self.rng.u8(..4) == 0));
        let comparison =
            [Op::Le, Op::Lt, Op::Ge, Op::Gt, Op::Eq, Op::Eq, Op::Distinct][self.rng.usize(..7)];
        let connective =
            [Op::And, Op::Or, Op::Or, Op::Implies, Op::Xor, Op::Eq][self.rng.usize(..6)];
        let (op, args) = match self.rng.u8(..if depth == 0 { 3 } else { 12 }) {
            0 => return *self.rng.choice(&self.booleans).unwrap(),
            1..=4 => (comparison, (0..arity).map(|_| self.number(depth)).collect()),
            5 => (Op::Not, vec![self.formula(below)]),
            6 => (Op::Ite, (0..3).map(|_| self.formula(below)).collect()),
            7 if self.rng.bool() => (Op::IsInt, vec![self.fraction(below)]),
            7 => (comparison, vec![self.fraction(below), self.fraction(below)]),
            _ => (connective, (0..arity).map(|_| self.formula(below)).collect()),
        };
        self.app(op, &args)
    }

    /// A state machine's next state: tests of `state` against constants, with `state` as default.
    fn switch(&mut self, state: TermId) -> TermId {
        let mut next = state;
        for _ in 0..self.rng.u8(1..5) {
            let (case, target, guard) = (self.small(), self.small(), self.formula(0));
            let (test, target) = (
                self.app(Op::Eq, &[state, case]),
                if self.rng.bool() { target } else { self.app(Op::Ite, &[guard, target, state]) },
            );
            next = self.app(Op::Ite, &[test, target, next]);
        }
        next
    }

    /// Listed values for each variable, and an equation that may fall into digits.
    fn digits(&mut self) -> TermId {
        let (mut conjuncts, mut summands, mut total) = (Vec::new(), Vec::new(), 0);
        for x in self.numbers.clone() {
            let values = [(); 3].map(|()| self.rng.i64(-RADIUS..=RADIUS));
            let cases = values.map(|value| {
                let value = self.integer(value);
                self.app(Op::Eq, &[x, value])
            });
            conjuncts.push(self.app(Op::Or, &cases));
            let weight = [-12, -4, -1, 1, 4, 12][self.rng.usize(..6)];
            total += weight * values[0] + i64::from(self.rng.u8(..8) == 0);
            let weight = self.integer(weight);
            summands.push(self.app(Op::Mul, &[weight, x]));
        }
        let sides = [self.app(Op::Add, &summands), self.integer(total)];
        conjuncts.push(self.app(Op::Eq, &sides));
        self.app(Op::And, &conjuncts)
    }

    /// A disjunction of pairs of equations, which often have a consequence in common.
    fn transitions(&mut self) -> TermId {
        let [x, y, z] = [0, 1, 2].map(|position| self.numbers[position]);
        let cases = [(); 3].map(|()| {
            let equations = [[x, y], [y, z]].map(|[left, right]| {
                let summands = [if self.rng.bool() { right } else { z }, self.small()];
                let right = self.app(Op::Add, &summands);
                self.app(Op::Eq, &[left, right])
            });
            self.app(Op::And, &equations)
        });
        let condition = self.formula(0);
        match self.rng.u8(..4) {
            0 => self.app(Op::Or, &cases),
            1 => self.app(Op::Ite, &[condition, cases[0], cases[1]]),
            _ => self.app(Op::Or, &cases[..2]),
        }
    }

    /// A formula of one of the shapes that the simplifier looks for.
    pub fn idiom(&mut self) -> TermId {
        let [x, y] = [(); 2].map(|()| *self.rng.choice(&self.numbers).unwrap());
        let [a, b, c] = [(); 3].map(|()| self.small());
        let (condition, multiple) = (self.formula(0), self.app(Op::Mul, &[c, y]));
        let [first, second] = [a, b].map(|offset| self.app(Op::Add, &[multiple, offset, offset]));
        match self.rng.u8(..6) {
            5 => self.transitions(),
            4 => self.digits(),
            0 => {
                let start = self.constant_tree(2);
                let states = [(); 2]
                    .map(|()| (0..self.rng.u8(..4)).fold(start, |state, _| self.switch(state)));
                let (op, other) = (
                    [Op::Eq, Op::Distinct, Op::Le][self.rng.usize(..3)],
                    [a, x, states[1]][self.rng.usize(..3)],
                );
                self.app(op, &[states[0], other])
            }
            1 => {
                let wrapped = self.app(Op::Ite, &[condition, first, second]);
                self.app(Op::Le, &[x, wrapped])
            }
            2 => {
                let [then, otherwise] = [first, second].map(|value| self.app(Op::Eq, &[x, value]));
                let clauses = [
                    self.app(Op::Implies, &[condition, then]),
                    self.app(Op::Or, &[condition, otherwise]),
                ];
                self.app(Op::And, &clauses)
            }
            _ => {
                let values = [(Op::Eq, a), (Op::Eq, b), (Op::Ge, c)]
                    .map(|(op, value)| self.app(op, &[x, value]));
                let count = self.rng.usize(2..=3);
                self.app(Op::Or, &values[..count])
            }
        }
    }

    pub fn satisfies(&self, model: &Model, formulas: &[TermId]) -> bool {
        let mut evaluator = Evaluator::new(&self.terms, model);
        formulas.iter().all(|&formula| evaluator.evaluate(formula) == Ok(&Value::Bool(true)))
    }

    /// All assignments within the radius.
    pub fn assignments(&self) -> Vec<Model> {
        let width = 2 * RADIUS + 1;
        let assignment = |code: i64| {
            let mut model = Model::default();
            for (i, &variable) in self.booleans.iter().enumerate() {
                model.set_bool(self.terms.var(variable), code >> i & 1 == 1);
            }
            for (i, &x) in self.numbers.iter().enumerate() {
                model.set_number(
                    self.terms.var(x),
                    Rat::from(code / 4 / width.pow(i as u32) % width - RADIUS),
                );
            }
            model
        };
        (0..4 * width.pow(3)).map(assignment).collect()
    }
}
