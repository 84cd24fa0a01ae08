"""The network, the rates and the model, which every tab shares."""

from dataclasses import replace

from textual import on
from textual.app import ComposeResult
from textual.containers import Horizontal, Vertical
from textual.content import Content
from textual.widgets import Button, Label

from numeric.jobs.requests import ModelRequest
from numeric.runtime.errors import InputError
from tui.app.widgets.fields import Field, Fields
from tui.views.plot_labels import plain_label

_MODELS = "auto", "nodes", "degree", "centrality", "pair"


class SettingsBar(Vertical):
    def __init__(self, settings: ModelRequest) -> None:
        super().__init__()
        self.base = settings
        self.fields = Fields(
            Field("given", "", str, choices=("R0", "beta")),
            Field("rate", "", width=8),
            Field("alpha", "alpha", width=5),
            Field("model", "model", str, choices=_MODELS),
            Field("bins", "bins", int, hint="auto", width=4),
            Field("locality", "ε", hint="1", width=4),
            Field("seed", "seed", int, width=4),
        )

    def compose(self) -> ComposeResult:
        with Horizontal(id="title"):
            yield Label("fadeout", id="name")
            yield Button(id="network", compact=True, action="app.pick_network")
        yield self.fields

    def on_mount(self) -> None:
        self.show(self.base)

    def show(self, settings: ModelRequest) -> None:
        self.base, by_beta = settings, settings.r0 is None and settings.beta is not None
        self.query_one(Button).label = Content(plain_label(settings.network))
        self.fields.fill(
            given="beta" if by_beta else "R0",
            rate=settings.beta if by_beta else settings.r0,
            model=settings.model if settings.model in _MODELS else "auto",
            **settings.values("alpha", "bins", "locality", "seed"),
        )
        self._show_what_applies()

    @on(Fields.Edited)
    def _show_what_applies(self) -> None:
        model = self.fields.accepted["model"]
        applies = {"bins": model in ("degree", "centrality"), "locality": model == "pair"}
        applies["bins"] |= model == "auto" and bool(self.fields.accepted["bins"])
        for name, shown in applies.items():
            self.query(f".{name}, .{name}-label").set(display=shown)

    def settings(self) -> ModelRequest:
        values = self.fields.values()
        model, rate = values["model"], values["rate"]
        return replace(
            self.base,
            r0=rate if values["given"] == "R0" else None,
            beta=rate if values["given"] == "beta" else None,
            alpha=1.0 if values["alpha"] is None else values["alpha"],
            model=None if model == "auto" else model,
            bins=None if model in ("nodes", "pair") else values["bins"],
            locality=values["locality"] if model == "pair" else None,
            seed=values["seed"] or 0,
        )

    def step(self, direction: int) -> None:
        """R0 moves by a round amount that suits its size, and beta by 5%."""
        try:
            rate = self.fields.values()["rate"] or 0.0
        except InputError:
            return
        if self.fields.accepted["given"] == "beta":
            self.fields.fill(rate=float(f"{rate * 1.05**direction:.4g}"))
            return
        beyond = rate + 1e-9 * direction
        step = 0.02 if 1 < beyond < 1.2 else 0.1 if beyond < 4 else 0.5 if beyond < 10 else 2
        self.fields.fill(rate=max(0.0, round(rate + direction * step, 6)))

    def r0_or(self, default: float) -> float:
        """R0 carries over to another network, which beta does not."""
        try:
            return self.settings().r0 or default
        except InputError:
            return default
