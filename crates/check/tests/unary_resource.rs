//! The rule `unary_resource`: steps that it must accept and refuse, and random ones against a grid.

use farkas_check::{Error, check_script};
use fastrand::Rng;

/// Checks steps, each given as its literals and its arguments, in one proof.
fn check(steps: &[(&str, &str)]) -> Result<(), String> {
    let declare = |names: &str, sort| -> String {
        names.chars().map(|name| format!("(declare-const {name} {sort})")).collect()
    };
    let constants = declare("xyzab", "Int") + &declare("uvwc", "Real") + &declare("p", "Bool");
    let mut proof = String::new();
    for (id, (literals, args)) in steps.iter().enumerate() {
        proof += &format!("(step s{id} (cl {literals}) :rule unary_resource :args ({args}))");
    }
    proof += "(assume no false) (step yes (cl (not false)) :rule false)
              (step end (cl) :rule resolution :premises (no yes))";
    let problem = constants + "(assert false) (check-sat)";
    match check_script(problem.as_bytes(), proof.as_bytes()) {
        Ok(_) => Ok(()),
        Err(Error::Proof(invalid)) => Err(invalid.to_string()),
        Err(error) => panic!("{error}"),
    }
}

const XY: &str = "(or (>= (- y x) 3) (>= (- x y) 2))";
const XZ: &str = "(or (<= (+ z 1) x) (not (< z (+ x 3))))";
const YZ: &str = "(or (> (- z y) 1) (>= (* 2 (- y z)) 1))";
const UV: &str = "(or (>= (- v u) 3/2) (>= (- u v) 0.5))";
const WINDOW: &str = "(< x 0) (> x 1) (< y 0) (> y 2)";

#[test]
fn right_steps_are_accepted() {
    let all = format!("(and p {YZ} (or p p p) (or (< x 0) (< y 0)) {XY} (or (= x y) p) {XZ})");
    let steps: &[(&str, &str, &str)] = &[
        (XY, WINDOW, "x 3 y 2"),
        (XY, "(< y 0) (> y 2) (< x 0) (> x 1)", "y 2.0 x 6/2"),
        (XY, "(not (not (< x 0))) (not (<= x 1)) (<= y -1) (>= (* 2 y) 5)", "x 3 y 2"),
        (XY, "(< x 0) (> x 1) (< y 0) (> y 2) (< 0 0)", "x 3 y 2"),
        // Tasks may be shorter than their gaps, and a pair may have several disjunctions.
        (XY, "(< x 0) (> x 0) (< y 0) (> y 0)", "x 1 y 1"),
        (&format!("(and (or (> x y) (> y x)) {XY} (or (> x y) (> y x)))"), WINDOW, "x 3 y 2"),
        (&all, "(< x 0) (> x 2) (< y 0) (> y 3) (< z 0) (> z 4)", "x 3 y 2 z 1"),
        (&all, WINDOW, "x 3 y 2"),
        // The ends of the window are one unknown, two, or the start of a task.
        (XY, "(< x a) (> x (+ a 1)) (< y a) (> y (+ a 2))", "x 3 y 2"),
        (XY, "(< x a) (> (+ x 3) b) (< y a) (> (+ y 2) b) (> (- b a) 4)", "x 3 y 2"),
        (XY, "(< x x) (> (+ x 3) b) (< y x) (> (+ y 2) b) (> (- b x) 4)", "x 3 y 2"),
        (XY, "(< 0 0) (> x (- y 1)) (< y x) (> 0 0) (> y (+ x 2))", "x 3 y 2"),
        (XY, "(< x y) (> x y) (< 0 0) (< 0 0)", "x 3 y 2"),
        // Strict bounds close a window that is just long enough.
        (UV, "(<= u 0) (> u 0.5) (<= v 0) (> v 1.5)", "u 1.5 v 1/2"),
        (UV, "(< u 0) (>= u 0.5) (< v 0) (>= v 1.5)", "u 1.5 v 1/2"),
        (UV, "(< u 0) (> (+ u 1.5) c) (< v 0) (> (+ v 0.5) c) (>= c 2)", "u 1.5 v 1/2"),
        // Starts that are not variables.
        ("(or (>= x 2) (<= x -3))", "(< x -2) (> x -1) (< 0 -2) (> 0 0)", "x 3 0 2"),
        (
            "(or (> (ite p x 1) y) (> y (ite p x 1)))",
            "(< (ite p x 1) 0) (> (ite p x 1) 0) (< y 0) (> y 0)",
            "(ite p x 1) 1 y 1",
        ),
        (
            "(or (> y x) (> x y))",
            "(< (* 2 x) a) (> (* 2 x) (+ a 1)) (< (* 2 y) a) (> (* 2 y) (+ a 1))",
            "(* 2 x) 2 (+ y y) 2",
        ),
    ];
    for (resource, bounds, args) in steps {
        let literals = format!("(not {resource}) {bounds}");
        assert_eq!(check(&[(&literals, args)]), Ok(()), "{literals}");
    }
}

