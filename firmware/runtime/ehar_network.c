/* Dense networks with int8 weights. The float twin is edgehar/classifiers/network.py. */
#include "ehar_layers.h"

EHAR_INLINE int16_t to_activation(int32_t scaled)
{
    return (int16_t)EHAR_NARROW(scaled, 10, 12);
}

EHAR_INLINE void standardise_two(const int16_t *features, const int16_t *gain,
                                 const int32_t *offset, int16_t *inputs)
{
    int32_t first = offset[0], second = offset[1];

    ehar_add_products(features, gain, &first, &second);
    inputs[0] = to_activation(first);
    inputs[1] = to_activation(second);
}

/* To deviations from the mean in Q8, rounded to nearest, and clamped to eight. */
EHAR_NOINLINE static void standardise(const ehar_network *network, const int16_t *features,
                                      int16_t *inputs)
{
    const int16_t *const end = features + network->features;
    const int16_t *gain = network->gain;
    const int32_t *offset = network->offset;

    for (size_t fours = network->features / 4u; fours != 0; fours--) {
        standardise_two(features, gain, offset, inputs);
        standardise_two(features + 2, gain + 2, offset + 2, inputs + 2);
        EHAR_ADVANCE(features, 4);
        EHAR_ADVANCE(gain, 4);
        EHAR_ADVANCE(offset, 4);
        EHAR_ADVANCE(inputs, 4);
    }
    while (features != end) {
        *inputs++ = to_activation((int32_t)*features++ * *gain++ + *offset++);
    }
}

void ehar_network_classify(const void *tables, const int16_t *features, int16_t *scratch,
                           int16_t *scores)
{
    const ehar_network *const network = (const ehar_network *)tables;
    const ehar_layer *const last = &network->layers[network->depth - 1];
    int16_t *const activations = scratch;
    int16_t *const sums = scratch + network->width;

    standardise(network, features, activations);
    for (const ehar_layer *layer = network->layers; layer != last; layer++) {
        ehar_relu(layer, activations, sums, activations);
    }
    const int32_t scale = ehar_softmax(last, activations, sums);
    for (size_t i = 0; i < last->outputs; i++) {
        scores[i] = (int16_t)ehar_score(sums[i], scale);
    }
}
