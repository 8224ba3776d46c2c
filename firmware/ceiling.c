#include "ceiling.h"

#include <math.h>

#include "config.h"

#define CAP (DUTY_CAP_PERCENT / 100.0f)
/* The lightest load k allowed for in v = d^2 (1 + k) / (d^2 + k), where v is the share of the top
 * speed. The first counts d in shares of the cap, and the second in shares of the full duty. */
#define LIGHTEST_LOAD 0.085f
#define LIGHTEST_LOAD_OF_FULL 0.025f
/* The ceiling aims this far over the limit, or a sluggish motor would never get near it. */
#define OVER_LIMIT 1.1f
/* No sound motor needs more of the full duty than this, to overcome friction at a crawl. */
#define MOST_FRICTION_DUTY 0.25f

float ceiling_steepest_share(float rpm)
{
    float load = fmaxf(LIGHTEST_LOAD, LIGHTEST_LOAD_OF_FULL / (CAP * CAP));
    float linear = fminf(rpm / MAX_RPM, 1);
    return fminf(sqrtf(load * linear / (1 + load - linear)), linear);
}

float ceiling_sluggish_share(float rpm)
{
    float linear = rpm / MAX_RPM;
    return fminf(linear + MOST_FRICTION_DUTY / CAP * (1 - linear), 1);
}

float ceiling_blind(float demand_rpm, float limit_rpm)
{
    return fminf(ceiling_steepest_share(OVER_LIMIT * limit_rpm), ceiling_sluggish_share(demand_rpm));
}

float ceiling_proven(float demand_rpm, float limit_rpm, float proven_share, float proven_rpm)
{
    float spare_share = fmaxf(OVER_LIMIT * limit_rpm - proven_rpm, 0) / MAX_RPM;
    return fminf(proven_share + spare_share, ceiling_sluggish_share(demand_rpm));
}
