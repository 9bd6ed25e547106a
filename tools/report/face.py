"""A clock face: the resident pages in a ring, and the steps that change it (see web/clock.js)."""

from typing import NamedTuple

from . import recording as r

FATES = ("It is clean, so it is dropped.",
         "It is clean and already in swap, so it is not written.",
         "It is dirty, so it is written to swap.",
         "It is dirty, so it is compressed.")


class Cell(NamedTuple):
    label: str
    referenced: int
    modified: int


class Step(NamedTuple):
    kind: str  # start, hit, miss, pass, evict, load or note
    text: str
    edits: list[tuple[object, ...]]  # arguments for JavaScript's splice()
    hand: int | None
    focus: int | None
    reference: int | None  # the place in a string


class Face:
    """Pages go by a key of the caller's choice. An empty place has the key None."""

    def __init__(self, title: str, has_hand: bool, places: int = 0) -> None:
        self.title = title
        self.keys: list[int | None] = [None] * places
        self.cells: dict[int, Cell] = {}
        self.steps: list[Step] = []
        self.has_hand = has_hand
        self.hand = 0 if has_hand else None
        self.reference: int | None = None
        self._edits: list[tuple[object, ...]] = [(0, 0, *self.keys)]

    def tell(self, kind: str, text: str, key: int | None = None) -> None:
        """Ends a step, which takes in every change since the last."""
        focus = self.keys.index(key) if key in self.cells else None
        self.steps.append(Step(kind, text, self._edits, self.hand, focus, self.reference))
        self._edits = []

    def put(self, place: int, key: int, cell: Cell) -> None:
        self.keys[place], self.cells[key] = key, cell
        self._edits.append((place, 1, cell))

    def set_bits(self, key: int, referenced: int, modified: int) -> None:
        self.put(self.keys.index(key), key, Cell(self.cells[key].label, referenced, modified))

    def touch(self, key: int, is_write: bool) -> None:
        self.set_bits(key, 1, self.cells[key].modified | is_write)

    def vacate(self, key: int) -> None:
        place = self.keys.index(key)
        self.keys[place] = None
        del self.cells[key]
        self._edits.append((place, 1, None))

    def add_place(self, place: int) -> None:
        self.keys.insert(place, None)
        self._edits.append((place, 0, None))
        if self.hand is not None and place <= self.hand and len(self.keys) > 1:
            self.hand += 1

    def remove_place(self, place: int) -> None:
        del self.keys[place]
        self._edits.append((place, 1))
        if self.hand is not None:
            self.hand = (self.hand - (place < self.hand)) % max(len(self.keys), 1)

    def point_at(self, key: int) -> None:
        if self.has_hand:
            self.hand = self.keys.index(key)

    def tell_pass(self, key: int, flags: int) -> None:
        self.set_bits(key, 0, int(bool(flags & r.WRITE)))
        label = self.cells[key].label
        self.point_at(key)
        who = "hand" if self.has_hand else "policy"
        self.tell("pass", f"The {who} finds R set on page {label}, and clears it.", key)

    def tell_eviction(self, key: int, fate: int, flags: int) -> None:
        referenced, modified = int(bool(flags & r.REFERENCED)), int(bool(flags & r.WRITE))
        self.set_bits(key, referenced, modified)
        if flags & r.CHOSEN:
            self.point_at(key)
        why = "is the victim" if flags & r.CHOSEN else "goes with its whole range"
        self.tell("evict", f"Page {self.cells[key].label} {why} (R={referenced}, M={modified}). "
                  f"{FATES[fate] if fate < len(FATES) else ''}", key)
        self.vacate(key)

    def data(self, opens_at: int = 0) -> dict[str, object]:
        return {"title": self.title, "steps": self.steps, "opens_at": opens_at}
