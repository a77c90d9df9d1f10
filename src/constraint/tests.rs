use super::{Constraint, Graph, Rules, RunLimits};
use crate::error::Result;
use crate::spec::{parse_settings, parse_toml};

fn from_toml(text: &str) -> Result<Constraint> {
    Rules::from_table(&parse_toml(text)?)?.constraint()
}

fn violation(rules: &str, bits: &str) -> Option<usize> {
    from_toml(rules).unwrap().first_violation(&bits.parse().unwrap())
}

#[test]
fn the_checker_finds_the_first_short_or_long_run() {
    let constraint = Constraint::runs(RunLimits { d: 2, k: Some(4) });
    let check = |text: &str| constraint.first_violation(&text.parse().unwrap());
    assert_eq!(check("1001000010000"), None);
    assert_eq!(check("0100101"), Some(6));
    assert_eq!(check("100000"), Some(5));
    assert_eq!(check("00000"), Some(4));
}

#[test]
fn each_rule_has_its_known_capacity() {
    for (rules, capacity) in [
        ("patterns = ['101']", 0.8114),
        ("patterns = '101, 010'", 0.6942),
        ("mtr = 2", 0.8791),
        ("ones = 2", 0.8791),
        ("g = 4\ni = 4", 0.9614),
        ("g = 3\ni = 6", 0.9445),
        ("d = 2\nk = 10\ndsv = 15", 0.5097),
        ("d = 2\nk = 10\ndsv = 15\nlevels = true", 0.5097),
        ("zeros = [2, 8]\nones = '2 .. 8'", 0.6793),
        ("graph = ['a 0 a', 'a 1 b', 'b 0 a']", 0.6942),
        ("graph = [['s', '10', 's'], ['s', '100', 's'], ['s', '1000', 's']]", 0.5515),
        ("family = 'forbid'\nm = 8\n[constraint]\nK = 3\nd = 1", 0.5515),
        ("patterns = '01'", 0.0),
    ] {
        let found = from_toml(rules).unwrap().capacity();
        assert!((found - capacity).abs() < 1e-4, "{rules}: {found}");
    }
}

#[test]
fn rules_stop_a_stream_at_the_right_bit() {
    assert_eq!(violation("patterns = '1x1'", "0011001010"), Some(8));
    assert_eq!(violation("d = 1\nrmtr = 2", "0101010010101010"), Some(14));
    assert_eq!(violation("i = 2", "11010111010101"), Some(12));
    assert_eq!(violation("ones = '2..inf'", "0111110010"), Some(9));
    assert_eq!(violation("mtr = 2\nlevels = true", "0010001010"), Some(8));
}

#[test]
fn parameters_override_the_file_and_give_the_same_rules_again() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("rules.toml");
    let text = "\u{feff}k = 9\r\nones = [1, 3]\r\ngraph = '''\r\n a 0 a\r\n\r\n a 1 a\r\n'''";
    std::fs::write(&path, text).unwrap();
    let mut params = parse_settings("k=5").unwrap();
    params.insert("constraint", path.to_str().unwrap().into()).unwrap();
    let rules = Rules::from_params(&params).unwrap().parameters();
    let text: Vec<String> = rules.iter().map(|(key, value)| format!("{key}={value}")).collect();
    assert_eq!(text, ["ones=1..3", "graph=a:0:a+a:1:a", "k=5"]);
    let again = Rules::from_params(&parse_settings(&text.join(",")).unwrap()).unwrap();
    assert_eq!(again.parameters(), rules);
}

#[test]
fn bad_rules_are_refused_with_their_cause() {
    for (rules, cause) in [
        ("", "the constraint is empty"),
        ("patterns = ['0', '1']", "the capacity is 0"),
        ("d = 3\nk = 2", "the capacity is 0"),
        ("pattern = '11'", "did you mean \"patterns\""),
        ("patterns = []", "is empty"),
        ("patterns = '102'", "not a pattern"),
        ("patterns = '1xxxxxxxxxxxxxxxxxxxx1'", "limit of 1024 states"),
        ("k = 200\ndsv = 100\ni = 20", "limit of 1024 states"),
        ("zeros = [3, 2]", "a range such as"),
        ("graph = 'a 2 b'", "not an edge"),
        ("constraint = 'other.toml'", "cannot name another"),
        ("k = ", "line 1"),
    ] {
        let error = from_toml(rules).err().expect(rules).to_string();
        assert!(error.contains(cause), "{rules}: {error}");
    }
}

#[test]
fn levels_and_transitions_are_inverse_views() {
    let runs = RunLimits { d: 1, k: Some(4) }.graph();
    let again: Graph = runs.as_levels().as_transitions().essential().minimal();
    assert_eq!(again.states(), runs.states());
    assert!((again.capacity() - runs.capacity()).abs() < 1e-9);
}
