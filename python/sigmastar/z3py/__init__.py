"""Sends the string queries of z3py to sigmastar, and leaves the others to Z3.

    import sigmastar.z3py
    sigmastar.z3py.install()

Z3 still holds every term and assertion, so the rest of z3py works as before.
"""

try:
    import z3
except ImportError as error:
    raise ImportError("sigmastar.z3py needs z3py: pip install z3-solver") from error

if z3.get_version() < (4, 11):
    raise ImportError(f"sigmastar.z3py needs Z3 4.11 or later, not {z3.get_version_string()}")

from ._hooks import install, statistics, uninstall

__all__ = ["install", "statistics", "uninstall"]
