use crate::{BitOrder, Bits, Core, Cosim, Options, Simulator};

fn core(code: &str, options: Options) -> Core {
    Core::with_options(code.parse().unwrap(), options).unwrap()
}

#[test]
fn hardware_equals_the_model_at_random_widths() {
    let mut rng = fastrand::Rng::with_seed(4);
    for _ in 0..40 {
        let code = rng
            .choice([
                "mfm:marks=off",
                "gcr-ibm",
                "3pm",
                "rll27",
                "dklr:d=1,k=4,m=6",
                "dklr:d=2,k=7,m=20,merge=3",
                "dklr:d=2,k=inf,m=5",
            ])
            .unwrap();
        let mut width = || match rng.u8(..8) {
            0 => None,
            1 => Some(rng.usize(60..140)),
            _ => Some(rng.usize(1..20)),
        };
        let options = Options { data_width: width(), channel_width: width(), ..Options::default() };
        let sync = rng.choice([
            None,
            None,
            None,
            Some("4489"),
            Some("101"),
            Some("100000001001@10"),
            Some("1001@9"),
        ]);
        let options = Options { sync: sync.unwrap().map(String::from), ..options };
        let core = core(
            code,
            options.nrzi(rng.bool()).pipeline(rng.bool()).bit_order(if rng.bool() {
                BitOrder::Lsb
            } else {
                BitOrder::Msb
            }),
        );
        let report = Cosim::new(&core).simulator(Simulator::Builtin).words(60).run().unwrap();
        assert!(report.passed(), "{report}");
    }
}

#[test]
fn nrzi_starts_at_level_zero_and_turns_over_on_ones() {
    let channel = core("mfm", Options::default().nrzi(true)).encode(&"0101".parse().unwrap());
    assert_eq!(channel.to_string(), "11100001");
}

#[test]
fn the_fill_has_a_one_only_where_k_needs_it() {
    let word = Bits::zeros(256);
    let channel = core("rll-256-371", Options::default().channel_width(100)).encode(&word);
    assert_eq!(channel.slice(366..400).to_string(), "1010000000000001000000000000100000");
}

#[test]
fn several_words_a_clock_send_the_stream_of_one() {
    let codes = [
        "efm:",
        "efmplus:",
        "roth-2-10:lookahead=0,",
        "roth-2-10-alt:lookahead=4,",
        "roth-2-12:level=5,",
        "fsm-6-11:",
        "block:d=2,k=10,rate=1/2,",
    ];
    let source = Bits::random(8 * 3 * 4 * 25, &mut fastrand::Rng::with_seed(3));
    for (code, symbols) in codes.into_iter().flat_map(|code| [2, 5].map(|count| (code, count))) {
        let wide = core(&format!("{code}symbols={symbols}"), Options::default());
        let report = Cosim::new(&wide).simulator(Simulator::Builtin).words(40).run().unwrap();
        assert!(report.passed(), "{report}");

        // A longer tail can change the choices that look ahead into it.
        let narrow = core(&format!("{code}symbols=1"), Options::default()).encode(&source);
        let body = 0..narrow.len() - 200;
        assert_eq!(wide.encode(&source).slice(body.clone()), narrow.slice(body), "{code}");
    }
}

#[test]
fn the_fill_of_8b10b_alternates() {
    let channel = core("8b10b", Options::default().channel_width(16)).encode(&Bits::zeros(8));
    assert_eq!(channel.to_string(), "1001110100101010");
}
