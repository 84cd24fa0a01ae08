"""A command's `--help`: its flags in groups, and then an example."""

from typing import Any

from typer.core import TyperCommand

from tui.cli.flag_help import GROUPS

EXAMPLES = {
    "app": "fadeout app lesmis --r0 3",
    "network": "fadeout network karate --distances",
    "predict": "fadeout predict karate --r0 3",
    "simulate": "fadeout simulate karate --r0 3 --precision 0.05",
    "exact": "fadeout exact florentine --r0 4",
    "control": "fadeout control karate --r0 4 --budget 10",
    "outbreak": "fadeout outbreak karate --probability 0.2",
    "derive": "fadeout derive mixed --dynamics sirs --formula r0",
    "figure": "fadeout figure 2016-2",
    "sweep predict": "fadeout sweep predict mixed:n=200 --vary r0=1.5:3:4",
    "sweep simulate": "fadeout sweep simulate karate --vary r0=2,3 --precision 0.05",
    "sweep exact": "fadeout sweep exact mixed:n=50 --r0 2 --vary n=50,100",
    "sweep control": "fadeout sweep control karate --r0 4 --vary budget=5,10",
    "sweep outbreak": "fadeout sweep outbreak karate --vary probability=0.1,0.2",
}


class GroupedHelp(TyperCommand):
    """The groups are those of `flag_help`. `epilog` is the example."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        title_of = {key: group.TITLE for group in GROUPS for key in group.FLAGS}
        sections: dict[str, list[tuple[str, str]]] = {"Arguments": []}
        sections |= {group.TITLE: [] for group in GROUPS}
        for flag in self.get_params(ctx):
            if (row := flag.get_help_record(ctx)) is None:
                continue
            title = title_of.get(f"{self.name}.{flag.name}") or title_of.get(str(flag.name))
            is_argument = flag.param_type_name == "argument"
            sections.setdefault("Arguments" if is_argument else title or "Help", []).append(row)
        for title, rows in sections.items():
            if rows:
                with formatter.section(title):
                    formatter.write_dl(rows)

    def format_epilog(self, ctx: Any, formatter: Any) -> None:
        formatter.write(f"\nExample:\n  {self.epilog}\n")  # never wrapped, so it can be copied
