use super::read::parse;
use crate::scene::Units;
use std::path::Path;

const POINTS: [[f64; 3]; 3] = [[1.5, -2.0, 0.25], [1234.5, 0.0, 3.0], [7.0, 8.125, -9.0]];

#[test]
fn a_table_is_read_as_people_save_it() {
    for text in [
        "1.5,-2,0.25\n1234.5,0,3\n7,8.125,-9",
        "Scan 12, 3 May 2024\n\nx,y,z\r\n1.5, -2, .25,\r\n,,\r\n\r\n1.2345e3,0,3,\r\n7,8.125,−9,\r\n",
        "sep=;\nX;Y;Z\n1,5;-2;0,25\n1.234,5;0;3\n;;\n7;8,125;-9\nTotal;6,125;-5,75",
        "\"x\",\"y\",\"z\"\n\"1,5\",\"-2\",\"0,25\"\n\"1 234,5\",\"0\",\"3\"\n\"7\",\"8,125\",\"-9\"",
        "x\ty\tz\n1.5\t-2\t0.25\n1,234.5\t0\t3\n7\t8.125\t-9",
        "3\n  1,5   -2 0,25\n1234,5 0\t3\n# the last, 1 2\n7 8,125 -9",
        "# x y z\n1.5 -2 0.25\n1234.5 0 3\n7 8.125 -9",
        "name|z (mm)|nx|Pos X|y\n#1|0.25|1|1.5|-2\n\"b|c\"|3||1234.5|0\nd|-9|1|7|8.125",
        ",a,b,c\n0,1.5,-2,0.25\n1,1234.5,0,3\n2,7,8.125,-9",
        "x,y,Height,u,v,w\n1.5,-2,0.25,7,7,7\n1234.5,0,3,7,7,7\n7,8.125,-9,7,7,7",
        "N,E,H\n1.5,-2,0.25\n1234.5,0,3\n7,8.125,-9",
        "1,1.5,-2,0.25\n2,1234.5,0,3\n3,7,8.125,-9",
        "P1,1.5,-2,0.25\nP2,1234.5,0,3\nP3,7,8.125,-9",
    ] {
        let read = parse(text).unwrap_or_else(|fault| panic!("{text}: {}", fault.message));
        assert_eq!(read.samples.points, POINTS, "{text}");
        assert!(read.samples.parameters.is_empty());
    }
}

#[test]
fn a_header_gives_axes_units_and_parameters() {
    let read = parse("t;x;z\ns;mm;mm\n10;1;2\n\n15;3;4\nend\n30;5;6").unwrap();
    let samples = read.samples;
    assert_eq!(samples.points[1], [3.0, 0.0, 4.0]);
    assert_eq!(samples.parameters, [[0.0, 0.25, 1.0]]);
    assert_eq!(
        (read.units, samples.lines),
        (Some(Units::Millimetre), vec![3, 5, 7])
    );
    assert!(samples.warnings[0].contains("from 10 to 30") && samples.warnings[1].ends_with(": 6"));
}

#[test]
fn a_column_that_may_have_been_meant_otherwise_gets_a_warning() {
    for (text, words) in [
        ("x,y,tiefe\n1,2,3\n4,5,7", "column 3 was passed over"),
        ("1,0.5,2\n2,0.7,3\n3,0.8,5", "column 1 was read as x"),
    ] {
        assert!(parse(text).unwrap().samples.warnings[0].contains(words));
    }
}

#[test]
fn what_is_ambiguous_or_broken_is_named_with_its_line() {
    for (text, line, words) in [
        ("1,5,2,5,3,5\n4,5,5,5,6,5", 1, "if commas mark the decimals"),
        ("x,y\n1,5,2,5\n4,5,5,5", 2, "if commas mark the decimals"),
        ("1,2,3\n4,5,6\n7,8,5,9", 3, "past the table's 3 columns"),
        ("1,250\t2\n3\t4,500", 1, "decimals or thousands"),
        ("1.5;2\n3;4,5", 2, "another decimal mark"),
        ("1,2.O,3\n4,5,6\n7,8,9", 1, "`2.O` is not a finite number"),
        (
            "x,y,z\n1,2,3\n4,nan,6\n7,8,9",
            3,
            "`nan` is not a finite number",
        ),
        ("x,y\n#N/A,2\n4,5", 2, "`#N/A` is not a finite number"),
        ("x,y,z\n1,2,3\n4,,6\n7,8,9", 3, "2 of the 3 numbers"),
        ("x1,y1,x2,y2\n1,2,3,4", 1, "two columns may be x"),
        ("x [mm],y [in]\n1,2", 1, "different units"),
        ("x,y,z", 1, "no row has"),
    ] {
        let fault = parse(text).err().expect(text);
        let error = fault.locate(Path::new("points.csv"), text);
        assert!(error.to_string().contains(words), "{error}");
        assert_eq!(error.place().line, Some(line), "{error}");
    }
}

#[test]
fn no_text_makes_it_panic_or_read_what_is_not_finite() {
    let parts = [
        "1", "2,5", "3.5", "1e999", "-", "x", "y", "t", "é", "１", "#", "\"", "\"\"", ",", ",",
        ";", " ", "\t", "\u{a0}", "\n", "\n", "\r\n",
    ];
    let (mut rng, mut read) = (fastrand::Rng::with_seed(1), 0);
    for _ in 0..3000 {
        let text = String::from_iter((0..rng.usize(..24)).map(|_| parts[rng.usize(..parts.len())]));
        match parse(&text) {
            Ok(file) => {
                assert!(
                    file.samples
                        .points
                        .as_flattened()
                        .iter()
                        .all(|x| x.is_finite()),
                    "{text}"
                );
                read += 1;
            }
            Err(fault) => assert!(
                fault
                    .locate(Path::new("a.csv"), &text)
                    .place()
                    .line
                    .is_some()
            ),
        }
    }
    assert!(read > 100);
}
