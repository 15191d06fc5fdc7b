//! Proofs through scripts and the library, and what the checker makes of damaged ones.

use farkas::{
    Answer, Bool, Error, Int, Interpreter, LiaStrategy, Options, Real, Solver, check_proof,
};
use fastrand::Rng;

fn replies(options: Options, script: &str) -> String {
    let mut replies = Vec::new();
    Interpreter::new(options).run(script.as_bytes(), &mut replies).unwrap();
    String::from_utf8(replies).unwrap()
}

/// The proof of a script's last check, if that is unsatisfiable. The checker must accept it.
fn proof(options: Options, script: &str) -> Option<String> {
    let replies =
        replies(options, &format!("(set-option :produce-proofs true){script}(get-proof)"));
    let Some((_, proof)) = replies.split_once("unsat\n(\n") else {
        assert!(replies.starts_with("sat\n"), "{script}\n{replies}");
        return None;
    };
    let proof = proof.strip_suffix(")\n").unwrap();
    assert_eq!(check_proof(script.as_bytes(), proof.as_bytes()), Ok(()), "{script}\n{proof}");
    Some(proof.to_owned())
}

const INTEGERS: &str = "(declare-const x Int)(declare-const y Int)(declare-const z Int)";

fn number(value: i32) -> String {
    if value < 0 { format!("(- {})", -value) } else { value.to_string() }
}

/// Thin slabs and equations over three integers, a few of them optional.
fn slabs(rng: &mut Rng) -> String {
    let slab = |rng: &mut Rng| {
        let [a, b, c, low] = [(); 4].map(|()| rng.i32(-12..=12));
        let [a, b, c, low, high] = [a, b, c, low, low + rng.i32(0..4)].map(number);
        format!("(<= {low} (+ (* {a} x) (* {b} y) (* {c} z)) {high})")
    };
    let assertions = (0..3).map(|_| match rng.u8(..4) {
        0 => format!("(assert (or {} {}))", slab(rng), slab(rng)),
        _ => format!("(assert {})", slab(rng)),
    });
    format!("{INTEGERS}{}(check-sat)", assertions.collect::<String>())
}

#[test]
fn every_integer_strategy_has_proofs() {
    use LiaStrategy::{Auto, Branch, CutsFromProofs, Gomory, Omega};
    let mut proved = 0;
    for seed in 0..600 {
        let mut options = Options::default();
        options.lia_strategy = [Auto, Branch, Gomory, CutsFromProofs, Omega][seed % 5];
        let script = slabs(&mut Rng::with_seed(seed as u64));
        let script = script.replace("(check", "(assert (<= (- 30) x y z 30))(check");
        proved += u32::from(proof(options, &script).is_some());
    }
    assert!(proved > 300, "{proved}");
}

#[test]
fn a_proof_is_for_one_check_and_assumes_only_what_it_needs() {
    let script = format!(
        "{INTEGERS}(assert (> z 5))(assert (< x y))(push)(assert (< y x))(check-sat)(pop)
         (check-sat)(push)(declare-const p Bool)(assert (=> p (< y 0)))
         (check-sat-assuming (p (> x 0) (> z 9)))"
    );
    let proof = proof(Options::default(), &script).unwrap();
    assert!(proof.starts_with("; farkas proof format 1\n; check 3\n") && !proof.contains('z'));
    assert_eq!(proof.matches("(assume").count(), 4);
    assert!(
        check_proof(script.as_bytes(), proof.replace("check 3", "check 2").as_bytes()).is_err()
    );
}

#[test]
fn a_check_that_fails_still_counts() {
    let script = "(set-option :produce-proofs true)(declare-fun f ((Seq Int)) Bool)
        (check-sat-assuming ((f 0)))(assert false)(check-sat)(get-proof)";
    let replies = replies(Options::default(), script);
    let (_, proof) = replies.split_once("unsat\n").unwrap();
    assert!(proof.contains("; check 2\n"), "{proof}");
    assert!(check_proof(script.as_bytes(), proof.as_bytes()).is_err());
    let mended =
        script.replace("declare-fun f ((Seq Int)) Bool", "define-fun f ((x Int)) Bool true");
    assert_eq!(check_proof(mended.as_bytes(), proof.as_bytes()), Ok(()));
}

#[test]
fn quoted_text_between_commands_is_not_run() {
    let refutation = proof(Options::default(), "(assert false)(check-sat)").unwrap();
    for stray in ["|(assert false)|", "\"(assert false)\"", "x |\n(assert false)\n|"] {
        let script = format!("{stray} (check-sat)");
        let replies = replies(Options::default(), &script);
        assert!(replies.starts_with("(error") && replies.ends_with(")\nsat\n"), "{replies}");
        assert_eq!(replies.lines().count(), 2, "{replies}");
        assert!(check_proof(script.as_bytes(), refutation.as_bytes()).is_err());
    }
}

