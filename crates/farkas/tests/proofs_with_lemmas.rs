//! Proofs and cores for checks with quantifiers and nonlinear terms.

use farkas::{Answer, Interpreter, Options, check_proof};
use fastrand::Rng;

const DECLARATIONS: &str = "
    (set-option :produce-proofs true) (declare-sort U 0)
    (declare-fun f (Int) Int) (declare-fun g (U Int) U) (declare-fun h (U) Int)
    (declare-fun p (Int) Bool) (declare-fun r (U Int) Bool)
    (declare-const a Int) (declare-const b Int) (declare-const e U) (declare-const m (Array Int Int))";

fn replies_with(options: Options, script: &str) -> String {
    let mut replies = Vec::new();
    Interpreter::new(options).run(script.as_bytes(), &mut replies).unwrap();
    String::from_utf8(replies).unwrap()
}

fn replies(script: &str) -> String {
    replies_with(Options::default(), &format!("{DECLARATIONS} {script}"))
}

/// The script for some commands, and its checked proof if they are refuted within a little work.
fn refute(commands: &str) -> Option<(String, String)> {
    let script = format!("{DECLARATIONS} {commands} (check-sat)");
    let limited =
        format!("(set-option :rlimit 100000) {script} (set-option :rlimit 0) (get-proof)");
    let proof = replies_with(Options::default(), &limited).strip_prefix("unsat\n")?.to_owned();
    assert_eq!(check_proof(script.as_bytes(), proof.as_bytes()), Ok(()), "{script}\n{proof}");
    Some((script, proof))
}

fn prove(commands: &str) -> String {
    refute(commands).unwrap_or_else(|| panic!("not refuted: {commands}")).1
}

/// Writes random formulas. Each variable is a name and whether it is an integer.
struct Generator {
    rng: Rng,
    variables: Vec<(String, bool)>,
    is_nonlinear: bool,
}

impl Generator {
    fn new(seed: u64, is_nonlinear: bool) -> Generator {
        let variables = [("a", true), ("b", true), ("e", false)].map(|it| (it.0.to_owned(), it.1));
        Generator { rng: Rng::with_seed(seed), variables: variables.into(), is_nonlinear }
    }

    /// Replaces each `I`, `O` and `F` in one of some shapes by an integer, an object and a formula.
    fn fill(&mut self, shapes: &[&str], depth: u32) -> String {
        let shape = shapes[self.rng.usize(..shapes.len())];
        let part = |character| match character {
            'I' | 'O' => self.term(character == 'I', self.rng.clone().u32(..=depth.min(2))),
            'F' => self.formula(depth),
            other => other.to_string(),
        };
        shape.chars().map(part).collect()
    }

    fn term(&mut self, is_integer: bool, depth: u32) -> String {
        let linear = ["(f I)", "(h O)", "(+ I 1)", "(select m I)", "(ite (p I) I 0)", "2"];
        let nonlinear =
            ["(* I I)", "(* 2 I I)", "(* I I I)", "(div I I)", "(mod I I)", "(- I 1)", "2"];
        match (depth.checked_sub(1), is_integer) {
            (Some(depth), true) if self.is_nonlinear => self.fill(&nonlinear, depth),
            (Some(depth), true) => self.fill(&linear, depth),
            (Some(depth), false) => self.fill(&["(g O I)"], depth),
            (None, _) => {
                let fitting: Vec<_> =
                    self.variables.iter().filter(|it| it.1 == is_integer).collect();
                fitting[self.rng.usize(..fitting.len()).max(self.rng.usize(..fitting.len()))]
                    .0
                    .clone()
            }
        }
    }

    fn formula(&mut self, depth: u32) -> String {
        let atoms = ["(p I)", "(r O I)", "(= I I)", "(< I I)", "(<= I I I)", "(= O O)"];
        let connectives = ["(not F)", "(and F F)", "(or F F)", "(=> F F)", "(=> F F F)", "(= F F)"];
        match (depth.checked_sub(1), self.rng.u32(..5)) {
            (None, _) if self.is_nonlinear => self.fill(&atoms[2..5], 2),
            (None, _) => self.fill(&atoms, 1),
            (Some(depth), 0 | 1) if !self.is_nonlinear => self.quantifier(depth),
            (Some(depth), _) => self.fill(&connectives, depth),
        }
    }

