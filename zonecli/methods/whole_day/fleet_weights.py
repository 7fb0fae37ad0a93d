"""The weights of `weights.py` where staff move cars and customers walk. They only steer, so they may be rough.

Going back through the events of a replay, each station has the worth of one more car and the cost of one fewer. A car
more at a station that staff top up saves a move. One that a customer could do without, by walking on, costs only what
the next car is worth.
"""

import numpy as np

from zonecli.compiling import compiled
from zonecli.methods.whole_day.scorer import Scored, Zoning
from zonecli.methods.whole_day.weights import LinkWeights
from zonecli.problem.models.events import STAFF
from zonecli.problem.models.fleet import FleetAsRun


class FleetWeights(LinkWeights):
    """`LinkWeights` from the events of a `FleetAsRun`."""

    def _add_weights(self, zoning: Zoning, levels: np.ndarray, level_of_link: np.ndarray, share: float) -> Scored:
        scorer, line = self.scorer, self.scorer.timeline
        events, problem = scorer.model.seen_as(FleetAsRun).events, scorer.job.problem
        scorer.job.checkpoint()
        replays, details = events.replay(zoning.zone, levels[None][..., scorer.groups], scorer.menu, problem.periods)
        more, fewer = np.empty((2, len(events.vehicles)))
        _add_weights(
            events.events, events.event_start, line.origin, line.destination, line.margin, *events.reach,
            events.at_least, events.move_cost, self.links.of_request, self.links.levels_accepted, level_of_link,
            scorer.menu + problem.ride_bonus, replays.served, *details, share, more, fewer,
            self._one_more, self._one_fewer, self.mean_weights,
        )  # fmt: skip
        return scorer.keep_best(zoning, levels[None], replays)


@compiled
def _add_weights(
    events: np.ndarray, event_start: np.ndarray, origin: np.ndarray, destination: np.ndarray, margin: np.ndarray,
    reach_first: np.ndarray, reach: np.ndarray, at_least: np.ndarray, move_cost: float, link_of: np.ndarray,
    levels_accepted: np.ndarray, level_of_link: np.ndarray, fee_and_bonus: np.ndarray, served: np.ndarray,
    station: np.ndarray, move_event: np.ndarray, move_origin: np.ndarray, move_destination: np.ndarray,
    last_cars: np.ndarray, share: float, more: np.ndarray, fewer: np.ndarray, more_after_trip: np.ndarray,
    fewer_after_trip: np.ndarray, weights: np.ndarray,
) -> None:  # fmt: skip
    """Undo the replay event by event, which keeps `cars` as they stood, and carry the worths back with them."""
    move = len(move_event) - 1
    for scenario in range(len(last_cars) - 1, -1, -1):
        cars = last_cars[scenario]
        more.fill(0.0)
        fewer.fill(0.0)
        for number in range(np.int64(event_start[scenario + 1]) - 1, np.int64(event_start[scenario]) - 1, -1):
            event = events[number]
            if event == STAFF:
                # Whichever station gives the last car would keep it, or give one more. Take the mean of the givers.
                givers, kept, given = 0, 0.0, 0.0
                while move - givers >= 0 and move_event[move - givers] == number:
                    kept += more[move_origin[move - givers]]
                    given += fewer[move_origin[move - givers]]
                    givers += 1
                for place in range(len(cars) if givers else 0):
                    if cars[place] == at_least[place] > 0:
                        fewer[place] = move_cost + given / givers
                for _ in range(givers):
                    giver, taker = move_origin[move], move_destination[move]
                    more[giver], fewer[giver], more[taker] = kept / givers, given / givers, move_cost + kept / givers
                    cars[giver] += 1
                    cars[taker] -= 1
                    move -= 1
            elif event < 0:
                trip = ~event
                more_after_trip[trip], fewer_after_trip[trip] = more[destination[trip]], fewer[destination[trip]]
                cars[destination[trip]] -= served[trip]
            else:
                at, link, rents = station[event], link_of[event], served[event]
                cars[at] += rents
                earns = margin[event] + fee_and_bonus[level_of_link[link]]
                nearest, farthest = reach_first[origin[event]], reach_first[origin[event] + 1]
                if cars[at] == 0:  # nothing was in reach, so a car anywhere in reach would have won the ride
                    for entry in range(nearest, farthest if level_of_link[link] < levels_accepted[event] else nearest):
                        more[reach[entry]] = earns + more_after_trip[event]
                    continue
                moving_the_car = fewer_after_trip[event] - more[at] if rents else more_after_trip[event] - fewer[at]
                for offered in range(levels_accepted[event]):
                    weights[link, offered] += share * (margin[event] + fee_and_bonus[offered] + moving_the_car)
                if not rents or (at == origin[event] and cars[at] > 1):
                    continue
                is_nearer, without_it = True, earns + fewer_after_trip[event]
                for entry in range(nearest, farthest):
                    other = reach[entry]
                    if other == at:
                        is_nearer = False
                    elif is_nearer:  # a car here would have been taken in its place
                        more[other] = more[at]
                    elif cars[other] > 0:
                        without_it = fewer[other]
                        break
                if cars[at] == 1:
                    fewer[at] = without_it
