"""Program text as Python values: a list for (), a tuple for [], a dict for {}, and Symbol for names and keywords."""
import json
import re

TOKEN = re.compile(r'"(?:\\.|[^"\\])*"|[()\[\]{}]|[^\s()\[\]{}"]+')
CLOSING = {"(": ")", "[": "]", "{": "}"}


class Symbol(str):
    pass


def atom(token):
    try:
        return None if token == "nil" else json.loads(token)
    except ValueError:
        return Symbol(token)


def read_until(tokens, closing):
    forms = []
    for token in tokens:
        if token == closing:
            break
        if token not in CLOSING:
            forms.append(atom(token))
            continue
        inner = read_until(tokens, CLOSING[token])
        forms.append({key[1:]: value for key, value in zip(inner[::2], inner[1::2])} if token == "{"
                     else tuple(inner) if token == "[" else inner)
    return forms


def read(text):
    return read_until(iter(TOKEN.findall(text)), None)


def parts(form):
    """The head and the arguments of `name` or `(name argument ...)`."""
    return (form[0], form[1:]) if isinstance(form, list) else (form, [])
