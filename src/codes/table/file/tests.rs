use super::TableFormat;
use crate::engines::table::tests::{
    NEEDS_A_TAIL, core, from_file, random_bits, table_with_marks_that_set_the_state,
};
use crate::registry::presets;
use crate::{Code, Core};

/// Saves the code's table in each format, and compares what loads with it.
fn assert_survives_saving(code: Code) {
    let table = code.design().table().unwrap();
    let original = Core::new(code);
    for format in [TableFormat::Csv, TableFormat::Toml, TableFormat::Text] {
        let name = if format == TableFormat::Toml { "saved.toml" } else { "saved.csv" };
        let case = format!("{} as {format:?}", original.code());
        let loaded = from_file(name, &table.write(format));
        let loaded = Core::new(loaded.unwrap_or_else(|error| panic!("{case}: {error}")));
        let again = loaded.code().design().table().unwrap();
        let held = |table: &super::Table| {
            let machine = &table.machine;
            (table.on_levels, table.marks.clone(), machine.tail, machine.filler, machine.lookahead)
        };
        assert_eq!(held(&again), held(&table), "{case}");
        for words in [1, 2, 3, 600] {
            let source = random_bits(words * original.code().source_bits());
            assert_eq!(loaded.encode(&source), original.encode(&source), "{case}");
        }
    }
}

#[test]
fn every_preset_that_is_a_table_survives_saving() {
    let codes = presets().map(|preset| preset.name.parse::<Code>().unwrap());
    let tables: Vec<Code> = codes.filter(|code| code.design().table().is_some()).collect();
    assert!(tables.len() > 13, "the designers' presets are tables too");
    tables.into_iter().for_each(assert_survives_saving);
}

#[test]
fn parameters_and_the_states_of_marks_survive_saving() {
    let tables = [
        format!("# rllforge: tail = 2\n{NEEDS_A_TAIL}"),
        "\"# RLLFORGE: levels=yes\",,\n0,01\n1,10\n".to_owned(),
        table_with_marks_that_set_the_state(2),
    ];
    let [tail, levels, marks] = tables.map(|text| from_file("t.csv", &text).unwrap());
    assert_eq!(tail.design().table().unwrap().machine.tail, 2);
    assert!(levels.design().table().unwrap().on_levels);
    assert!(marks.design().table().unwrap().marks[0].next.is_some());
    [tail, levels, marks].into_iter().for_each(assert_survives_saving);
}

#[test]
fn tables_read_the_same_however_they_are_saved() {
    let files = [
        ("t.csv", "0,00\n10,0100\n11,1000\n"),
        (
            "t.csv",
            "\u{feff}My code, data to code\r\n\r\nData ; Code word;\r\n'0;'00;\r\n;;\r\n\"10\";0100\r\n11 ; 1000 # last\r\n",
        ),
        ("t.tsv", "channel\tsource\tnotes\n00\t0\tshort\n0100\t10\n1000\t11\n"),
        ("t.csv", "#;channel;source\n1;00;0\n2;0100;10\n3;1000;11\n"),
        ("t.csv", "source,channel,No.\n0,00,1\n10,0100,2\n11,1000,3\n"),
        ("t.csv", "# channel,source\n00,0\n0100,10\n1000,11\n"),
        ("t.csv", "# source channel\n0 00\n10 0100\n11 1000\n"),
        ("t.csv", "Bits,Symbols\n0,00\n10,0100\n11,1000\n"),
        ("t.csv", "Table 1\n2,7 code\n0,00,the short row\n10,0100\n11,1000,last\n"),
        ("t.csv", "0   00\n10  0100\n11  1000"),
        ("t.toml", "Family = 'TABLE'\n[words]\n0 = '00'\n10 = '0100'\n11 = '1000'\n"),
        (
            "t.toml",
            "family = 'table'\nrows = [['0', '00'], { data = '10', code = '0100' }, ['11', '1000']]",
        ),
    ];
    let source = random_bits(200);
    for (name, text) in files {
        let code = from_file(name, text).unwrap_or_else(|error| panic!("{text}: {error}"));
        assert_eq!(Core::new(code).encode(&source), core("rll2-inf").encode(&source), "{text}");
    }
}

#[test]
fn a_first_row_is_never_taken_for_a_title() {
    let rest = "0000,101000\n0001,100000\n1000,001000\n00,101\n01,100\n10,001\n11,010\n";
    let source = random_bits(400);
    let with_note = from_file("t.csv", &format!("1001,010000,not 001100\n{rest}")).unwrap();
    assert_eq!(Core::new(with_note).encode(&source), core("rll17").encode(&source));
    let slips = [
        ("1001,0l0000", "line 1: in the channel word \"0l0000\", 'l' is not a bit"),
        ("IOO1,010000", "line 1: in the source word"),
        ("#REF!,010000", "line 1: in the source word \"#REF!\""),
        ("1001,0x10", "line 1: in the channel word"),
        ("10010000,010000101000,SYNC", "add a line of headings"),
    ];
    for (first, message) in slips {
        let error = from_file("t.csv", &format!("{first}\n{rest}")).unwrap_err().to_string();
        assert!(error.contains(message), "{first}: {error}");
    }
}

#[test]
fn unknown_headings_are_refused_where_the_columns_are_in_doubt() {
    for (text, unknown) in [
        ("Sent,Meant\n01,0\n10,1\n", "\"Sent\" and \"Meant\""),
        ("output;plain\n01;00\n10;01\n11;10\n00;11\n", "\"plain\""),
    ] {
        let error = from_file("t.csv", text).unwrap_err().to_string();
        assert!(error.contains(unknown) && error.contains("source, ahead, channel"), "{error}");
    }
}
