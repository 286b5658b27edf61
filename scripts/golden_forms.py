"""Golden files that are put together part by part, for forms that the planner seldom chooses."""

import io
import random
import runpy
import tarfile
import zlib
from collections.abc import Iterable, Iterator

from golden_inputs import ENGLISH, LISP, ROOT, C

from tdagzip.coders.varint import pack_numbers
from tdagzip.container import members
from tdagzip.container.blocks import Block
from tdagzip.container.far import copies, reference
from tdagzip.container.far.base import Base
from tdagzip.container.far.copies import Copy
from tdagzip.container.far.parts import MOST_NESTING, NESTED, Nest, Part, Parts
from tdagzip.container.far.reference import Opened
from tdagzip.container.markers import FAR, PLAIN, BlockHeader, Frame
from tdagzip.container.parity.stripes import seal
from tdagzip.container.writer import FrameWriter
from tdagzip.encoder import alphabets
from tdagzip.encoder.indexer import encode_listing
from tdagzip.formats import BITMAPS, LZW, RECODE, SPELLED, STRAYS, ZIP
from tdagzip.formats.streams import Kind
from tdagzip.formats.tar.headers import Walker
from tdagzip.methods import STORED, TREE
from tdagzip.methods.mix.built_in import PROSE, SOURCE
from tdagzip.methods.mix.stream import MixModel
from tdagzip.methods.sorting import SECTION, SortingModel
from tdagzip.methods.stored import AS_IS
from tdagzip.methods.tree.nodes import Branch, CodedStream, Leaf, Tree
from tdagzip.methods.tree.payload import code_stream
from tdagzip.methods.tree.payload import pack as pack_tree
from tdagzip.models.mix.recipe import FACTS, FLOW, Context, Recipe

Entry = tuple[str, bytes, bytes]  # A name, the original bytes and the file.


def entries() -> Iterator[Entry]:
    yield from sorting()
    yield from transforms()
    yield from (words(), word_recipes(), corrected(), spans(), deepest(), listings(), stripes())


def block(data: bytes, method: int, payload: bytes, offset: int = 0) -> Block:
    assert len(payload) <= len(data)
    return Block(BlockHeader(method, offset, len(data), len(payload), zlib.crc32(data)), payload)


def framed(blocks: Iterable[Block], frame: Frame = PLAIN) -> bytes:
    writer = FrameWriter()
    writer.frame = frame
    return b"".join(writer.blocks(blocks)) + writer.end()


def stored(data: bytes) -> Part:
    return Part.of(data, STORED, data)


def deflated(text: bytes) -> bytes:
    return zlib.compress(text, wbits=-15)


