"""Words that people give columns, and seldom vertices. Devices, such as `server` and `switch`, are left out."""

import re
from collections.abc import Sequence

_NOUNS = frozenset(
    """
    account actor address advisor airport alter amount article artist author away borrower boss bus buyer callee
    caller category child citation cited citing city code col colleague column company concept consumer contact cost
    count country creditor customer date debtor department dependency dependent director disease distance doc document
    domain drug ego email employee end entity exporter film followed followee follower following friend gene group
    guest head home id importer index input item junction key kind label left lender length link location loser
    manager match member mentee mentor movie name neighbor neighbour node object opponent organization output owner
    package page paper parent partner payee payer peer person place player predator predecessor predicate prey
    producer product project protein rating receiver recipient record reference regulator relation right school score
    seller sender site song source speaker spouse start station status stop student subject successor supervisor
    supplier tag tail target teacher team term time topic town track type url user username value vendor vertex weight
    who whom winner word year
    absender empfänger ende freund knoten kunde lieferant ort quelle stadt ziel
    ami arrivée cible client départ fournisseur nœud nom personne ville
    amigo ciudad cliente destino destinazione nodo nombre nome origem origen origine persona pessoa usuario
    bron doel källa mål kilde źródło cel zdroj cíl источник цель узел
    """.split()  # noqa: SIM905
)
# Alone, each of these may be a name or a code.
_FROM_AND_TO = frozenset(
    re.findall(
        r"(\w+)/(\w+)",
        "von/nach von/zu von/bis von/an de/à de/a de/vers de/para desde/hasta da/a van/naar fra/til från/till "
        "od/do z/do mistä/mihin откуда/куда от/до",
    )
)
_WORD = re.compile(r"[A-Z]+(?![a-z])|[^\W\d_][^\W\d_A-Z]*")
_SIDES = frozenset("ablruvxyz")


def is_a_column_name(field: str) -> bool:
    """As `Friend`, `site_a`, `gene2` and `idACM` are. With a hyphen, as in `site-a`, it is more likely a vertex."""
    words = [word.lower() for word in _WORD.findall(field[:200])]
    if "-" in field or not (words := [word for word in words if word not in _SIDES]):
        return False
    if "id" in words and not field.endswith(" ID"):  # Not `Boise ID`.
        return True
    return all(word in _NOUNS or word.removesuffix("s") in _NOUNS for word in words)


def say_from_and_to(fields: Sequence[str]) -> bool:
    """In another language than English, whose words `markers.py` knows."""
    names = {field.lower() for field in fields}
    return any(first in names and second in names for first, second in _FROM_AND_TO)
