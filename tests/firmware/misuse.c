/* Makes the mistake that its argument names, which an assertion should stop. */
#include <string.h>

#include "activity_model.h"

int main(int argc, char **argv)
{
    static const ehar_sensor sensor = {.millihertz = 100000, .accelerometer_scale = 16384};
    static int16_t workspace[ACTIVITY_WORKSPACE_WORDS], sample[ACTIVITY_CHANNELS];
    static int16_t history[EHAR_RESAMPLER_WORDS(100, ACTIVITY_RATE_HZ, ACTIVITY_CHANNELS)];
    const char *const mistake = argv[argc - 1];
    int8_t axes[6] = {0};
    ehar_state state;
    ehar_resampler resampler;
    ehar_gravity check;
    ehar_decision decision;

    if (ehar_init(&state, &activity_model, workspace, ACTIVITY_WORKSPACE_WORDS) ||
        ehar_resampler_init(&resampler, &activity_model, &sensor, history,
                            sizeof history / sizeof *history) ||
        ehar_gravity_init(&check, &activity_model, NULL)) {
        return 1;
    }
    if (strcmp(mistake, "spoilt state") == 0) {
        state.slot = workspace + ACTIVITY_WORKSPACE_WORDS;
    }
    if (strcmp(mistake, "spoilt workspace") == 0) {
        memset(workspace, 0x55, sizeof workspace);
    }
    for (int i = 0; i < 200; i++) {
        ehar_resampler_push(&resampler, sample);
        while (strcmp(mistake, "no pop") != 0 && ehar_resampler_pop(&resampler, sample)) {
            ehar_push(&state, sample, strcmp(mistake, "no decision") != 0 ? &decision : NULL);
        }
    }
    ehar_gravity_suggest(&check, strcmp(mistake, "one map") != 0 ? NULL : axes, axes);
    return 0;
}
