//! The forms that instances and schedules come in, and the errors for malformed ones.

use farkas_jobshop::{Diagnostic, Format, Shop, Time, read_time};

const PLAIN: &str = "2 2\n0 3 1 2\n1 4 0 1\n";

fn read_shop(bytes: &[u8]) -> Result<Shop, Diagnostic> {
    let reading = farkas_jobshop::read_shop(bytes, None)?;
    assert_eq!(reading.warnings, []);
    Ok(reading.value)
}

fn read_schedule(bytes: &[u8], shop: &Shop) -> Result<Vec<Option<Time>>, Diagnostic> {
    let reading = farkas_jobshop::read_schedule(bytes, shop)?;
    assert_eq!(reading.warnings, [], "{}", String::from_utf8_lossy(bytes));
    Ok(reading.value)
}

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
        ("2 2 1.5\n1 2 1 3 2 4\n2 1 1 3 1 2 4", 1, "is a flexible shop"),
        ("3 2\n2 1 0 3 1 1 4\n2 1 1 3 1 0 4\n2 1 0", 1, "is a flexible shop"),
        ("# a\n2 2\n1 1 0 5\n1 1 1 2", 2, "could be a flexible shop"),
        ("1 2\n0 3 1 2\n1 2\n1 4 0 1", 3, "2 instances (one on line 1, one on line 3)"),
        (&"Nb of jobs\n1 2 7 7\nTimes\n3 2\nMachines\n1 2\n".repeat(12), 8, "12 instances"),
        ("Week 3\nOrder;Machine;Duration\n1;Saw;4", 2, "a row for each step"),
        (&huge, 2, "more than 30 digits"),
    ] {
        let error = read_shop(text.as_bytes()).unwrap_err();
        assert!(error.line == line && error.cause.contains(cause), "{text:?}: {error}");
    }
}

#[test]
fn a_time_is_read_only_if_all_its_digits_are_known() {
    for text in ["1400", "1.400E+03", "1,40000e3", "1'400", "1\u{a0}400", "1400.00"] {
        assert_eq!(read_time(text), Ok(1400), "{text}");
    }
    for text in ["1.4E+03", "1.4005E+03", "14e-1", "1.400", "14'00", "'400", "1 400", "e0", "-1e0"]
    {
        assert!(read_time(text).is_err(), "{text}");
    }
}

#[test]
fn a_format_settles_what_a_file_is() {
    let read = |text: &str, format| farkas_jobshop::read_shop(text.as_bytes(), Some(format));
    let durations = |text, format| -> Vec<Time> {
        read(text, format).unwrap().value.operations().iter().map(|it| it.duration).collect()
    };
    assert_eq!(durations("2 2\n1 1 0 5\n1 1 1 2", Format::Jsplib), [1, 5, 1, 2]);
    assert_eq!(durations("1 3\n7 8\n0 2", Format::Taillard), [7, 8]);
    assert!(read("1 2\n3 2\n1 2", Format::Jsplib).unwrap_err().cause.contains("more follows"));
    assert!(read(PLAIN, Format::Taillard).unwrap_err().cause.contains("one line of machines"));
}

#[test]
fn each_short_line_gets_a_warning() {
    let many = format!("15 2\n0 1 1 1\n{}", "0 1\n".repeat(14));
    for (text, lines) in [
        ("3 2\n0 3\n\n0 3 1 2\n1 4 0 1", &[2][..]),
        ("3 2\n0 3 1 2\n0 3\n1 4", &[3, 4]),
        ("2 2\n0 3 1 2 0 1\n0 3 1 2", &[3]),
        ("2 2\nTimes\n3 2\n4\nMachines\n1 2\n2", &[7]),
        ("3 2\n0 3 1 2 0 1\n0 3 1 2\n1 4 0 1", &[]),
        ("2 9\n0 3\n1 4", &[]),
        (&many, &[3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13]),
    ] {
        let warnings = farkas_jobshop::read_shop(text.as_bytes(), None).unwrap().warnings;
        assert_eq!(warnings.iter().map(|it| it.line).collect::<Vec<_>>(), lines, "{text:?}");
    }
}