    fn quantifier(&mut self, depth: u32) -> String {
        let (outer, mut list) = (self.variables.len(), String::new());
        for position in outer..outer + self.rng.usize(1..3) {
            let is_integer = self.rng.u32(..3) > 0;
            list += &format!("(x{position} {})", if is_integer { "Int" } else { "U" });
            self.variables.push((format!("x{position}"), is_integer));
        }
        let (kind, body) = (if self.rng.bool() { "forall" } else { "exists" }, self.formula(depth));
        self.variables.truncate(outer);
        format!("({kind} ({list}) {body})")
    }

    /// Assertions that are often unsatisfiable. Two copies of a quantifier are different atoms, so a
    /// formula contradicts its negation only by instances.
    fn problem(&mut self) -> String {
        let count = if self.is_nonlinear { 5 } else { 2 };
        let depth = if self.is_nonlinear { 1 } else { 3 };
        let mut formulas: Vec<_> = (0..count).map(|_| self.formula(depth)).collect();
        formulas.extend((!self.is_nonlinear).then(|| format!("(not {})", formulas[0])));
        formulas.iter().map(|formula| format!("(assert {formula})")).collect()
    }
}

fn random_proofs(seeds: u64, is_nonlinear: bool) -> Vec<(String, String)> {
    (0..seeds).filter_map(|seed| refute(&Generator::new(seed, is_nonlinear).problem())).collect()
}

fn assert_rules_are_used(proofs: &[(String, String)], rules: &[&str]) {
    for rule in rules {
        assert!(proofs.iter().filter(|it| it.1.contains(rule)).count() >= 3, "{rule}");
    }
}

#[test]
fn random_refutations_with_quantifiers_are_proved() {
    assert_rules_are_used(&random_proofs(300, false), &["forall_inst", "exists_inst", "skolemize"]);
}

#[test]
fn random_nonlinear_refutations_are_proved() {
    assert_rules_are_used(&random_proofs(300, true), &["poly_sign", "poly_subst", "div_def"]);
}

#[test]
fn a_changed_step_about_a_quantifier_is_refused() {
    let changes = [
        (":rule forall_inst", ":rule skolemize"),
        (":rule forall_inst", ":rule exists_inst"),
        (":rule exists_inst", ":rule skolemize"),
        (":rule skolemize", ":rule forall_inst"),
        (":rule skolemize :args (", ":rule skolemize :args (a "),
        ("(forall (", "(exists ("),
        ("(exists (", "(forall ("),
    ];
    let mut count = 0;
    for (script, proof) in random_proofs(60, false) {
        for (old, new) in changes {
            for (at, _) in proof.match_indices(old).take(3) {
                let changed = [&proof[..at], new, &proof[at + old.len()..]].concat();
                assert!(check_proof(script.as_bytes(), changed.as_bytes()).is_err(), "{changed}");
                count += 1;
            }
        }
    }
    assert!(count > 100, "{count}");
}

#[test]
fn a_lemma_for_nested_quantifiers_takes_a_step_for_each() {
    let proof = prove(
        "(assert (forall ((i Int)) (=> (< 0 i) (< i 9) (not (exists ((o U)) (r o i))))))
         (assert (r e a)) (assert (< 1 a 5))",
    );
    assert!(proof.contains("forall_inst") && proof.contains("exists_inst"), "{proof}");
    prove(
        "(assert (forall ((i Int) (j Int) (unused U)) (=> (= j (f i)) (exists ((o U)) (r o j)))))
         (assert (forall ((o U)) (not (r o (f a)))))",
    );
}

#[test]
fn a_variable_may_be_bound_within_itself() {
    prove(
        "(define-fun all ((q Bool)) Bool (forall ((i Int)) (and q (p i))))
         (assert (all (all (< a b)))) (assert (not (p b)))",
    );
}

