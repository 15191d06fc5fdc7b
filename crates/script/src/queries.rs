//! The commands that only ask, and the layout of their replies.

use crate::Interpreter;
use crate::execute::{Failure, Reply};
use farkas_smtlib::{ModelPrinter, Written, print};
use farkas_stack::Answer;
use farkas_term::{Meter, Op, Sort, TermId};

impl Interpreter {
    /// Whether the last check has ended with neither an answer nor a candidate.
    fn was_stopped(&mut self) -> bool {
        matches!(self.stack.last_answer(), Some(Answer::Unknown(_)))
            && self.stack.stored_model().is_err()
    }

    /// The labels of the subformulas on which the model rests. A check that was stopped has none.
    pub(crate) fn labels(&mut self) -> Result<Reply, Failure> {
        let claims =
            if self.was_stopped() { Default::default() } else { self.stack.justification()? };
        let mut list = List(b"(labels".to_vec());
        for label in self.marked.iter().filter(|it| claims.contains(&(it.formula, it.truth))) {
            print::symbol(list.item(), &label.name);
        }
        Ok(self.reply(&list.finish()))
    }

    pub(crate) fn get_value(&mut self, queries: &[Written]) -> Result<Reply, Failure> {
        // Boogie asks for the path to an error even after a timeout, and waits for ever if that fails.
        let is_verifier = self.style.bare_echo && self.settings.model_v2;
        if is_verifier && self.was_stopped() {
            return Ok(self.reply(b"()"));
        }
        let queries = queries.iter().map(|query| (query.text, query.term));
        let text = values(&mut self.stack, queries, print::written)?;
        Ok(self.reply(&text))
    }

    pub(crate) fn get_assignment(&mut self) -> Result<Reply, Failure> {
        let named = self.parser.symbols.named_terms();
        let is_formula = |&(_, term): &(_, TermId)| self.stack.terms.sort(term) == Sort::Bool;
        let formulas: Vec<_> = named.filter(is_formula).collect();
        let text = values(&mut self.stack, formulas, print::symbol)?;
        Ok(self.reply(&text))
    }

    pub(crate) fn get_assertions(&mut self) -> Result<Reply, Failure> {
        if !self.settings.produce_assertions {
            return Err(Failure::NeedsOption(":produce-assertions"));
        }
        let mut list = List::default();
        for index in 0..self.assertions.len() {
            print::written(list.item(), self.assertions.get(index));
        }
        Ok(self.reply(&list.finish()))
    }

    pub(crate) fn get_unsat_core(&mut self) -> Result<Reply, Failure> {
        let mut core = self.stack.core()?;
        if !self.settings.produce_unsat_cores {
            return Err(Failure::NeedsOption(":produce-unsat-cores"));
        }
        if self.settings.minimal_cores {
            core = self.stack.minimal_core()?;
        }
        Ok(self.list_core(&core.names, &core.assumptions))
    }

    pub(crate) fn get_unsat_assumptions(&mut self) -> Result<Reply, Failure> {
        let minimal = self.settings.minimal_cores;
        let core = if minimal { self.stack.minimal_assumptions() } else { self.stack.core() }?;
        Ok(self.list_core(&[], &core.assumptions))
    }

    fn list_core(&mut self, names: &[String], assumptions: &[usize]) -> Reply {
        let mut list = List::default();
        for name in names {
            print::symbol(list.item(), name.as_bytes());
        }
        for &position in assumptions {
            print::written(list.item(), self.assumptions.get(position));
        }
        self.reply(&list.finish())
    }

    pub(crate) fn get_info(&mut self, keyword: &[u8]) -> Reply {
        let value = match keyword {
            b":name" => "\"farkas\"".to_owned(),
            b":version" => format!("\"{}\"", env!("CARGO_PKG_VERSION")),
            b":authors" => "\"the farkas contributors\"".to_owned(),
            b":error-behavior" => "continued-execution".to_owned(),
            b":assertion-stack-levels" => self.scopes.len().to_string(),
            b":reason-unknown" => self.stack.reason_unknown(self.style.bare_echo),
            b":rlimit" => self.stack.governor.work.div_ceil(self.rlimit_unit()).to_string(),
            b":all-statistics" => {
                let mut list = List::default();
                for (name, count) in self.statistics() {
                    list.item().extend(format!(":{name} {count}").bytes());
                }
                return self.reply(&list.finish());
            }
            _ => return Reply::Unsupported,
        };
        self.reply(&[b"(", keyword, b" ", value.as_bytes(), b")"].concat())
    }

    pub(crate) fn echo(&mut self, string: &[u8]) -> Reply {
        if !self.style.bare_echo || self.settings.compliant {
            return self.reply(string);
        }
        let contents = String::from_utf8_lossy(&string[1..string.len() - 1]);
        self.reply(contents.replace("\"\"", "\"").as_bytes())
    }
}

/// The list that pairs each label with the value of its term.
fn values<'a>(
    stack: &mut farkas_stack::Stack,
    queries: impl IntoIterator<Item = (&'a [u8], TermId)>,
    print_label: fn(&mut Vec<u8>, &[u8]),
) -> Result<Vec<u8>, Failure> {
    let (labels, mut terms): (Vec<_>, Vec<_>) = queries.into_iter().unzip();
    stack.ground(&mut terms)?;
    let model = stack.stored_model()?;
    let should_stop = || model.governor.exhausted().is_some();
    let mut evaluator = model.evaluator(Meter::new(&should_stop));
    let (mut list, mut meter) = (List::default(), Meter::new(&should_stop));
    let mut printer = ModelPrinter::new(model.terms.signature(), model.values, meter);
    for (label, term) in labels.into_iter().zip(terms) {
        let (text, sort) = (list.item(), model.terms.sort(term));
        text.push(b'(');
        print_label(text, label);
        text.push(b' ');
        let start = text.len();
        match model.terms.op(term) {
            Op::Var => printer.variable(text, model.terms.var(term), sort)?,
            _ => printer.value(text, evaluator.evaluate(term)?, sort)?,
        }
        // Words do not count, so that the best model of a stopped check can be read whatever its size.
        let digits = (text.len() - start).saturating_sub(64);
        model.governor.heed_if(meter.exceeded_after_writing(digits))?;
        text.push(b')');
    }
    Ok(list.finish())
}

/// A list in parentheses on one line, with single spaces.
#[derive(Default)]
struct List(Vec<u8>);

impl List {
    /// The buffer to write the next item to.
    fn item(&mut self) -> &mut Vec<u8> {
        self.0.push(if self.0.is_empty() { b'(' } else { b' ' });
        &mut self.0
    }

    fn finish(mut self) -> Vec<u8> {
        self.0.extend_from_slice(if self.0.is_empty() { b"()" } else { b")" });
        self.0
    }
}
