"""Writes the new program: the user's own text, with the changed predicates put in place."""

import re
from collections import Counter
from collections.abc import Mapping
from itertools import chain, count
from typing import Any

from tdagzip.apps.prolog import terms
from tdagzip.apps.prolog.changes import Draft
from tdagzip.apps.prolog.program import Clause
from tdagzip.apps.prolog.swipl import Workload, ask

_HEADER = "% Optimised by tdagzip lab prolog. Answers may come in another order.\n"
_LINE_END = re.compile(r"[ \t]*(%.*)?\n?")  # What may follow a clause on its line.
_ENCODING = re.compile(r"^(:-\s*encoding\()\s*\w+\s*(?=\))", re.MULTILINE)


def as_utf8(text: str) -> str:
    """The text is always handed on in UTF-8, whatever it says of the file that it came from."""
    return _ENCODING.sub(r"\1utf8", text)


def declared(text: str) -> str:
    """The text with a directive, if it needs one to load alike in every locale."""
    if text.isascii() or _ENCODING.search(text):
        return text
    return _at_top(":- encoding(utf8).\n", text)


def written(draft: Draft, workload: Workload, source: Mapping[str, Any]) -> str:
    """The text of `draft`. `source` is what SWI-Prolog read in the original."""
    clauses = [_canonical(clause) for key in draft.notes for clause in draft.predicates[key]]
    texts = iter(ask("write", workload, clauses=clauses, operators=source["operators"])["texts"])
    blocks: dict[str, list[str]] = {}
    for key, notes in draft.notes.items():
        lines = [f"% {note}\n" for note in notes] + [next(texts) for _ in draft.predicates[key]]
        blocks.setdefault(draft.origins.get(key, key), []).insert(
            len(draft.notes) if key in draft.origins else 0, "".join(lines)
        )

    spans: dict[str, list[tuple[int, int]]] = {}
    for one in source["terms"]:
        if one["kind"] == "clause":
            key = terms.key(Clause.described(one).head)
            spans.setdefault(key, []).append((one["start"], one["end"]))
    text = workload.program
    edits = []
    for key, own in blocks.items():
        block = "\n".join(own)
        tails = [_LINE_END.match(text, end) for _, end in spans[key]]
        whole = [
            (span[0], tail.end()) for span, tail in zip(spans[key], tails, strict=True) if tail
        ]
        if key in draft.notes:
            comments = "".join(f"{tail[1]}\n" for tail in tails if tail and tail[1])
            edits += [(*whole[0], comments + block), *((*span, "") for span in whole[1:])]
        else:  # Only copies, which follow their original.
            edits.append((whole[-1][1], whole[-1][1], block))
    return declared(_at_top(_HEADER, _edited(text, edits)))


def _edited(text: str, edits: list[tuple[int, int, str]]) -> str:
    """The text with spans replaced. New clauses stand between blank lines, under their comments."""
    result, done = "", 0
    for start, end, block in sorted(edits):
        result += text[done:start]
        if block:
            above = result.removesuffix("\n").rpartition("\n")[2]
            if not (above.startswith("%") and result.endswith("\n")):
                result = result.rstrip() + "\n\n"
            result += block + "\n"
        done = end
        if result.endswith("\n\n") and text.startswith("\n", done):
            done += 1
    return (result + text[done:]).strip("\n") + "\n"


def _at_top(line: str, text: str) -> str:
    start = text.find("\n") + 1 if text.startswith("#!") else 0
    return text[:start] + line + text[start:]


def _canonical(clause: Clause) -> str:
    """A list of the head and the goals. Variables keep their names, if distinct and used twice."""
    uses = Counter(terms.leaves((clause.head, *clause.goals)))
    names: list[str] = []
    for variable, given in enumerate(clause.names):
        stem = given.lstrip("_")
        stem = stem if stem[:1].isupper() else "X"
        numbered = (f"{stem.rstrip('0123456789')}{n}" for n in count(1))
        choices = chain([stem], (name for name in numbered if name not in clause.names))
        names.append("_" if uses[variable] == 1 else next(n for n in choices if n not in names))
    parts = (terms.canonical(one, names.__getitem__) for one in (clause.head, *clause.goals))
    return f"[{','.join(parts)}]"
