//! Arrays and datatypes over tiny domains agree with enumeration, in scopes and under assumptions.

use farkas_portfolio::{Budget, Config, Outcome, Solver, Tuning};
use farkas_term::{
    Declaration, Evaluator, Family, Model, Op, Role, Sort, TermId, Terms, Value, Variant,
};
use fastrand::Rng;

fn declare(terms: &mut Terms, variants: &[&[Sort]]) -> Sort {
    let variant = |fields: &&[Sort]| Variant {
        symbol: "make".into(),
        fields: fields.iter().map(|&sort| ("field".into(), sort.into())).collect(),
    };
    let (family, variants) = (terms.future_family(0), variants.iter().map(variant).collect());
    terms.declare_sorts(vec![Declaration { symbol: "D".into(), arity: 0, variants }]).unwrap();
    terms.instance(family, &[]).unwrap()
}

struct Generator {
    terms: Terms,
    rng: Rng,
    variables: Vec<TermId>,
}

impl Generator {
    /// Variables of the sorts that `choose` declares.
    fn new(seed: u64, choose: impl FnOnce(&mut Terms) -> Vec<Sort>) -> Generator {
        let mut terms = Terms::new();
        let variables = choose(&mut terms).into_iter().map(|sort| terms.new_var(sort)).collect();
        Generator { terms, rng: Rng::with_seed(seed), variables }
    }

    fn app(&mut self, op: Op, args: &[TermId]) -> TermId {
        self.terms.app(op, args).unwrap()
    }

    fn term(&mut self, sort: Sort, depth: u32) -> TermId {
        let signature = self.terms.signature().clone();
        let variables: Vec<_> =
            self.variables.iter().copied().filter(|&it| self.terms.sort(it) == sort).collect();
        let is_fit = |function| match signature.role(function) {
            Role::Constructor(_) | Role::Constant => true,
            Role::Select | Role::Store | Role::Tester(_) | Role::Selector { .. } => depth > 0,
            _ => false,
        };
        let functions =
            signature.functions().filter(|&it| signature.function(it).range == sort && is_fit(it));
        let functions: Vec<_> = functions.collect();
        let below = depth.saturating_sub(1);
        if depth > 0 && self.rng.u8(..8) == 0 {
            let args = [Sort::Bool, sort, sort].map(|it| self.term(it, below));
            return self.app(Op::Ite, &args);
        } else if !variables.is_empty() && (functions.is_empty() || self.rng.u32(..2 + depth) < 1) {
            return *self.rng.choice(&variables).unwrap();
        }
        let function = *self.rng.choice(&functions).unwrap();
        let domain = &signature.function(function).domain;
        let args: Vec<_> = domain.iter().map(|&it| self.term(it, below)).collect();
        let term = self.app(Op::Apply(function), &args);
        let Role::Selector { constructor, .. } = signature.role(function) else { return term };
        // What a selector reads from another constructor is open, and would have to be enumerated too.
        let tester = signature.constructors(domain[0])[constructor as usize].tester;
        let args = [self.app(Op::Apply(tester), &args), term, self.term(sort, 0)];
        self.app(Op::Ite, &args)
    }

    fn comparison(&mut self) -> TermId {
        let sort = self.terms.sort(*self.rng.choice(&self.variables).unwrap());
        let (op, count) =
            [(Op::Eq, 2), (Op::Eq, 2), (Op::Distinct, 2), (Op::Distinct, 3)][self.rng.usize(..4)];
        let args: Vec<_> = (0..count).map(|depth| self.term(sort, 2 - depth)).collect();
        self.app(op, &args)
    }

    /// Mostly an edge of a graph to be coloured, which leaves the colours interchangeable.
    fn edge(&mut self) -> TermId {
        let mut ends = [(); 2].map(|()| *self.rng.choice(&self.variables).unwrap());
        if ends[0] == ends[1] {
            ends[1] = self.term(self.terms.sort(ends[0]), 0);
        }
        self.app(Op::Distinct, &ends)
    }

    fn assignments(&self) -> Vec<Model> {
        let signature = self.terms.signature();
        let size = |variable| signature.size(self.terms.sort(variable)).finite().unwrap();
        let assignment = |mut code: u64| {
            let mut model = Model::default();
            for &variable in &self.variables {
                let (var, sort) = (self.terms.var(variable), self.terms.sort(variable));
                let value = model.values().nth(signature, sort, code % size(variable));
                match sort {
                    Sort::Bool => model.set_bool(var, code % 2 == 1),
                    _ => model.set_object(var, value),
                }
                code /= size(variable);
            }
            model
        };
        (0..self.variables.iter().map(|&it| size(it)).product()).map(assignment).collect()
    }

    fn satisfies(&self, model: &Model, formulas: &[TermId]) -> bool {
        let mut evaluator = Evaluator::new(&self.terms, model);
        formulas.iter().all(|&formula| evaluator.evaluate(formula) == Ok(&Value::Bool(true)))
    }

