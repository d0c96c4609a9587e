//! The programs of tests/c. Each checks its own results, and prints "ok" when it has reached its end.

use crate::program::{C, CPP, Program, in_project, output, scratch};
use std::process::Command;

const LEVELS: [&str; 3] = ["portable", "avx2", "avx512"];

fn build(name: &str) -> Program {
    C.build(&in_project(&format!("tests/c/{name}.c")), name)
}

#[test]
fn an_everyday_caller_works_in_c_and_in_cpp() {
    for program in [build("everyday"), CPP.build(&in_project("tests/c/everyday.c"), "everyday-cpp")] {
        assert_eq!(output(&mut program.under_valgrind()), "ok\n");
    }
}

#[test]
fn a_child_forked_after_threaded_calls_gets_the_same_values() {
    assert_eq!(output(&mut build("fork").command()), "ok\n");
}

#[test]
fn loading_and_unloading_gives_the_same_values_and_no_more_threads() {
    assert_eq!(output(&mut build("reload").command()), "ok\n");
}

#[test]
fn calls_run_serially_when_no_thread_can_be_had() {
    assert_eq!(output(&mut build("no_threads").command()), "ok\n");
}

#[test]
fn the_thread_count_comes_from_the_environment_in_order() {
    let program = build("thread_count");
    let cases = [("3", "5", "3\n"), ("", "5,2", "5\n"), ("0", "4", "4\n"), ("many", "2", "2\n"), ("1", "8", "1\n")];
    for (ours, openmp, expected) in cases {
        assert_eq!(output(program.command().env("GSPL_NUM_THREADS", ours).env("OMP_NUM_THREADS", openmp)), expected);
    }
}

/// Only the optimised library can show this: the optimiser moves arithmetic ahead of the tests that guard it.
#[test]
fn valid_input_raises_no_trapped_exception_at_any_level() {
    let program = build("traps");
    for level in LEVELS {
        assert_eq!(output(program.command().env("GSPL_SIMD", level)), "ok\n");
    }
}

#[test]
fn nan_coordinates_and_data_raise_no_trapped_exception_at_any_level() {
    let program = C.build(&in_project("tests/c/traps.c"), "traps-nan");
    for level in LEVELS {
        assert_eq!(output(program.command().arg("nan").env("GSPL_SIMD", level)), "ok\n");
    }
}

#[test]
fn nodes_are_met_in_any_rounding_mode_at_any_level() {
    let program = build("rounding");
    for level in LEVELS {
        assert_eq!(output(program.command().env("GSPL_SIMD", level)), "ok\n");
    }
}

#[test]
fn columns_raise_no_trapped_exception_at_any_level() {
    let program = build("column_traps");
    for level in LEVELS {
        assert_eq!(output(program.command().env("GSPL_SIMD", level)), "ok\n");
    }
}

#[test]
fn every_threaded_call_survives_forks_small_stacks_traps_and_a_memory_cap() {
    let program = build("hosts");
    for (host, level) in
        ["fork", "stack", "traps", "memory"].into_iter().flat_map(|host| LEVELS.map(|level| (host, level)))
    {
        assert_eq!(output(program.command().arg(host).env("GSPL_SIMD", level)), "ok\n");
    }
    assert_eq!(output(&mut program.under_valgrind()), "ok\n");
}

#[test]
fn a_host_may_call_from_openmp_threads_or_be_built_with_fast_math() {
    for flag in ["-fopenmp", "-ffast-math"] {
        let program = C.build_with(&in_project("tests/c/hosts.c"), &format!("hosts{flag}"), &[flag]);
        assert_eq!(output(&mut program.command()), "ok\n");
    }
}

#[test]
fn workers_start_in_a_host_with_much_thread_local_data() {
    let fully_static = C.build_with(&in_project("tests/c/thread_local.c"), "thread_local-static", &["-static"]);
    for program in [build("thread_local"), fully_static] {
        assert_eq!(output(&mut program.command()), "ok\n");
    }
}

#[test]
fn workers_may_use_every_cpu_when_openmp_binds_the_caller() {
    let program = C.build_with(&in_project("tests/c/bound.c"), "bound", &["-fopenmp"]);
    assert_eq!(output(program.command().env("OMP_PROC_BIND", "true").env("OMP_PLACES", "threads")), "ok\n");
}

#[test]
fn saving_follows_links_and_respects_permissions() {
    assert_eq!(output(build("save").command().current_dir(scratch(""))), "ok\n");
}

#[test]
fn arbitrary_numbers_and_damaged_files_get_a_status() {
    let program = build("fuzz");
    for mode in ["calls", "loader"] {
        // Each level takes rounds of its own, so that together they cover more.
        for (level, first) in LEVELS.into_iter().zip(["0", "7000", "14000"]) {
            assert_eq!(output(program.command().args([mode, first, "7000"]).env("GSPL_SIMD", level)), "ok\n");
        }
        assert_eq!(output(program.under_valgrind().args([mode, "0", "500"])), "ok\n");
    }
}

#[test]
fn mpi_ranks_share_one_copy_and_get_the_serial_results() {
    let flags = output(Command::new("pkg-config").args(["--cflags", "--libs", "mpich"]));
    let program = C.build_with(&in_project("examples/mpi_shared.c"), "mpi", &Vec::from_iter(flags.split_whitespace()));
    assert_eq!(output(&mut program.on_ranks(3)), "3 ranks match the serial results, from one copy of 8 MB a node\n");
}
