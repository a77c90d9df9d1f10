//! What must hold for every code of the registry, beside the conformance suite.

mod common;

use common::{Folder, core, has_tools};
use rllforge::{Code, Core, Cosim, Simulator, families, presets};

/// Every preset and every example of a family.
fn listed_codes() -> impl Iterator<Item = &'static str> {
    let examples = families().flat_map(|family| family.examples.iter().copied());
    presets().map(|preset| preset.name).chain(examples)
}

#[test]
fn no_code_shows_a_rate_above_its_capacity() {
    let stages_alone = [
        "knuth-fl:front=none",
        "knuth-vl1:front=none",
        "knuth-vl2:front=none",
        "knuth-marker:front=none",
        "knuth:variant=marker,d=0,k=2,runs=999,front=none",
        "moment-1-7:front=none",
    ];
    for code in listed_codes().chain(stages_alone) {
        let info = core(code).info();
        assert!(info.rate > 0.0 && info.rate <= info.capacity + 1e-9, "{code}:\n{info}");
    }
}

#[test]
fn a_stage_alone_has_the_rate_of_its_legal_words() {
    // Runs of 2 to 4 bits fill 10 bits in 17 ways.
    let info = core("knuth:variant=fl,d=1,k=3,length=10,front=none").info();
    assert!((info.rate * info.channel_bits as f64 - 17_f64.log2()).abs() < 1e-9, "{info}");
}

#[test]
fn every_wrapper_around_every_preset_works_or_is_refused() {
    let wrappers = [
        "reverse:t=1,s=10,words=WORDS",
        "reverse:t=1,s=10,words=WORDS,order=bliss",
        "reverse:t=1,s=10,words=WORDS,order=conventional",
        "gs:p=2,words=6",
        "pc:g=1+x,words=2",
    ];
    let takes_a_code =
        |family: &&rllforge::Family| family.parameters.iter().any(|key| key.name == "code");
    for family in families().filter(takes_a_code) {
        assert!(wrappers.iter().any(|wrapper| wrapper.starts_with(family.name)), "{}", family.name);
    }
    // The shortest blocks that every order takes keep the simulation short.
    let words = |preset: &str| 24_usize.div_ceil(preset.parse::<Code>().unwrap().source_bits());
    let inner_codes = Vec::from_iter(presets().map(|preset| (preset.name, words(preset.name))));
    for wrapper in wrappers {
        let mut accepted = 0;
        for (preset, words) in &inner_codes {
            let text = format!("{},code={preset}", wrapper.replace("WORDS", &words.to_string()));
            // The test runner shows this if a later line panics.
            println!("{text}");
            let Ok(code) = text.parse::<Code>() else { continue };
            let core = Core::new(code);
            let source = rllforge::Bits::from_bytes(&common::fixed_bytes(40));
            let decoded = core.decode(&core.encode(&source));
            assert_eq!(common::part(&decoded.data, 0, source.len()), source, "{text}");
            let run = Cosim::new(&core).simulator(Simulator::Builtin).source_frame(source).run();
            assert!(run.unwrap().passed(), "{text}");
            assert!(core.info().efficiency <= 1.0, "{text}");
            accepted += 1;
        }
        assert!(accepted >= 5, "{wrapper} takes only {accepted} presets");
    }
}

#[test]
fn each_wrapper_states_on_its_page_the_need_that_its_refusals_quote() {
    let wrappers =
        families().filter(|family| family.parameters.iter().any(|key| key.name == "code"));
    for family in wrappers {
        let error =
            format!("{}:code=knuth-vl1", family.name).parse::<Code>().unwrap_err().to_string();
        let (_, need) = error.split_once(&format!("{} needs ", family.name)).expect(&error);
        let page = std::fs::read_to_string(common::repository().join(family.page)).unwrap();
        let page = Vec::from_iter(page.split_whitespace()).join(" ").replace('`', "");
        assert!(page.contains(need), "{} does not say: {need}", family.page);
    }
}

#[test]
fn three_wrappers_nest() {
    let core =
        core("reverse:code=reverse:code=gs:code=rll17++p=2++words=8+words=1+t=1+s=5,t=1,s=6");
    // The parameters that `info` gives must name the same code.
    let info = core.info().to_string();
    let named = info.lines().find_map(|line| line.trim().strip_prefix("Parameters")).unwrap();
    let source = rllforge::Bits::from_bytes(&common::fixed_bytes(7));
    let sent = core.encode(&source);
    assert_eq!(common::core(named.trim()).encode(&source), sent);

    let damaged: rllforge::Bits =
        sent.iter().enumerate().map(|(at, bit)| bit ^ (at == 9)).collect();
    let decoded = core.decode(&damaged);
    assert!(decoded.data == source && decoded.errors.is_empty());
    let report = Cosim::new(&core).simulator(Simulator::Builtin).words(8).run().unwrap();
    assert!(report.passed(), "{report}");
}

