// Errors, and arguments whose sizes are checked. Include <gridspline.hpp> to use it.
// SPDX-License-Identifier: MIT OR Apache-2.0
#ifndef GRIDSPLINE_ARGUMENTS_HPP
#define GRIDSPLINE_ARGUMENTS_HPP

#include "../gridspline.h"

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <iterator>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace gridspline {

enum class Status : std::int32_t {
    Ok = GSPL_OK,
    InvalidArgument = GSPL_INVALID_ARGUMENT,
    InvalidData = GSPL_INVALID_DATA,
    OutOfRange = GSPL_OUT_OF_RANGE,
    NotFitted = GSPL_NOT_FITTED,
    Singular = GSPL_SINGULAR,
    OutOfMemory = GSPL_OUT_OF_MEMORY,
    Internal = GSPL_INTERNAL,
    Io = GSPL_IO,
};

/// What every failure throws. The object that it concerns is unchanged.
class Error : public std::runtime_error {
public:
    Error(Status status, const std::string &message) : std::runtime_error(message), status_(status) {}
    Status status() const noexcept { return status_; }

private:
    Status status_;
};

/// Contiguous elements that belong to the caller: a container, an array, a braced list, or a pointer and a size.
/// It is for arguments only, since it does not keep them alive.
template <class T> class Span {
public:
    Span() = default;
    explicit Span(T *data, std::size_t size) : data_(data), size_(size) {}

    template <class Container,
              class = std::enable_if_t<std::is_convertible_v<decltype(std::data(std::declval<Container &>())), T *>>>
    Span(Container &&container) : Span(std::data(container), std::size(container)) {}

    Span(const std::initializer_list<std::remove_const_t<T>> &list) : Span(std::data(list), list.size()) {}

    T *data() const noexcept { return data_; }
    std::size_t size() const noexcept { return size_; }
    bool empty() const noexcept { return size_ == 0; }

private:
    T *data_ = nullptr;
    std::size_t size_ = 0;
};

using Doubles = Span<const double>;
using Floats = Span<const float>;
/// The order of a derivative along each axis. None means values.
using Orders = Span<const std::int32_t>;
/// Steps between elements, one for each dimension. None means C order with the fields last.
using Strides = Span<const std::ptrdiff_t>;

/// An array of knots or coordinates for each axis: `{x, y}`, a container of containers, or one axis's alone.
template <class Real> class BasicAxes {
public:
    BasicAxes(std::initializer_list<Span<const Real>> axes) { add_all(axes); }
    BasicAxes(std::initializer_list<Real> axis) { add(axis); }

    template <class Container, class = decltype(std::data(std::declval<const Container &>()))>
    BasicAxes(const Container &container) {
        if constexpr (std::is_convertible_v<const Container &, Span<const Real>>) add(container);
        else add_all(container);
    }

    std::size_t ndim() const noexcept { return sizes_.size(); }
    const std::vector<std::size_t> &sizes() const noexcept { return sizes_; }
    const Real *const *data() const noexcept { return starts_.data(); }

private:
    void add(Span<const Real> axis) { starts_.push_back(axis.data()), sizes_.push_back(axis.size()); }
    template <class Container> void add_all(const Container &axes) {
        for (const auto &axis : axes) add(axis);
    }

    std::vector<const Real *> starts_;
    std::vector<std::size_t> sizes_;
};

using Axes = BasicAxes<double>;
using FloatAxes = BasicAxes<float>;

namespace detail {

[[noreturn]] inline void fail(gspl_status status) { throw Error(static_cast<Status>(status), gspl_last_error()); }

inline void check(gspl_status status) {
    if (status != GSPL_OK) fail(status);
}

[[noreturn]] inline void wrong_size(const char *what, std::size_t given, std::size_t wanted) {
    throw Error(Status::InvalidArgument, std::string("the number of ") + what + " is " + std::to_string(given) +
                                             ", and " + std::to_string(wanted) + " are needed");
}

template <class T> T *exactly(const char *what, Span<T> span, std::size_t wanted) {
    if (span.size() != wanted) wrong_size(what, span.size(), wanted);
    return span.data();
}

/// Null if there are no elements.
template <class T> T *optional(const char *what, Span<T> span, std::size_t wanted) {
    return span.empty() ? nullptr : exactly(what, span, wanted);
}

inline std::size_t product(const std::vector<std::size_t> &shape) {
    std::size_t count = 1;
    for (std::size_t size : shape) {
        if (size > 0 && count > PTRDIFF_MAX / sizeof(double) / size)
            throw Error(Status::OutOfMemory, "out of memory: the size exceeds the address space");
        count *= size;
    }
    return count;
}

/// Checks that an array of this shape lies within a span, and returns its element whose indices are all 0.
template <class T> T *origin(const char *what, Span<T> span, const std::vector<std::size_t> &shape, Strides strides) {
    if (!optional("strides", strides, shape.size())) return exactly(what, span, product(shape));
    if (product(shape) == 0) return span.data();
    std::size_t needed = 1, first = 0;
    for (std::size_t k = 0; k < shape.size(); k++) {
        const std::ptrdiff_t stride = strides.data()[k];
        const auto bits = static_cast<std::size_t>(stride);
        const std::size_t reach = product({shape[k] - 1, stride < 0 ? 0 - bits : bits});
        if ((needed += reach) > span.size()) break;
        if (stride < 0) first += reach;
    }
    if (needed > span.size()) wrong_size(what, span.size(), needed);
    return span.data() + first;
}

/// Calls `find(capacity, results, count)` until they all fit.
template <class Find> std::vector<double> all_of(Find find) {
    std::vector<double> found;
    for (std::size_t count = 8; count > found.size();) {
        found.resize(count);
        check(find(found.size(), found.data(), &count));
        if (count < found.size()) found.resize(count);
    }
    return found;
}

template <class Enum> std::int32_t code(Enum value) { return static_cast<std::int32_t>(value); }

/// Owns a C handle, and copies by cloning it.
template <class T, gspl_status (*Clone)(const T *, T **), void (*Free)(T *)> class Handle {
public:
    Handle() = default;
    Handle(const Handle &other) {
        if (other.raw_) check(Clone(other.raw_, &raw_));
    }
    Handle(Handle &&other) noexcept : raw_(std::exchange(other.raw_, nullptr)) {}
    Handle &operator=(Handle other) noexcept { return std::swap(raw_, other.raw_), *this; }
    ~Handle() { Free(raw_); }

    operator T *() const noexcept { return raw_; }
    /// For a C function to fill, while the handle is empty.
    T **out() noexcept { return &raw_; }

private:
    T *raw_ = nullptr;
};

} // namespace detail

} // namespace gridspline

#endif