#[test]
fn wrong_steps_are_refused() {
    let three = "(< x 0) (> x 0) (< y 0) (> y 0) (< z 0) (> z 0)";
    let steps: &[(&str, &str, &str, &str)] = &[
        (XY, "(< x 0) (> x 1)", "x 3", "2 or more tasks"),
        (XY, WINDOW, "x 3 y 2 z", "2 or more tasks"),
        (XY, "(< x 0) (> x 1) (< y 0)", "x 3 y 2", "must conclude"),
        (XY, &format!("{WINDOW} (< 0 0) (< 0 0)"), "x 3 y 2", "must conclude"),
        (XY, WINDOW, "(+ x 1) 3 y 2", "start of task 1 has a constant part"),
        (XY, WINDOW, "x 3 1 2", "start of task 2 has a constant part"),
        (XY, WINDOW, "p 3 y 2", "start of task 1 is not numeric"),
        (XY, WINDOW, "x 0 y 2", "length of task 1 is not a positive"),
        (XY, WINDOW, "x 3 y -2", "length of task 2 is not a positive"),
        (XY, WINDOW, "x z y 2", "length of task 1 is not a positive"),
        (XY, WINDOW, "x 4 y 2", "tasks 1 and 2 apart"),
        (XY, WINDOW, "x 2 y 3", "tasks 1 and 2 apart"),
        (XY, "(< x 0) (> x 1) (< x 0) (> x 1)", "x 1 x 1", "tasks 1 and 2 apart"),
        (&format!("(and {XY} {YZ})"), three, "x 3 y 2 z 1", "tasks 1 and 3 apart"),
        (&format!("(or {XY} p)"), WINDOW, "x 3 y 2", "apart"),
        (&format!("(not {XY})"), WINDOW, "x 3 y 2", "apart"),
        ("(or (>= (- y x) 3) (>= (- x y) 2) p)", WINDOW, "x 3 y 2", "apart"),
        ("(or (>= (- y x) 3) (>= (- y x) 2))", WINDOW, "x 3 y 2", "apart"),
        ("(or (>= (- y x) 3) (>= (- x z) 2))", WINDOW, "x 3 y 2", "apart"),
        ("(or (>= (* 2 (- y x)) 3) (>= (- x y) 2))", WINDOW, "x 3 y 2", "apart"),
        // The two gaps must come from one disjunction, and only integers are rounded.
        ("(and (or (> y (+ x 2)) (> x y)) (or (> y x) (> x (+ y 1))))", WINDOW, "x 3 y 2", "apart"),
        ("(or (> v u) (> u v))", "(< u 0) (> u 0) (< v 0) (> v 0)", "u 1 v 1", "apart"),
        (XY, "p (> x 1) (< y 0) (> y 2)", "x 3 y 2", "literal 2 is not an inequality"),
        (XY, "(< x 0) (> x 1) (not (= y 0)) (> y 2)", "x 3 y 2", "literal 4 is not an inequality"),
        (XY, "(< x 0) (> x 1) (> y 2) (< y 0)", "x 3 y 2", "literal 4 is no lower bound on si - A"),
        (XY, "(< x a) (> x 1) (< y 0) (> y 2) (< a 0)", "x 3 y 2", "no lower bound on si - A"),
        (XY, "(< x 0) (> x 1) (< y 0) (> y b)", "x 3 y 2", "no lower bound on B - si"),
        (XY, "(< x a) (> x b) (< y a) (> y b) (> a b)", "x 3 y 2", "no lower bound on A - B"),
        (XY, "(< x a) (> x b) (< y a) (> y b)", "x 3 y 2", "A and B differ"),
        (XY, "(< x 0) (> x 2) (< y 0) (> y 2)", "x 3 y 2", "with 0 to spare"),
        (XY, "(< x 0) (> x 1) (< y -3) (> y 2)", "x 3 y 2", "with 2 to spare"),
        (UV, "(< u 0) (> u 0.5) (< v 0) (> v 1.5)", "u 1.5 v 1/2", "with 0 to spare"),
        (UV, "(<= u 0) (> u 0.5) (< v 0) (> v 1.5)", "u 1.5 v 1/2", "with 0 to spare"),
    ];
    let right = format!("(not {XY}) {WINDOW}");
    for (resource, bounds, args, cause) in steps {
        // What is remembered of a right step must not help a wrong one.
        let literals = format!("(not {resource}) {bounds}");
        let message = check(&[(&right, "x 3 y 2"), (&literals, args)]).expect_err(&literals);
        assert!(message.contains("step s1") && message.contains(cause), "{literals}: {message}");
    }
    let positive = check(&[(&format!("{XY} {WINDOW}"), "x 3 y 2")]);
    assert!(positive.unwrap_err().contains("must conclude"));
}

