//! The two formats of instances. Both open with the numbers of jobs and machines.
//!
//! In that of JSPLIB and the OR-Library, each job is then a line of pairs: a machine and a duration.
//! Taillard's has a line of durations for each job and then a line of machines for each, with or
//! without the headings `Times` and `Machines`.

use super::{InputError, error, number};
use crate::{Shop, Time};

const MOST_MACHINES: usize = 100_000;

/// The words of a line that has any.
struct Line<'a> {
    number: usize,
    words: Vec<&'a str>,
}

impl Line<'_> {
    fn is_heading(&self, heading: &str) -> bool {
        matches!(self.words[..], [word] if word.trim_end_matches(':').eq_ignore_ascii_case(heading))
    }

    fn error(&self, cause: impl Into<String>) -> InputError {
        error(self.number, cause)
    }
}

/// An operation whose machine is still to be checked, with the line that names that.
struct Entry {
    line: usize,
    machine: Time,
    duration: Time,
}

type Routes = Vec<Vec<Entry>>;

pub fn read(text: &str) -> Result<Shop, InputError> {
    let lines = text.lines().zip(1..).filter_map(|(line, number)| {
        let content = line.split_once('#').map_or(line, |(content, _)| content);
        let words: Vec<_> = content.split_whitespace().collect();
        // The OR-Library sets instances apart with rows of plus signs.
        words.first().is_some_and(|word| !word.starts_with("++")).then_some(Line { number, words })
    });
    let is_title = |line: &Line| !line.words[0].starts_with(|c: char| c.is_ascii_digit());
    let lines: Vec<Line> = lines.skip_while(is_title).collect();
    let last = text.lines().count().max(1);
    let Some((header, body)) = lines.split_first() else {
        return Err(error(last, "no line gives the numbers of jobs and machines"));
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
    let routes = match body {
        [first, rest @ ..] if first.is_heading("times") => {
            let split = rest.iter().position(|line| line.is_heading("machines"));
            let split = split.ok_or_else(|| error(last, "the heading 'Machines' is missing"))?;
            let times = rows(&rest[..split], jobs, "durations", rest[split].number)?;
            taillard(times, rows(&rest[split + 1..], jobs, "machines", last)?)?
        }
        _ if body.len() == 2 * jobs && body.iter().all(is_square) => {
            taillard(&body[..jobs], &body[jobs..])?
        }
        _ if header.words.len() > 2 => return Err(bad_header(header)),
        _ => {
            let routes = body.iter().take(jobs).map(pairs).collect::<Result<_, _>>()?;
            rows(body, jobs, "operations", last)?;
            routes
        }
    };
    assemble(routes, machines)
}

fn bad_header(header: &Line) -> InputError {
    let found = header.words.len();
    header.error(format!("expected 2 values, the numbers of jobs and machines, but found {found}"))
}

/// The lines of a section that ends at line `end`, if there is one for each job.
fn rows<'l, 'a>(
    lines: &'l [Line<'a>],
    jobs: usize,
    what: &str,
    end: usize,
) -> Result<&'l [Line<'a>], InputError> {
    let expected = format!("expected one line of {what} for each of the {jobs} jobs");
    match lines.get(jobs) {
        Some(extra) => Err(extra.error(format!("{expected}, but more follows"))),
        None if lines.len() < jobs => {
            Err(error(end, format!("{expected}, but found {}", lines.len())))
        }
        None => Ok(lines),
    }
}

fn entry(machine: (&Line, &str), duration: (&Line, &str)) -> Result<Entry, InputError> {
    Ok(Entry {
        line: machine.0.number,
        machine: number(machine.0.number, "the machine", machine.1)?,
        duration: number(duration.0.number, "the duration", duration.1)?,
    })
}

fn pairs(line: &Line) -> Result<Vec<Entry>, InputError> {
    let (pairs, odd) = line.words.as_chunks();
    let route = pairs.iter().map(|[machine, duration]| entry((line, machine), (line, duration)));
    let route = route.collect::<Result<_, _>>()?;
    if let [machine] = odd {
        let machine = number(line.number, "the machine", machine)?;
        return Err(line.error(format!("the last operation has machine {machine} and no duration")));
    }
    Ok(route)
}

fn taillard(times: &[Line], machines: &[Line]) -> Result<Routes, InputError> {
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
fn assemble(routes: Routes, count: usize) -> Result<Shop, InputError> {
    let uses = |machine: usize| routes.iter().flatten().any(|it| it.machine == machine as Time);
    let machines = if !uses(0) && uses(count) { 1..count + 1 } else { 0..count };
    let operation = |&Entry { line, machine, duration }: &Entry| {
        let known = usize::try_from(machine).ok().filter(|machine| machines.contains(machine));
        known.map(|machine| (machine, duration)).ok_or_else(|| {
            let (first, last) = (machines.start, machines.end - 1);
            error(line, format!("there is no machine {machine}: they are {first} to {last}"))
        })
    };
    let routes = routes.iter().map(|route| route.iter().map(operation).collect());
    Ok(Shop::new(routes.collect::<Result<_, _>>()?, machines))
}
