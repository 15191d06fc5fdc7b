//! A schedule as a Gantt chart in SVG: a row for each machine and a colour for each job.

use crate::report::Report;
use crate::shop::Time;
use std::io::{self, Write};

const LEFT: f64 = 104.0;
const TOP: f64 = 66.0;
const RIGHT: f64 = 36.0;
const BOTTOM: f64 = 62.0;
const ROW: f64 = 34.0;
const BAR: f64 = 26.0;
/// The width of a digit in the chart's font, rounded up.
const DIGIT: f64 = 8.0;
const INK: &str = "#1f2933";
const FAINT_INK: &str = "#616e7c";

/// Where things go.
struct Layout {
    /// The machines that have work, each with its operations.
    rows: Vec<(usize, Vec<usize>)>,
    makespan: Time,
    /// The length of the time axis.
    span: f64,
}

impl Layout {
    fn x(&self, time: Time) -> f64 {
        LEFT + self.span * time as f64 / self.makespan.max(1) as f64
    }

    fn y(row: usize) -> f64 {
        TOP + ROW * row as f64
    }

    fn label_width(&self) -> f64 {
        DIGIT * self.makespan.to_string().len() as f64
    }
}

impl Report<'_> {
    /// Writes the chart of `starts` under a title, which may be any text.
    pub fn write_gantt(
        &self,
        starts: &[Time],
        title: &str,
        out: &mut impl Write,
    ) -> io::Result<()> {
        let shop = &self.problem.shop;
        let rows: Vec<_> =
            shop.loads().into_iter().enumerate().filter(|(_, load)| !load.is_empty()).collect();
        let fullest = rows.iter().map(|(_, load)| load.len()).max().unwrap_or(0);
        let span = (36.0 * fullest as f64).clamp(760.0, 4000.0);
        let layout = Layout { rows, makespan: shop.makespan(starts), span };
        let width = LEFT + span + RIGHT.max(layout.label_width() / 2.0 + DIGIT);
        let floor = Layout::y(layout.rows.len());
        let (height, title, summary) = (floor + BOTTOM, escape(title), escape(&self.summary()));
        let is_partial = self.problem.fixed.contains(&None);
        let has_outlines = is_partial && self.problem.fixed_starts().next().is_some();
        let key = if has_outlines { "; fixed starts are outlined" } else { "" };
        writeln!(
            out,
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="12" fill="{INK}">
<title>{title}</title>
<rect width="100%" height="100%" fill="white"/>
<text x="16" y="28" font-size="17" font-weight="bold">{title}</text>
<text x="16" y="48" fill="{FAINT_INK}">{summary}</text>
<text x="{LEFT}" y="{}" fill="{FAINT_INK}">Time runs to the right. Bars show the numbers of their jobs{key}.</text>"#,
            floor + 46.0
        )?;
        write_axis(&layout, out)?;
        for (row, (machine, load)) in layout.rows.iter().enumerate() {
            let (x, y) = (LEFT - 10.0, Layout::y(row) + ROW / 2.0 + 4.0);
            writeln!(out, r#"<text x="{x}" y="{y}" text-anchor="end">machine {machine}</text>"#)?;
            for &index in load {
                let is_outlined = has_outlines && self.problem.fixed[index].is_some();
                self.write_bar(&layout, row, index, starts[index], is_outlined, out)?;
            }
        }
        writeln!(out, "</svg>")
    }

    fn write_bar(
        &self,
        layout: &Layout,
        row: usize,
        index: usize,
        start: Time,
        is_outlined: bool,
        out: &mut impl Write,
    ) -> io::Result<()> {
        let operation = self.problem.shop.operations[index];
        let (end, job) = (start + operation.duration, operation.job);
        let (x, y) = (layout.x(start), Layout::y(row) + (ROW - BAR) / 2.0);
        let (width, fill) = ((layout.x(end) - x).max(1.0), colour(job));
        let (stroke, weight) = if is_outlined { (INK, 2.0) } else { (FAINT_INK, 0.5) };
        writeln!(
            out,
            r#"<rect x="{x:.1}" y="{y}" width="{width:.1}" height="{BAR}" rx="2" fill="{fill}" stroke="{stroke}" stroke-width="{weight}"><title>{operation}: {start} to {end}</title></rect>"#
        )?;
        if width >= DIGIT * job.to_string().len() as f64 + 2.0 {
            let (x, y) = (x + width / 2.0, y + BAR / 2.0 + 4.0);
            writeln!(
                out,
                r#"<text x="{x:.1}" y="{y}" text-anchor="middle" pointer-events="none">{job}</text>"#
            )?;
        }
        Ok(())
    }
}

/// Lines at round times, and a darker one at the makespan.
fn write_axis(layout: &Layout, out: &mut impl Write) -> io::Result<()> {
    let room = layout.label_width() + 2.0 * DIGIT;
    let is_wide = |&step: &Time| layout.x(step) - LEFT >= room.max(56.0);
    let mut steps = (0..38).flat_map(|power| [1, 2, 5].map(|digit| digit * Time::pow(10, power)));
    let step = steps.find(is_wide).unwrap_or(Time::MAX);
    let is_clear = |&time: &Time| layout.x(time) + room <= layout.x(layout.makespan);
    let round = (0..).map(|count| count * step).take_while(is_clear);
    let floor = Layout::y(layout.rows.len());
    for time in round.chain([layout.makespan]) {
        let (stroke, weight) =
            if time == layout.makespan { (INK, "bold") } else { ("#dde2e7", "normal") };
        let (x, tick, label) = (layout.x(time), floor + 5.0, floor + 20.0);
        writeln!(
            out,
            r#"<path d="M{x:.1} {TOP}V{tick}" stroke="{stroke}"/><text x="{x:.1}" y="{label}" text-anchor="middle" font-weight="{weight}">{time}</text>"#
        )?;
    }
    Ok(())
}

/// A light colour. Hues advance by the golden angle, which keeps any number of them spread out.
fn colour(job: usize) -> String {
    let hue = (210.0 + 137.508 * job as f64) / 30.0;
    let lightness: f64 = [0.76, 0.85, 0.7][job % 3];
    let [red, green, blue] = [0.0, 8.0, 4.0].map(|offset| {
        let phase: f64 = (offset + hue) % 12.0;
        let swing = 0.7 * (1.0 - lightness) * (phase - 3.0).min(9.0 - phase).clamp(-1.0, 1.0);
        (255.0 * (lightness - swing)).round() as u8
    });
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// Text as the content of an element. XML has no way to write control characters.
fn escape(text: &str) -> String {
    let text = text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
