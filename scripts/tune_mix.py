"""Searches for the contexts and numbers that suit one kind of data.

    .venv/bin/python scripts/tune_mix.py PROSE book1.txt book2.txt

It adds the context that helps most, again and again, so that the first few make a fast level and
all of them the best. Then it moves one number at a time. The result goes in encoder/menus.py.
Keep some files out of the search, to see whether the result holds.
"""

import heapq
import math
from pathlib import Path
from typing import Any, NamedTuple

import click

from tdagzip.encoder import drafts, planner, recipes, successors
from tdagzip.encoder.settings import Settings
from tdagzip.encoder.survey import WINDOW
from tdagzip.formats.streams import Kind
from tdagzip.methods.mix import engine
from tdagzip.models.mix.names import all_named, named
from tdagzip.models.mix.recipe import Recipe

GENERAL = """last0 last1 last2 last3 last4 last5 last6 last8 last12 last1+predicted
    last2+predicted last3+predicted predicted+confidence back2 back2+back3 back1+back3 back3+back4
    last1+after_one2 last1+after_two2 after_one1+after_two1 after_two3 last1+word"""
TEXT = """word last1+word+word2 last2+word+word2 word+word3 word+word2+word3 last1+word2
    last3+word over+indent last1+over last2+over+over_right last1+indent+head last2+indent
    last1+marks2 last2+marks3 last3+marks2 marks3+field last1+field+head last2+field last4+marks1
    coarse4 last16"""
TOKENS = """skeleton3 skeleton6 last1+shape4 last1+shape6 last1+shape8 last1+template
    digits+template+template_above last1+token+token_before last1+tag+token last1+closed_tag+token
    last1+token+tag+closed_tag last1+after_token1 last1+after_token2 last1+after_token4
    last1+after_skeleton1 last1+after_skeleton4 last1+after_two4"""
PHRASES = """piece piece+before1 piece+before2 piece+before3 piece+before1+before2
    piece+before1+before3 last2+before1 flow3 flow4 flow6 flow8 piece+nest piece+room last1+room
    room+length last2+length piece+clause_head piece+line_head piece+outline4 last1+outline4+nest
    outline4+line_head+nest gap+nest+stops2 last1+nest+stops1 last1+margins+stops1 letters4+gap
    last1+letters3+span last1+letters5+span after_piece1 last1+after_piece2 last1+after_pair2
    after_piece1+after_pair1+after_three1+after_five1"""
PHRASE_SELECTORS = """room+begun nest+begun gap+begun length outline2 outline4 flow2 before1
    after_piece1 letters1+span"""
FIELDS = """line_series+line_last line_series+line_due+line_last line_due+line_doubt+line_hits
    field_series+field_due+field_hits field_series+field_last cell cell_above cell_left row_first
    row_left_size row_first_size name+up3 name+echo3 last1+name+echo2 last1+up2+echo2
    name+up1+row_sames3+own_sames1 last2+name last1+name_token"""
BINARY = """back3 back4 back1+back4 back2+back4 back2+back3+back4 back4+back8
    back5+back6+back7+back8 coarse2 coarse3 back1+back3+back4 last2+back4 last1+word+word2
    last1+marks2 last2+marks3"""
ROWS = """column above above+column last1+column last2+column last1+above above+above_right
    last1+above+above_left last2+above+above_right last1+quarter last2+quarter"""
LOUDNESS = """phase phase+fast1+around1 phase+fast1+slow1 phase+fast2 phase+slow2 phase+slow4
    phase+around2
    phase+fast2+around2 phase+slow1+around1 phase+fast1+slow1+around1 back2+phase+fast1 last1+phase
    last1+phase+slow1 last1+phase+around1 coarse2+phase+slow1 back3+above_right back3+back4+phase"""
UNITS = """last1+parity last2+parity last3+parity last4+parity last6+parity last8+parity last10
    last16 back2+back4+back6+parity back1+back3+back5+parity"""
