import pickle

from mudline.models.structure import IEA_15MW


def test_a_changed_copy_does_not_inherit_the_kept_hash():
    original = hash(IEA_15MW)
    changed = IEA_15MW.model_copy(update={"water": None})
    rebuilt = type(changed).model_validate(changed.model_dump())
    assert hash(changed) == hash(rebuilt) != original
    # Text hashes differently in another process, so a pickle must not carry the hash.
    assert b"_hash" not in pickle.dumps(IEA_15MW)
