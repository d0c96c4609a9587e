//! The C header: its text, from cbindgen, and its declarations as the other languages' generators need them.

pub fn generate(version: &str) -> String {
    let parts = ["MAJOR", "MINOR", "PATCH"].into_iter().zip(version.split(['.', '-', '+']));
    let config = cbindgen::Config {
        language: cbindgen::Language::C,
        header: Some(crate::read("src/capi/preamble.h").trim_end().into()),
        include_guard: Some("GRIDSPLINE_H".into()),
        no_includes: true,
        sys_includes: vec!["stddef.h".into(), "stdint.h".into()],
        after_includes: Some(parts.map(|(part, number)| format!("\n#define GSPL_VERSION_{part} {number}")).collect()),
        cpp_compat: true,
        usize_is_size_t: true,
        style: cbindgen::Style::Type,
        line_length: 120,
        ..Default::default()
    };
    // A constant stands where cbindgen first meets it, so the choices come first, then the statuses, then the rest.
    let sources = ["src/capi/constants.rs", "src/status.rs", "src/capi/mod.rs"];
    let builder = sources.into_iter().fold(cbindgen::Builder::new().with_config(config), cbindgen::Builder::with_src);
    let mut text = vec![];
    builder.generate().expect("the C interface parses").write(&mut text);
    String::from_utf8(text).expect("the sources are UTF-8")
}

fn is_type(line: &str) -> bool {
    line.starts_with("typedef")
}

/// Panics unless each of the header's `count` functions has a comment.
pub fn require_comments(text: &str, count: usize) {
    let lines: Vec<_> = text.lines().collect();
    let starts_declaration = |line: &str| line.starts_with(char::is_alphabetic) && line.contains('(') && !is_type(line);
    let functions: Vec<_> = lines.windows(2).filter(|pair| starts_declaration(pair[1])).collect();
    assert_eq!(functions.len(), count, "the search for comments and bindgen find different functions");
    for pair in functions {
        assert!(pair[0].ends_with("*/"), "no comment before `{}`", pair[1]);
    }
}

pub struct Type {
    /// Without `const` and stars.
    pub base: String,
    pub stars: usize,
    pub is_const: bool,
}

pub struct Function {
    pub name: String,
    pub result: Type,
    pub parameters: Vec<(String, Type)>,
}

pub struct Header {
    pub constants: Vec<(String, String)>,
    pub functions: Vec<Function>,
}

/// Splits `const double *const *knots` into its name and its type.
fn declaration(text: &str) -> (String, Type) {
    let words: Vec<_> = text.split([' ', '*', '\n']).filter(|word| !word.is_empty() && *word != "const").collect();
    let [base, name] = words[..] else { panic!("cannot read `{text}`") };
    (
        name.into(),
        Type { base: base.into(), stars: text.matches('*').count(), is_const: text.trim().starts_with("const") },
    )
}

impl Header {
    pub fn parse(text: &str) -> Self {
        let code: String = text.split("/*").map(|part| part.split_once("*/").map_or(part, |(_, code)| code)).collect();
        let constant = |line: &str| line.strip_prefix("#define ")?.split_once(' ').map(|(a, b)| (a.into(), b.into()));
        let is_declaration =
            |line: &&str| !line.starts_with(['#', '}']) && !line.starts_with("extern") && !is_type(line);
        let declarations = code.lines().filter(is_declaration).collect::<Vec<_>>().join("\n");
        let function = |text: &str| {
            let (head, list) = text.strip_suffix(')')?.split_once('(')?;
            let (name, result) = declaration(head);
            Some(Function {
                name,
                result,
                parameters: list.split(',').filter(|&p| p != "void").map(declaration).collect(),
            })
        };
        Self {
            constants: code.lines().filter_map(constant).collect(),
            functions: declarations.split(';').filter_map(function).collect(),
        }
    }
}

/// Breaks a line after commas, joining the pieces with `joint`.
pub fn wrapped(line: &str, joint: &str) -> String {
    let (mut text, mut column) = (String::new(), 0);
    for piece in line.split_inclusive(", ") {
        if column > 0 && column + piece.len() > 116 {
            text.truncate(text.trim_end().len());
            text += joint;
            column = joint.len();
        }
        text += piece;
        column += piece.len();
    }
    text + "\n"
}