#[test]
fn a_guess_at_labels_gets_a_warning() {
    let shop = read_shop(b"3 2\n0 3 1 2\n1 4 0 1\n0 1 1 1").unwrap();
    for (text, index, cause) in [
        ("J1,7", 2, "'J1' is taken for job 1"),
        ("J1,7\nJ2,\n,", 0, "'J1' is taken for job 0"),
        ("job,step 1\n0,7", 0, "'step 1' is taken for step 0"),
        ("Order,cut\n1001,\n1002,7\n1005,", 2, "their order decides"),
        ("Auftrag,Beginn\n7,\n8,\n9,", 0, "'Auftrag' is ambiguous"),
    ] {
        let reading = farkas_jobshop::read_schedule(text.as_bytes(), &shop).unwrap();
        assert_eq!(reading.value[index], Some(7), "{text:?}");
        assert!(matches!(&reading.warnings[..], [it] if it.cause.contains(cause)), "{reading:?}");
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
        "Job #1 (rush),,4\njob_0,0,4",
        "J2,,4\nJ1,0,4",
        "Order no.,op 2,op 1\n2,4,\n1,4,0",
        ",first,second\n1,,4\n0,0,4",
        ",Plan\n0,4\n,4",
        "job,1,0\nTable,4,0\nChair,4,",
        "job,step0\n24/117,0,4\n24/009,,4",
        "1001-A,0,4\n1002-B,,4",
        "P1,0,4\nP2,,4",
        "job,cut,drill\n,-,-\nTable,0,4\nChair,,4",
        "step1,step0,job\n4,,J1\n4,0,J0",
        "job,step1,step0,note\n,h,h,\nJ1,4,,checked\nJ0,4,0,\nTotal,8,0,",
        "job,step,start\n,,(h)\n0,0,0\n0,1,4\n1,1,4\nSum,,8",
        "```csv\n0E+00,4.000000e+00\n,4\n```\n",
        "Order,Op,Start\nJ2,2,4\nJ2,1,\nJ1,1,0\nJ1,2,4",
    ] {
        let starts = read_schedule(text.as_bytes(), &shop());
        assert_eq!(starts, Ok(vec![Some(0), Some(4), None, Some(4)]), "{text:?}");
    }
    for text in ["[null, [1, null]]", ",\n1,", "Job 0\nJob 1,1", "job,cut\nTable,\nChair,1\n,"] {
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
        ("drill,cut,job\n4,0,Table\n4,0,Chair", 1, "'job' must come first"),
        ("// plan\n[[0, 4], [0, 4]]", 1, "invalid JSON"),
        ("M0,0,4\nM1,4,0", 1, "must be jobs"),
        ("step,J0,J1\n0,0,0\n1,4,4", 1, "and the rows jobs"),
        ("J0,0,4\nJ0,0,4", 2, "on line 1 already"),
        ("J0,0,4\nJ2,0,4", 2, "there is no job 2"),
        ("J20,0,4\nJ10,0,4", 1, "there is no job 20"),
        ("P2,0,4\nP1,0,4", 1, "'P2' is ambiguous"),
        ("Table,0,4\nJob 0,0,4", 2, "'Job 0' is ambiguous"),
        ("Table,\nChair,1\n,", 3, "2 rows, one for each job, but found 1"),
        ("job,step0,step0\n0,0,4", 1, "two columns"),
        ("7,0,4\n8,0,4", 1, "needs the heading 'job'"),
        ("job,cut\n2,0", 2, "seems to count from 1"),
        ("job,step,start,end\n1,1,0,3\n1,2,4,6", 3, "seems to count from 1"),
        ("job,machine,start\n0,1,0\n0,2,4", 3, "seems to count from 1"),
        ("job,M0,M1\n0,0,4\n1,4,0", 1, "must be steps"),
    ] {
        let error = read_schedule(text.as_bytes(), &shop()).unwrap_err();
        assert!(error.line == line && error.cause.contains(cause), "{text:?}: {error}");
    }
}