ARM64 = """arm_op arm_all arm_all+arm_ops1 arm_all+arm_ops2 arm_all+arm_ops3 arm_all+arm_ops4
    arm_all+arm_destination arm_all+arm_destination+arm_ops1 arm_op+arm_destination last1+arm_place
    last2+arm_place last3+arm_place last4+arm_place last6+arm_place last8+arm_place back4+arm_op
    back4+arm_all back8+arm_all back4+back8+arm_place back3+back7+arm_op last12 last1+predicted
    last2+after_two2 back2+back3+arm_place back5+back6+back7+back8+arm_all"""
X86 = """x86_op x86_all last1+x86_place last2+x86_place last1+x86_all last2+x86_all x86_all+x86_ops1
    x86_all+x86_ops2 x86_all+x86_ops4 x86_all+x86_ops1+x86_modrm_before last1+x86_all+x86_ops2
    last1+x86_all+x86_modrm_before last2 last3 last4 last6 back1+back3 back2+back3+x86_place
    back3+back4+x86_place back4+back5+x86_op back5+back6+back7+back8+x86_place last1+predicted
    after_one1+after_two1"""
WASM = """wasm_stack1 wasm_stack2 wasm_stack3 last1+wasm_stack2 last2+wasm_stack4 wasm_op+wasm_ops2
    wasm_op+wasm_ops4 last1+wasm_op+wasm_ops3 last1+wasm_op last2+wasm_op last3+wasm_op last4 last6
    last8 last12 wasm_op+wasm_locals1 wasm_op+wasm_locals2 wasm_op+wasm_locals1+wasm_ops1
    back3+back4+wasm_op back2+back3+wasm_op back5+back6+back7+back8+wasm_op last1+predicted
    last2+after_two2"""
WORDS = """quarter last1+quarter last2+quarter back4+quarter back4+back8+quarter back8+column
    last1+back8+column coarse3+column"""
POOLS = {
    **dict.fromkeys(("PROSE", "SOURCE"), f"{GENERAL} {TEXT} {TOKENS}"),
    **dict.fromkeys(("MARKUP", "LINES"), f"{GENERAL} {TEXT} {TOKENS} {FIELDS}"),
    "QUALITIES": "last0 last1 last2 last3 last8 coarse4 indent last1+indent last2+indent last1+over"
    " last1+fast16 last1+slow16 fast16+slow16",
    "DNA": "last1 last2 last3 last4 last6 last8 last9 last10 last11 last12 last14 last16 indent"
    " last2+indent last4+indent last2+predicted last4+predicted last1+word last1+over",
    "UTF16": f"{GENERAL} {UNITS}",
    "BINARY": f"{GENERAL} {BINARY}",
    "ARM64": ARM64,
    "X86": X86,
    "WASM": WASM,
    "TABLES": f"{GENERAL} {BINARY} {WORDS}",
    "RECORDS": f"{GENERAL} {BINARY} {ROWS}",
    "SAMPLES": f"last0 last1 last2 last3 back2 back2+back4 coarse2 coarse4 {ROWS} {LOUDNESS}",
}
SELECTORS = (
    "last0 last1 coarse2 predicted marks1 marks2 shape1 shape3 indent column phase phase+slow1"
)
OWN_SELECTORS = {
    **dict.fromkeys(
        ("MARKUP", "LINES"), "last1 shape1 shape2 shape3 field_series name+up_misses1 template"
    ),
    "ARM64": "arm_place arm_op arm_place+arm_ops1",
    "X86": "x86_place x86_op x86_place+x86_ops1 back2",
    "WASM": "wasm_op wasm_stack1",
    "TABLES": "last1 coarse2 quarter coarse1+quarter",
}
RATES = (2, 8, 48, 90)
CHOICES = {
    "short_order": (3, 4, 6, 8),
    "long_order": (0, 12, 16, 24),
    "gate_order": (1, 2, 3, 6),
    "most_misses": (6, 18, 24),
    "knee": (8000, 10000, 14000),
    "drift": (100, 800),
    "error_gain": (2000, 5000, 14000),
    "extra_rate": (300, 600, 2000),
    "final_rate": (30, 70, 250),
    "half_life": (100, 1200),
}
MOST_SELECTORS = 4
LEAST_GAIN = 0.0005  # Less is noise, or a fit to these files alone.


class Sample(NamedTuple):
    """Part of a file, as the model would get it."""

    text: bytes
    successors: bytes | None
    stride: int