#[test]
fn a_hidden_constant_can_be_checked_but_not_written() {
    let mut options = Options::default();
    options.check_proofs = true;
    let script =
        "(set-option :produce-proofs true)(declare-const x Int)(define-const p Bool (< x 0))
        (reset-assertions)(declare-const x Int)(assert p)(assert (not p))(check-sat)(get-proof)";
    let replies = replies(options, script);
    assert!(replies.starts_with("unsat\n(error") && replies.contains("hidden"), "{replies}");
}

#[test]
fn an_equation_may_define_a_variable_by_itself() {
    for equation in
        ["(= x (ite (= x 1) 2 1))", "(= x (+ (abs x) 1))", "(= x (+ (* 2 (div x 2)) 2))"]
    {
        let script = format!("{INTEGERS}(assert {equation})(check-sat)");
        assert!(proof(Options::default(), &script).is_some());
    }
}

#[test]
fn difference_logic_gets_only_what_it_takes() {
    let declare = |sort| (0..8).map(|i| format!("(declare-const v{i} {sort})")).collect::<String>();
    let (all, chain) = ("v0 v1 v2 v3 v4 v5 v6 v7", "(assert (distinct v0 v1 v2 v3 v4 v5 v6 v7))");
    let bounds: String = all.split(' ').map(|v| format!("(assert (<= 1 {v} 7))")).collect();
    for late in ["(<= x 100000000000000000000000)", "(= (mod (+ v0 v1) 2) 0)"] {
        let choice = format!("(assert (<= (ite (< y z) 5 (ite {late} 1 2)) 3))");
        let script = format!("{INTEGERS}{}{bounds}{chain}{choice}(check-sat)", declare("Int"));
        assert!(proof(Options::default(), &script).is_some());
    }
    let script =
        format!("{}{chain}(assert (<= (ite (< v1 v2) 5 7) v0))(assert (< v0 5))", declare("Real"));
    assert!(proof(Options::default(), &format!("{script}(check-sat)")).is_some());
}

#[test]
fn proofs_of_tables_and_chains_are_linear() {
    let each = |form: fn(u32) -> String| (0..1000).map(form).collect::<String>();
    let (table, tests) =
        (each(|i| format!("(ite (= x {i}) {i} ")), each(|i| format!("(and (= t {i}) (< x {i}))")));
    let table =
        format!("(define-const t Int {table}(- 1){})(assert (or {tests}))", ")".repeat(1000));
    let sum =
        format!("{}x{}", each(|_| "(/ (+ ".into()), each(|i| format!(" (div y {})) 1)", i + 1)));
    for script in [table, format!("(define-const t Real {sum})(assert (< t z t))")] {
        let proof = proof(Options::default(), &format!("{INTEGERS}{script}(check-sat)")).unwrap();
        assert!(proof.len() < 4_000_000, "{}", proof.len());
    }
}

#[test]
fn get_proof_needs_its_option_and_an_unsat() {
    let script =
        "(assert false)(check-sat)(get-proof)(set-option :produce-proofs true)(push)(get-proof)";
    let replies = replies(Options::default(), script);
    assert!(replies.contains(":produce-proofs true") && replies.contains("proof is not available"));
}

#[test]
fn the_head_start_gives_a_core_too() {
    let script = format!(
        "(set-option :produce-proofs true)(set-option :produce-unsat-cores true){INTEGERS}
         (assert (< y 0))(assert (! (> z 0) :named a))(assert (! (< x y) :named b))
         (check-sat-assuming ((> x 0)))(get-unsat-core)(check-sat)"
    );
    assert_eq!(replies(Options::default(), &script), "unsat\n(b (> x 0))\nsat\n");
}

#[test]
fn awkward_names_stay_names() {
    let variables = ["x", "x", "and", "a|b", "@1", "?1", "-4", "two words"].map(Real::var);
    let mut solver = Solver::new();
    assert_eq!(solver.proof(), Err(Error::NoProof));
    let shared = &variables[0] + &variables[1] + &variables[2];
    solver.assert(Bool::all(variables.windows(2).map(|pair| pair[0].lt(&pair[1])))).unwrap();
    solver.assert(shared.gt(3 * &variables[7]) | (&shared / 3).gt(&variables[6])).unwrap();
    solver.assert(Int::var("unused").gt(0)).unwrap();
    assert_eq!(solver.check(), Ok(Answer::Unsat));
    let proof = solver.proof().unwrap();
    assert_eq!(check_proof(proof.problem.as_bytes(), proof.alethe.as_bytes()), Ok(()));
    assert_eq!(proof.problem.matches("declare-fun").count(), 8);
}

