//! A schedule in JSON: one list of starts for each job, alone or under the key `starts`. A start or
//! a whole job that is `null` is left open.
//!
//! Values stay slices of the text until they are used, which keeps their lines and all their digits.

use super::diagnostic::{Diagnostic, at};
use super::number::read_time;
use crate::shop::{Shop, Time};
use serde_json::value::RawValue;
use std::collections::BTreeMap;

pub fn read(text: &str, shop: &Shop) -> Result<Vec<Option<Time>>, Diagnostic> {
    let fault = |value: &RawValue, cause: String| {
        let offset = value.get().as_ptr().addr() - text.as_ptr().addr();
        at(text[..offset].matches('\n').count() + 1, cause)
    };
    let list = |value, length: usize, what: String| match items(value) {
        Some(items) if items.len() == length => Ok(items),
        Some(items) => {
            Err(fault(value, format!("{what} must have {length} entries, not {}", items.len())))
        }
        None => Err(fault(value, format!("{what} must be a list"))),
    };
    let mut root: &RawValue = serde_json::from_str(text).map_err(syntax_error)?;
    if let Ok(object) = serde_json::from_str::<BTreeMap<String, &RawValue>>(root.get()) {
        root = object
            .get("starts")
            .ok_or_else(|| fault(root, "the key 'starts' is missing".into()))?;
    }
    let mut starts = vec![None; shop.operations.len()];
    let jobs = list(root, shop.jobs.len(), "'starts', with one entry for each job,".into())?;
    for (job, value) in jobs.into_iter().enumerate().filter(|(_, value)| value.get() != "null") {
        let range = shop.jobs[job].clone();
        let values = list(value, range.len(), format!("the starts of job {job}"))?;
        for (index, value) in range.zip(values).filter(|(_, value)| value.get() != "null") {
            let operation = shop.operations[index];
            let invalid = |cause| fault(value, format!("in {operation}, the start {cause}"));
            starts[index] = Some(read_time(value.get().trim_matches('"')).map_err(invalid)?);
        }
    }
    Ok(starts)
}

fn items(value: &RawValue) -> Option<Vec<&RawValue>> {
    serde_json::from_str(value.get()).ok()
}

fn syntax_error(fault: serde_json::Error) -> Diagnostic {
    let message = fault.to_string();
    let cause = message.rsplit_once(" at line ").map_or(&message[..], |(cause, _)| cause);
    at(fault.line().max(1), format!("invalid JSON at column {}: {cause}", fault.column()))
}
