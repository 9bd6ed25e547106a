"""Clock faces for a short run of ordinary programs: one for the machine, or one for each quota.

The events show only part of the truth. A page that came without a fault of its own joins the ring
when the policy first meets it, and one that was unmapped stays until its frame is used again.
"""

from collections.abc import Iterable

from . import recording as r
from .face import Cell, Face
from .history import History
from .recording import Event, Recording

MOST_EVENTS, MOST_PLACES = 20_000, 2048


class Faces:
    """Pages go by their physical frame, since processes share them."""

    def __init__(self, is_local: bool, has_hand: bool) -> None:
        self.faces: list[Face] = []
        self._is_local, self._has_hand = is_local, has_hand
        self._current: dict[int, Face] = {}  # by pid, or 0
        self._pages: dict[int, tuple[Face, int, int]] = {}  # by frame: face, pid, page
        self._names: dict[int, str] = {}

    def follow(self, events: Iterable[Event]) -> bool:
        """False if the run holds too many pages to show."""
        handlers = {r.FAULT: self._fault, r.PASS: self._pass, r.EVICT: self._evict,
                    r.HAND: self._hand, r.NAME: self._name, r.EXIT: self._exit}
        for event in events:
            if event[1] == r.LOST or len(self._pages) > MOST_PLACES:
                break
            if event[1] in handlers:
                handlers[event[1]](event)
        return len(self._pages) <= MOST_PLACES

    def _label(self, pid: int) -> str:
        return f"{self._names.get(pid, '?')}[{pid}]"

    def _face_of(self, pid: int) -> Face:
        owner = pid if self._is_local else 0
        if owner not in self._current:
            self._current[owner] = Face(self._label(pid) if owner else "all processes",
                                        self._has_hand)
            self._current[owner].tell("start", "No page is resident yet.")
            self.faces.append(self._current[owner])
        return self._current[owner]

    @staticmethod
    def _make_place(face: Face) -> int:
        """A new page goes just behind the hand, and the nearest empty place makes way for it."""
        if None in face.keys:
            if face.hand is None:
                return face.keys.index(None)
            distance = (face.keys[face.hand:] + face.keys[:face.hand])[::-1].index(None)
            nearest = (face.hand - 1 - distance) % len(face.keys)
            if distance == 0:
                return nearest
            face.remove_place(nearest)
        place = face.hand or len(face.keys)
        face.add_place(place)
        return place

    def _find(self, event: Event) -> Face:
        """The face with the event's page on it. Puts the page there if it is new."""
        _, _, _, pid, address, frame, _ = event
        page = address >> r.PAGE_SHIFT
        if frame in self._pages and self._pages[frame][2] != page:
            self._pages.pop(frame)[0].vacate(frame)
        if frame not in self._pages:
            face = self._face_of(pid)
            face.put(self._make_place(face), frame, Cell(f"{page:#07x}", 0, 0))
            self._pages[frame] = face, pid, page
        return self._pages[frame][0]

    def _fault(self, event: Event) -> None:
        _, _, detail, pid, address, frame, _ = event
        kind, is_write = detail & r.KIND_MASK, bool(detail & r.WRITE)
        if kind < r.FAULT_ILLEGAL:
            face = self._find(event)
            face.touch(frame, is_write)
            face.tell("load", f"{self._label(pid)} {'writes' if is_write else 'reads'} "
                      f"{address:#010x}: {r.FAULT_KINDS[kind]} fault, frame {frame}.", frame)

    def _move_on(self, face: Face) -> None:
        if face.hand is not None:
            face.hand = (face.hand + 1) % len(face.keys)

    def _pass(self, event: Event) -> None:
        face = self._find(event)
        face.tell_pass(event[5], event[2])
        self._move_on(face)

    def _evict(self, event: Event) -> None:
        _, _, fate, _, _, frame, flags = event
        face = self._find(event)
        face.tell_eviction(frame, fate, flags)
        del self._pages[frame]
        if flags & r.CHOSEN:
            self._move_on(face)

    def _hand(self, event: Event) -> None:
        self._find(event).point_at(event[5])

    def _name(self, event: Event) -> None:
        self._release(event[3], "starts another program")
        self._names[event[3]] = r.text_of(*event[4:])

    def _exit(self, event: Event) -> None:
        self._release(event[3], "exits")

    def _release(self, pid: int, why: str) -> None:
        frames = [frame for frame, (_, owner, _) in self._pages.items() if owner == pid]
        for frame in frames:
            self._pages.pop(frame)[0].vacate(frame)
        if frames:
            self._face_of(pid).tell("note", f"{self._label(pid)} {why}, and its pages go.")
        if self._is_local:
            self._current.pop(pid, None)


def has_quotas(recording: Recording, history: History) -> bool:
    """A run can be over before the first sample has shown a quota."""
    words = recording.options.get("settings")
    settings = dict(str(word).partition("=")[::2] for word in words) if type(words) is list else {}
    return (settings.get("frame_limit", "0") != "0" or settings.get("scope", "global") != "global"
            or any(process.has_quota for process in history.processes))


def faces(recording: Recording, history: History) -> list[dict[str, object]]:
    """Those on which a page is evicted, each open just before its first eviction."""
    if not history.evictions or history.page_events > MOST_EVENTS:
        return []
    builder = Faces(has_quotas(recording, history),
                    has_hand=any(event[1] == r.HAND for event in recording.events()))
    if not builder.follow(recording.events()):
        return []
    found = []
    for face in sorted(builder.faces, key=lambda face: -len(face.steps)):
        kinds = [step.kind for step in face.steps]
        if "evict" in kinds:
            first = next(at for at, kind in enumerate(kinds) if kind in ("pass", "evict"))
            found.append(face.data(opens_at=first - 1))
    return found
