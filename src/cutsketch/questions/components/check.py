"""How `verify` checks components."""

from typing import Any

from cutsketch.base.errors import InputError
from cutsketch.base.terminal import shown
from cutsketch.engine.verify.checks import Check

_CHANGES = ("merged", "split")


class ComponentsCheck(Check):
    """The check of components. What merged and split can be checked only against the earlier table."""

    takes, own_ways = ("previous",), _CHANGES

    @staticmethod
    def arguments_in(claim: dict[str, Any]) -> dict[str, Any]:
        if "sweep" not in claim:
            return {}
        return {"sweep": [level.get("min_score", level.get("max_score")) for level in claim["sweep"]]}

    def compare(self, fresh: dict[str, Any]) -> None:
        super().compare(fresh)
        claimed_changes, checker = [key for key in _CHANGES if key in self.claim], self.checker
        if "merged" in fresh and not claimed_changes:
            raise InputError("--previous goes with an answer of components that has `merged` and `split`")
        if "sweep" in self.claim:
            checker.compare_in_order("`sweep`", self.claim["sweep"], fresh["sweep"])
        if "merged" not in fresh and claimed_changes and not checker.refuted:
            checker.proved.append(f"the components come out the same under a fresh seed ({fresh['guarantee']})")
        for key in claimed_changes:
            if not checker.expect(isinstance(self.claim[key], dict), f"`{key}` is an object"):
                continue
            if key not in fresh:
                checker.unproved.append(f"`{key}`, which only the earlier table can show: give it with --previous")
                continue
            claimed = {str(name): others for name, others in self.claim[key].items()}
            for name in claimed | fresh[key]:
                if not checker.refuted:  # One is enough to show.
                    checker.compare(f"`{key}` of {shown(name)}", claimed.get(name), fresh[key].get(name))
