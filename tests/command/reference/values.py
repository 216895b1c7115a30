"""What operators and functions do. Null is None."""
import math
import operator
from collections import namedtuple

ORDERINGS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}

Link = namedtuple("Link", "id label attributes ends back")  # an edge, with the id of the one that goes back


class Failure(Exception):
    """The run fails."""


class Undecided(Exception):
    """The answer is the engine's choice, or too large to work out here."""


def covered(item):
    """The ids of what a handle binds."""
    return {item.id, item.back} if type(item) is Link else {item.id}


def is_number(value):
    return type(value) in (int, float)


def of_type(value, *types):
    if type(value) not in types:
        raise Failure("wrong type")
    return value


def in_range(number):
    if not (-2 ** 63 <= number < 2 ** 63 if type(number) is int else math.isfinite(number)):
        raise Failure("overflow")
    return number + 0  # no negative zero


def text(value):
    if type(value) is float and "e" in repr(value):
        raise Undecided("how an exponent is spelt")
    return str(value).lower() if type(value) is bool else str(value)


def compare(sign, left, right):
    if left is None or right is None:
        return None
    if isinstance(left, tuple) and isinstance(right, tuple) and sign not in ORDERINGS:
        return bool(covered(left) & covered(right)) == (sign == "=")
    alike = type(left) is type(right) or is_number(left) and is_number(right)
    if sign in ORDERINGS:
        return ORDERINGS[sign](left, right) if alike else None
    return (alike and left == right) == (sign == "=")


def divide(left, right):
    if type(left) is type(right) is int:
        return abs(left) // abs(right) * (1 if (left < 0) == (right < 0) else -1)
    return left / right


def remainder(left, right):
    return left - right * divide(left, right) if type(left) is type(right) is int else math.fmod(left, right)


def parse_number(value):
    try:
        return float(value) if type(value) is str else value
    except ValueError:
        return None


ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": divide, "%": remainder, "^": math.pow}
NUMERIC = {"abs": abs, "sign": lambda x: (x > 0) - (x < 0), "sqrt": math.sqrt, "negate": operator.neg,
           "floor": lambda x: float(math.floor(x)), "ceil": lambda x: float(math.ceil(x)),
           "round": lambda x: float(math.floor(x + 0.5)), **ARITHMETIC}
TEXTUAL = {"size": len, "toupper": str.upper, "tolower": str.lower}
CONTAINMENT = {"starts": str.startswith, "ends": str.endswith, "contains": operator.contains}


def call(name, *values):
    if name == "coalesce":
        return next((value for value in values if value is not None), None)
    if any(value is None for value in values):
        return None
    if name == "tostring" or name == "+" and str in map(type, values):
        return "".join(map(text, values))
    if name in CONTAINMENT:
        return CONTAINMENT[name](*values) if all(type(value) is str for value in values) else None
    if name in TEXTUAL:
        return TEXTUAL[name](of_type(values[0], str))
    if name == "int32":
        return (of_type(values[0], int) + 2 ** 31) % 2 ** 32 - 2 ** 31
    if name == "indexof":
        return of_type(values[0], str).find(of_type(values[1], str))
    if name == "error" or name == "substring" and min(of_type(value, int) for value in values[1:]) < 0:
        raise Failure(name)
    if name == "substring":
        return of_type(values[0], str)[values[1]:][:values[2] if values[2:] else None]
    if name in ("tointeger", "tofloat"):
        if type(values[0]) is bool or type(values[0]) is str and len(values[0]) > 15:
            raise Undecided("a boolean or a long text as a number")
        number = parse_number(values[0])
        return None if number is None else in_range(int(number) if name == "tointeger" else float(number))
    try:
        return in_range(NUMERIC[name](*(of_type(value, int, float) for value in values)))
    except (ArithmeticError, ValueError) as error:
        raise Failure(name) from error
