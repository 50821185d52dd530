"""Who is in each cluster: its name, its profile, and the columns that describe it."""

from dataclasses import dataclass

from kmeans_xl.analysis.described import Described, described
from kmeans_xl.analysis.geometry import Geometry
from kmeans_xl.analysis.profiles import Profile, profiles
from kmeans_xl.analysis.runs import Run, lazy
from kmeans_xl.analysis.variables import Variables


@dataclass(frozen=True, eq=False, repr=False)
class Descriptions:
    run: Run
    geometry: Geometry
    variables: Variables

    @lazy
    def profiles(self) -> list[Profile]:
        return profiles(self.run, self.geometry, self.variables)

    @property
    def names(self) -> tuple[str, ...]:
        """Of the clusters: as given, or suggested."""
        return self.run.options.names or tuple(profile.name for profile in self.profiles)

    @lazy
    def described(self) -> list[Described]:
        return described(self.run.dataset, self.run.options, self.run.partition)
