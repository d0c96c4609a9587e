// The spline. Include <gridspline.hpp> to use it.
// SPDX-License-Identifier: MIT OR Apache-2.0
#ifndef GRIDSPLINE_SPLINE_HPP
#define GRIDSPLINE_SPLINE_HPP

#include "arguments.hpp"
#include "options.hpp"
#include "saved.hpp"

namespace gridspline {

/// `values[field]`, `gradients[field][axis]` and `hessians[field][axis][axis]`, after `[point]` for a batch.
struct Derivatives {
    std::vector<double> values, gradients, hessians;
};

/// Tensor-product B-splines: for each axis its degree, its number of coefficients and its knots.
struct BSplineForm {
    std::vector<std::size_t> degrees, sizes;
    std::vector<std::vector<double>> knots;
    /// `[i0]...[field]`
    std::vector<double> coefficients;
};

/// An interpolant of a table on a rectangular grid. Any number of threads may use its const members at once.
class Spline {
public:
    /// Empty, like one that has been moved from: it can be assigned to, and any other use throws.
    Spline() = default;

    /// Fitted to a table, which has `nfields` values at each node.
    Spline(const Axes &knots, Doubles values, std::size_t nfields = 1, Strides strides = {})
        : Spline(unfitted(knots, nfields)) {
        fit(values, strides);
    }

    /// With no values yet, so that settings cost no refit.
    static Spline unfitted(const Axes &knots, std::size_t nfields = 1) {
        return make(
            [&](auto out) { return gspl_create(knots.ndim(), knots.sizes().data(), knots.data(), nfields, out); });
    }

    /// As `unfitted`, where a knot may be given twice on each axis whose flag is set. No flags mean every axis.
    static Spline with_jumps(const Axes &knots, const std::vector<bool> &jumps = {}, std::size_t nfields = 1) {
        const std::vector<std::int32_t> codes(jumps.begin(), jumps.end());
        const std::int32_t *flags = detail::optional<const std::int32_t>("flags for jumps", codes, knots.ndim());
        return make([&](auto out) {
            return gspl_create_with_jumps(knots.ndim(), knots.sizes().data(), knots.data(), flags, nfields, out);
        });
    }

    /// The same function as a tensor-product B-spline.
    static Spline from_bspline(const Axes &knots, Doubles coefficients, Span<const std::size_t> degrees,
                               std::size_t nfields = 1, Strides strides = {}) {
        const std::size_t *k = detail::exactly("degrees", degrees, knots.ndim());
        std::vector<std::size_t> shape = knots.sizes();
        for (std::size_t axis = 0; axis < shape.size(); axis++)
            shape[axis] = shape[axis] > k[axis] ? shape[axis] - k[axis] - 1 : 0;
        shape.push_back(nfields);
        const double *first = detail::origin("coefficients", coefficients, shape, strides);
        return make([&](auto out) {
            return gspl_create_bspline(knots.ndim(), k, shape.data(), knots.data(), nfields, first, data(strides), out);
        });
    }

    static Spline load(const std::string &path) {
        return make([&](auto out) { return gspl_load(detail::c_path(path), out); });
    }

    static Spline from_bytes(Bytes bytes) {
        return make([&](auto out) { return gspl_load_buffer(bytes.size(), bytes.data(), out); });
    }

    /// Read-only, with its coefficients in the bytes, which must outlast it unchanged. A copy is an ordinary spline.
    static Spline view(Bytes bytes) {
        return make([&](auto out) { return gspl_view_buffer(bytes.size(), bytes.data(), out); });
    }
    static Spline view(std::vector<unsigned char> &&) = delete;

    /// Replaces the file atomically.
    void save(const std::string &path) const { detail::check(gspl_save(handle_, detail::c_path(path))); }
    void save_into(Span<unsigned char> out) const { detail::check(gspl_save_buffer(handle_, out.size(), out.data())); }
    std::vector<unsigned char> to_bytes() const { return detail::to_bytes(*this); }
    std::size_t saved_size() const { return ask(gspl_get_saved_size); }

