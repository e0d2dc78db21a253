"""python -m benchmarks.speed [PART...]: each piece of work beside its peer. Run it on an idle machine."""

import sys
from importlib import import_module

PARTS = (
    "linking",
    "lockstep",
    "comments",
    "followers",
    "retweets",
    "coordination",
    "cliffs",
    "follows",
    "first_load",
    "feel",
    "release",
    "review",
)


def main() -> None:
    print(
        "| Work | Against | Ours, s | Theirs, s | Ratio | Target | Answers |\n|---|---|--:|--:|--:|---|---|"
    )
    for part in sys.argv[1:] or PARTS:
        for row in import_module(f"benchmarks.speed.{part}").measure():
            ratio = row.their_seconds / row.ours_seconds
            target = f"≥ {row.target_speedup:.2g}" if row.target_speedup else ""
            if row.target_speedup and not (row.answers_agree and ratio >= row.target_speedup):
                target += " **missed**"
            seconds = " | ".join(f"{float(f'{s:.3g}'):,g}" for s in (row.ours_seconds, row.their_seconds))
            shown = f"{ratio:.2f}" if ratio < 10 else f"{ratio:,.0f}"
            print(
                f"| {row.work} | {row.against} | {seconds} | {shown} | {target} | {row.answers} |", flush=True
            )


if __name__ == "__main__":  # one peer starts worker processes
    main()
