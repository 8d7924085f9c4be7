"""What editors, type checkers and `help` see of a class of options."""

import inspect
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar, dataclass_transform

from pydantic import BaseModel, Field

if TYPE_CHECKING:
    from pydantic._internal._model_construction import ModelMetaclass as _Model

    _T = TypeVar("_T")
    Coerced: TypeAlias = _T | Any
    """An option that takes more than it holds, such as a list or an array for a tuple."""
else:
    _Model = type(BaseModel)

    class Coerced:
        def __class_getitem__(cls, held: Any) -> Any:
            return held


@dataclass_transform(kw_only_default=True, field_specifiers=(Field,))
class Shown(_Model):
    """A class shows its options and what it `_offers`, and not the machinery behind them."""

    def __dir__(self: Any) -> list[str]:
        return list(self._offers)

    @property
    def __signature__(self: Any) -> inspect.Signature:
        own = list(inspect.signature(self.__init__).parameters.values())[1:]
        if own[0].kind != own[0].VAR_POSITIONAL:
            return inspect.Signature([p.replace(annotation=p.empty) for p in own])
        return inspect.Signature(
            [
                inspect.Parameter(
                    name,
                    inspect.Parameter.KEYWORD_ONLY,
                    default=inspect.Parameter.empty if field.is_required() else field.default,
                )
                for name, field in self.model_fields.items()
            ]
        )

    @__signature__.setter
    def __signature__(self, _pydantics: Any) -> None:
        pass
