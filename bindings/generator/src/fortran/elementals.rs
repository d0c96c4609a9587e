//! The elemental procedures, which take a scalar for each axis.
//!
//! They may have no variables, so each calls a worker that gathers its arguments into arrays. Compilers inline a
//! worker because it has one caller.

use super::text::list;

#[derive(Clone, Copy)]
pub struct Form {
    is_derivative: bool,
    /// Whether it is a subroutine with a status, or else a function.
    is_checked: bool,
}

pub const FORMS: [Form; 4] = [
    Form { is_derivative: false, is_checked: false },
    Form { is_derivative: true, is_checked: false },
    Form { is_derivative: false, is_checked: true },
    Form { is_derivative: true, is_checked: true },
];

const FIELD: &str = "  integer, intent(in), optional :: field";

impl Form {
    pub fn generic(self) -> String {
        format!(
            "{}{}",
            if self.is_derivative { "derivative" } else { "eval" },
            if self.is_checked { "_checked" } else { "" }
        )
    }

    /// The orders, to follow the coordinates, and their declaration.
    fn orders(self, ndim: usize) -> (String, String) {
        let names = list(ndim, |k| format!("order{k}"));
        if self.is_derivative {
            (format!(", {names}"), format!("  integer, intent(in) :: {names}"))
        } else {
            Default::default()
        }
    }

    /// The start of a procedure with this form's arguments, and its end.
    fn frame(self, prefix: &str, name: &str, [own, real]: [&str; 2], ndim: usize) -> (String, &'static str) {
        let (xs, (orders, declared)) = (list(ndim, |k| format!("x{k}")), self.orders(ndim));
        let shared = format!("  {own}, intent(in) :: self\n  {real}, intent(in) :: {xs}\n{declared}\n{FIELD}");
        if self.is_checked {
            let outputs = format!("  {real}, intent(out) :: value\n  integer, intent(out) :: stat");
            (
                format!("{prefix} subroutine {name}(self, {xs}{orders}, value, stat, field)\n{shared}\n{outputs}"),
                "end subroutine",
            )
        } else {
            let head = format!("{prefix} function {name}(self, {xs}{orders}, field)");
            (format!("{head}\n{shared}\n  {real} :: {name}"), "end function")
        }
    }
}

/// A specific procedure for reals of this kind, and its worker.
pub fn specific(form: Form, kind: &str, name: &str, ndim: usize) -> String {
    let (real, worker) = (format!("real({kind})"), format!("do_{name}"));
    let (start, end) = form.frame("elemental", name, ["class(gspl_spline)", &real], ndim);
    let passed = format!("self, {}{}", list(ndim, |k| format!("x{k}")), form.orders(ndim).0);
    let call = match form.is_checked {
        true => format!("call {worker}({passed}, value, stat, field)"),
        false => format!("{name} = {worker}({passed}, field)"),
    };
    let (workers_start, _) = form.frame("pure recursive", &worker, ["type(gspl_spline)", &real], ndim);
    format!("{start}\n  {call}\n{end}\n{workers_start}\n{}\n{end}", work(form, kind, &worker, ndim).join("\n"))
}

fn work(form: Form, kind: &str, name: &str, ndim: usize) -> Vec<String> {
    let (mut text, mut orders) = (vec![format!("  real(c_double) :: point({ndim}), found(1)")], "c_null_ptr");
    if form.is_derivative {
        text.push(format!("  integer(c_int32_t), target :: orders({ndim})"));
        text.extend((1..=ndim).map(|k| format!("  orders({k}) = int(order{k}, c_int32_t)")));
        orders = "c_loc(orders)";
    }
    // An array constructor would be on the heap under -fno-automatic.
    text.extend((1..=ndim).map(|k| match kind {
        "c_double" => format!("  point({k}) = x{k}"),
        _ => format!("  point({k}) = widened(self, {k}, x{k})"),
    }));
    let (result, status) = if form.is_checked { ("value", "stat, ") } else { (name, "") };
    let general = format!("call evaluate_field(self, {orders}, {ndim}, point, found(1), {status}field=field)");
    let finish = format!("{result} = real(found(1), {kind})");
    // With the rare case as an early return, gfortran lays out the common one with fewer jumps.
    text.push(format!("  if (present(field) .or. self%scalar_axes /= {ndim}) then"));
    text.push(format!("    {general}\n    {finish}\n    return\n  end if"));
    text.push(format!("  call c_eval_unchecked(start_of(self%own), point, found, {orders})\n  {finish}"));
    if form.is_checked {
        let recheck = format!("call evaluate_field(self, {orders}, {ndim}, point, found(1), stat)");
        text.push(format!("  stat = GSPL_OK\n  if (is_nan(found(1))) {recheck}"));
    }
    text
}
