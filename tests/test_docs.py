import os
import random
import re
import runpy
import shutil
import subprocess
import sysconfig
from importlib.util import find_spec
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = {
    path.relative_to(ROOT).as_posix(): path.read_text("utf-8")
    for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
}
# The pages for users. Code on the others may be a fragment.
WITH_EXAMPLES = [
    page
    for page, text in PAGES.items()
    if "```python" in text and not page.startswith(("docs/format/", "docs/development/"))
]
LIBRARIES = {"docs/guide/integrations.md": ["dask", "fsspec", "pandas", "pyarrow", "zarr"]}


def prose(text):
    return re.sub(r"^```.*?^```", "", text, flags=re.S | re.M)


def links(page):
    """Each relative link on a page, as a path and an anchor."""
    text = re.sub(r"`[^`\n]*`", "", prose(PAGES[page]))
    for name, anchor in re.findall(r"\]\((?!\w+:)([^)#\s]*)#?([^)\s]*)\)", text):
        yield ((ROOT / page).parent / name if name else ROOT / page).resolve(), anchor


def anchors(path):
    """The anchors that GitHub gives to a page's headings."""
    headings = re.findall(r"^#+ (.*)", prose(path.read_text("utf-8")), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES)
def test_every_relative_link_leads_somewhere(page):
    for path, anchor in links(page):
        assert path.exists()
        assert not anchor or anchor in anchors(path)


def test_links_with_and_without_anchors_are_found():
    assert {bool(anchor) for page in PAGES for _, anchor in links(page)} == {False, True}


def test_the_index_lists_every_page():
    listed = {path for path, _ in links("docs/README.md")}
    missing = {page for page in PAGES if (ROOT / page).resolve() not in listed}
    assert missing == {"README.md", "docs/README.md"}


def test_every_page_that_the_source_names_exists():
    sources = [*ROOT.glob("tdagzip/**/*.py"), *ROOT.glob("tdagzip/**/*.[ch]"), *ROOT.glob("*/*.py")]
    text = "".join(path.read_text("utf-8") for path in sources)
    named = set(re.findall(r"docs/[\w/-]+\.md", text))
    assert named
    assert named - set(PAGES) == set()


def test_the_formats_tables_are_current():
    page = runpy.run_path(str(ROOT / "scripts/make_format_tables.py"))["page"]()
    assert PAGES["docs/format/tables.md"] == page, "run scripts/make_format_tables.py"


@pytest.mark.parametrize("page", WITH_EXAMPLES)
def test_the_examples_run(page, needs, tmp_path, monkeypatch):
    """A page's examples run in order, and share their names and their folder."""
    for name in LIBRARIES.get(page, []):
        needs(name, found=find_spec(name) is not None)
    examples = re.findall(r"^```python\n(.*?)^```", PAGES[page], re.S | re.M)
    assert examples
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    for example in examples:
        exec(compile(example, page, "exec"), names)


def test_the_tutorials_commands_run(needs, tmp_path):
    for name in "sh", "tar", "cmp", "grep":
        needs(name)
    shutil.copytree(ROOT / "corpora", tmp_path / "corpora")
    script = "".join(re.findall(r"^```sh\n(.*?)^```", PAGES["docs/guide/tutorial.md"], re.S | re.M))
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    subprocess.run(["sh", "-ec", script], cwd=tmp_path, env=os.environ | {"PATH": path}, check=True)
    original = (ROOT / "corpora/sample.lisp").read_bytes()
    for restored in "copy.lisp", "corpora/sample.lisp":
        assert (tmp_path / "play" / restored).read_bytes() == original


def test_the_week_of_backups_restores_thursdays_file(needs, tmp_path):
    needs("bash")
    (home := tmp_path / "home").mkdir()
    (home / "photo").write_bytes(random.Random(1).randbytes(50_000))
    script = "".join(re.findall(r"^```sh\n(.*?)^```", PAGES["docs/guide/backups.md"], re.S | re.M))
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    done = subprocess.run(
        ["bash", "-ec", script], cwd=tmp_path, env=os.environ | {"PATH": path}, capture_output=True
    )
    assert (done.returncode, done.stderr) == (0, b"")
    assert b"home/photo" in done.stdout
    assert os.listdir(tmp_path / "restored/home") == ["diary.txt"]
    assert (tmp_path / "restored/home/diary.txt").read_text() == "Tuesday\nWednesday\nThursday\n"
    assert (tmp_path / "fri.tdz").stat().st_size < 1000


def test_every_path_that_a_page_names_exists():
    named = {
        (page, path)
        for page, text in PAGES.items()
        for path in re.findall(r"(?<![\w/.-])(?:tdagzip|tests|scripts)/[\w/.-]*[\w/]", text)
        if not re.search("[A-Z]", path)  # Capitals stand for a name of the reader's choice.
    }
    assert named
    assert {(page, path) for page, path in named if not (ROOT / path).exists()} == set()
