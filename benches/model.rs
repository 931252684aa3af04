//! How many estimates a second each estimator's integer model gives, on one thread, at 20 MHz with
//! four ports and two antennas. `cargo bench --bench model -- almmse` picks one.

use chest::cores::{Beats, Kind, Purpose, catalogue};
use criterion::{Criterion, Throughput, criterion_group, criterion_main};

fn models(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("estimates");
    group.sample_size(10);
    for entry in catalogue().iter().filter(|entry| entry.kind == Kind::Estimator) {
        let build =
            entry.build_from("prb=100 ports=4 rx=2").expect("every estimator takes this size");
        let bursts = build.core.stimulus(Purpose::Rate, 1);
        let beats: usize = bursts.iter().map(|burst| burst.beats.len()).sum();
        group.throughput(Throughput::Elements(
            beats as u64 * build.core.pace().items_per_beat as u64,
        ));
        group.bench_function(entry.name, |bencher| {
            bencher.iter(|| {
                let mut model = build.core.model();
                bursts.iter().for_each(|burst| model.push(burst, &mut Beats::default()));
            });
        });
    }
}

criterion_group!(benches, models);
criterion_main!(benches);
