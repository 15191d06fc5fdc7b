//! The e-graph agrees with a naive congruence closure, while nodes, decisions and scopes come and go.

use farkas_base::Tuning;
use farkas_euf::{EGraph, Head, Id};
use farkas_term::{FunctionId, Sort, Terms};
use farkas_theory::{Budget, Lit, Reason, Trail};
use fastrand::Rng;

/// By node, the name of its class if some literals hold; `None` if they cannot.
fn naive_classes(graph: &EGraph, lits: &[Lit]) -> Option<Vec<usize>> {
    let mut classes: Vec<_> = (0..graph.node_count()).collect();
    let pairs = || graph.ids().flat_map(|a| graph.ids().map(move |b| (a, b)));
    while let Some((a, b)) = pairs().find(|&(a, b)| {
        classes[a.index()] != classes[b.index()] && must_merge(graph, lits, &classes, a, b)
    }) {
        let (old, new) = (classes[a.index()], classes[b.index()]);
        classes.iter_mut().filter(|class| **class == old).for_each(|class| *class = new);
    }
    let clash = |(a, b): (Id, Id)| {
        a != b && graph.has_tag(a) && graph.has_tag(b) && classes[a.index()] == classes[b.index()]
    };
    (!pairs().any(clash)).then_some(classes)
}

fn must_merge(graph: &EGraph, lits: &[Lit], classes: &[usize], a: Id, b: Id) -> bool {
    let class = |node: Id| classes[node.index()];
    let says =
        |node, truth: bool| graph.lit(node).is_some_and(|lit| lits.contains(&(lit ^ !truth)));
    let tag = |node| graph.ids().find(|&it| graph.has_tag(it) && class(it) == class(node));
    let key = |node| {
        let mut args: Vec<_> = graph.args(node).iter().map(|&arg| class(arg)).collect();
        if graph.head(node) == Head::Equal {
            args.sort_unstable();
        }
        (graph.head(node), args)
    };
    let sides = (graph.head(a) == Head::Equal).then(|| graph.sides(a));
    match b {
        Id::TRUE => says(a, true) || sides.is_some_and(|[x, y]| class(x) == class(y)),
        Id::FALSE => {
            says(a, false)
                || sides.and_then(|[x, y]| tag(x).zip(tag(y))).is_some_and(|(x, y)| x != y)
        }
        _ => {
            graph.find_equation(a, b).is_some_and(|equation| class(equation) == class(Id::TRUE))
                || (graph.head(a) != Head::Leaf
                    && graph.head(a) == graph.head(b)
                    && key(a) == key(b))
        }
    }
}

struct Run {
    graph: EGraph,
    trail: Trail,
    rng: Rng,
    /// Of one and of two arguments, and a predicate.
    functions: [FunctionId; 3],
    /// The numbers of implied literals and of conflicts whose explanations have been checked.
    explained: [u32; 2],
}

impl Run {
    fn new(seed: u64) -> Run {
        let mut terms = Terms::new();
        let functions = [(1, Sort::Int), (2, Sort::Int), (1, Sort::Bool)].map(|(arity, range)| {
            terms.declare_function("f", &[Sort::Int; 2][..arity], range).unwrap()
        });
        let mut graph = EGraph::new(&Tuning::default());
        for tag in [None, None, None, None, Some(2), Some(3)] {
            graph.add(Head::Leaf, &[], Sort::Int, None, tag);
        }
        Run {
            graph,
            trail: Trail::default(),
            rng: Rng::with_seed(seed),
            functions,
            explained: [0; 2],
        }
    }

