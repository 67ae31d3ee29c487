"""`multiplierless` on the usual low-passes, beside the published counts of adders."""

from __future__ import annotations

import sys
import time

from gnuradio import remezfir

from filters import MULTIPLIERLESS, multiplierless_spec


def main() -> int:
    print("| filter | published | ours | in the graph | taps | bits | time |")
    print("|---" * 7 + "|")
    missed = 0
    for case in MULTIPLIERLESS:
        began = time.perf_counter()
        fixed = remezfir.multiplierless(multiplierless_spec(case))
        print(
            f"| {case['id']} | {case['published_adders']} | {fixed.adders} | "
            f"{len(fixed.fundamentals)} | {len(fixed)} | {fixed.bits} | "
            f"{time.perf_counter() - began:.0f} s |",
            flush=True,
        )
        missed += fixed.adders > case["published_adders"] or not fixed.meets_spec
    return missed


if __name__ == "__main__":
    sys.exit(main())
