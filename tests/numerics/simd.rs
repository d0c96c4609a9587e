//! The choice of vector instructions.

use std::process::Command;

const LEVELS: [&str; 3] = ["portable", "avx2", "avx512"];

fn best_level() -> usize {
    #[cfg(target_arch = "x86_64")]
    {
        use std::is_x86_feature_detected as has;
        if has!("avx2") && has!("fma") && has!("bmi1") && has!("bmi2") {
            return 1 + usize::from(has!("avx512f") && has!("avx512dq") && has!("avx512vl"));
        }
    }
    0
}

#[test]
fn the_level_is_the_best_under_the_cap() {
    let cap = std::env::var("GSPL_SIMD").unwrap_or_default();
    let cap = LEVELS.iter().position(|name| name.eq_ignore_ascii_case(&cap)).unwrap_or(usize::MAX);
    assert_eq!(gridspline::simd_level().name(), LEVELS[best_level().min(cap)]);
}

/// A process chooses once, so each cap needs its own.
#[test]
fn every_cap_is_honoured_and_an_unknown_one_ignored() {
    for cap in ["portable", "avx2", "avx512", "AVX2", "", "mmx"] {
        let mut command = Command::new(std::env::current_exe().unwrap());
        let output =
            command.args(["--exact", "simd::the_level_is_the_best_under_the_cap"]).env("GSPL_SIMD", cap).output();
        let report = String::from_utf8(output.unwrap().stdout).unwrap();
        assert!(report.contains("ok. 1 passed"), "GSPL_SIMD={cap}: {report}");
    }
}
