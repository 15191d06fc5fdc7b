//! The two formats of instances. Both open with the numbers of jobs and machines.
//!
//! In that of JSPLIB and the OR-Library, each job is then a line of pairs: a machine and a duration.
//! Taillard's has a line of durations for each job and then a line of machines for each, with or
//! without the headings `Times` and `Machines`.

use super::diagnostic::{Diagnostic, at};
use super::lines::{Line, lines};
use super::lookalikes;
use super::number::number;
use crate::shop::{Shop, Time};
use std::collections::BTreeMap;

const MOST_MACHINES: usize = 100_000;

/// So many short lines get a warning of their own. The rest share one.
const MOST_WARNINGS: usize = 10;

/// The format of an instance, for a file whose contents leave it open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// That of JSPLIB and the OR-Library.
    Jsplib,
    /// Taillard's.
    Taillard,
}

/// An operation whose machine is still to be checked, with the line that names that.
struct Entry {
    line: usize,
    machine: Time,
    duration: Time,
}

type Routes = Vec<Vec<Entry>>;

pub fn read(
    text: &str,
    format: Option<Format>,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Shop, Diagnostic> {
    let lines = lines(text);
    let untitled = &lines[lines.iter().take_while(|line| line.is_title()).count()..];
    let plain = plain(untitled, text.lines().count().max(1), format, warnings);
    let flexible =
        || lookalikes::flexible_shop(untitled, plain.is_ok()).filter(|_| format.is_none());
    let other = match plain {
        Ok(_) => flexible(),
        Err(_) => lookalikes::several_instances(&lines)
            .or_else(flexible)
            .or_else(|| lookalikes::table_of_steps(text)),
    };
    other.map_or(plain, Err)
}

/// One shop with one machine for each operation, in lines from its header up to line `last`.
fn plain(
    lines: &[Line],
    last: usize,
    format: Option<Format>,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Shop, Diagnostic> {
    let Some((header, body)) = lines.split_first() else {
        return Err(at(last, "no line gives the numbers of jobs and machines"));
    };
    let count = |what: &str, position: usize, most: usize| {
        let word = header.words.get(position).ok_or_else(|| bad_header(header))?;
        let count = usize::try_from(number(header.number, what, word)?).ok();
        let count = count.filter(|count| (1..=most).contains(count));
        count.ok_or_else(|| header.error(format!("{what} must be from 1 to {most}, not {word}")))
    };
    let jobs = count("the number of jobs", 0, u32::MAX as usize)?;
    let machines = count("the number of machines", 1, MOST_MACHINES)?;
    let is_square = |line: &Line| line.words.len() == machines;
    let routes = match (format, body) {
        (None | Some(Format::Taillard), [first, rest @ ..]) if first.is_heading("times") => {
            let split = rest.iter().position(|line| line.is_heading("machines"));
            let split = split.ok_or_else(|| at(last, "the heading 'Machines' is missing"))?;
            let times = rows(&rest[..split], jobs, "durations", rest[split].number)?;
            taillard(times, rows(&rest[split + 1..], jobs, "machines", last)?)?
        }
        (Some(Format::Taillard), _) => {
            let (times, machines) = body.split_at(jobs.min(body.len()));
            taillard(
                rows(times, jobs, "durations", last)?,
                rows(machines, jobs, "machines", last)?,
            )?
        }
        (None, _) if body.len() == 2 * jobs && body.iter().all(is_square) => {
            taillard(&body[..jobs], &body[jobs..])?
        }
        _ if header.words.len() > 2 => return Err(bad_header(header)),
        _ => {
            let routes = body.iter().take(jobs).map(pairs).collect::<Result<_, _>>()?;
            rows(body, jobs, "operations", last)?;
            routes
        }
    };
    warn_of_short_jobs(&routes, machines, warnings);
    assemble(routes, machines)
}

/// A job may skip machines, but a line that has lost its end looks just the same. A job is short if
/// it has fewer steps than is most common, or than another job has without outnumbering the machines.
fn warn_of_short_jobs(routes: &Routes, machines: usize, warnings: &mut Vec<Diagnostic>) {
    let mut jobs_by_length = BTreeMap::<usize, usize>::new();
    for route in routes {
        *jobs_by_length.entry(route.len()).or_default() += 1;
    }
    let common = jobs_by_length.iter().max_by_key(|(_, jobs)| **jobs);
    let full = jobs_by_length.range(..=machines).next_back();
    let usual = common.into_iter().chain(full).map(|(&length, _)| length).max().unwrap_or(0);
    let mut short = routes.iter().enumerate().filter(|(_, route)| route.len() < usual);
    for (job, route) in short.by_ref().take(MOST_WARNINGS) {
        let steps =
            if route.len() == 1 { "1 step".into() } else { format!("{} steps", route.len()) };
        let cause = format!("this line is shorter than others: job {job} has {steps}, not {usual}");
        warnings.push(at(route[0].line, cause));
    }
    if let Some((_, route)) = short.next() {
        let cause = format!("from here on, short lines number {} more", 1 + short.count());
        warnings.push(at(route[0].line, cause));
    }
}

fn bad_header(header: &Line) -> Diagnostic {
    let found = header.words.len();
    header.error(format!("expected 2 values, the numbers of jobs and machines, but found {found}"))
}

/// The lines of a section that ends at line `end`, if there is one for each job.
fn rows<'l, 'a>(
    lines: &'l [Line<'a>],
    jobs: usize,
    what: &str,
    end: usize,
) -> Result<&'l [Line<'a>], Diagnostic> {
    let expected = format!("expected one line of {what} for each of the {jobs} jobs");
    match lines.get(jobs) {
        Some(extra) => Err(extra.error(format!("{expected}, but more follows"))),
        None if lines.len() < jobs => {
            Err(at(end, format!("{expected}, but found {}", lines.len())))
        }
        None => Ok(lines),
    }
}

