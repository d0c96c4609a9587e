//! The Fortran programs, with strict flags, with those of old codes, and with flang.

use crate::program::{FORTRAN, Fortran, Program, in_project, output, prefix};
use std::fs;
use std::path::PathBuf;
use std::process::Command;

const MODULE_TESTS: [&str; 11] = [
    "spline.f90",
    "lifetime.f90",
    "copies.F90",
    "handles.f90",
    "statuses.f90",
    "calculus.f90",
    "columns.f90",
    "curve.f90",
    "tables.f90",
    "settings.f90",
    "paths.f90",
];
const FAMILIES: [&str; 3] = ["splint", "seval", "polint"];
const PRECISIONS: [(&str, &[&str]); 2] =
    [("single", &["-DREAL_KIND=kind(1.0)"]), ("double", &["-DREAL_KIND=kind(1d0)", "-DGSPL_LEGACY_DOUBLE"])];

/// How the programs are built and run.
#[derive(Clone, Copy)]
struct Trial<'a> {
    fortran: &'a Fortran,
    flags: &'a [&'a str],
    /// Text in the programs that the compiler's flags make wrong, and what it then has to be.
    replacements: &'a [(&'a str, &'a str)],
    uses_valgrind: bool,
}

impl<'a> Trial<'a> {
    fn of(fortran: &'a Fortran) -> Self {
        Self { fortran, flags: &[], replacements: &[], uses_valgrind: true }
    }

    /// The sources are in `tests/fortran`, unless their paths are absolute.
    fn build(self, sources: &[&str], flags: &[&str], name: &str) -> Program {
        let folder = in_project("tests/fortran");
        let adapted = |source: &&str| -> PathBuf {
            let (source, replace) = (folder.join(source), |text: String, &(old, new)| text.replace::<&str>(old, new));
            let copy = self.fortran.folder(name).join(source.file_name().unwrap());
            fs::write(&copy, self.replacements.iter().fold(fs::read_to_string(source).unwrap(), replace)).unwrap();
            copy
        };
        let flags = [self.flags, flags, &["-I", folder.to_str().unwrap()]].concat();
        self.fortran.build(&Vec::from_iter(sources.iter().map(adapted)), &flags, name)
    }

    fn pass(self, sources: &[&str], flags: &[&str], name: &str) {
        let program = self.build(sources, flags, name);
        assert_eq!(output(&mut program.command()), "ok\n", "{name}");
        if self.uses_valgrind {
            assert_eq!(output(&mut program.under_valgrind()), "ok\n", "{name}");
        }
    }

    fn pass_the_module(self) {
        for test in MODULE_TESTS {
            self.pass(&["checks.f90", test], &[], test.split('.').next().unwrap());
        }
    }

    /// Runs a test of sections, after these other sources, in both precisions.
    fn pass_sections(self, test: &str, sources: &[&str], flags: &[&str], name: &str) {
        let test = format!("{test}.F90");
        for (precision, kind) in PRECISIONS {
            let sources = [sources, &["checks.f90", "records.F90", &test]].concat();
            self.pass(&sources, &[flags, kind].concat(), &format!("{name}-{precision}"));
        }
    }

    fn pass_legacy_sections(self) {
        for family in FAMILIES {
            let (flag, name) = (format!("-DFAMILY_{family}"), format!("sections-{family}"));
            self.pass_sections("section_legacy", &[&legacy_source(family)], &[&flag], &name);
        }
    }

    fn pass_fixed_form(self) {
        Self { uses_valgrind: false, ..self }.pass(&["fixed_form.f"], &[], "fixed");
        self.pass(&["externals.f"], &[], "externals-double");
        let replacements = &[("DGSPL_", "SGSPL_"), ("DOUBLE PRECISION", "REAL")];
        Self { replacements, ..self }.pass(&["externals.f"], &[], "externals-single");
        for (family, (precision, flags)) in FAMILIES.into_iter().flat_map(|family| PRECISIONS.map(|p| (family, p))) {
            let (sources, name) =
                ([legacy_source(family), format!("legacy_{family}.F")], format!("{family}-{precision}"));
            Self { uses_valgrind: false, ..self }.pass(&[&sources[0], &sources[1]], flags, &name);
        }
    }

    fn stop(self, test: &str, flags: &[&str], message: &str) {
        let result = self.build(&[&format!("{test}.f90")], flags, test).command().output().unwrap();
        let printed = String::from_utf8_lossy(&result.stderr);
        assert!(!result.status.success() && result.stdout.is_empty() && printed.starts_with(message), "{printed}");
    }

