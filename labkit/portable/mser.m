function [point, kept_mean, at_edge, statistic] = mser(x, batch_size)
%MSER Where the warm-up of a simulation run ends, in time proportional to numel(x).
%   [POINT, KEPT_MEAN, AT_EDGE, STATISTIC] = MSER(X, BATCH_SIZE), with batches of 5 by default.
%
%   With k batch means Z, MSER(d) = sum((Z(j) - mean)^2) / (k - d)^2 over the batches j > d.
%   The cut is at the first minimum within the first half of the batches.
%     POINT      the observations to drop: keep X(POINT + 1:end)
%     KEPT_MEAN  the mean of the rest
%     AT_EDGE    true if the cut is the latest allowed: the run is probably too short
%     STATISTIC  MSER(d) for d = 0, ..., k - 2
%
%   For MATLAB and Octave, with no toolbox. From labkit, under the MIT licence.

if nargin < 2
    batch_size = 5;
end
n = numel(x);
if ~(isnumeric(x) || islogical(x)) || ~isreal(x) || ~isvector(x) || n < 4
    error('mser:series', 'x must be one run: a real vector of at least 4 values.');
end
x = double(x(:));
bad = find(~isfinite(x), 1);
if ~isempty(bad)
    error('mser:value', 'x(%d) is %g. Remove or replace what is missing or infinite.', bad, x(bad));
end
b = batch_size;
if ~isnumeric(b) || ~isscalar(b) || ~(b >= 1 && b <= n / 2 && b == floor(b))
    error('mser:batch', 'batch_size must be a whole number from 1 to %d.', floor(n / 2));
end
b = double(b);

% Dividing by a power of two is exact, and keeps the squares within range.
unit = 2^floor(log2(max(max(abs(x)), realmin)) - 1);
x = x / unit;
k = floor(n / b);
z = fliplr(sum(reshape(x(1:k * b), b, k), 1));
z = z - z(1); % every cut keeps the last batch, so centring on it keeps the sums accurate
kept = 1:k;
curve = fliplr((cumsum(z.^2) - cumsum(z).^2 ./ kept) ./ kept.^2);

searched = curve(1:floor(k / 2));
d = find(searched <= min(searched) * (1 + 1e-12), 1) - 1; % closer than this is a tie
point = d * b;
kept_mean = mean(x(point + 1:n)) * unit;
at_edge = d > 0 && d == numel(searched) - 1;
statistic = curve(1:k - 1) * (unit / b) * (unit / b);
end
