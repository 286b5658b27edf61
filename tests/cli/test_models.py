import pytest

from tdagzip.methods.papers import BY_NAME, CODERS


@pytest.mark.parametrize("coder", CODERS)
@pytest.mark.parametrize("model", [paper.name for paper in BY_NAME.values()])
def test_each_pair_compresses_and_needs_no_option_to_decode(run, prose, model, coder):
    packed = run("compress", "--model", model, "--coder", coder, data=prose[:20_000])
    assert len(packed) < 10_000
    assert run("decompress", data=packed) == prose[:20_000]


def test_huffman_is_the_default_coder_of_tdag(run, book):
    named = run("--model=tdag", "--coder=huffman", "-c", book)
    assert run("--model=tdag", "-c", book) == named


def test_huffman_alone_chooses_the_tdag(run, book):
    packed = run("--coder=huffman", "-c", book)
    assert packed == run("--model=tdag", "-c", book)
    assert run("--coder=huffman", "-d", data=packed) == book.read_bytes()  # As `tar -I` asks.


@pytest.mark.parametrize("level", ["-9", "--fast", "-e"])
def test_a_level_that_the_model_ignores_gets_a_warning(fail, book, level):
    assert "the alz model ignores the level" in fail("--model=alz", level, book, status=0)


def test_a_level_from_the_environment_gets_none(run, book, monkeypatch):
    monkeypatch.setenv("TDAGZIP_LEVEL", "9")
    assert run("--model=alz", "-c", book)


def test_a_parameter_travels_in_the_file(run, book):
    packed = run("--model", "tdag", "--max-height", "1", "-c", book)
    assert len(packed) > len(run("--model", "tdag", "-c", book))
    assert run("-d", data=packed) == book.read_bytes()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--model", "mix", "--coder", "huffman"], "needs one of these models"),
        (["--max-height", "3"], "the mix model has no parameter 'max_height'"),
        (["--model", "tdag", "--max-height", "tall"], "height must be a whole number"),
    ],
)
def test_options_that_do_not_fit_the_model_are_a_usage_error(fail, book, arguments, cause):
    assert cause in fail(*arguments, book, status=2)
