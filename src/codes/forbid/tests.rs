use fastrand::Rng;

use crate::Code;
use crate::engines::enumerative::tests::exercised;

/// Tests the text of a stream, and knows nothing of graphs.
type Checker = Box<dyn Fn(&str) -> bool>;

fn without(pattern: String) -> Checker {
    Box::new(move |stream| !stream.contains(&pattern))
}

fn random_bits(length: usize, rng: &mut Rng) -> String {
    (0..length).map(|_| if rng.bool() { '1' } else { '0' }).collect()
}

/// A setting of one key, and its checker.
fn random_rule(key: &str, rng: &mut Rng) -> (String, Checker) {
    let bound = rng.usize(2..7);
    let longest = |symbol: &str| without(symbol.repeat(bound + 1));
    let checker: Checker = match key {
        "k" => longest("0"),
        "mtr" => longest("1"),
        "d" => return ("1".to_owned(), without("11".to_owned())),
        "patterns" => {
            let patterns: Vec<String> =
                (0..rng.usize(1..4)).map(|_| random_bits(rng.usize(3..7), rng)).collect();
            let text = patterns.join("+");
            return (text, Box::new(move |stream| !patterns.iter().any(|p| stream.contains(p))));
        }
        "zeros" | "ones" => {
            let other = if key == "zeros" { '1' } else { '0' };
            let holds = move |stream: &str| {
                let runs: Vec<usize> = stream.split(other).map(str::len).collect();
                runs.iter().all(|&run| run <= bound + 1) && !runs[1..runs.len() - 1].contains(&1)
            };
            return (format!("2..{}", bound + 1), Box::new(holds));
        }
        "i" => Box::new(move |stream| {
            let interleave = |first| stream.chars().skip(first).step_by(2).collect::<String>();
            (0..2).all(|first| !interleave(first).contains(&"0".repeat(bound + 1)))
        }),
        "dsv" => return ((bound + 3).to_string(), Box::new(move |s| sum_values(s) <= bound + 3)),
        _ => {
            // Every `bound` bits, a one; at which place is the encoder's choice.
            let free = (1..bound).flat_map(|at| [0, 1].map(|bit| format!("{at}:{bit}:{}", at - 1)));
            let edges: Vec<String> = free.chain([format!("0:1:{}", bound - 1)]).collect();
            let holds = move |stream: &str| {
                (0..bound).any(|first| stream.chars().skip(first).step_by(bound).all(|c| c == '1'))
            };
            return (edges.join("+"), Box::new(holds));
        }
    };
    (bound.to_string(), checker)
}

fn sum_values(stream: &str) -> usize {
    let mut level = 1;
    let sums = stream.chars().scan(0, |sum, bit| {
        level *= if bit == '1' { -1 } else { 1 };
        *sum += level;
        Some(*sum)
    });
    sums.collect::<std::collections::HashSet<i32>>().len()
}

#[test]
fn random_constraints_pass_co_simulation_and_an_independent_checker() {
    let mut rng = Rng::with_seed(5);
    let mut checked = 0;
    while checked < 80 {
        let mut keys = ["patterns", "zeros", "ones", "graph", "d", "k", "mtr", "i", "dsv"];
        rng.shuffle(&mut keys);
        let mut text = format!("forbid:m={}", rng.usize(1..40));
        text += rng.choice(["", "", ",p=4", ",p=exact"]).unwrap();
        let mut checkers = Vec::new();
        for key in &keys[..rng.usize(1..4)] {
            let (value, checker) = random_rule(key, &mut rng);
            text += &format!(",{key}={value}");
            checkers.push(checker);
        }
        match text.parse::<Code>() {
            Ok(code) => {
                let stream = exercised(&code).to_string();
                assert!(checkers.iter().all(|holds| holds(&stream)), "{text}: {stream}");
                checked += 1;
            }
            Err(error) => assert!(error.to_string().contains("no rate works"), "{text}: {error}"),
        }
    }
}

/// A pattern of up to five bits needs the last four to be remembered: at most 16 states.
#[test]
fn words_of_256_bits_reach_98_percent_of_capacity() {
    let mut rng = Rng::with_seed(6);
    let mut checked = 0;
    while checked < 60 {
        let patterns: Vec<String> =
            (0..rng.usize(1..12)).map(|_| random_bits(5, &mut rng)).collect();
        let text = format!("forbid:patterns={},m=256", patterns.join("+"));
        match text.parse::<Code>() {
            Ok(code) => {
                let efficiency =
                    code.design().shape().rate() / code.design().constraint().capacity();
                assert!(efficiency >= 0.98, "{text}: {efficiency}");
                checked += 1;
            }
            Err(error) => assert!(error.to_string().contains("no rate works"), "{text}: {error}"),
        }
    }
}

#[test]
fn impossible_codes_are_refused_with_the_capacity_and_a_rate_that_works() {
    for (settings, message) in [
        (
            "patterns=101,m=256,n=300",
            "above the capacity, 0.8114; the nearest rates that work are 256/317 and 242/300",
        ),
        ("patterns=101,m=256,n=316", "the capacity is 0.8114, but"),
        ("patterns=00+11,m=8", "has capacity 0"),
        ("patterns=0+1,m=8", "the capacity is 0"),
        ("m=8", "its capacity is 1"),
        ("graph=a:0:a+a:1:a,m=8", "rate 1 needs no code"),
        ("patterns=101", "m is missing"),
        ("constraint=/no/such/file.toml,m=8", "cannot read"),
    ] {
        let error = format!("forbid:{settings}").parse::<Code>().unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn rules_may_stand_in_the_spec_file_or_beside_it() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| {
        std::fs::write(folder.path().join(name), text).unwrap();
        folder.path().join(name).display().to_string()
    };
    let rules = "patterns = ['101', '010']\nones = [1, 6]\n";
    write("rules.toml", rules);
    let direct: Code = "forbid:patterns=101+010,ones=1..6,m=16".parse().unwrap();
    for rest in [rules, &format!("[constraint]\n{rules}"), "constraint = 'rules.toml'"] {
        let path = write("spec.toml", &format!("family = 'forbid'\nm = 16\n{rest}"));
        let code: Code = path.parse().unwrap();
        assert_eq!(code.design().parameters(), direct.design().parameters());
    }
}