#[test]
fn a_step_has_no_premises() {
    let problem = "(declare-const x Int) (declare-const y Int) (assert false) (check-sat)";
    let rule = ":rule unary_resource :premises (f) :args (x 3 y 2)";
    let proof = format!("(assume f false) (step s (cl (not {XY}) {WINDOW}) {rule})");
    let error = check_script(problem.as_bytes(), proof.as_bytes()).unwrap_err();
    assert!(error.to_string().contains("needs 0 :premises"), "{error}");
}

/// The values of the number 0, of three starts and of the end of a window. These and all other
/// numbers of a random step are counted in quarters.
type Point = [i64; 5];

/// `point[plus] - point[minus] >= bound`, or `>`.
#[derive(Clone, Copy)]
struct Atom {
    plus: usize,
    minus: usize,
    bound: i64,
    is_strict: bool,
}

impl Atom {
    fn holds(self, point: &Point) -> bool {
        point[self.plus] - point[self.minus] >= self.bound + i64::from(self.is_strict)
    }

    /// The atom or its negation, in one of many spellings.
    fn text(self, holds: bool, names: [&str; 5], rng: &mut Rng) -> String {
        // Nothing tells by what an empty form was multiplied.
        let scale = if self.plus == self.minus { 1 } else { rng.i64(1..4) };
        let is_negated = rng.bool();
        let left = format!("(* {scale} (- {} {}))", names[self.plus], names[self.minus]);
        let right = format!("{}/4", scale * self.bound);
        let (op, mirrored) = match (holds != is_negated, self.is_strict) {
            (true, false) => (">=", "<="),
            (true, true) => (">", "<"),
            (false, false) => ("<", ">"),
            (false, true) => ("<=", ">="),
        };
        let atom = match rng.bool() {
            true => format!("({op} {left} {right})"),
            false => format!("({mirrored} {right} {left})"),
        };
        if is_negated { format!("(not {atom})") } else { atom }
    }
}

/// A step, as the atoms that hold if its literals are false.
struct Shop {
    /// The start and the length of each task.
    tasks: Vec<(usize, i64)>,
    /// Two for each disjunction, and then one for each other literal.
    atoms: Vec<Atom>,
    disjunctions: usize,
}

impl Shop {
    /// Tasks in a window that is one `unit` too short, or just long enough.
    fn random(unit: i64, is_overloaded: bool, rng: &mut Rng) -> Shop {
        let atom = |plus, minus, bound| Atom { plus, minus, bound, is_strict: false };
        let first = rng.usize(0..2);
        let starts = first..first + rng.usize(2..4);
        let tasks: Vec<_> = starts.map(|start| (start, unit * rng.i64(1..3))).collect();
        let mut atoms = Vec::new();
        for (index, &(one, length)) in tasks.iter().enumerate() {
            for &(other, other_length) in &tasks[..index] {
                atoms.extend([atom(other, one, length), atom(one, other, other_length)]);
            }
        }
        let disjunctions = atoms.len() / 2;
        let (a, b) = [(0, 0), (0, 4), (4, 0), (1, 4), (0, 1)][rng.usize(..5)];
        let (head, w) = (unit * rng.i64(-2..1), if a == b { 0 } else { unit * rng.i64(-2..2) });
        let total: i64 = tasks.iter().map(|task| task.1).sum();
        let tail = unit * i64::from(is_overloaded) - head - total - w;
        for &(start, length) in &tasks {
            atoms.extend([atom(start, a, head), atom(b, start, tail + length)]);
        }
        atoms.extend((a != b || rng.bool()).then_some(atom(a, b, w)));
        Shop { tasks, atoms, disjunctions }
    }