    /// From `2^ndim` tables: in two dimensions `{f, fx, fy, fxy}`. A cross derivative may be empty, for zero.
    Spline &fit_hermite(Span<const Doubles> tables, Strides strides = {}) {
        std::vector<const double *> starts(std::size_t{1} << ndim());
        for (std::size_t mask = 0; mask < starts.size(); mask++) {
            const Doubles table = detail::exactly("tables", tables, starts.size())[mask];
            if (!table.empty()) starts[mask] = detail::origin("values", table, with_fields(sizes()), strides);
        }
        return done(gspl_fit_hermite(handle_, starts.data(), data(strides)));
    }

    /// With negative strides, `values` still starts at the lowest address.
    Spline &fit(Doubles values, Strides strides = {}) {
        return done(gspl_fit(handle_, detail::origin("values", values, with_fields(sizes()), strides), data(strides)));
    }

    Spline &fit_f32(Floats values, Strides strides = {}) {
        return done(
            gspl_fit_f32(handle_, detail::origin("values", values, with_fields(sizes()), strides), data(strides)));
    }

    Spline &set_precision(Precision precision) { return done(gspl_set_precision(handle_, detail::code(precision))); }
    Spline &set_value_scale(Scale scale) { return done(gspl_set_value_scale(handle_, detail::code(scale))); }

    /// Set it before the fit, which for a smooth spline refuses NaNs otherwise.
    Spline &set_holes(Holes holes) { return done(gspl_set_holes(handle_, detail::code(holes))); }

    Spline &set_axis_scale(std::size_t axis, Scale scale) {
        return done(gspl_set_axis_scale(handle_, axis, detail::code(scale)));
    }

    Spline &set_method(std::size_t axis, Method method) {
        return done(gspl_set_method(handle_, axis, detail::code(method)));
    }

    /// The spline of a degree from 0 to `GSPL_MAX_DEGREE`.
    Spline &set_degree(std::size_t axis, std::size_t degree) { return done(gspl_set_degree(handle_, axis, degree)); }

    /// As `set_degree`, on the caller's own B-spline knots.
    Spline &set_bspline_knots(std::size_t axis, std::size_t degree, Doubles knots) {
        return done(gspl_set_bspline_knots(handle_, axis, degree, knots.size(), knots.data()));
    }

    Spline &set_boundary(std::size_t axis, Side side, Boundary kind, double value = 0) {
        return done(gspl_set_boundary(handle_, axis, detail::code(side), detail::code(kind), value));
    }

    /// `weights[0] S + weights[1] S' + weights[2] S'' = value`, at a coordinate in the end cell or beyond the end.
    Spline &set_boundary_linear(std::size_t axis, Side side, Doubles weights, double at, double value) {
        return done(gspl_set_boundary_linear(handle_, axis, detail::code(side), detail::exactly("weights", weights, 3),
                                             at, value));
    }

    /// Both derivatives at an end, for a degree of 4 or more.
    Spline &set_boundary_derivatives(std::size_t axis, Side side, double first, double second) {
        return done(gspl_set_boundary_derivatives(handle_, axis, detail::code(side), first, second));
    }

    /// For a table that leaves out the knot that closes the period.
    Spline &set_period(std::size_t axis, double period) { return done(gspl_set_period(handle_, axis, period)); }

    /// End data for a face, an edge or a corner: a table whose axes have length 1 where `sides` is not `Along`.
    Spline &set_boundary_values(Span<const Side> sides, Doubles values, Strides strides = {}) {
        const Face face = face_of(sides);
        const double *first = detail::origin("values", values, face.shape, strides);
        return done(gspl_set_boundary_values(handle_, face.codes.data(), first, data(strides)));
    }

    Spline &set_extrapolation(std::size_t axis, Side side, Extrapolation policy, double fill = 0) {
        return done(gspl_set_extrapolation(handle_, axis, detail::code(side), detail::code(policy), fill));
    }

