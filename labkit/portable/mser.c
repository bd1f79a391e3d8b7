/* MSER-b in C99. See mser.h. From labkit, under the MIT licence. */
#ifdef _WIN32
#define MSER_API __declspec(dllexport)
#endif
#include "mser.h"

#include <float.h>
#include <math.h>

static double scaled_sum(const double *x, int count, double scale)
{
    double total = 0.0;
    for (int i = 0; i < count; i++)
        total += x[i] * scale;
    return total;
}

/* The number of batches to drop, from one pass that starts at the last of the k. */
static int best_cut(const double *x, int k, int b, double scale)
{
    /* Every cut keeps the last batch, so centring on it keeps the sums accurate. */
    const double centre = scaled_sum(x + (k - 1) * b, b, scale);
    double sum = 0.0, squares = 0.0, least = HUGE_VAL;
    int best = 0;
    for (int d = k - 2; d >= 0; d--) {
        const double z = scaled_sum(x + d * b, b, scale) - centre, kept = k - d;
        sum += z;
        squares += z * z;
        const double statistic = (squares - sum * sum / kept) / (kept * kept);
        if (d < k / 2 && statistic <= least * (1 + 1e-12)) { /* closer than this is a tie */
            best = d;
            least = fmin(least, statistic);
        }
    }
    return best;
}

int mser(const double *x, int n, int batch_size, int *point, double *mean, int *at_edge)
{
    if (!x || n < 4)
        return MSER_TOO_FEW;
    if (batch_size < 1 || batch_size > n / 2)
        return MSER_BAD_BATCH_SIZE;
    double largest = DBL_MIN;
    for (int i = 0; i < n; i++) {
        if (!isfinite(x[i]))
            return MSER_NOT_FINITE;
        if (fabs(x[i]) > largest)
            largest = fabs(x[i]);
    }

    /* Scaling by a power of two is exact, and keeps the squares within range. */
    const double scale = ldexp(1.0, -ilogb(largest));
    const int k = n / batch_size, d = best_cut(x, k, batch_size, scale), cut = d * batch_size;
    if (point)
        *point = cut;
    if (mean)
        *mean = scaled_sum(x + cut, n - cut, scale) / (n - cut) / scale;
    if (at_edge)
        *at_edge = d > 0 && d == k / 2 - 1;
    return MSER_OK;
}
