//! The options that a script can set and read.

use crate::Interpreter;
use crate::execute::{Failure, Reply};
use crate::output::Channel;
use farkas_smtlib::Attribute;
use farkas_stack::{Limits, Options, Priority};
use std::time::Duration;

/// Clients tune other solvers with options that start like this, and expect `success`.
const FOREIGN_PREFIXES: [&[u8]; 11] = [
    b":smt.",
    b":sat.",
    b":pp.",
    b":opt.",
    b":nnf.",
    b":nlsat.",
    b":model.",
    b":model-",
    b":auto-config",
    b":type-check",
    b":incremental",
];

/// Boogie takes a solver whose version it does not know for Z3 before 4.3, whose options had no prefixes.
const OLD_FOREIGN_PREFIXES: [&[u8]; 9] = [
    b":arith-",
    b":async-commands",
    b":bv-reflect",
    b":case-split",
    b":delay-units",
    b":nnf-",
    b":phase-selection",
    b":qi-",
    b":restart-",
];

/// The work for one unit of Z3's `:rlimit`. It is the median ratio on the goals that both prove.
const WORK_PER_Z3_UNIT: u64 = 10;

const PRIORITIES: [(&str, Priority); 3] =
    [("lex", Priority::Lexicographic), ("box", Priority::Box), ("pareto", Priority::Pareto)];

/// An option was given a value of the wrong kind.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("option '{keyword}' takes {expected}")]
pub struct InvalidOption {
    keyword: String,
    expected: &'static str,
}

impl InvalidOption {
    pub(crate) fn new(option: Attribute, expected: &'static str) -> InvalidOption {
        InvalidOption { keyword: String::from_utf8_lossy(option.keyword).into_owned(), expected }
    }
}

/// The values of all options but the output channels.
#[derive(Clone, Copy, Default)]
pub struct Settings {
    pub print_success: bool,
    pub compliant: bool,
    pub global_declarations: bool,
    pub produce_assertions: bool,
    pub produce_proofs: bool,
    pub produce_unsat_cores: bool,
    pub minimal_cores: bool,
    pub verbosity: u64,
    pub model_v2: bool,
    /// What Z3's options ask of instantiation.
    generations: u32,
    no_model_instances: bool,
    /// These are only read back: what they ask for is always available.
    produce_models: bool,
    produce_assignments: bool,
    produce_interpolants: bool,
    produce_unsat_assumptions: bool,
    seed: u64,
    threads: u64,
    limits: Limits,
    priority: Priority,
    /// Whether the limit on work was given as Z3's `:rlimit`.
    is_rlimit: bool,
}

