"""Replays a trace of refrain's work on any number of cores. src/runtime/trace.hpp describes the file.

The replay knows only CPU times and dependencies. It leaves out memory bandwidth, locks, the disk, and the time
that it takes to wake a thread, so a real machine gains less. The examples below are its tests.
"""

import heapq
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass


@dataclass
class Step:
    label: str
    nanoseconds: int
    # The numbers of earlier steps.
    predecessors: list[int]


def short_name(name: str) -> str:
    """A phase as it is, and for the type of a task's body the function that holds it.

    >>> short_name("refrain::(anonymous namespace)::Encoder::match(unsigned long) const::{lambda()#1}")
    '[Encoder::match]'
    >>> short_name("refrain::OrderedJobs<int>::submit<refrain::a::B::c()::{lambda()#2}>(int, X)::{lambda()#1}")
    '[B::c]'
    >>> short_name("far copies")
    'far copies'
    """
    function = re.search(r"((?:\w+::)?\w+)\(", name.replace("(anonymous namespace)::", "").replace("refrain::", ""))
    return f"[{function[1]}]" if function else name


def parse(lines: Iterable[str]) -> list[Step]:
    """
    >>> parse(["label 0 process", "label 0 far copies", "label 1 f()", "step 0 0", "step 2 7 0"])
    [Step(label='', nanoseconds=0, predecessors=[]), Step(label='far copies [f]', nanoseconds=7, predecessors=[0])]
    """
    labels: list[str] = []
    steps = []
    for line in lines:
        kind, number, rest = line.rstrip("\n").split(" ", 2)
        if kind == "label":
            labels.append(f"{labels[int(number)]} {short_name(rest)}".strip() if labels else "")
        else:
            nanoseconds, *predecessors = map(int, rest.split())
            steps.append(Step(labels[int(number)], nanoseconds, predecessors))
    return steps


def work(steps: Iterable[Step]) -> int:
    return sum(step.nanoseconds for step in steps)


def by_label(steps: Iterable[Step]) -> Counter[str]:
    times: Counter[str] = Counter()
    for step in steps:
        times[step.label] += step.nanoseconds
    return times


def critical_path(steps: list[Step]) -> list[Step]:
    """The longest chain of steps that depend on each other. No number of cores is faster than that.

    >>> steps = [Step("fork", 1, []), Step("a", 5, [0]), Step("b", 3, [0]), Step("c", 3, [2]), Step("join", 2, [1, 3])]
    >>> [step.label for step in critical_path(steps)], work(critical_path(steps)), work(steps)
    (['fork', 'b', 'c', 'join'], 9, 14)
    """
    ends: list[int] = []
    for step in steps:
        ends.append(step.nanoseconds + max((ends[number] for number in step.predecessors), default=0))
    path = []
    candidates: Iterable[int] = range(len(steps))
    while candidates:
        path.append(steps[max(candidates, key=lambda number: ends[number])])
        candidates = path[-1].predecessors
    return path[::-1]


def replay(steps: list[Step], cores: int) -> int:
    """The time on this many cores. Like a real thread, a core does not know which work is urgent: it goes on with a
    step that its last one made ready, and otherwise takes the one that has been ready longest.

    >>> loop = [Step("", 2, []), *(Step("", 3, [0]) for _ in range(8)), Step("", 1, list(range(1, 9)))]
    >>> [replay(loop, cores) for cores in (1, 2, 3, 8, 64)]
    [27, 15, 12, 6, 6]
    >>> chain = [Step("", 4, []), Step("", 4, [0]), Step("", 4, [1])]
    >>> replay(chain, 16)
    12

    A pipeline of two stages and three items, in which the second stage is slower:

    >>> stages = [Step("", 1, []), Step("", 1, [0]), Step("", 1, [1]),
    ...           Step("", 2, [0]), Step("", 2, [1, 3]), Step("", 2, [2, 4])]
    >>> [replay(stages, cores) for cores in (1, 2)]
    [9, 7]
    """
    successors: list[list[int]] = [[] for _ in steps]
    for number, step in enumerate(steps):
        for predecessor in step.predecessors:
            successors[predecessor].append(number)
    missing = [len(step.predecessors) for step in steps]
    # Both are heaps of a time and a step.
    ready = [(0, number) for number, count in enumerate(missing) if count == 0]
    running: list[tuple[int, int]] = []
    now = 0
    while ready or running:
        while ready and len(running) < cores:
            _, number = heapq.heappop(ready)
            heapq.heappush(running, (now + steps[number].nanoseconds, number))
        now, ended = heapq.heappop(running)
        goes_on = True
        for number in successors[ended]:
            missing[number] -= 1
            if missing[number] == 0:
                heapq.heappush(ready, (-1 if goes_on else now, number))
                goes_on = False
    return now
