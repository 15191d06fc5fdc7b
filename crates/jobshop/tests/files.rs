//! The forms that instances and schedules come in, and the errors for malformed ones.

use farkas_jobshop::{Shop, read_schedule, read_shop};

const PLAIN: &str = "2 2\n0 3 1 2\n1 4 0 1\n";

fn shop() -> Shop {
    read_shop(PLAIN.as_bytes()).unwrap()
}

#[test]
fn every_form_of_an_instance_gives_the_same_shop() {
    let utf16: Vec<u8> =
        format!("\u{feff}{PLAIN}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let library = " +++++\r\n instance two\r\n +++++\r\n A 2x2 shop\r\n 2 2\r\n0 3 1 2\r\n1\t4 0 1 # last\r\n ++++ EOF";
    for bytes in [&utf16[..], library.as_bytes(), b"# caf\xe9\r2 2\r\r0 3 1 2\r1 4 0 1"] {
        assert_eq!(read_shop(bytes), Ok(shop()));
    }
    let from_one = read_shop(b"2 2\n1 3 2 2\n2 4 1 1").unwrap();
    let machines: Vec<_> = from_one.operations().iter().map(|it| it.machine).collect();
    assert_eq!(machines, [1, 2, 2, 1]);
    let headed =
        "Nb of jobs, Nb of Machines, Time seed\n2 2 77 88 6 5\nTimes\n3 2\n4 1\nMachines\n1 2\n2 1";
    for taillard in [headed, "2 2\n3 2\n4 1\n1 2\n2 1"] {
        assert_eq!(read_shop(taillard.as_bytes()).as_ref(), Ok(&from_one));
    }
}

#[test]
fn a_malformed_instance_gets_its_line_and_cause() {
    let huge = format!("1 1\n0 {}", "9".repeat(31));
    for (text, line, cause) in [
        ("", 1, "no line gives"),
        ("# a\n2\n", 2, "expected 2 values"),
        ("0 3 1 2\n1 4 0 1", 1, "the number of jobs must be from 1"),
        ("1 99999999999\n0 1", 1, "from 1 to 100000"),
        ("2 2\n0 3 1 2\n\n1 4 0", 4, "machine 0 and no duration"),
        ("2 2\n0 3 1 2\n1 4 2 1", 3, "there is no machine 2"),
        ("2 2\n0 3 1 -2\n1 4 0 1", 2, "the duration '-2' is negative"),
        ("2 2\n0 3 1 2.5\n1 4 0 1", 2, "smaller unit"),
        ("2 2\n0 3 1 2\n1 4 O 1", 3, "the machine 'O'"),
        ("3 2\n0 3 1 2\n1 4 0 1", 3, "each of the 3 jobs, but found 2"),
        ("1 2\n0 3 1 2\n1 4 0 1", 3, "more follows"),
        ("1 2\nTimes\n3 2\n1 2", 4, "'Machines' is missing"),
        ("1 2\nTimes\n3 2\nMachines\n1", 5, "do not match the 2 durations on line 3"),
        (&huge, 2, "more than 30 digits"),
    ] {
        let error = read_shop(text.as_bytes()).unwrap_err();
        assert!(error.line == line && error.cause.contains(cause), "{text:?}: {error}");
    }
}

#[test]
fn every_form_of_a_schedule_gives_the_same_starts() {
    for text in [
        r#"{"makespan": 6, "starts": [[0, 4], [null, 4.0]]}"#,
        "[[0, 4],\n [null, 4]]",
        "job,step,start\n0,0,0\n0,1,4\n1,1,4\n",
        "\u{feff}sep=;\r\nPlan;;\r\n\r\nStart time;Job ID;Operation\r\n\"4,00\";1;1\r\n;;\r\n;1;0\r\n0;0;0\r\n4;0;1",
        "Job\tMachine\tStart\tEnd\tNote\n0\t0\t0\t3\ta, b\n0\t1\t4\t6\t\n1\t0\t4\t5\t",
        "0,4\n,4\n,\n",
        "0;4;\n-;4;",
        "Week 3\n,first,second\nJob 0,0,4\nJob 1,,4",
        "job,step 0,step 1\n1,,4\n0,0,4",
    ] {
        let starts = read_schedule(text.as_bytes(), &shop());
        assert_eq!(starts, Ok(vec![Some(0), Some(4), None, Some(4)]), "{text:?}");
    }
    for text in ["[null, [1, null]]", ",\n1,", "Job 0\nJob 1,1"] {
        assert_eq!(read_schedule(text.as_bytes(), &shop()), Ok(vec![None, None, Some(1), None]));
    }
}

#[test]
fn a_malformed_schedule_gets_its_line_and_cause() {
    for (text, line, cause) in [
        (" \n", 1, "gives no start"),
        ("job,step,start\n0,0,", 2, "gives no start"),
        ("job,step\n0,0\n1,1", 1, "needs the columns"),
        ("PK\x03\x04", 1, "save it as CSV"),
        ("[[0, 4],\n [0 4]]", 2, "invalid JSON"),
        ("\n{\"start\": []}", 2, "'starts' is missing"),
        ("[[0, 4]]", 1, "must have 2 entries, not 1"),
        ("[[0, 4],\n\n [0, -4]]", 3, "job 1 step 1, the start '-4' is negative"),
        ("job,start\n0,0", 1, "needs the columns"),
        ("job,step,start\r\n\r\n\r\n2,0,0", 4, "there is no job 2: they count from 0 to 1"),
        ("job,step,start\n0,0,0\n0,0,1", 3, "on line 2 already"),
        ("job;step;start\n0;0;1.000", 2, "thousands separator"),
        ("job,step,start\n0,0,1,000", 2, "more cells than the header"),
        ("job,step,machine,start\n0,0,1,0", 2, "the machine of job 0 step 0 is 0, not 1"),
        ("job,step,start,end\n0,0,1,3", 2, "the end of job 0 step 0 is 4, not 3"),
        ("0,4\n0,4,9", 2, "beyond the 2 steps"),
        ("0,4\n0,4\n1,1", 3, "2 rows, one for each job, but found 3"),
        ("job,M0,M1\n0,0,4\n1,4,0", 1, "must be steps"),
    ] {
        let error = read_schedule(text.as_bytes(), &shop()).unwrap_err();
        assert!(error.line == line && error.cause.contains(cause), "{text:?}: {error}");
    }
}
