//! The reply to `get-model`, in either of Z3's layouts.

use crate::Interpreter;
use crate::execute::{Failure, Reply};
use farkas_smtlib::{ModelPrinter, Unparser, print};
use farkas_term::{Definition, FunctionId, Meter, Op, Terms};

impl Interpreter {
    /// Some clients read it line by line.
    pub(crate) fn get_model(&mut self) -> Result<Reply, Failure> {
        let dividing = self.stack.dividing_by_zero();
        let names = if self.stack.terms.has_definitions() { self.symbols() } else { Vec::new() };
        let model = self.stack.stored_model()?;
        let should_stop = || model.governor.exhausted().is_some();
        let (terms, symbols) = (model.terms, &self.parser.symbols);
        let mut printer =
            ModelPrinter::new(terms.signature(), model.values, Meter::new(&should_stop));
        let constants = symbols.constants().map(|(name, it)| (name, terms.var(it), terms.sort(it)));
        let functions = || symbols.functions().take_while(|_| !terms.signature().is_empty());
        if self.settings.model_v2 {
            let text = printer.v2(constants, functions())?;
            let text = String::from_utf8_lossy(&text).replace('"', "\\\"");
            return Ok(self.reply(format!("\"{text}\"").as_bytes()));
        }
        let (mut definitions, mut recursive) = (Vec::new(), Vec::new());
        for (name, var, sort) in constants {
            printer.constant(&mut definitions, name, var, sort)?;
        }
        for (_, function) in functions() {
            match terms.definition(function) {
                Some(definition) => recursive.push((function, definition)),
                None => printer.function(&mut definitions, function)?,
            }
        }
        let text = &mut self.output.replies.pending;
        text.extend_from_slice(b"(\n");
        printer.universe(text);
        text.extend_from_slice(&definitions);
        define_recursive(text, terms, names, &recursive);
        // A divisor that is not constant may be zero in this model.
        let varies = |op| terms.since(0).any(|it| terms.op(it) == op && terms.is_nonlinear(it));
        let occurs = |&op: &Op| {
            dividing.contains(&op) || (!model.values.divisions_by_zero(op).is_empty() && varies(op))
        };
        for op in [Op::IntDiv, Op::Mod, Op::Div].into_iter().filter(occurs) {
            print::division_by_zero(text, model.values, op);
        }
        Ok(self.reply(b")"))
    }
}

/// Writes all recursive functions in one command, given the symbol of each variable.
fn define_recursive(
    out: &mut Vec<u8>,
    terms: &Terms,
    mut names: Vec<Vec<u8>>,
    functions: &[(FunctionId, Definition)],
) {
    let (all, mut heads, mut bodies) = (terms.signature(), Vec::new(), Vec::new());
    for (function, Definition { parameters, body, .. }) in functions {
        let declare = |(position, &parameter)| {
            names[terms.var(parameter).index()] = format!("x!{position}").into_bytes();
            format!("(x!{position} {})", all.sort_text(terms.sort(parameter)))
        };
        let parameters: Vec<_> = parameters.iter().enumerate().map(declare).collect();
        let info = all.function(*function);
        heads.push(format!(
            "({} ({}) {})",
            info.symbol,
            parameters.join(" "),
            all.sort_text(info.range)
        ));
        bodies.extend((!bodies.is_empty()).then_some(b' '));
        Unparser::new(terms, &names, &[*body]).closed(&mut bodies, *body);
    }
    if !heads.is_empty() {
        out.extend(format!("  (define-funs-rec ({})\n    (", heads.join(" ")).bytes());
        out.extend(bodies);
        out.extend_from_slice(b"))\n");
    }
}
