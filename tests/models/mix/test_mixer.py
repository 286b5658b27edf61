from tdagzip.models.mix.mixer import Mixer, squash
from tdagzip.models.mix.recipe import Context, Recipe


def test_squash_rises_symmetrically_and_is_never_certain():
    curve = [squash(logit) for logit in range(-32767, 32768)]
    assert curve == sorted(curve) == [32768 - point for point in reversed(curve)]
    assert (squash(-32768), squash(0), squash(32767)) == (1, 16384, 32767)


def test_one_bit_of_logit_gives_odds_of_two_to_one():
    assert squash(1024) == round(32768 * 2 / 3)


def test_the_mixer_comes_to_trust_the_input_that_is_right():
    mixer = Mixer(Recipe((Context(),)))
    stretched = [8000, -8000]
    for _ in range(200):
        mixer.select([0, 0], order_state=0, choices=[])
        mixer.learn(1, stretched, 32768 - mixer.predict(1, stretched))
    assert mixer.predict(1, stretched) > 0.9 * 32768
    assert mixer.predict(2, stretched) == 16384
