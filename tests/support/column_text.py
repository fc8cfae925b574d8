"""Tables as text, and the flags that an error offers."""

import re


def lines(text):
    return text.replace(" / ", "\n") + "\n"


def offered(error):
    return [(int(a), int(b)) for a, b in re.findall(r"--source (\d+) --target (\d+)", str(error))]
