// Assertions for the C++ tests.
#pragma once
#include "../c/check.h"
#include <cmath>
#include <gridspline.hpp>

using namespace gridspline;
using Vector = std::vector<double>;

inline bool near(const Vector &found, const Vector &expected) {
    bool is_near = found.size() == expected.size();
    for (std::size_t i = 0; is_near && i < found.size(); i++)
        is_near = std::abs(found[i] - expected[i]) <= 1e-13 * (1 + std::abs(expected[i]));
    return is_near;
}

inline bool near(double found, double expected) { return near(Vector{found}, Vector{expected}); }

template <class Action> bool throws(Status status, const char *words, Action action) {
    try {
        action();
    } catch (const Error &error) {
        return error.status() == status && std::string(error.what()).find(words) != std::string::npos;
    }
    return false;
}

#define THROWS(status, words, ...) CHECK(throws(Status::status, words, [&] { __VA_ARGS__; }))
