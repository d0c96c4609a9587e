//! The declarations of the C header, as the other languages' generators need them.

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
        let is_declaration = |line: &&str| !line.starts_with(['#', '}']) && !line.starts_with("extern");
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
