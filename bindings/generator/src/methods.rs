//! The library's list of methods, and each language's names for them.

use crate::header::wrapped;
use crate::read;

const LIST: &str = "src/method/mod.rs";

pub struct Method {
    /// Rust and C++ use this name as it is.
    name: String,
    /// Python's name, whose words are joined by hyphens.
    words: String,
    doc: Vec<String>,
    is_default: bool,
    /// A second name, in lower case.
    alias: Option<String>,
}

fn constant(words: &str) -> String {
    format!("GSPL_{}", words.replace('-', "_").to_uppercase())
}

impl Method {
    fn constant(&self) -> String {
        constant(&self.words)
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
    let mut alias = None;
    let lines = source.lines().skip_while(|&line| line != "methods! {").skip(1).take_while(|&line| line != "}");
    for line in lines.map(str::trim) {
        if let Some(text) = line.strip_prefix("///") {
            doc.push(text.trim().to_owned());
        } else if line == "#[default]" {
            is_default = true;
        } else if let Some(quoted) = line.strip_prefix("#[doc(alias = \"") {
            alias = quoted.split('"').next().map(str::to_owned);
        } else if !line.is_empty() && !line.starts_with("//") {
            let words: Vec<_> = line.split_whitespace().collect();
            let [name, "=", code, "as", quoted, "is", ..] = words[..] else { panic!("{LIST}: cannot read `{line}`") };
            assert_eq!(code, methods.len().to_string(), "{LIST}: the code of {name} must be its place in the list");
            assert!(!doc.is_empty(), "{LIST}: {name} has no comment");
            let (words, doc) = (quoted.trim_matches('"').into(), std::mem::take(&mut doc));
            methods.push(Method { name: name.into(), words, doc, is_default, alias: alias.take() });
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
        let second = |alias| {
            format!(
                "/**\n * Method: a second name for {}.\n */\n#define {} {code}\n\n",
                method.constant(),
                constant(alias)
            )
        };
        format!("{}\n{start}{code}\n\n{}", method.comment(), method.alias.as_deref().map(second).unwrap_or_default())
    };
    splice(header, "#define GSPL_BOTH 3\n\n", "/**", &methods.iter().enumerate().map(define).collect::<String>())
}

/// Renews the enumerators in the C++ header, whose other lines are written by hand.
pub fn in_cpp(methods: &[Method], source: &str) -> String {
    let line = |method: &Method| {
        let second = |alias: &str| format!("    {}{} = {},\n", alias[..1].to_uppercase(), &alias[1..], constant(alias));
        format!(
            "    {} = {},\n{}",
            method.name,
            method.constant(),
            method.alias.as_deref().map(second).unwrap_or_default()
        )
    };
    let lines: String = methods.iter().map(line).collect();
    splice(source, "enum class Method : std::int32_t {\n", "};", &lines)
}

/// Python's names, each second one after its first.
fn names(methods: &[Method]) -> impl Iterator<Item = &String> {
    methods.iter().flat_map(|method| [&method.words].into_iter().chain(&method.alias))
}

/// Renews the first sentence about `method` in the docstring of Python's `Spline`.
pub fn in_docstring(methods: &[Method], source: &str) -> String {
    const START: &str = "        method: One of ";
    let names: Vec<_> = names(methods).map(|name| format!("\"{name}\"")).collect();
    let sentence = wrapped(&format!("{START}{}", names.join(", ")), "\n            ");
    splice(source, START, ".\n", sentence[START.len()..].trim_end())
}

pub fn python_table(methods: &[Method]) -> String {
    let entry = |name: &String| format!("    \"{name}\": {},\n", &constant(name)["GSPL_".len()..]);
    format!("\nMETHODS = {{\n{}}}\n", names(methods).map(entry).collect::<String>())
}

/// `tests/abi` tries each of these, so that a new method is not a constant that no test uses.
pub fn rust_table(methods: &[Method]) -> String {
    let entries: String = names(methods).map(|name| format!("    {},\n", constant(name))).collect();
    format!("pub const METHODS: &[i32] = &[\n{entries}];\n")
}
