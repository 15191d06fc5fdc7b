//! A model-based fuzzer. It gives random sequences of commands to an interpreter as text and to a
//! solver as calls, and keeps its own plain record of what is in scope. Each answer is compared with
//! that of a fresh solver, each model is evaluated, and each core and optimum is solved again. Every
//! other pair of seeds has functions, arrays and datatypes.
//!
//! `FARKAS_SEQUENCES` sets the number of sequences, and `FARKAS_SEED` the seed of the first. A
//! failure prints its seed and a script that replays it.

mod formulas;
mod judge;
mod objects;

use farkas::{Bool, Int, Interpreter, Options, Real, Solver};
use fastrand::Rng;
use formulas::{Names, Twin, twin};

/// Far more work than these formulas need, so that a search that never ends is a failure.
const AMPLE_WORK: u64 = 200_000_000;

/// All that a pop restores.
#[derive(Clone, Default)]
struct Level {
    names: Names,
    unnamed: Vec<Twin<Bool>>,
    named: Vec<(String, Twin<Bool>)>,
    rejected: bool,
}

struct Session {
    seed: u64,
    rng: Rng,
    script: String,
    interpreter: Interpreter,
    solver: Solver,
    now: Level,
    outer: Vec<Level>,
    global: bool,
    minimal: bool,
    fresh_names: u32,
}

impl Session {
    fn new(seed: u64) -> Session {
        let mut options = Options::default();
        options.limits.work = Some(AMPLE_WORK);
        options.seed = seed;
        options.check_proofs = seed.is_multiple_of(2);
        let mut session = Session {
            seed,
            rng: Rng::with_seed(seed),
            script: String::new(),
            interpreter: Interpreter::new(options.clone()),
            solver: Solver::with_options(options),
            now: Level::default(),
            outer: Vec::new(),
            global: false,
            minimal: false,
            fresh_names: 0,
        };
        session.start();
        session
    }

    fn ask(&mut self, command: &str) -> String {
        self.script.extend([command, "\n"]);
        let mut reply = Vec::new();
        self.interpreter.run(command.as_bytes(), &mut reply).unwrap();
        String::from_utf8(reply).unwrap().trim_end().to_owned()
    }

    fn tell(&mut self, command: &str) {
        assert_eq!(self.ask(command), "");
    }

    fn has_objects(&self) -> bool {
        self.seed % 4 >= 2
    }

    fn fresh_name(&mut self, prefix: &str) -> String {
        self.fresh_names += 1;
        format!("{prefix}{}", self.fresh_names)
    }

    fn formula(&mut self) -> Twin<Bool> {
        self.now.names.formula(&mut self.rng, 2)
    }

    fn start(&mut self) {
        (self.global, self.minimal) = (self.rng.u8(..3) == 0, self.rng.bool());
        self.tell("(set-option :produce-unsat-cores true) (set-option :produce-assertions true)");
        self.tell(&format!("(set-option :global-declarations {})", self.global));
        self.tell(&format!("(set-option :smt.core.minimize {})", self.minimal));
        (0..if self.has_objects() { 6 } else { 3 }).for_each(|_| self.declare());
    }

    fn step(&mut self) {
        match self.rng.u8(..100) {
            0..10 => self.declare(),
            10..16 => self.define(),
            16..46 => self.assert(),
            46..58 => self.push(),
            58..68 => self.pop(),
            68..71 => self.reset_assertions(),
            71 => self.reset(),
            72..74 => self.fail(),
            74..78 => self.stop_early(),
            78..82 => self.optimise(),
            _ => self.check(),
        }
    }

    fn declare(&mut self) {
        if self.has_objects() && self.rng.bool() {
            return self.declare_object();
        }
        let name = self.fresh_name("v");
        let sort = ["Int", "Int", "Int", "Bool", "Real"][self.rng.usize(..5)];
        self.tell(&format!("(declare-const {name} {sort})"));
        match sort {
            "Int" => self.now.names.ints.push(twin(&name, Int::var(&name))),
            "Bool" => self.now.names.bools.push(twin(&name, Bool::var(&name))),
            _ => self.now.names.reals.push(twin(&name, Real::var(&name))),
        }
    }

    fn define(&mut self) {
        let name = self.fresh_name("d");
        if self.rng.bool() {
            let body = self.formula();
            self.tell(&format!("(define-const {name} Bool {})", body.text));
            self.now.names.bools.push(twin(name, body.term));
        } else {
            let body = self.now.names.int(&mut self.rng, 1);
            self.tell(&format!("(define-fun {name} ((a Int)) Int (+ {} a))", body.text));
            self.now.names.adders.push(twin(name, body.term));
        }
    }

    fn assert(&mut self) {
        let formula = self.formula();
        if self.rng.bool() {
            self.tell(&format!("(assert {})", formula.text));
            self.solver.assert(&formula.term).unwrap();
            self.now.unnamed.push(formula);
        } else {
            let name = self.fresh_name("n");
            self.tell(&format!("(assert (! {} :named {name}))", formula.text));
            self.solver.assert_named(&name, &formula.term).unwrap();
            self.now.named.push((name, formula));
        }
    }

    fn push(&mut self) {
        let count = self.rng.usize(1..3);
        self.tell(&format!("(push {count})"));
        for _ in 0..count {
            self.solver.push().unwrap();
            self.outer.push(self.now.clone());
        }
    }

    fn pop(&mut self) {
        let count = self.rng.usize(1..3).min(self.outer.len());
        self.tell(&format!("(pop {count})"));
        (0..count).for_each(|_| self.solver.pop().unwrap());
        self.return_to(self.outer.len() - count);
    }

    fn return_to(&mut self, depth: usize) {
        if let Some(level) = self.outer.drain(depth..).next() {
            let inner = std::mem::replace(&mut self.now, level);
            if self.global {
                self.now.names = inner.names;
            }
        }
    }

    fn reset_assertions(&mut self) {
        self.tell("(reset-assertions)");
        self.solver.reset();
        self.return_to(0);
        self.now = Level { names: self.now.names.clone(), ..Level::default() };
        if let Some(variable) = self.now.names.ints.last_mut().filter(|_| !self.global) {
            variable.term = Int::var(&variable.text);
            let command = format!("(declare-const {} Int)", variable.text);
            self.tell(&command);
        }
    }

    fn reset(&mut self) {
        self.tell("(reset)");
        self.solver.reset();
        (self.now, self.outer, self.fresh_names) = (Level::default(), Vec::new(), 0);
        self.start();
    }

    /// A command that is refused after it has built terms and declared a name.
    fn fail(&mut self) {
        let (formula, is_assertion) = (self.formula(), self.rng.bool());
        let command = if is_assertion { "assert" } else { "check-sat" };
        let reply = self.ask(&format!("({command} (and (! {} :named lost) typo))", formula.text));
        assert!(reply.ends_with("unknown symbol 'typo'\")"), "{reply}");
        self.now.rejected |= is_assertion;
        let x = Int::var("x");
        assert!(self.solver.assert(formula.term & x.div_euclid(0).eq(2)).is_err());
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("; FARKAS_SEED={0}, or farkas --seed {0} on:\n{1}", self.seed, self.script);
        }
    }
}

#[test]
fn random_sequences_agree_with_fresh_solvers() {
    let setting = |name, default| std::env::var(name).map_or(default, |text| text.parse().unwrap());
    let (first, count): (u64, u64) = (setting("FARKAS_SEED", 0), setting("FARKAS_SEQUENCES", 1500));
    for seed in first..first + count {
        let mut session = Session::new(seed);
        (0..session.rng.u8(10..40)).for_each(|_| session.step());
        session.check();
    }
}
