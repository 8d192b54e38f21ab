"""Why a request from the page was not carried out."""


class RefusedError(Exception):
    """Its text is for the planner."""

    def __init__(self, message: str, status: int = 400) -> None:
        super().__init__(message)
        self.status = status