fn entry(machine: (&Line, &str), duration: (&Line, &str)) -> Result<Entry, Diagnostic> {
    Ok(Entry {
        line: machine.0.number,
        machine: number(machine.0.number, "the machine", machine.1)?,
        duration: number(duration.0.number, "the duration", duration.1)?,
    })
}

fn pairs(line: &Line) -> Result<Vec<Entry>, Diagnostic> {
    let (pairs, odd) = line.words.as_chunks();
    let route = pairs.iter().map(|[machine, duration]| entry((line, machine), (line, duration)));
    let route = route.collect::<Result<_, _>>()?;
    if let [machine] = odd {
        let machine = number(line.number, "the machine", machine)?;
        return Err(line.error(format!("the last operation has machine {machine} and no duration")));
    }
    Ok(route)
}

fn taillard(times: &[Line], machines: &[Line]) -> Result<Routes, Diagnostic> {
    let route = |(times, machines): (&Line, &Line)| {
        let (expected, found, line) = (times.words.len(), machines.words.len(), times.number);
        if expected != found {
            let cause =
                format!("{found} machines do not match the {expected} durations on line {line}");
            return Err(machines.error(cause));
        }
        let words = machines.words.iter().zip(&times.words);
        words.map(|(machine, duration)| entry((machines, machine), (times, duration))).collect()
    };
    times.iter().zip(machines).map(route).collect()
}

/// Machines count from 0, unless the file has no machine 0 and uses the number of machines itself.
fn assemble(routes: Routes, count: usize) -> Result<Shop, Diagnostic> {
    let uses = |machine: usize| routes.iter().flatten().any(|it| it.machine == machine as Time);
    let machines = if !uses(0) && uses(count) { 1..count + 1 } else { 0..count };
    let operation = |&Entry { line, machine, duration }: &Entry| {
        let known = usize::try_from(machine).ok().filter(|machine| machines.contains(machine));
        known.map(|machine| (machine, duration)).ok_or_else(|| {
            let (first, last) = (machines.start, machines.end - 1);
            at(line, format!("there is no machine {machine}: they are {first} to {last}"))
        })
    };
    let routes = routes.iter().map(|route| route.iter().map(operation).collect());
    Ok(Shop::new(routes.collect::<Result<_, _>>()?, machines))
}