    /// Coordinates up to this far beyond an end count as on it.
    Spline &set_tolerance(std::size_t axis, Side side, double tolerance) {
        return done(gspl_set_tolerance(handle_, axis, detail::code(side), tolerance));
    }

    /// The value of the only field.
    template <class... Coordinates, class = std::enable_if_t<(std::is_arithmetic_v<Coordinates> && ...)>>
    double operator()(Coordinates... coordinates) const {
        const double point[] = {static_cast<double>(coordinates)...};
        double value;
        eval(point, Span<double>(&value, 1));
        return value;
    }

    /// A partial derivative of the only field.
    double derivative(Orders orders, Doubles point) const {
        double value;
        eval(point, Span<double>(&value, 1), orders);
        return value;
    }

    /// Every field at a point.
    std::vector<double> eval(Doubles point) const { return eval_derivative({}, point); }

    std::vector<double> eval_derivative(Orders orders, Doubles point) const {
        std::vector<double> values(nfields_);
        eval(point, values, orders);
        return values;
    }

    void eval(Doubles point, Span<double> values, Orders orders = {}) const {
        const double *x = coordinates_of(point);
        double *out = detail::exactly("results", values, nfields_);
        detail::check(orders.empty() ? gspl_eval(handle_, x, out)
                                     : gspl_eval_derivative(handle_, checked(orders), x, out));
    }

    void eval_f32(Floats point, Span<float> values, Orders orders = {}) const {
        detail::check(gspl_eval_f32(handle_, checked(orders), detail::exactly("coordinates", point, ndim_),
                                    detail::exactly("results", values, nfields_)));
    }

    /// The double that the functions on floats take a coordinate for.
    double widen_coordinate(std::size_t axis, float x) const { return gspl_widen_coordinate(handle_, axis, x); }

    Derivatives eval_vgh(Doubles point) const {
        Derivatives result = room_for(1);
        eval_vgh(point, result.values, result.gradients, result.hessians);
        return result;
    }

    /// Each output may be empty.
    void eval_vgh(Doubles point, Span<double> values, Span<double> gradients, Span<double> hessians = {}) const {
        detail::check(gspl_eval_vgh(handle_, coordinates_of(point), part(values, 1, 0), part(gradients, 1, 1),
                                    part(hessians, 1, 2)));
    }

    /// `result[point][field]`, from an array of coordinates for each axis.
    std::vector<double> eval_batch(const Axes &coordinates, Orders orders = {}) const {
        std::vector<double> out(detail::product({count_points(coordinates), nfields_}));
        eval_batch_into(coordinates, out, orders);
        return out;
    }

    /// If this throws for points outside, they hold NaN and the others their results.
    void eval_batch_into(const Axes &coordinates, Span<double> out, Orders orders = {}, Strides strides = {}) const {
        batch(count_points(coordinates), coordinates.data(), nullptr, out, orders, strides);
    }

    void eval_batch_into_f32(const FloatAxes &coordinates, Span<float> out, Orders orders = {},
                             Strides strides = {}) const {
        const std::size_t count = count_points(coordinates);
        float *first = detail::origin("results", out, {count, nfields_}, strides);
        detail::check(
            gspl_eval_batch_f32(handle_, checked(orders), count, coordinates.data(), nullptr, first, data(strides)));
    }

    /// `result[point][field]`, from interleaved `points[point][axis]`.
    std::vector<double> eval_points(Doubles points, Orders orders = {}) const {
        std::vector<double> out(detail::product({points.size() / ndim(), nfields_}));
        eval_points_into(points, out, orders);
        return out;
    }

    void eval_points_into(Doubles points, Span<double> out, Orders orders = {}, Strides strides = {}) const {
        const std::size_t count = points.size() / ndim();
        const double *first = detail::exactly("coordinates", points, count * ndim_), *starts[GSPL_MAX_AXES];
        std::ptrdiff_t steps[GSPL_MAX_AXES];
        for (std::size_t k = 0; k < ndim_; k++) starts[k] = count ? first + k : first, steps[k] = std::ptrdiff_t(ndim_);
        batch(count, starts, steps, out, orders, strides);
    }

