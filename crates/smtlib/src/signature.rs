//! Writes the declarations of a store's sorts and functions, and tells whether the text of a
//! function would be read back as that function.

use crate::lexer::unquote;
use crate::print::append;
use crate::sort_term::{SortDefinition, SortTerm};
use crate::symbols::{Meaning, Symbols};
use farkas_term::{Declaration, Family, FunctionId, Role, Sort, Terms};

/// Declares all sorts and datatypes of a store. Those that refer to each other share a command.
pub fn declare_sorts(out: &mut Vec<u8>, terms: &Terms) {
    let all = (0..).map_while(|index| terms.declaration(Family::Declared(index)));
    let all: Vec<&Declaration> = all.map(|declaration| &**declaration).collect();
    let marks = all.iter().map(|it| it.symbol.bytes().filter(|&byte| byte == b'?').count());
    let parameter = "?".repeat(1 + marks.max().unwrap_or(0));
    let (mut start, mut end) = (0, 0);
    for (index, declaration) in all.iter().enumerate() {
        let fields = declaration.variants.iter().flat_map(|variant| &variant.fields);
        for family in fields.flat_map(|(_, pattern)| pattern.families()) {
            let Family::Declared(other) = family else { continue };
            end = end.max(other as usize);
        }
        if index >= end {
            declare_group(out, terms, &all[start..=index], &parameter);
            start = index + 1;
        }
    }
}

/// The names of parameters are `parameter` and a number.
fn declare_group(out: &mut Vec<u8>, terms: &Terms, group: &[&Declaration], parameter: &str) {
    let (sorts, datatypes): (Vec<&Declaration>, Vec<_>) =
        group.iter().partition(|it| it.variants.is_empty());
    let is_declared = |it: &&Declaration| terms.foreign_sort(&it.symbol).is_none();
    for Declaration { symbol, arity, .. } in sorts.into_iter().filter(is_declared) {
        append(out, format_args!("(declare-sort {symbol} {arity})\n"));
    }
    let body = |datatype: &&Declaration| {
        let constructors = list(datatype.variants.iter().map(|variant| {
            let fields = variant
                .fields
                .iter()
                .map(|(symbol, pattern)| format!(" ({symbol} {})", pattern.text(terms, parameter)));
            format!("({}{})", variant.symbol, fields.collect::<String>())
        }));
        let parameters = list((0..datatype.arity).map(|index| format!("{parameter}{index}")));
        if datatype.arity == 0 {
            constructors
        } else {
            format!("(par {parameters} {constructors})")
        }
    };
    if !datatypes.is_empty() {
        let names = list(datatypes.iter().map(|it| format!("({} {})", it.symbol, it.arity)));
        let bodies = list(datatypes.iter().map(body));
        append(out, format_args!("(declare-datatypes {names} {bodies})\n"));
    }
}

/// Declares an uninterpreted function.
pub fn declare_function(out: &mut Vec<u8>, terms: &Terms, function: FunctionId) {
    let (signature, info) = (terms.signature(), terms.signature().function(function));
    let domain = list(info.domain.iter().map(|&sort| signature.sort_text(sort).to_owned()));
    let range = signature.sort_text(info.range);
    append(out, format_args!("(declare-fun {} {domain} {range})\n", info.symbol));
}

fn list(items: impl Iterator<Item = String>) -> String {
    format!("({})", Vec::from_iter(items).join(" "))
}

impl Symbols {
    /// Whether the symbol of a function means that function here.
    pub(crate) fn reaches(&self, terms: &Terms, function: FunctionId) -> bool {
        let info = terms.signature().function(function);
        let find = |symbol: &str| self.find(unquote(symbol.as_bytes()));
        let is_unused = |name| {
            let meaning = find(name).map(|symbol| self.meaning(symbol));
            !matches!(meaning, Some(Meaning::Function(_) | Meaning::Defined(_)))
        };
        let is_member = |sort, constructor: u32, field: Option<u32>| {
            let (family, _) = terms.signature().family(sort).expect("a datatype");
            let variants = &terms.declaration(family).expect("a datatype").variants;
            let variant = &variants[constructor as usize];
            let symbol = field.map_or(&variant.symbol, |field| &variant.fields[field as usize].0);
            find(symbol)
                .and_then(|symbol| self.member(symbol))
                .is_some_and(|it| it.family == family)
        };
        let names_range =
            || !info.symbol.starts_with("(as ") || self.reaches_sort(terms, info.range);
        match info.role {
            Role::Free => self.namesakes(unquote(info.symbol.as_bytes())).any(|it| it == function),
            Role::Constructor(position) => is_member(info.range, position, None) && names_range(),
            Role::Tester(position) => is_member(info.domain[0], position, None),
            Role::Selector { constructor, field } => {
                is_member(info.domain[0], constructor, Some(field))
            }
            Role::Select | Role::Store => is_unused(&info.symbol),
            Role::Constant => is_unused("const") && names_range(),
            Role::ByZero(_) | Role::Distinct | Role::Nonlinear(_) | Role::Diff | Role::Default => {
                false
            }
        }
    }

    fn reaches_sort(&self, terms: &Terms, sort: Sort) -> bool {
        let mut open = vec![sort];
        while let Some(sort) = open.pop() {
            let Some((family, args)) = terms.signature().family(sort) else { continue };
            let declared = terms.declaration(family);
            let name = declared.map_or("Array", |declaration| &declaration.symbol);
            let expected = match (family, args) {
                (Family::Array, _) => None,
                (_, []) => Some(SortDefinition { arity: 0, body: SortTerm::Known(sort) }),
                _ => SortDefinition::of_family(family, args.len()).ok(),
            };
            if self.sort(unquote(name.as_bytes())) != expected.as_ref() {
                return false;
            }
            open.extend(args);
        }
        true
    }
}
