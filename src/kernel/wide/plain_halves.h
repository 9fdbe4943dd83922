/* wide_to_halves, for instruction sets without a conversion. */
#ifndef DFM_WIDE_PLAIN_HALVES_H
#define DFM_WIDE_PLAIN_HALVES_H

/* A size is doubled, or, below the least normal half, added to that. Either way the sum's bits hold
 * the half's exponent and mantissa, and no step makes a denormal float, which would be slow. */
DFM_INLINE wide_bits wide_to_halves(wide a) {
    enum { DROPPED_BITS = 13, SUM_BIAS = 113 << 23, HALF_A_STEP = 1 << (DROPPED_BITS - 1) };
    const wide least_normal = wide_set(1.0f / 16384);
    const wide infinite = wide_set(65536);
    const wide_bits bits = wide_to_bits(a);
    const wide size =
        wide_min(wide_from_bits(wide_bits_and(bits, wide_bits_set(0x7fffffff))), infinite);
    const wide_bits sum = wide_to_bits(wide_add(size, wide_max(size, least_normal)));
    const wide_bits rounded = wide_bits_add(sum, wide_bits_set((uint32_t)(HALF_A_STEP - SUM_BIAS)));
    const wide_bits sign = wide_bits_and(wide_bits_right(bits, 16), wide_bits_set(0x8000));
    return wide_bits_xor(wide_bits_right(rounded, DROPPED_BITS), sign);
}

#endif
