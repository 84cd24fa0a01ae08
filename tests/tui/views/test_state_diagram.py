from symbolic import Dynamics
from tui.views.state_diagram import state_diagram


def test_every_arrow_joins_its_two_states():
    vaccine = Dynamics(
        "S -> I by I: beta; V -> I by I: leak * beta; I -> S: alpha; S -> V: up; V -> S: down"
    )
    assert state_diagram(vaccine, ascii_only=True).plain.splitlines() == [
        "        beta*I",
        "[  S  ] ------> [ I ]       [  V  ]",
        " ^ | ^           | ^         | ^ |",
        " | | +-- alpha --+ |         | | |",
        " | |               +---------+ | | leak*beta*I",
        " | +------------ up -----------+ |",
        " +------------- down ------------+",
    ]