    fn mutate(&mut self, rng: &mut Rng) {
        let (atom, task) = (rng.usize(..self.atoms.len()), rng.usize(..self.tasks.len()));
        let (atom, task) = (&mut self.atoms[atom], &mut self.tasks[task]);
        match rng.usize(..12) {
            0 => atom.plus = rng.usize(..5),
            1 => atom.minus = rng.usize(..5),
            2 => (atom.plus, atom.minus) = (atom.minus, atom.plus),
            3 => task.0 = rng.usize(..5),
            4 | 5 => task.1 += rng.i64(-4..5),
            6..9 => atom.is_strict ^= true,
            _ => atom.bound += rng.i64(-4..5),
        }
    }

    fn check(&self, names: [&str; 5], rng: &mut Rng) -> Result<(), String> {
        let (pairs, bounds) = self.atoms.split_at(2 * self.disjunctions);
        let mut literals = String::from("(not (and");
        for pair in pairs.chunks(2) {
            let mut sides = [0, 1].map(|side| pair[side].text(true, names, rng));
            rng.shuffle(&mut sides);
            literals += &format!(" (or {})", sides.join(" "));
        }
        literals += "))";
        literals.extend(bounds.iter().map(|atom| atom.text(false, names, rng)));
        let args =
            self.tasks.iter().map(|&(start, length)| format!(" {} {length}/4", names[start]));
        check(&[(&literals, &args.collect::<String>())])
    }

    /// A point that makes all literals false, and whose values before `next` are those given.
    fn counterexample(&self, steps: &Point, mut point: Point, next: usize) -> Option<Point> {
        let is_open = |atom: &Atom| atom.plus.max(atom.minus) >= next || atom.holds(&point);
        let (pairs, bounds) = self.atoms.split_at(2 * self.disjunctions);
        if !bounds.iter().all(is_open) || !pairs.chunks(2).all(|pair| pair.iter().any(is_open)) {
            return None;
        } else if next == point.len() {
            return Some(point);
        }
        let is_used = self.atoms.iter().any(|atom| atom.plus == next || atom.minus == next);
        let reach = if is_used { 32 / steps[next] } else { 0 };
        (-reach..=reach).find_map(|multiple| {
            point[next] = multiple * steps[next];
            self.counterexample(steps, point, next + 1)
        })
    }
}

#[test]
fn random_steps_that_are_accepted_have_no_counterexample() {
    // The names, the step of the grid for each, and the unit of the step's numbers.
    let kinds = [
        (["0", "x", "y", "z", "b"], [4, 4, 4, 4, 4], 4),
        (["0", "u", "v", "w", "c"], [4, 1, 1, 1, 1], 2),
        (["0", "x", "v", "z", "c"], [4, 4, 1, 4, 1], 4),
    ];
    let (mut rng, mut accepted, mut refuted) = (Rng::with_seed(1), 0, 0);
    for round in 0..3000 {
        let ((names, steps, unit), is_overloaded) = (kinds[round % 3], rng.bool());
        let mut shop = Shop::random(unit, is_overloaded, &mut rng);
        let mutations = rng.usize(..4);
        (0..mutations).for_each(|_| shop.mutate(&mut rng));
        let verdict = shop.check(names, &mut rng);
        if mutations == 0 && is_overloaded {
            assert_eq!(verdict, Ok(()), "round {round}");
        }
        let counterexample = shop.counterexample(&steps, [0; 5], 1);
        assert!(verdict.is_err() || counterexample.is_none(), "round {round}: {counterexample:?}");
        accepted += usize::from(verdict.is_ok() && mutations > 0);
        refuted += usize::from(counterexample.is_some());
    }
    assert!(accepted > 200 && refuted > 500, "{accepted} accepted, {refuted} refuted");
}
