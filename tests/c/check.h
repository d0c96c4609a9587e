/* Assertions that say where they failed. A program prints "ok" when it has reached its end. */
#ifndef CHECK_H
#define CHECK_H

#include <gridspline.h>
#include <stdio.h>
#include <stdlib.h>

#define REQUIRE(condition, why) \
    ((condition) ? (void)0 : (fprintf(stderr, "%s:%d: %s\n", __FILE__, __LINE__, why), exit(EXIT_FAILURE)))
#define CHECK(condition) REQUIRE(condition, #condition)
#define OK(call) REQUIRE((call) == GSPL_OK, gspl_last_error())

#endif
