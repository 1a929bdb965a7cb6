"""One class for each error code of the library. Each is also the built-in type that fits it."""


class Error(Exception):
    """Any error of dynsub's own."""


class InvalidProblemError(Error, ValueError):
    """A setting is out of range, or the algorithm does not fit the problem."""


class InvalidUpdateError(Error, ValueError):
    """An update was refused. Nothing of its batch was applied."""

    position: int | None = None
    """The index of the update in its batch, or of the row in its matrix."""

    reason_code: str = "other"
    """Why it was refused, such as "no_group": a name of `Reason` in <dynsub/error.h>."""

    @property
    def reason(self) -> str:
        """The message without the position."""
        return super().__str__()

    def reworded(self, message: str, position: int | None = None) -> "InvalidUpdateError":
        """The same refusal, for a caller that knows the update by another place."""
        error = InvalidUpdateError(message)
        error.position, error.reason_code = position, self.reason_code
        return error

    def __str__(self) -> str:
        return self.reason + (f" (at position {self.position})" if self.position else "")


class DifferentProblemError(Error, ValueError):
    """The store was created for another problem."""


class NotAStoreError(Error, FileNotFoundError):
    """The folder is missing, or holds something else."""


class NewerFormatError(Error, OSError):
    """A later release wrote the store."""


class StoreInUseError(Error, OSError):
    """Another writer has the store open."""


class DamagedError(Error, OSError):
    """A checksum, a count or an invariant does not hold."""


class DiskError(Error, OSError):
    """The operating system refused a read or a write."""


class UnusableError(Error, ValueError):
    """The object is closed or read-only, or an earlier failure stopped it."""


class NoHistoryError(Error, LookupError):
    """The history does not reach the update that was asked for."""


class OutOfMemoryError(Error, MemoryError):
    """The work would need more memory than there is, and was not begun."""


class UserCodeError(Error, ValueError):
    """A custom objective gave an impossible answer, such as NaN."""


class ShardDownError(Error, TimeoutError):
    """A shard of a `ShardedStore` did not answer. It may still do what it was asked."""