/// Where the value of an option is kept, and in what form.
enum Slot<'a> {
    Bool(&'a mut bool),
    Numeral(&'a mut u64),
    Milliseconds(&'a mut Option<Duration>),
    Work(&'a mut Option<u64>),
    Mebibytes(&'a mut Option<usize>),
    Ranking(&'a mut Priority),
}

impl Settings {
    pub fn new(options: &Options) -> Settings {
        let Options { seed, limits, .. } = *options;
        Settings {
            seed,
            threads: options.threads as u64,
            limits,
            produce_models: true,
            ..Settings::default()
        }
    }

    /// Heeds three options of Z3. As with its others, no value is an error.
    fn steer(&mut self, option: Attribute) -> bool {
        let integral = option.value.split(|&byte| byte == b'.').next().unwrap_or_default();
        let integral =
            integral.strip_prefix(b"|").filter(|it| !it.ends_with(b"|")).unwrap_or(integral);
        let number = Attribute { value: integral, ..option }.as_u64();
        match (&option.option_name()[..], option.as_bool(), number) {
            (b":model.v2" | b":model-v2", Some(truth), _) => self.model_v2 = truth,
            (b":smt.mbqi" | b":mbqi", Some(truth), _) => self.no_model_instances = !truth,
            (b":smt.qi.eager-threshold" | b":qi-eager-threshold", _, Some(n)) => {
                self.generations = n.min(1 << 20) as u32
            }
            _ => return false,
        }
        true
    }

    /// The standard's name of each option comes first, and then what other solvers call it.
    fn slot(&mut self, keyword: &[u8]) -> Option<Slot<'_>> {
        use Slot::*;
        Some(match &normalised(keyword)[..] {
            b":print-success" => Bool(&mut self.print_success),
            b":smtlib2-compliant" => Bool(&mut self.compliant),
            b":global-declarations" | b":global-decls" => Bool(&mut self.global_declarations),
            b":produce-assertions" | b":interactive-mode" => Bool(&mut self.produce_assertions),
            b":produce-assignments" => Bool(&mut self.produce_assignments),
            b":produce-interpolants" => Bool(&mut self.produce_interpolants),
            b":produce-models" | b":model" => Bool(&mut self.produce_models),
            b":produce-proofs" | b":proof" => Bool(&mut self.produce_proofs),
            b":produce-unsat-assumptions" => Bool(&mut self.produce_unsat_assumptions),
            b":produce-unsat-cores" | b":unsat-core" => Bool(&mut self.produce_unsat_cores),
            b":minimal-unsat-cores" | b":smt.core.minimize" | b":sat.core.minimize" => {
                Bool(&mut self.minimal_cores)
            }
            b":random-seed" | b":smt.random-seed" => Numeral(&mut self.seed),
            b":threads" | b":smt.threads" | b":sat.threads" => Numeral(&mut self.threads),
            b":verbosity" => Numeral(&mut self.verbosity),
            b":timeout" | b":soft-timeout" => Milliseconds(&mut self.limits.time),
            b":reproducible-resource-limit" | b":rlimit" => Work(&mut self.limits.work),
            b":memory-limit" | b":memory-max-size" => Mebibytes(&mut self.limits.memory),
            b":opt.priority" => Ranking(&mut self.priority),
            _ => return None,
        })
    }

    /// Says whether the option is one of these.
    fn set(&mut self, option: Attribute) -> Result<bool, InvalidOption> {
        let numeral =
            || option.as_u64().ok_or_else(|| InvalidOption::new(option, "a numeral below 2^64"));
        // Z3's clients lift a limit with 0 or with 2^32 - 1.
        let limit = || numeral().map(|n| (n != 0 && n != u64::from(u32::MAX)).then_some(n));
        let bytes = |mib: u64| usize::try_from(mib.saturating_mul(1 << 20)).unwrap_or(usize::MAX);
        match self.slot(option.keyword) {
            Some(Slot::Bool(slot)) => *slot = truth(option)?,
            Some(Slot::Numeral(slot)) => *slot = numeral()?,
            Some(Slot::Milliseconds(slot)) => *slot = limit()?.map(Duration::from_millis),
            Some(Slot::Work(slot)) => {
                *slot = limit()?;
                self.is_rlimit = option.option_name() == b":rlimit";
            }
            Some(Slot::Mebibytes(slot)) => *slot = limit()?.map(bytes),
            Some(Slot::Ranking(slot)) => *slot = priority(option)?,
            None => return Ok(self.steer(option)),
        }
        Ok(true)
    }

    fn get(&mut self, keyword: &[u8]) -> Option<String> {
        Some(match self.slot(keyword)? {
            Slot::Bool(truth) => truth.to_string(),
            Slot::Numeral(numeral) => numeral.to_string(),
            Slot::Milliseconds(time) => time.unwrap_or_default().as_millis().to_string(),
            Slot::Work(work) => work.unwrap_or(0).to_string(),
            Slot::Mebibytes(bytes) => (bytes.unwrap_or(0) >> 20).to_string(),
            Slot::Ranking(priority) => PRIORITIES.iter().find(|it| it.1 == *priority)?.0.to_owned(),
        })
    }
}

fn normalised(keyword: &[u8]) -> Vec<u8> {
    Attribute { keyword, value: &[] }.option_name()
}

fn truth(option: Attribute) -> Result<bool, InvalidOption> {
    option.as_bool().ok_or_else(|| InvalidOption::new(option, "true or false"))
}

fn priority(option: Attribute) -> Result<Priority, InvalidOption> {
    let name = option.as_name();
    let known = PRIORITIES.iter().find(|it| Some(it.0) == name.as_deref());
    known.map(|it| it.1).ok_or_else(|| InvalidOption::new(option, "lex, box or pareto"))
}

impl Interpreter {
    /// Sets an option as `(set-option :name value)` does, and as the value that `reset` restores.
    /// Call it before the first script. Says whether farkas has such an option; the output channels
    /// do not count.
    ///
    /// ```
    /// let mut interpreter = farkas::Interpreter::new(Default::default());
    /// assert_eq!(interpreter.set_default("timeout", "5000"), Ok(true));
    /// assert_eq!(interpreter.set_default("colour", "blue"), Ok(false));
    /// ```
    pub fn set_default(&mut self, name: &str, value: &str) -> Result<bool, InvalidOption> {
        let keyword = format!(":{name}");
        let option = Attribute { keyword: keyword.as_bytes(), value: value.as_bytes() };
        let mut settings = self.settings;
        let known = settings.set(option)? && self.defaults.set(option)?;
        self.adopt(settings);
        Ok(known)
    }

    pub(crate) fn set_option(&mut self, option: Attribute) -> Result<Reply, Failure> {
        if let Some(channel) = self.channel(option.keyword) {
            let path = option.as_string().ok_or_else(|| InvalidOption::new(option, "a string"))?;
            channel.redirect(&path).map_err(|cause| Failure::Channel { path, cause })?;
            return Ok(Reply::Success);
        }
        let mut settings = self.settings;
        let keyword = option.option_name();
        let mut prefixes = FOREIGN_PREFIXES.iter().chain(&OLD_FOREIGN_PREFIXES);
        let is_foreign = prefixes.any(|prefix| keyword.starts_with(prefix));
        let accepted = settings.set(option)? || is_foreign;
        self.refuse_if_late(&settings)?;
        self.adopt(settings);
        Ok(if accepted { Reply::Success } else { Reply::Unsupported })
    }

    pub(crate) fn get_option(&mut self, keyword: &[u8]) -> Reply {
        let value = match self.channel(keyword) {
            Some(channel) => Some(format!("\"{}\"", channel.name.replace('"', "\"\""))),
            None => self.settings.get(keyword),
        };
        value.map_or(Reply::Unsupported, |value| self.reply(value.as_bytes()))
    }

    pub(crate) fn adopt(&mut self, settings: Settings) {
        self.settings = settings;
        let (mut limits, unit) =
            (settings.limits, if settings.is_rlimit { self.rlimit_unit() } else { 1 });
        limits.work = limits.work.map(|count| count.saturating_mul(unit));
        *self.stack.limits_mut() = limits;
        self.stack.set_priority(settings.priority);
        self.stack.set_seed(settings.seed);
        self.stack.steer_instances(settings.generations, !settings.no_model_instances);
        self.stack.set_threads(settings.threads.try_into().unwrap_or(usize::MAX));
    }

    /// The work that counts as 1 in `:rlimit`. A client that expects Z3 has chosen its limits for Z3.
    pub(crate) fn rlimit_unit(&self) -> u64 {
        if self.style.bare_echo { WORK_PER_Z3_UNIT } else { 1 }
    }

    /// A list of assertions, or a core, would leave out what was asserted before it was asked for.
    fn refuse_if_late(&self, new: &Settings) -> Result<(), Failure> {
        let has_names = || self.parser.symbols.named_terms().next().is_some();
        if !self.stack.has_assertions() {
            Ok(())
        } else if new.produce_assertions && !self.settings.produce_assertions {
            Err(Failure::TooLate(":produce-assertions"))
        } else if new.produce_unsat_cores && !self.settings.produce_unsat_cores && has_names() {
            Err(Failure::TooLate(":produce-unsat-cores"))
        } else {
            Ok(())
        }
    }

    fn channel(&mut self, keyword: &[u8]) -> Option<&mut Channel> {
        match &normalised(keyword)[..] {
            b":regular-output-channel" => Some(&mut self.output.replies),
            b":diagnostic-output-channel" => Some(&mut self.output.diagnostics),
            _ => None,
        }
    }
}
