"""What a marker keeps in mind while reading about one model."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from .._formula.tree import Formula, Sym, names, size, substitute
from .._reading.source import Text
from .arrays import Array
from .calculus import Unknown
from .dynamics import Dynamics, Frame
from .notation import JACOBIAN, ClaimReader, Letters, decoration
from .results import Finding
from .worlds import World

_MOST_WORLDS = 80  # each may cost a search for equilibria
_LARGEST_DEFINITION = 1000

Function = tuple[tuple[str, ...], Formula]


@dataclass(eq=False)
class Place:
    """An equilibrium, or those of a case, as far as the script has described it.

    In its formulas a state stands for its own coordinate.
    """

    coordinates: dict[str, Formula] = field(default_factory=dict)  # those that are right
    rough: dict[str, Formula] = field(default_factory=dict)  # right for the numbers in force
    slips: dict[str, Formula] = field(default_factory=dict)
    constraints: tuple[Formula, ...] = ()
    role: str = ""
    beliefs: dict[Formula, Formula] = field(default_factory=dict)  # wrong values of J, tr J, ...
    criteria: dict[str, Formula] = field(default_factory=dict)  # wrong conditions, by property
    eigenvalues: list[Formula] = field(default_factory=list)  # the writer's, if one is wrong

    @property
    def stated(self) -> dict[str, Formula]:
        return {**self.rough, **self.coordinates, **self.slips}


EVERY = Place()  # all the equilibria
LOST = Place()  # a point that could not be identified


@dataclass(frozen=True)
class Term:
    """One side of a relation. `others` are further ways to read it."""

    text: Text
    formula: Formula
    others: tuple[Formula, ...] = ()
    is_new_function: bool = False

    @property
    def readings(self) -> tuple[Formula, ...]:
        return (self.formula, *self.others)


@dataclass
class Thread:
    """The chain of equalities so far, which the next line may continue."""

    head: Term
    last: Term
    false: bool = False  # whether the last term differs from the head
    links: int = 0


@dataclass
class Step:
    """The last inequality, which the next may restate."""

    condition: Formula
    sound: tuple[str, ...] | Formula | None  # the properties, or condition, that it should equal
    false: bool = False


class Context:
    def __init__(self, dynamics: Dynamics, said: list[tuple[Text, Finding]], later: str) -> None:
        self.dynamics, self.said = dynamics, said
        self.script = later  # all its words, for what is only explained further on
        self.mistaken: Dynamics | None = None  # the model with the writer's slip in it
        self.frame, self.frame_known = dynamics.frames[0], False
        self.cues: frozenset[str] = frozenset()  # of the present sentence

        self.names: dict[str, Formula] = dict(dynamics.definitions)
        self.aliases: dict[str, Formula] = {}  # the writer's letters for J, tr J and the like
        self.functions: dict[str, Function] = {}
        self.model_functions: set[str] = set()  # those that are the right-hand side in 1-D
        self.eigenvalue_names: dict[str, Formula | None] = {}
        self.implied: dict[str, Formula] = {}  # new names that an equation has fixed
        self.case_values: set[str] = set()  # names that were only given a number in some case
        self.own_letters: set[str] = set()  # such as T, where it is no trace
        self.beliefs: dict[Formula, Formula] = {}
        self.matrix: Formula = JACOBIAN  # whose eigenvalues are being spoken of

        self.ties = dict(dynamics.ties)
        self.numbers: dict[str, Formula] = dict(dynamics.numbers)
        self.numbers_current = bool(self.numbers)
        self.numbers_are_new = False  # whether this sentence gave some
        self.numbers_in_doubt = False  # whether they were changed in words: "halving K"
        self.critical: dict[str, Formula] = {}
        self.case: list[Formula] = []
        self.case_kind = ""  # "if" lasts to the paragraph's end, "assume" to the next case
        self.case_is_new = self.case_is_near = False  # from this sentence; from this paragraph

        self.place: Place = EVERY
        self.place_age = 0  # in sentences since it was named
        self.certain = self.supposed = False  # whether it was named outright; by "if x = ..."
        self.places: list[Place] = []
        self.labels: dict[str, Place] = {}
        self.pending_labels: dict[str, str] = {}  # E_2 = (x*, y*), before x* is known
        self.listed: list[Place] = []  # in this sentence
        self.case_place: Place | None = None  # what this sentence supposed first
        self.last_list: list[Place] = []

        self.unexplained = ""  # a word for a point that this sentence may go on to give

        self.solving = False
        self.restated: list[str] = []  # the states whose equations were last written again
        self.reduced_to: frozenset[str] = frozenset()  # those of the writer's reduced system
        self.equations: list[tuple[Formula, bool]] = []  # what vanishes, and whether it truly does
        self.false_eliminations: dict[str, Formula] = {}  # such as R = N - S + I
        self.thread: Thread | None = None
        self.thread_place: Place | None = None  # where the last value was worked out
        self.step: Step | None = None
        self.step_is_last = False  # whether no other formula has come since
        self.recent: list[Formula] = []  # the inequalities of this paragraph
        self.opening = False  # whether nothing has been said yet in this item of a list
        self.after_heading = self.new_paragraph = False
        self.concluded = False  # whether anything has been said of stability
        self.about_cycle = False  # whether the talk has turned from fixed points to a cycle
        self.goal: tuple[str, ...] | None = None  # the properties that a condition is sought for
        self.goal_is_near = False  # whether this sentence set it
        self.boundaries: list[Formula] = []  # where the conditions so far turn

        self.false_boundaries: list[Formula] = []

        self.reader = ClaimReader(Letters(dynamics.states, dynamics.parameters, ()))
        self.reader.discrete = dynamics.discrete
        self.reader.vocabulary.learn(*self.names)
        self.rows: dict[tuple[object, ...], dict[str, Array]] = {}
        self._worlds: dict[tuple[object, ...], World] = {}
        self._samples = dynamics.sample()

    def say(self, text: Text, finding: Finding) -> None:
        self.said.append((text, finding))

    @property
    def has_slipped(self) -> bool:
        return any(finding.verdict == "wrong" for _, finding in self.said)

    @property
    def in_doubt(self) -> bool:
        """Whether this sentence may be about something other than what is in force."""
        other_time = "time:continuous" if self.dynamics.discrete else "time:discrete"
        is_aside = bool(self.cues & {"hedge", other_time}) or self.about_cycle
        return is_aside or (self.numbers_in_doubt and self.numbers_current)

    @property
    def whole_frame(self) -> Frame:
        """The present frame, unless that is only a block of the Jacobian."""
        kinds = {(frozenset(frame.kept), frame.reduced) for frame in self.dynamics.frames}
        is_whole = (frozenset(self.frame.kept), self.frame.reduced) in kinds
        return self.frame if is_whole else self.dynamics.frames[0]

    def world(self, fixed: Mapping[str, Formula], believed: bool = False) -> World:
        dynamics = self.mistaken if believed and self.mistaken else self.dynamics
        fixed = {**self.ties, **fixed}
        key = (dynamics, *fixed.items())
        if key not in self._worlds:
            if len(self._worlds) >= _MOST_WORLDS:
                raise Unknown
            self._worlds[key] = World(dynamics, self._samples, fixed)
        return self._worlds[key]

    def worlds(self, believed: bool = False) -> list[World]:
        """The model in general, then with each set of values that may be in force."""
        choices = [{}, self.numbers]
        if self.critical:
            free = {
                name: value for name, value in self.numbers.items() if name not in self.critical
            }
            choices += [self.critical, {**free, **self.critical}]
        if self.dynamics.guessed_total and "N" not in self.numbers:
            choices += [{**fixed, "N": Sym("N") / Sym("N")} for fixed in choices[:2]]
        return list(dict.fromkeys(self.world(fixed, believed) for fixed in choices))

    def present_world(self, believed: bool = False) -> World:
        return self.world(self.numbers if self.numbers_current else {}, believed)

    def define(self, name: str, formula: Formula) -> None:
        if size(self.written_out(formula)) > _LARGEST_DEFINITION:
            raise Unknown
        self.names[name] = formula
        self.beliefs.pop(Sym(name), None)
        self.aliases.pop(name, None)
        self.reader.vocabulary.learn(name)

    def alias(self, name: str, formula: Formula) -> None:
        self.aliases[name] = formula
        if formula == JACOBIAN:
            self.reader.vocabulary.functions.add(name)
        self.reader.vocabulary.learn(name)

    def is_known(self, name: str) -> bool:
        tables = (self.dynamics.equations, self.dynamics.parameters, self.names, self.aliases)
        return any(name in table for table in tables)

    def decorated(self, name: str) -> tuple[str, str] | None:
        """The state and the label in a name such as S_star."""
        if self.is_known(name) or name in ("R_0", "R0") or name in self.labels:
            return None
        return decoration(name, self.dynamics.states)

    def states_in(self, *formulas: Formula) -> list[str]:
        return [name for name in names(*formulas) if name in self.dynamics.equations]

    def written_out(self, formula: Formula) -> Formula:
        """Without the writer's own names."""
        for _ in range(12):
            used = {name: self.names[name] for name in names(formula) if name in self.names}
            if not used:
                break
            formula = substitute(formula, used)
        return formula

    def turn_to(self, place: Place, certain: bool = True) -> None:
        if place is not self.place:
            self.step = self.goal = None
            self.matrix, self.frame = JACOBIAN, self.whole_frame
            self.eigenvalue_names = dict.fromkeys(self.eigenvalue_names)
        self.place, self.place_age, self.certain, self.supposed = place, 0, certain, False
