//! The speed of the golden models, in bytes of source: `cargo bench --bench models`.

use std::hint::black_box;
use std::time::Duration;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use rllforge::{Bits, Core, Family, families};

const BYTES: usize = 3 << 17;
const TABLE_FAMILIES: [&str; 6] = ["table", "efm", "efmplus", "8b10b", "roth", "fsm"];

fn random_bytes() -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(1);
    (0..BYTES).map(|_| rng.u8(..)).collect()
}

/// Both directions over the same data, cut into frames of `frame_bytes`.
fn both_ways(criterion: &mut Criterion, label: &str, code: &str, frame_bytes: usize) {
    let core = Core::new(code.parse().expect("a preset"));
    let sources: Vec<Bits> = random_bytes().chunks(frame_bytes).map(Bits::from_bytes).collect();
    let channels: Vec<Bits> = sources.iter().map(|source| core.encode(source)).collect();
    let mut group = criterion.benchmark_group(label);
    group.throughput(Throughput::BytesDecimal(BYTES as u64));
    group.bench_function("encode", |bencher| {
        bencher.iter(|| sources.iter().for_each(|source| drop(black_box(core.encode(source)))))
    });
    group.bench_function("decode", |bencher| {
        bencher.iter(|| channels.iter().for_each(|channel| drop(black_box(core.decode(channel)))))
    });
}

fn models(criterion: &mut Criterion) {
    // A frame of one word is too short for the fast path, so the plain model takes it.
    both_ways(criterion, "rll-256-371 plain", "rll-256-371", 32);
    let has_tables = |family: &&Family| TABLE_FAMILIES.contains(&family.name);
    let tables = families().filter(has_tables).flat_map(|family| family.presets);
    for code in ["rll-256-371", "rll-256-466"].into_iter().chain(tables.map(|preset| preset.name)) {
        both_ways(criterion, code, code, BYTES);
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default().sample_size(10).warm_up_time(Duration::from_millis(200)).measurement_time(Duration::from_millis(800));
    targets = models
}
criterion_main!(benches);