    fn stop_with_messages(self, flags: &[&str]) {
        self.stop("stops", flags, "gridspline: axis 1, knot 3");
        self.stop("unallocated", flags, "gridspline: in t = s, the scalar t is not allocated");
    }

    fn pass_all(self) {
        self.pass_the_module();
        let quickly = Self { uses_valgrind: false, ..self };
        quickly.pass_fixed_form();
        for test in ["sections", "section_forms", "section_ranks"] {
            quickly.pass_sections(test, &[], &[], test);
        }
        quickly.pass_legacy_sections();
        quickly.stop_with_messages(&[]);
    }
}

fn legacy_source(family: &str) -> String {
    prefix().join(format!("share/gridspline/legacy/{family}.F90")).to_str().unwrap().into()
}

/// gfortran copies components of arrays, and would say so on the standard error.
const QUIET_COPIES: &[&str] = &["-fcheck=no-array-temps"];

#[test]
fn the_module_works_and_frees_what_it_takes() {
    Trial::of(&FORTRAN).pass_the_module();
}

#[test]
fn copies_and_handles_survive_the_optimiser() {
    for test in ["copies.F90", "handles.f90"] {
        Trial::of(&FORTRAN).pass(&["checks.f90", test], &["-O3", "-fcheck=no-all"], &format!("optimised-{test}"));
    }
}

#[test]
fn every_array_argument_may_be_a_component_of_an_array() {
    let trial = Trial { flags: QUIET_COPIES, ..Trial::of(&FORTRAN) };
    for test in ["sections", "section_forms"] {
        for level in ["-O0", "-O2"] {
            trial.pass_sections(test, &[], &[level], &format!("{test}{level}"));
        }
    }
    // Optimising its copies of eight dimensions takes many times as long as the rest.
    trial.pass_sections("section_ranks", &[], &["-O0"], "section_ranks");
}

#[test]
fn the_legacy_routines_take_components_of_arrays() {
    Trial { flags: QUIET_COPIES, ..Trial::of(&FORTRAN) }.pass_legacy_sections();
}

#[test]
fn fixed_form_programs_are_served_in_both_precisions() {
    Trial { flags: &["-Wno-unused-parameter"], ..Trial::of(&FORTRAN) }.pass_fixed_form();
}

#[test]
fn a_failure_without_stat_stops_with_a_message() {
    Trial::of(&FORTRAN).stop_with_messages(&["-fcheck=no-pointer"]);
}

/// The module must compile without warnings. The programs were not written for other kinds, and draw some.
fn pass_under(name: &str, flags: &[&'static str], replacements: &[(&str, &str)]) {
    let fortran = Fortran::gnu(name, flags);
    Trial { flags: &["-w"], replacements, uses_valgrind: false, ..Trial::of(&fortran) }.pass_all();
}

/// A table that is stored as GSPL_SINGLE has a float's errors, whatever a default real is.
const EPSILON_OF_A_FLOAT: (&str, &str) = ("16*epsilon(1.0)", "16*2.0**(-23)");

#[test]
fn all_pass_with_single_precision_promoted() {
    pass_under("real-4-real-8", &["-freal-4-real-8"], &[EPSILON_OF_A_FLOAT]);
}

#[test]
fn all_pass_with_long_default_reals() {
    pass_under("real-8", &["-fdefault-real-8", "-fdefault-double-8"], &[EPSILON_OF_A_FLOAT]);
}

#[test]
fn all_pass_with_long_default_integers() {
    // gfortran's IEEE module keeps its short logicals.
    pass_under("integer-8", &["-fdefault-integer-8"], &[("ieee_is_nan(", ".true. .and. ieee_is_nan(")]);
}

#[test]
fn all_pass_with_signalling_nans_in_unset_variables() {
    pass_under("snan", &["-finit-real=snan", "-ffpe-trap=invalid,zero,overflow"], &[]);
}

#[test]
fn all_pass_with_static_variables_of_which_the_module_has_none() {
    let fortran = Fortran::gnu("no-automatic", &["-fno-automatic"]);
    Trial { flags: &["-w"], ..Trial::of(&fortran) }.pass_all();
    let symbols = output(Command::new("nm").arg(fortran.module()));
    let is_local_variable = |line: &&str| (line.contains(" b ") || line.contains(" d ")) && !line.contains("jumptable");
    assert_eq!(Vec::from_iter(symbols.lines().filter(is_local_variable)), [""; 0]);
}

#[test]
#[ignore = "`make flangcheck` runs it, with FC set"]
fn all_pass_with_flang() {
    // flang 19 leaks the temporaries of overlapping assignments, for any type with an allocatable component.
    Trial { uses_valgrind: false, ..Trial::of(&Fortran::new("flang", &["-O1"])) }.pass_all();
}
