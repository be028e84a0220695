import enum

class OptionType(enum.Enum):
    TEXT = 0
    YES_OR_NO = 1
    INTEGER = 2
    NUMBER = 3
    DATE = 4
    FILE = 5

class Option:
    name: str
    help: str
    repeats: bool
    type: OptionType
    is_list: bool

class Command:
    name: str
    summary: str
    usage: str
    options: list[Option]
    main_options: list[str]

class Call:
    def run(self, name: str, operands: list[bytes], options: dict[str, bytes], config: bytes, /) -> None: ...
    def write_frame(self, stream: object, file: bytes, append: bool, /) -> None: ...
    def copy_result(self, source: bytes, target: bytes, replace: bool, /) -> None: ...
    def stop(self) -> None: ...
    def progress(self) -> tuple[bytes, float]: ...
    def messages(self) -> list[tuple[str, bytes]]: ...

def commands() -> list[Command]: ...
def common_options() -> list[Option]: ...
def version() -> str: ...
