//! The Fortran module's procedures that differ only in an array's rank and type.

use super::elementals::{self, FORMS};
use super::text::{file, list};

const STATUS: &str = "  integer, intent(out), optional :: stat\n  character(*), intent(inout), optional :: errmsg";
const MAX_NDIM: usize = 7;
const KINDS: [(&str, &str); 2] = [("d", "c_double"), ("s", "SINGLE_KIND")];
/// The types that each vector of numbers may have, whatever the others in the call have.
const NUMBERS: [(&str, &str); 3] = [("d", "real(c_double)"), ("s", "real(SINGLE_KIND)"), ("i", "integer")];

/// Which arrays a generic subroutine takes.
enum Arrays {
    /// `values` alone, of these ranks.
    Ranks(usize, usize),
    /// A vector for each axis, and `values` with a dimension for each, and perhaps one for the fields.
    Axes,
    /// A vector for each axis, and `values` with a dimension for the points, and perhaps one for the fields.
    Columns,
}
use Arrays::*;

/// Other arguments: their names, and their declarations, in which `wp` is the kind of real and `NUMBER` is as in `mixes`.
type Arguments = (&'static str, &'static str);
const NONE: Arguments = ("", "");
const ORDERS: Arguments = ("orders", "integer, intent(in), optional :: orders(:)");
const SIDES: Arguments = ("sides", "integer, intent(in) :: sides(:)");
/// It follows `stat` and `errmsg`, which callers may give by position.
const JUMPS: Arguments = ("jumps", "logical, intent(in), optional :: jumps(:)");
const TABLE: Arrays = Ranks(1, MAX_NDIM + 1);

