/* MSER-b: where the warm-up of a simulation run ends. From labkit, under the MIT licence.
 *
 * Compile mser.c with your program, or build a library for a simulator to call:
 *     Linux    cc -O2 -shared -fPIC mser.c -o libmser.so -lm
 *     macOS    cc -O2 -dynamiclib mser.c -o libmser.dylib
 *     Windows  cl /O2 /LD mser.c
 */
#ifndef MSER_H
#define MSER_H

#ifndef MSER_API
#define MSER_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

enum {
    MSER_OK = 0,
    MSER_TOO_FEW = 1,        /* x is NULL, or n is less than 4 */
    MSER_BAD_BATCH_SIZE = 2, /* it must be from 1 to n / 2 */
    MSER_NOT_FINITE = 3      /* x holds a NaN or an infinity */
};

/* With k batch means Z, MSER(d) = sum((Z[j] - mean)^2) / (k - d)^2 over the batches j > d.
 * The cut is at the first minimum within the first half of the batches. The usual batch size is 5.
 *     point    the observations to drop: keep x[point] to x[n - 1]
 *     mean     the mean of the rest
 *     at_edge  1 if the cut is the latest allowed: the run is probably too short
 * Any of the three may be NULL. They are written only if MSER_OK is returned.
 * It takes time proportional to n, allocates nothing and keeps no state. */
MSER_API int mser(const double *x, int n, int batch_size, int *point, double *mean, int *at_edge);

#ifdef __cplusplus
}
#endif

#endif
