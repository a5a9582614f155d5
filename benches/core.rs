//! The inner loops: `cargo bench --features benchmarks`.

#![allow(clippy::unwrap_used, missing_docs)]

use std::fmt::Write;
use std::hint::black_box;
use std::path::Path;
use std::process::ExitCode;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use isnad::internals::{self, Facets};

const SAMPLE: &str = include_str!("../samples/records.mrk");
const FACETED_RECORDS: u64 = 100_000;

fn isnad(folder: &Path, arguments: &[&str]) {
    let data = folder.join("data");
    assert_eq!(isnad::run([&["isnad"], arguments, &["--data", data.to_str().unwrap()]].concat()), ExitCode::SUCCESS);
}

/// A folder whose `data` holds this file's records.
fn catalogue(content: &str) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("input");
    std::fs::write(&file, content).unwrap();
    isnad(folder.path(), &["import", file.to_str().unwrap()]);
    folder
}

fn analyser(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("analyser");
    group.throughput(Throughput::Bytes(SAMPLE.len() as u64));
    group.bench_function("words met before", |bencher| bencher.iter(|| internals::analyse(black_box(SAMPLE))));
    // A new thread remembers no words.
    group.bench_function("new words", |bencher| {
        bencher.iter(|| std::thread::spawn(|| internals::analyse(SAMPLE)).join())
    });
}

fn marc_reading(criterion: &mut Criterion) {
    let folder = catalogue(SAMPLE);
    let mut group = criterion.benchmark_group("reading and mapping");
    for format in ["marc", "marcxml"] {
        let file = folder.path().join(format);
        isnad(folder.path(), &["export", "--format", format, "--output", file.to_str().unwrap()]);
        let bytes = std::fs::read(file).unwrap();
        group.throughput(Throughput::Elements(internals::read(&bytes, None) as u64));
        group.bench_function(format, |bencher| bencher.iter(|| internals::read(black_box(&bytes), None)));
    }
}

fn facet_counting(criterion: &mut Criterion) {
    let mut rows = String::from("id,title,creator,publisher\n");
    for key in 0..FACETED_RECORDS {
        let skewed = (key * 7919 % 1000).pow(2) / 100;
        writeln!(rows, "{key},word{},Author{skewed},Press{}", key % 20, skewed / 10).unwrap();
    }
    let folder = catalogue(&rows);
    let facets = Facets::open(&folder.path().join("data")).unwrap();
    for (facet, query) in [("creator", ""), ("creator", "word7"), ("publisher", "")] {
        criterion.bench_function(&format!("facet {facet} of \"{query}\""), |bencher| {
            bencher.iter(|| facets.count(facet, query).unwrap())
        });
    }
}

fn name_alignment(criterion: &mut Criterion) {
    for (left, right) in [("mahfouz", "محفوظ"), ("darwiche", "darwīsh"), ("ghitany", "غيطاني")] {
        criterion.bench_function(&format!("align {left}"), |bencher| {
            bencher.iter(|| internals::align(black_box(left), right).unwrap())
        });
    }
}

criterion_group!(benches, analyser, marc_reading, facet_counting, name_alignment);
criterion_main!(benches);
