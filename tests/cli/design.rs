use crate::common::{Folder, has_tools};

fn rows(folder: &Folder, arguments: &str) -> Vec<serde_json::Value> {
    let rows =
        folder.run(&format!("rllforge design {arguments} --json")).succeeded().json()["codes"]
            .as_array()
            .unwrap()
            .clone();
    assert!(!rows.is_empty());
    rows
}

#[test]
fn a_dc_free_code_beats_efmplus_and_every_row_verifies() {
    let folder = Folder::new();
    let rows = rows(&folder, "--d 2 --k 10 --dc-free");
    assert!(rows[0]["rate"].as_f64().unwrap() >= 0.5 * 1.05);
    for row in rows {
        let code = row["code"].as_str().unwrap();
        let info = folder.run(&format!("rllforge info {code} --json")).json();
        assert!(
            info["d"].as_u64() >= Some(2) && info["k"].as_u64().is_some_and(|k| k <= 10),
            "{code}"
        );
        folder.run(&format!("rllforge gen {code} --verify")).succeeded();
    }
}

#[test]
fn a_constraint_file_is_kept_by_every_row() {
    let folder = Folder::new();
    folder.write("rule.toml", "patterns = ['111', '00000']");
    for row in rows(&folder, "--constraint rule.toml --max-word 40") {
        assert!(row["channel_bits"].as_u64() <= Some(40));
        let channel = folder
            .pipe(
                &format!("rllforge encode {}", row["code"].as_str().unwrap()),
                crate::common::fixed_bytes(3000),
            )
            .succeeded()
            .stdout
            .replace('\n', "");
        assert!(!channel.contains("111") && !channel.contains("00000"), "{row}");
    }
}

#[test]
fn when_nothing_fits_the_advice_works() {
    let folder = Folder::new();
    let limits = "--d 2 --k 7 --min-efficiency 0.99";
    let advice = folder
        .run(&format!("rllforge design {limits} --max-word 8"))
        .refused(&["no code fits", "relax to --min-efficiency"])
        .stderr;
    let longer = advice.split("--max-word ").nth(1).unwrap().split(' ').next().unwrap();
    assert!(
        rows(&folder, &format!("{limits} --max-word {longer}"))[0]["efficiency"].as_f64()
            >= Some(0.99)
    );
}

#[test]
fn a_limit_on_area_is_measured() {
    if !has_tools(&["yosys"]) {
        return;
    }
    for row in rows(&Folder::new(), "--d 1 --k 3 --max-word 20 --max-rom 200 --max-luts 30") {
        assert!(
            ["encoder", "decoder"]
                .iter()
                .all(|side| (1..=30).contains(&row["luts"][side].as_u64().unwrap())),
            "{row}"
        );
    }
}