/// `(name, arguments before the arrays, arrays, arguments after them, whether the spline changes)`
///
/// Each calls `<name>_views`. `values` is an input if the spline changes, and an output if not.
type Generic = (&'static str, Arguments, Arrays, Arguments, bool);

const GENERICS: &[Generic] = &[
    ("initialize", NONE, Axes, JUMPS, true),
    ("initialize_bspline", NONE, Axes, NONE, true),
    ("fit", NONE, TABLE, NONE, true),
    ("fit_hermite", NONE, Ranks(2, MAX_NDIM + 1), NONE, true),
    ("set_boundary_values", SIDES, Ranks(0, MAX_NDIM), NONE, true),
    ("get_boundary_values", SIDES, Ranks(0, MAX_NDIM), ("found", "logical, intent(out) :: found"), false),
    ("eval_batch", NONE, Columns, ORDERS, false),
    ("eval_grid", NONE, Axes, ORDERS, false),
    ("node_derivatives", NONE, TABLE, ORDERS, false),
    ("cell_polynomial", ("cell", "integer, intent(in) :: cell(:)"), TABLE, NONE, false),
    ("bspline_coefficients", NONE, TABLE, NONE, false),
    (
        "integrate",
        ("low, high", "NUMBER, intent(in) :: low(:)\n  NUMBER, intent(in) :: high(:)"),
        Ranks(0, 1),
        NONE,
        false,
    ),
    (
        "solve",
        (
            "axis, field, point, target",
            "integer, intent(in) :: axis, field\n  NUMBER, intent(in) :: point(:)\n  class(*), intent(in) :: target",
        ),
        Ranks(1, 1),
        ("count", "integer, intent(out) :: count"),
        false,
    ),
    (
        "solve_batch",
        ("axis, field, points", "integer, intent(in) :: axis, field\n  real(wp), intent(in), target :: points(:,:)"),
        Ranks(1, 1),
        NONE,
        false,
    ),
];

/// `(name, the hand-written subroutine that it calls, its arguments, their declarations)`
type Forwarded = (&'static str, &'static str, &'static str, &'static [&'static str]);

const X: &str = "NUMBER, intent(in) :: x(:)";
const Y: &str = "NUMBER, intent(in) :: y(:)";
const WEIGHTS: &str = "NUMBER, intent(in) :: weights(:)";

const SPLINE_SETTERS: &[Forwarded] = &[
    (
        "set_boundary_linear",
        "spline_boundary_linear",
        "axis, side, weights, at, value",
        &["integer, intent(in) :: axis, side", WEIGHTS, "class(*), intent(in) :: at, value"],
    ),
    (
        "set_bspline_knots",
        "spline_set_bspline_knots",
        "axis, degree, knots",
        &["integer, intent(in) :: axis, degree", "NUMBER, intent(in) :: knots(:)"],
    ),
];

const CURVE_CONSTRUCTORS: &[Forwarded] = &[
    ("polynomial", "curve_polynomial", "x, y", &[X, Y]),
    ("newton", "curve_newton", "x, y", &[X, Y]),
    ("barycentric", "curve_barycentric", "x, y, weights", &[X, Y, WEIGHTS]),
    ("berrut", "curve_berrut", "x, y", &[X, Y]),
    ("floater_hormann", "curve_floater_hormann", "x, y, d", &[X, Y, "integer, intent(in) :: d"]),
    (
        "rational",
        "curve_rational",
        "x, y, denominator_degree, unattainable",
        &[X, Y, "integer, intent(in) :: denominator_degree", "logical, intent(out), optional :: unattainable(:)"],
    ),
    (
        "pade",
        "curve_pade",
        "taylor, numerator_degree, denominator_degree",
        &["NUMBER, intent(in) :: taylor(:)", "integer, intent(in) :: numerator_degree, denominator_degree"],
    ),
];

/// Every way to replace each `NUMBER` in a procedure with one of `NUMBERS`, as `(name, text)`.
///
/// One `class(*)` array would take them all, but for `d%y` gfortran 12 gives it the address of `d`, and nothing tells
/// which component was meant. An array of a stated type arrives whole, and may then be passed on as `class(*)`.
fn mixes(name: &str, text: &str) -> Vec<(String, String)> {
    if !text.contains("NUMBER") {
        return vec![(name.into(), text.into())];
    }
    let with = |(letter, number)| {
        let longer = format!("{name}{letter}");
        mixes(&longer, &text.replacen(name, &longer, 1).replacen("NUMBER", number, 1))
    };
    NUMBERS.into_iter().flat_map(with).collect()
}

/// The specifics of one of these, for an object of this type.
fn forwarders(of: &str, &(generic, callee, arguments, declarations): &Forwarded) -> Vec<(String, String)> {
    let (name, arguments) = (format!("{generic}_"), format!("(self, {arguments}, stat, errmsg)"));
    let text = [
        format!("recursive subroutine {name}{arguments}\n  class({of}), intent(inout) :: self"),
        format!("  {}\n{STATUS}", declarations.join("\n  ")),
        format!("  call {callee}{arguments}\nend subroutine"),
    ];
    mixes(&name, &text.join("\n"))
}

fn array(name: &str, rank: usize) -> String {
    if rank == 0 { name.into() } else { format!("{name}({})", vec![":"; rank].join(",")) }
}

fn specific(generic: &Generic, kind: &str, name: &str, axes: usize, rank: usize) -> Vec<String> {
    let &(generic, before, _, after, changes_spline) = generic;
    let (own, values) = if changes_spline { ("inout", "in") } else { ("in", "inout") };
    let joined = |parts: &[&str]| parts.iter().copied().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(", ");
    let (vectors, views) = match axes {
        0 => Default::default(),
        _ => (
            format!("real({kind}), intent(in), target :: {}", list(axes, |k| format!("x{k}(:)"))),
            format!("[{}]", list(axes, |k| format!("view(x{k})"))),
        ),
    };
    let passed = joined(&[&before.0.replace("points", "view(points)"), &views, "view(values)", after.0]);
    let last = if after == JUMPS { ["stat, errmsg", after.0] } else { [after.0, "stat, errmsg"] };
    let mut text = vec![
        format!(
            "recursive subroutine {name}(self, {})",
            joined(&[before.0, &list(axes, |k| format!("x{k}")), "values", last[0], last[1]])
        ),
        format!("  class(gspl_spline), intent({own}) :: self"),
        format!("  real({kind}), intent({values}), target :: {}", array("values", rank)),
    ];
    text.extend(
        [&before.1.replace("wp", kind), &vectors, after.1].map(|line| format!("  {line}").trim_end().to_owned()),
    );
    text.extend([
        STATUS.into(),
        format!("  call finish({generic}_views(self, {passed}), stat, errmsg)"),
        "end subroutine".into(),
    ]);
    text
}

fn view(kind: &str, name: &str, rank: usize) -> Vec<String> {
    if rank == 0 {
        let head =
            format!("recursive type(array_view) function {name}(a) result(v)\n  real({kind}), intent(in), target :: a");
        return vec![head, format!("  v = empty_view([1_c_intptr_t], {kind})\n  v%first = c_loc(a)\nend function")];
    }
    let element = |along: usize| {
        format!("c_loc(a({}))", list(rank, |k| if k == along { format!("second({k})") } else { "1".into() }))
    };
    vec![
        format!(
            "recursive type(array_view) function {name}(a) result(v)\n  real({kind}), intent(in), target :: {}",
            array("a", rank)
        ),
        format!("  integer :: second({rank})\n  v = empty_view(shape(a, c_intptr_t), {kind})"),
        "  if (size(a, kind=c_intptr_t) == 0) return\n  second = int(min(2_c_intptr_t, shape(a, c_intptr_t)))".into(),
        format!("  call locate_view(v, {}, [{}])", element(0), list(rank, element)),
        "end function".into(),
    ]
}

/// `eval_batch` and `eval_vgh_batch` on `points(ndim, npoints)`, whose values have this rank.
fn on_points(kind: &str, name: &str, rank: usize, is_vgh: bool) -> Vec<String> {
    let outputs = format!("  real({kind}), intent(inout), target");
    let (arguments, rest) = match is_vgh {
        false => ("orders", "  integer, intent(in), optional :: orders(:)\n  call finish(eval_batch_views(self, columns_of(view(points)), view(values), orders), stat, errmsg)".into()),
        true => (
            "gradients, hessians",
            [
                format!("{outputs} :: {}\n{outputs}, optional :: {}", array("gradients", rank + 1), array("hessians", rank + 2)),
                "  type(array_view) :: second\n  if (present(hessians)) second = view(hessians)".into(),
                "  call finish(vgh_views(self, columns_of(view(points)), [view(values), view(gradients), second]), stat, errmsg)".into(),
            ]
            .join("\n"),
        ),
    };
    vec![
        format!(
            "recursive subroutine {name}(self, points, values, {arguments}, stat, errmsg)\n  class(gspl_spline), intent(in) :: self"
        ),
        format!("  real({kind}), intent(in), target :: points(:,:)\n{outputs} :: {}", array("values", rank)),
        STATUS.into(),
        rest,
        "end subroutine".into(),
    ]
}

/// `gspl_columns`, for `x`, `y`, `at` and `values` of these ranks.
fn columns(kind: &str, name: &str, [x, y, at, values]: [usize; 4]) -> Vec<String> {
    let settings = "method, boundary, boundary_value, policy, fill";
    vec![
        format!("recursive subroutine {name}(x, y, at, values, {settings}, stat, errmsg)"),
        format!("  real({kind}), intent(in), target :: {}, {}, {}", array("x", x), array("y", y), array("at", at)),
        format!("  real({kind}), intent(inout), target :: {}", array("values", values)),
        "  integer, intent(in), optional :: method, boundary, policy".into(),
        "  class(*), intent(in), optional :: boundary_value, fill".into(),
        STATUS.into(),
        format!("  call finish(columns_views(view(x), view(y), view(at), view(values), {settings}), stat, errmsg)"),
        "end subroutine".into(),
    ]
}

/// One column, and then many, which share each input of rank 1.
fn ranks_of_columns() -> impl Iterator<Item = [usize; 4]> {
    [[1; 4]].into_iter().chain((0..8).map(|mask| [1 + (mask >> 2), 1 + (mask >> 1 & 1), 1 + (mask & 1), 2]))
}

fn interface(generic: &str, specifics: Vec<String>) -> String {
    let lines: String = specifics.iter().map(|name| format!("module procedure {name}\n")).collect();
    format!("interface {generic}\n{lines}end interface")
}

fn binding(generic: &str, name: &str) -> String {
    format!("procedure, private :: {name}\ngeneric :: {generic} => {name}")
}

/// The spline's bindings, the generic interfaces `view` and `gspl_columns`, and the procedures.
pub fn specifics() -> [String; 3] {
    let (mut bindings, mut views, mut of_columns, mut procedures) = (vec![], vec![], vec![], vec![]);
    let mut bind = |generic: &str, name: &str| bindings.push(binding(generic, name));
    for (letter, kind) in KINDS {
        for rank in 0..=MAX_NDIM + 1 {
            views.push(format!("view_{letter}{rank}"));
            procedures.extend(view(kind, &format!("view_{letter}{rank}"), rank));
        }
        for generic in GENERICS {
            let shapes: Vec<_> = match generic.2 {
                Axes => (1..=MAX_NDIM).flat_map(|axes| [(axes, axes), (axes, axes + 1)]).collect(),
                Columns => (1..=MAX_NDIM).flat_map(|axes| [(axes, 1), (axes, 2)]).collect(),
                Ranks(least, most) => (least..=most).map(|rank| (0, rank)).collect(),
            };
            for (axes, rank) in shapes {
                let name = format!("{}_{letter}{axes}{rank}", generic.0);
                for (name, text) in mixes(&name, &specific(generic, kind, &name, axes, rank).join("\n")) {
                    bind(generic.0, &name);
                    procedures.push(text);
                }
            }
        }
        for (rank, generic) in [1, 2].into_iter().flat_map(|rank| [(rank, "eval_batch"), (rank, "eval_vgh_batch")]) {
            let name = format!("{generic}_points_{letter}{rank}");
            bind(generic, &name);
            procedures.extend(on_points(kind, &name, rank, generic == "eval_vgh_batch"));
        }
        for (ndim, form) in (1..=MAX_NDIM).flat_map(|ndim| FORMS.map(|form| (ndim, form))) {
            let name = format!("{}_{letter}{ndim}", form.generic());
            bind(&form.generic(), &name);
            procedures.push(elementals::specific(form, kind, &name, ndim));
        }
        for ranks in ranks_of_columns() {
            let name = format!("columns_{letter}{}", ranks.map(|rank| rank.to_string()).concat());
            procedures.extend(columns(kind, &name, ranks));
            of_columns.push(name);
        }
    }
    for setter in SPLINE_SETTERS {
        for (name, text) in forwarders("gspl_spline", setter) {
            bind(setter.0, &name);
            procedures.push(text);
        }
    }
    procedures.extend(curve_specifics().map(|(_, text)| text));
    [bindings, vec![interface("view", views), interface("gspl_columns", of_columns)], procedures].map(file)
}

/// The binding and the text of each specific constructor of curves.
fn curve_specifics() -> impl Iterator<Item = (String, String)> {
    CURVE_CONSTRUCTORS.iter().flat_map(|constructor| {
        forwarders("gspl_curve", constructor).into_iter().map(|(name, text)| (binding(constructor.0, &name), text))
    })
}

pub fn curve_bindings() -> String {
    file(curve_specifics().map(|(binding, _)| binding).collect())
}