def sample_of(path: Path, kind: Kind, size: int) -> Sample:
    """Up to `size` bytes from the middle of the file's stream of that kind, or else its largest."""
    streams = list(drafts.streams_of(planner.plan(path.read_bytes()[: 16 << 20], Settings())))
    stream = max(streams, key=lambda stream: (stream.type.kind == kind, len(stream.data)))
    text, stride = stream.data, recipes.recipe_for(kind, 6, 1 << 20, stream.type.stride).stride
    start = max(len(text) - size, 0) // 2 // WINDOW * WINDOW  # Keeps words in step.
    return Sample(text[start : start + size], successors.choose(text, kind, 6), stride)


class Search:
    """The best recipe so far."""

    def __init__(self, samples: list[Sample]) -> None:
        self.samples = samples
        self.names: list[str] = []
        self.numbers: dict[str, Any] = {}

    def cost(self, names: list[str], **changes: Any) -> float:
        """The mean logarithm of the sizes, in which a file counts by its length's square root."""
        numbers = {"first_weight": 21000 // (len(names) + 1), **self.numbers, **changes}
        numbers["selectors"] = all_named(numbers.get("selectors", ""))
        recipe = Recipe(tuple(map(named, names)), **numbers)
        total = 0.0
        for text, table, stride in self.samples:
            code = engine.encode(text, recipe._replace(stride=stride), table, 2 * len(text))
            total += math.log(len(code or text) / len(text)) * math.sqrt(len(text))
        return total / sum(math.sqrt(len(sample.text)) for sample in self.samples)

    def add_contexts(self, pool: list[str], count: int) -> None:
        """A context gains less as others join, so its last gain bounds its next."""
        names = self.names
        taken = {name.partition(":")[0] for name in names}
        waiting = [(-math.inf, -1, name) for name in pool if name not in taken]
        best = self.cost(names) if names else 1.0
        while len(names) < count and waiting:
            change, measured_with, name = heapq.heappop(waiting)
            if measured_with < len(names):
                heapq.heappush(waiting, (self.cost([*names, name]) - best, len(names), name))
                continue
            rated = [(self.cost([*names, f"{name}:{rate}"]), f"{name}:{rate}") for rate in RATES]
            best, name = min((best + change, name), *rated)
            names.append(name)
            click.echo(f"{len(names):2} {8 * math.exp(best):.4f} bits a byte  {name}")

    def move_numbers(self, choices: dict[str, Any]) -> None:
        """Try each number's other values, and keep those that gain."""
        best = self.cost(self.names)
        for field, values in choices.items():
            cost, value = min((self.cost(self.names, **{field: value}), value) for value in values)
            if cost < best - LEAST_GAIN:
                best, self.numbers[field] = cost, value
                click.echo(f"   {8 * math.exp(best):.4f} bits a byte  {field}={value}")


@click.command(help=__doc__)
@click.argument("kind", type=click.Choice(list(POOLS)))
@click.argument("files", nargs=-1, required=True, type=click.Path(dir_okay=False, path_type=Path))
@click.option("--size", default=1 << 19, help="The most bytes to take from a file.")
@click.option("--contexts", default=12, help="How many contexts to find.")
@click.option("--words", is_flag=True, help="Also try the facts about words, for WORD_MENUS.")
def main(kind: str, files: tuple[Path, ...], size: int, contexts: int, words: bool) -> None:
    search = Search([sample_of(path, Kind[kind], size) for path in files])
    pool, selectors = POOLS[kind].split(), OWN_SELECTORS.get(kind, SELECTORS).split()
    if words:
        pool += PHRASES.split()
        selectors += PHRASE_SELECTORS.split()
    search.add_contexts(pool, min(4, contexts))
    search.move_numbers(CHOICES)
    search.add_contexts(pool, contexts)
    for _ in range(MOST_SELECTORS):
        chosen = search.numbers.get("selectors", "")
        search.move_numbers({"selectors": [f"{chosen} {name}".strip() for name in selectors]})
    click.echo(f"{' '.join(search.names)!r}, {search.numbers}")


if __name__ == "__main__":
    main()
