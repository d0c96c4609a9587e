/* A plug-in host loads the library, makes a threaded call and unloads it, again and again. */
#define _GNU_SOURCE
#include "host.h"
#include <dlfcn.h>

#define LOAD(name)                                    \
    __typeof__(gspl_##name) *name;                    \
    do {                                              \
        void *symbol = dlsym(library, "gspl_" #name); \
        CHECK(symbol);                                \
        memcpy(&name, &symbol, sizeof symbol);        \
    } while (0)

static void load_and_run(size_t threads, double *out) {
    void *library = dlopen("libgridspline.so.0", RTLD_NOW);
    gspl_spline *spline;
    REQUIRE(library, dlerror());
    LOAD(set_num_threads);
    LOAD(create_2d);
    LOAD(eval_batch);
    LOAD(free);
    CHECK(set_num_threads(threads) == GSPL_OK);
    CHECK(create_2d(NKNOTS, knots, NKNOTS, knots, table, &spline) == GSPL_OK);
    CHECK(eval_batch(spline, NULL, NPOINTS, coords, NULL, out, NULL) == GSPL_OK);
    free(spline);
    CHECK(dlclose(library) == 0);
}

int main(void) {
    static double serial[NPOINTS], out[NPOINTS];

    /* Linked in, it would never be unloaded. */
    CHECK(!dlopen("libgridspline.so.0", RTLD_NOW | RTLD_NOLOAD));
    make_input();
    load_and_run(1, serial);
    for (int i = 0; i < 100; i++) {
        memset(out, 0, sizeof out);
        load_and_run(3, out);
        CHECK(memcmp(out, serial, sizeof serial) == 0 && count_threads() == 3);
    }
    puts("ok");
    return 0;
}
