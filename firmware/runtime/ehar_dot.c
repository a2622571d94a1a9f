/* The inner loops of every network, where much of a decision's work is done.
 *
 * On Cortex-M they are assembly, because they need every register and compilers spill some.
 */
#include "ehar_layers.h"

void ehar_dot(const ehar_layer *layer, const int16_t *inputs, int16_t *sums)
{
    const size_t count = layer->inputs;
    const int16_t *const end = sums + EHAR_WIDE * layer->outputs;

    EHAR_ASSERT(count > 0 && count % 4 == 0 && layer->outputs > 0);
#if defined(EHAR_DSP) || defined(EHAR_THUMB1)
    ehar_arm_dot(layer->rows, inputs, count, sums, end);
#else
    const void *rows = layer->rows;

    do {
        const int32_t *const bias = (const int32_t *)rows;
        const int8_t *const weights = (const int8_t *)(bias + 4);
        const uint8_t *const shift = (const uint8_t *)(weights + 4 * count);

        for (int row = 0; row < 4; row++, sums += EHAR_WIDE) {
            int32_t sum = bias[row];
            for (size_t i = 0; i < count; i += 4) {
                const int8_t *const four = weights + 4 * i + 4 * row;
                sum += (int32_t)four[0] * inputs[i];
                sum += (int32_t)four[2] * inputs[i + 1];
                sum += (int32_t)four[1] * inputs[i + 2];
                sum += (int32_t)four[3] * inputs[i + 3];
            }
            ehar_store_wide(sums, sum >> shift[row]);
        }
        rows = shift + 4;
    } while (sums < end);
#endif
}
