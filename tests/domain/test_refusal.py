import pickle

from clearledger.domain.refusal import Code, Refusal, suggestion

REFUSAL = Refusal(Code.BAD_FILE, "It has bad cells.", "Mend them.", ["row 2"])


def test_a_refusal_gives_its_code_cause_details_and_fix():
    assert str(REFUSAL) == "Refused (bad-file): It has bad cells.\n  row 2\nWhat to do: Mend them."


def test_a_refusal_can_say_where_it_arose():
    assert vars(REFUSAL.at("line 3")) == vars(REFUSAL) | {"cause": "line 3: It has bad cells."}


def test_a_refusal_can_pass_between_processes():
    assert vars(pickle.loads(pickle.dumps(REFUSAL))) == vars(REFUSAL)


def test_every_code_is_its_name_in_lower_case_and_has_a_meaning():
    for code in Code:
        assert Code(code.name.lower().replace("_", "-")) is code
        assert code.meaning.endswith(".")


def test_only_a_close_word_is_suggested():
    assert suggestion("FRIST", ["second", "First"]) == " Did you mean First?"
    assert suggestion("third", ["second", "First"]) == ""
