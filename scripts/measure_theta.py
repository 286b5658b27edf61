"""Prints the table of nodes and size against Θ, for docs/papers/tdag.md.

python scripts/measure_theta.py data/calgary/paper2
"""

import sys
from pathlib import Path

import tdagzip

RULES = {"input": (0.01, 0.002, 0.0005, 0.0001, 0.00003), "sample": (0.5, 0.1, 0.002, 0)}


def main() -> None:
    text = Path(sys.argv[1]).read_bytes()
    print("| `theta_of` | Θ | nodes | Huffman, bytes | blended, bytes |\n|---|--:|--:|--:|--:|")
    for rule, thetas in RULES.items():
        for theta in thetas:
            model = tdagzip.TDAG(
                theta=theta, theta_of=rule, alphabet=range(256), max_projection=256
            )
            for byte in text:
                model.observe(byte)
            given = {"theta": theta, "theta_of": rule}
            huffman, blended = (
                len(tdagzip.compress(text, model="tdag", coder=coder, parameters=given))
                for coder in ("huffman", "arithmetic")
            )
            shown = f"{theta:f}".rstrip("0").rstrip(".")
            print(f"| {rule} | {shown} | {model.node_count:,} | {huffman:,} | {blended:,} |")


if __name__ == "__main__":
    main()
