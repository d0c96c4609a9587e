//! Installs the library once, and builds and runs programs against it.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

pub fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A place for a test's files.
pub fn scratch(name: &str) -> PathBuf {
    let directory = Path::new(env!("CARGO_TARGET_TMPDIR")).join("programs");
    fs::create_dir_all(&directory).unwrap();
    directory.join(name)
}

/// Runs a command that must succeed, and returns its standard output and standard error.
#[track_caller]
pub fn succeed(command: &mut Command) -> (String, String) {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    assert!(output.status.success(), "{command:?}: {}\n{out}{err}", output.status);
    (out, err)
}

/// The output of a program that must succeed. Its standard error must be empty, since the library never prints.
#[track_caller]
pub fn output(command: &mut Command) -> String {
    let (out, err) = succeed(command);
    assert_eq!(err, "", "{command:?}");
    out
}

/// The directory that holds `include` and `lib`.
pub fn prefix() -> &'static Path {
    static INSTALLED: LazyLock<PathBuf> = LazyLock::new(|| {
        let (stage, prefix) = (scratch("stage"), scratch("prefix"));
        fs::remove_dir_all(&stage).ok();
        let mut make = Command::new("make");
        make.current_dir(in_project("")).arg("install").env("CARGO", env!("CARGO"));
        // Sharing the target directory reuses the library that `make check` has just built.
        make.env("CARGO_TARGET_DIR", Path::new(env!("CARGO_TARGET_TMPDIR")).parent().unwrap());
        make.env_remove("MAKEFLAGS").env_remove("LIBDIR").env_remove("INCLUDEDIR").env_remove("DATADIR");
        succeed(make.arg(format!("DESTDIR={}", stage.display())).arg(format!("PREFIX={}", prefix.display())));
        stage.join(prefix.strip_prefix("/").unwrap())
    });
    &INSTALLED
}

/// The triple that `make install` builds for. Cargo tells its own choice only to build scripts.
fn target() -> &'static str {
    static TRIPLE: LazyLock<String> = LazyLock::new(|| {
        std::env::var("CARGO_BUILD_TARGET").unwrap_or_else(|_| {
            let version = succeed(Command::new(env!("CARGO")).arg("-vV")).0;
            version.lines().find_map(|line| line.strip_prefix("host: ")).unwrap().into()
        })
    });
    &TRIPLE
}

/// A compiled language.
pub struct Language {
    is_cpp: bool,
    flags: &'static [&'static str],
}

pub const C: Language = Language { is_cpp: false, flags: &["-std=c99"] };
pub const CPP: Language = Language { is_cpp: true, flags: &["-std=c++11", "-x", "c++"] };

pub const CPP17: Language = Language { is_cpp: true, flags: &["-std=c++17", "-Wshadow", "-Wconversion"] };

impl Language {
    /// With warnings as errors, and the installed header.
    pub fn compiler(&self) -> Command {
        let (mut build, target) = (cc::Build::new(), target());
        build.cpp(self.is_cpp).target(target).host(target).opt_level(2).debug(false).cargo_metadata(false);
        let mut command = build.get_compiler().to_command();
        command.args(self.flags).args(["-Wall", "-Wextra", "-pedantic", "-Werror", "-I"]).arg(prefix().join("include"));
        command
    }

    /// `name` must be no other test's. A program that never calls the library directly does not load it.
    pub fn build(&self, source: &Path, name: &str) -> Program {
        self.build_with(source, name, &[])
    }

    pub fn build_with(&self, source: &Path, name: &str, flags: &[&str]) -> Program {
        let (executable, mut compiler) = (scratch(name), self.compiler());
        compiler.arg(source).arg("-o").arg(&executable).arg("-L").arg(prefix().join("lib"));
        succeed(compiler.args(["-pthread", "-Wl,--as-needed", "-lgridspline"]).args(flags).args(["-lm", "-ldl"]));
        Program(executable)
    }
}

/// A Fortran compiler with its flags, and the installed module as it compiles that.
pub struct Fortran {
    name: String,
    flags: Vec<&'static str>,
}

