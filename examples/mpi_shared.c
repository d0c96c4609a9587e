/* One rank fits a table. Each node keeps one copy in an MPI-3 shared window, and every rank evaluates from a view.
 *
 *     mpicc mpi_shared.c -lgridspline -lm && mpiexec -n 4 ./a.out
 */
#include <gridspline.h>
#include <math.h>
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { N = 100, POINTS = 1000, CHUNK = 1 << 30 };

static void require(int holds, const char *why) {
    if (!holds) fprintf(stderr, "%s\n", why), MPI_Abort(MPI_COMM_WORLD, 1);
}

static void check(gspl_status status) { require(status == GSPL_OK, gspl_last_error()); }

static gspl_spline *fit(void) {
    double x[N], *table = malloc(sizeof *table * N * N * N);
    gspl_spline *s;
    require(table != NULL, "no memory for the table");
    for (int i = 0; i < N; i++) x[i] = i / (N - 1.0);
    for (int i = 0; i < N * N * N; i++) table[i] = sin(x[i / N / N] + 2 * x[i / N % N]) * exp(x[i % N]);
    check(gspl_create_3d(N, x, N, x, N, x, table, &s));
    free(table);
    return s;
}

static void evaluate_share(const gspl_spline *s, int rank, double *results) {
    for (int i = 0; i < POINTS; i++) {
        const double t = rank * POINTS + i;
        check(gspl_eval_3d(s, fmod(0.819 * t, 1), fmod(0.671 * t, 1), fmod(0.549 * t, 1), &results[i]));
    }
}

int main(int argc, char **argv) {
    int rank, ranks, node_rank, unit;
    MPI_Comm node, leaders;
    MPI_Win window;
    MPI_Aint window_size;
    gspl_spline *original = NULL, *view;
    size_t size = 0, own;
    char *shared;
    double results[POINTS], serial[POINTS];

    MPI_Init(&argc, &argv);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, rank, MPI_INFO_NULL, &node);
    MPI_Comm_rank(node, &node_rank);
    MPI_Comm_split(MPI_COMM_WORLD, node_rank == 0 ? 0 : MPI_UNDEFINED, rank, &leaders);
    check(gspl_set_num_threads(1)); /* The ranks already fill the cores. */

    if (rank == 0) check(gspl_get_saved_size(original = fit(), &size));
    MPI_Bcast(&size, sizeof size, MPI_BYTE, 0, MPI_COMM_WORLD);
    MPI_Win_allocate_shared(node_rank == 0 ? (MPI_Aint)size : 0, 1, MPI_INFO_NULL, node, &shared, &window);
    MPI_Win_shared_query(window, 0, &window_size, &unit, &shared);

    MPI_Win_fence(0, window);
    if (rank == 0) check(gspl_save_buffer(original, size, shared));
    for (size_t at = 0; node_rank == 0 && at < size; at += CHUNK) /* MPI counts in int. */
        MPI_Bcast(shared + at, size - at < CHUNK ? (int)(size - at) : CHUNK, MPI_BYTE, 0, leaders);
    MPI_Win_fence(0, window);

    check(gspl_view_buffer(size, shared, &view));
    check(gspl_get_memory_size(view, &own));
    require(own < size / 100, "a rank holds a copy of the table");
    evaluate_share(view, rank, results);

    /* Only for this comparison does rank 0 still have the original. */
    if (rank > 0) MPI_Send(results, POINTS, MPI_DOUBLE, 0, 0, MPI_COMM_WORLD);
    for (int other = 0; rank == 0 && other < ranks; other++) {
        if (other > 0) MPI_Recv(results, POINTS, MPI_DOUBLE, other, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
        evaluate_share(original, other, serial);
        require(memcmp(results, serial, sizeof serial) == 0, "the results differ from the serial ones");
    }
    if (rank == 0) printf("%d ranks match the serial results, from one copy of %zu MB a node\n", ranks, size >> 20);

    gspl_free(view);
    gspl_free(original);
    MPI_Win_free(&window);
    if (node_rank == 0) MPI_Comm_free(&leaders);
    MPI_Comm_free(&node);
    MPI_Finalize();
    return 0;
}