#[test]
fn deep_terms_have_proofs() {
    let nest =
        |open: &str, core: &str| format!("{}{core}{}", open.repeat(30_000), ")".repeat(30_000));
    let (sum, choice) = (nest("(+ 1 ", "x"), nest("(ite (< y 0) 1 ", "2"));
    let formula = nest("(and (< y 9) ", &format!("(or (< {sum} x) (= {choice} 3))"));
    assert!(
        proof(Options::default(), &format!("{INTEGERS}(assert {formula})(check-sat)")).is_some()
    );
}

/// The items of the list that starts at `open`, as ranges of the text.
fn items(text: &str, open: usize) -> Vec<std::ops::Range<usize>> {
    let (mut items, mut depth, mut start) = (Vec::new(), 0, open + 1);
    for (position, byte) in text.bytes().enumerate().skip(open) {
        depth += i32::from(byte == b'(') - i32::from(byte == b')');
        if depth == 0 || (depth == 1 && byte == b' ') {
            items.push(std::mem::replace(&mut start, position + 1)..position);
        }
        if depth == 0 {
            break;
        }
    }
    items
}

/// The literals of a line of a proof.
fn literals(line: &str) -> Vec<&str> {
    let (open, skipped) = line.find("(cl").map_or((0, 2), |open| (open, 1));
    items(line, open).into_iter().skip(skipped).map(|range| &line[range]).collect()
}

/// Whether the solver finds that the clause of a line follows from its premises alone.
fn follows(lines: &[String], position: usize) -> bool {
    let clause = |line: &String| format!("(or false {})", literals(line).join(" "));
    let named = lines[..=position].iter().zip(1..).map(|(line, number)| {
        format!(
            "(define-fun a{number} () Bool {})(define-fun t{number} () Bool a{number})",
            clause(line)
        )
    });
    let premises =
        lines[position].split_once(":premises (").and_then(|rest| rest.1.split_once(')'));
    let claim = format!("(=> (and {}) t{})", premises.map_or("", |list| list.0), position + 1);
    let script =
        format!("{INTEGERS}{}(assert (not {claim}))(check-sat)", named.collect::<String>());
    replies(Options::default(), &script) == "unsat\n"
}

#[test]
fn mutated_proofs_are_refused_unless_still_valid() {
    let (mut refused, mut tried) = (0, 0);
    for seed in 0..60 {
        let mut rng = Rng::with_seed(seed);
        let script = slabs(&mut rng);
        let Some(proof) = proof(Options::default(), &script) else { continue };
        let lines: Vec<_> = proof.lines().skip(2).map(str::to_owned).collect();
        let accepts = |problem: &str, lines: &[String]| {
            check_proof(problem.as_bytes(), lines.join("\n").as_bytes()).is_ok()
        };
        assert!(!accepts(&script, &lines[..lines.len() - 1]));
        let other =
            script.replace("(assert ", "(assert (or true ").replace(")(assert", "))(assert");
        assert!(!accepts(&other.replace("(check", ")(check"), &lines));
        for _ in 0..30 {
            let (position, mut mutant) = (rng.usize(..lines.len()), lines.clone());
            let (line, list) =
                (&mut mutant[position], ["(cl", ":premises ", ":args "][rng.usize(..3)]);
            let Some(found) = line.find(list) else { continue };
            let open = if list == "(cl" { found } else { found + list.len() };
            let choices = items(line, open).split_off(usize::from(list == "(cl"));
            let Some(item) = rng.choice(choices) else { continue };
            let new = match list {
                _ if rng.bool() => String::new(),
                "(cl" => format!("(not {})", &line[item.clone()]),
                ":args " => format!("{}7", &line[item.clone()]),
                _ => "a1".to_owned(),
            };
            line.replace_range(item, &new);
            *line = line.replace("  ", " ").replace(" )", ")").replace("( ", "(");
            tried += 1;
            if accepts(&script, &mutant) {
                assert!(follows(&mutant, position), "{}", mutant[position]);
            } else {
                refused += 1;
            }
        }
    }
    assert!(tried > 300 && 10 * refused > 9 * tried, "{refused} of {tried}");
}

#[test]
fn predicates_of_constants_have_proofs() {
    let truths = ["(is_int (- 2.0))", "(is_int (/ 4 2))", "((_ divisible 3) 6)"];
    let lies = ["(is_int 2.5)", "((_ divisible 3) (- 7))", "(< 1 (- 5.0))"];
    for (truth, lie) in truths.iter().flat_map(|truth| lies.map(|lie| (truth, lie))) {
        let script = format!("(assert (= {truth} {lie}))(check-sat)");
        assert!(proof(Options::default(), &script).is_some());
    }
}
