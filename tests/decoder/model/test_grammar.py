"""From a grammar's text to the orders that it allows."""

import itertools
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from actdec.base.errors import ActdecError
from actdec.decoder.model.grammar import read_grammar
from actdec.decoder.model.orders import compile_orders

ABC = ("a", "b", "c")
EXPRESSIONS = st.recursive(
    st.sampled_from([*ABC, "."]),
    lambda inner: st.one_of(
        st.builds("{} {}".format, inner, inner),
        st.builds("({} | {})".format, inner, inner),
        st.builds("({}){}".format, inner, st.sampled_from(["?", "{2}", "{0,2}", "{1,3}"])),
        st.builds("({} {}){}".format, inner, st.sampled_from(ABC), st.sampled_from(["*", "+", "{2,}"])),
    ),
    max_leaves=5,
)


def orders_of(text, known=ABC, sought=None):
    return compile_orders(read_grammar([text]), known, sought or known)


@given(EXPRESSIONS, st.sampled_from([ABC, ABC[:2]]))
def test_it_allows_what_a_regular_expression_matches(text, sought):
    text = f"{text} | a a a a a a"
    orders, pattern = orders_of(text, ABC, sought), re.compile(text.replace(" ", ""))
    for word in (word for length in range(6) for word in itertools.product(ABC, repeat=length)):
        assert orders.allows(word) == bool(pattern.fullmatch("".join(word)) and set(word) <= set(sought))


def test_like_places_become_one_and_dead_ends_go():
    assert orders_of("(a | b)* a? | b+") == orders_of("(a | b)*")
    assert orders_of("a c | b", ABC, ("a", "b")).steps == ({"b": 1}, {})
    assert [orders_of("a+ b{2,} c").counts(label) for label in ABC] == [False, True, True]


def test_names_may_hold_spaces_and_signs():
    known = ("sit to stand", "curl (left)", "child's pose", '6" step', "1.5", "Übung")
    text = "Sit_to_stand “curl (left)” # a remark\n\"child's pose\" '6\" step' 1.5 U\u0308bung"
    assert orders_of(text, known).allows(known)
    with pytest.raises(ActdecError, match='Put quotes around "sit to stand"'):
        orders_of("sit to stand", known)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a\n\nsqat", ", line 3: there is no activity 'sqat'. Did you mean 'squat'?"),
        ("a background a", ", line 1: the background may always come"),
        ("a\n(a? squat*)+", ", line 2: '+' makes a loop of nothing"),
        ("a\n()*", ", line 2: there is nothing before ')'"),
        ("a |\n", ", line 1: there is nothing at the end"),
        ("a\n(a\na", ", line 2: a '(' is never closed"),
        ("a)", ", line 1: a ')' closes nothing"),
        ("a**", ", line 1: '*' repeats nothing"),
        ("a, a", ", line 1: ',' has no meaning here. Put spaces"),
        ('a "squat', ", line 1: '\"' has no meaning here"),
        ("a{3,2}", ", line 1: '{3,2}' is no count"),
        ("", ", line 1: names no activity"),
        ("# only a remark", ", line 1: names no activity"),
        ("(" * 5000, ", line 1: brackets lie more than 50 deep"),
        ("((a{999999}){999999}){999999}", ": is too large for the search, whose limit is 500 names"),
        (".* a .{30}", ": is too large for the search, whose limit is 500 places"),
    ],
    ids=lambda value: value[:20],
)
def test_a_fault_is_told_with_its_file_and_line(tmp_path, text, message):
    (path := tmp_path / "order.txt").write_text(text)
    with pytest.raises(ActdecError, match=re.escape(f"{path}{message}")):
        compile_orders(read_grammar(path), ("a", "squat"), ("a", "squat"))


def test_a_graph_has_a_limit():
    grammar, sizes = read_grammar([".{400}"]), dict.fromkeys([*ABC, "background"], 12)
    orders_of(".{400}").check_size(grammar, sizes, minds_last=False)
    with pytest.raises(ActdecError, match="limit is 20,000 states"):
        orders_of(".{400}").check_size(grammar, sizes, minds_last=True)
