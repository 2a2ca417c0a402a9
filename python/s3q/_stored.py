"""Pickles and copies. An object is stored as what it was made from, and never with its caches."""

from typing import Any

from ._errors import Error

# Pickles name each class by its module, so a class that moves must stay importable from there.
FORMAT_VERSION = 1

State = dict[str, Any]


class Stored:
    """Its state holds the format's version, the object's recipe, and the user's attributes."""

    def _recipe(self) -> State:
        """The keywords of `_rebuild`: plain values, arrays and other stored objects."""
        raise NotImplementedError

    def _rebuild(self, *args: Any, **recipe: Any) -> None:  # noqa: ANN401
        raise NotImplementedError

    def __getstate__(self) -> State:
        public = {key: value for key, value in vars(self).items() if not key.startswith("_")}
        return {"version": FORMAT_VERSION, "recipe": self._recipe(), "attributes": public}

    def __setstate__(self, state: State) -> None:
        if state["version"] > FORMAT_VERSION:
            raise Error(
                f"this {type(self).__name__} was stored in format {state['version']}, and this s3q"
                f" reads up to format {FORMAT_VERSION}; upgrade s3q",
                "file",
            )
        self._rebuild(**state["recipe"])
        vars(self).update(state["attributes"])
