rll27_enc.v
rll27_enc_encode_table.v
rll27_dec.v
rll27_dec_decode_table.v