    /// Checks formulas one after the other. Returns the numbers of models and of refutations.
    fn run(
        &mut self,
        config: Config,
        checks: usize,
        formula: fn(&mut Generator) -> TermId,
    ) -> [u32; 2] {
        let (seed, mut solver, all) = (config.seed, Solver::new(config), self.assignments());
        let (mut live, mut scopes, mut counts) = (Vec::new(), Vec::new(), [0; 2]);
        let mut models: Vec<_> = all.iter().collect();
        for check in 0..checks {
            if check == 2 || self.rng.u8(..4) == 0 {
                solver.push();
                scopes.push((live.len(), models.clone()));
            }
            live.push(formula(self));
            solver.assert(live[live.len() - 1]);
            models.retain(|model| self.satisfies(model, &live[live.len() - 1..]));
            let assumptions: Vec<_> = (0..self.rng.u8(..3)).map(|_| formula(self)).collect();
            let outcome = solver.check(&self.terms, &assumptions, &Budget::unlimited());
            if outcome == Outcome::Sat {
                assert!(
                    self.satisfies(&solver.model(), &[&live[..], &assumptions].concat()),
                    "seed {seed}"
                );
            } else {
                let core: Vec<_> =
                    solver.failed_assumptions().iter().map(|&it| assumptions[it]).collect();
                assert_eq!(outcome, Outcome::Unsat, "seed {seed}");
                assert!(!models.iter().any(|model| self.satisfies(model, &core)), "seed {seed}");
            }
            counts[usize::from(outcome == Outcome::Unsat)] += 1;
            if let Some((assertions, earlier)) = scopes.pop_if(|_| models.is_empty()) {
                solver.pop();
                live.truncate(assertions);
                models = earlier;
            }
        }
        counts
    }
}

fn assert_balanced(counts: impl Iterator<Item = [u32; 2]>) {
    let counts = counts.fold([0; 2], |sum, counts| [sum[0] + counts[0], sum[1] + counts[1]]);
    assert!(counts.iter().all(|&count| count > 500), "{counts:?}");
}

fn mixed_sorts(terms: &mut Terms, seed: u64) -> Vec<Sort> {
    let colour = declare(terms, &[&[], &[], &[]]);
    let array = |terms: &mut Terms, index, element| {
        terms.instance(Family::Array, &[index, element]).unwrap()
    };
    let bits = array(terms, Sort::Bool, Sort::Bool);
    let more = match seed % 6 {
        0 => vec![array(terms, colour, Sort::Bool); 2],
        1 => vec![array(terms, Sort::Bool, colour); 2],
        2 => vec![array(terms, bits, Sort::Bool), bits],
        3 => vec![array(terms, Sort::Bool, bits), bits],
        4 => vec![declare(terms, &[&[], &[colour, Sort::Bool], &[Sort::Bool]]); 2],
        _ => vec![declare(terms, &[&[bits], &[colour]]); 2],
    };
    [vec![Sort::Bool, colour], more].concat()
}

#[test]
fn arrays_and_datatypes_match_enumeration() {
    assert_balanced((0..300).map(|seed| {
        let mut tuning = Tuning::default();
        let variants =
            ["eager_constructors=0", "most_skipped_stores=0", "shortcut_uses=1", "study_after=0"];
        variants.get(seed as usize % 7).into_iter().for_each(|it| tuning.set(it).unwrap());
        let config = Config { seed, tuning, ..Config::default() };
        Generator::new(seed, |terms| mixed_sorts(terms, seed)).run(
            config,
            10,
            Generator::comparison,
        )
    }));
}

#[test]
fn a_distinct_as_one_constraint_matches_its_pairs() {
    assert_balanced((0..200).map(|seed| {
        let mut generator = Generator::new(seed, |terms| {
            let element = declare(terms, &[]);
            let sorts = [element, terms.instance(Family::Array, &[Sort::Bool, element]).unwrap()];
            let sort = [sorts[0], sorts[1], declare(terms, &[&[], &[element]])][seed as usize % 3];
            vec![Sort::Bool, element, element, sort, sort, sort, sort]
        });
        let mut solvers = [0, usize::MAX].map(|most_paired| {
            let tuning = Tuning { most_paired, study_after: seed % 2 * 20, ..Tuning::default() };
            Solver::new(Config { tuning, ..Config::default() })
        });
        let (sort, mut counts) = (generator.terms.sort(generator.variables[3]), [0; 2]);
        for _ in 0..12 {
            let formulas = [(); 3].map(|()| {
                let args: Vec<_> =
                    (0..generator.rng.u8(2..5)).map(|_| generator.term(sort, 1)).collect();
                let distinct = generator.app(Op::Distinct, &args);
                if generator.rng.bool() { distinct } else { generator.app(Op::Not, &[distinct]) }
            });
            let outcomes = solvers
                .each_mut()
                .map(|it| it.check(&generator.terms, &formulas, &Budget::unlimited()));
            assert_eq!(outcomes[0], outcomes[1], "seed {seed}");
            assert!(
                outcomes[0] == Outcome::Unsat
                    || generator.satisfies(&solvers[0].model(), &formulas),
                "seed {seed}"
            );
            counts[usize::from(outcomes[0] == Outcome::Unsat)] += 1;
        }
        counts
    }));
}

#[test]
fn symmetry_breaking_and_pigeonholes_keep_the_colourings_of_graphs() {
    assert_balanced((0..150).map(|seed| {
        let tuning = Tuning { study_after: 0, clique_work: seed % 2 * 10_000, ..Tuning::default() };
        let config = Config { seed, tuning, ..Config::default() };
        Generator::new(seed, |terms| vec![declare(terms, &[&[], &[], &[]]); 6]).run(
            config,
            30,
            Generator::edge,
        )
    }));
}
