//! The constants and the C functions, as Fortran declares them.

use super::text::{NOTICE, lines, list};
use crate::header::{Function, Header, Type};

/// These have no effect beyond their outputs and the thread's message, or none that a caller can see.
const PURE: [&str; 6] = [
    "gspl_eval_sized",
    "gspl_eval_unchecked",
    "gspl_curve_value",
    "gspl_widen_coordinate",
    "gspl_attach",
    "gspl_set_last_error",
];

fn scalar(base: &str) -> Option<&'static str> {
    match base {
        "size_t" => Some("integer(c_size_t)"),
        "ptrdiff_t" => Some("integer(c_intptr_t)"),
        "int32_t" | "gspl_status" => Some("integer(c_int32_t)"),
        "double" => Some("real(c_double)"),
        "char" => Some("character(kind=c_char)"),
        _ => None,
    }
}

/// Arrays of reals, and those that may be NULL or are handles, pass as addresses; other arrays as themselves.
fn dummy(name: &str, of: &Type, is_pure: bool) -> String {
    let intent = if of.is_const { "in" } else { "inout" };
    match (scalar(&of.base), of.stars) {
        (Some(base), 0) => format!("{base}, value :: {name}"),
        (None, 0) if of.base == "float" => format!("real(c_float), value :: {name}"),
        (None, 0) if of.base == "gspl_resize" => format!("type(c_funptr), value :: {name}"),
        (Some(base), 1) if name == "status" => format!("{base}, intent(out) :: {name}"),
        (Some(base), 1) if name != "orders" && name != "home" && (is_pure || of.base != "double") => {
            format!("{base}, intent({intent}) :: {name}(*)")
        }
        (_, 1) => format!("type(c_ptr), value :: {name}"),
        (None, 2) if of.base != "float" => format!("type(c_ptr), intent(inout) :: {name}"),
        (_, 2) => format!("type(c_ptr), intent(in) :: {name}(*)"),
        _ => panic!("no Fortran form for {name}"),
    }
}

pub fn declarations(header: &Header) -> String {
    let constants =
        header.constants.iter().map(|(name, value)| format!("integer, parameter, public :: {name} = {value}"));
    NOTICE.to_owned() + &lines(constants) + "\n" + &interfaces(&header.functions)
}

/// The name of a C function's interface.
pub fn name_of(function: &Function) -> String {
    function.name.replacen("gspl_", "c_", 1)
}

pub fn interfaces<'a>(functions: impl IntoIterator<Item = &'a Function>) -> String {
    let mut text = vec!["interface".into()];
    for function in functions {
        let (name, is_pure) = (name_of(function), PURE.contains(&function.name.as_str()));
        let result = if function.result.stars > 0 { Some("type(c_ptr)") } else { scalar(&function.result.base) };
        let (word, purity) =
            (if result.is_some() { "function" } else { "subroutine" }, if is_pure { "pure " } else { "" });
        let arguments = list(function.parameters.len(), |i| function.parameters[i - 1].0.clone());
        text.push(format!(
            "  {purity}{word} {name}({arguments}) &\n      bind(c, name='{}')\n    import",
            function.name
        ));
        text.extend(function.parameters.iter().map(|(name, of)| format!("    {}", dummy(name, of, is_pure))));
        text.extend(result.map(|result| format!("    {result} :: {name}")));
        text.push(format!("  end {word}"));
    }
    lines(text) + "end interface\n"
}
