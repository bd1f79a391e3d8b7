# MSER-b: where the warm-up of a simulation run ends. Base R; time proportional to length(x).
# From labkit, under the MIT licence.
#
#   source("mser.R")
#   cut <- mser(x)
#   kept <- x[(cut$point + 1):length(x)]
#
# With k batch means Z, MSER(d) = sum((Z[j] - mean)^2) / (k - d)^2 over the batches j > d.
# The cut is at the first minimum within the first half of the batches. The result holds
#   point      the observations to drop
#   mean       the mean of the rest
#   at_edge    TRUE if the cut is the latest allowed: the run is probably too short
#   statistic  MSER(d) for d = 0, ..., k - 2
mser <- function(x, batch_size = 5) {
  if (!(is.numeric(x) || is.logical(x)) || NCOL(x) != 1 || length(x) < 4) {
    stop("x must be one run: a numeric vector of at least 4 values.")
  }
  x <- as.double(x)
  n <- length(x)
  if (!all(is.finite(x))) {
    bad <- which(!is.finite(x))[1]
    stop(sprintf("x[%.0f] is %s. Remove or replace what is missing or infinite.", bad, x[bad]))
  }
  b <- batch_size
  if (!is.numeric(b) || length(b) != 1 || !isTRUE(b >= 1 && b <= n / 2 && b == floor(b))) {
    stop(sprintf("batch_size must be a whole number from 1 to %.0f.", n %/% 2))
  }

  # Dividing by a power of two is exact, and keeps the squares within range.
  unit <- 2^floor(log2(max(abs(x), .Machine$double.xmin)) - 1)
  x <- x / unit
  k <- n %/% b
  z <- rev(colSums(matrix(x[seq_len(k * b)], nrow = b)))
  z <- z - z[1] # every cut keeps the last batch, so centring on it keeps the sums accurate
  kept <- as.double(seq_len(k))
  curve <- rev((cumsum(z^2) - cumsum(z)^2 / kept) / kept^2)[-k]

  searched <- curve[seq_len(k %/% 2)]
  d <- which(searched <= min(searched) * (1 + 1e-12))[1] - 1 # closer than this is a tie
  list(
    point = d * b,
    mean = mean(x[(d * b + 1):n]) * unit,
    at_edge = d > 0 && d == k %/% 2 - 1,
    statistic = curve * (unit / b) * (unit / b)
  )
}