    Derivatives eval_vgh_batch(const Axes &coordinates) const {
        Derivatives result = room_for(count_points(coordinates));
        eval_vgh_batch(coordinates, result.values, result.gradients, result.hessians);
        return result;
    }

    void eval_vgh_batch(const Axes &coordinates, Span<double> values, Span<double> gradients,
                        Span<double> hessians = {}) const {
        const std::size_t n = count_points(coordinates);
        detail::check(gspl_eval_vgh_batch(handle_, n, coordinates.data(), nullptr, part(values, n, 0),
                                          part(gradients, n, 1), part(hessians, n, 2)));
    }

    /// `result[i0]...[field]`, at every combination of the coordinates.
    std::vector<double> eval_grid(const Axes &coordinates, Orders orders = {}) const {
        std::vector<double> out(detail::product(with_fields(coordinates.sizes())));
        eval_grid_into(coordinates, out, orders);
        return out;
    }

    void eval_grid_into(const Axes &coordinates, Span<double> out, Orders orders = {}, Strides strides = {}) const {
        grid(gspl_eval_grid, coordinates, out, orders, strides);
    }

    void eval_grid_into_f32(const FloatAxes &coordinates, Span<float> out, Orders orders = {},
                            Strides strides = {}) const {
        grid(gspl_eval_grid_f32, coordinates, out, orders, strides);
    }

    /// A table in the order of the knots as given.
    std::vector<double> node_derivatives(Orders orders) const {
        std::vector<double> out(detail::product(with_fields(sizes())));
        detail::check(gspl_node_derivatives(handle_, checked(orders), out.data(), nullptr));
        return out;
    }

    /// `result[power0]...[field]`, in powers of the distance from the cell's low corner up to each axis's degree.
    std::vector<double> cell_polynomial(Span<const std::size_t> cell) const {
        std::vector<std::size_t> shape = degrees();
        for (std::size_t &size : shape) size++;
        std::vector<double> out(detail::product(with_fields(shape)));
        detail::check(gspl_cell_polynomial(handle_, detail::exactly("cell indices", cell, ndim_), out.data()));
        return out;
    }

    BSplineForm to_bspline() const {
        BSplineForm form{degrees(), ask_each(gspl_get_bspline_sizes), {}, {}};
        for (std::size_t k = 0; k < ndim_; k++)
            detail::check(gspl_get_bspline_knots(handle_, k,
                                                 form.knots.emplace_back(form.sizes[k] + form.degrees[k] + 1).data()));
        form.coefficients.resize(detail::product(with_fields(form.sizes)));
        detail::check(gspl_get_bspline_coefficients(handle_, form.coefficients.data(), nullptr));
        return form;
    }

    /// Every field's integral over a box.
    std::vector<double> integrate(Doubles low, Doubles high) const {
        std::vector<double> values(nfields_);
        detail::check(gspl_integrate(handle_, coordinates_of(low), coordinates_of(high), values.data()));
        return values;
    }

    /// A spline of the other axes.
    Spline integrate_axis(std::size_t axis, double low, double high) const {
        return make([&](auto out) { return gspl_integrate_axis(handle_, axis, low, high, out); });
    }

    Spline fix_axis(std::size_t axis, double coordinate) const {
        return make([&](auto out) { return gspl_fix_axis(handle_, axis, coordinate, out); });
    }

    /// A partial derivative, as a spline on the same knots.
    Spline differentiate(Orders orders) const {
        return make([&](auto out) { return gspl_differentiate(handle_, checked(orders), out); });
    }

    /// The integral along an axis from its low end, as a spline on the same knots.
    Spline antiderivative(std::size_t axis) const {
        return make([&](auto out) { return gspl_antiderivative(handle_, axis, out); });
    }

    /// Every coordinate along an axis at which a field equals the target. The axis's own entry in `point` is ignored.
    std::vector<double> solve(std::size_t axis, std::size_t field, Doubles point, double target) const {
        return detail::all_of(
            [&](auto... room) { return gspl_solve(handle_, axis, field, coordinates_of(point), target, room...); });
    }

