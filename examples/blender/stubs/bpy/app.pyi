from typing import Any, TypeVar

_Handler = TypeVar("_Handler")

class _Handlers:
    def persistent(self, handler: _Handler) -> _Handler: ...
    def __getattr__(self, name: str) -> list[Any]: ...

handlers: _Handlers
version_string: str
