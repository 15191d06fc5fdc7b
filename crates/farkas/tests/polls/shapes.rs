//! Inputs that are small to read, and make some loop go round a quadratic number of times or worse.

/// A formula, and the constants in it with their sorts.
pub struct Shape {
    pub declarations: String,
    pub variables: Vec<(String, &'static str)>,
    pub formula: String,
}

type Named = (&'static str, fn() -> Shape);

pub const FORMULAS: [Named; 17] = [
    ("a long row", long_row),
    ("distinct", distinct),
    ("a pivot that fills the matrix", fill_in),
    ("a long sum in many atoms", shared_sum),
    ("a long sum added to itself", repeated_sum),
    ("a variable in many rows and bounds", busy_variable),
    ("a dense system", dense),
    ("many denominators", denominators),
    ("huge constants", huge_constants),
    ("a sum of absolute values", sum_of_abs),
    ("divisions by zero", divisions_by_zero),
    ("a deep choice with many tests", deep_choice),
    ("listed values in many equations", listed_values),
    ("many small machines", small_machines),
    ("one large machine", large_machine),
    ("paths that keep improving", improving_paths),
    ("a long equation in many rows", substitution),
];

fn each(count: usize, item: impl FnMut(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(" ")
}

fn sum(count: usize) -> String {
    format!("(+ {})", each(count, |i| format!("x{i}")))
}

fn declare(count: usize, sort: &str) -> String {
    each(count, |i| format!("(declare-const x{i} {sort})"))
}

/// The conjunction of some formulas over `x0`, `x1` and so on.
fn shape(count: usize, sort: &'static str, conjuncts: &[String]) -> Shape {
    Shape {
        declarations: declare(count, sort),
        variables: (0..count).map(|i| (format!("x{i}"), sort)).collect(),
        formula: format!("(and true {})", conjuncts.join(" ")),
    }
}

fn long_row() -> Shape {
    let ranges = each(2000, |i| format!("(<= 0 x{i} 1)"));
    shape(2000, "Int", &[ranges, format!("(= {} 1000)", sum(2000))])
}

fn distinct() -> Shape {
    shape(600, "Int", &[format!("(distinct {})", each(600, |i| format!("x{i}")))])
}

/// Only `x0` can repair the long row, and it is in all the short ones.
fn fill_in() -> Shape {
    let short =
        each(1499, |i| format!("(<= (- 1) x{0} 0) (>= (+ x{1} (* 2 x0)) 1)", i + 1, i + 1500));
    shape(3000, "Real", &[short, format!("(>= {} 9)", sum(1500))])
}

fn shared_sum() -> Shape {
    let atoms = each(1000, |i| format!("(or (< s {i}) (> (+ s x{i}) {i}))"));
    shape(1000, "Int", &[format!("(let ((s {})) (and {atoms}))", sum(1000))])
}

fn repeated_sum() -> Shape {
    let copies = each(1500, |_| "s".to_owned());
    shape(1500, "Int", &[format!("(let ((s {})) (< (+ {copies}) 0))", sum(1500))])
}

fn busy_variable() -> Shape {
    let rows = each(2000, |i| format!("(< (+ x0 (* 2 x{})) 0)", i + 1));
    let bounds = each(2000, |i| format!("(or (> x0 {i}) (> x1 0))"));
    shape(2001, "Real", &[rows, bounds, "(<= (+ x1 x2) (- x2 1))".to_owned()])
}

fn dense() -> Shape {
    let mut rng = fastrand::Rng::with_seed(1);
    let row = |_| {
        let terms = each(60, |i| format!("(* {} x{i})", rng.u32(1..1000)));
        format!("(let ((s (+ {terms}))) (<= 5000 s 5100))")
    };
    shape(60, "Int", &[each(60, row)])
}

fn denominators() -> Shape {
    let step = |i| format!("(< (- x{i} x{}) (/ 1 {}))", i + 1, 1_000_000_000 + i);
    shape(601, "Real", &[each(600, step)])
}

/// Binds `a` and `b` to coprime numbers of some thousand bits.
fn with_huge(body: &str) -> String {
    let squares = "(let ((a (* a a)) (b (* b b)))".repeat(12);
    format!("(let ((a 3) (b 5)) {squares} {body}{})", ")".repeat(12))
}

fn huge_constants() -> Shape {
    let atoms = each(100, |i| format!("(< (+ (* a x{i}) (* b x{})) (* (- 1) x{}))", i + 1, i + 2));
    shape(102, "Real", &[with_huge(&format!("(and (> x0 a) (> x1 b) {atoms})"))])
}

fn sum_of_abs() -> Shape {
    shape(400, "Int", &[format!("(< (+ {}) 1)", each(400, |i| format!("(abs (- x{i} {i}))")))])
}

/// The dividends are all free, since no projection can remove a bound one.
fn divisions_by_zero() -> Shape {
    shape(2, "Int", &[each(500, |i| format!("(< (div (+ x0 {i}) 0) x1)"))])
}

fn deep_choice() -> Shape {
    let choice = each(700, |i| format!("(ite (< x{i} 0) {i}")) + " 700" + &")".repeat(700);
    let tests = each(700, |i| format!("(or (< c {i}) (> x{i} 5))"));
    shape(700, "Int", &[format!("(let ((c {choice})) (and {tests}))")])
}

fn listed_values() -> Shape {
    let list = |x| format!("(or {})", each(600, |value| format!("(= x{x} {value})")));
    let equations = each(600, |i| format!("(= (+ x0 (* {} x1)) 0)", 1000 + i));
    shape(2, "Int", &[each(2, list), equations])
}

/// Tasks between the origin `x0` and a deadline, in groups of which no two overlap.
fn machines(count: usize, size: usize, deadline: usize) -> Shape {
    let tasks = count * size;
    let windows = each(tasks, |i| format!("(<= 0 (- x{} x0) {deadline})", i + 1));
    let apart = |a: usize| {
        let wait = |a: usize, b: usize| format!("(>= (- x{} x{}) {})", b + 1, a + 1, 1 + a % 3);
        each(a % size, |back| format!("(or {} {})", wait(a, a - back - 1), wait(a - back - 1, a)))
    };
    shape(tasks + 1, "Int", &[windows, each(tasks, apart)])
}

fn small_machines() -> Shape {
    machines(700, 3, 5)
}

fn large_machine() -> Shape {
    machines(1, 70, 140)
}

/// Each node can be reached from the origin in one step, but each detour along the chain is longer.
/// All of that hangs on one edge, which comes last.
fn improving_paths() -> Shape {
    let node =
        |i| format!("(>= (- x{0} x1) 0) (>= (- x{0} x{1}) 1) (<= (- x{0} x0) 9999)", i + 2, i + 3);
    let last = "(<= (- x1502 x0) 9999) (>= (- x1 x0) 1)".to_owned();
    shape(1503, "Int", &[each(1500, node), last])
}

fn substitution() -> Shape {
    let rows = each(800, |i| format!("(< x{} x800)", 801 + i));
    shape(1601, "Real", &[rows, format!("(= (* 2 x800) (* 3 {}))", sum(800))])
}

/// Functions of which each has twice the size of the last.
pub fn doubling_functions(count: usize) -> String {
    let define = |i: usize| format!("(define-fun f{} ((y Int)) Int (f{i} (f{i} y)))", i + 1);
    format!("(declare-const x Int)(define-fun f0 ((y Int)) Int (+ y x)) {}", each(count, define))
}

/// Shapes that suit one command: a name, a script that leads up to the command, and that.
pub fn scripts() -> Vec<(&'static str, String, String)> {
    let fractions = each(600, |i| format!("(assert (= x{i} (/ 1 {})))", 1_000_000_000 + i));
    let fractions = declare(600, "Real") + &fractions;
    let huge = format!("(declare-const x Int)(assert (= x {}))(check-sat)", with_huge("(* a b)"));
    let long = format!("{}(define-fun s () Int {})", declare(1000, "Int"), sum(1000));
    let objectives = each(1000, |i| format!("(assert (<= 0 x{i} 1))(maximize (+ s {i}))"));
    let nested = each(600, |i| format!("(exists ((y{i} Int)) (and (< x0 y{i})"));
    let nested =
        format!("{nested} (< (+ {}) 0){}", each(600, |i| format!("y{i}")), "))".repeat(600));
    let step = |i| format!("(< x{i} x{})", (i + 1) % 700);
    let named = each(700, |i| format!("(assert (! {} :named n{i}))", step(i)));
    let cores = "(set-option :produce-unsat-cores true)(set-option :minimal-unsat-cores true)";
    let bounds = each(500, |i| format!("(> y (+ s {i} x{i}))"));
    vec![
        (
            "get-value on fractions",
            format!("{fractions}(check-sat)"),
            format!("(get-value ({}))", sum(600)),
        ),
        (
            "get-value on a huge number",
            huge,
            format!("(get-value ({}))", each(500, |_| "x".into())),
        ),
        (
            "assert on huge constants",
            String::new(),
            format!(
                "(assert {})",
                with_huge(&format!("(< {})", each(500, |i| format!("(/ (+ a {i}) b)"))))
            ),
        ),
        (
            "assert on many small expansions",
            declare(200, "Int") + &doubling_functions(12),
            each(200, |i| format!("(assert (< (f12 x{i}) 0))")),
        ),
        ("assert on doubling functions", String::new(), doubling_functions(22)),
        ("many objectives", format!("{long}{objectives}"), "(check-sat)".into()),
        ("nested quantifiers", format!("{long}(assert {nested})"), "(check-sat)".into()),
        (
            "get-qe on a long sum in many bounds",
            format!("{long}(define-fun f () Bool (exists ((y Int)) (and (< y x0) {bounds})))"),
            "(get-qe f)".into(),
        ),
        (
            "get-interpolants on many parts",
            declare(700, "Int"),
            format!("(get-interpolants {})", each(700, step)),
        ),
        (
            "a minimal core",
            format!("{cores}{}{named}(check-sat)", declare(700, "Int")),
            "(get-unsat-core)".into(),
        ),
    ]
}

/// Scripts with long proofs.
pub fn refutable() -> [(&'static str, String); 3] {
    let script = |count, formulas: &str| {
        format!("{}(assert (and {formulas}))(check-sat)", declare(count, "Int"))
    };
    let cycle = each(2000, |i| format!("(< x{i} x{})", (i + 1) % 2000));
    let pairs = format!("(distinct {}) (= x0 x1)", each(300, |i| format!("x{i}")));
    let steps = each(300, |i| format!("(=> (> s {i}) (> s {}))", i + 1));
    let shared = format!("true (let ((s {})) (and (< 0 s 300) {steps}))", sum(300));
    [
        ("a long cycle", script(2000, &cycle)),
        ("distinct", script(300, &pairs)),
        ("a long sum in many lemmas", script(300, &shared)),
    ]
}
