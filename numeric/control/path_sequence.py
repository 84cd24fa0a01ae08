"""The paths of one model under plan after plan."""

from dataclasses import dataclass
from typing import Any

from numeric.model.epidemic import Epidemic
from numeric.paths.routes import Route, find_routes


@dataclass
class PathSequence:
    """Each path starts from the `last` one, which spares its continuation from threshold."""

    jobs: int | None = None
    last: Route | None = None

    def routes(self, epidemic: Epidemic, **options: Any) -> list[Route]:
        """As `find_routes`."""
        routes = find_routes(epidemic, near=self.last, jobs=self.jobs, **options)
        self.remember(routes[0])
        return routes

    def remember(self, route: Route) -> None:
        if not route.component.is_sis:  # for SIS, a fresh start is as quick
            self.last = route