    fn add_node(&mut self) {
        let terms: Vec<_> =
            self.graph.ids().filter(|&it| self.graph.sort(it) == Sort::Int).collect();
        let [a, b] = [(); 2].map(|()| *self.rng.choice(&terms).unwrap());
        let (head, args, sort) = match self.rng.u8(..8) {
            0 => (Head::Apply(self.functions[0]), vec![a], Sort::Int),
            1 => (Head::Apply(self.functions[1]), vec![a, b], Sort::Int),
            _ if a == b => (Head::Apply(self.functions[2]), vec![a], Sort::Bool),
            _ => (Head::Equal, vec![a.min(b), a.max(b)], Sort::Bool),
        };
        if self.graph.find(head, &args).is_none() {
            let lit = (sort == Sort::Bool).then(|| self.trail.new_var().lit(true));
            self.graph.add(head, &args, sort, lit, None);
        }
    }

    fn decide(&mut self) {
        let lits = self.graph.ids().filter_map(|node| self.graph.lit(node));
        let open: Vec<_> = lits.filter(|lit| !self.trail.is_assigned(lit.var())).collect();
        if let Some(&lit) = self.rng.choice(&open) {
            self.trail.new_level();
            self.graph.new_level();
            self.trail.assign(lit ^ (self.rng.u8(..3) == 0), Reason::None);
        }
    }

    fn backtrack(&mut self, level: usize) {
        if level < self.trail.level() {
            self.trail.backtrack(level, |_| {});
            self.graph.backtrack(level);
        }
    }

    /// Propagates, and backtracks for as long as that ends in a conflict.
    fn settle(&mut self) {
        while self.graph.propagate(&mut self.trail, &Budget::unlimited()).is_err() {
            let causes = self.trail.conflict_causes();
            assert!(causes.iter().all(|&lit| self.trail.is_true(lit)));
            assert_eq!(naive_classes(&self.graph, causes), None);
            self.explained[1] += 1;
            self.backtrack(self.trail.level() - 1);
        }
        let (graph, trail) = (&self.graph, &self.trail);
        let classes = naive_classes(graph, trail.lits()).expect("no conflict");
        for (a, b) in graph.ids().flat_map(|a| graph.ids().map(move |b| (a, b))) {
            assert_eq!(graph.root(a) == graph.root(b), classes[a.index()] == classes[b.index()]);
            if let Some(lit) = graph.lit(a).filter(|_| b == graph.root(a) && b <= Id::FALSE) {
                assert!(trail.is_true(lit ^ (b == Id::FALSE)));
            }
        }
    }

    fn explain_one(&mut self) {
        let Some(position) = self.rng.choice(0..self.trail.lits().len()) else { return };
        let (lit, mut causes) = (self.trail.lits()[position], Vec::new());
        let Reason::Theory(token) = self.trail.reason(lit.var()) else { return };
        self.graph.explain(token, &mut causes);
        assert!(causes.iter().all(|cause| self.trail.lits()[..position].contains(cause)));
        causes.push(!lit);
        assert_eq!(naive_classes(&self.graph, &causes), None);
        self.explained[0] += 1;
    }

    fn walk(&mut self, steps: usize) {
        for _ in 0..steps {
            match self.rng.u8(..10) {
                0..4 => self.add_node(),
                4..9 => self.decide(),
                _ => {
                    let level = self.rng.usize(..=self.trail.level());
                    self.backtrack(level);
                }
            }
            self.settle();
            self.explain_one();
        }
        self.backtrack(0);
        self.settle();
    }
}

#[test]
fn classes_implications_and_explanations_match_a_naive_closure() {
    let mut explained = [0; 2];
    for seed in 0..150 {
        let mut run = Run::new(seed);
        (0..20).for_each(|_| run.add_node());
        run.walk(20);
        let (vars, assigned) = (run.trail.var_count(), run.trail.lits().len());
        run.graph.push();
        run.walk(20);
        run.graph.pop();
        run.trail.unassign_from(assigned, |_| {});
        run.trail.truncate(vars, assigned);
        run.walk(20);
        explained = [0, 1].map(|kind| explained[kind] + run.explained[kind]);
    }
    assert!(explained[0] > 1000 && explained[1] > 10, "{explained:?}");
}
