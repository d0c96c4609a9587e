// What splines and curves share in saving. Include <gridspline.hpp> to use it.
// SPDX-License-Identifier: MIT OR Apache-2.0
#ifndef GRIDSPLINE_SAVED_HPP
#define GRIDSPLINE_SAVED_HPP

#include "arguments.hpp"

namespace gridspline {

using Bytes = Span<const unsigned char>;

namespace detail {

inline const char *c_path(const std::string &path) {
    if (path.find('\0') != std::string::npos) throw Error(Status::InvalidArgument, "the path holds a NUL");
    return path.c_str();
}

template <class Object> std::vector<unsigned char> to_bytes(const Object &object) {
    std::vector<unsigned char> bytes(object.saved_size());
    object.save_into(bytes);
    return bytes;
}

} // namespace detail

} // namespace gridspline

#endif
