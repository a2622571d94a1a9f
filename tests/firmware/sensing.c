/* For test_sensing.py: raw readings in; out, each sample with the gravity check's verdict on it.
 * The arguments are the words of history, and then the fields of an ehar_sensor. */
#include <stdio.h>
#include <stdlib.h>

#include "activity_model.h"

int main(int count, char **arguments)
{
    ehar_sensor sensor = {
        (uint32_t)atol(arguments[2]), atoi(arguments[3]), atoi(arguments[4]), {0}};
    const size_t enough =
        EHAR_RESAMPLER_WORDS((sensor.millihertz + 999) / 1000, ACTIVITY_RATE_HZ, ACTIVITY_CHANNELS);
    const size_t words = atoi(arguments[1]) ? (size_t)atoi(arguments[1]) : enough;
    int16_t *const history = malloc(words * sizeof *history);
    int16_t reading[ACTIVITY_CHANNELS], row[ACTIVITY_CHANNELS + 7];
    ehar_resampler resampler;
    ehar_gravity gravity;

    for (int i = 5; i < count; i++) {
        sensor.axes[i - 5] = (int8_t)atoi(arguments[i]);
    }
    const int status = ehar_resampler_init(&resampler, &activity_model, &sensor, history, words);
    ehar_gravity_init(&gravity, &activity_model, &activity_posture);
    while (fread(reading, sizeof reading, 1, stdin) == 1) {
        ehar_resampler_push(&resampler, reading);
        while (ehar_resampler_pop(&resampler, row)) {
            int8_t better[6] = {0};
            row[ACTIVITY_CHANNELS] = ehar_gravity_push(&gravity, row);
            ehar_gravity_suggest(&gravity, sensor.axes, better);
            for (int i = 0; i < 6; i++) {
                row[ACTIVITY_CHANNELS + 1 + i] = better[i];
            }
            fwrite(row, sizeof row, 1, stdout);
        }
    }
    free(history);
    return -status;
}
