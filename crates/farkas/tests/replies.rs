//! When replies are written: none waits behind a long command, and none is lost or out of order.

use farkas::{Interpreter, Options, StreamError};
use std::io::{self, Read, Write};
use std::sync::{Arc, Mutex};

const ROUNDS: usize = 1500;

/// A writer that shows only what has been flushed.
#[derive(Clone, Default)]
struct Pipe {
    buffer: Vec<u8>,
    flushed: Arc<Mutex<String>>,
}

impl Pipe {
    fn text(&self) -> String {
        self.flushed.lock().unwrap().clone()
    }
}

impl Write for Pipe {
    fn write(&mut self, text: &[u8]) -> io::Result<usize> {
        self.buffer.write(text)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.flushed.lock().unwrap().extend(self.buffer.drain(..).map(char::from));
        Ok(())
    }
}

fn run(
    interpreter: &mut Interpreter,
    is_batched: bool,
    input: impl Read,
    output: impl Write + Send,
) -> Result<(), StreamError> {
    if is_batched { interpreter.run_batched(input, output) } else { interpreter.run(input, output) }
}

/// Commands with quick replies, and those replies.
fn rounds(count: usize) -> (String, String) {
    (0..count).map(|n| (format!("(check-sat)(echo \"{n}\")"), format!("sat\n\"{n}\"\n"))).unzip()
}

/// Declarations, and the formula for a Golomb ruler that is one shorter than is possible.
fn ruler() -> (String, String) {
    let each = |form: fn(u32) -> String| (0..16).map(form).collect::<String>();
    let distances = each(|i| (0..i).map(|j| format!(" (- x{i} x{j})")).collect());
    let marks = each(|i| format!(" x{i}"));
    let formula = format!("(and (< 0{marks} 178) (distinct{distances}))");
    (each(|i| format!("(declare-const x{i} Int)")), formula)
}

#[test]
fn answers_are_out_while_a_long_command_runs() {
    let ((quick, answers), (declarations, hard)) = (rounds(ROUNDS), ruler());
    let commands = [
        format!("(check-sat {hard})"),
        format!("(get-qe (exists ((x0 Int)) {hard}))"),
        format!("(get-interpolants {hard} true)"),
    ];
    for (command, is_batched) in commands.iter().flat_map(|it| [(it, false), (it, true)]) {
        // The command goes on until the answers are out. If they never are, this limit ends it.
        let mut options = Options::default();
        options.limits.work = Some(2_000_000_000);
        let (mut interpreter, pipe) = (Interpreter::new(options), Pipe::default());
        let (interrupt, seen, wanted) =
            (interpreter.interrupt_handle(), pipe.clone(), answers.clone());
        interpreter.on_progress(move |_| {
            if seen.text() == wanted {
                interrupt.raise();
            }
        });
        let script = format!("{declarations}{quick}{command}(get-info :reason-unknown)");
        run(&mut interpreter, is_batched, script.as_bytes(), pipe.clone()).unwrap();
        let rest = pipe.text().split_off(answers.len());
        assert!(rest.contains("interrupted"), "{rest}");
    }
}

#[test]
fn answers_are_out_before_more_is_read() {
    /// Hands out one batch of rounds with each read.
    struct Client(Pipe, usize);
    impl Read for Client {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            let (commands, answers) = rounds(100);
            assert_eq!(self.0.text(), answers.repeat(self.1));
            self.1 += 1;
            if self.1 > 20 { Ok(0) } else { commands.as_bytes().read(buffer) }
        }
    }
    for is_batched in [false, true] {
        let (mut interpreter, pipe) = (Interpreter::new(Options::default()), Pipe::default());
        run(&mut interpreter, is_batched, Client(pipe.clone(), 0), pipe).unwrap();
    }
}

#[test]
fn batches_keep_their_order() {
    let ((script, answers), pipe) = (rounds(50_000), Pipe::default());
    let script = script + "(exit)(check-sat)";
    Interpreter::new(Options::default()).run_batched(script.as_bytes(), pipe.clone()).unwrap();
    assert!(pipe.text() == answers);
}

#[test]
fn a_failed_write_ends_the_run() {
    let (script, answers) = rounds(ROUNDS);
    for (room, is_batched) in
        [0, 3000, answers.len() - 1].into_iter().flat_map(|it| [(it, false), (it, true)])
    {
        let (mut interpreter, mut output) = (Interpreter::new(Options::default()), vec![0; room]);
        let outcome = run(&mut interpreter, is_batched, script.as_bytes(), &mut output[..]);
        assert!(matches!(outcome, Err(StreamError::Write(_))), "{outcome:?}");
        assert_eq!(output, answers.as_bytes()[..room]);
    }
}
