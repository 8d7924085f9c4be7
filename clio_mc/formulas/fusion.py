"""Fewer arrays and fewer loops in a kernel's text.

An array takes 64 bytes a period, so a few of them fill the first-level cache. One that is cheap to
work out again is therefore not kept, and sums over the same range then share one loop.
"""

import itertools
import re
from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

Block: TypeAlias = list[Any]  # of lines, and (header, block) pairs

_NAME = re.compile(r"\b(?:v\d+|failed|out)\b")
_COUNTED = re.compile(r"for (v\d+) in range\((.*)\):")
_CHEAP = re.compile(r"v\d+ = (?:[vxn\d.+\-*()\[\] ]|table|broadcast|float|abs)+")
_MOST_REPEATED = 9  # operations an element, beyond those of working it out once


def fused(block: Block, integers: Sequence[int], names: Iterator[str]) -> Block:
    """`integers` are the values of n0, n1, ..., and `names` are not yet in use."""
    block = [
        (item[0], fused(item[1], integers, names)) if isinstance(item, tuple) else item
        for item in block
    ]
    for loop in [item for item in block if _is_innermost(item)]:
        block = _without_array(block, loop, names) or block
    return _with_shared_loops(block, integers)


def lines(block: Block, indent: str = "") -> Iterator[str]:
    for item in block:
        if isinstance(item, str):
            yield indent + item
        else:
            yield indent + item[0]
            yield from lines(item[1] or ["pass"], indent + "    ")


def _without_array(block: Block, loop: Any, names: Iterator[str]) -> Block | None:
    """The block without the array that this loop fills, if its readers can do the work instead."""
    place = next(i for i, item in enumerate(block) if item[0] == loop[0])
    (header, (*steps, store)), before, after = block[place], block[:place], block[place + 1 :]
    counter, _ = _counting(header)
    if not (filled := re.fullmatch(rf"(v\d+)\[{counter}\] = (.*)", store)):
        return None
    array, steps = filled[1], [*steps, f"v0 = {filled[2]}"]
    mentions = [line for line in lines(before) if array in _NAME.findall(line)]
    if len(mentions) != 1 or not mentions[0].startswith(f"{array} = work.empty"):
        return None
    own = {step.partition(" ")[0] for step in steps}
    is_recursive = any(
        _names([step.partition(" = ")[2]]) & _changed(steps[i:]) for i, step in enumerate(steps)
    )
    if is_recursive or not all(map(_CHEAP.fullmatch, steps)):
        return None
    if (_names(steps) - own | {array}) & _changed(after):
        return None
    load = re.compile(rf"(v\d+) = {array}\[([^\]]*)\]")
    sites = set()
    for i, item in enumerate(after):
        for line in lines(item[1] if _is_innermost(item) else [item]):
            if found := load.fullmatch(line):
                sites.add((i, found[2]))
            elif array in _NAME.findall(line):
                return None
    operations = sum(bool(re.search(r"= [^\[]* [-+*] ", step)) for step in steps)
    if operations * (len(sites) - 1) > _MOST_REPEATED:
        return None

    def expanded(item: Any) -> Block:
        if isinstance(item, tuple):
            return [(item[0], [new for old in item[1] for new in expanded(old)])]
        if not (found := load.fullmatch(item)):
            return [item]
        fresh = {name: next(names) for name in sorted(own)} | {counter: found[2], "v0": found[1]}
        return [_NAME.sub(lambda name: fresh.get(name[0], name[0]), step) for step in steps]

    kept = [item for item in before if item != mentions[0]]
    return [*kept, *itertools.chain.from_iterable(map(expanded, after))]


def _with_shared_loops(block: Block, integers: Sequence[int]) -> Block:
    def count(loop: Any) -> str:
        return re.sub(r"n(\d+)", lambda n: str(integers[int(n[1])]), _counting(loop[0])[1])

    done: Block = []
    for item in block:
        done.append(item)
        if not _only_reads(item):
            continue
        # It moves up, with the lines that start its sums, past whatever it does not depend on.
        used, sums = _names([item]), _changed([item])
        starts = [f"{name} = broadcast(0.0)" for name in sums]
        for i, other in reversed([*enumerate(done[:-1])]):
            if other not in starts and (_changed([other]) & used or _names([other]) & sums):
                break
            if _only_reads(other) and count(other) == count(item):
                counter = f"{_counting(item[0])[0]} = {_counting(other[0])[0]}"
                passed = done[i + 1 : -1]
                done[i:] = [line for line in passed if line in starts]
                done.append((other[0], [*other[1], counter, *item[1]]))
                done += [line for line in passed if line not in starts]
                break
    return done


def _is_innermost(item: Any) -> bool:
    is_loop = isinstance(item, tuple) and bool(_COUNTED.fullmatch(item[0]) and item[1])
    return is_loop and all(isinstance(line, str) for line in item[1])


def _only_reads(item: Any) -> bool:
    return _is_innermost(item) and all(map(_is_plain, item[1]))


def _is_plain(line: str) -> bool:
    """Whether it sets variables, and touches no memory but by reading elements."""
    return bool(re.match(r"[\w, ]+ = ", line)) and not re.search(r"work|as_matrix| : ", line)


def _counting(header: str) -> tuple[str, str]:
    found = _COUNTED.fullmatch(header)
    assert found
    return found[1], found[2]


def _names(block: Block) -> set[str]:
    return {name for line in lines(block) for name in _NAME.findall(line)}


def _changed(block: Block) -> set[str]:
    """The variables that it sets, and the arrays that it writes or hands to a primitive."""
    found = set()
    for line in map(str.strip, lines(block)):
        if _is_plain(line):
            found.update(_NAME.findall(line.partition(" = ")[0]))
        elif stored := re.match(r"(\w+)\[[^\]]*\] \+?= ", line):
            found.add(stored[1])
        elif not line.endswith(":"):
            found.update(_NAME.findall(line))
    return found
