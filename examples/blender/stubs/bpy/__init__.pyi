"""As much of Blender's API as lets mypy check the add-on's own types. Its members are untyped."""

from typing import Any

from . import app as app, types as types

context: types.Context
data: Any
ops: Any
props: Any
utils: Any
