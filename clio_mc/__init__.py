"""Monte Carlo for non-stationary time series.

The public interface is what `__init__.pyi` lists. Each name loads on first use, so that importing
the package, or asking the command line for help, costs next to nothing.
"""

from lazy_loader import attach_stub as _attach_stub

__version__ = "0.2.0"
__getattr__, _, __all__ = _attach_stub(__name__, __file__)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
