mfm_enc.v
mfm_enc_encode_table.v
mfm_dec.v
mfm_dec_decode_table.v
