"""The message by which a part of the picker hands over its network."""

from dataclasses import dataclass

from textual.message import Message

from numeric.jobs.sources import Source


@dataclass
class Chosen(Message):
    source: Source