    /// For a field that is monotonic along the axis, whose array of coordinates holds the targets.
    std::vector<double> solve_batch(std::size_t axis, std::size_t field, const Axes &coordinates) const {
        std::vector<double> roots(count_points(coordinates));
        detail::check(gspl_solve_batch(handle_, axis, field, roots.size(), coordinates.data(), nullptr, roots.data()));
        return roots;
    }

    std::size_t ndim() const { return ask(gspl_get_ndim); }
    std::size_t nfields() const { return ask(gspl_get_nfields); }
    std::size_t memory_size() const { return ask(gspl_get_memory_size); }

    Precision precision() const { return ask_code<Precision>(gspl_get_precision); }
    Scale value_scale() const { return ask_code<Scale>(gspl_get_value_scale); }
    Holes holes() const { return ask_code<Holes>(gspl_get_holes); }
    Method method(std::size_t axis) const { return ask_code<Method>(gspl_get_method, axis); }
    Scale axis_scale(std::size_t axis) const { return ask_code<Scale>(gspl_get_axis_scale, axis); }

    /// The number of knots that are given twice.
    std::size_t jumps(std::size_t axis) const {
        std::size_t count;
        detail::check(gspl_get_jumps(handle_, axis, &count));
        return count;
    }

    /// `side` is `Low` or `High`, here and for `extrapolation` and `tolerance`.
    BoundarySetting boundary(std::size_t axis, Side side) const {
        std::int32_t code;
        double numbers[5];
        detail::check(gspl_get_boundary(handle_, axis, detail::code(side), &code, numbers));
        BoundarySetting found{static_cast<Boundary>(code), numbers[0], 0, {numbers[2], numbers[3], numbers[4]}, 0};
        (found.kind == Boundary::LinearCondition ? found.at : found.second) = numbers[1];
        return found;
    }

    /// The data that vary over a face, an edge or a corner, as `set_boundary_values` takes them, or else none.
    std::vector<double> boundary_values(Span<const Side> sides) const {
        const Face face = face_of(sides);
        std::int32_t is_found;
        detail::check(gspl_get_boundary_values(handle_, face.codes.data(), nullptr, nullptr, &is_found));
        if (!is_found) return {};
        std::vector<double> values(detail::product(face.shape));
        detail::check(gspl_get_boundary_values(handle_, face.codes.data(), values.data(), nullptr, &is_found));
        return values;
    }

    ExtrapolationSetting extrapolation(std::size_t axis, Side side) const {
        std::int32_t code;
        double fill;
        detail::check(gspl_get_extrapolation(handle_, axis, detail::code(side), &code, &fill));
        return {static_cast<Extrapolation>(code), fill};
    }

    double tolerance(std::size_t axis, Side side) const {
        double distance;
        detail::check(gspl_get_tolerance(handle_, axis, detail::code(side), &distance));
        return distance;
    }

    /// The knots from `set_bspline_knots`, with the outer ones on the axis's ends, or else none.
    std::vector<double> own_bspline_knots(std::size_t axis) const {
        return detail::all_of([&](auto... room) { return gspl_get_own_bspline_knots(handle_, axis, room...); });
    }

    std::vector<std::size_t> sizes() const { return ask_each(gspl_get_sizes); }
    std::vector<std::size_t> degrees() const { return ask_each(gspl_get_degrees); }

    /// In the order in which they were given.
    std::vector<double> knots(std::size_t axis) const {
        std::vector<double> result(axis < ndim() ? sizes()[axis] : 0);
        detail::check(gspl_get_knots(handle_, axis, result.data()));
        return result;
    }

    /// The smallest and the largest coordinate.
    std::pair<double, double> range(std::size_t axis) const {
        std::pair<double, double> result;
        detail::check(gspl_get_range(handle_, axis, &result.first, &result.second));
        return result;
    }