#[test]
fn a_recursive_definition_is_a_premise() {
    let proof = prove(
        "(define-fun-rec sum ((n Int)) Int (ite (<= n 0) 0 (+ n (sum (- n 1)))))
         (assert (distinct (sum 2) 3))",
    );
    assert!(proof.contains("forall_inst"), "{proof}");
}

#[test]
fn a_work_limit_that_suits_a_late_check_suits_its_proof() {
    let mut options = Options::default();
    options.check_proofs = true;
    let facts: String = (0..2000).map(|at| format!("(assert (p (+ b {at})))")).collect();
    let script = format!(
        "{DECLARATIONS} (assert (forall ((o U)) (< 0 (h o)))) {facts} (assert (< a 0)) (check-sat)
         (set-option :rlimit 20000) (assert (> a 0)) (check-sat)"
    );
    assert!(replies_with(options, &script).ends_with("\nunsat\n"));
}

#[test]
fn products_of_many_factors_are_proved() {
    prove("(assert (< (* 2 a a) 0))");
    prove("(assert (= a 3)) (assert (distinct (* a b a) (* 9 b)))");
    prove("(assert (< 0 a)) (assert (< 0 b)) (assert (<= (* a (mod b 2) 0 b) (- (* a b))))");
    prove("(assert (= b 4)) (assert (> (mod a b) 3))");
    prove("(assert (forall ((i Int)) (= (f i) (* i a)))) (assert (distinct (f 3) (+ a a a)))");
}

#[test]
fn each_check_in_a_scope_is_proved() {
    let mut options = Options::default();
    options.check_proofs = true;
    let script = format!(
        "{DECLARATIONS} (assert (forall ((i Int)) (exists ((o U)) (< (f i) (h o)))))
         (push) (assert (forall ((o U)) (< (h o) (f a)))) (check-sat) (pop)
         (check-sat-assuming ((forall ((o U)) (< (h o) (f b)))))
         (check-sat-assuming ((forall ((o U)) (= (h o) (f b)))))"
    );
    assert_eq!(replies_with(options, &script), "unsat\n".repeat(3));
}

#[test]
fn the_library_gives_a_problem_that_the_proof_refutes() -> Result<(), farkas::Error> {
    let (x, y, mut solver) = (farkas::Int::var("x"), farkas::Int::var("y"), farkas::Solver::new());
    solver.assert(farkas::Bool::exists([&x], (&x + &x).eq(2 * &y + 1)))?;
    solver.assert(x.eq(1))?;
    assert_eq!(solver.check()?, Answer::Unsat);
    let proof = solver.proof()?;
    check_proof(proof.problem.as_bytes(), proof.alethe.as_bytes())
}

#[test]
fn cores_shrink_though_the_rest_is_not_known_to_be_satisfiable() {
    let core = replies(
        "(set-option :produce-unsat-cores true) (set-option :minimal-unsat-cores true)
         (assert (! (< (f a) 5) :named weak)) (assert (! (< (f a) (f b)) :named spare))
         (assert (! (forall ((i Int)) (< (h (g e i)) (h (g e (+ i 1))))) :named endless))
         (assert (! (forall ((i Int)) (< (* a a) (f i))) :named positive))
         (assert (! (< (f a) 0) :named strong))
         (set-option :rlimit 10000000) (check-sat) (get-unsat-core)",
    );
    assert_eq!(core, "unsat\n(positive strong)\n");
}

#[test]
fn elimination_and_interpolation_say_what_is_beyond_them() {
    for (command, cause) in [
        ("(get-qe (exists ((i Int)) (= (* i i) a)))", "nothing but linear arithmetic"),
        ("(get-qe (exists ((i Int)) (p i)))", "nothing but linear arithmetic"),
        (
            "(get-interpolants (forall ((i Int)) (p i)) (not (p a)))",
            "nothing but linear arithmetic",
        ),
        ("(get-interpolants (= b (* a a)) (< b 0))", "not supported for nonlinear terms"),
    ] {
        let reply = replies(&format!("(set-option :produce-interpolants true) {command}"));
        assert!(reply.starts_with("(error") && reply.contains(cause), "{reply}");
    }
}
