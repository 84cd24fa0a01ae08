"""Help for the flags of the group "Formulas"."""

TITLE = "Formulas"
FLAGS = {
    "format": ("STYLE", "unicode, ascii, latex or python."),
    "formula": ("NAME", "Print only this formula. Can be repeated."),
    "steps": ("", "Say how each formula is derived."),
    "treated": ("", "Add a budget of treatment to the formulas."),
}
