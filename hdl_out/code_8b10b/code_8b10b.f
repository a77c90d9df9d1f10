code_8b10b_enc.v
code_8b10b_dec.v
