//! The library's list of methods, and each language's names for them.

use crate::header::wrapped;
use crate::read;

const LIST: &str = "src/method/mod.rs";

pub struct Method {
    /// Rust and C++ use this name as it is.
    name: String,
    doc: Vec<String>,
    is_default: bool,
}

impl Method {
    /// The words of the name in lower case, with `joint` between them.
    fn words(&self, joint: &str) -> String {
        let parted = self.name.chars().map(|c| if c.is_uppercase() { format!("{joint}{c}") } else { c.into() });
        parted.collect::<String>().trim_start_matches(joint).to_lowercase()
    }

    fn constant(&self) -> String {
        format!("GSPL_{}", self.words("_").to_uppercase())
    }

    /// The header's comment goes on after a colon, so its first word keeps a capital only if it looks like a name.
    fn comment(&self) -> String {
        let mut text = self.doc.join("\n * ");
        let first = text.split(' ').next().unwrap_or_default();
        if first != self.name && !first.chars().skip(1).any(|c| c == '\'' || c.is_uppercase()) {
            text = first.to_lowercase() + &text[first.len()..];
        }
        let label = if self.is_default { "Method, the default" } else { "Method" };
        format!("/**\n * {label}: {text}\n */").replace(" \n", "\n")
    }
}

/// Reads the invocation of `methods!`. Each method stands at its code.
pub fn list() -> Vec<Method> {
    let (source, mut methods, mut doc, mut is_default) = (read(LIST), vec![], vec![], false);
    let lines = source.lines().skip_while(|&line| line != "methods! {").skip(1).take_while(|&line| line != "}");
    for line in lines.map(str::trim) {
        if let Some(text) = line.strip_prefix("///") {
            doc.push(text.trim().to_owned());
        } else if line == "#[default]" {
            is_default = true;
        } else if !line.is_empty() && !line.starts_with("//") {
            let words: Vec<_> = line.split_whitespace().collect();
            let [name, "=", code, "in", _] = words[..] else { panic!("{LIST}: cannot read `{line}`") };
            assert_eq!(code, methods.len().to_string(), "{LIST}: the code of {name} must be its place in the list");
            assert!(!doc.is_empty(), "{LIST}: {name} has no comment");
            methods.push(Method { name: name.into(), doc: std::mem::take(&mut doc), is_default });
            is_default = false;
        }
    }
    assert!(!methods.is_empty(), "{LIST} has no list of methods");
    methods
}

/// Replaces what lies between `start` and the next `end`.
fn splice(text: &str, start: &str, end: &str, new: &str) -> String {
    let (before, rest) = text.split_once(start).unwrap_or_else(|| panic!("cannot find {start:?}"));
    let (_, after) = rest.split_once(end).unwrap_or_else(|| panic!("cannot find {end:?} after {start:?}"));
    [before, start, new, end, after].concat()
}

/// Adds the constants to the header, after the sides. Fortran's come from there.
pub fn in_header(methods: &[Method], header: &str) -> String {
    let define = |(code, method): (usize, &Method)| {
        let start = format!("#define {} ", method.constant());
        assert!(!header.contains(&start), "{LIST}: {} already has another meaning", method.constant());
        format!("{}\n{start}{code}\n\n", method.comment())
    };
    splice(header, "#define GSPL_BOTH 3\n\n", "/**", &methods.iter().enumerate().map(define).collect::<String>())
}

/// Renews the enumerators in the C++ header, whose other lines are written by hand.
pub fn in_cpp(methods: &[Method], source: &str) -> String {
    let lines: String =
        methods.iter().map(|method| format!("    {} = {},\n", method.name, method.constant())).collect();
    splice(source, "enum class Method : std::int32_t {\n", "};", &lines)
}

/// Renews the first sentence about `method` in the docstring of Python's `Spline`.
pub fn in_docstring(methods: &[Method], source: &str) -> String {
    const START: &str = "        method: One of ";
    let names: Vec<_> = methods.iter().map(|method| format!("\"{}\"", method.words("-"))).collect();
    let sentence = wrapped(&format!("{START}{}", names.join(", ")), "\n            ");
    splice(source, START, ".\n", sentence[START.len()..].trim_end())
}

pub fn python_table(methods: &[Method]) -> String {
    let entry = |method: &Method| format!("    \"{}\": {},\n", method.words("-"), method.words("_").to_uppercase());
    format!("\nMETHODS = {{\n{}}}\n", methods.iter().map(entry).collect::<String>())
}

/// `tests/abi` tries each of these, so that a new method is not a constant that no test uses.
pub fn rust_table(methods: &[Method]) -> String {
    let entries: String = methods.iter().map(|method| format!("    {},\n", method.constant())).collect();
    format!("pub const METHODS: &[i32] = &[\n{entries}];\n")
}