pub static FORTRAN: LazyLock<Fortran> = LazyLock::new(|| {
    let checks = ["-fcheck=all", "-ffpe-trap=invalid,zero,overflow", "-fopenmp", "-g", "-O1"];
    Fortran::gnu("strict", &checks)
});

impl Fortran {
    /// The compiler that `FC` names, or gfortran, with warnings as errors. `name` must be no other's.
    pub fn gnu(name: &str, flags: &[&'static str]) -> Self {
        Self::new(name, &[&["-std=f2008", "-Wall", "-Wextra", "-Werror"], flags].concat())
    }

    pub fn new(name: &str, flags: &[&'static str]) -> Self {
        let fortran = Self { name: name.into(), flags: flags.into() };
        let source = prefix().join("share/gridspline/fortran/gspl.f90");
        succeed(fortran.compiler("gspl").arg("-c").arg(source).arg("-o").arg(fortran.module()));
        fortran
    }

    /// The module's object file.
    pub fn module(&self) -> PathBuf {
        self.folder("gspl").join("gspl.o")
    }

    /// For one program and its module files.
    pub fn folder(&self, name: &str) -> PathBuf {
        let folder = scratch(&format!("fortran-{}", self.name)).join(name);
        fs::create_dir_all(&folder).unwrap();
        folder
    }

    fn compiler(&self, name: &str) -> Command {
        let mut command = Command::new(std::env::var_os("FC").unwrap_or("gfortran".into()));
        command.args(&self.flags).arg("-J").arg(self.folder(name));
        command
    }

    /// `sources` are absolute, or relative to the project. `name` must be no other test's.
    pub fn build(&self, sources: &[impl AsRef<Path>], flags: &[&str], name: &str) -> Program {
        let (executable, mut compiler) = (self.folder(name).join(name), self.compiler(name));
        compiler.args(flags).arg("-I").arg(self.folder("gspl")).arg("-I").arg(prefix().join("include"));
        compiler.args(sources.iter().map(|source| in_project("").join(source))).arg(self.module());
        succeed(compiler.arg("-o").arg(&executable).arg("-L").arg(prefix().join("lib")).arg("-lgridspline"));
        Program(executable)
    }
}

/// The interpreter of `make check`, with the package and the installed library on its paths.
pub fn python() -> Command {
    let own = Path::new(env!("CARGO_TARGET_TMPDIR")).with_file_name("venv/bin/python");
    let mut command =
        Command::new(std::env::var_os("PYTHON").unwrap_or(if own.exists() { own.into() } else { "python3".into() }));
    command.arg("-B").env("PYTHONPATH", in_project("bindings/python")).env_remove("GRIDSPLINE_LIBRARY");
    with_library(command)
}

fn with_library(mut command: Command) -> Command {
    command.env("LD_LIBRARY_PATH", prefix().join("lib")).env_remove("GSPL_NUM_THREADS").env_remove("OMP_NUM_THREADS");
    command
}

pub struct Program(PathBuf);

impl Program {
    pub fn command(&self) -> Command {
        with_library(Command::new(&self.0))
    }

    /// On this machine alone, over shared memory and loopback.
    pub fn on_ranks(&self, count: usize) -> Command {
        let mut command = with_library(Command::new("mpiexec.mpich"));
        command.args(["-launcher", "fork", "-hosts", "127.0.0.1", "-localhost", "127.0.0.1", "-n", &count.to_string()]);
        command.arg(&self.0).env("UCX_TLS", "sm,self").env("UCX_LOG_LEVEL", "error");
        command
    }

    /// Fails on any invalid access, and on any block that is lost.
    pub fn under_valgrind(&self) -> Command {
        let mut command = with_library(Command::new("valgrind"));
        command.args(["-q", "--error-exitcode=9", "--leak-check=full", "--show-leak-kinds=definite,indirect"]);
        command.arg("--errors-for-leak-kinds=definite,indirect").arg(&self.0);
        command
    }
}
