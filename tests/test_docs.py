import re
from importlib.util import find_spec
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [
    "README.md",
    "docs/papers/alz.md",
    "docs/papers/definitions.md",
    "docs/papers/tdag.md",
    "docs/guide/predictor.md",
    "docs/guide/library.md",
    "docs/guide/priors.md",
    "docs/guide/integrations.md",
    "docs/papers/cache.md",
]
LIBRARIES = {"docs/guide/integrations.md": ["dask", "fsspec", "pandas", "pyarrow", "zarr"]}


@pytest.mark.parametrize("page", PAGES)
def test_the_examples_run(page, needs, tmp_path, monkeypatch):
    """A page's examples run in order, and share their names and their folder."""
    for name in LIBRARIES.get(page, []):
        needs(name, found=find_spec(name) is not None)
    examples = re.findall(r"^```python\n(.*?)^```", (ROOT / page).read_text("utf-8"), re.S | re.M)
    assert examples
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    for example in examples:
        exec(compile(example, page, "exec"), names)
