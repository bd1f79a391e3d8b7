"""mser.R under R, and mser.m under Octave."""

import subprocess

import numpy as np
import pytest

# Each reads records of doubles (n, batch size, series) and prints a line for each.
R = """
source("mser.R")
file <- file("cases.bin", "rb")
while (length(head <- readBin(file, "double", 2))) {
  cut <- mser(readBin(file, "double", head[1]), head[2])
  cat(sprintf("%.17g", unlist(cut, use.names = FALSE)), "\\n")
}
"""
OCTAVE = """
mser(1:10); clear mser;  % with Octave's functions loaded, only ours is held to MATLAB's syntax
warning('error', 'Octave:language-extension'); mser(1:10); warning('off', 'all');
file = fopen('cases.bin');
while numel(head = fread(file, 2, 'double'))
  [point, kept_mean, at_edge, statistic] = mser(fread(file, head(1), 'double'), head(2));
  printf('%.17g ', point, kept_mean, at_edge, statistic); printf('\\n');
end
"""
BAD_R = ["c(1:8, NA, 1)", "c(1:8, Inf, 1)", "1:3", "letters", "diag(5)", "1:20, 11", "1:20, 1.5"]
BAD_OCTAVE = ["[1:8 NaN 1]", "[1:8 Inf 1]", "1:3", "'abcde'", "eye(5)", "1:20, 11", "1:20, 1.5"]
REASONS = ["9", "9", "at least 4", "at least 4", "one run", "from 1 to 10", "from 1 to 10"]


@pytest.fixture
def run(program, folder):
    def lines(language, script):
        command = [program("Rscript"), "--vanilla"] if language == "R" else [program("octave-cli")]
        name = "script.R" if language == "R" else "script.m"
        (folder / name).write_text(script)
        done = subprocess.run([*command, name], cwd=folder, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout.splitlines()

    return lines


@pytest.mark.parametrize(
    ("language", "script"), [("R", R), ("Octave", OCTAVE)], ids=["R", "Octave"]
)
def test_the_cut_the_mean_and_the_curve(run, folder, cases, agrees, language, script):
    np.concatenate([np.r_[len(x), b, x] for x, b in cases.values()]).tofile(folder / "cases.bin")
    for (name, case), line in zip(cases.items(), run(language, script), strict=True):
        agrees(name, *case, *map(float, line.split()))


@pytest.mark.parametrize(
    ("language", "attempt", "arguments"),
    [
        ("R", 'source("mser.R"); tryCatch(mser({}), error = function(e) print(e$message))', BAD_R),
        ("Octave", "try, mser({}); catch e, disp(e.message); end", BAD_OCTAVE),
    ],
    ids=["R", "Octave"],
)
def test_bad_input_is_refused_with_its_reason(run, language, attempt, arguments):
    messages = run(language, "\n".join(map(attempt.format, arguments)))
    for message, reason in zip(messages, REASONS, strict=True):
        assert reason in message


def test_integers_and_the_default_batch_size(run):
    """Both languages have integer types whose arithmetic overflows."""
    in_r = 'source("mser.R"); cat(mser(rep(c(2000000000L, 1L), c(12, 60)))$point)'
    assert run("R", in_r) == ["15"]
    assert run("Octave", "disp(mser(int8([127 * ones(1, 12), ones(1, 60)])))") == ["15"]


def test_the_examples_in_the_manual(run, examples):
    assert run("R", examples["r"]) == run("Octave", examples["matlab"]) == ["80"]
