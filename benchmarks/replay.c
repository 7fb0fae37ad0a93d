/* The whole day's replay as anyone would write it in C: one pass over events that are already sorted. */
#include <stdint.h>
#include <string.h>

/* An event is a request (its trip's number), or the end of a trip (the number's complement). */
double replay(int32_t scenarios, const int32_t *scenario_start, const int32_t *events, int32_t stations,
              const int32_t *fleet, const int32_t *origin, const int32_t *destination, const int32_t *period,
              const double *max_fee, const double *margin, int32_t zones, const int32_t *zone, const double *fees,
              int32_t *cars, uint8_t *served)
{
    double profit = 0;
    for (int32_t scenario = 0; scenario < scenarios; scenario++) {
        memcpy(cars, fleet, stations * sizeof *cars);
        for (int32_t event = scenario_start[scenario]; event < scenario_start[scenario + 1]; event++) {
            int32_t trip = events[event];
            if (trip < 0) {
                cars[destination[~trip]] += served[~trip];
                continue;
            }
            double fee = fees[(period[trip] * zones + zone[origin[trip]]) * zones + zone[destination[trip]]];
            served[trip] = fee <= max_fee[trip] && cars[origin[trip]] > 0;
            if (served[trip]) {
                cars[origin[trip]]--;
                profit += margin[trip] + fee;
            }
        }
    }
    return profit / scenarios;
}
