//! Random declarations of sorts, datatypes and functions, and the operations that they bring.

use crate::Session;
use crate::formulas::{Twin, twin};
use farkas::{Datatype, Function, Sort, Term};
use std::rc::Rc;

type Builder = Rc<dyn Fn(&[Term]) -> Term>;

/// A function of any kind, or without a domain a constant.
#[derive(Clone)]
pub struct Operation {
    pub head: String,
    pub domain: Vec<Sort>,
    pub range: Sort,
    pub build: Builder,
}

/// A constructor's name, and the name and sort of each field. `None` is the datatype itself.
type Variant = (String, Vec<(String, Option<Twin<Sort>>)>);

impl Session {
    pub fn declare_object(&mut self) {
        let sort = match self.rng.u8(..8) {
            0 => self.uninterpreted_sort(),
            1 | 2 => self.array_sort(),
            3 | 4 => self.datatype(),
            _ => return self.declare_function(),
        };
        for _ in 0..self.rng.u8(1..4) {
            let name = self.fresh_name("o");
            self.tell(&format!("(declare-const {name} {})", sort.text));
            let variable = Term::var(&name, &sort.term);
            self.offer(name, &[], &sort.term, move |_| variable.clone());
        }
        self.now.names.sorts.push(sort);
    }

    fn any_sort(&mut self) -> Twin<Sort> {
        let basic = [Sort::BOOL, Sort::INT, Sort::INT, Sort::REAL];
        let basic = basic.map(|sort| twin(sort.to_string(), sort));
        let sorts = [&basic[..], &self.now.names.sorts, &self.now.names.sorts].concat();
        self.rng.choice(sorts).unwrap()
    }

    fn offer(
        &mut self,
        head: impl Into<String>,
        domain: &[Sort],
        range: &Sort,
        build: impl Fn(&[Term]) -> Term + 'static,
    ) {
        let (head, domain, range) = (head.into(), domain.to_vec(), range.clone());
        self.now.names.operations.push(Operation { head, domain, range, build: Rc::new(build) });
    }

    fn declare_function(&mut self) {
        let (name, range) = (self.fresh_name("f"), self.any_sort());
        let domain = (0..self.rng.u8(1..3)).map(|_| self.any_sort());
        let (texts, domain): (Vec<_>, Vec<_>) = domain.map(|it| (it.text, it.term)).unzip();
        self.tell(&format!("(declare-fun {name} ({}) {})", texts.join(" "), range.text));
        let function = Function::new(&name, domain.clone(), &range.term);
        self.offer(name, &domain, &range.term, move |args| function.apply(args));
    }

    fn uninterpreted_sort(&mut self) -> Twin<Sort> {
        let name = self.fresh_name("U");
        self.tell(&format!("(declare-sort {name} 0)"));
        twin(&name, Sort::uninterpreted(&name))
    }

    fn array_sort(&mut self) -> Twin<Sort> {
        let (index, element) = (self.any_sort(), self.any_sort());
        let text = format!("(Array {} {})", index.text, element.text);
        let array = Sort::array(&index.term, &element.term);
        let all = [array.clone(), index.term.clone(), element.term.clone()];
        self.offer("select", &all[..2], &element.term, |args| args[0].select(&args[1]));
        self.offer("store", &all, &array, |args| args[0].store(&args[1], &args[2]));
        // With constant arrays, the answer may depend on the size of an uninterpreted index sort.
        let may_be_open = self.now.names.sorts.iter().any(|sort| sort.text.starts_with('U'))
            && self.now.names.sorts.iter().any(|sort| sort.term == index.term);
        if !may_be_open && self.rng.bool() {
            let build = move |args: &[Term]| Term::constant_array(&index.term, &args[0]);
            self.offer(format!("(as const {text})"), &all[2..], &array, build);
        }
        twin(text, array)
    }

    /// An enumeration, a record, a union or a tree. Its first constructor is not recursive.
    fn datatype(&mut self) -> Twin<Sort> {
        let name = self.fresh_name("D");
        let variants: Vec<_> = (0..self.rng.u8(1..4)).map(|n| self.variant(n > 0)).collect();
        let (mut datatype, mut text) = (Datatype::new(&name), String::new());
        for (constructor, fields) in &variants {
            datatype = datatype.constructor(constructor);
            text += &format!("({constructor}");
            for (field, sort) in fields {
                text += &format!(" ({field} {})", sort.as_ref().map_or(&name, |it| &it.text));
                datatype = match sort {
                    Some(sort) => datatype.field(field, &sort.term),
                    None => datatype.recursive_field(field, &name),
                };
            }
            text.push(')');
        }
        self.tell(&format!("(declare-datatype {name} ({text}))"));
        let sort = datatype.create().unwrap();
        variants.into_iter().for_each(|variant| self.offer_variant(&sort, variant));
        twin(name, sort)
    }

    fn variant(&mut self, may_recurse: bool) -> Variant {
        let mut fields = Vec::new();
        for _ in 0..self.rng.u8(..4).saturating_sub(1) {
            let is_recursive = may_recurse && self.rng.bool();
            fields.push((self.fresh_name("get"), (!is_recursive).then(|| self.any_sort())));
        }
        (self.fresh_name("make"), fields)
    }

    fn offer_variant(&mut self, datatype: &Sort, (name, fields): Variant) {
        let (subject, mut domain) = ([datatype.clone()], Vec::new());
        for (field, sort) in fields {
            let sort = sort.map_or_else(|| datatype.clone(), |it| it.term);
            self.offer(field.clone(), &subject, &sort, move |args| args[0].field(&field));
            domain.push(sort);
        }
        let (tested, sort) = (name.clone(), datatype.clone());
        let test = move |args: &[Term]| args[0].is(&tested).into();
        self.offer(format!("(_ is {name})"), &subject, &Sort::BOOL, test);
        self.offer(name.clone(), &domain, datatype, move |args| {
            Term::construct(&sort, &name, args)
        });
    }
}
