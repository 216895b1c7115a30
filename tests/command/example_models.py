"""The searches of the examples again, on plain tuples, as a check that owes nothing to the engine."""
from reference.spaces import Space


def search(start, successors, goal, keep=list):
    """The size of each level of new states, as the steps of (->*?# goal ...): the last counts only the goals."""
    level, seen, sizes = [start], {start}, []
    while level and not any(map(goal, level)):
        sizes.append(len(level))
        level = keep({after for state in level for after in successors(state)} - seen)
        seen.update(level)
    return sizes + [sum(map(goal, level))]


def blocks_world():
    """A state says what A, B and C are on; 3 is the table."""
    def moves(under):
        clear = [block for block in range(3) if block not in under]
        return [under[:block] + (to,) + under[block + 1:]
                for block in clear for to in clear + [3] if to not in (block, under[block])]

    return search((3, 3, 0), moves, lambda under: under[:2] == (1, 2))


def mutual_exclusion(step):
    """A state is (the places of both processes, whose turn it is). A process wants to enter unless it is idle."""
    def successors(state):
        places, turn = state
        for me in 0, 1:
            shared = {"idle": ("flagged", turn), "critical": ("idle", turn)}
            place, new_turn = shared.get(places[me]) or step(places[me], me, turn, places[1 - me] != "idle")
            yield (), (places[:me] + (place,) + places[me + 1:], new_turn)

    return Space([(("idle", "idle"), 0)], successors).counts


def philosophers(hands, key=lambda state: state):
    """A state says how many forks each has. `hands` lists each one's first fork and second."""
    def successors(state):
        held = [fork for forks, has in zip(hands, state) for fork in forks[:has]]
        return [((), state[:who] + ((has + 1) % 3,) + state[who + 1:])
                for who, has in enumerate(state) if has == 2 or hands[who][has] not in held]

    return Space([(0,) * len(hands)], successors, key).counts


def both_tables():
    hands = [(who, (who + 1) % 5) for who in range(5)]
    return [philosophers([hands[0][::-1], *hands[1:]]),
            philosophers(hands, lambda state: min(state[turn:] + state[:turn] for turn in range(5)))]


def peterson(place, me, turn, other_wants):
    if place == "flagged":
        return "waiting", 1 - me
    return "waiting" if other_wants and turn != me else "critical", turn


def hyman(place, me, turn, other_wants):
    if place == "flagged":
        return "critical" if turn == me else "waiting", turn
    if place == "waiting":
        return "waiting" if other_wants else "taking", turn
    return "flagged", me


def fifteen_puzzle(width):
    """A state has the cell of each tile."""
    def apart(a, b):
        return abs(a // 4 - b // 4) + abs(a % 4 - b % 4)

    def slides(cells):
        return [(cells[tile],) + cells[1:tile] + (cells[0],) + cells[tile + 1:]
                for tile in range(1, 16) if apart(cells[0], cells[tile]) == 1]

    def nearness(cells):
        return -sum(apart(tile, cells[tile]) for tile in range(1, 16)), cells[:0:-1]

    board = [14, 13, 15, 7, 11, 12, 9, 5, 6, 0, 2, 1, 4, 8, 10, 3]
    return search(tuple(map(board.index, range(16))), slides, lambda cells: cells == tuple(range(16)),
                  lambda level: sorted(level, key=nearness, reverse=True)[:width])