#[test]
fn roms_of_one_name_in_a_wrapper_and_its_inner_code_stay_apart() {
    for (code, prefixes) in [
        ("reverse:code=ccec-1", &["", "inner_"][..]),
        ("reverse:code=reverse:code=ccec-1+t=1", &["", "inner_", "inner2_"]),
    ] {
        let core = core(code);
        let images = core.rom_images(rllforge::RomFormat::Hex).unwrap();
        for prefix in prefixes {
            let name = format!("{}_{prefix}check_steps.hex", core.name());
            assert!(images.iter().any(|image| image.path.ends_with(&name)), "{name}");
        }
    }
}

/// Gives one side zeros from time zero, and prints how many beats came and how many were undefined.
fn dead_input_testbench(module: &str, info: &serde_json::Value) -> String {
    let ports = info["ports"].as_array().unwrap();
    let inputs = ports.iter().filter(|port| port["direction"] == "input").skip(2);
    let (mut registers, mut connections) = (String::new(), String::new());
    for port in inputs {
        let name = port["name"].as_str().unwrap();
        let value = u8::from(name.ends_with("valid") || name.ends_with("ready"));
        registers += &format!("reg [{}-1:0] {name} = {value};\n", port["width"]);
        connections += &format!(", .{name}({name})");
    }
    let clocks = 2 * info["latency"].as_u64().unwrap() + 50;
    format!(
        "module bench; reg clk = 0, rst = 1; integer beats = 0, undefined = 0;
         {registers} {module} dut(.clk(clk), .rst(rst){connections});
         always #5 clk = !clk;
         always @(posedge clk) begin
             rst <= 0;
             if (!rst && dut.m_axis_tvalid !== 0) begin
                 beats = beats + 1;
                 if (^{{dut.m_axis_tvalid, dut.m_axis_tdata}} === 1'bx) undefined = undefined + 1;
             end
         end
         initial begin #{clocks}0 $display(\"%0d %0d\", beats, undefined); $finish; end
         endmodule"
    )
}

#[test]
fn an_input_that_never_changes_gives_no_undefined_output() {
    if !has_tools(&["iverilog", "vvp"]) {
        return;
    }
    // These have a `case` whose selector comes straight from the input, or from a state.
    let codes = [
        "nibble-512-513",
        "nibble:q=6,barred=0+21+63",
        "mrl:k=6,n=25,arch=flat",
        "two-step:list=0010+0100+1010",
        "efmplus",
    ];
    for code in codes {
        let (core, folder) = (core(code), Folder::new());
        core.write(folder.path("rtl")).unwrap();
        let sources = folder.files("rtl", ".v");
        for source in &sources {
            assert!(!folder.read(source).contains("always @*"), "{source}");
        }
        let info = serde_json::to_value(core.info()).unwrap();
        for side in [&info["encoder"], &info["decoder"]] {
            let module = side["module"].as_str().unwrap();
            folder.write("bench.v", dead_input_testbench(module, side));
            folder
                .run(&format!("iverilog -g2012 -s bench -o bench bench.v {}", sources.join(" ")))
                .succeeded();
            let printed = folder.run("vvp -n bench").succeeded().stdout;
            let counts: Vec<&str> = printed.split_whitespace().collect();
            assert!(counts[0] != "0" && counts[1] == "0", "{module}: {printed}");
        }
    }
}

#[test]
fn a_latency_too_long_to_simulate_is_marked_as_an_estimate() {
    let timing = |code: &str| serde_json::to_value(core(code).info()).unwrap()["encoder"].clone();
    let (long, short) = (
        timing("quasi:construction=3,d=0,k=3,n=4096"),
        timing("quasi:construction=3,d=0,k=3,n=200"),
    );
    assert_eq!(long["latency_is_estimate"], true);
    assert!(short.get("latency_is_estimate").is_none());
    // The estimate is the clocks for a word, which is close where both are known.
    let ratio = short["latency"].as_f64().unwrap() / short["clocks_per_word"].as_f64().unwrap();
    assert!((0.9..1.1).contains(&ratio), "{short}");
}
