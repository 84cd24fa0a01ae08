"""The tabs in their order, and the keys of the main screen."""

from textual.binding import Binding

from tui.app.tabs.control_tab import ControlTab
from tui.app.tabs.formulas_tab import FormulasTab
from tui.app.tabs.papers_tab import PapersTab
from tui.app.tabs.path_tab import PathTab
from tui.app.tabs.plain_tabs import ExactTab, NetworkTab, OutbreakTab
from tui.app.tabs.simulate_tab import SimulateTab
from tui.app.tabs.sweep_tab import SweepTab

TABS = (
    *(NetworkTab, FormulasTab, PathTab, SimulateTab, ControlTab, OutbreakTab, SweepTab),
    *(ExactTab, PapersTab),
)
KEYS = [
    Binding("e", "pick_example", "Examples", tooltip="Start from an example, or a paper's network"),
    # The header shows these four, beside what they change.
    Binding("n", "pick_network", "Population", show=False, tooltip="Generate one, or open a file"),
    Binding("d", "pick_disease", "Disease", show=False, tooltip="Choose one, or edit its arrows"),
    Binding("u", "use_plan", "Use Control's plan", show=False),
    Binding("U", "drop_plan", "Drop the plan", show=False),
    Binding("m", "more_scenario", "More", tooltip="A plan file, samples, the model or the seed"),
    Binding(
        "plus,equals_sign",
        "step(1)",
        "Step",
        key_display="+/-",
        tooltip="Raise R0, or the rate chosen by p",
    ),
    Binding("minus", "step(-1)", "Lower R0", show=False),
    Binding("p", "step_another", "Step another rate", show=False),
    Binding("o", "more_flags", "Options", tooltip="The other flags of this tab's command"),
    Binding("right", "move_cursor(1)", "Later on the path", show=False),
    Binding("left", "move_cursor(-1)", "Earlier on the path", show=False),
    Binding("space", "play", "Play the path", show=False),
    Binding("down", "scroll_text(3)", "Scroll down", show=False),
    Binding("up", "scroll_text(-3)", "Scroll up", show=False),
    Binding("v", "turn(1)", "View", tooltip="Show the next plots, or the tables and notes"),
    Binding("V", "turn(-1)", "Previous view", show=False),
    Binding("k", "keep", "Keep", show=False, tooltip="Keep this result on the plots, to compare"),
    Binding("x", "clear_kept", "Clear kept results", show=False),
    Binding("s", "save", "Save", tooltip="Save as JSON, CSV or a figure"),
    Binding("c", "show_command", "Command", tooltip="Show the batch command for this result"),
    Binding("r", "run_again", "Run again", show=False),
    Binding("escape", "cancel", "Cancel", show=False),
    Binding("t", "toggle_dark", "Light or dark", show=False),
    Binding("a", "toggle_ascii", "ASCII plots", show=False),
    Binding("question_mark,f1", "help", "Help", key_display="?"),
    Binding("q", "quit", "Quit"),
    *(
        Binding(str(n), f"go('{tab.NAME.lower()}')", f"{tab.NAME} tab", show=False)
        for n, tab in enumerate(TABS, 1)
    ),
]