def sorting() -> Iterator[Entry]:
    """Level 1 gives this model only long streams, over which Python would take too long."""
    noise = bytes(random.Random(3).choices(range(256), range(256), k=70_000))
    for name, data, alphabet in (
        ("short", C[:1400], None),
        ("pairs", ENGLISH + bytes(range(256)), alphabets.choose(ENGLISH)),
        ("long", noise + bytes(40_000) + LISP, None),
        ("sections", ENGLISH[:100] * (SECTION // 100) + ENGLISH[:300], alphabets.choose(ENGLISH)),
    ):
        stream = code_stream(Kind.PROSE, SortingModel(alphabet), data)
        body = pack_tree(Tree(Leaf(len(data), 0), [stream]))
        yield f"sorting-{name}", data, framed([block(data, TREE, body)])


def transforms() -> Iterator[Entry]:
    """A frame for each of a transform's cases, with no other transform in it."""
    for transform in BITMAPS, LZW, RECODE, SPELLED, STRAYS, ZIP:
        cases = runpy.run_path(str(ROOT / "tests" / "cases" / f"{transform.name}.py"))["cases"]
        originals, frames = [], []
        for case, choice in cases(random.Random(1)):
            data = case + bytes(300)  # So that the payload is the shorter, even of noise.
            head, streams = transform.encoder.apply(data, choice)
            root = Branch(len(data), transform, head, [Leaf(len(one.data), 0) for one in streams])
            joined = b"".join(one.data for one in streams)
            tree = Tree(root, [code_stream(Kind.BINARY, MixModel.abbreviated(1), joined)])
            originals.append(data)
            frames.append(framed([block(data, TREE, pack_tree(tree))]))
        yield f"alone-{transform.name}", b"".join(originals), b"".join(frames)


def words() -> Entry:
    """Each half of every fact about words, on text that has every kind of word, gap and quote."""
    data = ENGLISH[:400] + C[:400] + b" " * 70 + b"(" * 18 + b"x" * 180 + b"\r\n\n"
    data += "“Жди,” said McCoy: 'it's 中文 (or [क], 1999?)' x=\"a\tb\"!\n".encode() * 2
    halves = (Context(0, fact, 0xFFFFFFFF << shift) for fact in FACTS[FLOW:] for shift in (0, 32))
    stream = code_stream(Kind.PROSE, MixModel(Recipe(tuple(halves))), data)
    body = pack_tree(Tree(Leaf(len(data), 0), [stream]))
    return "mix-words", data, framed([block(data, TREE, body)])


def word_recipes() -> Entry:
    """A frame for each built-in recipe that has those facts. The planner gives them longer text."""
    data, frames = ENGLISH[:120] + C[:120], []
    for recipe in *PROSE, *SOURCE:
        stream = code_stream(Kind.PROSE, MixModel(recipe, common_table=True), data)
        frames.append(framed([block(data, TREE, pack_tree(Tree(Leaf(len(data), 0), [stream])))]))
    return "mix-word-recipes", data * len(frames), b"".join(frames)


def corrected() -> Entry:
    """Corrections of a literal, of a copy within the block, and of a copy of that copy."""
    first = C[:100]
    second = first[:10] + bytes((byte - 1) % 256 for byte in first[10:14]) + first[14:]
    third = second[:99] + bytes([second[99] + 2])
    listed = copies.pack([], [Copy(100, 100, 100), Copy(200, 100, 100), Copy(300, 20, 300)], 0)
    runs = [(4 * 5, b"\1"), (4 * 104 + 3, b"\xff" * 4), (4 * 185, b"\2")]
    numbers = pack_numbers([len(listed)]) + listed + b"\0"
    numbers += b"".join(pack_numbers([head]) + run for head, run in runs)
    data = first + second + third + first[:20]
    payload = Parts(stored(numbers).as_corrected(), stored(first)).pack()
    return "far-corrected", data, framed([block(data, FAR, payload)], Frame(window=300))


def copying(size: int, base_size: int) -> bytes:
    """The payload of a patch that is the first `size` bytes of its base."""
    return Parts(stored(copies.pack([], [Copy(0, size, base_size)], 0)), stored(b"")).pack()


def nested(data: bytes, listed: bytes, reference_size: int, patch: bytes) -> bytes:
    """The payload of a block of `data`, which is just what `patch` makes of a reference."""
    tree = Tree(Leaf(len(data), 0), [CodedStream(Kind.UNKNOWN, AS_IS, len(data), b"")])
    nest = Nest(reference_size, stored(listed), Part.of(data, FAR, patch), tree)
    return Parts(stored(b"\0"), Part.of(data, NESTED, nest.pack())).pack()


def spans() -> Entry:
    """A stream in two ranges, one with no lead, and one that is cut short."""
    one, two, three = deflated(C[:600]), deflated(LISP[:300]), deflated(ENGLISH[:900])[:400]
    earlier = ENGLISH[:200] + one[:100] + b"chunk" + one[100:] + two + b"between" + three
    end = 205 + len(one)
    frame = Frame(window=len(earlier) - 150)  # It cuts the first stream's lead.
    streams = [
        Opened([(200, 300), (305, end)], [(10, 50), (50, 60), (400, 600)]),
        Opened([(end, end + len(two))], []),
        Opened([(len(earlier) - len(three), len(earlier))], [(100, 300)]),
    ]
    data = ENGLISH[150:200] + C[10:60] + C[400:600] + LISP[:300] + b"between" + ENGLISH[100:300]
    size = len(data)
    payload = nested(data, reference.pack(streams, frame), size, copying(size, size))
    blocks = block(earlier, STORED, earlier), block(data, FAR, payload, len(earlier))
    return "far-spans", earlier + data, framed(blocks, frame)


def deepest() -> Entry:
    """Each reference is a deflate stream that holds the next, as far as the format allows."""
    data = text = C[:800]
    payload = copying(len(data), len(data))
    for depth in reversed(range(MOST_NESTING)):
        stream = deflated(text)
        frame = Frame(base=Base.of(stream).id) if depth else Frame(window=len(stream))
        start = -len(stream) if depth else 0
        listed = reference.pack([Opened([(start, start + len(stream))], [])], frame)
        payload, text = nested(data, listed, len(text), payload), stream
    blocks = block(text, STORED, text), block(data, FAR, payload, len(text))
    return "far-deepest", text + data, framed(blocks, frame)


def listings() -> Entry:
    """An index in two listings, of members with every field, in a frame that states its window."""
    sparse = {"GNU.sparse.size": "9000", "GNU.sparse.map": "8997,3"}
    fields = [
        {"name": "/a/b/c/", "type": tarfile.DIRTYPE, "mtime": -5, "mode": 0o2750},
        {"name": "/a/b/c/sparse", "size": 3, "pax_headers": sparse, "uid": 7, "uname": "<%\n"},
        {"name": "/a//tty", "type": tarfile.CHRTYPE, "devmajor": 4, "devminor": 65, "gid": 5},
        {"name": "link", "type": tarfile.SYMTYPE, "linkname": "a\tb", "gname": "tty"},
        {"name": "", "size": 3},
    ]
    with tarfile.open(fileobj=(saved := io.BytesIO()), mode="w") as tar:
        for values in fields:
            info = tarfile.TarInfo()
            for name, value in values.items():
                setattr(info, name, value)
            tar.addfile(info, io.BytesIO(b"abc"))
    data, blocks = saved.getvalue(), list[Block]()
    found = list(Walker().feed(data))
    for some, end in (found[:3], found[2].end), (found[3:], len(data)):
        start, last = some[0].start, end == len(data)
        stream = code_stream(Kind.BINARY, MixModel.abbreviated(1), piece := data[start:end])
        blocks.append(block(piece, TREE, pack_tree(Tree(Leaf(len(piece), 0), [stream])), start))
        blocks.append(encode_listing(members.as_text(members.Listing(start, some, last)), end, 1))
    return "indexed-twice", data, framed(blocks, Frame(window=5000, indexed=True))


def stripes() -> Entry:
    """A linked frame that is cut between two stripes, one that ends the second, and a bare one."""
    texts = C[:50], C[50:100], LISP[:50], ENGLISH[:50]
    blocks = [block(text, STORED, text, 50 * (number == 1)) for number, text in enumerate(texts)]
    held = framed(blocks[:2], Frame(linked=True)) + framed(blocks[2:3])
    packed = b"".join([*seal([held[:75]], 1), *seal([held[75:]], 10_000), framed(blocks[3:])])
    return "parity-stripes", b"".join(texts), packed