    /// For calls to the C interface. The spline still owns it.
    gspl_spline *handle() noexcept { return handle_; }
    const gspl_spline *handle() const noexcept { return handle_; }

private:
    template <class Create> static Spline make(Create create) {
        Spline spline;
        detail::check(create(spline.handle_.out()));
        spline.ndim_ = spline.ndim(), spline.nfields_ = spline.nfields();
        return spline;
    }

    Spline &done(gspl_status status) { return detail::check(status), *this; }

    std::size_t ask(gspl_status (*question)(const gspl_spline *, std::size_t *)) const {
        std::size_t answer;
        detail::check(question(handle_, &answer));
        return answer;
    }

    std::vector<std::size_t> ask_each(gspl_status (*question)(const gspl_spline *, std::size_t *)) const {
        std::vector<std::size_t> answers(ndim());
        detail::check(question(handle_, answers.data()));
        return answers;
    }

    template <class Enum, class Question, class... Arguments>
    Enum ask_code(Question question, Arguments... arguments) const {
        std::int32_t code;
        detail::check(question(handle_, arguments..., &code));
        return static_cast<Enum>(code);
    }

    struct Face {
        std::vector<std::size_t> shape;
        std::vector<std::int32_t> codes;
    };

    Face face_of(Span<const Side> sides) const {
        Face face{with_fields(sizes()), std::vector<std::int32_t>(ndim_)};
        for (std::size_t k = 0; k < ndim_; k++) {
            face.codes[k] = detail::code(detail::exactly("sides", sides, ndim_)[k]);
            if (face.codes[k] != GSPL_ALONG) face.shape[k] = 1;
        }
        return face;
    }

    static const std::ptrdiff_t *data(Strides strides) { return strides.empty() ? nullptr : strides.data(); }
    const std::int32_t *checked(Orders orders) const { return detail::optional("orders", orders, ndim_); }
    const double *coordinates_of(Doubles point) const { return detail::exactly("coordinates", point, ndim_); }

    std::vector<std::size_t> with_fields(std::vector<std::size_t> shape) const {
        return shape.push_back(nfields_), shape;
    }

    template <class Evaluate, class Real>
    void grid(Evaluate evaluate, const BasicAxes<Real> &axes, Span<Real> out, Orders orders, Strides strides) const {
        if (axes.ndim() != ndim()) detail::wrong_size("coordinate arrays", axes.ndim(), ndim_);
        Real *first = detail::origin("results", out, with_fields(axes.sizes()), strides);
        detail::check(evaluate(handle_, checked(orders), axes.sizes().data(), axes.data(), first, data(strides)));
    }

    template <class Real> std::size_t count_points(const BasicAxes<Real> &coordinates) const {
        if (coordinates.ndim() != ndim()) detail::wrong_size("coordinate arrays", coordinates.ndim(), ndim_);
        for (std::size_t size : coordinates.sizes())
            if (size != coordinates.sizes()[0])
                detail::wrong_size("coordinates on an axis", size, coordinates.sizes()[0]);
        return coordinates.sizes()[0];
    }

    void batch(std::size_t count, const double *const *starts, const std::ptrdiff_t *steps, Span<double> out,
               Orders orders, Strides strides) const {
        double *first = detail::origin("results", out, {count, nfields_}, strides);
        detail::check(gspl_eval_batch(handle_, checked(orders), count, starts, steps, first, data(strides)));
    }

    std::size_t part_size(std::size_t points, int order) const {
        return points * nfields_ * (order > 0 ? ndim_ : 1) * (order > 1 ? ndim_ : 1);
    }

    double *part(Span<double> span, std::size_t points, int order) const {
        return detail::optional("results", span, part_size(points, order));
    }

    Derivatives room_for(std::size_t points) const {
        using Vector = std::vector<double>;
        return {Vector(part_size(points, 0)), Vector(part_size(points, 1)), Vector(part_size(points, 2))};
    }

    detail::Handle<gspl_spline, gspl_clone, gspl_free> handle_;
    std::size_t ndim_ = 0, nfields_ = 0;
};

} // namespace gridspline

#endif
