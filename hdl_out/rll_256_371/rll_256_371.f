rll_256_371_enc.v
rll_256_371_dec.v
