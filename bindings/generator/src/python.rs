//! The ctypes declarations.

use crate::header::{Header, Type};

fn ctype(of: &Type) -> &'static str {
    match (of.base.as_str(), of.stars) {
        ("void", 0) => "None",
        ("size_t", 0) => "c_size_t",
        ("double", 0) => "c_double",
        ("float", 0) => "c_float",
        ("int32_t" | "gspl_status", 0) => "c_int32",
        ("char", 1) if of.is_const => "c_char_p",
        ("gspl_resize", 0) | (_, 1..) => "c_void_p",
        (base, 0) => panic!("no ctypes name for {base}"),
    }
}

pub fn declarations(header: &Header) -> String {
    let mut text = String::from(
        "\"\"\"The C interface. Generated from include/gridspline.h by `make header`.\"\"\"\n\n\
         from ctypes import c_char_p, c_double, c_float, c_int32, c_size_t, c_void_p\nfrom typing import Any\n\n",
    );
    for (name, value) in &header.constants {
        text += &format!("{} = {value}\n", name.trim_start_matches("GSPL_"));
    }
    text += "\n# The result's type, then the arguments'.\nSIGNATURES: dict[str, list[Any]] = {\n";
    for function in &header.functions {
        let types: Vec<_> =
            [&function.result].into_iter().chain(function.parameters.iter().map(|(_, of)| of)).map(ctype).collect();
        text += &format!("    \"{}\": [{}],\n", function.name, types.join(", "));
    }
    text + "}\n"
}
